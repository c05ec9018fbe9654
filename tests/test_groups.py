"""Failure modes, two groups, labels as covariates, and the lognormal stress model.

Reference values are from R's survival 3.5.
"""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import residlife as rl

TIME = np.array([6, 6, 7, 9, 10, 13, 16, 17, 22, 23, 1, 2, 2, 4, 5, 6, 8, 11, 12, 15])
FAILED = np.array([1, 0, 1, 0, 1, 1, 1, 0, 1, 1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 0], bool)
ENTRY = np.array([0, 0, 2, 0, 6, 0, 8, 0, 0, 12, 0, 0, 1, 0, 0, 2, 0, 6, 0, 0])
TABLE = pd.DataFrame({"load": [1, 2, 3, 4] * 5, "maker": list("bacab") * 4})


def test_incidence_is_aalen_and_johansens():
    modes = [1, 2, 1, None, 2, 1, 2, None, 1, 2]
    sample = rl.Empirical([2, 3, 5, 6, 7, 9, 11, 12, 14, 15], np.not_equal(modes, None), mode=modes)
    assert [sample.cumulative_incidence(14, mode) for mode in (1, 2)] == approx([59 / 120, 1 / 3])
    assert (sample.modes, sample.failure_counts) == ((1, 2), {1: 4, 2: 4})
    with pytest.raises(ValueError, match=r"no mode 3; the modes are \[1, 2\]"):
        sample.cumulative_incidence(14, 3)


def test_incidences_add_up_with_ties_counts_and_late_entry():
    count, ages = np.arange(20) % 3, np.arange(25)
    sample = rl.Empirical(TIME, FAILED, count=count, entry=ENTRY, mode=TABLE["maker"])
    total = sum(sample.cumulative_incidence(ages, mode) for mode in sample.modes)
    assert total == approx(1 - sample.sf(ages))
    assert rl.Empirical(TIME).cumulative_incidence(6, "all") == approx(0.4)


def test_an_unknown_mode_counts_for_none_and_says_so():
    sample = rl.Empirical([1, 2, 3, 4], [1] * 4, mode=["a", "", "b", "a"])
    with pytest.warns(rl.ResidualLifeWarning, match="unknown for 1 of 4"):
        assert sample.cumulative_incidence(4, "a") == approx(0.5)


@pytest.mark.parametrize(
    ("t", "entry", "statistic"),
    [(0, 0 * ENTRY, 4.974925888), (6, 0 * ENTRY, 1.041247341), (0, ENTRY, 3.444854636)],
)
@pytest.mark.filterwarnings("ignore:because of late entry")
def test_the_log_rank_test_is_rs(t, entry, statistic):
    halves = slice(10), slice(10, None)
    one, other = (rl.Empirical(TIME[k], FAILED[k], entry=entry[k]) for k in halves)
    found, reverse = rl.compare(one, other, t), rl.compare(other, one, t)
    assert (found.statistic, found.pvalue) == approx((statistic, stats.chi2.sf(statistic, 1)))
    assert found.difference == one.qrl(t) - other.qrl(t)
    assert (found.low, found.high, found.pvalue) == approx(
        (-reverse.high, -reverse.low, reverse.pvalue)
    )


def test_the_limits_of_a_difference_cover():
    rng, truth = np.random.default_rng(0), np.log(2) * 0.5
    draws = [rl.compare(rng.exponential(1.5, 90), rng.exponential(1, 60), 0.2) for _ in range(500)]
    assert np.mean([found.low < truth < found.high for found in draws]) == approx(0.95, abs=0.03)


def test_a_quantile_that_is_not_reached_still_sets_one_limit():
    found = rl.compare(rl.Empirical([50], [0], count=[40]), np.arange(1, 31))
    assert np.isnan(found.difference) and 25 < found.low < 35 and found.high == np.inf
    with pytest.raises(ValueError, match="second sample was seen beyond age 40"):
        rl.compare([50, 60], [1, 2], 40)


def test_the_lognormal_stress_model_with_labels_is_rs():
    fit = rl.fit_lognormal_aft(TIME, FAILED, None, TABLE)
    (intercept, slope, sigma), errors = fit.params["all"].values(), fit.stderr["all"]
    assert fit.covariates == ("load", "maker = b", "maker = c")
    assert [intercept, *slope, sigma, fit.loglik] == approx(
        [2.05396159808, 0.09330409144, -0.08842049828, -0.17328779671, 0.95475905822, -53.03756733]
    )
    assert [errors["intercept"], *errors["slope"], errors["sigma"] / sigma] == approx(
        [0.6100399483, 0.2036859836, 0.5053412686, 0.6096077609, 0.1863092411]
    )
    limits = fit.quantile_interval([2, "c"], 0.1)
    assert np.log([limits.low, limits.high]) == approx(
        stats.norm.interval(0.95, 0.8437090185, 0.5395687268)
    )
    median = fit.life([2, "c"]).qrl(0)
    assert fit.life([2, "c"]).mrl(0) == approx(median * np.exp(sigma**2 / 2))


