"""Shared by the tests and by nbval: notebooks write outside the checkout, and chance is seeded."""

import os
import tempfile

import pytest
from hypothesis import settings

from residlife.compendium.paths import FIGURES_VARIABLE, ROOT

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")

# The tests already run one a core, so none of them starts threads or workers of its own unasked.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "LOKY_MAX_CPU_COUNT"):
    os.environ.setdefault(variable, "1")


def pytest_configure(config: pytest.Config) -> None:
    if FIGURES_VARIABLE not in os.environ:
        scratch = tempfile.TemporaryDirectory()
        config.add_cleanup(scratch.cleanup)
        os.environ[FIGURES_VARIABLE] = scratch.name


def pytest_itemcollected(item: pytest.Item) -> None:
    if item.path.resolve().is_relative_to(ROOT / "tool" / "tests"):
        item.add_marker("tool")
