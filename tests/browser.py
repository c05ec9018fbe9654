"""Pages in a real browser, without a window."""

import os
import shutil

import pytest

from helpers import succeed

# Chrome comes first, as on GitHub's Ubuntu runners Chromium aborts for want of a sandbox.
BROWSER = next(
    filter(None, map(shutil.which, ["google-chrome", "chromium", "chromium-browser"])), None
)
needs_browser = pytest.mark.skipif(not BROWSER, reason="there is no Chromium or Chrome on PATH")


def browse(page, tmp_path, *actions):
    flags = "headless disable-gpu no-first-run disable-background-networking disable-sync"
    flags += " disable-component-update disable-quic"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    options = [f"--{flag}" for flag in flags.split()]
    profile = f"--user-data-dir={tmp_path / 'profile'}"
    return succeed(BROWSER, *options, profile, *actions, page.as_uri()).stdout
