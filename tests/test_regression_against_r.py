"""Regressions, against R's stored answers (`cases/trial_answers.R`), sums by hand, and mpmath."""

import pickle
from pathlib import Path

import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import special

import residlife as rl
from residlife.accelerated.efron import tie_sums
from residlife.compendium.paths import DATA

CASES = Path(__file__).with_name("cases")
TRIAL = pd.read_csv(DATA / "simulated_trial.csv")
MAN = {"age": 60, "sex": "male"}
FITS = rl.fit_weibull_aft, rl.fit_lognormal_aft, rl.fit_pmrl, rl.fit_cox


def on_the_trial(fit):
    return fit(TRIAL.days, TRIAL.dead, stress=TRIAL[["age", "sex"]])


@pytest.mark.parametrize(
    ("alpha", "estimates", "lows", "highs"),
    [
        (0.25, [200, 106, 111], [177, 86, 71], [234, 148, 161]),
        (0.5, [367, 273, 224], [310, 223, 197], [418, 346, 276]),
    ],
)
def test_coxs_life_left_and_its_interval_are_rs(alpha, estimates, lows, highs):
    fit, t = on_the_trial(rl.fit_cox), [0, 180, 365]
    limits = fit.quantile_interval(MAN, alpha, t=t)
    assert [*fit.life(MAN).qrl(t, alpha), *limits.low, *limits.high] == [*estimates, *lows, *highs]


def test_coxs_interval_is_open_where_no_failure_bounds_it():
    fit, last_death = on_the_trial(rl.fit_cox), TRIAL.days[TRIAL.dead == 1].max()
    assert fit.quantile_interval(MAN, 1e-4).low == 0  # the first death is far more than that share
    for age in (last_death, 10**4):
        assert fit.quantile_interval(MAN, t=age) == rl.Interval(0, np.inf)
    assert fit.quantile_interval({"age": -200, "sex": "female"}) == rl.Interval(last_death, np.inf)


@pytest.mark.parametrize(
    ("fit", "limits"),
    [
        (rl.fit_weibull_aft, [321.001026, 412.523383]),
        (rl.fit_lognormal_aft, [279.320283, 376.357727]),
    ],
)
def test_the_interval_for_life_from_new_is_rs(fit, limits):
    found = on_the_trial(fit).quantile_interval(MAN, t=0)
    assert [found.low, found.high] == approx(limits)


def test_the_interval_for_life_left_is_the_delta_methods():
    """By hand for a Weibull with two levels, with the information from second differences."""
    days, dead, male = TRIAL.days, TRIAL.dead, TRIAL.sex == "male"

    def loglik(x):
        log_z = np.exp(x[2]) * (np.log(days) - x[0] - x[1] * male)
        return np.sum(dead * (x[2] + log_z) - np.exp(log_z))

    def log_left(x, age=300):
        scale, shape = np.exp(x[0] + x[1]), np.exp(x[2])
        return np.log(scale * ((age / scale) ** shape + np.log(2)) ** (1 / shape) - age)

    def slope(f, x):
        return np.array([(f(x + h) - f(x - h)) / 2e-4 for h in 1e-4 * np.eye(3)])

    fit = rl.fit_weibull_aft(days, dead, stress=TRIAL.sex)
    intercept, effect, shape = fit.params["all"].values()
    x = np.array([intercept, effect, np.log(shape)])
    gradient, information = slope(log_left, x), -slope(lambda x: slope(loglik, x), x)
    margin = special.ndtri(0.975) * np.sqrt(gradient @ np.linalg.solve(information, gradient))
    found = fit.quantile_interval("male", t=300)
    assert np.log([found.low, found.high]) == approx(log_left(x) + np.array([-margin, margin]))
    with pytest.raises(ValueError, match="t must be 0 or more"):
        fit.quantile_interval("male", t=-1)


def test_cox_fits_spells_whose_late_entrants_have_a_far_higher_risk():
    spells = pd.read_csv(CASES / "cox_late_entry.csv")
    fit = rl.fit_cox(spells.stop, spells.event, None, spells.wear, entry=spells.start)
    assert (fit.params["all"]["beta"], fit.stderr["all"]["beta"]) == approx(
        (1.24772412, 0.29038489)
    )


@given(st.integers(0, 999))
def test_the_partial_likelihood_is_efrons_sum_over_every_failure(seed):
    rng = np.random.default_rng(seed)
    entry, z, count = rng.integers(0, 12, 40), rng.normal(size=40), rng.integers(1, 60, 40)
    time, failed = entry + rng.integers(1, 9, 40), rng.random(40) < 0.7
    fit = rl.fit_cox(time, failed, stress=z, count=count, entry=entry)
    risk, total = count * np.exp(fit.params["all"]["beta"] * z), 0
    for age in np.unique(time[failed]):
        dying, d = failed & (time == age), count @ (failed & (time == age))
        totals = risk @ ((entry < age) & (age <= time)) - np.arange(d) / d * (risk @ dying)
        total += (count * np.log(risk / count)) @ dying - np.log(totals).sum()
    assert fit.loglik == approx(total, rel=1e-11)


