"""A study gives the same numbers wherever it runs."""

import os
import re
import shlex
import socket
import sys
from subprocess import DEVNULL

import joblib
import psutil
import pytest

from helpers import RESIDLIFE, assert_same_results, succeed
from residlife.compendium.paths import ROOT
from residlife.compendium.studies import replicate, stop_workers


def test_results_do_not_depend_on_the_number_of_workers():
    def trial(rng):
        return rng.random()

    serial = replicate(trial, 50, seed=3, workers=1)
    assert len(set(serial)) == 50
    assert replicate(trial, 50, seed=3, workers=2) == serial
    assert (
        replicate(trial, 10, seed=3, workers=1)
        == serial[:10]
        != replicate(trial, 10, seed=4, workers=1)
    )
    stop_workers()


def test_only_a_long_study_moves_to_workers_and_it_loses_no_replication(monkeypatch):
    def trial(rng):
        return rng.random(10_000).sum(), os.getpid()

    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "2")
    if joblib.cpu_count() < 2:
        pytest.skip("one core gets no workers")
    monkeypatch.setattr("residlife.compendium.studies._WORTH_WORKERS", float("inf"))
    short, here = zip(*replicate(trial, 20, seed=3), strict=True)
    monkeypatch.setattr("residlife.compendium.studies._WORTH_WORKERS", -1)
    long, there = zip(*replicate(trial, 20, seed=3), strict=True)
    stop_workers()
    assert long == short
    assert set(here) == {os.getpid()} == {there[0]} and os.getpid() not in there[1:]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


COUNT_TASKS = """
import sys, distributed
with distributed.Client(sys.argv[1]) as client:
    print(sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()))
"""


@pytest.mark.slow
def test_the_manuals_dask_commands_stay_on_this_machine_and_give_the_serial_result(tmp_path):
    manual = (ROOT / "docs" / "notebooks.md").read_text(encoding="utf-8")
    script = re.search(r"```sh\n(\.venv/bin/dask scheduler.*?)```", manual, re.S)[1]
    for port in ("8786", "8787"):
        script = script.replace(port, free_port())
    *servers, command = (shlex.split(line.rstrip(" &")) for line in script.splitlines())
    environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
    started = [
        psutil.Popen([RESIDLIFE.with_name("dask"), *flags], env=environment, stderr=DEVNULL)
        for _, *flags in servers
    ]
    try:
        succeed(RESIDLIFE, *command[1:], cwd=tmp_path)
        family = [*started, *(child for p in started for child in p.children(recursive=True))]
        sockets = [connection for p in family for connection in p.net_connections()]
        tasks = int(succeed(sys.executable, "-c", COUNT_TASKS, command[-1]).stdout)
    finally:
        for process in started:
            for member in [*process.children(recursive=True), process]:
                member.kill()
            process.wait()
    assert tasks > 0
    listening = [connection.laddr.ip for connection in sockets if connection.status == "LISTEN"]
    assert len(listening) >= 5 and set(listening) == {"127.0.0.1"}
    name = "02_dprl_estimator"
    assert_same_results(tmp_path / "residlife-out" / "figures" / name, ROOT / "figures" / name)
