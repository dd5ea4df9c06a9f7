"""Make any schedule legal while keeping as much of it as fits."""

import numpy as np

from harvest.model.assignment import Assignment
from harvest.model.instance import ANY_PATTERN, Instance
from harvest.model.rules.jobs import UNCUT, Timing
from harvest.model.rules.moves import arrival_in
from harvest.model.schedules.locks import earliest_job


def repair(instance: Instance, wanted: Assignment, locked: Assignment) -> Assignment:
    """Make a schedule legal.

    Jobs keep their crew, pattern and order and start as near their day as they may. `locked` is
    `locked_jobs(instance)`.

    A job that cannot be fitted, or that stands in the way of a lock, is left out. A legal schedule stays as it is.
    """
    is_locked, stands = locked.crew != UNCUT, np.arange(len(locked.crew))
    able = wanted.crew != UNCUT
    able[able] = instance.duration[wanted.crew[able], stands[able]] > 0
    crew = np.where(is_locked, locked.crew, np.where(able, wanted.crew, UNCUT))
    holds_its_lock = (wanted.crew == locked.crew) & (
        (instance.lock_start > instance.days) | (wanted.start == locked.start)
    )
    wanted = wanted._replace(pattern=np.where(instance.lock_pattern == ANY_PATTERN, wanted.pattern, locked.pattern))
    own_days, safe_days = (
        Assignment(crew, *(np.where(own, *pair) for pair in zip(wanted[1:], locked[1:], strict=True)))
        for own in (~is_locked | holds_its_lock, ~is_locked)
    )
    repaired, as_wanted = instance.no_jobs(), instance.cut_as(own_days.pattern)
    crews = len(instance.crews)
    for number, (route, safe_route) in enumerate(zip(own_days.routes(crews), safe_days.routes(crews), strict=True)):
        used = own_days
        timed = _time_route(as_wanted, number, route.tolist(), used)
        if timed is None:  # the locks do hold on the days that `locked` gives them
            used = safe_days
            timed = _time_route(instance.cut_as(used.pattern), number, safe_route.tolist(), used)
        for stand, job in timed or ():
            repaired.put(stand, number, job.start, job.gone, used.pattern[stand])
    return repaired


def _time_route(instance: Instance, crew: int, route: list[int], wanted: Assignment) -> list[tuple[int, Timing]] | None:
    """Time each job that fits; None if the locks do not hold in this order."""
    timed: list[tuple[int, Timing]] = []
    place = 0
    while place < len(route):
        stand = route[place]
        there = arrival_in(instance.job_terms, crew, timed[-1][0], timed[-1][1].free, stand) if timed else 0.0
        if job := earliest_job(instance, crew, stand, there, int(wanted.start[stand])):
            timed.append((stand, job))
        elif instance.lock_crew[stand] != UNCUT:
            free = [k for k, (other, _) in enumerate(timed) if instance.lock_crew[other] == UNCUT]
            if not free:
                return None
            place = route.index(timed[free[-1]][0])
            del route[place], timed[free[-1] :]
            continue
        place += 1
    return timed
