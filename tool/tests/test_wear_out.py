"""`predict(wears_out=True)`: no life's hazard falls past the data, and the data may object."""

import warnings

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import residlife as rl


def stopped(life, units, share_failed):
    lives, end = life.rvs(units, random_state=1), life.ppf(share_failed)
    return rl.Empirical(lives.clip(max=end), lives < end), end


@pytest.mark.filterwarnings("ignore:The units were declared")
@pytest.mark.parametrize(
    ("life", "units", "share_failed"),
    [
        (stats.weibull_min(3), 60, 0.2),
        (stats.weibull_min(0.5), 300, 0.5),
        # These two leave too few lives that wear out by themselves.
        (stats.lognorm(0.3), 100_000, 0.3),
        (stats.lognorm(1), 100_000, 0.95),
    ],
)
def test_no_life_has_a_hazard_below_that_at_the_oldest_age(life, units, share_failed):
    sample, end = stopped(life, units, share_failed)
    prediction = rl.predict(sample, rng=1, wears_out=True)
    ages = np.append(0.9999, np.geomspace(1, 300, 90))  # in units of the oldest
    cumulative_hazard = prediction._draws.cumulative_hazard(ages).clip(max=1e6)
    hazard = np.diff(cumulative_hazard, axis=0) / np.diff(ages)[:, None]
    assert ((hazard >= 0.99 * hazard[0]) | (cumulative_hazard[1:] == 1e6)).all()
    assert prediction.sf(end) == approx(sample.sf(end), abs=0.02)
    assert sum(prediction.weights.values()) == approx(1)


def test_where_too_few_lives_are_left_the_others_still_rise_as_they_would():
    life = stats.lognorm(0.3)
    sample, end = stopped(life, 100_000, 0.3)
    prediction = rl.predict(sample, rng=1, wears_out=True)
    limits, truth = prediction.qrl_interval(end), life.ppf(0.65) - end
    assert prediction._draws.floor is not None
    assert limits.low < truth < limits.high and prediction.qrl(end) == approx(truth, rel=0.1)


def test_it_narrows_the_interval_from_above_and_keeps_the_truth():
    life = stats.weibull_min(3)
    sample, end = stopped(life, 100, 0.1)
    with warnings.catch_warnings(action="error"):
        free, wearing = (
            rl.predict(sample, rng=1, wears_out=way).qrl_interval(end) for way in (False, True)
        )
    assert wearing.low < life.ppf(0.55) - end < wearing.high < free.high / 2
    assert wearing.low == approx(free.low, rel=0.3)


@pytest.mark.parametrize(
    ("life", "words"), [(stats.weibull_min(0.6), "falls with age"), (stats.fisk(3), "later falls")]
)
def test_data_that_speak_against_it_raise_a_warning(life, words):
    sample, _ = stopped(life, 1000, 0.99)
    with pytest.warns(rl.ResidualLifeWarning, match=f"speak against it.*{words}"):
        assert "speak against" in repr(rl.predict(sample, rng=1, wears_out=True))


def test_a_known_shape_that_wears_out_is_left_as_it_is():
    sample, end = stopped(stats.weibull_min(2), 50, 0.3)
    plain, declared = (rl.predict(sample, shape=1, rng=1, wears_out=way) for way in (False, True))
    assert plain.qrl(end) == declared.qrl(end)
