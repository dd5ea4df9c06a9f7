"""Find a schedule that holds every lock, or the locks that cannot hold together."""

from functools import cache, partial

import numpy as np

from harvest.errors import Finding, InputError
from harvest.languages import tr
from harvest.model.instance import NEVER, NO_WALK, UNCUT, Assignment, Instance
from harvest.model.rules import cannot_cut, job_fault
from harvest.model.scenario import Job, finding_at, row_number

MOST_TRIALS = 300_000


class _TooHard(Exception):
    pass


def locked_jobs(instance: Instance) -> Assignment:
    """The locked jobs alone, each as early as its order allows."""
    scenario, assignment = instance.scenario, instance.no_jobs()
    findings: list[Finding] = []
    by_crew: dict[int, dict[int, int]] = {}
    for index, row in enumerate(scenario.tables["locks"]):
        crew, stand = instance.crew_index[row["crew"]], instance.stand_index[row["stand"]]
        if fault := _fault_alone(instance, crew, stand, Job(row["crew"], row["stand"], row["start"])):
            findings.append(
                finding_at(scenario, "locks", index, "stand", tr("this lock cannot hold: {fault}", fault=fault))
            )
        else:
            by_crew.setdefault(crew, {})[stand] = index
    for crew, rows in by_crew.items():
        ordering = _Ordering(instance, crew)
        try:
            starts = ordering.find(list(rows))
            clash, verdict = ([] if starts else ordering.smallest_clash(list(rows))), tr("cannot all hold")
        except _TooHard:
            starts, clash, verdict = (
                {},
                list(rows),
                tr("could not be put in any order; give some a start date, or remove some"),
            )
        for stand, start in starts.items():
            assignment.crew[stand], assignment.start[stand] = crew, start
        if clash:
            names = ", ".join(
                tr("{stand} (row {row})", stand=instance.stands[s], row=row_number(scenario, "locks", rows[s]))
                for s in clash
            )
            message = tr(
                "the locks of {crew} on {names} {verdict}", crew=instance.crews[crew], names=names, verdict=verdict
            )
            if instance.walk_km[crew] != NO_WALK and instance.move_days[crew] > 1:
                message += tr("; if the crew is to walk between two of them by way of another stand, lock that one too")
            findings.append(finding_at(scenario, "locks", rows[clash[0]], "stand", message))
    if findings:
        raise InputError(findings)
    return assignment


def can_hold(instance: Instance, crew: int, stands: list[int]) -> bool:
    """Whether one crew's jobs fit together, each on its `lock_start` if it has one."""
    try:
        return bool(instance.duration[crew, stands].all() and _Ordering(instance, crew).find(stands))
    except _TooHard:
        return False


def earliest_job(instance: Instance, crew: int, stand: int, ready: int) -> tuple[int, int] | None:
    """The first legal start from `ready` on, and the job's last day; None if there is none."""
    locked = int(instance.lock_start[stand])
    first = max(ready, int(instance.ready[crew]), int(instance.earliest[stand]), 0 if locked == NEVER else locked)
    days = instance.cutting_days(crew, stand, first)
    if not len(days) or locked not in (NEVER, days[0]) or not instance.ends_in_time(crew, stand, days):
        return None
    return int(days[0]), instance.last_day(crew, stand, days)


def _fault_alone(instance: Instance, crew: int, stand: int, job: Job) -> str | None:
    if job.start:
        return job_fault(instance, job)
    if fault := cannot_cut(instance, crew, stand):
        return fault
    if earliest_job(instance, crew, stand, 0) is None:
        return tr(
            "{crew} has no day in the horizon on which it can start {stand} and end it in time",
            crew=job.crew,
            stand=job.stand,
        )
    return None


class _Ordering:
    """Depth-first search over the order of one crew's locked jobs. Starting earlier never hurts a later job."""

    def __init__(self, instance: Instance, crew: int) -> None:
        self.instance, self.crew, self.trials = instance, crew, 0
        self.known: dict[tuple[int, int], tuple[int, int] | None] = {}
        self.worked = np.concatenate(([0], np.cumsum(instance.works[crew])))
        self.may_walk = instance.walk_km[crew] != NO_WALK and instance.move_days[crew] > 0
        self.days_to_move = cache(partial(instance.days_to_move, crew))
        self.moved_by = cache(partial(instance.moved_by, crew))

    def find(self, stands: list[int]) -> dict[int, int]:
        """A start for each stand, or nothing."""
        failed: dict[tuple[frozenset[int], int], int] = {}  # jobs left and place -> the earliest end that was too late
        pending: list[tuple[frozenset[int], int, int, dict[int, int]]] = [(frozenset(stands), UNCUT, -1, {})]
        while pending:
            left, previous, last_day, starts = pending.pop()
            if not left:
                return starts
            state = left, previous if self.may_walk else UNCUT
            if failed.get(state, NEVER + 1) > last_day:
                failed[state] = last_day
                for stand, (start, end) in reversed(self._options(left, previous, last_day)):
                    pending.append((left - {stand}, stand, end, starts | {stand: start}))
        return {}

    def smallest_clash(self, stands: list[int]) -> list[int]:
        try:
            for stand in list(stands):
                fewer = [other for other in stands if other != stand]
                if fewer and not self.find(fewer):
                    stands = fewer
        except _TooHard:
            pass  # the set so far is proven to clash, only it may not be the smallest
        return stands

    def _options(self, left: frozenset[int], previous: int, last_day: int) -> list[tuple[int, tuple[int, int]]]:
        """The jobs that may go next, most promising first; none if some job can no longer fit."""
        instance, move_days = self.instance, int(self.instance.move_days[self.crew])
        self.trials += len(left)
        if self.trials > MOST_TRIALS + len(left) ** 2:
            raise _TooHard
        least_days = 0 if self.may_walk else move_days
        ready = 0 if previous == UNCUT else self.moved_by(last_day, least_days)
        options = {}
        for stand in left:
            if (option := self._earliest(stand, ready)) is None:
                return []
            if self.may_walk and previous != UNCUT and self.days_to_move(previous, stand):
                option = self._earliest(stand, self.moved_by(last_day, move_days))
            if option:  # else it may yet be walked to from another
                options[stand] = option
        needed = instance.duration[self.crew, list(left)] + least_days
        if not options or needed.sum() - needed.max() >= self.worked[-1] - self.worked[ready]:
            return []
        # A job that would start after another could have ended need not go first, unless that other is a stepping
        # stone for a later walk.
        soonest_free = NEVER if self.may_walk else self.moved_by(min(end for _, end in options.values()), move_days)
        useful = [(stand, option) for stand, option in options.items() if option[0] < soonest_free]
        return sorted(useful, key=lambda pair: (instance.latest[pair[0]], pair[1][1], pair[0]))

    def _earliest(self, stand: int, ready: int) -> tuple[int, int] | None:
        if (stand, ready) not in self.known:
            self.known[stand, ready] = earliest_job(self.instance, self.crew, stand, ready)
        return self.known[stand, ready]
