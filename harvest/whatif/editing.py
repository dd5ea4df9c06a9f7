"""A planner's own changes to a schedule."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from harvest.errors import refuse
from harvest.languages import tr
from harvest.model.instance import Assignment, Instance
from harvest.model.locks import locked_jobs
from harvest.model.repair import repair
from harvest.model.rules import as_given, job_fault, to_jobs
from harvest.model.scenario import Job, Scenario, date_of, day_of
from harvest.reports.labels import day_text


def with_job(schedule: Sequence[Job], stand: str, job: Job | None) -> tuple[Job, ...]:
    """The schedule with this job for the stand, or with the stand left uncut."""
    return (*(other for other in schedule if other.stand != stand), *([job] if job else []))


def with_room_for(instance: Instance, schedule: Sequence[Job], job: Job) -> tuple[Job, ...]:
    """The job starts on just that day. Its crew's jobs in the way follow it, or are left out if they cannot."""
    if fault := job_fault(instance, job):
        raise refuse(fault)
    wanted = as_given(instance, with_job(schedule, job.stand, job))
    crew, stand = instance.crew_index[job.crew], instance.stand_index[job.stand]
    day = latest = int(wanted.start[stand])
    others = [other for other in wanted.routes(len(instance.crews))[crew] if other != stand]
    staying = len(others)
    while staying and _ready_after(instance, wanted, others[staying - 1], stand) > day:
        staying -= 1
    for other in others[staying:]:
        wanted.start[other] = latest = max(int(wanted.start[other]), latest + 1)
    fitted = to_jobs(instance, repair(instance, wanted, locked_jobs(instance)))
    if job not in fitted:
        raise refuse(
            tr(
                "{crew} cannot start {stand} on {start}: a locked job is in the way (rule 8)",
                crew=job.crew,
                stand=job.stand,
                start=job.start,
            )
        )
    return fitted


def as_meant(instance: Instance, schedule: Sequence[Job], job: Job) -> Job:
    """A job dropped on a day off, or on the tail of the job before it, is meant to start when its crew next can."""
    crew, stand = instance.crew_index[job.crew], instance.stand_index[job.stand]
    day, others = day_of(instance.scenario, job.start), as_given(instance, with_job(schedule, job.stand, None))
    for previous in [k for k in others.routes(len(instance.crews))[crew] if others.start[k] < day][-1:]:
        ready = _ready_after(instance, others, previous, stand)
        day = ready if (others.start[previous] + ready) / 2 <= day < ready < instance.days else day
    workdays = instance.on_weekdays(instance.scenario.tables["crews"][crew]["workdays"])
    day = next((later for later in range(max(day, 0), instance.days) if workdays[later]), day)
    return replace(job, start=date_of(instance.scenario, day))


def _ready_after(instance: Instance, schedule: Assignment, previous: int, stand: int) -> int:
    crew = schedule.crew[previous]
    days = instance.cutting_days(crew, previous, schedule.start[previous])
    return instance.ready_for(crew, previous, instance.last_day(crew, previous, days), stand)


def changes_between(before: Sequence[Job], after: Sequence[Job]) -> list[str]:
    old, new = ({job.stand: job for job in schedule} for schedule in (before, after))
    return [
        f"{stand}: {_placed(old.get(stand))} → {_placed(new.get(stand))}"
        for stand in sorted({job.stand for job in set(before) ^ set(after)})
    ]


def _placed(job: Job | None) -> str:
    return tr("{crew} from {start}", crew=job.crew, start=day_text(job.start)) if job else tr("not cut")


def with_locks(scenario: Scenario, schedule: Sequence[Job], stands: Collection[str], keep_dates: bool) -> Scenario:
    """The scenario with just these stands locked. A lock that it has stays as it is, if the schedule holds it."""
    held = {(job.stand, job.crew, start) for job in schedule for start in (job.start, None) if job.stand in stands}
    kept = [row for row in scenario.tables["locks"] if (row["stand"], row["crew"], row["start"]) in held]
    new = set(stands) - {row["stand"] for row in kept}
    added = [
        {"stand": job.stand, "crew": job.crew, "start": job.start if keep_dates else None}
        for job in schedule
        if job.stand in new
    ]
    if not added and len(kept) == len(scenario.tables["locks"]):
        return scenario
    origins = {name: origin for name, origin in scenario._origins.items() if name != "locks"}
    return replace(scenario, tables={**scenario.tables, "locks": (*kept, *added)}, _origins=origins)
