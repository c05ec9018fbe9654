"""Tied times are rounded ones, and are no evidence of ageing."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import residlife as rl
from residlife.inference.rounding import rounding_steps, unrounded_samples

CASES = Path(__file__).with_name("cases")
MONTHS = pd.read_csv(CASES / "whole_months.csv")["months"]
DAYS = pd.read_csv(CASES / "days_and_weeks.csv")["days"]
ROUNDINGS = np.ceil, np.round, np.floor
TESTS = rl.dmrl_test, rl.nbue_test, partial(rl.trend_change_test, age=3.3)


def expected_sample(dist, rounding, units):
    """Each whole time, with the count that the distribution expects of it."""
    times = np.arange(200.0)
    upper_edge = times + {np.ceil: 0, np.round: 0.5, np.floor: 1}[rounding]
    return rl.Empirical(times, count=np.round(units * np.diff(dist.cdf(upper_edge), prepend=0)))


def test_whole_months_at_a_constant_rate_show_no_ageing():
    result = rl.nbue_test(MONTHS, "two-sided")
    assert result.pvalue > 0.5
    x, n = np.sort(MONTHS), len(MONTHS)
    k_star = (1.5 * n - 2 * np.arange(1, n + 1) + 0.5) @ x / n**2 / x.mean()
    assert result.statistic == approx(k_star) and result.z > 2.4  # as recorded


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("mean", [1, 5, 12])
def test_a_million_lives_at_a_constant_rate_show_none(test, rounding, mean):
    """Any bias of the method would stand out, even with a step as long as the mean."""
    sample = expected_sample(stats.expon(scale=mean), rounding, 10**6)
    assert test(sample, alternative="two-sided").pvalue > 0.5


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize(("shape", "sides"), [(1.5, ("DMRL", "NBUE")), (0.6, ("IMRL", "NWUE"))])
def test_real_ageing_is_still_found(rounding, shape, sides):
    sample = expected_sample(stats.weibull_min(shape, scale=12), rounding, 200)
    assert max(rl.dmrl_test(sample, sides[0]).pvalue, rl.nbue_test(sample, sides[1]).pvalue) < 0.02


def test_false_alarms_are_near_their_nominal_rate():
    rng = np.random.default_rng(0)
    pvalues = [rl.nbue_test(np.ceil(rng.exponential(5, 100))).pvalue for _ in range(400)]
    assert np.mean(np.less(pvalues, 0.05)) == approx(0.05, abs=0.025)


def test_ties_are_spread_as_an_exponential_would_have_them():
    """Rounded up, exponential lives are geometric, whose mean gives the rate in closed form."""
    times, counts = np.arange(1, 5), np.array([8, 4, 2, 2])
    rate = -np.log1p(-1 / np.average(times, weights=counts))
    within = stats.truncexpon(b=rate, scale=1 / rate)
    expected = [
        t - 1 + within.ppf((np.arange(k) + 0.5) / k) for t, k in zip(times, counts, strict=True)
    ]
    _, rounded_up = unrounded_samples(rl.Empirical(times, count=counts))
    assert rounded_up.times == approx(np.concatenate(expected))


def test_vast_counts_keep_every_unit_in_few_times():
    sample = rl.Empirical([1, 2, 3], count=[10**12 + 1, 10**9, 7])
    for unrounded in unrounded_samples(sample):
        assert unrounded.n == sample.n and unrounded.times.size < 200


@pytest.mark.parametrize("test", [rl.dmrl_test, rl.nbue_test])
@pytest.mark.parametrize("unit", [1e-3, 1e6])
def test_the_time_unit_does_not_matter(test, unit):
    assert test(unit * MONTHS).pvalue == approx(test(MONTHS).pvalue)


def test_a_stray_time_does_not_hide_the_rounding():
    assert rl.nbue_test([*MONTHS, 3.01]).pvalue > 0.3


def test_a_wide_gap_beside_a_tie_is_no_wide_step():
    """The times 5, 7 and 18 were not rounded to fives, so nine units did fail early."""
    assert rl.nbue_test([0] * 9 + [5, 7, 18], "NWUE").pvalue < 0.05


def test_lives_that_all_tie_leave_ageing_open():
    assert rl.nbue_test([7] * 50).pvalue == 1
    assert rl.nbue_test([7] * 25 + [8] * 25).pvalue < 1e-6


def steps(failures, **cap):
    """Each time's step, from the failures at each time."""
    times, counts = np.array(sorted(failures.items()), float).T
    return dict(zip(times, rounding_steps(times, counts, **cap), strict=True))


def test_a_tie_with_no_other_goes_by_the_nearest_failure():
    failures = dict.fromkeys([100, 100.5, 200, 450, 600, 700, 810], 1) | {300: 2}
    assert steps(failures) == dict.fromkeys(failures, 0.5) | {300: 100}
    assert steps(failures, widest=60)[300] == 60


def test_strays_are_no_neighbours_even_if_they_tie():
    found = steps(DAYS.value_counts().to_dict())
    assert [found[day] for day in range(7, 64, 7)] == [7] * 9
    assert (found[5], found[20]) == (1, 1)


@pytest.mark.parametrize(
    ("failures", "time", "step"),
    [
        ({504: 3, 1344: 2, 1440: 1}, 1344, 96),
        ({10: 30, 12: 1, 15: 1, 19: 1, 26: 1, 500: 8} | dict.fromkeys(range(30, 34), 1), 10, 2),
        ({24: 1, 168: 2, 500: 3, 1000: 30}, 1000, 500),
        ({1: 24, 9: 1, 10: 1}, 1, 1),
        ({1: 10, 2: 2, 3: 5, 4: 5}, 1, 1),
    ],
    ids=["a nearer failure", "many in between", "an uneven schedule", "a quiet spell", "a dip"],
)
def test_a_tie_passes_over_nothing_but_strays(failures, time, step):
    assert steps(failures)[time] == step


@pytest.mark.parametrize("unit", [0.1, 1 / 7, 1e6])
def test_the_steps_are_the_same_in_any_unit(unit):
    times, counts = np.unique(DAYS, return_counts=True)
    assert rounding_steps(unit * times, counts) == approx(unit * rounding_steps(times, counts))


def test_weeks_with_a_tenth_in_days_show_no_ageing():
    assert min(test(DAYS, alternative="two-sided").pvalue for test in TESTS[:2]) > 0.1
