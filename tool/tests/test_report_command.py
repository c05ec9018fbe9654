"""The report through the command: its files, its terminal summary, and its page in a browser."""

import csv
import io
import json
import os
import re
import sys
from html import escape, unescape
from itertools import product

import numpy as np
import pandas as pd
import pytest

import residlife as rl
from browser import browse, needs_browser
from helpers import RESIDLIFE, cells, run, snapshot, succeed
from images import assert_same_images, excusing_other_versions, stored_images
from residlife.compendium.paths import NOTEBOOKS, ROOT
from residlife_tool.cli import main
from residlife_tool.running import workbook

HEBREW = "ספק"
LABELS = ["<script>alert(1)</script>", "=1+1", r"$\frac{$", "_hidden", "泵", HEBREW]
NAME = "a'b\"{c}.csv" if os.name == "posix" else "a'b{c}.csv"


def written(folder, *options):
    """The output folder, and what the command printed."""
    done = succeed(RESIDLIFE, "report", *options, "--out", folder / "out")
    return folder / "out", done


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("awkward"), np.random.default_rng(0)
    hours = rng.weibull(2, 72) * np.tile([1, 1, 1, 1, 1, 4], 12)
    table = {"hours": hours, "status": rng.random(72) < 0.7, "group": LABELS * 12}
    pd.DataFrame(table).to_csv(folder / NAME, index=False)
    return written(folder, folder / NAME, "--ages", "0,0.2", "0.4", "--alpha", "0.5", "0.1")[0]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return written(tmp_path_factory.mktemp("example"), ROOT / "data" / "simulated_pumps.csv")


def test_the_page_is_offline_and_labels_stay_text(awkward):
    html = (awkward / "report.html").read_text(encoding="utf-8")
    markup = re.sub(r'base64,[^"]*', "", html)
    assert not re.search(r"<script|<link|https?:|src=\"(?!data:)|Report\(", markup)
    text = unescape(re.sub("<[^>]+>", "", html))
    assert all(label in text for label in LABELS)
    assert re.search(f"\\[.\\] is group {HEBREW}; \\[.\\] is group 泵", text)
    assert text.index("Typical life") < text.index("running units") < text.index("file was read")
    outputs = [
        out for cell in cells(awkward / "your_data.ipynb") for out in cell.get("outputs", ())
    ]
    assert "stderr" not in [output.get("name") for output in outputs]


def test_labels_in_the_tables_are_as_typed_for_the_csv_module(awkward):
    def rows(path):
        with path.open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    safe, table = {*LABELS, "'=1+1"} - {"=1+1"}, rows(awkward / "residual_life.csv")
    assert {row["group"] for row in table} == {"All units", *safe}
    assert {(row["age"], row["alpha"]) for row in table} == set(
        product(["0", "0.2", "0.4"], ["0.5", "0.1"])
    )
    assert {row["series"] for row in rows(awkward / "figures" / "comparison.csv")} == safe
    assert all(path.read_bytes()[:3].isalpha() for path in awkward.rglob("*.csv"))
    summary = json.loads((awkward / "summary.json").read_bytes())
    assert {group["group"] for group in summary["groups"]} == set(LABELS)


def test_the_workbook_has_the_same_tables_and_no_formula(awkward):
    sheets = pd.read_excel(awkward / "report_tables.xlsx", sheet_name=None)
    assert set(sheets) == {path.stem for path in awkward.glob("*.csv")}
    for name, sheet in sheets.items():
        table = pd.read_csv(awkward / f"{name}.csv").replace("'=1+1", "=1+1")
        pd.testing.assert_frame_equal(sheet, table, check_dtype=False)


def test_a_workbook_is_the_same_every_time_and_says_where_it_is_cut_short(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    tables = {"units": pd.DataFrame({"id": ["007", "a\x1bb", "c"]})}
    for name, now in (("first", 1e9), ("second", 2e9)):
        monkeypatch.setattr("time.time", lambda now=now: now)
        workbook.write_workbook(tables, tmp_path / name)
    assert (tmp_path / "first").read_bytes() == (tmp_path / "second").read_bytes()
    *ids, note = pd.read_excel(tmp_path / "first")["id"]
    assert ids == ["007", "a\ufffdb"] and "units.csv has all" in note


def test_papermill_on_a_reports_notebook_keeps_its_file_and_settings(tmp_path):
    (tmp_path / "fans.csv").write_text(
        "hours,failed\n" + "".join(f"{k},{k % 2}\n" for k in range(1, 20))
    )
    out, _ = written(tmp_path, tmp_path / "fans.csv", "--period", "5", "--unit", "years")
    options = "-p", "period", "7", "-p", "output_dir", tmp_path / "again"
    succeed(
        sys.executable,
        "-m",
        "papermill",
        out / "your_data.ipynb",
        tmp_path / "again.ipynb",
        *options,
    )
    summary = json.loads((tmp_path / "again" / "your_data" / "summary.json").read_bytes())
    assert (summary["file"], summary["unit"], summary["period"]) == ("fans.csv", "years", 7)


def test_standard_input_is_refused_at_the_limit(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("residlife_tool.reading._limits.MAX_BYTES", 2 * 10**6)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"123456789\n" * 10**6)))
    assert main(["report", "-", "--out", str(tmp_path / "out")]) == 1
    assert "larger than 2 MB" in capsys.readouterr().err and sys.stdin.buffer.tell() < 4 * 10**6


