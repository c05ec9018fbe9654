"""Running the commands, and comparing the files that they write."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import residlife as rl
from residlife.compendium.parameters import code_cells
from residlife.compendium.paths import FIGURES_VARIABLE, ROOT

RESIDLIFE = Path(sys.executable).with_name("residlife")


def run(*command, cwd=None, env=None):
    words = list(map(str, command))
    return subprocess.run(words, capture_output=True, errors="replace", cwd=cwd, env=env)


def succeed(*command, **options):
    result = run(*command, **options)
    assert result.returncode == 0, result.stdout[-4000:] + result.stderr[-4000:]
    return result


def snapshot(folder):
    return {path: path.read_bytes() if path.is_file() else None for path in folder.rglob("*")}


def copy_checkout(folder):
    """A checkout that a test may harm, and the environment of a user who works in it."""
    for name in ("lib", "tool", "notebooks", "data", "figures", "docs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("residlife-out"))
    shutil.copy(ROOT / ".gitignore", folder)
    packages = os.pathsep.join(str(folder / name) for name in ("lib", "tool"))
    return user_environment() | {"PYTHONPATH": packages}


def user_environment():
    return {k: v for k, v in os.environ.items() if k not in (FIGURES_VARIABLE, "MPLBACKEND")}


def defaults(notebook):
    """What a notebook's `parameters` cell sets."""
    settings = {}
    exec(code_cells(notebook, "parameters")[0], {}, settings)
    return settings


def cells(path):
    return json.loads(path.read_text(encoding="utf-8"))["cells"]


def assert_same_table(new, old):
    """Text must match. Numbers may differ in the sixth digit, or by rounding noise around 0."""
    new_table, old_table = pd.read_csv(new), pd.read_csv(old)
    assert (list(new_table), len(new_table)) == (list(old_table), len(old_table)), new.name
    for name, column in old_table.items():
        if pd.api.types.is_float_dtype(column) or pd.api.types.is_integer_dtype(column):
            np.testing.assert_allclose(
                new_table[name], column, rtol=1e-5, atol=1e-10, err_msg=f"{new.name}: {name}"
            )
        else:
            assert new_table[name].equals(column), f"{new.name}: {name}"


def assert_same_results(new, old):
    assert sorted(p.name for p in new.iterdir()) == sorted(p.name for p in old.iterdir())
    for path in old.glob("*.csv"):
        assert_same_table(new / path.name, path)


def censored_sample(rng, n=200, shape=1.5):
    life, end = rng.weibull(shape, n), rng.exponential(2.4, n)
    return rl.Empirical(np.minimum(life, end), life <= end)
