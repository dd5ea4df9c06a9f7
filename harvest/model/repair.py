"""Make any schedule legal while keeping as much of it as fits."""

import numpy as np

from harvest.model.instance import UNCUT, Assignment, Instance
from harvest.model.locks import earliest_job


def repair(instance: Instance, wanted: Assignment, locked: Assignment) -> Assignment:
    """Jobs keep their crew and order and start as near their day as they may. `locked` is `locked_jobs(instance)`.

    A job that cannot be fitted, or that stands in the way of a lock, is left out. A legal schedule stays as it is.
    """
    is_locked, stands = locked.crew != UNCUT, np.arange(len(locked.crew))
    able = wanted.crew != UNCUT
    able[able] = instance.duration[wanted.crew[able], stands[able]] > 0
    crew = np.where(is_locked, locked.crew, np.where(able, wanted.crew, UNCUT))
    movable = ~is_locked | ((wanted.crew == locked.crew) & (instance.lock_start > instance.days))
    own_days = Assignment(crew, np.where(movable, wanted.start, locked.start))
    safe_days = Assignment(crew, np.where(is_locked, locked.start, wanted.start))
    repaired = instance.no_jobs()
    crews = len(instance.crews)
    for number, (route, safe_route) in enumerate(zip(own_days.routes(crews), safe_days.routes(crews), strict=True)):
        timed = _time_route(instance, number, route.tolist(), own_days)
        if timed is None:  # the locks do hold on the days that `locked` gives them
            timed = _time_route(instance, number, safe_route.tolist(), safe_days)
        for stand, start, _ in timed or ():
            repaired.crew[stand], repaired.start[stand] = number, start
    return repaired


def _time_route(
    instance: Instance, crew: int, route: list[int], wanted: Assignment
) -> list[tuple[int, int, int]] | None:
    """Each job's stand, start and last day; None if the locks do not hold in this order."""
    timed: list[tuple[int, int, int]] = []
    place = 0
    while place < len(route):
        stand = route[place]
        ready = instance.ready_for(crew, timed[-1][0], timed[-1][2], stand) if timed else 0
        job = earliest_job(instance, crew, stand, max(ready, int(wanted.start[stand])))
        if job:
            timed.append((stand, *job))
        elif instance.lock_crew[stand] != UNCUT:
            free = [k for k, (other, *_) in enumerate(timed) if instance.lock_crew[other] == UNCUT]
            if not free:
                return None
            place = route.index(timed[free[-1]][0])
            del route[place], timed[free[-1] :]
            continue
        place += 1
    return timed
