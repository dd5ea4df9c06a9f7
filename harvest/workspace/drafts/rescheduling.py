"""A planner's own changes to a run's schedule, kept until they are saved as a run or searched from."""

from collections.abc import Collection, Sequence
from dataclasses import astuple, replace
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from harvest.errors import refuse
from harvest.evaluation.planning import jobs_table
from harvest.files.schedules import ReadSchedule
from harvest.languages import tr
from harvest.model.instance import ANY_PATTERN, Instance
from harvest.model.runs.options import Options
from harvest.model.scenario import Job
from harvest.model.schedules.conversion import as_given, in_turn, with_pattern_named
from harvest.model.schedules.faults import to_assignment
from harvest.reports.report import Report
from harvest.whatif.editing import as_meant, changes_between, with_job, with_locks, with_room_for
from harvest.whatif.effects import Effect, Priced, Pricer, effect_of
from harvest.workspace.drafts.keeping import keep, recall
from harvest.workspace.workspace import Workspace

__all__ = ["Effect", "Priced", "ScheduleDraft", "Preview"]
Step = dict[
    str, Any
]  # its stand, any that go with it `then`, and the jobs that it `drops` and `adds`, or whether it `locks`


class Preview(NamedTuple):
    jobs: tuple[Job, ...]
    changes: list[str]  # from the run's own schedule
    score: Priced | None  # None if there are none


