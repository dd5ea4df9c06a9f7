"""The crews' side of a scenario in the form that kernels read, and rules 1 to 5 and 15 as arithmetic on working days.

Day `days`, one past the horizon, stands for "never" throughout.
"""

from typing import NamedTuple

import numpy as np

from harvest.model.geography import EARTH_RADIUS_KM
from harvest.model.instance import NO_WALK, UNCUT, Instance
from harvest.model.steadiness import Steadiness
from transport_solver.jit import Array, i64, step


class JobRules(NamedTuple):
    days: int
    worked: Array  # [crew, day]: working days before that day
    nth_day: Array  # [crew, k]: the crew's k-th working day
    move_days: Array
    move_cost: Array
    km_cost: Array
    walk_km: Array
    idle_cost: Array
    ready: Array
    last_stand: Array
    duration: Array  # [crew, stand]; 0 where the crew may not cut it, locks included
    rate: Array
    day_cost: Array
    total: Array
    share: Array  # [stand, product]
    uncut_cost: Array
    earliest: Array  # a lock's start is both the earliest and the last start
    last_start: Array
    latest: Array
    locked: Array
    closes: Array
    stand_open: Array
    points: Array  # stands, then crews
    on_globe: bool
    road_factor: float
    move_keys: Array
    move_values: Array
    near: Array  # [stand, k]: its k-th nearest stand
    told_crew: Array  # these three are a replan's Steadiness
    told_previous: Array
    change_cost: Array


def make_job_rules(instance: Instance, neighbours: int, steadiness: Steadiness) -> JobRules:
    days, crews = instance.days, len(instance.crews)
    worked = np.zeros((crews, days + 1), np.int32)
    worked[:, 1:] = np.cumsum(instance.works, axis=1)
    nth_day = np.full((crews, days + 1), days, np.int32)
    for crew in range(crews):
        nth_day[crew, : worked[crew, -1]] = np.flatnonzero(instance.works[crew])
    locked, dated = instance.lock_crew != UNCUT, instance.lock_start < days
    allowed = ~locked | (instance.lock_crew == np.arange(crews)[:, None])
    return JobRules(
        days=days,
        worked=worked,
        nth_day=nth_day,
        move_days=instance.move_days,
        move_cost=instance.move_cost,
        km_cost=instance.km_cost,
        walk_km=instance.walk_km,
        idle_cost=instance.idle_cost,
        ready=instance.ready,
        last_stand=instance.last_stand,
        duration=instance.duration * allowed,
        rate=instance.rate,
        day_cost=instance.day_cost,
        total=instance.total,
        share=instance.share,
        uncut_cost=instance.uncut_cost,
        earliest=np.where(dated, instance.lock_start, instance.earliest),
        last_start=np.where(dated, instance.lock_start, days - 1),
        latest=np.minimum(instance.latest, days),
        locked=locked,
        closes=np.count_nonzero(instance.stand_open, axis=1) < days,
        stand_open=instance.stand_open,
        points=np.vstack((instance.stand_points, instance.crew_points)),
        on_globe=instance.on_globe,
        road_factor=instance.road_factor,
        move_keys=instance.move_keys,
        move_values=instance.move_values,
        near=_nearest_stands(instance, neighbours),
        told_crew=steadiness.crew,
        told_previous=steadiness.previous,
        change_cost=steadiness.charge,
    )


def _nearest_stands(instance: Instance, neighbours: int) -> Array:
    """By place; where places are missing, by likeness of their haul costs."""
    points = instance.stand_points
    if np.isnan(points).any():
        finite = np.isfinite(instance.haul_cost)
        points = np.where(finite, instance.haul_cost, 2 * instance.haul_cost[finite].max(initial=1))
    count = min(neighbours, len(points))
    near = np.empty((len(points), count), np.int32)
    columns = np.ascontiguousarray(points.T)
    for stand, point in enumerate(points):
        gaps = ((columns - point[:, None]) ** 2).sum(axis=0)
        gaps[stand] = np.inf
        nearest = np.argpartition(gaps, count - 1)[:count]
        near[stand] = nearest[np.lexsort((nearest, gaps[nearest]))]
    return near


