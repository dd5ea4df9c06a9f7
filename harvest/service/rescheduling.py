"""A planner's own changes to a run's schedule, kept until they are saved as a run or searched from."""

from collections.abc import Collection, Sequence
from dataclasses import astuple
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from harvest.errors import refuse
from harvest.files.schedules import ReadSchedule
from harvest.languages import tr
from harvest.lifecycle import queueing
from harvest.model.instance import Instance
from harvest.model.options import Options
from harvest.model.rules import to_assignment
from harvest.model.scenario import Job
from harvest.reports.report import Report
from harvest.service.keeping import keep, recall
from harvest.service.workspace import Workspace
from harvest.whatif.editing import as_meant, changes_between, with_job, with_locks, with_room_for
from harvest.whatif.effects import Effect, Priced, Pricer, effect_of

__all__ = ["Effect", "Priced", "ScheduleDraft", "Trial"]
Step = dict[str, Any]  # its stand, and the jobs that it `drops` and `adds`, or whether it `locks`


class Trial(NamedTuple):
    jobs: tuple[Job, ...]
    changes: list[str]  # from the run's own schedule
    score: Priced | None  # None if there are none


class ScheduleDraft:
    """Every edit is a step, which can be undone. One that breaks a rule raises an InputError, and is not taken."""

    def __init__(self, workspace: Workspace, report: Report) -> None:
        self.workspace, self.report, self.run = workspace, report, report.run
        self._name = f"edits of the schedule of run {self.run.id}"
        self.steps, self.undone = recall(workspace, self._name, ([], []))
        self.jobs, self.locked = self._after(self.steps)
        self._pricer = report.derived(Pricer)

    @property
    def changes(self) -> list[str]:
        own = {row["stand"] for row in self.run.scenario.tables["locks"]}
        locks = [
            tr("{stand}: locked", stand=stand) if stand in self.locked else tr("{stand}: unlocked", stand=stand)
            for stand in own ^ self.locked
        ]
        return changes_between(self.run.plan.schedule, self.jobs) + sorted(locks)

    @property
    def own_score(self) -> Priced:
        """Of the run's own schedule, with no trucks."""
        return self._pricer.own

    def last_effect(self) -> Effect | None:
        if not self.steps:
            return None
        return effect_of(self._pricer, self.steps[-1]["stand"], self._after(self.steps[:-1])[0], self.jobs)

    def place(self, job: Job) -> Job:
        """As it was dropped on the chart, with the jobs in its way pushed on. Gives the job as it starts."""
        self._require_free(job.stand, job)
        meant = as_meant(self._instance, self.jobs, job)
        if meant in self.jobs and meant != job:
            to_assignment(self._instance, with_job(self.jobs, job.stand, job))  # says why it cannot start then
        self.keep(job.stand, with_room_for(self._instance, self.jobs, meant))
        return meant

    def remove(self, stand: str) -> None:
        self._require_free(stand, None)
        self.keep(stand, with_job(self.jobs, stand, None))

    def switch_lock(self, stand: str) -> None:
        if stand in {job.stand for job in self.jobs}:
            self._record([*self.steps, {"stand": stand, "locks": stand not in self.locked}], [])

    def trial(self, stand: str, job: Job | None, delaying: bool) -> Trial:
        """With this job for the stand, or with it uncut. Nothing is kept."""
        jobs = with_room_for(self._instance, self.jobs, job) if job and delaying else with_job(self.jobs, stand, job)
        if not (changes := changes_between(self.run.plan.schedule, jobs)):
            return Trial(jobs, changes, None)
        to_assignment(self._instance, jobs)
        return Trial(jobs, changes, self._pricer.price(jobs))

    def keep(self, stand: str, jobs: Sequence[Job]) -> None:
        to_assignment(self._instance, jobs)
        old, new = set(self.jobs), set(jobs)
        if old != new:
            step = {"drops": [job.stand for job in old - new], "adds": [astuple(job) for job in new - old]}
            self._record([*self.steps, {"stand": stand, **step}], [])

    def undo(self) -> None:
        self._record(self.steps[:-1], self.undone + self.steps[-1:])

    def redo(self) -> None:
        self._record(self.steps + self.undone[-1:], self.undone[:-1])

    def discard(self) -> None:
        """The steps can still be redone."""
        self._record([], self.undone + self.steps[::-1])

    def save(self, jobs: Sequence[Job]) -> int:
        given, scenario = ReadSchedule(list(jobs), None, []), with_locks(self.run.scenario, jobs, self.locked, True)
        saved = self.workspace.evaluate(scenario, given, tr("{name}, edited", name=self.run.name), self.run.id)
        self._record([], [])
        return saved

    def stands_of(self, crews: Collection[str], before: date | None) -> set[str]:
        return {job.stand for job in self.jobs if job.crew in crews or (before and job.start < before)}

    def queue_around(self, locked: Collection[str], keep_dates: bool, options: Options) -> int:
        scenario = with_locks(self.run.scenario, self.jobs, locked, keep_dates)
        name = (
            tr("{name}, with locks", name=self.run.name) if locked else tr("{name}, searched again", name=self.run.name)
        )
        return queueing.queue_plan(self.workspace, scenario, options, name, self.jobs, self.run.id)

    @cached_property
    def _instance(self) -> Instance:
        scenario = with_locks(self.run.scenario, self.jobs, self.locked, True)
        return self.report.instance if scenario is self.run.scenario else Instance(scenario)

    def _require_free(self, stand: str, job: Job | None) -> None:
        for lock in (row for row in self._instance.scenario.tables["locks"] if row["stand"] == stand):
            if job is None or job.crew != lock["crew"] or lock["start"]:
                raise refuse(tr("{stand} is locked. Unlock it to move it or take it out (rule 8).", stand=stand))

    def _after(self, steps: Sequence[Step]) -> tuple[tuple[Job, ...], frozenset[str]]:
        jobs = {job.stand: job for job in self.run.plan.schedule}
        locks = {row["stand"]: True for row in self.run.scenario.tables["locks"]}
        for step in steps:
            for stand in step.get("drops", ()):
                del jobs[stand]
            jobs |= {job[1]: Job(*job) for job in step.get("adds", ())}
            locks |= {step["stand"]: step["locks"]} if "locks" in step else {}
        return tuple(jobs.values()), frozenset(stand for stand, is_locked in locks.items() if is_locked)

    def _record(self, steps: list[Step], undone: list[Step]) -> None:
        self.steps, self.undone = steps, undone
        self.jobs, self.locked = self._after(steps)
        vars(self).pop("_instance", None)
        keep(self.workspace, self._name, [steps, undone] if steps or undone else None)
