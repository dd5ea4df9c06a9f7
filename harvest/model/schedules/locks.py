"""Find a schedule that holds every lock, or the locks that cannot hold together."""

from functools import cache, partial

import numpy as np

from harvest.errors import Finding, InputError
from harvest.languages import mark, sentences, tr
from harvest.model.assignment import Assignment
from harvest.model.geography import Array
from harvest.model.instance import ANY_PATTERN, Instance
from harvest.model.rules.jobs import NEVER, UNCUT, Timing, fewest_days, is_in_window, timed_job
from harvest.model.rules.moves import NO_WALK, arrival, move_days, walks
from harvest.model.scenario import Job, finding_at, row_number
from harvest.model.schedules.faults import cannot_cut, job_fault

MOST_TRIALS = 300_000


class _TooHard(Exception):
    pass


def locked_jobs(instance: Instance) -> Assignment:
    """Give the locked jobs alone, each as early as its order allows."""
    pattern = quickest_patterns(instance)
    scenario, assignment, instance = instance.scenario, instance.no_jobs(), instance.cut_as(pattern)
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
            clash, verdict = (
                ([] if starts else ordering.smallest_clash(list(rows))),
                mark("the locks of {crew} on {names} cannot all hold"),
            )
        except _TooHard:
            starts, clash, verdict = (
                {},
                list(rows),
                mark(
                    "the locks of {crew} on {names} could not be put in any order; give some a start date, or remove "
                    "some"
                ),
            )
        for stand, timing in starts.items():
            assignment.put(stand, crew, timing.start, timing.gone, pattern[stand])
        if clash:
            names = ", ".join(
                tr("{stand} (row {row})", stand=instance.stands[s], row=row_number(scenario, "locks", rows[s]))
                for s in clash
            )
            message = tr(verdict, crew=instance.crews[crew], names=names)
            if instance.walk_km[crew] != NO_WALK and instance.move_days[crew] > (not instance.part_days):
                message = sentences(
                    message, tr("If the crew is to walk between two of them by way of another stand, lock that one too")
                )
            findings.append(finding_at(scenario, "locks", rows[clash[0]], "stand", message))
    if findings:
        raise InputError(findings)
    return assignment


def quickest_patterns(instance: Instance) -> Array:
    """Give each stand's locked pattern, or else the one with the least wood, which fits wherever any does."""
    totals = instance.volumes.sum(axis=2)
    least = np.where(totals > 0, totals, np.inf).argmin(axis=0)
    return np.where(instance.lock_pattern == ANY_PATTERN, least, instance.lock_pattern)


def can_hold(instance: Instance, crew: int, stands: list[int]) -> bool:
    """Tell whether one crew's jobs fit together, each on its `lock_start` if it has one."""
    instance = instance.cut_as(quickest_patterns(instance))
    try:
        return bool(instance.duration[crew, stands].all() and _Ordering(instance, crew).find(stands))
    except _TooHard:
        return False


def earliest_job(instance: Instance, crew: int, stand: int, there: float = 0.0, wanted: int = 0) -> Timing | None:
    """Time a job from its first legal start, if it has one. Its crew is `there` at that time."""
    terms, locked = instance.job_terms, int(instance.lock_start[stand])
    if not terms.duration[crew, stand]:
        return None
    job = timed_job(terms, crew, stand, there, max(wanted, terms.earliest[stand], 0 if locked == NEVER else locked))
    return job if locked in (NEVER, job.start) and is_in_window(terms, stand, job.start, job.end) else None


def _fault_alone(instance: Instance, crew: int, stand: int, job: Job) -> str | None:
    if job.start:
        return job_fault(instance, job)
    if fault := cannot_cut(instance, crew, stand):
        return fault
    if earliest_job(instance, crew, stand) is None:
        return tr(
            "{crew} has no day in the horizon on which it can start {stand} and end it in time",
            crew=job.crew,
            stand=job.stand,
        )
    return None


class _Ordering:
    """Searches depth first for an order of one crew's locked jobs. Starting earlier never hurts a later job."""

    def __init__(self, instance: Instance, crew: int) -> None:
        self.instance, self.terms, self.crew, self.trials = instance, instance.job_terms, crew, 0
        self.worked = self.terms.worked[crew]
        self.may_walk = instance.walk_km[crew] != NO_WALK and instance.move_days[crew] > 0
        self.walks = cache(partial(walks, self.terms, crew))
        self.earliest = cache(partial(earliest_job, instance, crew))

    def find(self, stands: list[int]) -> dict[int, Timing]:
        """Time each stand, or give nothing."""
        failed: dict[tuple[frozenset[int], int], float] = {}  # jobs left and place: the earliest end that was too late
        pending: list[tuple[frozenset[int], int, float, dict[int, Timing]]] = [(frozenset(stands), UNCUT, 0.0, {})]
        while pending:
            left, previous, free, timed = pending.pop()
            if not left:
                return timed
            state = left, previous if self.may_walk else UNCUT
            if failed.get(state, np.inf) > free:
                failed[state] = free
                for stand, job in reversed(self._options(left, previous, free)):
                    pending.append((left - {stand}, stand, job.free, timed | {stand: job}))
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

    def _options(self, left: frozenset[int], previous: int, free: float) -> list[tuple[int, Timing]]:
        """List the jobs that may go next, most promising first; none if some job can no longer fit."""
        terms, crew = self.terms, self.crew
        self.trials += len(left)
        if self.trials > MOST_TRIALS + len(left) ** 2:
            raise _TooHard
        soonest, by_truck = (float(arrival(terms, crew, previous, free, walked)) for walked in (self.may_walk, False))
        options = {}
        for stand in left:
            if (option := self.earliest(stand, soonest)) is None:
                return []
            if self.may_walk and previous != UNCUT and not self.walks(previous, stand):
                option = self.earliest(stand, by_truck)
            if option:  # else it may yet be walked to from another
                options[stand] = option
        needed = fewest_days(terms, crew, np.array(list(left))) + move_days(terms, crew, self.may_walk)
        if not options or needed.sum() - needed.max() >= self.worked[-1] - soonest:
            return []
        # A job that would begin after another could have ended need not go first, unless that other is a stepping
        # stone for a later walk.
        ended = np.inf if self.may_walk else min(job.free for job in options.values()) + move_days(terms, crew, False)
        useful = [(stand, job) for stand, job in options.items() if self.worked[job.start] + job.gone < ended]
        return sorted(useful, key=lambda pair: (self.instance.latest[pair[0]], pair[1].free, pair[0]))
