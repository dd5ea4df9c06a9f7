"""Carry out a search for a schedule, and store its plan."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from harvest.errors import HarvestError
from harvest.languages import tr
from harvest.lifecycle.runner import Runner
from harvest.model.instance import Instance
from harvest.model.rules import as_given, to_jobs
from harvest.model.run import Progress
from harvest.model.scenario import Job
from harvest.parallel import Executor
from harvest.rolling.promises import with_days_kept
from harvest.search.budget import Budget
from harvest.search.genome import Individual
from harvest.search.problem import SearchProblem
from harvest.search.solve import search


class SearchRunner(Runner):
    def run(self, executor: Executor) -> None:
        from harvest.evaluation.planning import make_plan

        run, settings = self.info.id, self.info.settings
        given = self.store.best_schedule(run)
        budget, problem = Budget(settings["seconds"], settings["generations"], self.should_stop), self._problem()
        settings = {**settings, "workers": executor.workers}
        settings |= {"change_cost": problem.change_cost} if "change_cost" in settings else {}
        self.store.change(run, status="running", message="", settings=settings)
        self.instance: Instance = problem.instance
        start = None if given is None else as_given(self.instance, given)
        found = search(problem, budget, settings["seed"], executor, start, settings.get("cooled"), self._record)
        plan = make_plan(problem.evaluator, found.best.genome.schedule)
        try:
            self.store.save_plan(run, self.unsaved, plan, self.last_status)
        except HarvestError as error:
            raise HarvestError(f"{error} {_rescue(plan.schedule)}") from None

    def _problem(self) -> SearchProblem:
        """A replan's promises bind its search, and are no part of its scenario."""
        settings = self.info.settings
        if "change_cost" not in settings or not (handover := self.store.handover(self.info.id)):
            return SearchProblem.tuned(self.scenario)
        scenario = with_days_kept(self.scenario, handover.keep_days) if handover.keep_days else self.scenario
        return SearchProblem.tuned(scenario).keeping(handover.fitted, settings["change_cost"])

    def _record(self, progress: Progress, best: Individual) -> None:
        def save() -> None:
            jobs = to_jobs(self.instance, best.genome.schedule)
            self.store.save_progress(self.info.id, self.unsaved, jobs, best.score.revenue)

        self.record(progress, save, urgent=progress.generation == 0)


def _rescue(schedule: Sequence[Job]) -> str:
    """Put a schedule that could not be stored somewhere else, or failing that in the message."""
    from harvest.exports.spreadsheets import csv_bytes

    content = csv_bytes(["crew", "stand", "start"], [(job.crew, job.stand, job.start) for job in schedule])
    try:
        path = Path(tempfile.mkdtemp(prefix="harvest-")) / "schedule.csv"
        path.write_bytes(content)
    except OSError:
        return tr("This is the best schedule, for `harvest evaluate`:\n{content}", content=content.decode())
    return tr("The best schedule is in {path}, for `harvest evaluate`.", path=path)
