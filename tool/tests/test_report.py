"""What the report says and saves, on ordinary and awkward files."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import residlife as rl
from reports import case, censored
from residlife.compendium import book
from residlife.compendium.errors import RunError
from residlife_tool.report import binning, wording


def test_the_table_holds_the_librarys_numbers(report):
    text, tables = report({"time": [1, 2, 4, 8, 16]}, ages=[2, 20])
    row = tables["residual_life"].iloc[0]
    assert row[["at_risk", "survival", "mrl", "qrl"]].tolist() == approx([3, 0.6, 22 / 3, 6])
    assert row["mrl_high"] == approx(rl.mrl_interval([1, 2, 4, 8, 16], 2).high)
    assert "5 units, all failed" in text
    assert not re.search("running unit|Failure modes|stress|groups", text)


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        (lambda r: r.weibull(2.5, 300), ["wear out? Yes.", "burn-in pay? No."]),
        (lambda r: r.weibull(0.5, 300), ["wear out? Not so far", "burn-in pay? Hardly"]),
        (lambda r: r.exponential(1, 300), ["wear out? No clear sign", "No sign that it would"]),
        (
            lambda r: np.append(r.exponential(0.01, 90), r.weibull(3, 210)),
            ["bathtub (p", "Yes, to age 0.0", "do not plan by a single Weibull"],
        ),
    ],
)
def test_findings_follow_the_shape_of_the_hazard(report, draw, expected):
    text, _ = report({"time": draw(np.random.default_rng(0))})
    assert [phrase for phrase in expected if phrase not in text] == []


def test_where_the_data_cannot_say_a_model_does_and_is_marked(report):
    text, tables = report({"time": [2, 3, 5, 8], "status": [1, 1, 1, 0], "count": [1, 1, 1, 200]})
    assert "The data end at age 8" in text and wording.STAR in text
    (row,) = tables["remaining_life"].itertuples()
    assert (row.count, row.basis) == (200, "extrapolation (model average)")
    with pytest.warns(rl.ResidualLifeWarning, match="only 3 failures"):
        direct = rl.predict(rl.Empirical([2, 3, 5, 8], [1, 1, 1, 0], count=[1, 1, 1, 200]), rng=1)
    limits = direct.qrl_interval(8)
    assert (row.remaining, row.remaining_low, row.remaining_high) == approx(
        (direct.qrl(8), limits.low, limits.high)
    )
    assert "With only 3 failures" in text
    assert tables["residual_life"]["qrl_extrapolated_low"][0] == approx(direct.qrl_interval(0).low)
    assert tables["residual_life"]["qrl"].isna().all()


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"time": [5]}, "too few failures"),
        ({"time": [0, 0]}, "Every time is 0"),
        ({"time": [7] * 9}, "hold no shape"),
        ({"time": [1, 2, 3], "status": ["running"] * 3}, "as --shape"),
        ({"time": [0, 0, 2, 4, 6, 7, 9]}, "No Weibull can be fitted"),
        ({"time": [500, 500], "status": [1, 0], "count": [6, 14]}, "hold no shape"),
        ({"from": [0, 5], "to": [5, None], "failures": [9, 9]}, "too few inspections"),
        ({"time": [2, 6, 7, 8, 9, 11], "entry": [0, 3, 3, 4, 4, 5]}, "before others entered"),
        (
            {"time": [12, 16, 17, 18, 19, 21], "entry": [10] * 6},
            "No unit was watched before age 10",
        ),
        ({"time": range(1, 241), "group": [f"g{k // 2}" for k in range(240)]}, "analysed together"),
        (
            {"time": range(1, 9), "mode": ["a", "b", "a", "Suspended"] * 2},
            "Share failed by each mode",
        ),
        (
            {"time": [1, 2, 3, 9, 9], "status": list("FFFSS"), "voltage": [2, 2, 2, 1, 1]},
            "No complete Weibull model",
        ),
        ({"time": [1, 2, 3], "voltage": [2, 2, 2]}, "one level"),
    ],
)
def test_small_and_degenerate_files(report, columns, expected):
    assert expected in report(columns)[0]


def test_the_summary_holds_the_librarys_numbers(report):
    rng = np.random.default_rng(1)
    columns = censored(100 * rng.weibull(2, 200), rng.uniform(20, 250, 200).round(-1))
    text, files = report(columns, period=15)
    sample, summary = rl.Empirical(columns["hours"], columns["failed"]), files["summary"]
    for name, alpha in (("median_life", 0.5), ("b10_life", 0.1)):
        limits = rl.qrl_interval(sample, 0, alpha)
        expected = {"estimate": sample.qrl(0, alpha), "low": limits.low, "high": limits.high}
        assert summary[name] == approx(expected | {"basis": "data"})
    ages = columns["hours"][columns["failed"] == 0]
    prediction = rl.predict(sample, rng=1)
    direct, spares = (prediction.failures(ages, 15, replace=way) for way in (False, True))
    expected = {"expected": direct.expected, "low": direct.low, "high": direct.high}
    assert summary["forecast"] == approx(expected | {"median": direct.median, "units": ages.size})
    assert files["remaining_life"]["probability"].tolist() == approx(direct.probability)
    assert (summary["failure_rate"]["trend"], summary["burn_in"]) == ("rising", None)
    assert f"next 15 hours: About {direct.median} ({direct.low} to {direct.high})" in text
    assert f"can fail too: {spares.median} ({spares.low} to {spares.high})" in text
    own = prediction.life_interval(ages)
    assert files["remaining_life"]["life_low"].tolist() == approx(own.low)
    assert files["remaining_life"]["life_high"].tolist() == approx(own.high)

    rows = re.findall(r"(\d+) (\d+) ([\d.]+)% \(", text.partition("Show ")[0])
    oldest, units = np.unique(ages, return_counts=True)
    assert [(int(n), int(age)) for n, age, _ in rows] == list(
        zip(units[::-1], oldest[::-1], strict=True)
    )[: len(rows)]
    assert len(rows) == 12


@pytest.mark.parametrize(
    ("times", "period"), [([3000, 12_345], 1000), ([0.2, 0.31], 0.02), ([1, 3], 1), ([9, 470], 50)]
)
def test_the_usual_period_is_round(report, times, period):
    assert report({"time": times, "status": ["running"] * 2}).files["summary"]["period"] == period


def test_a_warranty_chart_points_to_the_flag_which_counts_only_claims(report):
    """Nine monthly lots of 1,000, of which 10 come back in each of the first six months."""
    returns = {str(month): [10] * (10 - month) + [None] * (month - 1) for month in range(1, 7)}
    chart = {"month": [f"2025-0{k}" for k in range(1, 10)], "shipped": 1000, **returns}
    text, files = report(chart, period=2)
    assert "as --warranty" in text and files["summary"]["warranty"] is None
    assert files["summary"]["forecast"]["median"] == approx(9 * 20, rel=0.1)
    _, files = report(chart, period=2, warranty=6)
    summary, units = files["summary"], files["remaining_life"]
    assert not any("--warranty" in caution for caution in summary["cautions"])
    assert any(line.startswith("Claims in the next 2") for line in summary["text"])
    assert summary["forecast"]["median"] == approx(4 * 20 + 10, rel=0.1)
    assert units["probability"] @ units["count"] == approx(summary["forecast"]["expected"])


def test_a_forecast_at_rates_never_seen_is_cautioned_where_it_appears(report):
    columns = {"time": [*np.linspace(0.1, 1, 300) ** (1 / 4), 1], "status": [1] * 300 + [0]}
    columns["count"] = [1] * 300 + [300_000]
    text, files = report(columns, period=1)
    assert "any rate seen" in text and "any rate seen" not in str(files["summary"])
    assert "any rate seen" in str(report(columns, period=5).files["summary"]["cautions"])


def test_a_mean_that_may_be_infinite_is_only_a_lower_limit(report):
    shares = (np.arange(500) + 0.5) / 500
    text, files = report({"time": (shares / (1 - shares)) ** (1 / 0.9)}, ages=[0])
    assert files["residual_life"]["mrl_high"][0] == np.inf
    assert re.search(r"at least [\d.]+\*", text.partition("Life left by age")[2])


def test_units_that_the_file_says_were_removed_are_not_forecast(report):
    status = ["failed"] * 6 + ["withdrawn", "running"]
    columns = {"time": [2, 3, 4, 5, 6, 7, 8, 8], "status": status, "count": [1] * 6 + [40, 3]}
    text, files = report(columns, period=1e6)
    assert "except for the 40 that the file says were removed" in text
    assert [files["summary"]["forecast"][key] for key in ("units", "high")] == [3, 3]
    assert files["remaining_life"]["probability"].isna().tolist() == [True, False]


def test_with_no_failure_a_shape_gives_only_bounds(report):
    columns = {"hours": [1000, 1500, 2500], "status": ["running"] * 3, "count": [12, 6, 2]}
    text, files = report(columns, shape=2, confidence_level=0.9)
    life = files["summary"]["median_life"]
    assert (life["estimate"], life["high"]) == (None, None)
    assert life["low"] == approx(3562 * np.log(2) ** 0.5, rel=1e-3)
    assert re.search("At least 2,970 hours.*At most", text, re.S)


def test_groups_are_compared_and_their_forecasts_add(report):
    rng = np.random.default_rng(2)
    life = rng.weibull(2, 240) * np.repeat([100, 200, 1e9], 80)
    columns = censored(life, 250, group=np.repeat(["a", "b", "c"], 80))
    text, files = report(columns)
    a, b = (
        rl.Empirical(columns["hours"][rows], columns["failed"][rows])
        for rows in (slice(80), slice(80, 160))
    )
    assert f"group a over group b {a.qrl(0) / b.qrl(0):.3g} (" in text
    assert "groups differ? Yes" in text and "leaves out 80 in group c" in text
    summary = files["summary"]
    each = [group["forecast"] for group in summary["groups"] if group["forecast"]]
    assert summary["forecast"]["expected"] == approx(sum(part["expected"] for part in each))
    assert summary["forecast"]["units"] == summary["running"] - 80


def test_many_sparse_groups_are_forecast_as_one_fleet(report):
    life = np.random.default_rng(0).exponential(1000, 240)
    columns = censored(life, 50, group=[f"g{k}" for k in range(12)] * 20)
    forecast = report(columns, period=20).files["summary"]["forecast"]
    sample = rl.Empirical(columns["hours"], columns["failed"])
    direct = rl.predict(sample, rng=1).failures(50, 20, count=(life > 50).sum())
    assert (forecast["expected"], forecast["high"]) == approx((direct.expected, direct.high))


def test_a_mixture_of_many_stresses_does_not_pass_for_units_that_improve(report):
    rng = np.random.default_rng(0)
    volts = rng.uniform(0, 5, 200)
    text, files = report({"time": rng.weibull(3, 200) * np.exp(-volts), "voltage": volts})
    assert re.search(r"wear out\? Yes\..*burn-in pay\? No\.", " ".join(files["summary"]["text"]))
    assert files["summary"]["failure_rate"]["trend"] == "rising"
    assert re.search(r"has shape (2\.[6-9]\d*|3|3\.[0-3]\d*) \(2\.\d+ to 3\.\d+\)", text)


def test_unlike_groups_do_not_pass_for_units_that_improve(report):
    life = np.random.default_rng(0).exponential(np.repeat([1, 10], 150))
    text, files = report({"time": life, "group": np.repeat(["a", "b"], 150)})
    first_screen = "\n".join(files["summary"]["text"])
    assert "wear out? No clear sign" in first_screen and "Together they show a falling" in text
    assert "burn-in pay? No sign that it would. All groups mixed" in first_screen


def test_groups_are_compared_at_equal_stress(report):
    """Supplier b was tested harder, and is no worse."""
    volts, rng = np.repeat([1, 2, 2, 3], 40), np.random.default_rng(0)
    life = rng.weibull(2, 160) * np.exp(-volts)
    text, files = report({"time": life, "voltage": volts, "group": np.repeat(["a", "b"], 80)})
    assert "groups differ? No clear sign" in text and "At equal stress" in text
    assert [study["group"] for study in files["summary"]["at_use_stress"]] == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "said", "not_said"),
    [
        (
            "crossing",
            "Yes. .*cross: that of supplier A is higher early on, and that of supplier B",
            "No clear sign",
        ),
        ("small_lot", r"differ\? No clear sign.*p = 0.1", "Yes"),
        (
            "inspected_groups",
            r"differ\? Yes.*leaves out 40 in supplier B",
            "groups together\\. Spares",
        ),
        ("inspected_late", r"best guess 2[0-4].*curve is degenerate", "poorly"),
    ],
)
def test_first_screens(report, name, said, not_said):
    text = " ".join(report(case(name)).files["summary"]["text"])
    assert re.search(said, text) and not re.search(not_said, text)


def test_a_degenerate_curve_is_neither_drawn_nor_tabled(report):
    files = report(case("inspected_late")).files
    assert files["residual_life"]["survival"].isna().all()
    assert not any(
        "Turnbull" in set(files[name]["series"]) for name in ("prediction", "residual_life_1")
    )


def test_under_stress_the_groups_lives_and_their_ratio_share_a_model(report):
    text, files = report(case("three_suppliers"), use_stress=55)
    a, b, c = (study["median_life"] for study in files["summary"]["at_use_stress"])
    assert a["basis"] == b["basis"] == "lognormal stress" and c["estimate"] is None
    assert "By group (lognormal model" in text
    assert f"A over B {a['estimate'] / b['estimate']:.3g}* (" in text


def test_a_level_with_no_failure_gets_its_chance_from_the_stress_model(report):
    rng, volts = np.random.default_rng(0), np.repeat([1, 3, 4, 5], 100)
    columns = censored(rng.weibull(2, 400) * np.exp(5 - volts), 1, voltage=volts)
    assert not columns["failed"][:100].any()
    text, files = report(columns, period=10)
    units = files["remaining_life"].query("group == 'voltage = 1'")
    truth = -np.expm1((1 - 11**2) / np.exp(4) ** 2)
    low, chance, high = units.iloc[0][["probability_low", "probability", "probability_high"]]
    assert 0 < low < min(truth, chance) <= max(truth, chance) < high < 10 * truth
    assert files["summary"]["groups"][0]["forecast"]["expected"] == approx(100 * chance)
    assert "leaves out" not in text


def test_groups_that_share_no_stress_are_compared_at_equivalent_ages(report):
    rng, volts = np.random.default_rng(0), np.repeat([1, 3, 2, 4], 40)
    life = rng.weibull(2, 160) * np.exp(-volts) * np.repeat([1, 8], 80)
    text, _ = report(
        {"time": life, "voltage": volts, "group": np.repeat(["a", "b"], 80)}, use_stress=2
    )
    found = re.search(r"differ\? Yes.* b lasts \S+ times as long as a \((\S+) to (\S+)\)", text)
    assert 6 < float(found[1]) < 8 < float(found[2]) < 11


def test_wear_out_in_one_mode_is_found_and_only_the_largest_modes_are_drawn(report):
    rng = np.random.default_rng(0)
    latent = np.array([rng.weibull(0.7, 300), rng.weibull(3, 300) * 1.8])
    mode = np.where(latent.argmin(0), "wear", rng.choice([f"flaw {k}" for k in range(9)], 300))
    columns = censored(latent.min(0), 1, mode=np.where(latent.min(0) > 1, "", mode))
    text, files = report(columns)
    assert "Failures by wear grow more frequent" in text
    drawn = files["modes"].groupby("series")["y"].max()
    limits = rl.incidence_interval(
        rl.Empirical(*list(columns.values())[:2], mode=columns["mode"]), 1, "wear"
    )
    assert f"({wording.percent(limits.low)} to {wording.percent(limits.high)})" in text
    assert drawn["wear, limits"] == approx(limits.high)
    drawn = drawn[~drawn.index.str.endswith(", limits")]
    assert len(drawn) == 7 and drawn.sum() == approx(columns["failed"].mean())
    assert drawn["wear"] == approx(np.mean(columns["mode"] == "wear"))


def test_a_misfit_is_told_when_only_one_unit_in_a_hundred_has_failed(report):
    times = np.random.default_rng(0).normal(np.repeat([100, 400, 800], 300), 10)
    columns = {"time": [*times, 1000], "status": [1] * 900 + [0], "count": [1] * 900 + [89_100]}
    text, files = report(columns)
    assert "fits these data poorly" in " ".join(files["summary"]["cautions"])
    assert "clearly off the points" in text


def test_a_mean_cut_off_by_the_end_of_the_data_is_not_drawn_as_wear_out(report):
    life = np.random.default_rng(0).exponential(1, 3000)
    text, files = report(censored(life, 1))
    means = files["residual_life_1"].query("panel == 3 and series == 'model average'")["y"]
    assert means.tolist() == approx([1] * len(means), abs=0.25) and len(means) > 10
    assert files["residual_life"]["mrl"].min() < 0.3 and "up to age" not in text


def test_the_weibull_plot_draws_the_librarys_fit_and_band(report):
    files = report({"time": [160, 178, 191, 200], "status": [1, 1, 1, 0], "count": [1, 1, 1, 5]})[1]
    fit = rl.fit_distribution(
        rl.Empirical([160, 178, 191] + [200] * 5, [1] * 3 + [0] * 5), "weibull"
    )
    points, line, band = (
        files["weibull_plot"].query(f"series == 'All units{part}'")
        for part in ("", ", Weibull", ", Weibull, limits")
    )
    assert points["y"].tolist() == approx(np.array([0.5, 1.5, 2.5]) / 8)
    assert line["y"].tolist() == approx(1 - fit.life.sf(line["x"].to_numpy()), rel=1e-5)
    assert band["x"].min() == approx(fit.quantile_interval(line["y"].min()).low, rel=1e-5)


def test_a_rare_mode_does_not_cost_the_life_at_use_stress(report):
    text, files = report(ARRHENIUS | {"mode": ["wear"] * 8 + ["crack"]})
    assert "all are taken as one" in text and files["summary"]["median_life"]["low"] > 0


@pytest.mark.parametrize(
    ("share", "words"), [(0.9996, ">99%"), (1, "100%"), (3e-5, "<0.01%"), (0.1234, "12%")]
)
def test_no_chance_is_rounded_to_a_certainty(share, words):
    assert wording.percent(share) == words


INSPECTED = {
    "from": [0, 50, 100, 150, 200],
    "to": [50, 100, 150, 200, None],
    "failures": [60, 66, 42, 20, 12],
}


def test_inspections_are_never_taken_at_their_midpoints(report):
    text, tables = report(INSPECTED, ages=[0, 50])
    rows = tables["residual_life"]
    assert rows["survival"].tolist() == approx([1, 0.7]) and rows["at_risk"].tolist() == [200, 140]
    assert (
        rows["qrl_low"][0] < 72 < 100.0517 * np.log(2) ** (1 / 1.491163) < 85 < rows["qrl_high"][0]
    )
    assert "wear out? Yes" in text and "shape 1.491" in text


def test_a_curve_that_drops_to_zero_on_one_unit_does_not_hide_an_extrapolation(report):
    columns = {"years": [5, 10, 15, 9, 14, 16], "event": ["Right"] * 3 + ["Left"] * 3}
    text, tables = report(columns | {"count": [900, 400, 9, 1, 1, 1]})
    assert tables["summary"]["median_life"]["basis"] == "extrapolation (model average)"
    assert "The data end at age 16" in text
    assert set(tables["remaining_life"]["basis"]) == {"extrapolation (model average)"}
    assert tables["residual_life"][["qrl", "mrl"]].isna().all(axis=None)


def test_inspections_under_stress(report):
    columns = {name: values * 2 for name, values in INSPECTED.items()}
    columns["failures"][5:] = [20, 40, 50, 40, 50]
    text, tables = report(columns | {"voltage": [2] * 5 + [1] * 5})
    sample = rl.Inspected(
        columns["from"], [50, 100, 150, 200, np.inf] * 2, count=columns["failures"]
    )
    direct = rl.fit_lognormal_aft(sample, None, None, [2] * 5 + [1] * 5).params["all"]
    fits = tables["stress_fits"].query("model == 'lognormal'")
    assert fits["estimate"].tolist() == approx(list(direct.values()))
    assert "proportionality" in tables  # as released
    assert "No complete Cox model. It needs exact times" in text


ARRHENIUS = {
    "hours": [900, 1500, 2100, 200, 350, 520, 40, 75, 110],
    "kelvin": np.repeat([350, 380, 410], 3),
}


def test_life_at_a_use_stress_and_pmrls_refusal(report):
    text, tables = report(ARRHENIUS, use_stress=300)
    weibull = tables["stress_fits"].query("model == 'Weibull'")["estimate"].tolist()
    assert weibull[1:] == approx([7.066824, 2.994802])
    life = tables["stress_life"]
    assert set(life["model"]) == {"Weibull", "lognormal"}
    assert life["life"][0] == approx(
        np.exp(weibull[0] + weibull[1] / 0.3) * np.log(2) ** (1 / weibull[2])
    )
    assert "hazard would be negative" in text
    assert "extrapolated to a stress" in text
    assert not re.search("modes competing|Failure modes", text)
    assert "cumulative_incidence" in tables  # as released

    leaders = life.query("alpha == 0.5")
    typical = tables["summary"]["median_life"]
    assert (typical["low"], typical["high"]) == approx(
        (leaders["low"].min(), leaders["high"].max())
    )
    line = tables["life_stress"].query("series == 'median life'")
    assert line[["x", "y"]].iloc[0].tolist() == approx([300, typical["estimate"]])


def test_a_temperature_unit_implies_arrhenius(report):
    text, _ = report(
        {"hours": ARRHENIUS["hours"], "temp": ARRHENIUS["kelvin"]}, temperature_unit="celsius"
    )
    assert "It follows Arrhenius's law" in text


def test_several_stresses_modes_and_scales(report):
    rng = np.random.default_rng(0)
    volts, load = rng.choice([10, 20], 400), rng.choice([1, 2], 400)
    latent = 1e4 / volts**2 * np.exp(-load / 2) * rng.weibull(1.2, (2, 400))
    columns = {
        "hours": latent.min(0),
        "mode": np.array(["x", "y"])[latent.argmin(0)],
        "voltage": volts,
        "load": load,
    }
    text, tables = report(columns, use_stress=[8, 1], stress_scale=["log", "linear"])
    direct = rl.fit_weibull_aft(columns["hours"], None, columns["mode"], np.c_[np.log(volts), load])
    slopes = tables["stress_fits"].query(
        "model == 'Weibull' and parameter == 'slope on log(voltage)'"
    )["estimate"]
    assert slopes.tolist() == approx([direct.params[mode]["slope"][0] for mode in "xy"])
    assert "on the hazard for y" in text
    assert "its cumulative incidence" in text


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"alpha": [50]}, "--alpha must be between 0 and 1"),
        ({"ages": [-1]}, "--ages must be 0 or more"),
        ({"period": 0}, "--period must be a time above 0"),
        ({"warranty": -1}, "--warranty must be an age above 0"),
        ({"shape": "two"}, "--shape must be a number above 0"),
        ({"wears_out": "yes"}, "--wears-out must be True or False"),
        ({"wears_out": True, "shape": 0.5}, "--wears-out contradicts a --shape below 1"),
        ({"use_stress": [1, 2]}, "one value for each stress"),
        ({"use_stress": -5}, "above absolute zero"),
    ],
)
def test_bad_choices_name_the_flag(report, parameters, message):
    with pytest.raises(RunError, match=message):
        report(ARRHENIUS, **parameters)


def test_binning_a_large_file_barely_moves_a_fit():
    rng = np.random.default_rng(0)
    time = rng.weibull(1.5, 60_000)
    table = pd.DataFrame(
        {
            "time": time,
            "event": rng.random(60_000) < 0.7,
            "count": 1,
            "entry": time * rng.random(60_000) * (rng.random(60_000) < 0.1),
        }
    )
    merged = binning.binned(table)
    assert len(merged) < 15_000
    exact, coarse = (
        rl.fit_distribution(book.sample_of(t), "weibull").params for t in (table, merged)
    )
    assert coarse == approx(exact, rel=1e-4)


def test_the_falling_estimate_of_counted_lives_is_not_a_step_too_low(report):
    cycles = np.random.default_rng(0).integers(1, 8, 5000)
    drawn = report({"cycles": cycles}).files["residual_life_1"].query("panel == 4")
    falling = drawn[drawn["series"].str.contains("constrained|monotone|fall")]
    # A life of 1 to 7 cycles has a median of 4 when new, and of 2 at age 4.
    assert np.interp([0.9, 4.5], falling["x"], falling["y"]).tolist() == [4, 2]
