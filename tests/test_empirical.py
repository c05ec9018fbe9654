"""Sample estimates, against known answers and a brute-force calculation in fractions."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import residlife as rl
from residlife.lives.numerics.sums import count_up_to, discounted_sums


def test_a_level_reached_exactly_counts():
    assert rl.Empirical(range(1, 7)).qrl(0) == 3
    assert rl.Empirical(range(1, 11)).qrl([2, 4]).tolist() == [4, 3]
    n = 300_000
    ages = np.arange(0, n, 2)
    assert np.array_equal(rl.Empirical(np.arange(1, n + 1)).qrl(ages), (n - ages) / 2)


def test_conditioning_is_strict():
    sample = rl.Empirical([1, 2, 4, 8, 16])
    assert (sample.mrl(2), sample.qrl(2)) == (approx(22 / 3), 6)
    assert (sample.mrl(16), sample.qrl(16), sample.mrl(np.inf)) == (0, 0, 0)


def test_censored_tail():
    sample = rl.Empirical([1, 2, 3, 4, 5], [1, 1, 0, 0, 0])
    assert np.isnan(sample.qrl(0))
    assert (sample.sf(5), sample.mrl(0, horizon=5)) == approx((0.6, 3.6))
    with pytest.warns(rl.ResidualLifeWarning, match="restricted to age 5"):
        assert sample.mrl([0, 6]) == approx([3.6, np.nan], nan_ok=True)
    with pytest.raises(ValueError, match="beyond the last time"):
        sample.mrl(0, horizon=6)


def test_ties_made_by_rounding():
    assert rl.Empirical([0.1 + 0.2, 0.3, 1, 2], [1, 0, 1, 1]).sf(0.5) == approx(0.75)
    assert rl.Empirical([1000.3 - 1000, 0.3, 1, 2], [0, 1, 1, 1]).sf(0.5) == approx(0.75)
    assert rl.Empirical([0.1 + 0.2, 1]).sf(0.3) == 0.5
    assert rl.Empirical([0.1 + 0.2, 1, 2], entry=[0, 0, 0.3]).sf(0.5) == 0.5


def test_late_entry_at_a_failure_time():
    sample = rl.Empirical([2, 4, 5, 6], entry=[0, 0, 2, 2])
    assert sample.sf(2) == 0.5
    assert sample.at_risk([0, 1.9, 2, 6]).tolist() == [2, 2, 3, 0]


def test_failure_at_time_zero():
    sample = rl.Empirical([0, 2, 4, 6])
    assert (sample.sf(0), sample.mrl(0)) == approx((0.75, 4))
    with pytest.raises(ValueError, match="time zero"):
        rl.fit_distribution(sample, "weibull")


def test_counts_go_by_position():
    count = pd.Series([2, 5, 3], index=[2, 0, 1])
    assert rl.Empirical(pd.Series([1, 2, 3]), [1, 0, 1], count=count).sf(1) == approx(0.8)


def test_shapes_follow_the_ages():
    sample = rl.Empirical([1, 2, 3])
    for method in (sample.sf, sample.mrl, sample.qrl):
        assert isinstance(method(1), float)
        assert method(np.ones((2, 3))).shape == (2, 3)
        assert method([]).shape == (0,)
        assert np.isnan(method([np.nan, 1])).tolist() == [True, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": []}, "non-empty"),
        ({"time": [1, np.nan]}, r"time\[1\] is nan"),
        ({"time": ["a"]}, "must hold numbers"),
        ({"time": np.array([1], "m8[D]")}, "dates or durations"),
        ({"time": [1, 2], "event": [1, 2]}, r"event\[1\] is 2"),
        ({"time": [1, 2], "event": [1]}, "1 entries where 2"),
        ({"time": [1, 2], "count": [1, 0.5]}, "whole number"),
        ({"time": [1, 2], "entry": [0, 2]}, r"entry\[1\]"),
    ],
)
def test_bad_samples_name_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        rl.Empirical(**arguments)


def curve_after(rows, t):
    """(time, survival given T > t) at each time after t."""
    survival, curve = Fraction(1), []
    for time in sorted({row[0] for row in rows if row[0] > t}):
        risk = sum(count for end, _, count, entry in rows if entry < time <= end)
        deaths = sum(count for end, failed, count, _ in rows if end == time and failed)
        survival *= 1 - Fraction(deaths, risk)
        curve.append((time, survival))
    return curve


def brute_mrl(rows, t, horizon):
    ages, heights = zip((t, 1), *curve_after(rows, t), strict=True)
    return sum(
        h * (min(b, horizon) - min(a, horizon))
        for a, b, h in zip(ages, ages[1:], heights, strict=False)
    )


def brute_qrl(rows, t, alpha):
    return next((time - t for time, s in curve_after(rows, t) if s <= 1 - alpha), np.nan)


@st.composite
def samples(draw):
    late = draw(st.booleans())
    row = st.tuples(st.integers(1, 12), st.booleans(), st.integers(1, 4), st.integers(1, 12))
    rows = draw(st.lists(row, min_size=1, max_size=12))
    return [(t, failed, count, max(t - watched, 0) * late) for t, failed, count, watched in rows]


LEVELS = st.sampled_from([Fraction(1, 2), Fraction(1, 3), Fraction(1, 10), Fraction(4, 5)])


@given(samples(), LEVELS, st.sampled_from([(0, 1), (0, 1e-6), (0, 3e8), (1e9, 2**-10)]))
def test_estimates_equal_brute_force_in_any_unit(rows, alpha, clock):
    origin, unit = clock
    time, failed, count, entry = map(np.array, zip(*rows, strict=True))
    sample = rl.Empirical(origin + unit * time, failed, count=count, entry=origin + unit * entry)
    last = int(time.max())
    for t in (Fraction(k, 2) for k in range(2 * last)):
        age = origin + unit * float(t)
        survival = [s for time, s in [(0, 1), *curve_after(rows, 0)] if time <= t][-1]
        assert sample.sf(age) == approx(float(survival), abs=1e-14)
        assert sample.qrl(age, float(alpha)) / unit == approx(
            float(brute_qrl(rows, t, alpha)), rel=1e-12, nan_ok=True
        )
        for horizon in (last, last / Fraction(2)):
            mean = sample.mrl(age, horizon=origin + unit * float(horizon))
            assert mean / unit == approx(float(brute_mrl(rows, t, horizon)), rel=1e-12, abs=1e-14)


@given(samples(), LEVELS)
def test_monotone_estimates_are_running_extremes(rows, alpha):
    time, failed, count, entry = map(np.array, zip(*rows, strict=True))
    sample, last = rl.Empirical(time, failed, count=count, entry=entry), int(time.max())
    ages = np.arange(2 * last) / 2
    estimators = [
        (
            lambda t: brute_qrl(rows, t, alpha),
            lambda d: rl.monotone_qrl(sample, ages, float(alpha), d),
        ),
        (
            lambda t: brute_mrl(rows, t, last),
            lambda d: rl.monotone_mrl(sample, ages, d, horizon=last),
        ),
    ]
    for brute, ours in estimators:
        plain = np.array([float(brute(Fraction(t))) for t in ages])
        left_limits = np.append(np.inf, plain[:-1] - 0.5)
        lowest = np.minimum(plain, np.fmin.accumulate(left_limits))
        assert ours("decreasing") == approx(lowest, abs=1e-12, nan_ok=True)
        assert ours("increasing") == approx(
            np.maximum(plain, np.fmax.accumulate(plain)), nan_ok=True
        )


def test_the_papers_sample():
    sample, ages = rl.Empirical([-5, -2, -2, 1, 7, 7, 11, 15, 16, 18, 21]), [-3, 0, 7, 15, 18]
    assert sample.qrl(ages).tolist() == [10, 11, 9, 3, 3]
    assert rl.monotone_qrl(sample, ages).tolist() == [10, 9, 8, 1, 0]


def test_a_large_sample_agrees_with_scipy_and_with_its_own_counts():
    rng = np.random.default_rng(0)
    time, failed = rng.weibull(1.5, 20_000).round(4), rng.random(20_000) < 0.7
    sample, counted = rl.Empirical(time, failed), rl.Empirical(time, failed, count=np.ones(20_000))
    theirs = stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf
    assert sample.sf(time) == approx(theirs.evaluate(time), abs=1e-12)
    assert np.array_equal(sample.qrl(sample.times)[::50], counted.qrl(sample.times[::50]), True)


def test_the_fast_search_equals_searchsorted():
    rng = np.random.default_rng(0)
    for ordered in (np.sort(rng.random(3000).round(3)), np.array([0, 5e-324, 1.0]), np.ones(1)):
        near = [np.nextafter(ordered, -1), ordered, np.nextafter(ordered, 2)]
        values = np.concatenate([*near, rng.normal(size=3000), [-np.inf, np.inf]])
        assert np.array_equal(
            count_up_to(ordered, values), np.searchsorted(ordered, values, "right")
        )


def test_running_sums_survive_underflow():
    sums = discounted_sums(np.ones(3000), np.full(2999, 0.5))
    assert sums == approx(2 - 0.5 ** np.arange(2999.0, -1, -1), rel=1e-14)


def test_the_table_counts_as_one_would_on_paper():
    sample = rl.Empirical(
        [2, 2, 3, 5, 7], [1, 0, 1, 1, 0], count=[2, 1, 1, 1, 3], entry=[0, 0, 0, 4, 0]
    )
    table = sample.table
    assert table.times.tolist() == [2, 3, 5, 7]
    assert table.at_risk.tolist() == [7, 4, 4, 3]
    assert (table.failures.tolist(), table.censored.tolist()) == ([2, 1, 1, 0], [1, 0, 0, 3])
    assert table.survival == approx([5 / 7, 15 / 28, 45 / 112, 45 / 112])
    assert [table.last_time_with(units) for units in (4, 99)] == [5, 2]
    assert sample.time_on_test([2, 7]).tolist() == [14, 31]
    assert sample.entered_late


@pytest.mark.parametrize(("hazard", "median"), [(0.1, 7), (0.3, 2), (0.6, 1)])
def test_counted_lives_need_their_support_or_stay_a_step_too_low(hazard, median):
    sample, whole = rl.Empirical(np.random.default_rng(0).geometric(hazard, 200_000)), range(99)
    assert rl.monotone_qrl(sample, 3) == median - 1
    assert rl.monotone_qrl(sample, [0, 3, 3.5], support=whole).tolist() == [median] * 3
    assert rl.monotone_mrl(sample, 3) == approx(1 / hazard - 1, rel=0.03)
    assert rl.monotone_mrl(sample, 3, support=whole) == approx(1 / hazard, rel=0.03)


@given(st.lists(st.integers(1, 9), min_size=1), st.sets(st.integers(0, 10), min_size=1))
def test_over_a_support_the_estimate_is_the_extreme_of_the_plain_ones_there(lives, ages):
    x, support = np.array(lives), sorted(ages)
    for direction, extreme in {"decreasing": min, "increasing": max}.items():
        for t in np.arange(support[0], x.max(), 0.5):
            left = [x[x > y] - y for y in support if y <= t]
            medians = [np.quantile(rest, 0.5, method="inverted_cdf") for rest in left]
            assert rl.monotone_qrl(x, t, 0.5, direction, support=support) == extreme(medians)
            mean = rl.monotone_mrl(x, t, direction, support=support)
            assert mean == approx(extreme(map(np.mean, left)))
        assert rl.monotone_qrl(x, x.max(), 0.5, direction, support=support) == 0
    assert rl.monotone_qrl(x, -1, support=support) == rl.Empirical(x).qrl(-1)


def test_a_support_must_be_in_order():
    with pytest.raises(ValueError, match="support must be strictly increasing"):
        rl.monotone_qrl([1, 2], 1, support=[1, 0])
