"""A study gives the same numbers wherever it runs."""

import pytest
from distributed import LocalCluster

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


@pytest.mark.filterwarnings("ignore")  # the cluster's own, on starting and stopping
def test_a_dask_cluster_gives_the_serial_result(tmp_path):
    name = "02_dprl_estimator"
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        succeed(
            RESIDLIFE,
            "reproduce",
            name,
            "-p",
            "workers",
            cluster.scheduler_address,
            "--out",
            tmp_path,
        )
        assert cluster.scheduler.n_tasks > 1
    assert_same_results(tmp_path / "figures" / name, ROOT / "figures" / name)
