"""On a reader's file, a notebook says no more than the data do, in whatever unit they are."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import residlife as rl
from helpers import user_environment
from lab import QUICK, kernel
from residlife.compendium.parameters import code_cells
from residlife.compendium.paths import essays
from residlife.compendium.reach import beyond_data, cautions_on_reach
from residlife.compendium.whose import NOT_YOURS, YOURS

CASES = Path(__file__).with_name("cases")
#: For each notebook: a file that it writes, and a column of that which is in units of time.
TIMES = {
    1: ("table_2", "end"),
    2: ("figure_3", "y"),
    3: ("table_3_1", "MRL"),
    4: ("own_survival", "x"),
    5: ("figure_2", None),
    6: ("answers", "age"),
}


def test_an_answer_is_supported_up_to_the_oldest_age_and_no_further():
    sample = rl.Empirical([0.1, 0.3], event=[1, 0])
    assert beyond_data(sample, 0.1 + 0.2) == ""
    assert beyond_data(sample, 3275) == "it rests on ages up to 3,275, and the data end at 0.3"
    assert "past the data" in beyond_data(sample, np.nan)


def test_the_cautions_name_the_ages_that_nobody_watched():
    assert list(cautions_on_reach(rl.Empirical([4, 6], entry=[0, 3]))) == []
    early, late = cautions_on_reach(rl.Empirical([4, 6], event=[1, 0], entry=[2, 3]))
    assert "before age 2" in early and "end at age 6, when 50% still survive" in late


def case(name, folder, unit=1):
    """A file of ours in another unit, with a stress for notebook 4."""
    table = pd.read_csv(CASES / f"{name}.csv")
    table[table.columns[0]] *= unit
    table["voltage"] = np.arange(len(table)) % 3
    path = folder / f"{name}_{unit}.csv"
    table.to_csv(path, index=False)
    return path


def run_on(run_cell, sources, file, folder):
    """What each cell shows, as text."""
    run_cell(
        f"{sources[0]}{QUICK}\ndata_file, output_dir = {file and str(file)!r}, {str(folder)!r}"
    )
    return {source: [as_text(shown) for shown in run_cell(source)] for source in sources[1:]}


def as_text(shown):
    return shown if isinstance(shown, str) else shown.get("image/png", shown.get("text/plain", ""))


@pytest.mark.slow
@pytest.mark.parametrize("number", TIMES)
def test_a_censored_file_gives_the_same_answers_in_any_unit(number, tmp_path):
    name, (stem, column) = essays()[number - 1], TIMES[number]
    sources = [source for source in code_cells(name) if source not in code_cells(name, "paper")]
    answers = []
    with kernel(tmp_path, user_environment()) as run_cell:
        for unit in (1, 1000, 0.001):
            file, folder = case("weak_km", tmp_path, unit), tmp_path / str(unit)
            if number == 5 and unit < 1:
                with pytest.raises(RuntimeError, match="needs lifetimes in whole numbers"):
                    run_on(run_cell, sources, file, folder)
                continue
            shown = str(run_on(run_cell, sources, file, folder).values())
            assert "Warning" not in shown and "4.7% still survive" in shown
            table = pd.read_csv(folder / name / f"{stem}.csv")
            if column:
                answers.append(table[column].to_numpy() / unit)
            else:  # this model misses these data, so its peak is computed but not marked
                assert "it does not fit" in shown
                (peak,) = run_cell("print(best.age, best.residual_life)")
                answers.append(np.array(peak.split(), float) / unit)
    # Whole cycles put notebook 5's peak at the start of a plateau, which a finer unit narrows.
    within = 0.02 if number == 5 else 1e-4
    assert np.isfinite(answers[0]).any()
    for other in answers[1:]:
        assert other == approx(answers[0], rel=within, nan_ok=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "figure"), [(1, "figure_3"), (5, "figure_2"), (6, "all_methods")]
)
def test_a_burn_in_that_rests_on_ages_past_the_data_is_withheld(number, figure, tmp_path):
    name = essays()[number - 1]
    sources = [source for source in code_cells(name) if source not in code_cells(name, "paper")]
    with kernel(tmp_path, user_environment()) as run_cell:
        for unit, oldest in {1: "1,098", 1000: "1,098,000"}.items():
            file, folder = case("heavily_censored", tmp_path, unit), tmp_path / str(unit)
            shown = str(run_on(run_cell, sources, file, folder).values())
            assert f"and the data end at {oldest}" in shown and "It destroys" not in shown
            drawn = pd.read_csv(folder / name / f"{figure}.csv")["series"]
            assert not drawn.str.contains("level chord|longest at|marked point").any()
    if number == 6:
        answers = pd.read_csv(folder / name / "answers.csv", index_col="method")
        assert answers["age"].dropna().to_dict() == {"test first": 23_000}
        assert answers["note"]["test first"] == "the 10% point, and not the median"
        assert answers["note"].drop("test first").str.startswith("withheld").all()


@pytest.mark.slow
@pytest.mark.parametrize("name", essays())
def test_the_papers_cells_show_the_same_with_a_readers_file_as_without(name, tmp_path):
    """Plain papermill runs them either way. With a file they give no verdicts."""
    sources = code_cells(name)
    with kernel(tmp_path, user_environment()) as run_cell:
        without = run_on(run_cell, sources, None, tmp_path / "without")
        with_file = run_on(run_cell, sources, case("weak_km", tmp_path), tmp_path / "with")
    for source in code_cells(name, "paper"):
        if "book.audit" not in source:
            no_verdicts = [
                text for text in without[source] if not text.lstrip("*").startswith(("✓", "✗"))
            ]
            label = [NOT_YOURS] if any(without[source]) else []
            assert with_file[source] == label + no_verdicts, source
    for source in code_cells(name, "data"):
        assert with_file[source][0] == YOURS
    for source in set(sources[2:]) - set(code_cells(name, "data")):
        assert not any(with_file[source]) or with_file[source][0] == NOT_YOURS, source
    assert not {YOURS, NOT_YOURS} & {text for shown in without.values() for text in shown}
