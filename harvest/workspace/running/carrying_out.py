"""Carry out stored runs, side by side where the cores allow, with Ctrl-C as a request to stop."""

import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from harvest.compiling import COMPILING, announcing_compilation
from harvest.errors import HarvestError
from harvest.model.runs.options import Options
from harvest.search.warmup import needs_targets, warm_up_solver, warm_up_together
from harvest.store.store import Store
from harvest.workspace.running.executors.opening import open_executor, usable_cores
from harvest.workspace.running.runner import OnProgress, Watcher
from harvest.workspace.running.searching import SearchRunner

# Windows alone has the last, for Ctrl-Break.
STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


def carry_out(
    store: Store,
    runs: Sequence[int],
    on_progress: OnProgress | None = None,
    scheduler: str | None = None,
    cores: int | None = None,
) -> None:
    """Carry out queued runs.

    Several runs go side by side as far as the `cores` allow each the workers that its settings name.
    """
    watcher = Watcher(on_progress or (lambda *_: None), threading.Event())
    try:
        for run in runs:
            store.claim(run)
        workers = Options.of(store.info(runs[0]).settings).workers
        lanes = 1 if len(runs) == 1 else max(1, min(len(runs), (cores or _capacity(scheduler)) // (workers or 1)))
        with _stopping_on_interrupt(watcher.stop), ThreadPoolExecutor(lanes) as threads:
            others = [
                threads.submit(_lane, store, runs[k::lanes], watcher, workers, scheduler) for k in range(1, lanes)
            ]
            try:
                _lane(store, runs[::lanes], watcher, workers, scheduler)
            except BaseException:
                watcher.stop.set()
                raise
            for lane in others:
                lane.result()
    except Exception as error:
        for run in runs:
            with suppress(HarvestError):
                if store.holds(run):
                    store.change(run, status="failed", message=str(error))
        raise
    finally:
        for run in runs:
            store.release(run)


def _capacity(scheduler: str | None) -> int:
    if scheduler is None:
        return usable_cores()
    with open_executor(None, scheduler) as executor:
        return executor.workers


def _lane(store: Store, runs: Sequence[int], watcher: Watcher, workers: int | None, scheduler: str | None) -> None:
    def announce() -> None:
        store.change(runs[0], message=COMPILING)

    store.change(runs[0], status="running")
    if store.info(runs[0]).kind == "dispatch":
        from harvest.workspace.running.dispatching import DispatchRunner

        with announcing_compilation(announce):
            warm_up_solver()
        for run in runs:
            DispatchRunner(store, run, watcher).run(workers or usable_cores())
            store.release(run)
        return
    with open_executor(workers, scheduler) as executor:
        runners = [SearchRunner(store, run, watcher) for run in runs]
        with announcing_compilation(announce):
            if any(runner.scenario.tables["crews"] for runner in runners):
                warm_up_together(executor, any(needs_targets(runner.scenario) for runner in runners))
            warm_up_solver()
        for run in runs:
            runners.pop(0).run(executor)
            store.release(run)


@contextmanager
def _stopping_on_interrupt(stop: threading.Event) -> Iterator[None]:
    """Turn Ctrl-C into a request to stop.

    The first Ctrl-C ends the search and keeps its best; a second one interrupts as usual.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    previous = {number: signal.signal(number, handle) for number in STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
