"""The rules a schedule must keep, each named in plain words when it is broken."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from harvest.errors import Finding, InputError, did_you_mean
from harvest.languages import sentences, tr, trn
from harvest.model.assignment import Assignment
from harvest.model.instance import ANY_PATTERN, Instance
from harvest.model.rules.jobs import NEVER, UNCUT, Timing, day_at, is_in_window, timed_job
from harvest.model.rules.moves import NO_WALK, arrival_in, days_to_move, move_km
from harvest.model.scenario import Job, Origin, date_of, day_of
from harvest.model.schedules.conversion import as_given, by_time


def to_assignment(instance: Instance, jobs: Sequence[Job], origin: Origin | None = None) -> Assignment:
    """Give the schedule as arrays, or an InputError with every rule it breaks."""
    findings = []
    for index, message in broken_rules(instance, jobs):
        finding = Finding(message, origin.file if origin else None)
        findings.append(replace(finding, row=origin.rows[index]) if origin and index is not None else finding)
    if findings:
        raise InputError(findings)
    return as_given(instance, jobs)


def broken_rules(instance: Instance, jobs: Sequence[Job]) -> Iterator[tuple[int | None, str]]:
    """List each fault with the index of its job, if it has one."""
    sound: dict[str, int] = {}
    seen: dict[str, Job] = {}
    instance = instance.cut_as(as_given(instance, jobs[::-1]).pattern)
    for index, job in enumerate(jobs):
        fault = _unknown_id(instance, job) or _cut_twice(job, seen) or job_fault(instance, job)
        seen.setdefault(job.stand, job)
        if fault:
            yield index, fault
        else:
            sound[job.stand] = index
    for _, route in groupby(by_time(jobs[index] for index in sound.values()), lambda job: job.crew):
        yield from ((sound[job.stand], fault) for job, fault in _route_faults(instance, list(route)))
    for stand in np.flatnonzero(instance.lock_crew != UNCUT):
        if fault := _lock_broken(instance, int(stand), seen.get(instance.stands[stand])):
            yield sound.get(instance.stands[stand]), fault


def job_fault(instance: Instance, job: Job) -> str | None:
    """Give the rule that a job breaks on its own, if any."""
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
    return too_late(instance, job, timed_job(instance.job_terms, crew, stand, 0.0, start).end)


def too_late(instance: Instance, job: Job, end: int) -> str | None:
    """Say why a job may not end on that day, if it may not."""
    stand, start = instance.stand_index[job.stand], day_of(instance.scenario, job.start)
    row = instance.scenario.tables["stands"][stand]
    if not is_in_window(instance.job_terms, stand, start, end):
        return (
            tr(
                "{stand} would end on {day}, after its latest day, {latest} (rule 4)",
                stand=job.stand,
                latest=row["latest"],
                day=date_of(instance.scenario, end),
            )
            if end < instance.days
            else tr(
                "{stand} would end past the horizon, after its latest day, {latest} (rule 4)",
                stand=job.stand,
                latest=row["latest"],
            )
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
    if not instance.in_reach[crew, stand]:
        return tr(
            "{stand} is {km:,.1f} km from the home of {crew}, which works no further than {max_km:g} km (rule 23)",
            stand=instance.stands[stand],
            crew=instance.crews[crew],
            km=instance.home_km[crew, stand],
            max_km=next(r["max_km"] for r in instance.scenario.tables["homes"] if r["crew"] == instance.crews[crew]),
        )
    return (
        tr("{stand} has no standing wood to cut", stand=instance.stands[stand]) if instance.total[stand] == 0 else None
    )


def _unknown_id(instance: Instance, job: Job) -> str | None:
    for kind, name, known in (("crew", job.crew, instance.crew_index), ("stand", job.stand, instance.stand_index)):
        if name not in known:
            return tr('there is no {kind} "{name}"{hint}', kind=tr(kind), name=name, hint=did_you_mean(name, known))
    return unknown_pattern(job.stand, job.pattern, instance.patterns[instance.stand_index[job.stand]])


def unknown_pattern(stand: str, pattern: str | None, known: Sequence[str]) -> str | None:
    """Say that a stand has no such pattern, if it has not."""
    if not pattern or pattern in known:
        return None
    if not any(known):
        return tr(
            '{stand} has no pattern "{pattern}"; volumes names none for it (rule 26)', stand=stand, pattern=pattern
        )
    return tr(
        '{stand} has no pattern "{pattern}"; it has {known} (rule 26)',
        stand=stand,
        pattern=pattern,
        known=", ".join(known),
    )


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


def _route_faults(instance: Instance, route: list[Job]) -> Iterator[tuple[Job, str]]:
    """List what one crew's jobs break together. One that starts too soon is taken to have the whole of its day."""
    terms, crew = instance.job_terms, instance.crew_index[route[0].crew]
    previous, timing = UNCUT, Timing(0, 0.0, 0, 0.0)
    for earlier, job in zip([route[0], *route], route, strict=False):
        stand, start = instance.stand_index[job.stand], day_of(instance.scenario, job.start)
        arrival = arrival_in(terms, crew, previous, timing.free, stand)
        if start < (ready := int(day_at(terms, crew, arrival))):
            yield job, _too_soon(instance, earlier, job, timing.end, ready)
            arrival = 0.0
        previous, timing = stand, timed_job(terms, crew, stand, arrival, start)
        if fault := too_late(instance, job, timing.end):
            yield job, fault


