"""The routes by which a reader reruns the notebooks need little, and leave git clean."""

import io
import json
import os
import shutil
import sys
from base64 import b64decode, b64encode

import nbformat
import pandas as pd
import pytest
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from helpers import RESIDLIFE, copy_checkout, run, snapshot, succeed, user_environment
from images import excusing_other_versions
from residlife.compendium.parameters import code_cells
from residlife.compendium.paths import ROOT, essays
from residlife.compendium.saving import DRAWN_BY

pytestmark = pytest.mark.slow

QUICKEST = essays()[4]
NOTEBOOK = f"notebooks/{QUICKEST}.ipynb"
PAPERMILL = sys.executable, "-m", "papermill", NOTEBOOK, "out.ipynb"
REPRODUCE = RESIDLIFE, "reproduce", QUICKEST


def test_nbval_needs_no_other_plugin_and_no_hypothesis(tmp_path):
    (tmp_path / "hypothesis.py").write_text("raise ModuleNotFoundError('hypothesis')")
    bare = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONPATH": str(tmp_path)}
    nbval = sys.executable, "-m", "pytest", "-p", "nbval.plugin", "--nbval", "-W", "default"
    done = succeed(*nbval, "--strict-config", NOTEBOOK, cwd=ROOT, env=user_environment() | bare)
    assert "passed" in done.stdout and "xdist" not in done.stdout


def encoded_otherwise(png, drawn_by="another encoder", blot=0):
    """The same pixels in other bytes, but for a square of the size `blot`."""
    image, notes = Image.open(io.BytesIO(png)), PngInfo()
    image.paste("red", (0, 0, blot, blot))
    notes.add_text("Software", drawn_by)
    image.save(other := io.BytesIO(), "png", compress_level=1, pnginfo=notes)
    return other.getvalue()


def as_from_another_machine(folder, notebook):
    """Change the bytes of every file, and of every image in the notebook, but no result."""
    for path in folder.rglob("*.*"):
        if path.suffix == ".png":
            path.write_bytes(encoded_otherwise(path.read_bytes()))
        elif path.suffix == ".csv" and path.with_suffix(".png").exists():
            table = pd.read_csv(path)
            table.assign(y=table["y"] * (1 + 1e-7)).to_csv(path, index=False)
        elif path.suffix == ".json":
            summary = json.loads(path.read_bytes())
            summary["failure_rate"]["pvalue"] *= 1 + 1e-7
            path.write_text(json.dumps(summary))
        else:
            path.write_bytes(path.read_bytes() + b"\n")
    stored = nbformat.read(notebook, 4)
    for output in (output for cell in stored.cells for output in cell.get("outputs", ())):
        if png := output.get("data", {}).get("image/png"):
            output.data["image/png"] = b64encode(encoded_otherwise(b64decode(png))).decode()
    notebook.write_bytes(nbformat.writes(stored).encode() + b"\n")


def changed_by(command, checkout, environment):
    """The names of the results whose bytes a command changes, and what it prints."""

    def results():
        folders = ("figures", "notebooks", "docs")
        return {k: v for name in folders for k, v in snapshot(checkout / name).items()}

    before = results()
    done = succeed(*command, cwd=checkout, env=environment)
    return {path.name for path, now in results().items() if now != before.get(path)}, done.stdout


@pytest.mark.parametrize("command", [REPRODUCE, PAPERMILL], ids=["reproduce", "papermill"])
def test_a_rerun_changes_exactly_the_results_that_differ(command, tmp_path):
    environment, folder = copy_checkout(tmp_path), tmp_path / "figures" / QUICKEST
    as_from_another_machine(folder, tmp_path / NOTEBOOK)
    table = pd.read_csv(folder / "figure_1.csv")
    table.assign(y=1.001 * table["y"]).to_csv(folder / "figure_1.csv", index=False)
    image = folder / "figure_2.png"
    image.write_bytes(encoded_otherwise(image.read_bytes(), blot=3))
    (folder / "under_stress.pdf").unlink()
    changed, _ = changed_by(command, tmp_path, environment)
    expected = {"figure_1.csv", "figure_1.pdf", "figure_2.png", "figure_2.pdf", "under_stress.pdf"}
    assert changed >= expected
    with excusing_other_versions():
        assert changed == expected


