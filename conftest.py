"""Shared by the tests and by nbval: notebooks write outside the checkout, and chance is seeded."""

import os
import tempfile

import pytest
from hypothesis import settings

from residlife.compendium.paths import FIGURES_VARIABLE

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


def pytest_configure(config: pytest.Config) -> None:
    if FIGURES_VARIABLE not in os.environ:
        scratch = tempfile.TemporaryDirectory()
        config.add_cleanup(scratch.cleanup)
        os.environ[FIGURES_VARIABLE] = scratch.name
