"""Workers of an existing Dask cluster. Each needs the same version of harvest-planner, and no files or database."""

import logging
import pickle
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any

from distributed import Client, KilledWorker

from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.parallel import Result, Task
from harvest.version import __version__

CONNECT_SECONDS = 10


def _installed_version() -> str:
    return import_module("harvest.version").__version__


class ClusterExecutor:
    def __init__(self, address: str, workers: int | None) -> None:
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise HarvestError(
                tr("Cannot reach the Dask scheduler at {address}: {error}", address=address, error=error)
            ) from None
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
            versions = set(self._client.run(_installed_version).values())
        except (OSError, ImportError) as error:
            self.close()
            raise HarvestError(
                tr(
                    "The Dask cluster at {address} has no worker with harvest-planner: {error}",
                    address=address,
                    error=error,
                )
            ) from None
        if versions != {__version__}:
            self.close()
            raise HarvestError(
                tr(
                    "The workers have harvest-planner {names}; expected {version}.",
                    names=", ".join(sorted(versions)),
                    version=__version__,
                )
            )
        self.workers = workers or sum(self._client.nthreads().values())
        self._context: Any = None
        self._shared: Any = None
        self._is_lost = False

    def prepare(self, function: Callable[[], None]) -> None:
        """Run a function on every worker. This one waits, because a worker on another machine may have to compile."""
        with self._carrying_on():
            submit = partial(self._client.submit, function, allow_other_workers=True, pure=False)
            for future in [submit(workers=[name]) for name in self._client.nthreads()]:
                if self._wait(future) == "error":
                    future.result()

    def deal_out(self, functions: Sequence[Callable[[], None]]) -> None:
        """Do nothing: no worker is known to share this machine's disk."""

    def map(self, function: Callable[[Any, Task], Result], context: Any, tasks: Sequence[Task]) -> list[Result]:
        """Run tasks on the cluster.

        What the cluster loses is done here; if the task itself is at fault, its error is raised here too.
        """
        results: dict[int, Result] = {}
        with self._carrying_on():
            for index, future in enumerate([] if self._is_lost else self._submit(function, context, tasks)):
                if self._wait(future) == "finished":
                    results[index] = future.result()
        return [results[k] if k in results else function(context, task) for k, task in enumerate(tasks)]

    def _submit(self, function: Callable[[Any, Task], Result], context: Any, tasks: Sequence[Task]) -> list[Any]:
        if self._shared is None or context is not self._context:
            # The scheduler keeps these bytes, so the context outlives any worker; each worker unpacks it once.
            self._context, self._shared = context, self._client.submit(bytes, pickle.dumps(context), pure=False)
        return [self._client.submit(_run, function, self._shared, pickle.dumps(task), pure=False) for task in tasks]

    def _wait(self, future: Any) -> str:
        while not future.done():
            if self._client.status != "running":
                raise ConnectionError(tr("its connection is closed"))
            if not self._client.nthreads():
                break
            with suppress(TimeoutError, CancelledError):
                future.exception(timeout=1)
        return future.status

    @contextmanager
    def _carrying_on(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker:
            pass
        except Exception as error:  # Dask has many errors for a lost scheduler, and they differ between its versions
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            if not self._is_lost:
                logging.getLogger("harvest").warning(
                    tr("The Dask scheduler is lost; the work goes on in this process.")
                )
            self._is_lost = True

    def close(self) -> None:
        with suppress(OSError):
            self._client.close()


_unpacked: dict[bytes, Any] = {}


def _run(function: Callable[[Any, Task], Result], packed_context: bytes, packed_task: bytes) -> Result:
    context = _unpacked.get(packed_context)
    if context is None:
        _unpacked.clear()
        context = _unpacked[packed_context] = pickle.loads(packed_context)
    return function(context, pickle.loads(packed_task))
