"""A reader may run any cell again, and no experiment harms the committed results."""

import os
import random
import re
import shutil
import symtable
import sys
from collections import Counter

import pandas as pd
import pytest

from helpers import (
    RESIDLIFE,
    assert_same_results,
    cells,
    copy_checkout,
    run,
    snapshot,
    succeed,
    user_environment,
)
from lab import QUICK, kernel
from residlife.compendium.parameters import code_cells
from residlife.compendium.paths import NOTEBOOKS, essays, paper_notebooks

pytestmark = pytest.mark.slow

PAPERS = paper_notebooks()
FIRST = PAPERS[0]


@pytest.mark.parametrize("name", [*essays(), "your_data"])
def test_any_cell_run_again_shows_the_same_and_the_answers_are_right(name, tmp_path):
    sources = code_cells(name)
    sources[0] += QUICK
    order = list(range(len(sources)))
    text = "".join("".join(cell["source"]) for cell in cells(NOTEBOOKS / f"{name}.ipynb"))
    answers = re.findall(r"```python\n(.*?)```", text, re.S)
    assert len(answers) == text.count("<details>") == {"yo": 0, "06": 4}.get(name[:2], 3)
    with kernel(tmp_path, user_environment()) as run_cell:
        first = [run_cell(source) for source in sources]
        for k in [*reversed(order), *random.Random(1).sample(order, len(order))]:
            assert run_cell(sources[k]) == first[k], sources[k]
        printed = [run_cell(answer)[0].splitlines() for answer in answers]
    assert printed == [re.findall("# → (.*)", answer) for answer in answers]


def names_in(scope):
    """The global names that a scope reads, and those that its functions read when called later."""
    now = {s.get_name() for s in scope.get_symbols() if s.is_referenced() and s.is_global()}
    later = set()
    for child in scope.get_children():
        inner_now, inner_later = names_in(child)
        at_once = child.get_name() in ("lambda", "listcomp", "dictcomp", "setcomp", "genexpr")
        now |= inner_now if at_once else set()
        later |= inner_later | (set() if at_once else inner_now)
    return now, later


@pytest.mark.parametrize("name", essays())
def test_a_name_that_two_cells_assign_is_never_carried_between_cells(name):
    """This covers the orders that the test above does not happen to try."""
    scopes = [symtable.symtable(source, name, "exec") for source in code_cells(name)]
    assigned = [
        {s.get_name() for s in scope.get_symbols() if s.is_assigned() or s.is_imported()}
        for scope in scopes
    ]
    scratch = {k for k, n in Counter(k for names in assigned for k in names).items() if n > 1}
    carried = set()
    for scope, own in zip(scopes, assigned, strict=True):
        now, later = names_in(scope)
        carried |= scratch & (now - own | later)
    assert carried == set()


@pytest.fixture
def checkout(tmp_path):
    """The environment for a copy of the checkout in `tmp_path`, whose figures/ must not change."""
    environment = copy_checkout(tmp_path)

    def stamps():
        files = (tmp_path / "figures").rglob("*.*")
        return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in files}

    before = stamps()
    yield environment
    assert stamps() == before


def save_with(tmp_path, old, new):
    path = tmp_path / "notebooks" / f"{FIRST}.ipynb"
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
    return [source.replace(old, new) for source in code_cells(FIRST)]


def papermill(*arguments, **options):
    return run(sys.executable, "-m", "papermill", *arguments, **options)


def test_experiments_in_jupyterlab_go_elsewhere_and_say_so(checkout, tmp_path):
    sources = save_with(tmp_path, "chord_start = 3.0", "chord_start = 3.0 ")
    optimum = next(source for source in sources if 'book.table("optimum"' in source)
    results = tmp_path / "notebooks" / "residlife-out" / "figures" / FIRST
    with kernel(tmp_path / "notebooks", checkout) as run_cell:
        shown = [run_cell(source) for source in sources]
        assert shown[1] == []
        run_cell("alpha = 0.3")
        notice, folder, *_ = run_cell(optimum)
        assert "This run changes `alpha`" in notice["text/markdown"]
        assert folder == f"Figures and tables go to {results.relative_to(tmp_path / 'notebooks')}\n"
        assert (pd.read_csv(results / "optimum.csv")["residual_life"] < 6).all()
        run_cell("alpha, output_dir = 0.5, '../figures'")
        with pytest.raises(RuntimeError, match="figures/ holds only the published results"):
            run_cell(optimum)


