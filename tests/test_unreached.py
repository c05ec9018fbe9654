"""A question that the data do not reach, or that may be misheard, gets no silent answer."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import residlife as rl

TIME, FAILED = [3, 5, 8, 11, 14, 20], [1, 1, 0, 1, 0, 0]
SAMPLE = rl.Empirical(TIME, FAILED, mode=["a", "b", "", "a", "", ""])
COX = rl.fit_cox(TIME, FAILED, stress=[1, 0, 1, 1, 0, 0])
CAUSES = pd.read_csv(Path(__file__).with_name("cases") / "causes.csv")


@pytest.mark.parametrize(
    "ask",
    [
        SAMPLE.sf,
        lambda t: SAMPLE.cumulative_incidence(t, "a"),
        COX.life(0).sf,
        lambda t: COX.cumulative_incidence(t, 0, "all"),
        rl.Inspected([0, 10, 20], [10, 20, np.inf]).sf,
    ],
)
def test_after_a_censored_last_time_the_value_stays_and_warns(ask):
    at_the_end = ask(20)
    with pytest.warns(rl.ResidualLifeWarning, match="after the last time") as heard:
        assert ask([np.nan, 1000])[1] == at_the_end
    assert len(heard) == 1


def test_there_the_intervals_allow_for_every_survivor_having_failed():
    seen, by_a = rl.survival_interval(SAMPLE, 20), rl.incidence_interval(SAMPLE, 20, "a")
    assert (SAMPLE.sf(20), seen.low, seen.high) == approx((0.444, 0.07, 0.78), abs=0.005)
    with pytest.warns(rl.ResidualLifeWarning, match="after the last time"):
        assert rl.survival_interval(SAMPLE, 1000) == rl.Interval(0, seen.high)
        later = rl.incidence_interval(SAMPLE, 1000, "a")
    assert later.low == by_a.low and later.high >= SAMPLE.cumulative_incidence(20, "a") + 0.444


def test_a_complete_sample_speaks_for_every_age():
    assert rl.Empirical(TIME).sf(1000) == rl.survival_interval(TIME, 1000).low == 0


@pytest.mark.parametrize("survivor", ["censored", "Still running", 0, None, np.nan])
@pytest.mark.parametrize("method", [rl.Empirical, rl.fit_cox, rl.fit_weibull_aft])
def test_a_status_passed_as_the_mode_warns_and_says_how_to_pass_the_event(method, survivor):
    failed = CAUSES.cause != "censored"
    mode = CAUSES.cause.astype(object).where(failed, survivor)
    stress = {} if method is rl.Empirical else {"stress": np.arange(80) % 2}
    with pytest.warns(rl.ResidualLifeWarning, match="every unit counts as failed.*pass") as heard:
        method(CAUSES.hours, mode=mode, **stress)
    assert [warning.filename for warning in heard] == [__file__]
    method(CAUSES.hours, failed, mode=mode, **stress)


def test_following_that_advice_gives_rs_incidence():
    sample = rl.Empirical(CAUSES.hours, event=(CAUSES.cause != "censored"), mode=CAUSES.cause)
    assert (sample.n_failed, sample.cumulative_incidence(600, "seal")) == approx(
        (32, 0.3011), abs=5e-5
    )
