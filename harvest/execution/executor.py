"""The one interface through which islands, sweeps and stress trials run."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from harvest.errors import HarvestError

Task = TypeVar("Task")
Result = TypeVar("Result")


class Executor(Protocol):
    """Tasks are pure: a result depends on the context and the task alone, so a lost task is simply run again."""

    workers: int

    def prepare(self, function: Callable[[], None]) -> None:
        """Have each worker call `function` once, without waiting for it."""

    def map(self, function: Callable[[Any, Task], Result], context: Any, tasks: Sequence[Task]) -> list[Result]:
        """Results in the order of the tasks. The context is sent to each worker once, and kept there."""

    def close(self) -> None: ...


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def open_executor(workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    executor: Executor
    if scheduler:
        try:
            from harvest.execution.cluster import ClusterExecutor
        except ImportError:
            raise HarvestError('--scheduler needs Dask: install harvest-planner with its "dask" extra.') from None
        executor = ClusterExecutor(scheduler, workers)
    else:
        from harvest.execution.local import LocalExecutor

        executor = LocalExecutor(workers or usable_cores())
    try:
        yield executor
    finally:
        executor.close()
