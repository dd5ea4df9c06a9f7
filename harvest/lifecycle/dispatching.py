"""Carry out a dispatch. No schedule could stand for its best so far, so that is stored as a whole plan."""

import time

from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.lifecycle.loading import open_run
from harvest.lifecycle.runner import Runner
from harvest.model.fleet import Window
from harvest.model.plan import Plan
from harvest.model.run import Progress
from harvest.trucks.answer import Answer
from harvest.trucks.problem import DispatchProblem
from harvest.trucks.program import Program
from harvest.trucks.search import search
from harvest.trucks.tables import dispatch_plan, with_worth

PLAN_EVERY_SECONDS = 10.0
CLOSING_SHARE, CLOSING_SECONDS = 0.1, (1.0, 30.0)  # for the worth of trucks and loaders: of the time; least and most
MOST_THREADS = 8


class DispatchRunner(Runner):
    def run(self, workers: int) -> None:
        run, began, window = self.info.id, time.monotonic(), Window.of(self.info.settings)
        assert window
        problem = DispatchProblem(self.scenario, self._earlier_plan(), window)
        settings = {**self.info.settings, "workers": min(workers, MOST_THREADS)}
        settings["without_trucks"] = problem.price(problem.without_trucks)[0]
        self.store.change(run, status="running", message="", settings=settings)
        self.program, self.stored_at, seconds = Program(problem), -PLAN_EVERY_SECONDS, settings["seconds"]
        self.stored: Answer | None = None
        closing = min(CLOSING_SHARE * seconds, CLOSING_SECONDS[1]) * problem.fleet.is_listed
        best = search(
            self.program,
            began,
            seconds - closing,
            settings["seed"],
            settings["workers"],
            self.should_stop,
            self._record,
        )
        plan = dispatch_plan(self.program, best)
        deadline = max(began + seconds * (not self.stopped), time.monotonic() + CLOSING_SECONDS[0])
        plan, worth = with_worth(self.program, best.x, plan, lambda: time.monotonic() > deadline)
        self.store.change(run, settings=settings | {"one_more": worth})
        self.store.save_plan(run, self.unsaved, plan, self.last_status)

    def _earlier_plan(self) -> Plan:
        """Its own, if it is resumed."""
        if own := self.store.plan(self.info.id):
            return own
        if self.info.parent is None:
            raise HarvestError(tr("The run that run {run} was to dispatch has been deleted.", run=self.info.id))
        return open_run(self.store, self.info.parent).plan

    def _record(self, progress: Progress, best: Answer) -> None:
        def save() -> None:
            if best is not self.stored and progress.seconds - self.stored_at >= PLAN_EVERY_SECONDS:
                self.store.save_plan(self.info.id, self.unsaved, dispatch_plan(self.program, best), "running")
                self.stored, self.stored_at = best, progress.seconds
            else:
                self.store.save_progress(
                    self.info.id, self.unsaved, self.program.problem.earlier.schedule, best.revenue
                )

        self.record(progress, save)
