"""Intervals and ageing tests, against textbook formulas, SciPy and simulation."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import residlife as rl
from helpers import censored_sample
from residlife.compendium.paths import DATA
from residlife.inference.rounding import unrounded_samples

TABLE = pd.read_csv(DATA / "guinea_pigs.csv")
PIGS = rl.Empirical(TABLE["day"], count=TABLE["deaths"])
DAYS = np.repeat(TABLE["day"], TABLE["deaths"]).to_numpy()


def test_hollander_and_proschans_statistics_equal_their_definitions():
    n, i = 72, np.arange(1, 73)
    c = 4 * i**3 / 3 - 4 * n * i**2 + 3 * n**2 * i - n**3 / 2 + n**2 / 2 - i**2 / 2 + i / 6
    assert rl.dmrl_test(PIGS).statistic == approx(c @ DAYS / n**4 / DAYS.mean())
    assert rl.nbue_test(PIGS).statistic == approx(
        (1.5 * n - 2 * i + 0.5) @ DAYS / n**2 / DAYS.mean()
    )


def test_the_nbue_p_value_is_irwin_halls():
    result = rl.nbue_test(np.random.default_rng(0).weibull(1.2, 43))
    assert result.pvalue == approx(stats.irwinhall(42).sf(21 + 43 * result.statistic))


@pytest.mark.parametrize("jitter", [0, 1e-7])
def test_trend_change_on_the_guinea_pigs(jitter):
    result = rl.trend_change_test(DAYS + jitter * np.arange(72), 91.9, "DIMRL")
    assert (result.statistic, result.z) == approx((-0.641911, -2.043108), abs=1e-5)
    if jitter:
        assert result.pvalue == approx(stats.norm.cdf(result.z))
    else:  # in whole days, the deaths on day 92 may have come before the turn
        assert stats.norm.cdf(result.z) < result.pvalue < 0.05
        untied = [rl.trend_change_test(s, 91.9, "DIMRL").pvalue for s in unrounded_samples(PIGS)]
        assert result.pvalue == approx(max(untied))


def test_exact_p_values_are_uniform_for_exponential_lives():
    rng = np.random.default_rng(0)
    draws = [rl.Empirical(rng.exponential(size=8)) for _ in range(800)]
    for test in (rl.dmrl_test, rl.nbue_test):
        assert stats.kstest([test(sample).pvalue for sample in draws], "uniform").pvalue > 0.01
    pvalues = [rl.ttt_test(censored_sample(rng, 40, 1)).pvalue for _ in range(800)]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01


@pytest.mark.parametrize("test", [rl.dmrl_test, rl.nbue_test, lambda s: rl.trend_change_test(s, 2)])
@pytest.mark.parametrize("extra", [{"event": [1, 0, 1, 1]}, {"entry": [0, 0, 0.5, 0]}])
def test_complete_sample_tests_refuse_other_samples(test, extra):
    with pytest.raises(ValueError, match="not valid with censored data or late entry"):
        test(rl.Empirical([1, 2, 3, 4], **extra))


@pytest.mark.parametrize(("level", "a"), [(0.9, 1.96), (0.95, 2.2414), (0.99, 2.807)])
def test_hall_wellner_band(level, a):
    ages = np.array([0, 60, 100])
    band = rl.mrl_interval(PIGS, ages, confidence_level=level, simultaneous=True)
    half = a * DAYS.std(ddof=1) / np.sqrt(72) / PIGS.sf(ages)
    assert np.array([band.high - PIGS.mrl(ages), PIGS.mrl(ages) - band.low]) == approx(
        np.array([half, half]), rel=1e-4
    )


@pytest.mark.filterwarnings("ignore::residlife.ResidualLifeWarning")
@pytest.mark.parametrize("simultaneous", [False, True])
def test_coverage_under_censoring(simultaneous):
    rng, dist = np.random.default_rng(1), stats.weibull_min(1.5)
    ages, life = dist.isf([1, 0.75, 0.5, 0.25]), rl.Continuous(dist)
    draws = [censored_sample(rng) for _ in range(600)]
    for method, truth in ((rl.mrl_interval, life.mrl(ages)), (rl.qrl_interval, life.qrl(ages))):
        bands = [method(s, ages, simultaneous=simultaneous, rng=rng) for s in draws]
        hits = np.array([(band.low <= truth) & (truth <= band.high) for band in bands])
        assert (hits.all(axis=1) if simultaneous else hits).mean(axis=0) == approx(0.95, abs=0.027)


def test_bands_are_seeded_wider_and_rescale_with_the_unit():
    sample, ages = censored_sample(np.random.default_rng(0)), np.linspace(0, 1, 20)
    larger = rl.Empirical(
        np.repeat(sample.times, 2) * 1e6,
        np.tile([1, 0], 200),
        count=np.ravel([sample.failures, 1 - sample.failures], "F"),
    )
    for method in (
        lambda s, t, **k: rl.mrl_interval(s, t, horizon=s.times[-5], **k),
        rl.qrl_interval,
    ):
        point, band = method(sample, ages), method(sample, ages, simultaneous=True, rng=1)
        assert (band.low < point.low).any() and (band.low <= point.low).all()
        assert method(larger, ages * 1e6, simultaneous=True, rng=1).high == approx(band.high * 1e6)


def test_limits_where_the_data_say_little():
    sample = rl.Empirical([2, 3, 5, 8], [1, 1, 1, 0], count=[1, 1, 1, 200])
    assert rl.qrl_interval(sample, 0) == rl.Interval(8, np.inf)
    limits = rl.mrl_interval(sample, 6, horizon=8)
    assert (limits.low, limits.high) == approx((2 * 0.025 ** (1 / 200), 2))
    assert rl.mrl_interval([5], 0).high == np.inf


def test_with_a_censored_tail_the_estimate_and_its_limits_are_both_restricted():
    sample = rl.Empirical([1, 2, 3, 4, 5], [1, 1, 0, 0, 0])
    with pytest.warns(rl.ResidualLifeWarning, match="restricted to age 5"):
        limits = rl.mrl_interval(sample, 0)
    assert limits == rl.mrl_interval(sample, 0, horizon=5)
    assert limits.low < 3.6 < limits.high <= 5


@pytest.mark.parametrize("interval", [rl.mrl_interval, rl.qrl_interval])
def test_late_entry_that_leaves_few_at_risk_widens_the_limits_and_warns(interval):
    time = np.linspace(10, 20, 100)
    late = rl.Empirical(time, entry=np.linspace(0, 9, 100))
    with pytest.warns(rl.ResidualLifeWarning, match="because of late entry"):
        assert interval(late, 0).low < interval(time, 0).low / 2
    assert interval(late, 9).low == approx(interval(time, 9).low, rel=0.05)


def test_tied_failures_count_one_by_one_in_the_means_limits():
    tied = rl.mrl_interval(rl.Empirical([50, 150, 250], count=[40, 120, 40]), 0)
    error = np.sqrt(4000 / 200)
    assert tied.low == approx(150 - 1.96 * error, rel=0.01)
    assert 150 + 1.96 * error < tied.high < 300
