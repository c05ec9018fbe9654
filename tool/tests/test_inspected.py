"""Inspections: Turnbull's curve, the exact likelihood, and tests that are valid for them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, optimize, stats

import residlife as rl

INF = np.inf
COMMON = rl.Inspected([0, 50, 100, 150, 200], [50, 100, 150, 200, INF], count=[60, 66, 42, 20, 12])
LOOKS = [400, 1000, 1800, 2600, 3400, 4200]
CRACKED, SOUND = np.array([[1, 4, 7, 9, 15, 22], [39, 46, 53, 31, 15, 13]])
ONCE = rl.Inspected([0] * 6 + LOOKS, LOOKS + [INF] * 6, count=[*CRACKED, *SOUND])
seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)


def on_own_schedules(lives, rng):
    step = rng.uniform(0.2, 1, lives.size)
    looks, last = np.floor(lives / step), np.floor(2 / step)
    high = np.where(looks < last, (looks + 1) * step, INF)
    return rl.Inspected(np.minimum(looks, last) * step, high)


@pytest.mark.parametrize(
    ("sample", "scale", "shape", "loglik"),
    [(COMMON, 100.0517, 1.491163, -290.7753), (ONCE, 4447.625, 1.94655, -107.3273)],
)
def test_weibull_fits_are_rs(sample, scale, shape, loglik):
    fit = rl.fit_distribution(sample, "weibull")
    assert [*fit.params.values(), fit.loglik] == approx([scale, shape, loglik], rel=1e-6)


@pytest.mark.parametrize(("family", "dist"), [("lognormal", stats.lognorm), ("gamma", stats.gamma)])
def test_fits_to_every_kind_of_row_are_scipys(family, dist):
    low, high = [0, 0, 1, 2, 2.5, 3, 4, 6], [1, 3, 2, 5, 2.5, 3, INF, INF]
    data = stats.CensoredData([2.5, 3], left=[1, 3], right=[4, 6], interval=[[1, 2], [2, 5]])
    shape, _, scale = dist.fit(data, floc=0)
    fit = rl.fit_distribution(rl.Inspected(low, high), family)
    assert list(fit.params.values()) == approx([scale, shape], rel=1e-3)


def test_common_inspections_give_the_life_table_joined_by_straight_lines():
    assert COMMON.sf([0, 25, 50, 100, 150, 200]) == approx([1, 0.85, 0.7, 0.37, 0.16, 0.06])
    assert COMMON.qrl([0, 25]) == approx([50 + 50 * 20 / 33, 25 + 50 * 27.5 / 33])
    assert np.isnan(COMMON.qrl(190))
    area = integrate.quad(COMMON.sf, 70, 180, points=[100, 150])[0]
    assert COMMON.mrl(70, horizon=180) == approx(area / COMMON.sf(70))
    with pytest.warns(rl.ResidualLifeWarning, match="restricted to age 200"):
        assert COMMON.mrl(0) == approx(50 * (0.5 + 0.7 + 0.37 + 0.16 + 0.03))


def test_one_look_each_gives_the_isotonic_regression():
    rng = np.random.default_rng(0)
    looks = np.sort(rng.uniform(0, 2, 300))
    failed = rng.weibull(1.5, 300) < looks
    sample = rl.Inspected(np.where(failed, 0, looks), np.where(failed, looks, INF))
    assert 1 - sample.sf(looks) == approx(optimize.isotonic_regression(failed * 1.0).x, abs=1e-6)


@seeded
@given(st.lists(st.tuples(st.integers(0, 6), st.integers(1, 5), st.booleans()), min_size=1))
@pytest.mark.filterwarnings("ignore:because of late entry")
@pytest.mark.filterwarnings("ignore:an age lies after the last time")
def test_exact_times_give_kaplan_and_meiers_curve(rows):
    entry, stay, failed = map(np.array, zip(*rows, strict=True))
    time, ages = entry + stay, np.arange(0, 12, 0.5)
    exact = rl.Empirical(time, failed, entry=entry)
    sample = rl.Inspected(time, np.where(failed, time, INF), entry=entry)
    assert sample.sf(ages) == approx(exact.sf(ages), abs=1e-6)
    assert sample.censored_tail == exact.censored_tail
    end = time.max()
    assert sample.mrl(ages, horizon=end) == approx(exact.mrl(ages, horizon=end), abs=1e-5)
    assert sample.qrl(ages, 0.37) == approx(exact.qrl(ages, 0.37), abs=1e-9, nan_ok=True)


@seeded
@given(st.lists(st.tuples(st.integers(0, 7), st.integers(1, 9), st.integers(1, 4)), min_size=1))
@pytest.mark.filterwarnings("ignore:an age lies after the last time")
def test_no_shift_of_probability_raises_turnbulls_likelihood(rows):
    low, width, count = map(np.array, zip(*rows, strict=True))
    high = np.where(width > 6, INF, low + width)
    sample = rl.Inspected(low, high, count=count)
    chance = sample.sf(low) - np.where(high < INF, sample.sf(high), 0)
    ages = np.arange(0.5, 16)[:, None]
    assert (((low < ages) & (ages <= high)) @ (count / chance)).max() == approx(count.sum())


def test_wear_out_is_found_by_the_likelihood_ratio():
    weibull, level = (rl.fit_distribution(COMMON, name) for name in ("weibull", "exponential"))
    test, verdict = rl.ttt_test(COMMON, "two-sided"), rl.ageing_verdict(COMMON)
    assert test.pvalue == approx(stats.chi2.sf(2 * (weibull.loglik - level.loglik), 1), rel=1e-5)
    assert (test.statistic, verdict.pvalue) == approx((1.491163, 4e-7), rel=0.01)
    assert verdict.trend == "decreasing"


def test_own_schedules_give_few_false_verdicts_and_show_a_bathtub():
    rng = np.random.default_rng(0)
    draws = [on_own_schedules(rng.exponential(size=200), rng) for _ in range(60)]
    assert sum(rl.ageing_verdict(sample).trend != "none" for sample in draws) <= 8
    tub = on_own_schedules(np.append(rng.exponential(0.05, 150), 1.5 * rng.weibull(4, 350)), rng)
    assert rl.bathtub_test(tub).pvalue < 0.01 < rl.bathtub_test(tub, "hump").pvalue


def test_one_age_of_inspection_tests_nothing():
    assert rl.ageing_verdict(rl.Inspected([0, 5], [5, INF], count=[9, 9])).trend == "untested"


def test_a_wrong_model_fits_inspections_poorly():
    assert rl.fits_poorly(COMMON, rl.fit_distribution(COMMON, "exponential").life)
    assert rl.fits_poorly(COMMON, rl.Continuous(stats.weibull_min(5, scale=10)))
    assert not rl.fits_poorly(COMMON, rl.fit_distribution(COMMON, "weibull").life)


@pytest.mark.parametrize(
    "method",
    [
        rl.dmrl_test,
        rl.nbue_test,
        rl.burn_in,
        rl.burn_in_advice,
        rl.Grouped.from_sample,
        lambda s: rl.qrl_interval(s, 0),
        lambda s: rl.mrl_interval(s, 0),
        lambda s: rl.survival_interval(s, 0),
        lambda s: rl.monotone_qrl(s, 0),
        lambda s: rl.ageing_class(s, "NBUQ"),
        lambda s: rl.fit_cox(s, None, None, [1, 2, 3, 4, 5]),
    ],
)
def test_a_method_that_needs_exact_times_refuses(method):
    with pytest.raises(TypeError, match="needs exact"):
        method(COMMON)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"low": [0, 3], "high": [1, 2]}, r"at least low, but high\[1\] is 2"),
        ({"low": [-1], "high": [1]}, "low must be 0 or more"),
        ({"low": [1], "high": [np.nan]}, "inf for a unit still running"),
        ({"low": [1, 2], "high": [3]}, "high has 1 entries where 2"),
        ({"low": [1], "high": [3], "count": [0.5]}, "whole number"),
        ({"low": [1], "high": [3], "entry": [2]}, "no later than low"),
    ],
)
def test_bad_columns_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        rl.Inspected(**arguments)
