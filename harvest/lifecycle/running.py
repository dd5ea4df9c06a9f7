"""Carry out stored runs: search, save the best every few seconds, and store the plan."""

import logging
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from harvest.compiling import COMPILING, announcing_compilation
from harvest.errors import HarvestError
from harvest.lifecycle.executors.opening import open_executor, usable_cores
from harvest.model.instance import Instance
from harvest.model.rules import as_given, to_jobs
from harvest.model.run import Progress, RunInfo
from harvest.model.scenario import Job
from harvest.parallel import Executor
from harvest.search.budget import Budget
from harvest.search.genome import Individual
from harvest.search.problem import SearchProblem
from harvest.search.solve import search
from harvest.search.warmup import warm_up, warm_up_search, warm_up_solver
from harvest.store.store import Store

SAVE_EVERY_SECONDS = 1.5


log = logging.getLogger("harvest")
OnProgress = Callable[[RunInfo, Progress], None]


@dataclass(frozen=True)
class Watcher:
    """Who is told how the runs go, and how they are stopped from outside."""

    on_progress: OnProgress
    stop: threading.Event


def carry_out(
    store: Store,
    runs: Sequence[int],
    on_progress: OnProgress | None = None,
    scheduler: str | None = None,
    cores: int | None = None,
) -> None:
    """Several runs go side by side as far as the `cores` allow each the workers that its settings name."""
    watcher = Watcher(on_progress or (lambda *_: None), threading.Event())
    try:
        for run in runs:
            store.claim(run)
        workers = store.info(runs[0]).settings["workers"]
        lanes = 1 if len(runs) == 1 else max(1, min(len(runs), (cores or _capacity(scheduler)) // workers))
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
    with open_executor(workers, scheduler) as executor:

        def announce() -> None:
            store.change(runs[0], message=COMPILING)

        store.change(runs[0], status="running")
        runners = [_Runner(store, run, watcher) for run in runs]
        with announcing_compilation(announce):
            if any(runner.scenario.tables["crews"] for runner in runners):
                if scheduler is None:
                    executor.prepare(warm_up_solver)  # with an empty cache, a second core compiles this meanwhile
                warm_up_search()
                executor.prepare(warm_up)
            warm_up_solver()
        for run in runs:
            runners.pop(0).run(executor)
            store.release(run)


class _Runner:
    def __init__(self, store: Store, run: int, watcher: Watcher) -> None:
        self.store, self.info, self.watcher = store, store.info(run), watcher
        self.scenario = store.scenario_of(run)
        self.unsaved: list[Progress] = []
        self.saved_at = self.asked_at = -SAVE_EVERY_SECONDS
        self.stopped = self.warned = False

    def run(self, executor: Executor) -> None:
        from harvest.evaluation.planning import make_plan

        run, settings = self.info.id, self.info.settings
        self.store.change(run, status="running", message="", settings={**settings, "workers": executor.workers})
        given = self.store.best_schedule(run)
        budget, problem = (
            Budget(settings["seconds"], settings["generations"], self._should_stop),
            SearchProblem.tuned(self.scenario),
        )
        self.instance: Instance = problem.instance
        start = None if given is None else as_given(self.instance, given)
        found = search(problem, budget, settings["seed"], executor, start, settings.get("cooled"), self._record)
        plan = make_plan(problem.evaluator, found.best.genome.schedule)
        try:
            self.store.save_plan(run, self.unsaved, plan, "stopped" if self.stopped else "finished")
        except HarvestError as error:
            raise HarvestError(f"{error} {_rescue(plan.schedule)}") from None

    def _record(self, progress: Progress, best: Individual) -> None:
        self.watcher.on_progress(self.info, progress)
        bounds = [bound for bound in (progress.lower_bound, self.info.lower_bound) if bound is not None]
        point = progress._replace(  # a resumed run goes on from where it was
            seconds=progress.seconds + self.info.seconds,
            evaluations=progress.evaluations + self.info.evaluations,
            lower_bound=max(bounds, default=None),
        )
        if len(self.unsaved) > 1 and self.unsaved[-2][3:] == self.unsaved[-1][3:] == point[3:]:
            self.unsaved.pop()  # the middle of a flat stretch says nothing
        self.unsaved.append(point)
        if progress.seconds - self.saved_at >= SAVE_EVERY_SECONDS or progress.generation == 0:
            self.saved_at = progress.seconds
            try:
                jobs = to_jobs(self.instance, best.genome.schedule)
                self.store.save_progress(self.info.id, self.unsaved, jobs, best.score.revenue)
                self.unsaved = []
            except HarvestError as error:
                if not self.warned:
                    log.warning("%s The search goes on, and will keep trying to save.", error)
                self.warned = True

    def _should_stop(self) -> bool:
        if not self.stopped and time.monotonic() - self.asked_at > 0.5:
            self.asked_at = time.monotonic()
            with suppress(HarvestError):
                self.stopped = self.store.stop_requested(self.info.id)
        self.stopped = self.stopped or self.watcher.stop.is_set()
        return self.stopped


def _rescue(schedule: Sequence[Job]) -> str:
    """Put a schedule that could not be stored somewhere else, or failing that in the message."""
    from harvest.exports.spreadsheets import csv_bytes

    content = csv_bytes(["crew", "stand", "start"], [(job.crew, job.stand, job.start) for job in schedule])
    try:
        path = Path(tempfile.mkdtemp(prefix="harvest-")) / "schedule.csv"
        path.write_bytes(content)
    except OSError:
        return f"This is the best schedule, for `harvest evaluate`:\n{content.decode()}"
    return f"The best schedule is in {path}, for `harvest evaluate`."


@contextmanager
def _stopping_on_interrupt(stop: threading.Event) -> Iterator[None]:
    """The first Ctrl-C ends the search and keeps its best; a second one interrupts as usual."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    previous = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