def test_a_rerun_of_the_example_report_changes_nothing(tmp_path):
    environment, folder = copy_checkout(tmp_path), tmp_path / "docs" / "example_report"
    as_from_another_machine(folder, tmp_path / "notebooks" / "your_data.ipynb")
    command = RESIDLIFE, "reproduce", "your_data"
    with excusing_other_versions():
        assert changed_by(command, tmp_path, environment)[0] == set()
    summary = folder / "summary.json"
    summary.write_text(summary.read_text().replace("6207.0", "6208.0"))
    (folder / "remaining_life.csv").write_text("row\n")
    expected = {"summary.json", "remaining_life.csv", "report_tables.xlsx"}
    assert changed_by(command, tmp_path, environment)[0] == expected


def test_images_from_another_matplotlib_are_explained_and_can_be_restored(tmp_path):
    environment = copy_checkout(tmp_path) | {"GIT_CONFIG_GLOBAL": os.devnull}
    options = {"cwd": tmp_path, "env": environment}
    image = tmp_path / "figures" / QUICKEST / "figure_1.png"
    image.write_bytes(earlier := encoded_otherwise(image.read_bytes(), "matplotlib 0.1", blot=3))
    succeed("git", "init", **options)
    succeed("git", "add", "figures", "notebooks", **options)
    changed, said = changed_by(REPRODUCE, tmp_path, environment)
    assert image.name in changed and "matplotlib 0.1" in said and DRAWN_BY in said
    (restore,) = (line.split() for line in said.splitlines() if "git restore" in line)
    succeed(*restore, **options)
    assert image.read_bytes() == earlier
    succeed("git", "diff", "--exit-code", **options)


@pytest.mark.parametrize("name", [*essays(), "your_data"])
def test_a_notebook_silences_the_font_notice_before_it_loads_matplotlib(name, tmp_path):
    """A stand-in for matplotlib gives the notice as soon as it is imported, and then stops."""
    (tmp_path / "matplotlib.py").write_text(
        "import logging\n"
        "log = logging.getLogger('matplotlib.font_manager')\n"
        "log.warning('Matplotlib is building the font cache; this may take a moment.')\n"
        "log.warning('findfont: no such font')\n"
        "raise SystemExit\n"
    )
    done = succeed(sys.executable, "-c", code_cells(name)[1], cwd=tmp_path)
    assert done.stderr == "findfont: no such font\n"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems list their fonts otherwise")
def test_a_slow_first_font_scan_neither_fails_nbval_nor_is_saved(tmp_path):
    environment = copy_checkout(tmp_path)
    (slow := tmp_path / "bin" / "fc-list").parent.mkdir()
    slow.write_text("#!/bin/sh\nsleep 6\n")  # matplotlib speaks after 5 seconds
    slow.chmod(0o755)
    environment["PATH"] = f"{slow.parent}:{environment['PATH']}"

    def with_no_cache(*command):
        shutil.rmtree(cache := tmp_path / "cache", ignore_errors=True)
        return succeed(*command, cwd=tmp_path, env=environment | {"MPLCONFIGDIR": str(cache)})

    assert "font cache" in with_no_cache(sys.executable, "-c", "import matplotlib.pyplot").stderr
    with_no_cache(sys.executable, "-m", "pytest", "--nbval", "-W", "default", NOTEBOOK)
    with_no_cache(*REPRODUCE)
    assert "font cache" not in (tmp_path / NOTEBOOK).read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("make") or os.name != "posix", reason="it needs make and sh")
@pytest.mark.parametrize("tool", ["micromamba", "mamba", "conda", None])
def test_make_test_conda_runs_every_notebook_with_the_tool_that_is_there(tool, tmp_path):
    """With a stand-in that prints its arguments. GitHub's job runs the real one."""
    shutil.copy(ROOT / "Makefile", tmp_path)
    shutil.copytree(ROOT / "data" / "papers", tmp_path / "data" / "papers")
    (folder := tmp_path / "bin").mkdir()
    for program in ("make", "rm"):
        (folder / program).symlink_to(shutil.which(program))
    if tool:
        (folder / tool).write_text('#!/bin/sh\necho "$@"\n')
        (folder / tool).chmod(0o755)
    done = run("make", "--silent", "test-conda", cwd=tmp_path, env={"PATH": str(folder)})
    if not tool:
        assert done.returncode != 0 and "needs micromamba, mamba or conda" in done.stderr
        return
    create, *papermill, nbval = done.stdout.splitlines()
    assert "--file environment.yml" in create and nbval.endswith("pytest --nbval notebooks/")
    ours = [f"notebooks/{name}.ipynb" for name in [*essays(), "your_data"]]
    assert [line.split()[-2] for line in papermill] == ours
