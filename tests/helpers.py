"""Running the commands, and comparing the files that they write."""

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
from packaging.requirements import Requirement
from pytest import approx

import residlife as rl
from residlife.compendium.agreement import RELATIVE, difference
from residlife.compendium.parameters import code_cells
from residlife.compendium.paths import FIGURES_VARIABLE, ROOT

RESIDLIFE = Path(sysconfig.get_path("scripts"), "residlife")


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
    for name in (".gitignore", "conftest.py", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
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
    words = difference(".csv", new.read_bytes(), old.read_bytes())
    assert not words, f"{new.name}: {words}"


def assert_same_results(new, old):
    """The same files, with the same tables. `images` compares the pictures."""
    names = sorted(path.relative_to(old) for path in old.rglob("*"))
    assert sorted(path.relative_to(new) for path in new.rglob("*")) == names
    assert any(name.suffix == ".csv" for name in names)
    for name in names:
        if name.suffix == ".csv":
            assert_same_table(new / name, old / name)
        elif name.suffix == ".json":
            assert leaves(new / name) == {
                key: approx(value, rel=RELATIVE) if isinstance(value, float) else value
                for key, value in leaves(old / name).items()
            }


def leaves(path):
    """The values in a JSON file, by paths such as "/groups/0/forecast/low"."""

    def walk(value, where):
        if not isinstance(value, dict | list):
            return {where: value}
        parts = value.items() if isinstance(value, dict) else enumerate(value)
        found = {k: v for key, part in parts for k, v in walk(part, f"{where}/{key}").items()}
        return found or {where: None}

    return walk(json.loads(path.read_bytes()), "")


def locked_versions(**machine):
    """What `requirements.txt` pins for this Python and system, or for others."""
    entries = (ROOT / "requirements.txt").read_text().replace("\\\n", "").splitlines()
    pins = [Requirement(entry.partition("--hash=")[0]) for entry in entries]
    return {
        pin.name: str(pin.specifier).removeprefix("==")
        for pin in pins
        if pin.marker is None or pin.marker.evaluate(machine)
    }


def censored_sample(rng, n=200, shape=1.5):
    life, end = rng.weibull(shape, n), rng.exponential(2.4, n)
    return rl.Empirical(np.minimum(life, end), life <= end)
