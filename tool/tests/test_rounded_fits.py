"""The Weibull shapes that the report quotes allow for rounded times."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import residlife as rl
from helpers import defaults
from residlife.compendium.paths import ROOT
from residlife.inference.rounding import UP
from residlife_tool.diagnosis.rounded_fits import failure_bounds
from residlife_tool.report import trends
from residlife_tool.report.analysis import Analysis
from residlife_tool.report.settings import Settings

MONTHS = pd.read_csv(ROOT / "tests" / "cases" / "whole_months.csv")


def analysis_of(columns):
    table = rl.read_lifetimes(pd.DataFrame(columns), strict=True)
    return Analysis(ROOT / "units", table, Settings.read(defaults("your_data"), None))


def shape_of(quoted):
    estimate, interval = quoted.parts("shape", 0.95)
    return float(estimate), *map(float, interval.split(" to "))


def test_whole_months_at_a_constant_rate_have_a_shape_of_one():
    analysis = analysis_of(MONTHS)
    quoted = analysis.whole.quoted_weibull
    intervals = stats.CensoredData.interval_censored(MONTHS["months"] - 1, MONTHS["months"])
    theirs = stats.weibull_min.fit(intervals, floc=0)[0]
    assert shape_of(quoted) == approx((theirs, 0.91, 1.10), abs=0.006)
    assert theirs == approx(1, abs=0.005)
    assert "rounded up. Taken as exact, they would give a shape of 1.18" in quoted.about_ties()
    (said,) = trends.ageing(analysis).details
    assert "no clear trend" in said and "does find one" not in said


def test_without_ties_the_interval_is_walds():
    lives = np.random.default_rng(0).weibull(2, 80)
    quoted = analysis_of({"hours": lives}).whole.quoted_weibull
    fit = rl.fit_distribution(lives, "weibull")
    shape, error = fit.params["shape"], fit.stderr["shape"]
    assert shape_of(quoted) == approx(
        shape * np.exp(np.array([0, -1.96, 1.96]) * error / shape), abs=0.006
    )
    assert quoted.about_ties() == ""


def test_fine_rounding_leaves_the_estimate_as_other_programs_give_it():
    lives = np.round(300 * np.random.default_rng(0).weibull(2, 200))
    quoted = analysis_of({"days": lives}).whole.quoted_weibull
    assert quoted.tied
    assert quoted.fit.params["shape"] == approx(stats.weibull_min.fit(lives, floc=0)[0], rel=1e-4)


@pytest.mark.parametrize("rounding", [np.ceil, np.round, np.floor])
def test_the_interval_holds_a_steep_shape_however_the_times_were_rounded(rounding):
    lives = stats.weibull_min(6, scale=12).ppf((np.arange(5000) + 0.5) / 5000)
    _, low, high = shape_of(analysis_of({"months": rounding(lives)}).whole.quoted_weibull)
    assert 5.2 < low < 6 < high < 6.8


@pytest.mark.parametrize("rounded_too", [False, True])
def test_censoring_and_late_entry_bring_no_false_shape(rounded_too):
    rng = np.random.default_rng(0)
    entry = rng.integers(0, 4, 20_000) * (rng.random(20_000) < 0.3)
    life = entry + rng.exponential(8, entry.size)
    end = entry + rng.uniform(0, 20, entry.size) if rounded_too else 12
    columns = {"months": np.ceil(np.minimum(life, end)), "failed": (life <= end) * 1}
    _, low, high = shape_of(analysis_of(columns | {"entry": entry}).whole.quoted_weibull)
    assert 0.95 < low <= 1 <= high < 1.05


@pytest.mark.parametrize("with_modes", [False, True])
def test_a_stress_models_shape_allows_for_rounding(with_modes):
    rng = np.random.default_rng(0)
    volts = rng.uniform(0, 1, 3000)
    columns = {"months": np.ceil(rng.exponential(10 * np.exp(-volts))), "voltage": volts}
    if with_modes:
        columns["mode"] = rng.choice(["seal", "shaft"], volts.size)
    (study,) = analysis_of(columns).studies
    assert len(study.weibull_shapes) == 1 + with_modes
    for mode, quoted in study.weibull_shapes.items():
        _, low, high = shape_of(quoted)
        assert low < 1 < high < study.fits["Weibull"].params[mode]["shape"]


def test_a_chance_tie_among_sparse_weeks_stands_for_one_week():
    sample = rl.Empirical([3, 4, 12, 16, 18, 40, 44, 70], count=[3, 2, 1, 2, 1, 2, 1, 1])
    low, high = failure_bounds(sample, UP)
    assert (high - low).tolist() == [1] * 8