@pytest.mark.parametrize("d", [2, 7, 1000, 3e9])
@pytest.mark.parametrize("y", [0, 1e-3, 5, 99.9, 100, 1e4, 1e13])
def test_efrons_sums_keep_their_digits_for_any_count_and_risk(d, y):
    with mpmath.workdps(80):
        n, x = mpmath.mpf(d), d + mpmath.mpf(y)
        logs = mpmath.loggamma(x + 1) - mpmath.loggamma(x - n + 1) - n * mpmath.log(x)
        first = x * (mpmath.psi(0, x + 1) - mpmath.psi(0, x - n + 1))
        second = x**2 * (mpmath.psi(1, x - n + 1) - mpmath.psi(1, x + 1))
        exact = [float(value) for value in (logs, first - n, second - 2 * first + n)]
    found = np.ravel(tie_sums(np.array([d], float), np.array([y / d])))
    assert found == approx(exact, rel=1e-11, abs=1e-12 * d)


def test_counts_in_the_billions_need_no_row_for_each_unit():
    rows = [1, 1, 2, 2, 3, 3], [1, 1, 1, 1, 1, 0]
    few, many = (
        rl.fit_cox(*rows, stress=[0, 1] * 3, count=scale * np.arange(1, 7))
        for scale in (10**4, 10**9)
    )
    assert many.params["all"]["beta"] == approx(few.params["all"]["beta"], rel=1e-3)
    assert many.stderr["all"]["beta"] == approx(few.stderr["all"]["beta"] / 10**2.5, rel=1e-3)
    assert many.proportionality_test().pvalue < 1e-9


@pytest.mark.parametrize("fit", FITS)
def test_an_error_names_the_columns_that_cannot_be_fitted(fit):
    loads = pd.read_csv(CASES / "collinear.csv").assign(noise=lambda t: np.sin(t.index))
    with pytest.raises(rl.ConvergenceError, match="because load_kg and load_lb move together"):
        fit(loads.hours, stress=loads[["load_kg", "noise", "load_lb"]])
    with pytest.raises(ValueError, match=r"^load_kg and twice move together"):
        fit(loads.hours, stress=loads[["noise", "load_kg"]].assign(twice=2 * loads.load_kg))
    for constant in (loads[["load_kg", "volts"]], loads.volts):
        with pytest.raises(ValueError, match=r"^volts has only one level"):
            fit(loads.hours, stress=constant)
    with pytest.raises(ValueError, match="drop the rows that lack load_lb"):
        fit(loads.hours, stress=loads[["noise", "load_lb"]].replace(216.71, np.nan))
    treated = loads[["noise"]].assign(treated=1 * (loads.index < 5))
    if fit is not rl.fit_pmrl:  # whose hazard can stop at 0, with a finite coefficient
        with pytest.raises(rl.ConvergenceError, match="all at one stress: treated = 0"):
            fit(loads.hours, loads.index >= 5, stress=treated)
    with pytest.raises(TypeError, match="as stress="):
        fit(loads.hours, None, loads.load_kg)


@pytest.mark.parametrize("fit", FITS)
def test_a_category_of_temperatures_answers_between_its_levels_by_one_slope(fit):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"celsius": np.repeat([80, 100, 120], 40), "lot": ["a", "b"] * 60})
    hours = rng.weibull(1, 120) * np.repeat([900, 200, 150], 40)
    by_level = pickle.loads(pickle.dumps(fit(hours, stress=table.astype("category"))))
    by_slope = fit(hours, stress=table)
    assert by_level.life([100, "a"]).qrl(0) < 0.9 * by_slope.life([100, "a"]).qrl(0)
    questions = [
        lambda f: f.life({"lot": "b", "celsius": 60}).sf(100),
        lambda f: f.quantile_interval([90, "a"], t=50).low,
        lambda f: f.cumulative_incidence(100, [60.5, "a"], "all"),
    ]
    if fit is not rl.fit_cox:
        questions.append(lambda f: f.life_ratio([100, "a"], [60, "a"]).ratio)
    for ask in questions:
        with pytest.warns(rl.ResidualLifeWarning, match="levels 80, 100, 120, and not") as heard:
            assert ask(by_level) == approx(ask(by_slope))
        assert [warning.filename for warning in heard] == [__file__]
