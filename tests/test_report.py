"""The report: once through the command, and on awkward files through its sections."""

import re
from html import unescape

import matplotlib
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import residlife as rl
from helpers import RESIDLIFE, cells, defaults, run, snapshot, succeed
from residlife.cli import main
from residlife.compendium import book
from residlife.compendium.errors import RunError
from residlife.report import binning, page
from residlife.report.sections import Report

LABELS = ["<script>alert(1)</script>", "=1+1", r"$\frac{$", "_hidden", "泵"]


def test_the_command_writes_a_whole_offline_report_and_labels_stay_text(tmp_path):
    rng, name = np.random.default_rng(0), "a'b\"{c}.csv"
    pd.DataFrame(
        {"hours": rng.weibull(2, 60), "status": rng.random(60) < 0.7, "group": LABELS * 12}
    ).to_csv(tmp_path / name, index=False)
    succeed(
        RESIDLIFE, "report", name, "--ages", "0,0.2", "0.4", "--alpha", "0.5", "0.1", cwd=tmp_path
    )
    out = tmp_path / "a'b\"{c}_report"
    html = (out / "report.html").read_text(encoding="utf-8")
    assert not re.search(
        r"<script|<link|https?:|src=\"(?!data:)|Report\(", re.sub(r'base64,[^"]*', "", html)
    )
    assert all(label in unescape(re.sub("<[^>]+>", "", html)) for label in LABELS)
    assert html.index("How the file was read") < html.index("Findings")
    assert "stderr" not in str(
        [
            output.get("name")
            for cell in cells(out / "your_data.ipynb")
            for output in cell.get("outputs", ())
        ]
    )
    table = pd.read_csv(out / "residual_life.csv")
    assert set(table["group"]) == {"All units", "'=1+1", *LABELS} - {"=1+1"}
    assert (set(table["age"]), set(table["alpha"])) == ({0, 0.2, 0.4}, {0.5, 0.1})
    assert "'=1+1" in (out / "figures" / "comparison.csv").read_text(encoding="utf-8")

    (tmp_path / "bad.csv").write_text("time\n-2\n3\n5\n")
    before = snapshot(tmp_path)
    failed = run(RESIDLIFE, "report", "bad.csv", "--out", out, cwd=tmp_path)
    assert (failed.returncode, failed.stderr.count("\n")) == (1, 1)
    assert "row 2" in failed.stderr.lower()
    assert (
        "would replace it"
        in run(RESIDLIFE, "report", out / "residual_life.csv", "--out", out).stderr
    )
    assert snapshot(tmp_path) == before


def test_the_input_and_strangers_files_are_never_replaced(tmp_path, capsys):
    (tmp_path / "residual_life.csv").write_text("time\n1\n2\n")
    assert main(["report", str(tmp_path / "residual_life.csv"), "--out", str(tmp_path)]) == 1
    assert main(["report", str(tmp_path / "missing.csv")]) == 1
    assert re.search("is in the way.*there is no file", capsys.readouterr().err, re.S)
    assert list(snapshot(tmp_path).values()) == [b"time\n1\n2\n"]


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Run every section in this process, and return the text and the saved tables."""
    shown = []
    matplotlib.use("agg")
    for module in (page, book):
        monkeypatch.setattr(module, "display", lambda data, **_: shown.append(data["text/plain"]))

    def make(columns, **parameters):
        pd.DataFrame(columns).to_csv(tmp_path / "data.csv", index=False)
        made = Report(
            defaults("your_data")
            | {"data_file": tmp_path / "data.csv", "output_dir": tmp_path}
            | parameters
        )
        for section in (
            "reading",
            "findings",
            "stress",
            "residual_life",
            "ageing",
            "remaining_life",
            "models",
        ):
            getattr(made, section)()
        return "\n".join(shown), {
            p.stem: pd.read_csv(p) for p in (tmp_path / "your_data").glob("*.csv")
        }

    return make


def test_the_table_holds_the_librarys_numbers(report):
    text, tables = report({"time": [1, 2, 4, 8, 16]}, ages=[2, 20])
    row = tables["residual_life"].iloc[0]
    assert row[["at_risk", "survival", "mrl", "qrl"]].tolist() == approx([3, 0.6, 22 / 3, 6])
    assert row["mrl_high"] == approx(rl.mrl_interval([1, 2, 4, 8, 16], 2).high)
    assert "5 units: 5 failed and 0 were censored" in text


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        (lambda r: r.weibull(2.5, 300), ["wear out", "Burn-in does not help", "decreasing"]),
        (
            lambda r: r.weibull(0.5, 300),
            ["survivors improve", "later age may be better", "increasing"],
        ),
        (
            lambda r: r.exponential(1, 300),
            ["no clear sign", "no evidence that burn-in", "not warranted"],
        ),
        (
            lambda r: np.append(r.exponential(0.01, 90), r.weibull(3, 210)),
            ["bathtub (p", "Burn-in to 0.0"],
        ),
    ],
)
def test_findings_follow_the_shape_of_the_hazard(report, draw, expected):
    text, _ = report({"time": draw(np.random.default_rng(0))})
    assert [phrase for phrase in expected if phrase not in text] == []


def test_where_the_data_cannot_say_a_model_does_and_is_marked(report):
    text, tables = report({"time": [2, 3, 5, 8], "status": [1, 1, 1, 0], "count": [1, 1, 1, 200]})
    assert "is not reached: only 1.5% had failed by 8" in text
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
        ({"time": [7] * 9}, "median life is 7"),
        ({"time": [1, 2, 3], "status": ["running"] * 3}, "no unit had failed"),
        ({"time": [0, 0, 2, 4, 6, 7, 9]}, "cannot be fitted"),
        ({"time": [500, 500], "status": [1, 0], "count": [6, 14]}, "hold no shape"),
        ({"from": [0, 5], "to": [5, None], "failures": [9, 9]}, "or inspections, to test"),
        ({"time": [2, 6, 7, 8, 9, 11], "entry": [0, 3, 3, 4, 4, 5]}, "before others entered"),
        (
            {"time": [12, 16, 17, 18, 19, 21], "entry": [10] * 6},
            "No unit was watched before age 10",
        ),
        ({"time": range(1, 241), "group": [f"g{k // 2}" for k in range(240)]}, "analysed together"),
        (
            {"time": range(1, 9), "mode": ["a", "b", "a", "Suspended"] * 2},
            "Each failure mode by itself",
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
    assert "the units wear out" in text and "shape 1.491" in text


def test_a_curve_that_drops_to_zero_on_one_unit_does_not_hide_an_extrapolation(report):
    columns = {"years": [5, 10, 15, 9, 14, 16], "event": ["Right"] * 3 + ["Left"] * 3}
    text, tables = report(columns | {"count": [900, 400, 9, 1, 1, 1]})
    assert "is not reached" in text and "By extrapolation it is" in text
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
    assert "This is extrapolation" in text


def test_a_temperature_unit_implies_arrhenius(report):
    text, _ = report(
        {"hours": ARRHENIUS["hours"], "temp": ARRHENIUS["kelvin"]}, temperature_unit="celsius"
    )
    assert "Stress enters as 1000/kelvin" in text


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
    assert "Cumulative incidence" in text


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"alpha": [50]}, "--alpha must be between 0 and 1"),
        ({"ages": [-1]}, "--ages must be 0 or more"),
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
