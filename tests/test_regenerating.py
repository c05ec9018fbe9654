"""The committed outputs, tables and images are what the code produces today."""

import contextlib
import functools
import os
import re
import sys
from types import SimpleNamespace

import pandas as pd
import pytest

from helpers import (
    assert_same_results,
    assert_same_table,
    copy_checkout,
    run,
    succeed,
    user_environment,
)
from images import assert_same_images, excusing_other_versions, image_pairs, stored_images
from residlife.compendium.agreement import drawn_by
from residlife.compendium.papers import read_paper
from residlife.compendium.paths import (
    FIGURES,
    FIGURES_VARIABLE,
    NOTEBOOKS,
    ROOT,
    essays,
    paper_notebooks,
)
from residlife_tool.running.reproduce import EXAMPLE_REPORT

PAPERS = paper_notebooks()
COMMITTED = {name: FIGURES / name for name in essays()} | {"your_data": ROOT / EXAMPLE_REPORT}
#: As in the command, jsonschema is kept from spending seconds on a parser that no notebook needs.
PYTEST = "import sys, pytest; sys.modules['rfc3987_syntax'] = None; sys.exit(pytest.main())"
# A notebook's tests go to one process, so that it is run once. The slowest starts first.
each_notebook = pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=pytest.mark.xdist_group(name))
        for name in sorted(COMMITTED, key=lambda name: name != PAPERS[3])
    ],
)


@pytest.fixture(scope="session")
def without_the_tool(tmp_path_factory):
    """An environment in which loading anything from `tool/` is an error, in any process."""
    folder = tmp_path_factory.mktemp("without_the_tool")
    (folder / "residlife_tool.py").write_text("raise SystemError('tool/ was loaded')")
    paths = filter(None, [str(folder), os.getenv("PYTHONPATH")])
    return user_environment() | {"PYTHONPATH": os.pathsep.join(paths)}


@pytest.fixture(scope="session")
def nbval(tmp_path_factory, without_the_tool):
    """Runs a notebook under nbval, and gives the outcome and the folder of its files."""

    @functools.cache
    def validate(name):
        folder = tmp_path_factory.mktemp("figures")
        environment = without_the_tool if name in PAPERS else user_environment()
        options = "--nbval", "--nbval-current-env", "-p", "no:cacheprovider", "-W", "default"
        command = sys.executable, "-c", PYTEST, *options, NOTEBOOKS / f"{name}.ipynb"
        done = run(*command, cwd=ROOT, env=environment | {FIGURES_VARIABLE: str(folder)})
        return done, folder / name

    return validate


@each_notebook
def test_nbval_passes_and_a_paper_loads_nothing_from_the_tool(name, nbval):
    done, _ = nbval(name)
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]


@each_notebook
def test_every_table_and_plotted_number_comes_back(name, nbval):
    assert_same_results(nbval(name)[1], COMMITTED[name])


@each_notebook
def test_every_image_comes_back(name, nbval):
    pairs = image_pairs(nbval(name)[1], COMMITTED[name])
    with excusing_other_versions():
        assert_same_images(pairs)


@pytest.mark.parametrize("name", essays())
def test_a_notebook_shows_the_committed_images(name):
    """By the rule for pixels, since a reader may have run and saved it on another processor."""
    shown, exhibits = stored_images(NOTEBOOKS / f"{name}.ipynb"), read_paper(name).exhibits
    committed = {exhibits[path.stem].caption: path for path in COMMITTED[name].glob("*.png")}
    assert shown.keys() == committed.keys()
    assert_same_images(
        {f"{name}_{path.stem}": (shown[key], path.read_bytes()) for key, path in committed.items()}
    )


def test_the_tool_really_is_out_of_reach(without_the_tool):
    done = run(sys.executable, "-c", "import residlife; residlife.predict", env=without_the_tool)
    assert "tool/ was loaded" in done.stderr


def test_the_comparison_notices_a_small_change(tmp_path):
    committed = FIGURES / PAPERS[0] / "figure_2.csv"
    table = pd.read_csv(committed)
    table.loc[100, "y"] *= 1.0001
    table.to_csv(tmp_path / "changed.csv", index=False)
    with pytest.raises(AssertionError):
        assert_same_table(tmp_path / "changed.csv", committed)


def test_images_are_skipped_only_if_they_differ_and_another_version_drew_them(
    monkeypatch, tmp_path
):
    one, other = (path.read_bytes() for path in sorted(FIGURES.glob("*/*.png"))[:2])

    def compare(new, version):
        monkeypatch.setattr("images.DRAWN_BY", version)
        try:
            with excusing_other_versions():
                assert_same_images({"figure": (new, one)}, tmp_path)
        except (pytest.skip.Exception, AssertionError) as outcome:
            return f"{type(outcome).__name__}: {outcome}"
        return "passed"

    monkeypatch.setattr("images.sys", SimpleNamespace(platform="linux"))
    assert compare(one, "matplotlib 0.1") == "passed"
    assert re.match(r"Skipped: matplotlib 0\.1 .* matplotlib 3\.", compare(other, "matplotlib 0.1"))
    assert re.match(r"AssertionError: \d+ pixels differ", compare(other, drawn_by(one)))


REPORT = "tool/residlife_tool/report/figures"
#: A notebook, an edit to a file, and whether that changes a plotted number or only the picture.
MISTAKES = {
    "curves of no width": (
        PAPERS[0],
        "lib/residlife/compendium/style.py",
        '"lines.linewidth": 1.8',
        '"lines.linewidth": 0',
        False,
    ),
    "survival upside down": (
        "your_data",
        f"{REPORT}/ages.py",
        "Estimate(1 - failed.value, 1 - failed.high, 1 - failed.low)",
        "failed",
        True,
    ),
    "50% labelled 0.5%": (
        "your_data",
        f"{REPORT}/canvas.py",
        "{100 * share:.4g}%",
        "{share:.4g}%",
        False,
    ),
    "the forecast at the wrong times": (
        "your_data",
        f"{REPORT}/outlook.py",
        "np.array([0, *PERIODS])",
        "np.array([0, *PERIODS]) / 2",
        True,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "file", "old", "new", "in_numbers"), MISTAKES.values(), ids=MISTAKES
)
def test_a_wrong_figure_is_caught(name, file, old, new, in_numbers, tmp_path):
    environment = copy_checkout(tmp_path)
    source = (tmp_path / file).read_text(encoding="utf-8")
    assert source.count(old) == 1
    (tmp_path / file).write_text(source.replace(old, new), encoding="utf-8")
    papermill = sys.executable, "-m", "papermill", NOTEBOOKS / f"{name}.ipynb", "out.ipynb"
    succeed(*papermill, "-p", "output_dir", "made", cwd=tmp_path, env=environment)
    made, pictures = tmp_path / "made" / name, tmp_path / "differences"
    with pytest.raises(AssertionError, match="pixels differ"):
        assert_same_images(image_pairs(made, COMMITTED[name]), pictures)
    assert list(pictures.glob("*.png"))
    with pytest.raises(AssertionError) if in_numbers else contextlib.nullcontext():
        assert_same_results(made, COMMITTED[name])
