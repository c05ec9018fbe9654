"""What `residlife reproduce` says while it runs, and at its end."""

import io
import re
import shutil
import time

import pandas as pd
import pytest

from helpers import RESIDLIFE, copy_checkout, succeed
from residlife.compendium.paths import FIGURES, essays
from residlife_tool.running.account import account, results_in
from residlife_tool.running.progress import Progress

NAME = essays()[4]


def scale(path, factor):
    table = pd.read_csv(path)
    table.loc[2, "y"] *= factor
    table.to_csv(path, index=False)


def test_the_published_results_hold_16_figures_and_8_tables_of_the_papers():
    results = [result for name in essays() for result in results_in(FIGURES / name, FIGURES / name)]
    figures = len(list(FIGURES.glob("*/*.png")))
    tables = len(list(FIGURES.glob("*/*.csv"))) - figures
    made, changes = account(results, on_paper=True).strip().splitlines()
    assert made == (
        f"Made {figures} figures and {tables} tables, "
        "among them 16 figures and 8 tables of the papers."
    )
    assert changes.startswith("All are unchanged")
    assert "of the papers" not in account(results, on_paper=False)


@pytest.mark.parametrize(
    ("change", "outcome", "words"),
    [
        (lambda csv, png: scale(csv, 1 + 1e-7), "unchanged", "All are unchanged"),
        (lambda csv, png: scale(csv, 1.0001), "differs", "figure_1: in row 3, y is"),
        (lambda csv, png: csv.write_text("a\n1\n"), "differs", "it has other columns"),
        (lambda csv, png: csv.write_text("panel,series,x,y\n"), "differs", "rows, and had 0"),
        (lambda csv, png: csv.write_text(csv.read_text().replace("a =", "b")), "differs", "series"),
        (lambda csv, png: csv.write_text(""), "differs", "earlier .csv file could not be read"),
        (
            lambda csv, png: png.write_text("no image"),
            "differs",
            "earlier .png file could not be read",
        ),
        (lambda csv, png: shutil.copy(png.with_stem("figure_2"), png), "differs", "pixels"),
        (lambda csv, png: png.unlink(), "new", "is new"),
    ],
)
def test_each_kind_of_change_is_named(change, outcome, words, tmp_path):
    earlier = shutil.copytree(FIGURES / NAME, tmp_path / NAME)
    change(earlier / "figure_1.csv", earlier / "figure_1.png")
    results = results_in(FIGURES / NAME, earlier)
    outcomes = {result.earlier.name: result.outcome for result in results}
    assert outcomes.pop("figure_1") == outcome and set(outcomes.values()) == {"unchanged"}
    text = account(results, on_paper=True)
    assert words in text
    assert ("All are unchanged" in text) == (outcome == "unchanged")
    assert "drawn by" not in text


def test_a_first_run_is_not_called_unchanged(tmp_path):
    text = account(results_in(FIGURES / NAME, tmp_path / "none"), on_paper=True)
    assert text.endswith("There were no earlier ones to compare them with.")


def test_the_command_narrates_and_names_what_it_replaced(tmp_path):
    environment = copy_checkout(tmp_path)
    scale(tmp_path / "figures" / NAME / "figure_2.csv", 2)
    first, second = (
        succeed(RESIDLIFE, "reproduce", "5", cwd=tmp_path, env=environment).stdout for _ in range(2)
    )
    assert re.match(rf"Running {NAME}\nDone +{NAME}, in \d+ s\n", first)
    assert "among them 2 figures and 1 table of the paper." in first
    assert re.search(rf"differs +figures.{NAME}.figure_2: in row 3", first)
    assert re.search(rf"Figures and tables: +figures.{NAME}\n", first)
    assert "All are unchanged" in second


def test_in_a_terminal_the_clock_moves_while_no_notebook_ends(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    with Progress(6, narrate=False) as progress:
        an_hour_on = time.time() + 3600
        monkeypatch.setattr(progress._status, "_time", lambda: an_hour_on)
        progress.track("slow", progress.tick)
        progress.tick()
    assert re.search(r"1:00:0\d +0/6 done; running slow.*1/6 done", terminal.getvalue(), re.S)
