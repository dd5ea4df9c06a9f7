"""Play a legal schedule: what each crew cuts on each day, and the four costs that need no deliveries."""

from typing import NamedTuple

import numpy as np

from harvest.model.instance import UNCUT, Assignment, Instance
from transport_solver.jit import Array, hot_kernel


class Cutting(NamedTuple):
    stand: Array  # by day and crew; UNCUT where the crew does not cut
    m3: Array  # by day and crew
    jobs: Array  # the stands that are cut, by crew and then by start
    move_km: Array  # by job
    move_cost: Array  # by job
    cut_m3: Array  # by stand
    costs: dict[str, float]


def play(instance: Instance, assignment: Assignment) -> Cutting:
    crew, start = assignment
    stand_at, m3_at = np.full(instance.works.shape[::-1], UNCUT), np.zeros(instance.works.shape[::-1])
    _cut(
        stand_at,
        m3_at,
        instance.works,
        instance.stand_open,
        instance.rate,
        instance.duration,
        instance.total,
        crew,
        start,
    )
    jobs, previous = assignment.in_order()
    crews = crew[jobs]
    km = instance.move_km(crews, previous, jobs)
    move_cost = instance.move_fee(crews, previous, jobs) + instance.km_cost[crews] * km
    busy = stand_at != UNCUT
    cut_m3 = np.bincount(stand_at[busy], m3_at[busy], len(crew))
    days_spent = np.bincount(stand_at[busy], minlength=len(crew))
    costs = {
        "harvest": (instance.day_cost[crews, jobs] * days_spent[jobs]).sum(),
        "move": move_cost.sum(),
        "idle": (instance.idle_cost * (instance.works.sum(axis=1) - busy.sum(axis=0))).sum(),
        "uncut": (instance.uncut_cost * np.round(instance.total - cut_m3, 7)).sum(),
    }
    return Cutting(stand_at, m3_at, jobs, km, move_cost, cut_m3, {part: float(cost) for part, cost in costs.items()})


@hot_kernel
def _cut(
    stand_at: Array,
    m3_at: Array,
    works: Array,
    stand_open: Array,
    rate: Array,
    duration: Array,
    total: Array,
    crews: Array,
    starts: Array,
) -> None:
    for stand in range(len(crews)):
        crew, done = crews[stand], 0
        if crew == UNCUT:
            continue
        for day in range(starts[stand], works.shape[1]):
            if works[crew, day] and stand_open[stand, day]:
                done += 1
                stand_at[day, crew], m3_at[day, crew] = stand, rate[crew, stand]
                if done == duration[crew, stand]:
                    m3_at[day, crew] = total[stand] - (done - 1) * rate[crew, stand]
                    break
