"""Choose where tasks run."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.parallel import Executor
from harvest.workspace.running.executors.local import LocalExecutor


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def open_executor(workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    executor: Executor
    if scheduler:
        try:
            from harvest.workspace.running.executors.cluster import ClusterExecutor
        except ImportError:
            raise HarvestError(tr('--scheduler needs Dask: install harvest-planner with its "dask" extra.')) from None
        executor = ClusterExecutor(scheduler, workers)
    else:
        executor = LocalExecutor(workers or usable_cores())
    try:
        yield executor
    finally:
        executor.close()
