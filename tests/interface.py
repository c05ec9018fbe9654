"""The public names, signatures, flags, notebook parameters, files, columns and keys, as plain data.

`python tests/interface.py` prints the record of the checkout that is installed.
"""

import argparse
import ast
import csv
import inspect
import json
import re
from dataclasses import fields, is_dataclass

import residlife as rl
import residlife.reading
from helpers import cells, leaves
from residlife.compendium.paths import NOTEBOOKS, ROOT
from residlife_tool import cli


def signature(function):
    """Each argument as "name", "name=default", or with a leading "*" if it must be named."""
    return [
        "*" * (p.kind == p.KEYWORD_ONLY) + p.name + f"={p.default!r}" * (p.default is not p.empty)
        for p in inspect.signature(function).parameters.values()
    ]


def members(name, thing):
    if not inspect.isclass(thing):
        yield name, signature(thing) if callable(thing) else []
    elif issubclass(thing, BaseException):
        yield from ((f"{name} is {base.__name__}", []) for base in thing.__mro__[1:])
    else:
        results = [field.name for field in fields(thing)] if is_dataclass(thing) else []
        yield name, [argument for argument in signature(thing) if argument[0] != "_"]
        for key in {*dir(thing), *results}:
            if not key.startswith("_"):
                member = getattr(thing, key, None)
                yield f"{name}.{key}", signature(member) if callable(member) else []


def record():
    found = {}
    for module in (rl, residlife.reading):
        for name in module.__all__:
            found |= members(f"{module.__name__}.{name}", getattr(module, name))
    for life in (rl.Empirical([1, 2]), rl.Grouped([0, 1], [1], 2)):
        public = set(vars(life)) - {"staircase", "entries"}
        found |= {f"residlife.{type(life).__name__}.{k}": [] for k in public if k[0] != "_"}
    (commands,) = (a for a in cli._parser()._actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in commands.choices.items():
        for action in parser._actions:
            found |= {
                f"{command} {flag}": [f"takes {action.nargs}"] for flag in action.option_strings
            }
    for path in NOTEBOOKS.glob("*.ipynb"):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        source = next(c["source"] for c in cells if "parameters" in c["metadata"].get("tags", ()))
        for line in ast.parse("".join(source)).body:
            found[f"{path.stem} -p {line.targets[0].id}"] = []
    example = ROOT / "docs" / "example_report"
    keys = (re.sub(r"/\d+", "", key) for key in leaves(example / "summary.json"))
    found |= {f"summary.json has {key}": [] for key in keys}
    for path in [*(ROOT / "figures").glob("*/*.*"), *example.rglob("*.*")]:
        name = path.relative_to(ROOT).as_posix()
        header = path.read_text(encoding="utf-8").partition("\n")[0] if name.endswith("csv") else ""
        found[name] = next(csv.reader([header]), [])
    return dict(sorted(found.items()))


def released_imports():
    """A program that imports what the released notebooks, scripts and commands import."""
    released = (ROOT / "tests" / "released").glob("*/*.ipynb")
    lines = [line for path in released for cell in cells(path) for line in cell["source"]]
    imports = {line.strip() for line in lines if line.startswith("from residlife")}
    assert len(imports) > 5
    imports |= {
        "from residlife import *",
        "from residlife.cli import main",
        "from residlife.prediction import Forecast, Prediction, predict",
        "from residlife.reading import ReadError, read_lifetimes",
        "from residlife.reading.options import OPTIONS",
    }
    return "\n".join(sorted(imports))


if __name__ == "__main__":
    entries = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record().items())
    print("{", ",\n".join(entries), "}", sep="\n")
