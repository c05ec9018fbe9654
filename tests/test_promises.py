"""Programs, notebooks and folders from every release keep working."""

import json
import os
import sys
import tempfile
from pathlib import Path

import pytest

import interface
from helpers import RESIDLIFE, succeed, user_environment
from residlife.compendium.paths import DATA
from residlife_tool.running.publishing import MANIFEST
from residlife_tool.running.staging import digest

RELEASED = Path(__file__).with_name("released")
COMMITS = ["3eeff76", "d899e42", "331725b", "f8cf2b9"]
COPIES = sorted(RELEASED.glob("*/*.ipynb"))


def serves(old, new):
    """An argument that had to be given may gain a default."""
    return new == old or ("=" not in old and new.startswith(f"{old}="))


def broken(released, now):
    """The entries that are gone, or no longer begin as they did, or need a new argument."""
    for name, old in released.items():
        new = now.get(name)
        begins_alike = new is not None and len(new) >= len(old) and all(map(serves, old, new))
        added = new[len(old) :] if begins_alike and name.startswith("residlife") else []
        if not begins_alike or not all("=" in argument for argument in added):
            yield name


@pytest.mark.parametrize("commit", COMMITS)
def test_every_released_name_argument_flag_parameter_file_and_column_remains(commit):
    released = json.loads((RELEASED / commit / "interface.json").read_text(encoding="utf-8"))
    assert len(released) > 300
    assert list(broken(released, interface.record())) == []


def test_every_released_import_works():
    succeed(sys.executable, "-c", interface.released_imports())


@pytest.mark.parametrize("now", [None, ["u", "a=1"], ["t", "a=2"], ["t", "a=1", "*needed"]])
def test_the_comparison_notices_a_break(now):
    assert list(broken({"residlife.f": ["t", "a=1"]}, {"residlife.f": now})) == ["residlife.f"]


@pytest.mark.slow
@pytest.mark.parametrize("released", COPIES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_readers_copy_of_a_released_notebook_runs(released, tmp_path):
    copy = json.loads(released.read_bytes())
    copy["cells"][0]["source"].insert(0, "# Mine\n")  # the stored cells would write to figures/
    (path := tmp_path / released.name).write_text(json.dumps(copy))
    quick = "{replications: 6, data_sets: 6, map_shapes: [1, 2], map_units: [30], workers: 1}"
    papermill = sys.executable, "-m", "papermill", path, "out.ipynb"
    settings = ("-y", quick) if path.stem[:2] in ("02", "03", "04", "06") else ()
    succeed(*papermill, *settings, cwd=tmp_path, env=user_environment())
    last_files = {"your_data": "remaining_life.csv", "06_side_by_side": "prices.csv"}
    last_file = last_files.get(path.stem, "theorems.csv")
    assert len(list((tmp_path / "residlife-out").rglob(last_file))) == 1


@pytest.mark.slow
def test_a_released_report_folder_is_refreshed(tmp_path):
    names = ["report.html", "your_data.ipynb", "residual_life.csv", "remaining_life.csv"]
    for name in names:
        (tmp_path / name).write_text("as released")
    files = {name: digest(tmp_path / name) for name in names}
    (tmp_path / MANIFEST).write_text(json.dumps({"format": 1, "files": files}))
    if os.name == "posix":  # what a killed run left
        Path(tempfile.mkdtemp(prefix=".staging-", dir=tmp_path), "your_data").mkdir()
    done = succeed(RESIDLIFE, "report", DATA / "appliances.csv", "--out", tmp_path)
    assert done.stderr == ""
    left = {path.name for path in tmp_path.iterdir()}
    assert left == {
        *names[:3],
        "summary.json",
        "report_tables.xlsx",
        "figures",
        MANIFEST,
        ".gitignore",
    }
    assert json.loads((tmp_path / MANIFEST).read_text())["format"] == 1
