"""The rules a schedule must keep, each named in plain words when it is broken."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from harvest.errors import Finding, InputError, did_you_mean
from harvest.languages import tr
from harvest.model.instance import NEVER, NO_WALK, UNCUT, Assignment, Instance
from harvest.model.scenario import Job, Origin, date_of, day_of


def to_assignment(instance: Instance, jobs: Sequence[Job], origin: Origin | None = None) -> Assignment:
    """The schedule as arrays, or an InputError with every rule it breaks."""
    findings = []
    for index, message in broken_rules(instance, jobs):
        finding = Finding(message, origin.file if origin else None)
        findings.append(replace(finding, row=origin.rows[index]) if origin and index is not None else finding)
    if findings:
        raise InputError(findings)
    return as_given(instance, jobs)


def as_given(instance: Instance, jobs: Sequence[Job]) -> Assignment:
    """The jobs whose crew and stand exist, legal or not."""
    assignment = instance.no_jobs()
    for job in jobs:
        if job.stand in instance.stand_index and job.crew in instance.crew_index:
            stand = instance.stand_index[job.stand]
            assignment.crew[stand] = instance.crew_index[job.crew]
            assignment.start[stand] = day_of(instance.scenario, job.start)
    return assignment


def to_jobs(instance: Instance, assignment: Assignment) -> tuple[Job, ...]:
    return tuple(
        Job(instance.crews[crew], instance.stands[stand], date_of(instance.scenario, assignment.start[stand]))
        for crew, route in enumerate(assignment.routes(len(instance.crews)))
        for stand in route
    )


def broken_rules(instance: Instance, jobs: Sequence[Job]) -> Iterator[tuple[int | None, str]]:
    """Each fault with the index of its job, if it has one."""
    sound: dict[str, int] = {}
    seen: dict[str, Job] = {}
    for index, job in enumerate(jobs):
        fault = _unknown_id(instance, job) or _cut_twice(job, seen) or job_fault(instance, job)
        seen.setdefault(job.stand, job)
        if fault:
            yield index, fault
        else:
            sound[job.stand] = index
    ordered = sorted((jobs[index] for index in sound.values()), key=lambda job: (job.crew, job.start))
    for earlier, later in zip(ordered, ordered[1:], strict=False):
        if earlier.crew == later.crew and (fault := _too_soon(instance, earlier, later)):
            yield sound[later.stand], fault
    for stand in np.flatnonzero(instance.lock_crew != UNCUT):
        if fault := _lock_broken(instance, int(stand), seen.get(instance.stands[stand])):
            yield sound.get(instance.stands[stand]), fault


def job_fault(instance: Instance, job: Job) -> str | None:
    """The rule that a job breaks on its own, if any."""
    crew, stand = instance.crew_index[job.crew], instance.stand_index[job.stand]
    start = day_of(instance.scenario, job.start)
    if fault := cannot_cut(instance, crew, stand):
        return fault
    if reason := _why_not_that_day(instance, crew, stand, start):
        return tr(
            "{crew} cannot start {stand} on {start}: {reason} (rule 3: a job starts on a cutting day)",
            crew=job.crew,
            stand=job.stand,
            start=job.start,
            reason=reason,
        )
    row = instance.scenario.tables["stands"][stand]
    if start < instance.earliest[stand]:
        return tr(
            "{stand} starts on {start}, before its earliest day, {earliest} (rule 3)",
            stand=job.stand,
            start=job.start,
            earliest=row["earliest"],
        )
    days = instance.cutting_days(crew, stand, start)
    if not instance.ends_in_time(crew, stand, days):
        finished = len(days) == instance.duration[crew, stand]
        end = tr("on {day}", day=date_of(instance.scenario, days[-1])) if finished else tr("past the horizon")
        return tr(
            "{stand} would end {end}, after its latest day, {latest} (rule 4)",
            stand=job.stand,
            end=end,
            latest=row["latest"],
        )
    return None


def cannot_cut(instance: Instance, crew: int, stand: int) -> str | None:
    if instance.rate[crew, stand] == 0:
        kind = instance.scenario.tables["stands"][stand]["type"]
        return tr(
            "{crew} has no rate for {kind} stands, so it cannot cut {stand} (rule 2)",
            crew=instance.crews[crew],
            kind=kind,
            stand=instance.stands[stand],
        )
    return (
        tr("{stand} has no standing wood to cut", stand=instance.stands[stand]) if instance.total[stand] == 0 else None
    )


def _unknown_id(instance: Instance, job: Job) -> str | None:
    for kind, name, known in (("crew", job.crew, instance.crew_index), ("stand", job.stand, instance.stand_index)):
        if name not in known:
            return tr('there is no {kind} "{name}"{hint}', kind=tr(kind), name=name, hint=did_you_mean(name, known))
    return None


def _cut_twice(job: Job, seen: dict[str, Job]) -> str | None:
    first = seen.get(job.stand)
    return (
        tr(
            "{stand} is cut twice: also by {crew} from {start} (rule 2)",
            stand=job.stand,
            crew=first.crew,
            start=first.start,
        )
        if first
        else None
    )


def _why_not_that_day(instance: Instance, crew: int, stand: int, day: int) -> str | None:
    if not 0 <= day < instance.days:
        return tr("the plan runs from {start} to {end}", start=instance.scenario.start, end=instance.scenario.end)
    if day < instance.ready[crew]:
        return tr("the crew is not ready until {ready}", ready=instance.scenario.tables["crews"][crew]["ready"])
    if not instance.works[crew, day]:
        return tr("it is not one of the crew's working days")
    return None if instance.stand_open[stand, day] else tr("the stand is closed")


def _too_soon(instance: Instance, earlier: Job, later: Job) -> str | None:
    crew, stand = instance.crew_index[earlier.crew], instance.stand_index[earlier.stand]
    days = instance.cutting_days(crew, stand, day_of(instance.scenario, earlier.start))
    following, start = instance.stand_index[later.stand], day_of(instance.scenario, later.start)
    ready = instance.ready_for(crew, stand, instance.last_day(crew, stand, days), following)
    if start >= ready:
        return None
    opening = tr("{crew} cannot start {stand} on {start}: ", crew=later.crew, stand=later.stand, start=later.start)
    if len(days) < instance.duration[crew, stand]:
        return opening + tr(
            "it cuts {stand} until the horizon ends (rule 3: a job is never abandoned)", stand=earlier.stand
        )
    next_start = (
        tr("no day is left")
        if ready == NEVER
        else tr("its next start can be {day}", day=date_of(instance.scenario, ready))
    )
    opening += tr("it cuts {stand} until {day}", stand=earlier.stand, day=date_of(instance.scenario, days[-1]))
    if not (move_days := instance.days_to_move(crew, stand, following)):
        return tr("{opening}, so {next_start} (rule 5)", opening=opening, next_start=next_start)
    too_far = ""
    if instance.walk_km[crew] != NO_WALK:
        (km,) = instance.move_km(*np.array([[crew], [stand], [following]]))
        too_far = tr(" ({km:.2f} km is past the {walk_km:g} km that it walks)", km=km, walk_km=instance.walk_km[crew])
    return tr(
        "{opening} and needs {move_days} working day(s) to move{too_far}, so {next_start} (rule 5)",
        opening=opening,
        move_days=move_days,
        too_far=too_far,
        next_start=next_start,
    )


def _lock_broken(instance: Instance, stand: int, job: Job | None) -> str | None:
    crew, start = instance.crews[instance.lock_crew[stand]], int(instance.lock_start[stand])
    if job and job.crew == crew and start in (NEVER, day_of(instance.scenario, job.start)):
        return None
    when = "" if start == NEVER else tr(" from {day}", day=date_of(instance.scenario, start))
    return tr(
        "{stand} is locked to {crew}{when}, and the schedule does not hold that job (rule 8)",
        stand=instance.stands[stand],
        crew=crew,
        when=when,
    )
