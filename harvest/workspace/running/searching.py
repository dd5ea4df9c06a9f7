"""Carry out a search for a schedule, and store its plan."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from harvest.errors import HarvestError
from harvest.evaluation.planning import make_plan
from harvest.evaluation.shipments import WarmStart
from harvest.exports.spreadsheets import csv_bytes
from harvest.languages import tr
from harvest.model.instance import Instance
from harvest.model.runs.options import Options
from harvest.model.runs.run import Progress, RunInfo
from harvest.model.runs.settings import ReplanOptions, SearchNotes
from harvest.model.scenario import Job, Scenario
from harvest.model.schedules.conversion import as_given, to_jobs
from harvest.parallel import Executor
from harvest.replanning.promises import with_days_kept
from harvest.search.budget import Budget
from harvest.search.genome import Individual
from harvest.search.least_time import too_short
from harvest.search.problem import SearchProblem
from harvest.search.solve import search
from harvest.store.store import Store
from harvest.workspace.running.runner import Runner, log


class SearchRunner(Runner):
    def run(self, executor: Executor) -> None:
        run, options, notes = self.info.id, Options.of(self.info.settings), SearchNotes.of(self.info.settings)
        given = self.store.best_schedule(run)
        budget = Budget(options.seconds, options.generations, self.should_stop)
        problem = problem_of(self.store, self.info, self.scenario)
        settings = {**self.info.settings, **replace(options, workers=executor.workers).settings()}
        if replan := ReplanOptions.of(settings):
            settings = replan._replace(change_cost=problem.change_cost).added_to(settings)
        if options.seconds and (warning := too_short(problem.instance, options.seconds)):
            log.warning("%s", warning)
            settings = notes._replace(too_short=str(warning)).added_to(settings)
        budget.began += self.begin(settings)
        self.instance: Instance = problem.instance
        start = None if given is None else as_given(self.instance, given)
        found = search(problem, budget, options.seed, executor, start, notes.cooling_done, self._record)
        plan = make_plan(
            problem.evaluator, found.best.genome.schedule, start=WarmStart(prices=found.best.score.start.prices)
        )
        try:
            self.store.save_plan(run, self.unsaved, plan, self.last_status)
        except HarvestError as error:
            raise HarvestError(f"{error} {_rescue(plan.schedule)}") from None

    def _record(self, progress: Progress, best: Individual) -> None:
        def save() -> None:
            jobs = to_jobs(self.instance, best.genome.schedule)
            self.store.save_progress(self.info.id, self.unsaved, jobs, best.score.revenue)

        self.record(progress, save, urgent=progress.generation == 0)


def problem_of(store: Store, run: RunInfo, scenario: Scenario) -> SearchProblem:
    """Build a run's problem. A replan's promises bind its search, and are no part of its scenario."""
    replan = ReplanOptions.of(run.settings)
    if not replan or not (handover := store.handover(run.id)):
        return SearchProblem.tuned(scenario)
    scenario = with_days_kept(scenario, handover.keep_days) if handover.keep_days else scenario
    return SearchProblem.tuned(scenario).keeping(handover.fitted, replan.change_cost)


def _rescue(schedule: Sequence[Job]) -> str:
    """Put a schedule that could not be stored somewhere else, or failing that in the message."""

    content = csv_bytes(
        ["crew", "stand", "start", "pattern"], [(job.crew, job.stand, job.start, job.pattern) for job in schedule]
    )
    try:
        path = Path(tempfile.mkdtemp(prefix="harvest-")) / "schedule.csv"
        path.write_bytes(content)
    except OSError:
        return tr("This is the best schedule, for `harvest evaluate`:\n{content}", content=content.decode())
    return tr("The best schedule is in {path}, for `harvest evaluate`.", path=path)
