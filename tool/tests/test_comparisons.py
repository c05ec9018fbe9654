"""The test for any difference among groups, the limits for modes, and a degenerate curve."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import residlife as rl
from residlife_tool.diagnosis.groups import observed_expected

pytestmark = pytest.mark.filterwarnings("ignore:because of late entry, few")
seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)


def case(name):
    return pd.read_csv(Path(__file__).with_name("report_cases") / f"{name}.csv").fillna(np.inf)


def one_look(failed, units):
    return rl.Inspected([0, 1], [1, np.inf], count=[failed, units - failed])


def test_curves_that_cross_differ_though_the_log_rank_is_blind():
    found = rl.compare(
        *(rl.Empirical(g.hours, g.failed) for _, g in case("crossing").groupby("supplier"))
    )
    assert found.pvalue == approx(0.48, abs=0.01) and found.overall_pvalue < 1e-6


def test_one_failure_in_a_small_lot_is_no_clear_difference():
    lots = case("small_lot").groupby("lot")
    found = rl.compare(*(rl.Empirical(g.hours, g.status == "F", count=g["count"]) for _, g in lots))
    assert found.pvalue == approx(0.014, abs=0.001) and 0.13 <= found.overall_pvalue < 0.2


def test_inspections_are_compared_even_if_one_group_has_no_failure():
    groups = case("inspected_groups").groupby("supplier")
    found = rl.compare(*(rl.Inspected(g.lower, g.upper, count=g["count"]) for _, g in groups))
    assert found.overall_pvalue < 1e-7 and np.isnan(found.difference) and found.low == -np.inf


@pytest.mark.parametrize(
    "counts", [(1, 10, 6, 500), (3, 10, 6, 500), (9, 10, 497, 500), (30, 80, 18, 90), (0, 4, 4, 4)]
)
def test_at_one_look_the_count_is_hypergeometric(counts):
    failed, units, others_failed, others = counts
    found = observed_expected([[one_look(failed, units), one_look(others_failed, others)]])
    law = stats.hypergeom(units + others, failed + others_failed, units)
    mean, variance, skew = law.stats("mvs")
    assert found.cumulants[:, 0, 0] == approx([mean, variance, skew * variance**1.5])
    below = law.cdf(failed) - law.pmf(failed) / 2
    assert found.pvalues[0, 0] == approx(2 * min(below, 1 - below), rel=0.45)


@seeded
@given(
    st.lists(
        st.tuples(st.integers(0, 4), st.integers(1, 5), st.booleans()), min_size=6, max_size=30
    ),
    st.sampled_from([1e-6, 0.1, 3600]),
)
def test_times_bounds_and_any_unit_give_one_test_and_the_shares_add_up(rows, unit):
    entry, stay, failed = map(np.array, zip(*rows, strict=True))
    time, parts = entry + stay, [slice(k, None, 3) for k in range(3)]
    exact = [rl.Empirical(time[k], failed[k], entry=entry[k]) for k in parts]
    low, high = unit * (time - failed), np.where(failed, unit * time, np.inf)
    bounds = [rl.Inspected(low[k], high[k], entry=unit * entry[k]) for k in parts]
    found, again = observed_expected([exact]), observed_expected([bounds])
    assert np.array(again.cumulants[..., 0]) == approx(found.cumulants[..., 0], abs=1e-6)
    assert found.observed.sum(axis=0) == approx(found.expected.sum(axis=0))
    assert found.observed[:, 1:].sum(axis=1) == approx(found.observed[:, 0])
    assert observed_expected([exact[::-1]]).pvalue == approx(found.pvalue, nan_ok=True)


def test_strata_add_and_a_group_may_be_missing_from_one():
    a, b, c = (np.random.default_rng(k).exponential(k, 20) for k in (1, 2, 3))
    a, b, c = map(rl.Empirical, (a, b, c))
    found = observed_expected([[a, b, None], [None, b, c], [a, None, None]])
    assert found.expected[1] == approx(
        observed_expected([[a, b]]).expected[1] + observed_expected([[b, c]]).expected[0]
    )
    assert np.isnan(observed_expected([[a, None], [None, b]]).pvalue)


def test_it_keeps_its_size_where_the_log_rank_does_not():
    rng, found = np.random.default_rng(0), []
    for _ in range(600):
        lives = rng.exponential(100, 10), rng.exponential(100, 500)
        found.append(observed_expected([[rl.Empirical(t.clip(max=1), t < 1) for t in lives]]))
    assert np.mean([each.pvalue < 0.05 for each in found]) < 0.04
    assert np.mean([abs(each.log_rank[0, 0]) > 1.96 for each in found]) > 0.07


def test_the_errors_of_the_modes_shares_are_rs():
    modes = [1, 2, 1, None, 2, 1, 2, None, 1, 2]
    sample = rl.Empirical([2, 3, 5, 6, 7, 9, 11, 12, 14, 15], np.not_equal(modes, None), mode=modes)
    for mode, error in ((1, 0.1815), (2, 0.1575)):
        limits = rl.incidence_interval(sample, 14, mode)
        rest = 1 - sample.cumulative_incidence(14, mode)
        width = np.log(np.log1p(-limits.high) / np.log1p(-limits.low))
        assert width / (2 * 1.959964) * rest * -np.log(rest) == approx(error, abs=5e-5)
    unseen = rl.incidence_interval(sample, [0, 2], 2)
    assert (unseen.low == 0).all() and unseen.high == approx(1 - 0.025 ** (1 / 10))


@seeded
@given(st.lists(st.tuples(st.integers(1, 6), st.sampled_from("ab+")), max_size=20))
@pytest.mark.filterwarnings("ignore:an age lies after the last time")
def test_a_modes_share_is_within_its_limits_and_a_lone_modes_are_survivals(rows):
    time, modes = map(np.array, zip((3, "a"), *rows, strict=True))
    sample, ages = rl.Empirical(time, modes != "+", mode=modes), np.arange(8)
    limits, share = rl.incidence_interval(sample, ages, "a"), sample.cumulative_incidence(ages, "a")
    assert ((limits.low >= 0) & (limits.low <= share) & (share <= limits.high + 1e-12)).all()
    assert (limits.low < limits.high).all()
    alone = rl.Empirical(time, modes != "+")
    ours, survival = (
        rl.incidence_interval(alone, ages[3:], "all"),
        rl.survival_interval(alone, ages[3:]),
    )
    assert (ours.low, ours.high) == (approx(1 - survival.high), approx(1 - survival.low))


def test_a_degenerate_turnbull_curve_warns_and_judges_no_fit():
    rows = case("inspected_late")
    sample = rl.Inspected(rows.lower, rows.upper, entry=rows.entry)
    for question in (sample.sf, sample.qrl, sample.mrl):
        with pytest.warns(rl.ResidualLifeWarning, match="degenerate") as heard:
            question(0, **({"horizon": 20} if question == sample.mrl else {}))
        assert heard[0].filename == __file__
    prediction = rl.predict(sample, rng=1)
    assert prediction.qrl(0) == approx(22.1, rel=0.1) and not rl.fits_poorly(sample, prediction)
