"""`residlife reproduce`, in the checkout and installed elsewhere."""

import os
import shutil
import sys

import numpy as np
import pandas as pd
import pytest

from helpers import RESIDLIFE, assert_same_results, cells, run, snapshot, succeed
from interface import released_imports
from residlife.compendium.paths import DATA, ROOT, essays, paper_notebooks
from residlife_tool.cli import main

PAPERS = paper_notebooks()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["01_launer_techniqe"], "did you mean 01_launer_technique?"),
        (["1", "-p", "alhpa", "0.3"], "did you mean alpha?"),
        (["1", "-p", "sizes", "3"], "there is no parameter 'sizes'"),
    ],
)
def test_a_misspelling_is_a_short_error(arguments, message, tmp_path, capsys):
    assert main(["reproduce", *arguments, "--out", str(tmp_path / "out")]) == 1
    assert message in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def test_parameters_take_effect_elsewhere_and_a_failure_changes_nothing(tmp_path):
    committed = snapshot(ROOT / "figures") | snapshot(ROOT / "notebooks")
    succeed(
        RESIDLIFE,
        "reproduce",
        "1",
        "-p",
        "alpha",
        "0.4",
        "-p",
        "levels",
        "[0.1, 0.2]",
        cwd=tmp_path,
    )
    results = tmp_path / "residlife-out" / "figures" / PAPERS[0]
    assert pd.read_csv(results / "peaks.csv")["alpha"].tolist() == [0.1, 0.2]
    assert (pd.read_csv(results / "optimum.csv")["residual_life"] < 6).all()
    assert (results / "claims.csv").read_bytes() == committed[
        ROOT / "figures" / PAPERS[0] / "claims.csv"
    ]
    before = snapshot(tmp_path)
    failed = run(RESIDLIFE, "reproduce", "1", "-p", "alpha", "2", cwd=tmp_path)
    assert failed.returncode == 1
    assert "alpha must lie strictly between 0 and 1" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert snapshot(tmp_path) == before
    assert snapshot(ROOT / "figures") | snapshot(ROOT / "notebooks") == committed


def test_the_other_notebooks_take_parameters(tmp_path):
    parameters = {
        "seed": 5,
        "replications": 4,
        "data_sets": 5,
        "sizes": [20, 40],
        "map_units": [30],
        "map_shapes": [1, 2],
        "stresses": [50, 250],
        "alpha": 0.3,
        "exponents": [-1.5],
        "last_age": 30,
        "workers": 1,
    }
    flags = [part for pair in parameters.items() for part in ("-p", *pair)]
    succeed(RESIDLIFE, "reproduce", *"2345", *flags, "--out", tmp_path)
    read = [
        pd.read_csv(tmp_path / "figures" / name / f"{table}.csv")
        for name, table in zip(
            PAPERS[1:], ["monotone_study", "yang_study", "win_rates", "example_1"], strict=True
        )
    ]
    assert set(read[0]["n"]) == set(read[1]["n"]) == {20, 40}
    assert (len(read[2]), read[3]["a"].tolist()) == (2, [-1.5])


def test_every_notebook_takes_a_data_file_and_leaves_the_paper_out(tmp_path):
    table = pd.read_csv(DATA / "simulated_pumps.csv", skiprows=1)
    table["voltage"] = np.arange(len(table)) % 3
    table.to_csv(tmp_path / "own.csv", index=False)
    succeed(RESIDLIFE, "reproduce", "-p", "data_file", "own.csv", "--out", "out", cwd=tmp_path)
    for name in essays():
        results = {path.name for path in (tmp_path / "out" / "figures" / name).iterdir()}
        assert "claims.csv" not in results
        assert any(file.endswith(".png") for file in results)
        shown = str(
            [
                cell.get("outputs")
                for cell in cells(tmp_path / "out" / "notebooks" / f"{name}.ipynb")
            ]
        )
        assert "150 units, 102 failed" in shown
        assert "printed" not in shown
        assert "stderr" not in shown


def test_a_wheel_reproduces_outside_the_checkout(tmp_path):
    """The wheel goes into a folder of its own, and only its dependencies are borrowed."""
    succeed(
        sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path / "dist", cwd=ROOT
    )
    shutil.unpack_archive(next((tmp_path / "dist").iterdir()), tmp_path / "site", "zip")
    shadow = tmp_path / "jupyter" / "kernels" / "python3"
    shadow.mkdir(parents=True)
    (shadow / "kernel.json").write_text(
        '{"argv": ["false"], "display_name": "broken", "language": "python"}'
    )
    (tmp_path / "work").mkdir()
    installed = snapshot(tmp_path / "site")
    environment = os.environ | {
        "PYTHONPATH": str(tmp_path / "site"),
        "JUPYTER_PATH": str(tmp_path / "jupyter"),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    where = succeed(
        sys.executable,
        "-c",
        f"{released_imports()}\nimport residlife_tool, residlife.compendium.paths as paths"
        "\nprint(paths.DATA); print(residlife_tool.__file__)",
        env=environment,
    )
    data, tool = where.stdout.splitlines()
    assert data.startswith(str(tmp_path / "site")) and tool.startswith(str(tmp_path / "site"))
    succeed(
        RESIDLIFE, "reproduce", "5", "--out", "{odd} name", cwd=tmp_path / "work", env=environment
    )
    assert [path.name for path in (tmp_path / "work").iterdir()] == ["{odd} name"]
    assert snapshot(tmp_path / "site") == installed
    assert_same_results(
        tmp_path / "work" / "{odd} name" / "figures" / PAPERS[4], ROOT / "figures" / PAPERS[4]
    )


@pytest.mark.parametrize(
    ("lives", "decision"),
    [
        (lambda rng: rng.exponential(np.where(rng.random(150) < 0.3, 0.01, 1)), "too many early"),
        (lambda rng: np.ceil(rng.weibull(3, 150) * 9), "do not justify a burn-in"),
    ],
    ids=["weak units, in fractions", "wear-out, counted"],
)
def test_the_closing_essay_decides_for_a_readers_file(lives, decision, tmp_path):
    pd.DataFrame({"time": lives(np.random.default_rng(0))}).to_csv(tmp_path / "a.csv", index=False)
    succeed(RESIDLIFE, "reproduce", "6", "-p", "data_file", "a.csv", "--out", ".", cwd=tmp_path)
    stored = cells(tmp_path / "notebooks" / "06_side_by_side.ipynb")
    shown = str([cell.get("outputs") for cell in stored])
    assert decision in shown and "stderr" not in shown