def test_a_kernel_that_cannot_start_is_one_line(tmp_path):
    (tmp_path / "ipykernel_launcher.py").write_text("raise ImportError('no zmq here')")
    file, broken = ROOT / "data" / "simulated_pumps.csv", os.environ | {"PYTHONPATH": str(tmp_path)}
    done = run(RESIDLIFE, "report", file, "--out", tmp_path / "out", env=broken)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and line.endswith("could not start: ImportError: no zmq here")


def test_the_terminal_the_summary_and_the_manual_say_the_same(example):
    out, done = example
    *lines, last = done.stdout.splitlines()
    assert lines == json.loads((out / "summary.json").read_bytes())["text"]
    assert (last, done.stderr) == (f"Wrote {out / 'report.html'}", "")
    assert (out / "remaining_life.csv").read_bytes().startswith(b"row,id,group,age,count,alpha,")
    quoted = re.search("```text\n(.*?)```", (ROOT / "docs/report.md").read_text("utf-8"), re.S)[1]
    assert len(lines) > 5 and " ".join(lines) in " ".join(quoted.split())


def test_the_page_and_the_summary_say_which_version_made_them(example):
    assert json.loads((example[0] / "summary.json").read_bytes())["version"] == rl.__version__
    page = (example[0] / "report.html").read_text(encoding="utf-8")
    assert f"Made by residlife {rl.__version__}." in page


def test_the_pages_panels_are_those_stored_in_the_notebook(example):
    new, old = (stored_images(folder / "your_data.ipynb") for folder in (example[0], NOTEBOOKS))
    assert len(old) == 7 and list(new) == list(old)
    with excusing_other_versions():
        assert_same_images({f"panel_{k}": (new[key], old[key]) for k, key in enumerate(old)})


def test_a_failed_run_changes_nothing(example, tmp_path):
    out = example[0]
    (tmp_path / "bad.csv").write_text("time\n-2\n3\n5\n")
    before = snapshot(out.parent)
    failed = run(RESIDLIFE, "report", tmp_path / "bad.csv", "--out", out)
    assert (failed.returncode, failed.stderr.count("\n")) == (1, 1)
    assert "row 2" in failed.stderr.lower()
    own_result = run(RESIDLIFE, "report", out / "residual_life.csv", "--out", out)
    assert "would replace it" in own_result.stderr
    assert snapshot(out.parent) == before


def test_a_label_cannot_act_on_the_terminal(tmp_path):
    (tmp_path / "a.csv").write_text("time,group\n" + "0,\x1b[2Ja\n0,b\n" * 2)
    printed = written(tmp_path, tmp_path / "a.csv")[1].stdout
    assert "[2Ja" in printed and "\x1b" not in printed


def test_the_input_and_strangers_files_are_never_replaced(tmp_path, capsys):
    (tmp_path / "residual_life.csv").write_text("time\n1\n2\n")
    assert main(["report", str(tmp_path / "residual_life.csv"), "--out", str(tmp_path)]) == 1
    assert main(["report", str(tmp_path / "missing.csv")]) == 1
    assert re.search("is in the way.*there is no file", capsys.readouterr().err, re.S)
    assert list(snapshot(tmp_path).values()) == [b"time\n1\n2\n"]


MEASURE = """<iframe style="border: 0" width="{width}" height="800" srcdoc="{page}"></iframe>
<script>onload = () => {{
  const page = frames[0].document, all = name => [...page.querySelectorAll(name)];
  const box = thing => thing.getBoundingClientRect();
  const order = all("dd bdi").map(label => {{
    const after = page.createRange();
    after.setStart(label.nextSibling, 2), after.setEnd(label.nextSibling, 3);
    return box(after).top > box(label).top + 5 || box(after).left >= box(label).right;
  }});
  document.body.textContent = JSON.stringify({{
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    scrolling: all(".table").filter(table => table.scrollWidth > table.clientWidth).length,
    images: all("img").map(image => image.naturalWidth && box(image).width),
    bottom: Math.max(box(all(".answers")[0]).bottom, box(all("img")[0]).bottom),
    lost: all("nav a").filter(link => !page.querySelector(link.hash)).length,
    order,
  }});
}}</script>"""


def measured(out, width, tmp_path):
    """A browser's window cannot be as narrow as a phone, but a frame in it can."""
    page = escape((out / "report.html").read_text(encoding="utf-8"))
    frame = '<meta charset="utf-8">' + MEASURE.format(width=width, page=page)
    (tmp_path / "frame.html").write_text(frame, encoding="utf-8")
    dom = browse(tmp_path / "frame.html", tmp_path, "--dump-dom")
    return json.loads(re.search("<body>(.*)</body>", dom, re.S)[1])


@needs_browser
def test_the_answers_and_their_figure_fit_a_laptops_first_screen(example, tmp_path):
    found = measured(example[0], 1280, tmp_path)
    assert 300 < found["bottom"] < 720
    assert (found["overflow"], found["scrolling"], found["lost"]) == (0, 0, 0)


@needs_browser
def test_the_page_fits_a_phone(example, awkward, tmp_path):
    plain, labelled = (measured(out, 390, tmp_path) for out in (example[0], awkward))
    assert (plain["overflow"], plain["scrolling"], labelled["overflow"]) == (0, 0, 0)
    assert len(plain["images"]) == 7 and min(plain["images"] + labelled["images"]) > 330
    assert labelled["order"] and all(labelled["order"]), "a number moved past a Hebrew label"


@needs_browser
def test_the_page_prints_on_a_few_sheets(example, tmp_path):
    browse(example[0] / "report.html", tmp_path, f"--print-to-pdf={tmp_path / 'report.pdf'}")
    assert 2 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) <= 5