def test_a_saved_parameter_is_not_taken_for_the_published_one(checkout, tmp_path):
    save_with(tmp_path, "alpha = 0.5  #", "alpha = 0.3  #")
    done = papermill(f"notebooks/{FIRST}.ipynb", "out.ipynb", cwd=tmp_path, env=checkout)
    assert done.returncode == 0, done.stderr
    assert "This run changes `alpha`" in (tmp_path / "out.ipynb").read_text(encoding="utf-8")
    assert (tmp_path / "residlife-out" / "figures" / FIRST / "optimum.csv").exists()
    refused = run(RESIDLIFE, "reproduce", "1", cwd=tmp_path, env=checkout)
    assert refused.returncode == 1
    assert refused.stdout == ""  # no notebook was started
    assert "this run changes alpha" in refused.stderr
    assert "was saved with alpha = 0.3. The published results have alpha = 0.5" in refused.stderr
    assert f"git restore notebooks/{FIRST}.ipynb" in refused.stderr
    succeed(RESIDLIFE, "reproduce", "1", "--out", "mine", cwd=tmp_path, env=checkout)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("output_dir = None", "output_dir = 'mine'", "saved with an output_dir of its own"),
        ("intervals = 8", "alpha = 1 / 3", f"notebooks/{FIRST}.ipynb was saved with alpha = 1 / 3"),
        # This notebook saves a change to itself while it runs, as a reader in JupyterLab might.
        (
            "intervals = 8",
            f"open('notebooks/{FIRST}.ipynb', 'a').write(' ')",
            "saved during the run",
        ),
    ],
)
def test_reproduce_stops_for_a_readers_edits(old, new, message, checkout, tmp_path):
    save_with(tmp_path, old, f"{old}; {new}")
    refused = run(RESIDLIFE, "reproduce", "1", cwd=tmp_path, env=checkout)
    assert (refused.returncode, message in refused.stderr) == (1, True)


def test_a_program_that_runs_other_cells_does_not_publish(checkout, tmp_path):
    sources = code_cells(FIRST)
    with kernel(tmp_path, checkout, person=False) as run_cell:
        for source in [*sources[:2], "alpha = 0.3", "alpha = 0.5", *sources[2:]]:
            run_cell(source)
    assert (tmp_path / "residlife-out" / "figures" / FIRST / "claims.csv").exists()


def test_plain_papermill_regenerates_the_figures(tmp_path):
    environment = copy_checkout(tmp_path)
    committed = shutil.move(tmp_path / "figures" / FIRST, tmp_path / "committed")
    done = papermill(f"notebooks/{FIRST}.ipynb", "out.ipynb", cwd=tmp_path, env=environment)
    assert done.returncode == 0, done.stderr
    assert_same_results(tmp_path / "figures" / FIRST, committed)


def unignored(folder):
    """The files that git would offer to commit."""
    environment = os.environ | {"GIT_CONFIG_GLOBAL": os.devnull}
    succeed("git", "init", "-q", cwd=folder, env=environment)
    listed = succeed("git", "ls-files", "-o", "--exclude-standard", cwd=folder, env=environment)
    return set(listed.stdout.splitlines())


@pytest.mark.parametrize(
    ("name", "earlier_only"), [(PAPERS[1], "level_4.csv"), ("your_data", "remaining_life.csv")]
)
def test_a_readers_results_are_ignored_and_kept_apart(name, earlier_only, checkout, tmp_path):
    sources = [s for s in code_cells(name) if s not in code_cells(name, "paper")]
    before = unignored(tmp_path)
    results = tmp_path / "docs" / "mine" / name
    with kernel(tmp_path / "notebooks", checkout) as run_cell:

        def run_on(file, levels):
            settings = f"data_file, levels, output_dir = {file!r}, {levels}, '../docs/mine'"
            return [run_cell(source) for source in (sources[0], settings, *sources[1:])]

        run_on("data/simulated_pumps.csv", [0.1, 0.2, 0.3, 0.4])
        earlier = list(snapshot(results).values())
        assert (results / earlier_only).exists()
        assert "moved to" in str(run_on("data/appliances.csv", [0.5]))
        assert "moved to" not in str(run_on("data/appliances.csv", [0.5]))
    assert not (results / earlier_only).exists()
    assert list(snapshot(results.with_name(f"{name}-earlier-1")).values()) == earlier
    assert unignored(tmp_path) == before


def test_the_commands_hide_their_results_from_git_and_nothing_else(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "mine.csv").write_text("cycles\n3\n5\n8\n9\n14\n20\n")
    succeed(RESIDLIFE, "report", "out/mine.csv", "--out", "out", cwd=tmp_path)
    succeed(RESIDLIFE, "reproduce", "3", "-p", "data_file", "out/mine.csv", cwd=tmp_path)
    assert unignored(tmp_path) == {"out/mine.csv"}
    (tmp_path / ".gitignore").write_text("theirs\n")
    warned = succeed(RESIDLIFE, "report", "out/mine.csv", "--out", ".", cwd=tmp_path)
    assert ".gitignore is yours" in warned.stderr
    assert (tmp_path / ".gitignore").read_text() == "theirs\n"
