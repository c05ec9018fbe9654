"""Groups, alone and under stress, against R's survival 3.5. report_cases/answers.R gives these."""

import numpy as np
from pytest import approx
from scipy import stats

import residlife as rl
from reports import analysis_of, case
from residlife_tool.diagnosis.groups import observed_expected


def test_five_groups_with_ties():
    groups = analysis_of(case("five_lots").query("entry == 0").drop(columns="entry")).groups
    observed, expected = groups.found.totals
    assert observed == approx([7, 9, 6, 18, 6])
    assert expected == approx([6.4081449, 8.2082504, 1.9392366, 17.2084688, 12.2358993])
    assert groups.found.log_rank_test == approx((12.852455, 4, stats.chi2.sf(12.852455, 4)))


def test_five_groups_with_late_entry(report):
    text, _ = report(lots := case("five_lots"))
    assert analysis_of(lots).groups.found.log_rank_test.statistic == approx(13.163678)
    assert "log-rank test has chi-squared 13.2 on 4 degrees of freedom (p = 0.011)" in text


def test_groups_at_shared_levels_get_the_stratified_log_rank():
    found = analysis_of(case("shared_levels")).groups.found
    assert np.array(found.totals) == approx(
        np.array([[21, 18, 21], [14.648275, 30.552904, 14.798821]])
    )
    assert found.log_rank_test[:2] == approx((13.308411, 2))


def test_groups_at_measured_temperatures_get_the_regression_and_its_equivalent_ages():
    groups = analysis_of(case("measured_temperatures")).groups
    assert groups.acceleration.slopes == approx([7.1121808], rel=1e-5)
    for other, ratio in (
        (1, (0.4703645, 0.3146923, 0.7030449)),
        (2, (0.7343885, 0.4779733, 1.128361)),
    ):
        assert groups.ratio_at_equal_stress((0, other))[:3] == approx(ratio, rel=1e-5)
    assert np.array(groups.found.totals) == approx(
        np.array([[14, 16, 22], [6.8625911, 27.38353, 17.753879]]), rel=1e-5
    )
    # R takes the slope as known. Its error can only weaken the evidence.
    assert 0.9 * 15.075901 < groups.found.log_rank_test.statistic < 15.075901


def test_our_test_of_five_like_groups_keeps_its_size():
    rng = np.random.default_rng(0)
    samples = (map(rl.Empirical, rng.exponential(size=(5, 30))) for _ in range(400))
    pvalues = np.array([observed_expected([list(groups)]).pvalue for groups in samples])
    assert 0.015 < np.mean(pvalues < 0.05) < 0.07


def test_each_pairs_p_value_is_multiplied_by_the_number_of_pairs():
    lots = case("five_lots").query("lot != 'A'")
    groups = analysis_of(lots).groups
    each = [rl.Empirical(g.hours, g.failed, entry=g.entry) for _, g in lots.groupby("lot")]
    alone = {(i, j): rl.compare(each[i], each[j]).overall_pvalue for i, j in groups.pairs()}
    assert any(groups.found.pvalue < 6 * p < 1 for p in alone.values())
    bonferroni = {pair: np.clip(6 * p, groups.found.pvalue, 1) for pair, p in alone.items()}
    assert groups.pairs() == approx(bonferroni)
