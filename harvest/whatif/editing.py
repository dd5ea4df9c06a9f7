"""A planner's own changes to a schedule."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from harvest.errors import refuse
from harvest.languages import tr
from harvest.model.instance import Instance
from harvest.model.rules.blocks import NO_BLOCK
from harvest.model.rules.jobs import day_at, timed_job
from harvest.model.rules.moves import arrival_in
from harvest.model.scenario import Job, Scenario, date_of, day_of, lock_on
from harvest.model.schedules.conversion import as_given, by_time, in_turn, moved_stands, to_jobs
from harvest.model.schedules.cutting import cutting_of
from harvest.model.schedules.faults import cannot_cut, job_fault, too_late
from harvest.model.schedules.locks import locked_jobs
from harvest.model.schedules.repair import repair
from harvest.reports.labels import day_text


def with_job(schedule: Sequence[Job], stand: str, job: Job | None) -> tuple[Job, ...]:
    """Give the schedule with this job for the stand, or with the stand left uncut.

    The job goes after as many of its crew's jobs of that day as its `turn` says.
    """
    return in_turn([*([job] if job else []), *(other for other in schedule if other.stand != stand)])


def with_room_for(instance: Instance, schedule: Sequence[Job], job: Job, then: Sequence[str] = ()) -> tuple[Job, ...]:
    """Put a job in a schedule, and `then` some more stands straight after it.

    The job starts on just that day. Its crew's jobs in the way follow it, or are left out if they cannot.
    """
    patterns = {own.stand: own.pattern for own in (*schedule, job)}
    instance = instance.cut_as(as_given(instance, [*schedule, job]).pattern)
    crew = instance.crew_index[job.crew]
    faults = [job_fault(instance, job), *(cannot_cut(instance, crew, instance.stand_index[stand]) for stand in then)]
    if fault := next(filter(None, faults), None):
        raise refuse(fault)
    rest = in_turn(other for other in schedule if other.stand not in (job.stand, *then))
    route, day = _route(instance, rest, job), day_of(instance.scenario, job.start)
    staying = sum((own.job.start, own.job.turn) < (job.start, job.turn) for own in route)
    while staying and route[staying - 1].ready_day > day:
        staying -= 1
    following = [
        job,
        *(replace(job, stand=stand, pattern=patterns.get(stand, "")) for stand in then),
        *(own.job for own in route[staying:]),
    ]
    pushed = [replace(own, start=max(own.start, job.start), turn=staying + k) for k, own in enumerate(following)]
    wanted = as_given(instance, list({own.stand: own for own in (*rest, *pushed)}.values()))
    fitted = to_jobs(instance, repair(instance, wanted, locked_jobs(instance)))
    if (job.crew, job.stand, job.start) not in {(own.crew, own.stand, own.start) for own in fitted}:
        there = route[staying - 1].there if staying else 0.0
        late = too_late(
            instance, job, timed_job(instance.job_terms, crew, instance.stand_index[job.stand], there, day).end
        )
        locked = tr(
            "{crew} cannot start {stand} on {start}: a locked job is in the way (rule 8)",
            crew=job.crew,
            stand=job.stand,
            start=job.start,
        )
        raise refuse(late or locked)
    return fitted


def as_meant(
    instance: Instance, schedule: Sequence[Job], job: Job, share: float = 0.0, whole_visits: bool = False
) -> Job:
    """Give the job that a drop on the chart stands for, at some `share` of its day.

    A job dropped on a day off, or on the tail of the job before it, is meant to start when its crew next can. With
    `whole_visits`, one that is dropped on a visit is meant to go before that or after it.
    """
    crew, day, terms = instance.crew_index[job.crew], day_of(instance.scenario, job.start), instance.job_terms
    route = _route(instance, with_job(schedule, job.stand, None), job)
    blocks = [instance.block[instance.stand_index[own.job.stand]] for own in route]
    bars = [
        list(own)
        for _, own in groupby(
            range(len(route)), lambda k: blocks[k] if whole_visits and blocks[k] != NO_BLOCK else -2 - k
        )
    ]
    turn = 0
    for first, last in [(route[bar[0]], route[bar[-1]]) for bar in bars if route[bar[0]].begins < day + share][-1:]:
        ready = last.ready_day
        middle = (first.begins + (last.ends if terms.part_days else ready)) / 2
        if middle <= day + share and ready < instance.days:
            day, turn = max(day, ready), len(route)
        elif whole_visits or first.begins >= day:
            day, turn = int(first.begins), first.job.turn
        if turn == len(route):
            turn = (last.job.turn + 1) * (int(last.begins) == day)
    workdays = instance.on_weekdays(instance.scenario.tables["crews"][crew]["workdays"])
    later = next((later for later in range(max(day, 0), instance.days) if workdays[later]), day)
    return replace(job, start=date_of(instance.scenario, later), turn=turn * (later == day))


class _Placed(NamedTuple):
    """Holds a job of the route that another is to be put in. It `begins` and `ends` so many days after the start."""

    job: Job
    begins: float
    ends: float
    there: float  # when its crew could then be at the other job, on its own clock
    ready_day: int


def _route(instance: Instance, schedule: Sequence[Job], new: Job) -> list[_Placed]:
    terms, crew, stand = instance.job_terms, instance.crew_index[new.crew], instance.stand_index[new.stand]
    own = by_time(job for job in schedule if job.crew == new.crew)
    jobs = cutting_of(terms, as_given(instance, own)).jobs
    there = [arrival_in(terms, crew, other, free, stand) for other, free in zip(jobs.stand, jobs.free, strict=True)]
    times = zip(own, *jobs.on_calendar(terms), there, strict=True)
    return [_Placed(*row, int(day_at(terms, crew, row[-1]))) for row in times]


def changes_between(before: Sequence[Job], after: Sequence[Job]) -> list[str]:
    old, new = ({job.stand: job for job in schedule} for schedule in (before, after))
    pairs = [(stand, old.get(stand), new.get(stand)) for stand in sorted(moved_stands(before, after))]
    return [
        tr("{stand}: now job {turn} of its day", stand=stand, turn=now.turn + 1)
        if was and now and replace(was, turn=now.turn) == now
        else f"{stand}: {_placed(was)} → {_placed(now)}"
        for stand, was, now in pairs
    ]


def _placed(job: Job | None) -> str:
    if not job:
        return tr("not cut")
    return tr("{crew} from {start}", crew=job.crew, start=day_text(job.start)) + f" ({job.pattern})" * bool(job.pattern)


def with_locks(scenario: Scenario, schedule: Sequence[Job], stands: Collection[str], keep_dates: bool) -> Scenario:
    """Give the scenario with just these stands locked. A lock that it has stays as it is, if the schedule holds it."""
    held = {(job.stand, job.crew, start) for job in schedule for start in (job.start, None) if job.stand in stands}
    kept = [row for row in scenario.tables["locks"] if (row["stand"], row["crew"], row["start"]) in held]
    new = set(stands) - {row["stand"] for row in kept}
    added = [
        lock_on(job) | ({} if keep_dates else {"start": None, "pattern": None}) for job in schedule if job.stand in new
    ]
    if not added and len(kept) == len(scenario.tables["locks"]):
        return scenario
    origins = {name: origin for name, origin in scenario._origins.items() if name != "locks"}
    return replace(scenario, tables={**scenario.tables, "locks": (*kept, *added)}, _origins=origins)
