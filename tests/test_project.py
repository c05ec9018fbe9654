"""The project's own files agree with each other, and its examples run."""

import ast
import re
import shutil
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

import residlife as rl
from helpers import RESIDLIFE, locked_versions, run, succeed
from residlife.compendium.paths import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PROJECT = PYPROJECT["project"]
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in sorted([ROOT / "README.md", *ROOT.glob("[lt]*/README.md"), *ROOT.glob("d*/*.md")])
}


def test_environment_yml_follows_pyproject():
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    python = re.fullmatch(r"python=(\d\.\d+)", conda[0])[1]  # the only form that Binder reads
    assert python in SpecifierSet(PROJECT["requires-python"])
    extras = PROJECT["optional-dependencies"]
    wanted = [*PROJECT["dependencies"], *extras["lab"], *extras["test"], "pip"]
    expected = {re.sub("^(matplotlib|seaborn)", r"\1-base", line) for line in wanted}
    assert set(conda[1:-1]) == expected


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
@pytest.mark.parametrize("system", ["linux", "darwin", "win32"])
def test_the_lock_has_hashes_and_no_addresses_and_meets_pyproject(python, system):
    text = (ROOT / "requirements.txt").read_text()
    assert "://" not in text
    assert all("--hash=" in entry for entry in text.replace("\\\n", "").splitlines())
    pinned = locked_versions(
        python_version=python, python_full_version=f"{python}.0", sys_platform=system
    )
    lists = [*PROJECT["optional-dependencies"].values(), *PYPROJECT["dependency-groups"].values()]
    declared = [Requirement(line) for lines in (PROJECT["dependencies"], *lists) for line in lines]
    assert [wanted for wanted in declared if pinned[wanted.name] not in wanted.specifier] == []


def test_the_version_and_the_citation():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == PROJECT["version"] == rl.__version__
    assert citation["date-released"].year >= 2026
    assert len(citation["references"]) == 5


def test_no_module_imports_anothers_private_name():
    """ruff checks attributes and import-linter modules, but neither sees these."""
    private = [
        (path.name, alias.name)
        for path in [*ROOT.glob("lib/**/*.py"), *ROOT.glob("tool/residlife_tool/**/*.py")]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if re.match("_[^_]", alias.name)
    ]
    assert private == []


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        (
            "from residlife import Empirical, fit_pmrl",
            {"matplotlib", "seaborn", "IPython", "pandas"},
        ),
        ("import residlife.cli", {"numpy", "scipy", "pandas", "papermill"}),
    ],
)
def test_imports_stay_light(code, unwanted):
    loaded = succeed(
        sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"
    ).stdout.split()
    assert not unwanted & set(loaded)


@pytest.mark.parametrize(
    "page", [path for path, text in PAGES.items() if "```python" in text], ids=lambda p: p.name
)
def test_the_examples_in_the_docs_run(page, tmp_path):
    """A page's blocks run in order, and each `# →` comment is what its line prints."""
    code = "\n".join(re.findall(r"```python\n(.*?)```", PAGES[page], re.S))
    shutil.copytree(ROOT / "data", tmp_path / "data")
    without_windows = f"import matplotlib; matplotlib.use('agg')\n{code}"
    done = succeed(sys.executable, "-W", "error", "-c", without_windows, cwd=tmp_path)
    printed = done.stdout.splitlines()
    claimed = re.findall("# → (.*)", code)
    assert [line for line in printed if line in claimed] == claimed


def test_the_docs_cover_every_public_name_and_flag():
    """As a whole word, set as code: "compare" in a sentence, or --at-risk for --at, will not do."""
    prose = re.sub("```.*?```", "", "".join(PAGES.values()), flags=re.S)
    words = set(re.findall(r"[\w-]+", " ".join(re.findall("`([^`]+)`", prose))))
    flags = re.findall(r"--[a-z-]+", run(RESIDLIFE, "report", "--help").stdout)
    assert len(flags) > 30
    assert [name for name in [*rl.__all__, *flags] if name not in {*words, "--help"}] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda p: f"{p.parent.name}/{p.name}")
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", PAGES[page])
    assert [target for target in targets if not (page.parent / target).exists()] == []
