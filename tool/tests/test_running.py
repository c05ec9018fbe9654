"""The commands on awkward machines, and when they are stopped."""

import os
import signal
import subprocess
import sys
import tempfile
import time

import pandas as pd
import psutil
import pytest

from helpers import RESIDLIFE, run, succeed, user_environment
from residlife.compendium.paths import DATA, NOTEBOOKS, paper_notebooks

FIRST = paper_notebooks()[0]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return result


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_stopped_run_leaves_no_process_and_no_litter(name, tmp_path):
    long_study = "3", "-p", "workers", "2", "-p", "replications", "500000"
    with tempfile.TemporaryDirectory(dir="/tmp") as scratch:
        runner = subprocess.Popen(
            [RESIDLIFE, "reproduce", *long_study, "--out", tmp_path / "out"],
            env=os.environ | {"TMPDIR": scratch},
            stderr=subprocess.DEVNULL,
        )
        try:
            family = psutil.Process(runner.pid).children
            wait_until(lambda: len(family(recursive=True)) >= 4)  # a kernel and joblib's own
            second = run(RESIDLIFE, "reproduce", "1", "--out", tmp_path / "out")
            assert (second.returncode, "another run is writing" in second.stderr) == (1, True)
            started = family(recursive=True)
            runner.send_signal(getattr(signal, name))
            assert runner.wait(120) != 0
        finally:
            runner.kill()
        wait_until(lambda: all(map(is_gone, started)))
        assert os.listdir(scratch) == []
    assert (tmp_path / "out").exists() == (name == "SIGKILL")
    succeed(RESIDLIFE, "reproduce", "1", "--out", tmp_path / "out")
    assert sorted(os.listdir(tmp_path / "out")) == [".residlife.json", "figures", "notebooks"]


def test_a_long_tmpdir_and_a_path_that_the_output_cannot_spell(tmp_path):
    deep = tmp_path / ("d" * 100)
    deep.mkdir()
    environment = os.environ | {"TMPDIR": str(deep), "PYTHONIOENCODING": "cp1252"}
    out = tmp_path / "泵"
    done = succeed(RESIDLIFE, "report", DATA / "appliances.csv", "--out", out, env=environment)
    assert (done.stderr, "\\u6cf5" in done.stdout) == ("", True)
    assert (out / "report.html").exists()


def test_plain_papermill_takes_the_manuals_lists(tmp_path):
    papermill = sys.executable, "-m", "papermill", NOTEBOOKS / f"{FIRST}.ipynb", "out.ipynb"
    succeed(*papermill, "-p", "levels", "[0.1, 0.9]", cwd=tmp_path, env=user_environment())
    peaks = pd.read_csv(tmp_path / "residlife-out" / "figures" / FIRST / "peaks.csv")
    assert peaks["alpha"].tolist() == [0.1, 0.9]


def test_over_tcp_as_on_windows_the_kernel_gives_no_warning(tmp_path):
    script = (
        "import sys; from residlife_tool import cli; from residlife_tool.running import kernels;"
        "kernels._HAS_SOCKET_FILES = False; sys.exit(cli.main())"
    )
    done = succeed(sys.executable, "-c", script, "reproduce", "5", "--out", tmp_path)
    assert done.stderr == ""
