"""Fleets from known lives: the report's counts, findings and ranking against what was planted."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import residlife as rl
from reports import analysis_of, case, censored
from residlife_tool.prediction import stressed
from residlife_tool.report import answers, cautions
from residlife_tool.report.summary import summary
from residlife_tool.report.tables import remaining_life

pytestmark = pytest.mark.filterwarnings("ignore::residlife.ResidualLifeWarning")
SHAPE, PERIOD = 3, 300
#: How long each supplier's units last.
SUPPLIERS = {"A": 1, "B": 4, "C": 1}


def scale_at(celsius):
    return 1000 * np.exp(6 * (1000 / (celsius + 273.15) - 1000 / 343.15))


@st.composite
def fleets(draw):
    """One row a unit, with the truth about it; and the file, in which some units have two rows."""
    rng, size = np.random.default_rng(draw(st.integers(0, 999))), 180
    supplier = np.resize(list(SUPPLIERS)[: draw(st.integers(1, 3))], size)
    celsius = {
        "measured": (rng.uniform(50, 80, size) + 15 * (supplier == "B")).round(1),
        "shared levels": rng.choice([55, 70, 90], size),
        "own levels": rng.choice([55, 85], size) + 8 * (supplier == "B"),
        "none": np.full(size, 70),
    }[draw(st.sampled_from(["measured", "shared levels", "own levels", "none"]))]
    scale = scale_at(celsius) * pd.Series(supplier).map(SUPPLIERS).to_numpy()
    late, dead = (rng.random(size) < draw(st.sampled_from([0, share])) for share in (0.3, 0.15))
    entry = (late * rng.uniform(10, 300, size)).round()
    life = scale * ((entry / scale) ** SHAPE + rng.exponential(size=size)) ** (1 / SHAPE) + 0.01
    life = np.where(dead & ~late, 0, life)
    end = entry + rng.uniform(50, 4000, size)
    units = pd.DataFrame({"id": [f"U{k}" for k in range(size)], "supplier": supplier})
    units = units.assign(celsius=celsius, entry=entry, **censored(life.round(2), end.round(2)))
    file = units
    if draw(st.booleans()):  # after an hour's watch, some units were moved to another stress
        moved = units[(rng.random(size) < 0.2) & (units["hours"] > entry + 1)]
        before = moved.assign(hours=moved["entry"] + 1, failed=0, celsius=np.median(celsius))
        after = units.assign(entry=entry + units.index.isin(moved.index))
        file = pd.concat([before, after]).sort_index(kind="stable")
    file = file.drop(columns=[name for name in ("supplier", "celsius") if file[name].nunique() < 2])
    return units.assign(scale=scale).set_index("id"), file


@settings(derandomize=True, deadline=None, max_examples=30, database=None)
@given(fleets())
def test_the_counts_are_the_files_and_the_findings_are_the_planted_ones(fleet):
    units, file = fleet
    analysis = analysis_of(file, period=PERIOD)
    said = answers.answers(analysis)
    data = summary(analysis, said, cautions.about_file(analysis))
    running = units[units["failed"] == 0]
    counts = len(units), units["failed"].sum(), 0, len(running)
    assert (data["units"], data["failed"], data["removed"], data["running"]) == counts
    assert data["text"][0].startswith(f"units: {len(units)} units, of which {counts[1]} had failed")
    assert data["forecast"]["units"] == len(running)
    assert said["Do they wear out?"].short.startswith("Yes")

    if "supplier" in file:
        failures = units.groupby("supplier")["failed"].sum()
        assert analysis.groups.found.totals[0] == approx(failures.to_numpy())
        assert analysis.groups.found.totals[1].sum() == approx(failures.sum())
        assert said["Do the groups differ?"].short == "Yes"
        assert analysis.groups.labels[analysis.groups.worst_first[-1]] == "B"

    from_new = units[units["entry"] == 0]
    if len(analysis.studies) < 2 and (from_new["hours"] == 0).mean() > 0.11:
        assert data["b10_life"]["estimate"] == 0

    def cumulative_hazard(age):
        return (age / running["scale"]) ** SHAPE

    ages = running["hours"]
    truth = -np.expm1(cumulative_hazard(ages) - cumulative_hazard(ages + PERIOD))
    rows = pd.concat(remaining_life(o, PERIOD) for o in analysis.fleet.predicted.values())
    chance = rows.dropna(subset="probability").set_index("id")["probability"]
    assert truth[chance.nlargest(5).index].sum() > 0.7 * truth.nlargest(5).sum()
    assert data["forecast"]["low"] <= truth.sum() <= data["forecast"]["high"]


def first_screen(made):
    return " ".join(made.files["summary"]["text"])


def test_a_hot_unit_leads_the_list_with_about_the_regressions_chance(report):
    made = report(case("own_stress"), period=500)
    hot, cold = made.files["remaining_life"].itertuples()
    # R's Weibull regression gives it 93%, and 330 hours left. Ours allows for its errors.
    assert 0.8 < hot.probability < 0.93 < hot.probability_high and cold.probability < 0.001
    assert hot.remaining == approx(330, rel=0.1)
    assert made.text.index("HOT") < made.text.index("COLD")
    assert re.search(r"wear out\? Yes\..*500 hours: About 1 ", first_screen(made))


@pytest.mark.parametrize(
    ("name", "parameters", "said"),
    [
        ("unshared_stress", {}, r"differ\? Yes.*A lasts 4.62\* times as long as B \(3.88 to 5.51"),
        ("failure_count", {}, "C fails less often than the rest, with 8 failures where 15.6 were"),
        ("start_stop_units", {}, ": 4 units, of which 3 had failed and 1 had not failed yet"),
        ("dead_on_arrival", {}, r"half have failed: 2 months \(0 to .*10% have failed: 0 months"),
        ("group_entered_late", {}, "used: the data cannot say.*used, no unit was .* age 302"),
        ("spares_below_failures", {"period": 2000}, r"\(1 to 6\).*can fail too: \d+ \(1 to "),
        ("three_failures", {"period": 1000}, "plain Weibull.*expects 12 failures.*--wears-out"),
    ],
)
def test_first_screens_with_known_answers(report, name, parameters, said):
    made = report(case(name), **parameters)
    assert re.search(said, first_screen(made))
    assert not re.search(r"±|at least [\d.]+e-|its share|typical\.|says that 2 had", made.text)


def test_declared_wear_out_reaches_the_forecast_and_ends_the_second_opinion(report):
    units = case("three_failures")
    made = report(units, period=1000, wears_out=True)
    sample = rl.Empirical(units["hours"], units["status"] == "failed", count=units["count"])
    direct = rl.predict(sample, rng=1, wears_out=True).failures(4000, 1000, count=27)
    assert made.files["summary"]["forecast"]["expected"] == approx(direct.expected)
    assert made.files["summary"]["wears_out"] is True
    assert "as you declared" in made.text and "--wears-out" not in made.text


@pytest.mark.parametrize("others", [{}, {"voltage": [1, 2] * 150}, {"group": ["a", "b"] * 150}])
def test_wear_out_that_the_data_deny_is_cautioned_on_the_first_screen(others):
    life = np.random.default_rng(0).weibull(0.5, 300)
    analysis = analysis_of(censored(life, 2, **others), wears_out=True)
    assert "the data speak against it" in " ".join(cautions.about_file(analysis))


def test_the_confidence_level_reaches_the_forecast_and_the_life_left(report):
    columns = censored(np.random.default_rng(0).weibull(2, 400), 0.4)
    files = report(columns, confidence_level=0.5, period=0.3).files
    prediction = rl.predict(rl.Empirical(columns["hours"], columns["failed"]), rng=1)
    running = (columns["failed"] == 0).sum()
    direct = prediction.failures(0.4, 0.3, count=running, confidence_level=0.5)
    assert [files["summary"]["forecast"][end] for end in ("low", "high")] == [
        direct.low,
        direct.high,
    ]
    left, row = prediction.qrl_interval(0.4, confidence_level=0.5), files["remaining_life"].iloc[0]
    assert (row.remaining_low, row.remaining_high) == approx((left.low, left.high))


def test_the_confidence_level_reaches_the_outlooks_under_stress():
    wide, narrow = (
        remaining_life(
            analysis_of(case("own_stress"), confidence_level=level).fleet.outlooks[0], 500
        )
        for level in (0.95, 0.5)
    )
    for name in ("remaining", "probability", "life"):
        assert (wide[f"{name}_low"] < narrow[f"{name}_low"]).all()
        assert (wide[f"{name}_high"] > narrow[f"{name}_high"]).all()


@pytest.mark.parametrize("levels", [3, 30])
def test_with_no_stress_model_there_is_no_ranking(report, levels):
    """Every failure is at the highest stress, which leaves its effect open."""
    volts = np.append(np.resize(np.arange(1, levels), 40), np.full(20, levels))
    life = np.where(volts == levels, np.random.default_rng(0).weibull(2, 60), 9)
    text, files = report(censored(life, 1.2, voltage=volts))
    assert "are not ranked" in text and "most urgent" not in text
    chances = files["remaining_life"]["probability"]
    assert chances[:40].isna().all() and chances[40:].notna().all() == (levels == 3)


def test_a_power_law_taken_for_an_exponential_one_bends_to_fit_and_is_cautioned():
    rng, volts = np.random.default_rng(0), np.repeat([10, 14, 40], 300)
    scale = (volts / 10.0) ** -3
    analysis = analysis_of(censored(scale * rng.weibull(2, 900), 0.7 * scale, voltage=volts))
    speed = analysis.equivalent.acceleration.speed(analysis.table)
    assert speed / speed[0] == approx(1 / scale, rel=0.2)  # three standard errors
    assert "try another --stress-scale" in " ".join(cautions.about_file(analysis))


def test_levels_with_unlike_shapes_answer_for_themselves():
    rng, shape = np.random.default_rng(0), np.repeat([0.6, 4], 300)
    analysis = analysis_of(censored(rng.weibull(shape), 1, voltage=np.repeat([1, 2], 300)))
    chances = [outlook.failures(0.1).probability[0] for outlook in analysis.fleet.outlooks]
    assert chances == approx(-np.expm1(1 - 1.1 ** np.array([0.6, 4])), rel=0.25)
    assert "does not simply speed up ageing" in " ".join(cautions.about_file(analysis))
    assert answers.answers(analysis)["Do they wear out?"].short == "Yes, some do"


def test_rounding_does_not_pass_for_wear_out_once_the_speeds_have_pulled_its_ties_apart():
    rng = np.random.default_rng(0)
    volts = rng.uniform(0, 2, 1500)
    months = np.ceil(rng.exponential(12 * np.exp(-volts)))
    analysis = analysis_of({"months": months, "voltage": volts})
    assert answers.answers(analysis)["Do they wear out?"].short == "No clear sign"
    assert analysis.equivalent.acceleration.slopes == approx([-1], rel=0.1)


def test_like_groups_at_unlike_stresses_seldom_differ_and_few_lives_seldom_seem_to_wear_out():
    rng, differ, wear = np.random.default_rng(0), [], []
    for _ in range(150):
        volts = rng.uniform(0, 1, 24) + np.repeat([0, 0.9], 12)
        life = rng.exponential(np.exp(-volts))
        analysis = analysis_of({"time": life, "voltage": volts, "group": np.repeat(["a", "b"], 12)})
        differ.append(analysis.groups.differ)
        wear.append(analysis.equivalent.whole.ageing.trend == "decreasing")
    assert np.mean(differ) < 0.08 and np.mean(wear) < 0.05


@pytest.mark.parametrize("warranty", [None, 900])
def test_units_that_share_a_cell_get_nearly_their_own_answers(monkeypatch, warranty):
    rng = np.random.default_rng(0)
    celsius = rng.uniform(50, 90, 900)
    life = scale_at(celsius) * rng.weibull(SHAPE, 900)
    columns = censored(life, rng.uniform(1, 1200, 900), celsius=celsius)

    def outlook():
        (found,) = analysis_of(columns, warranty=warranty).fleet.outlooks
        assert len(found.rows) > 500
        return remaining_life(found, PERIOD), found.failures(PERIOD, replace=True)

    rows, spares = outlook()
    monkeypatch.setattr(stressed, "_MOST_KINDS", 900)
    exact, exact_spares = outlook()
    assert not rows.equals(exact)
    for name in ("remaining", "remaining_low", "remaining_high", "life_low", "life_high"):
        assert rows[name].to_numpy() == approx(exact[name].to_numpy(), rel=0.1)
    assert rows["probability"].to_numpy() == approx(
        exact["probability"].to_numpy(), rel=0.05, abs=0.002
    )
    assert (spares.low, spares.high) == approx((exact_spares.low, exact_spares.high), rel=0.03)


def test_spares_under_stress_are_poisson_at_each_units_own_rate():
    rng = np.random.default_rng(0)
    volts = rng.uniform(0, 2, 4000)
    analysis = analysis_of(censored(rng.exponential(np.exp(-volts)), 0.5, voltage=volts), shape=1)
    (outlook,) = analysis.fleet.outlooks
    spares = outlook.failures(2, replace=True)
    table = analysis.table
    (slope,) = analysis.equivalent.acceleration.slopes
    rate = table["event"].sum() / (table["time"] @ np.exp(-slope * volts))
    law = stats.poisson(2 * rate * np.exp(-slope * outlook.rows["stress"]).sum())
    assert slope == approx(-1, rel=0.1) and spares.median == approx(law.mean(), rel=0.01)
    assert spares.low < law.ppf(0.025) and law.ppf(0.975) < spares.high


def test_many_groups_are_tabled_worst_first_and_folded(report):
    scale = np.repeat(np.where(np.arange(20) == 17, 0.05, 1), 8)
    life = scale * np.random.default_rng(0).weibull(2, 160)
    text, _ = report({"time": life, "group": np.repeat([f"g{k:02}" for k in range(20)], 8)})
    assert len(re.findall(r"(?:ageing|against the rest|support)\n ?group g17 ", text)) == 3
    assert text.count("Show 8 more rows") == 3


@pytest.mark.parametrize(("step", "said"), [(0.01, r"Ages are those at voltage = \d"), (25, "at ")])
def test_weak_units_under_stress_call_for_a_burn_in_at_a_named_stress(step, said):
    rng, volts = np.random.default_rng(0), np.repeat([1, 2], 300)
    life = np.where(rng.random(600) < 0.2, rng.exponential(40, 600), 2000 * rng.weibull(3, 600))
    analysis = analysis_of({"hours": np.ceil(life / volts / step) * step, "voltage": volts})
    assert re.search(f"Yes.*{said}", answers.answers(analysis)["Does burn-in pay?"].line(""))


def test_failures_at_age_0_count_in_the_lives_at_the_use_stress_but_not_in_the_slope():
    rng, volts = np.random.default_rng(0), np.repeat([1, 2], 400)
    life = rng.weibull(2, 800) * np.exp(-volts) * (np.arange(800) % 5 > 0)
    (study,) = analysis_of({"time": life, "voltage": volts, "entry": 0}).studies
    median = stats.weibull_min(2, scale=np.exp(-1)).ppf((0.5 - 0.2) / 0.8)
    assert study.in_use(0.5).low < median < study.in_use(0.5).high < 1.2 * median
    assert study.in_use(0.1)[:3] == (0, 0, 0)


def test_a_level_whose_curve_ends_at_once_does_not_stop_the_report(report):
    columns = {
        "time": [1, 5, 6, 2, 7, 9],
        "entry": [0, 3, 3, 0, 4, 4],
        "voltage": [1] * 3 + [2] * 3,
    }
    assert "Methods" in report(columns).text


def test_the_confidence_level_reaches_every_interval_in_the_table_by_age(report):
    columns = censored(np.random.default_rng(0).weibull(2, 400), 1)
    wide, narrow = (
        report(columns, confidence_level=level, ages=[0.2, 0.9]).files["residual_life"]
        for level in (0.95, 0.5)
    )
    for name in ("survival", "mrl", "qrl", "mrl_extrapolated", "qrl_extrapolated"):
        wide_span, narrow_span = (t[f"{name}_high"] - t[f"{name}_low"] for t in (wide, narrow))
        assert (narrow_span / wide_span.replace(np.inf, np.nan)).max() < 0.6, name


def two_hidden_modes(celsius, rng):
    """Random failures of 0.2 eV, and wear-out of 1 eV, which rules only the hot levels."""
    z = 11605 / (celsius + 273.15) - 11605 / 383.15
    wear = 2000 * np.exp(z) * rng.weibull(4, z.size)
    return np.minimum(6000 * np.exp(0.2 * z) * rng.exponential(size=z.size), wear)


def test_a_cold_level_is_not_given_the_wear_out_of_the_hot_ones():
    celsius = np.repeat([60, 85, 110, 135], 80)
    life = two_hidden_modes(celsius, np.random.default_rng(0))
    analysis = analysis_of(censored(life, 2500, celsius=celsius))
    cold = analysis.fleet.outlooks[0].failures(500)
    assert cold.probability_low[0] < -np.expm1(-500 / 14_900) < cold.probability_high[0]
    assert cold.probability[0] < 0.06
    assert answers.answers(analysis)["Do they wear out?"].short == "Yes, some do"


def test_a_shape_that_changes_with_a_measured_stress_is_cautioned():
    rng = np.random.default_rng(0)
    celsius = rng.uniform(60, 135, 400)
    analysis = analysis_of(censored(two_hidden_modes(celsius, rng), 2500, celsius=celsius))
    assert "does not simply speed up ageing" in " ".join(cautions.about_file(analysis))


def test_groups_of_unlike_shapes_get_a_law_each_and_no_single_ratio():
    rng = np.random.default_rng(0)
    celsius, shape = rng.uniform(50, 110, 300), np.repeat([0.6, 5], 150)
    scale, supplier = 6 * scale_at(celsius), np.repeat(["A", "B"], 150)
    analysis = analysis_of(
        censored(scale * rng.weibull(shape), 2500, celsius=celsius, supplier=supplier)
    )
    assert analysis.equivalent.acceleration.own["B"].slopes == approx([6], rel=0.15)
    assert "times as long" not in answers.answers(analysis)["Do the groups differ?"].line("")
    steep = analysis.fleet.outlooks[1]
    truth = -np.expm1((2500**5 - 3000**5) / scale[steep.rows.index] ** 5)
    assert steep.failures(500).probability == approx(truth, abs=0.25) and truth.max() > 0.7


def test_groups_that_the_stress_all_but_tells_apart_are_not_said_to_be_alike():
    rng, second = np.random.default_rng(0), np.arange(80) >= 40
    celsius = 60 + 30 * second + rng.normal(0, 0.4, 80)
    life = scale_at(celsius) * np.where(second, 3, 1) * rng.weibull(2, 80)
    analysis = analysis_of({"hours": life, "celsius": celsius, "lot": np.where(second, "B", "A")})
    assert answers.answers(analysis)["Do the groups differ?"].short == "The data cannot say"
