"""Limits for quantiles, survival and hazards, and the tests that allow censoring."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import residlife as rl
from helpers import censored_sample
from residlife.compendium.paths import ROOT


@pytest.mark.parametrize("rounding", [np.ceil, np.round, np.floor])
def test_rounded_exponential_lives_show_no_trend(rounding):
    sample = rl.Empirical(rounding(np.random.default_rng(0).exponential(20, 200_000)))
    tests = (
        rl.ttt_test(sample, "two-sided"),
        rl.bathtub_test(sample),
        rl.bathtub_test(sample, "hump"),
    )
    assert min(test.pvalue for test in tests) > 0.05


def weeks_and_days(rounding, weeks):
    """In days, of which only the first tenth are recorded to the day."""
    in_days = np.arange(weeks.size) < weeks.size / 10
    return np.where(in_days, rounding(7 * weeks), 7 * rounding(weeks))


def test_weeks_with_a_tenth_in_days_show_no_trend():
    days = pd.read_csv(ROOT / "tests" / "cases" / "days_and_weeks.csv")["days"]
    verdict = rl.ageing_verdict(days, rng=1)
    assert verdict.trend == "none" and verdict.pvalue > 0.5


@pytest.mark.parametrize("rounding", [np.ceil, np.round, np.floor])
def test_mixed_records_neither_make_a_trend_nor_hide_one(rounding):
    rng = np.random.default_rng(0)
    constant = weeks_and_days(rounding, rng.exponential(5, 5000))
    assert rl.ageing_verdict(constant, rng=1).trend == "none"
    assert rl.burn_in_advice(constant, rng=1) is None
    wearing = weeks_and_days(rounding, 12 * rng.weibull(1.5, 200))
    assert rl.ageing_verdict(wearing, rng=1).trend == "decreasing"


def test_an_uneven_schedule_shows_no_trend():
    """Looks come in close pairs, so a tie's step is short and yet its failures came long before."""
    looks = np.sort(np.append(np.arange(4, 400, 5), np.arange(5, 401, 5)))
    lives = np.random.default_rng(0).exponential(20, 5000)
    assert rl.ttt_test(looks[np.searchsorted(looks, lives)]).pvalue > 0.05


def test_a_lone_ties_limits_move_out_to_the_nearest_failure():
    sample = rl.Empirical(
        [100, 100.5, 200, 300, 450, 600, 700, 810], count=[1, 1, 1, 60, 1, 1, 1, 1]
    )
    assert rl.qrl_interval(sample, 0) == rl.Interval(200, 400)


def test_a_stray_does_not_narrow_the_limits():
    sample = rl.Empirical([50, 149, 150, 250], count=[40, 1, 120, 40])
    assert rl.qrl_interval(sample, 0) == rl.Interval(50, 250)


def test_the_tests_find_what_is_there():
    rng = np.random.default_rng(0)
    wearing, improving, hump = (
        censored_sample(rng, shape=2),
        censored_sample(rng, shape=0.6),
        rng.lognormal(0, 0.8, 500),
    )
    tub = np.append(rng.exponential(0.02, 40), rng.weibull(3, 160))
    assert rl.ttt_test(wearing).pvalue < 0.01 < rl.bathtub_test(wearing).pvalue
    assert rl.ttt_test(improving, "DFR").pvalue < 0.01 < rl.bathtub_test(improving, "hump").pvalue
    assert max(rl.bathtub_test(tub).pvalue, rl.bathtub_test(hump, "hump").pvalue) < 0.01
    assert rl.dmrl_test(rng.weibull(2, 3000)).pvalue < 0.01


def test_a_complete_samples_quantile_limits_are_order_statistics():
    limits = rl.qrl_interval(np.arange(1, 101), 0)
    assert (limits.low, limits.high) == (41, 60)
    assert stats.binom(100, 0.5).cdf(59) - stats.binom(100, 0.5).cdf(40) == approx(0.95, abs=0.01)


def test_survival_limits_are_scipys():
    time, failed = np.arange(1.0, 21), np.arange(20) % 3 != 1
    ecdf = stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf
    theirs, ours = (
        ecdf.confidence_interval(method="log-log"),
        rl.survival_interval(rl.Empirical(time, failed), time),
    )
    assert ours.low == approx(theirs.low.evaluate(time))
    assert ours.high == approx(theirs.high.evaluate(time))
    ends = rl.survival_interval(time, [0, 20])
    assert (ends.low[0], ends.high[1]) == approx((0.025**0.05, 1 - 0.025**0.05))


@pytest.mark.parametrize("alpha", [0.1, 0.5])
def test_rounded_times_give_limits_a_width(alpha):
    sample = rl.Empirical([50, 150, 250], count=[40, 120, 40])
    assert rl.qrl_interval(sample, 0, alpha) == rl.Interval(*{0.1: (0, 150), 0.5: (50, 250)}[alpha])
    assert rl.qrl_interval([7] * 50, 0, alpha) == rl.Interval(0, np.inf)


def test_the_median_is_covered_when_nine_in_ten_are_censored():
    rng, held, lows = np.random.default_rng(0), [], []
    for _ in range(400):
        life, end = rng.exponential(1, 200), rng.exponential(1 / 9, 200)
        limits = rl.qrl_interval(rl.Empirical(np.minimum(life, end), life <= end), 0)
        held.append(limits.low <= np.log(2) <= limits.high)
        lows.append(limits.low)
    assert np.mean(held) > 0.95
    assert np.median(lows) > 0.2  # the upper limits are infinite, so (0, inf) would cover too


def test_with_no_failure_the_median_outlasts_the_ages_that_many_reached():
    sound = rl.Empirical([1000, 1500, 2500], [0, 0, 0], count=[12, 6, 2])
    assert rl.qrl_interval(sound, 0) == rl.Interval(1500, np.inf)  # 0.5⁸ is rare, 0.5² is not
    assert rl.qrl_interval(sound, 0, 0.1).low == 0  # nor is 0.9²⁰


def test_hazard_limits_are_garwoods():
    limits = rl.hazard_interval([1, 2, 3, 8], [0, 4, 6, 8], confidence_level=0.9)
    assert limits.low == approx([stats.chi2.ppf(0.05, 6) / 20, 0, stats.chi2.ppf(0.05, 2) / 4])
    assert limits.high == approx(stats.chi2.ppf(0.95, [8, 2, 4]) / [20, 4, 4])
