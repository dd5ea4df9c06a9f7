"""A real Dask scheduler and two workers, on loopback."""

import logging
import operator

import psutil
import pytest

import harvest
from harvest import Change
from harvest.workspace.running.executors.opening import open_executor

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.extra


def test_a_cluster_gives_the_same_results_and_survives_a_killed_worker():
    quiet = {
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
        "silence_logs": logging.CRITICAL,
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **quiet) as cluster:
        on_cluster = {"scheduler": cluster.scheduler_address}
        with open_executor(None, cluster.scheduler_address) as executor:
            assert executor.map(operator.is_, None, [None, 1]) == [True, False]
        local, remote = (
            harvest.plan("quarter", generations=4, workers=2),
            harvest.plan("quarter", generations=4, **on_cluster),
        )
        assert (remote.settings["workers"], remote.plan.schedule) == (2, local.plan.schedule)
        assert harvest.stress(local.id, trials=4, **on_cluster).trials.equals(
            harvest.stress(local.id, trials=4, workers=1).trials
        )
        variants = {"dear": harvest.vary("quarter", Change("scenario", scale={"haul_cost_per_m3": 2}))}
        sweeps = [
            [run.plan.schedule for run in harvest.sweep(local, variants, generations=1, **where)]
            for where in (on_cluster, {"workers": 2})
        ]
        assert sweeps[0] == sweeps[1]

        victims = [psutil.Process(next(iter(cluster.workers.values())).pid)]

        def kill_one(_, progress):
            if progress.generation == 1 and victims:
                victims.pop().kill()

        hurt = harvest.plan("quarter", generations=4, on_progress=kill_one, **on_cluster)
        assert not victims and (hurt.status, hurt.plan.schedule) == ("finished", local.plan.schedule)


def test_a_search_goes_on_here_when_the_scheduler_is_lost(caplog):
    options = {
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
        "silence_logs": logging.CRITICAL,
    }
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", **options) as cluster:

        def lose_it(_, progress):
            if progress.generation == 1:
                cluster.close()

        hurt = harvest.plan("month", generations=4, on_progress=lose_it, scheduler=cluster.scheduler_address)
    assert (hurt.status, hurt.plan.schedule) == (
        "finished",
        harvest.plan("month", generations=4, workers=2).plan.schedule,
    )
    assert "The Dask scheduler is lost" in caplog.text
