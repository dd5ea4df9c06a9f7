"""Carry out a dispatch. No schedule could stand for its best so far, so that is stored as a whole plan."""

import time
from dataclasses import replace

from harvest.dispatching.answer import Answer
from harvest.dispatching.problem import DispatchProblem
from harvest.dispatching.program import Program
from harvest.dispatching.search import search
from harvest.dispatching.tables import dispatch_plan, with_unfit_loads, with_worth
from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.model.plan import Plan
from harvest.model.runs.options import Options
from harvest.model.runs.run import Progress
from harvest.model.runs.settings import DispatchOptions, DispatchResult
from harvest.workspace.loading import open_run
from harvest.workspace.running.runner import Runner

PLAN_EVERY_SECONDS = 10.0
CLOSING_SHARE, CLOSING_SECONDS = 0.1, (1.0, 30.0)  # for the worth of trucks and loaders: of the time; least and most
MOST_THREADS = 8


class DispatchRunner(Runner):
    def run(self, workers: int) -> None:
        run, began, asked = self.info.id, time.monotonic(), DispatchOptions.of(self.info.settings)
        options, threads = Options.of(self.info.settings), min(workers, MOST_THREADS)
        assert asked and options.seconds
        problem = DispatchProblem(self.scenario, self._earlier_plan(), asked.window)
        result = DispatchResult(problem.price(problem.without_trucks)[0])
        settings = {**self.info.settings, **replace(options, workers=threads).settings()}
        began += self.begin(result.added_to(settings))
        self.program, self.stored_at, seconds = Program(problem), -PLAN_EVERY_SECONDS, options.seconds
        self.stored: Answer | None = None
        closing = min(CLOSING_SHARE * seconds, CLOSING_SECONDS[1]) * problem.fleet.is_listed
        best = search(self.program, began, seconds - closing, options.seed, threads, self.should_stop, self._record)
        plan = dispatch_plan(self.program, best)
        deadline = max(began + seconds * (not self.stopped), time.monotonic() + CLOSING_SECONDS[0])
        halfway = (time.monotonic() + deadline) / 2
        plan = with_unfit_loads(self.program, best.x, plan, lambda: time.monotonic() > halfway)
        plan, worth = with_worth(self.program, best.x, plan, lambda: time.monotonic() > deadline)
        self.store.change(run, settings=result._replace(one_more=worth).added_to(settings))
        self.store.save_plan(run, self.unsaved, plan, self.last_status)

    def _earlier_plan(self) -> Plan:
        """Give the plan to dispatch: the run's own if it is resumed, and else its parent's."""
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
