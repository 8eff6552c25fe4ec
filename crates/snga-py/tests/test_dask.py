import contextlib
import os
import time

import numpy as np
import pytest
from distributed import Client, LocalCluster

import snga


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "allowed_failures": 1},
        memory_limit=None,
        silence_logs="CRITICAL",
    )
    with cluster, Client(cluster) as client:
        yield client


def test_a_worker_that_is_killed_loses_no_result(client, tmp_path):
    def objective(x):
        time.sleep(0.01)
        with contextlib.suppress(FileNotFoundError):
            (tmp_path / "armed").rename(tmp_path / "fired")
            os.kill(os.getpid(), 9)
        return x.sum()

    def arm(optimizer, _):
        if optimizer.evaluations == 20:
            (tmp_path / "armed").touch()

    result = snga.maximize(
        objective, snga.Space.bits(30), budget=80, executor=client.get_executor(), callback=arm
    )
    assert (tmp_path / "fired").exists()
    assert sorted(evaluation.id for evaluation in result.history) == list(range(80))
    np.testing.assert_array_equal(result.history.values, result.history.x.sum(axis=1))


def test_repeats_of_a_noisy_point_are_measured_afresh(client):
    def noise(_):
        return np.random.default_rng().random()

    result = snga.maximize(noise, snga.Space.bits(1), budget=30, noisy=True, executor=client)
    assert len(set(result.history.values)) == 30


def test_a_candidate_that_kills_every_worker_is_one_failure(client):
    def objective(params):
        return params["size"] or os._exit(1)

    result = snga.maximize(objective, snga.Space({"size": [0, 1, 2]}), budget=9, executor=client)
    (failed,) = [evaluation for evaluation in result.history if evaluation.failure]
    assert failed.params == {"size": 0}
    assert "KilledWorker" in failed.failure
    assert result.value == 2