def test_labels_in_the_other_fits():
    beta = rl.fit_cox(TIME, FAILED, None, TABLE.to_numpy().tolist()).params["all"]["beta"]
    assert beta == approx([-0.23991049161, -0.08798404472, 0.30173771831])
    by_label = rl.fit_weibull_aft(TIME, FAILED, None, ["old"] * 10 + ["new"] * 10)
    by_number = rl.fit_weibull_aft(TIME, FAILED, None, [1] * 10 + [0] * 10)
    assert by_label.params["all"] == approx(by_number.params["all"])
    assert by_label.life("old").qrl(3) == approx(by_number.life(1).qrl(3))
    with pytest.raises(ValueError, match="has no label 'odd'"):
        by_label.life("odd")


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["1", "2", "n/a", "4"], "mixes numbers with text"),
        (["a", None, "b", "a"], "missing"),
        (["a"] * 4, "one level"),
    ],
)
def test_doubtful_labels_are_refused(labels, message):
    with pytest.raises(ValueError, match=message):
        rl.fit_cox([1, 2, 3, 4], None, None, labels)


def inspections():
    low = np.where(FAILED, 4 * np.floor((TIME - 0.5) / 4), TIME)
    high = np.where(FAILED, low + 4, np.inf)
    low[2] = high[2] = 7
    return rl.Inspected(low, high)


@pytest.mark.parametrize(
    ("fit", "expected"),
    [
        (
            rl.fit_weibull_aft,
            [2.17216134, 0.14914226, 1 / 0.71140606, -32.022897, 0.43820497, 0.17676723],
        ),
        (
            rl.fit_lognormal_aft,
            [1.86855439, 0.13236603, 0.83813738, -32.874769, 0.49299971, 0.18592949],
        ),
    ],
)
def test_stress_fits_to_inspections_are_rs(fit, expected):
    found = fit(inspections(), None, None, TABLE["load"])
    errors = list(found.stderr["all"].values())[:2]
    assert [*found.params["all"].values(), found.loglik, *errors] == approx(expected)


def test_pmrl_on_inspections_maximises_their_likelihood_and_modes_are_refused():
    sample = inspections()
    fit = rl.fit_pmrl(sample, None, None, TABLE["load"])
    loglik = 0
    for low, high, load in zip(sample.low, sample.high, TABLE["load"], strict=True):
        life = fit.life(load)
        after = life.sf(high) if high < np.inf else 0
        loglik += np.log(life.sf(low) * life.hazard(low) if low == high else life.sf(low) - after)
    assert fit.loglik == approx(loglik)
    assert fit.loglik > rl.fit_distribution(sample, "exponential").loglik
    with pytest.raises(ValueError, match="pass mode=None"):
        rl.fit_weibull_aft(sample, None, TABLE["maker"], TABLE["load"])


def test_the_ratio_of_two_lives_has_a_closed_form():
    """Complete lognormal samples are a comparison of two normal means."""
    logs = np.array([0.0, 1, 2, 3, 2, 4, 4, 6])
    fit = rl.fit_lognormal_aft(np.exp(logs), None, None, list("aaaabbbb"))
    error = np.sqrt((5 + 8) / 8 * (1 / 4 + 1 / 4))
    found = fit.life_ratio("b", "a", 0.1, confidence_level=0.9)
    expected = np.exp(2.5 + np.array([0, -1.644854, 1.644854]) * error)
    assert (found.ratio, found.low, found.high) == approx(expected, rel=1e-5)
    assert found.pvalue == approx(2 * stats.norm.sf(2.5 / error), rel=1e-4)
    assert fit.life_ratio("a", "a") == rl.LifeRatio(1, 1, 1, 1)


@pytest.mark.parametrize(
    ("fit", "label"),
    [(rl.fit_weibull_aft, "c"), (rl.fit_lognormal_aft, "a"), (rl.fit_pmrl, "a"), (rl.fit_cox, "b")],
)
def test_a_label_with_no_failure_is_named(fit, label):
    with pytest.raises(rl.ConvergenceError, match=f"no failure where maker = {label};"):
        fit(TIME, FAILED & (TABLE["maker"] != label), None, TABLE)


@pytest.mark.parametrize("fit", [rl.fit_weibull_aft, rl.fit_cox])
def test_stresses_given_by_name_are_matched_by_name(fit):
    table, setting = TABLE.assign(damp=np.arange(20) % 3), {"damp": 0, "maker": "b", "load": 3}
    life = fit(TIME, FAILED, None, table).life
    expected = life([3, "b", 0]).sf(9)
    for form in (dict, pd.Series, lambda values: pd.DataFrame([values])):
        assert life(form(setting)).sf(9) == expected
    assert life(pd.Series([3, "b", 0])).sf(9) == expected
    with pytest.raises(ValueError, match=r"the stresses are \['load', 'maker', 'damp'\], not"):
        life(pd.Series({"wet": 0, "maker": "b", "load": 3}))