def _too_soon(instance: Instance, earlier: Job, later: Job, end: int, ready: int) -> str:
    terms, crew = instance.job_terms, instance.crew_index[earlier.crew]
    stand, following = instance.stand_index[earlier.stand], instance.stand_index[later.stand]
    names = {"crew": later.crew, "stand": later.stand, "start": later.start, "earlier": earlier.stand}
    if end == instance.days:
        return tr(
            "{crew} cannot start {stand} on {start}: it cuts {earlier} until the horizon ends (rule 3: a job is never "
            "abandoned)",
            **names,
        )
    busy = tr(
        "{crew} cannot start {stand} on {start}: it cuts {earlier} until {day}",
        day=date_of(instance.scenario, end),
        **names,
    )
    moving = too_far = None
    if (move_days := days_to_move(terms, crew, stand, following)) % 1:
        moving = tr("It needs {days:g} working days to move", days=move_days)
    elif count := int(move_days):
        moving = trn("It needs {count} working day to move", "It needs {count} working days to move", count=count)
    if move_days and instance.walk_km[crew] != NO_WALK:
        km = move_km(terms, crew, stand, following)
        too_far = tr("{km:.2f} km is past the {walk_km:g} km that it walks", km=km, walk_km=instance.walk_km[crew])
    if ready == instance.days:
        return sentences(busy, moving, too_far, tr("So no day is left (rule 5)"))
    return sentences(
        busy, moving, too_far, tr("So its next start can be {day} (rule 5)", day=date_of(instance.scenario, ready))
    )


def _lock_broken(instance: Instance, stand: int, job: Job | None) -> str | None:
    crew, start = instance.crews[instance.lock_crew[stand]], int(instance.lock_start[stand])
    if job and job.crew == crew and start in (NEVER, day_of(instance.scenario, job.start)):
        if instance.lock_pattern[stand] in (ANY_PATTERN, instance.pattern_index(stand, job.pattern)):
            return None
        pattern = instance.patterns[stand][instance.lock_pattern[stand]]
        return tr("{stand} is locked to the pattern {pattern} (rule 26)", stand=job.stand, pattern=pattern)
    return (
        (
            tr(
                "{stand} is locked to {crew}, and the schedule does not hold that job (rule 8)",
                stand=instance.stands[stand],
                crew=crew,
            )
        )
        if start == NEVER
        else tr(
            "{stand} is locked to {crew} from {day}, and the schedule does not hold that job (rule 8)",
            stand=instance.stands[stand],
            crew=crew,
            day=date_of(instance.scenario, start),
        )
    )
