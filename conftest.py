"""Shared by the tests and by nbval, so that neither depends on who runs them, or on what."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path

import joblib
import pytest

from residlife.compendium.paths import FIGURES_VARIABLE, INSTALLED, ROOT

with suppress(ModuleNotFoundError):  # only our own tests need it
    from hypothesis import settings

    settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
    settings.load_profile("seeded")

#: A reader's own notebooks are not ours to check.
collect_ignore_glob = ["*-Copy*.ipynb", "*/Untitled*.ipynb", "*/residlife-out"]

#: The cores that we may use, which in a container are not the host's. The next lines would hide it.
CORES = joblib.cpu_count()
# The tests already run one a core, so none of them starts threads or workers of its own unasked.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "LOKY_MAX_CPU_COUNT"):
    os.environ.setdefault(variable, "1")


def pytest_addoption(parser: pytest.Parser, pluginmanager: pytest.PytestPluginManager) -> None:
    """pyproject.toml has settings for two plugins that nbval does not need. Let them be absent."""
    if not pluginmanager.has_plugin("xdist"):
        parser.addoption("--dist", help="has no effect without pytest-xdist")
    if not pluginmanager.has_plugin("timeout"):
        parser.addini("timeout", "has no effect without pytest-timeout")


def pytest_configure(config: pytest.Config) -> None:
    if not INSTALLED and Path(__file__).resolve().parent != ROOT:
        raise pytest.UsageError(
            f"this environment imports the library in {ROOT}, and not the one in this checkout; "
            "run `make setup` here, and then use this checkout's .venv"
        )
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    config.add_cleanup(scratch.cleanup)
    # Notebooks write outside the checkout.
    os.environ.setdefault(FIGURES_VARIABLE, str(Path(scratch.name, "figures")))
    # No IPython profile or start-up file of the user's changes what a cell shows.
    os.environ["IPYTHONDIR"] = scratch.name
    os.environ.pop("PYTHONSTARTUP", None)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers() -> int:
    return CORES


def pytest_itemcollected(item: pytest.Item) -> None:
    if item.path.suffix == ".ipynb":  # its cells share a kernel, so they go to one process
        item.add_marker(pytest.mark.xdist_group(item.path.stem))
    if item.path.resolve().is_relative_to(ROOT / "tool" / "tests"):
        item.add_marker("tool")
