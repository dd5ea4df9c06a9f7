"""Keep a program's loads within single trucks.

The program itself pools a fleet's hours, with cuts that count long trips. Each part that HiGHS solves is given the
slots of `packing.py` on the days that need them. The packings that it finds are kept, since they prove that loads fit.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from harvest.dispatching.lanes import Lanes, groups
from harvest.dispatching.trips import packing
from harvest.dispatching.trips.packing import Packing, Slots
from harvest.evaluation.highs import Builder, Matrix, SolverResult, solve_whole
from harvest.model.geography import Array
from harvest.model.rules.fleet import HOURS_TOLERANCE

MOST_CUTS = 8  # for one carrier's day


class FleetDay(NamedTuple):
    """Holds one day of a carrier with whole trips."""

    carrier: int
    day: int
    trucks: int
    hours_per_day: float
    loads: Array  # the program's columns
    trip_hours: Array

    def trips(self, x: Array) -> list[float]:
        return packing.trips_of(self.trip_hours, x[self.loads])


class Limits(NamedTuple):
    """Holds when HiGHS is to give up on a part. `gap` is a sum of money."""

    seconds: float
    gap: float
    should_stop: Callable[[], bool]


class Trucks:
    """Knows which loads fit single trucks. The search's threads share it, and only ever add to what it knows."""

    def __init__(self, build: Builder, lanes: Lanes, loads: Array) -> None:
        options, fleet, days = lanes.options, lanes.problem.fleet, lanes.problem.instance.days
        self.days = [
            FleetDay(c, d, int(fleet.trucks[c, d]), float(fleet.hours_per_day[c]), loads[own], options.hours[own])
            for key, own in groups(options.carrier * days + options.day)
            for c, d in [divmod(key, days)]
            if fleet.whole_trips[c]
        ]
        self.cut_rows = np.concatenate([np.zeros(0, np.int64), *(_add_cuts(build, own) for own in self.days)])
        self._proofs: dict[tuple[float, ...], Packing] = {}
        self._crowded: set[tuple[int, int]] = set()  # carriers and days on which pooled hours have not been enough

    def packed(self, own: FleetDay, trips: Sequence[float], hint: Packing | None = None) -> Packing:
        """Pack some trips, or as many as can be done at once. Trips that have fitted always do again."""
        if (key := (own.trucks, own.hours_per_day, *trips)) in self._proofs:
            return self._proofs[key]
        best = packing.into_slots(trips, hint or [])
        if packing.count(best) < len(trips):
            best = max(best, packing.quick_packing(trips, own.trucks, own.hours_per_day), key=packing.count)
        fitted = sorted((hours for way in best for hours in way), reverse=True)
        self._proofs[own.trucks, own.hours_per_day, *fitted] = best
        return best

    def trimmed(self, x: Array, like: Array | None = None, day: int | None = None) -> Array:
        """Give whole loads without those that no truck has room for, on one day or on all.

        No load is lost from a solution that only has fewer than a legal one `like` it.
        """
        x = x.copy()
        for own in (own for own in self.days if day in (None, own.day)):
            ways = self.packed(own, own.trips(x), None if like is None else self.packed(own, own.trips(like)))
            room = Counter(hours for way in ways for hours in way)
            for option in np.flatnonzero(x[own.loads] > 0.5):
                column, hours = own.loads[option], own.trip_hours[option]
                x[column] = min(round(x[column]), room[hours])
                room[hours] -= round(x[column])
        return x

    def solve(self, part: Matrix, free: Array, x: Array, has_start: bool, limits: Limits) -> SolverResult:
        """Solve a part of the program, so that the loads that it makes whole fit their trucks.

        A day gets slots only once pooled hours have been seen to fail it, since they slow HiGHS down.
        """
        is_whole = np.zeros(len(x), np.bool_)
        is_whole[free] = part.is_whole
        reopened, found = [own for own in self.days if is_whole[own.loads].any()], x.copy()
        while True:
            crowded = [own for own in reopened if own[:2] in self._crowded]
            outcome = self._with_slots(crowded, part, free, x, has_start, limits)
            if outcome.x is None or limits.should_stop():
                return outcome
            found[free] = outcome.x
            failed = {own[:2] for own in reopened if not self._fit(own, own.trips(found))}
            if failed <= {own[:2] for own in crowded}:
                return outcome
            self._crowded |= failed

    def solve_for_bound(self, matrix: Matrix, x: Array, limits: Limits) -> SolverResult:
        """Solve the whole program, with slots on the days where they are few and rule out no packing."""
        exact = [
            own
            for own in self.days
            if own.trucks <= packing.FREE_TRUCKS or packing.all_ways(np.unique(own.trip_hours), own.hours_per_day)
        ]
        return self._with_slots(exact, matrix, np.ones(len(x), np.bool_), x, True, limits)

    def _fit(self, own: FleetDay, trips: Sequence[float]) -> bool:
        return packing.count(self.packed(own, trips)) == len(trips)

    def add_slots(self, build: Builder, own: FleetDay, free: Array, x: Array, free_trucks: int) -> Slots:
        """Add one day's slots to a part of the program that has the `free` columns, with the others as in `x`."""
        is_free, now = free[own.loads], np.floor(x[own.loads] + 1e-4)
        lengths, is_fixed = np.unique(own.trip_hours[is_free | (now > 0)]), ~is_free & (now > 0)
        at, known = np.searchsorted(lengths, own.trip_hours), self.packed(own, packing.trips_of(own.trip_hours, now))
        fixed = 1.0 * np.bincount(at[is_fixed], now[is_fixed], len(lengths))
        slots = Slots(build, lengths, fixed, own.trucks, own.hours_per_day, known, free_trucks)
        build.put(slots.rows[at[is_free]], (np.cumsum(free) - 1)[own.loads[is_free]], 1)
        return slots

    def _with_slots(
        self, days: list[FleetDay], part: Matrix, free: Array, x: Array, has_start: bool, limits: Limits
    ) -> SolverResult:
        build = Builder(part)
        all_slots = [self.add_slots(build, own, free, x, packing.FREE_TRUCKS) for own in days]
        start = np.append(x[free], np.zeros(build.width - len(part.cost)))
        for slots in all_slots:
            slots.put_known(start)
        outcome = solve_whole(build.matrix() if days else part, start if has_start else None, *limits)
        if outcome.x is None:
            return outcome
        found = x.copy()
        found[free] = outcome.x[: len(part.cost)]
        for own, slots in zip(days, all_slots, strict=True):
            self.packed(own, own.trips(found), slots.packing(outcome.x))
        return outcome._replace(x=found[free])


def _add_cuts(build: Builder, own: FleetDay) -> Array:
    """Add rows that every packing keeps: cut a truck's day in k + 1 parts, and its trips can outlast only k of them."""
    share = own.trip_hours / (own.hours_per_day + 2 * HOURS_TOLERANCE)
    parts = np.arange(1, MOST_CUTS + 1)
    outlasted = np.floor((parts[:, None] + 1) * share)
    is_tighter = (outlasted / parts[:, None] > share + 1e-6).any(axis=1)  # than the pooled hours
    rows = build.rows(1.0 * own.trucks * parts[is_tighter])
    for row, weights in zip(rows, outlasted[is_tighter], strict=True):
        build.put(row, own.loads, weights)
    return rows
