"""Workers of an existing Dask cluster. Each needs the same version of harvest-planner, and no files or database."""

import pickle
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from distributed import Client, KilledWorker

from harvest.errors import HarvestError
from harvest.execution.executor import Result, Task
from harvest.version import __version__

CONNECT_SECONDS = 10


def _installed_version() -> str:
    return import_module("harvest.version").__version__


class ClusterExecutor:
    def __init__(self, address: str, workers: int | None) -> None:
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise HarvestError(f"Cannot reach the Dask scheduler at {address}: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
            versions = set(self._client.run(_installed_version).values())
        except (OSError, ImportError) as error:
            self.close()
            raise HarvestError(f"The Dask cluster at {address} has no worker with harvest-planner: {error}") from None
        if versions != {__version__}:
            self.close()
            raise HarvestError(
                f"The workers have harvest-planner {', '.join(sorted(versions))}; expected {__version__}."
            )
        self.workers = workers or sum(self._client.nthreads().values())
        self._context: Any = None
        self._shared: Any = None

    def prepare(self, function: Callable[[], None]) -> None:
        """This one waits, because a worker on another machine may have to compile."""
        names = self._client.nthreads()
        self._client.gather(
            [self._client.submit(function, workers=[name], allow_other_workers=True, pure=False) for name in names]
        )

    def map(self, function: Callable[[Any, Task], Result], context: Any, tasks: Sequence[Task]) -> list[Result]:
        if self._shared is None or context is not self._context:
            # The scheduler keeps these bytes, so the context outlives any worker; each worker unpacks it once.
            self._context, self._shared = context, self._client.submit(bytes, pickle.dumps(context), pure=False)
        futures = [self._client.submit(_run, function, self._shared, pickle.dumps(task), pure=False) for task in tasks]
        results = []
        for future, task in zip(futures, tasks, strict=True):
            while not future.done() and self._has_workers():
                try:
                    future.exception(timeout=1)
                except (TimeoutError, OSError):
                    continue
            try:
                results.append(future.result() if future.status in ("finished", "error") else function(context, task))
            except KilledWorker:
                results.append(function(context, task))
        return results

    def _has_workers(self) -> bool:
        try:
            return self._client.status == "running" and bool(self._client.nthreads())
        except OSError:
            return False

    def close(self) -> None:
        self._client.close()


_unpacked: dict[bytes, Any] = {}


def _run(function: Callable[[Any, Task], Result], packed_context: bytes, packed_task: bytes) -> Result:
    context = _unpacked.get(packed_context)
    if context is None:
        _unpacked.clear()
        context = _unpacked[packed_context] = pickle.loads(packed_context)
    return function(context, pickle.loads(packed_task))
