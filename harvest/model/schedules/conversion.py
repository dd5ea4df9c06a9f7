"""Turn a planner's jobs into arrays, and back."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from harvest.model.assignment import Assignment
from harvest.model.instance import Instance
from harvest.model.scenario import Job, date_of, day_of


def as_given(instance: Instance, jobs: Sequence[Job]) -> Assignment:
    """List the jobs whose crew and stand exist, legal or not."""
    assignment = instance.no_jobs()
    for place, job in enumerate(jobs):
        if job.stand in instance.stand_index and job.crew in instance.crew_index:
            when = day_of(instance.scenario, job.start), job.turn + place / len(jobs)
            stand = instance.stand_index[job.stand]
            assignment.put(stand, instance.crew_index[job.crew], *when, instance.pattern_index(stand, job.pattern))
    return assignment


def to_jobs(instance: Instance, assignment: Assignment) -> tuple[Job, ...]:
    return in_turn(
        Job(
            instance.crews[crew],
            instance.stands[stand],
            date_of(instance.scenario, assignment.start[stand]),
            pattern=instance.patterns[stand][assignment.pattern[stand]],
        )
        for crew, route in enumerate(assignment.routes(len(instance.crews)))
        for stand in route
    )


def with_pattern_named(instance: Instance, job: Job) -> Job:
    """Spell out a job's pattern if it is blank, so that jobs that mean the same are equal."""
    stand = instance.stand_index.get(job.stand)
    return job if job.pattern or stand is None else replace(job, pattern=instance.patterns[stand][0])


def by_time(jobs: Iterable[Job]) -> list[Job]:
    """Sort jobs by crew, and each crew's as it does them."""
    return sorted(jobs, key=lambda job: (job.crew, job.start, job.turn))


def in_turn(jobs: Iterable[Job]) -> tuple[Job, ...]:
    """Number each crew's jobs of a day from 0, so that schedules that mean the same are equal. None changes place."""
    listed, counts, turns = list(jobs), Counter[tuple[str, date]](), {}
    for job in by_time(listed):
        turns[id(job)] = counts[job.crew, job.start]
        counts[job.crew, job.start] += 1
    return tuple(job if job.turn == turns[id(job)] else replace(job, turn=turns[id(job)]) for job in listed)


def moved_stands(before: Sequence[Job], after: Sequence[Job]) -> set[str]:
    """Find the stands whose crew, start or pattern differs between two schedules, or whose order in their day does."""
    old, new = ({job.stand: (job.crew, job.start, job.pattern) for job in jobs} for jobs in (before, after))
    same = {stand for stand, _ in old.items() & new.items()}
    first, second = (in_turn(job for job in jobs if job.stand in same) for jobs in (before, after))
    return (old.keys() | new.keys()) - same | {job.stand for job in set(first) ^ set(second)}
