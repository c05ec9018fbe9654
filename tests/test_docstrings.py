"""Every public name is documented in the NumPy style, and the map leads to each equation."""

import ast
import inspect
import re
import runpy
from pathlib import Path

import pytest

import residlife as rl
from residlife.compendium.paths import ROOT

PUBLIC = {name: getattr(rl, name) for name in rl.__all__ if callable(getattr(rl, name))}
#: Functions that follow no method from the literature.
OUR_OWN = {"ageing_verdict", "bathtub_test", "fits_poorly", "read_lifetimes"}
OUR_OWN |= {"plot", "sample_from", "summary"}
#: Classes that users make. The others are results, or errors.
LIVES = {"Continuous", "Discrete", "Empirical", "Grouped", "Inspected"}
MAP = (ROOT / "lib" / "README.md").read_text(encoding="utf-8")


def sections(thing):
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(thing.__doc__), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_its_parameters_its_source_and_an_example(name):
    """pytest runs the examples themselves, as doctests."""
    thing, found = PUBLIC[name], sections(PUBLIC[name])
    assert ">>> import residlife as rl" in found["Examples"]
    if inspect.isfunction(thing) or name in LIVES:
        entries = re.findall(r"^\S.*", found["Parameters"], re.M)
        assert sorted(", ".join(entries).split(", ")) == sorted(inspect.signature(thing).parameters)
        assert ("References" in found) == (name not in OUR_OWN)
        assert ("Returns" in found) == (name not in LIVES)
    if inspect.isclass(thing):
        methods = set(vars(thing)) - set(inspect.get_annotations(thing))
        members = {key: getattr(thing, key) for key in methods if not key.startswith("_")}
        assert [key for key, member in members.items() if not inspect.getdoc(member)] == []


def public_callables():
    for name, thing in PUBLIC.items():
        if inspect.isfunction(thing) or name in LIVES:
            yield name, thing
        if inspect.isclass(thing):
            for key, method in inspect.getmembers(thing, inspect.isfunction):
                if not key.startswith("_"):
                    yield f"{name}.{key}", method


def test_the_reference_gives_each_parameters_type():
    typed_signature = runpy.run_path(ROOT / "docs" / "site" / "signatures.py")["typed_signature"]
    for name, thing in public_callables():
        shown = typed_signature(thing)
        for parameter in set(inspect.signature(thing).parameters) - {"self"}:
            assert re.search(rf"\b{parameter}: (?!Any\b)", shown), name


def test_help_shows_types_by_their_names_and_not_spelt_out():
    assert [name for name, f in public_callables() if "numpy" in str(inspect.signature(f))] == []
    assert len(str(inspect.signature(rl.fit_cox))) < 300


def test_whatever_gives_an_interval_says_which_kind():
    givers = {name: thing for name, thing in public_callables() if name.endswith("_interval")}
    givers |= {"life_ratio": rl.StressFit.life_ratio, "failures": rl.Prediction.failures}
    results = "compare", "Comparison", "Forecast", "LifeRatio", "BurnInAdvice", "Interval"
    givers |= {name: PUBLIC[name] for name in results}
    assert len(givers) > 15
    for name, thing in givers.items():
        kind = "credible" if name.startswith("Prediction.") else "confidence"
        if name in ("Prediction.life_interval", "failures", "Forecast"):
            kind = "prediction"
        assert f"{kind} interval" in " ".join(thing.__doc__.split()), name


def test_editors_see_the_same_names_as_programs():
    tree = ast.parse(Path(rl.__file__).read_text(encoding="utf-8"))
    (block,) = (node for node in tree.body if isinstance(node, ast.If))
    assert sorted(alias.name for line in block.body for alias in line.names) == rl.__all__


def test_the_api_reference_has_every_name_once():
    pages = (ROOT / "docs" / "site" / "api").glob("*.md")
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    assert sorted(re.findall(r"^\.\. [\w:]+:: residlife\.(\w+)$", text, re.M)) == rl.__all__


ROWS = re.findall(r"^\| [^|]* \| ([^|]*) \| \[`([\w.]+)`\]\((.*?)\) \|", MAP, re.M)


def test_the_map_has_every_paper():
    assert len(ROWS) == MAP.count("| [`") >= 20
    assert len(set(re.findall(r"\.\./notebooks/0\d", MAP))) == 5


@pytest.mark.parametrize(("place", "name", "file"), ROWS)
def test_the_map_leads_to_the_function_and_its_equation(place, name, file):
    owner, _, method = name.partition(".")
    assert Path(inspect.getfile(PUBLIC[owner])) == ROOT / "lib" / file
    assert not method or hasattr(PUBLIC[owner], method)
    source = (ROOT / "lib" / file).read_text(encoding="utf-8")
    comments = "\n".join(re.findall("# .*", source))
    assert [number for number in re.findall(r"\([\d.]+\)", place) if number not in comments] == []