class ScheduleDraft:
    """Holds the unsaved edits to a run's schedule.

    Every edit is a step, which can be undone. One that breaks a rule raises an InputError, and is not taken.
    """

    def __init__(self, workspace: Workspace, report: Report) -> None:
        self.workspace, self.report, self.run = workspace, report, report.run
        self._name = f"edits of the schedule of run {self.run.id}"
        self.steps, self.undone = recall(workspace, self._name, ([], []))
        self.jobs, self.locked = self._after(self.steps)
        self._pricer = report.derived(Pricer)

    @property
    def changes(self) -> list[str]:
        own = {row["stand"] for row in self.run.scenario.tables["locks"]}
        return changes_between(self.run.plan.schedule, self.jobs) + _lock_changes(own, self.locked)

    @property
    def own_score(self) -> Priced:
        """Of the run's own schedule, with no trucks."""
        return self._pricer.own

    @property
    def locks(self) -> dict[str, bool]:
        """By stand: whether its start is locked too, and not only its crew."""
        return {row["stand"]: bool(row["start"]) for row in self._instance.scenario.tables["locks"]}

    def as_report(self) -> Report:
        """Give a report for the tables of jobs and uncut stands. Its deliveries and costs are still the run's."""
        if not self.steps:
            return self.report
        plan = replace(self.run.plan, jobs=self._jobs_table(self.jobs))
        return Report(replace(self.run, scenario=self._instance.scenario, plan=plan))

    def no_longer_finished(self, jobs: Sequence[Job]) -> list[str]:
        """List the stands that the run finishes, and that these jobs only begin."""
        before, after = self.run.plan.jobs, self._jobs_table(jobs)
        return sorted(set(before["stand"][before["finished"]]) & set(after["stand"][~after["finished"]]))

    def _jobs_table(self, jobs: Sequence[Job]) -> pd.DataFrame:
        return jobs_table(self.report.instance, as_given(self.report.instance, jobs))

    def last_effect(self) -> Effect | None:
        if not self.steps:
            return None
        step, before = self.steps[-1], self._after(self.steps[:-1])[0]
        return effect_of(self._pricer, step["stand"], before, self.jobs, step.get("then", ()))

    def place(self, job: Job, share: float = 0.0, then: Sequence[str] | None = None) -> Job:
        """Place a job as it was dropped on the chart, at some share of its day, with the jobs in its way pushed on.

        A visit is its first job, and `then` its other stands. Gives the job as it starts.
        """
        job = self._with_its_pattern(job)
        for stand in (job.stand, *(then or ())):
            self._require_free(stand, job)
        rest = [own for own in self.jobs if own.stand not in (then or ())]
        meant = as_meant(self._instance, rest, job, share, then is not None)
        if meant in self.jobs and meant.start != job.start and not then:
            to_assignment(self._instance, with_job(self.jobs, job.stand, job))  # says why it cannot start then
        self.keep(job.stand, with_room_for(self._instance, self.jobs, meant, then or ()), then or ())
        return meant

    def set_pattern(self, stand: str, pattern: str, then: Sequence[str] = ()) -> None:
        """Cut a job, and any others of its visit that can be, by another pattern. Jobs in the way are pushed on."""
        jobs, instance = self.jobs, self._instance
        for name in (name for name in (stand, *then) if pattern in instance.patterns[instance.stand_index[name]]):
            if (job := next((own for own in jobs if own.stand == name), None)) and job.pattern != pattern:
                if instance.lock_pattern[instance.stand_index[name]] != ANY_PATTERN:
                    raise refuse(tr("{stand} is locked. Unlock it to change its pattern (rule 26).", stand=name))
                jobs = with_room_for(instance, jobs, replace(job, pattern=pattern))
        self.keep(stand, jobs, then)

    def remove(self, stand: str, then: Sequence[str] = ()) -> None:
        for name in (stand, *then):
            self._require_free(name, None)
        self.keep(stand, [job for job in self.jobs if job.stand not in (stand, *then)], then)

    def switch_lock(self, stand: str, then: Sequence[str] = ()) -> None:
        if {stand, *then} <= {job.stand for job in self.jobs}:
            locks = not {stand, *then} <= self.locked
            self._record([*self.steps, {"stand": stand, "then": list(then), "locks": locks}], [])

    def trial(self, stand: str, job: Job | None, delaying: bool) -> Preview:
        """Price the schedule with this job for the stand, or with it uncut. Nothing is kept."""
        job = job and self._with_its_pattern(job)
        jobs = with_room_for(self._instance, self.jobs, job) if job and delaying else with_job(self.jobs, stand, job)
        if not (changes := changes_between(self.run.plan.schedule, jobs)):
            return Preview(jobs, changes, None)
        to_assignment(self._instance, jobs)
        return Preview(jobs, changes, self._pricer.price(jobs))

    def keep(self, stand: str, jobs: Sequence[Job], then: Sequence[str] = ()) -> None:
        to_assignment(self._instance, jobs)
        old, new = set(self.jobs), set(in_turn(jobs))
        if old != new:
            step = {"drops": [job.stand for job in old - new], "adds": [astuple(job) for job in new - old]}
            self._record([*self.steps, {"stand": stand, "then": list(then), **step}], [])

    def undo(self) -> list[str]:
        """Undo the last step, and say what that was."""
        jobs, locked = self.jobs, self.locked
        self._record(self.steps[:-1], self.undone + self.steps[-1:])
        return changes_between(self.jobs, jobs) + _lock_changes(self.locked, locked)

    def redo(self) -> None:
        self._record(self.steps + self.undone[-1:], self.undone[:-1])

    def discard(self) -> None:
        """Drop every edit. The steps can still be redone."""
        self._record([], self.undone + self.steps[::-1])

    def save(self, jobs: Sequence[Job]) -> int:
        given, scenario = ReadSchedule(list(jobs), None, []), with_locks(self.run.scenario, jobs, self.locked, True)
        saved = self.workspace.queue.evaluate(scenario, given, tr("{name}, edited", name=self.run.name), self.run.id)
        self._record([], [])
        return saved

    def stands_of(self, crews: Collection[str], before: date | None) -> set[str]:
        return {job.stand for job in self.jobs if job.crew in crews or (before and job.start < before)}

    def queue_around(self, locked: Collection[str], keep_dates: bool, options: Options) -> int:
        scenario = with_locks(self.run.scenario, self.jobs, locked, keep_dates)
        name = (
            tr("{name}, with locks", name=self.run.name) if locked else tr("{name}, searched again", name=self.run.name)
        )
        return self.workspace.queue.plan_from(scenario, options, name, self.jobs, self.run.id)

    @cached_property
    def _instance(self) -> Instance:
        scenario = with_locks(self.run.scenario, self.jobs, self.locked, True)
        return self.report.instance if scenario is self.run.scenario else Instance(scenario)

    def _with_its_pattern(self, job: Job) -> Job:
        """Give a job that names no pattern the one that its stand has now, or had in the run."""
        known = {own.stand: own.pattern for own in (*self.run.plan.schedule, *self.jobs)}
        return with_pattern_named(self._instance, replace(job, pattern=job.pattern or known.get(job.stand, "")))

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
            locks |= dict.fromkeys((step["stand"], *step.get("then", ())), step["locks"]) if "locks" in step else {}
        return tuple(jobs.values()), frozenset(stand for stand, is_locked in locks.items() if is_locked)

    def _record(self, steps: list[Step], undone: list[Step]) -> None:
        self.steps, self.undone = steps, undone
        self.jobs, self.locked = self._after(steps)
        vars(self).pop("_instance", None)
        keep(self.workspace, self._name, [steps, undone] if steps or undone else None)


def _lock_changes(before: Collection[str], after: Collection[str]) -> list[str]:
    return [
        tr("{stand}: locked", stand=stand) if stand in after else tr("{stand}: unlocked", stand=stand)
        for stand in sorted(set(before) ^ set(after))
    ]