@step
def first_cutting_day(rules: JobRules, crew: int, stand: int, day: int) -> int:
    k = rules.worked[crew, min(day, rules.days)]
    day = rules.nth_day[crew, k]
    while rules.closes[stand] and day < rules.days and not rules.stand_open[stand, day]:
        k += 1
        day = rules.nth_day[crew, k]
    return day


@step
def last_cutting_day(rules: JobRules, crew: int, stand: int, start: int) -> tuple[int, int]:
    """The day on which a job ends, and its number of cutting days inside the horizon."""
    k, needed = i64(rules.worked[crew, start]), rules.duration[crew, stand]
    if not rules.closes[stand]:
        return rules.nth_day[crew, min(k + needed - 1, rules.days)], min(needed, rules.worked[crew, rules.days] - k)
    done, day = 0, rules.nth_day[crew, k]
    while day < rules.days:
        done += rules.stand_open[stand, day]
        if done == needed:
            break
        k += 1
        day = rules.nth_day[crew, k]
    return day, done


@step
def ready_day(rules: JobRules, crew: int, end: int, walked: bool) -> int:
    """When the next job may start, after one that ends on `end`."""
    return rules.nth_day[crew, min(rules.worked[crew, end] + 1 + (0 if walked else rules.move_days[crew]), rules.days)]


@step
def start_to_end_before(rules: JobRules, crew: int, stand: int, k: int) -> int:
    """The last start from which a job ends before the crew's k-th working day; 0 if there is none."""
    needed = rules.duration[crew, stand]
    if not rules.closes[stand]:
        return rules.nth_day[crew, k - needed] if k >= needed else 0
    while k > 0 and needed > 0:
        k -= 1
        needed -= rules.stand_open[stand, rules.nth_day[crew, k]]
    return rules.nth_day[crew, k] if needed == 0 else 0


@step
def job_cost(rules: JobRules, crew: int, stand: int, cutting_days: int) -> float:
    """What a job adds to the harvest, move, idle and uncut costs, leaving out the km and what a walk saves."""
    cut = min(cutting_days * rules.rate[crew, stand], rules.total[stand])
    daily = rules.day_cost[crew, stand] - rules.idle_cost[crew]
    return rules.move_cost[crew] + cutting_days * daily - rules.uncut_cost[stand] * cut


@step
def move_km(rules: JobRules, crew: int, previous: int, stand: int) -> float:
    """As `Instance.move_km`, for one move."""
    stands = len(rules.total)
    key = (rules.last_stand[crew] if previous == UNCUT else previous) * stands + stand
    low, high = 0, len(rules.move_keys)
    while low < high:
        middle = (low + high) >> 1
        if rules.move_keys[middle] == key:
            return rules.move_values[middle]
        low, high = (middle + 1, high) if rules.move_keys[middle] < key else (low, middle)
    source, square = stands + crew if previous == UNCUT else previous, 0.0
    if not rules.on_globe:
        km = np.hypot(
            rules.points[source, 0] - rules.points[stand, 0], rules.points[source, 1] - rules.points[stand, 1]
        )
        return km * rules.road_factor if km > 0 else 0.0  # an unknown place is NaN, and gives 0
    for axis in range(3):
        square += (rules.points[source, axis] - rules.points[stand, axis]) ** 2
    chord = np.sqrt(square) if square > 0 else 0.0
    return 2 * EARTH_RADIUS_KM * np.arcsin(min(chord / (2 * EARTH_RADIUS_KM), 1.0)) * rules.road_factor


@step
def kept_place(rules: JobRules, crew: int, previous: int, stand: int) -> float:
    """The charge for change that a job saves by being where the crew was told."""
    is_kept = rules.told_crew[stand] == crew and rules.told_previous[stand] == previous
    return rules.change_cost[stand] if is_kept else 0.0


@step
def walks(rules: JobRules, crew: int, previous: int, stand: int) -> bool:
    """As `Instance.walks`, for one move."""
    if rules.walk_km[crew] == NO_WALK or (previous == UNCUT and rules.last_stand[crew] == UNCUT):
        return False
    return move_km(rules, crew, previous, stand) <= rules.walk_km[crew]
