"""A planner's own changes to a run's schedule, kept until they are saved as a run or searched from."""

from collections.abc import Collection, Sequence
from dataclasses import astuple
from datetime import date
from typing import NamedTuple

from harvest.evaluation.evaluator import Evaluator, Score
from harvest.files.schedules import ReadSchedule
from harvest.lifecycle import queueing
from harvest.model.options import Options
from harvest.model.rules import as_given, to_assignment
from harvest.model.scenario import Job
from harvest.reports.report import Report
from harvest.service.keeping import keep, recall
from harvest.service.workspace import Workspace
from harvest.whatif.editing import changes_between, with_job, with_locks, with_room_for

__all__ = ["ScheduleDraft", "Score", "Trial"]


class Trial(NamedTuple):
    jobs: tuple[Job, ...]
    changes: list[str]  # from the run's own schedule
    score: Score | None  # None if there are none


class ScheduleDraft:
    def __init__(self, workspace: Workspace, report: Report) -> None:
        self.workspace, self.report, self.run = workspace, report, report.run
        self._name = f"schedule of run {self.run.id}"
        kept = recall(workspace, self._name)
        self.jobs = self.run.plan.schedule if kept is None else tuple(Job(*job) for job in kept)

    @property
    def changes(self) -> list[str]:
        return changes_between(self.run.plan.schedule, self.jobs)

    @property
    def own_score(self) -> Score:
        """Of the run's own schedule, with no trucks."""
        return self.report.derived(_evaluated)[1]

    def trial(self, stand: str, job: Job | None, delaying: bool) -> Trial:
        """With this job for the stand, or with it uncut; or an InputError with the rules that it breaks."""
        instance = self.report.instance
        jobs = with_room_for(instance, self.jobs, job) if job and delaying else with_job(self.jobs, stand, job)
        if not (changes := changes_between(self.run.plan.schedule, jobs)):
            return Trial(jobs, changes, None)
        evaluator, own = self.report.derived(_evaluated)
        return Trial(jobs, changes, evaluator.score(to_assignment(instance, jobs), own.bases))

    def keep(self, jobs: Sequence[Job] | None) -> None:
        """None goes back to the run's own."""
        keep(self.workspace, self._name, None if jobs is None else [astuple(job) for job in jobs])

    def save(self, jobs: Sequence[Job]) -> int:
        given = ReadSchedule(list(jobs), None, [])
        saved = self.workspace.evaluate(self.run.scenario, given, f"{self.run.name}, edited", self.run.id)
        self.keep(None)
        return saved

    def stands_of(self, crews: Collection[str], before: date | None) -> set[str]:
        return {job.stand for job in self.jobs if job.crew in crews or (before and job.start < before)}

    def queue_around(self, locked: Collection[str], keep_dates: bool, options: Options) -> int:
        scenario, name = with_locks(self.run.scenario, self.jobs, locked, keep_dates), f"{self.run.name}, with locks"
        return queueing.queue_plan(self.workspace, scenario, options, name, self.jobs, self.run.id)


def _evaluated(report: Report) -> tuple[Evaluator, Score]:
    evaluator = Evaluator(report.instance)
    return evaluator, evaluator.score(as_given(report.instance, report.run.plan.schedule))
