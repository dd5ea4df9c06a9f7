"""One carrier's day as bin packing: each truck's day is a bin, and each trip is an item as long as its hours.

A *way* is the hours of one truck's trips, longest first. Each entry is a slot that any shorter trip may take as well.
A *packing* has a way for each truck in use. Trips are always given longest first.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from harvest.evaluation.highs import Builder, solve_whole
from harvest.model.geography import Array
from harvest.model.rules.fleet import HOURS_TOLERANCE, trips_in

MOST_WAYS = 120  # that are listed for one day; with more, some trucks are filled freely instead
MOST_STEPS = 4_000  # of the listing
FREE_TRUCKS = 3
EXACT_SECONDS = 0.25
Way = tuple[float, ...]
Packing = list[Way]


def trips_of(hours: Array, loads: Array) -> list[float]:
    """List the hours of each single trip."""
    return sorted(np.repeat(hours, np.rint(loads).astype(np.int64)).tolist(), reverse=True)


def into_slots(trips: Sequence[float], slots: Packing) -> Packing:
    """Put as many trips as possible in the slots of a packing, the longest in the longest."""
    trucks: list[list[float]] = [[] for _ in slots]
    free = sorted((hours, -truck) for truck, way in enumerate(slots) for hours in way)
    for trip in trips:
        if free and free[-1][0] >= trip:
            trucks[-free.pop()[1]].append(trip)
    return [tuple(way) for way in trucks if way]


def greedy(trips: Sequence[float], trucks: int, day: float, evenly: bool = False) -> Packing:
    """Give each trip to the fullest truck that has room for it, or `evenly` to the emptiest. Some may find none."""
    spare = np.full(min(trucks, len(trips)), day)
    ways: list[list[float]] = [[] for _ in spare]
    for trip in trips:
        if len(roomy := np.flatnonzero(trips_in(spare, trip) > 0)):
            truck = roomy[spare[roomy].argmax() if evenly else spare[roomy].argmin()]
            ways[truck].append(trip)
            spare[truck] -= trip
    return [tuple(way) for way in ways if way]


def count(packing: Packing) -> int:
    """Count the trips in a packing."""
    return sum(map(len, packing))


def quick_packing(trips: Sequence[float], trucks: int, day: float) -> Packing:
    """Pack all the trips if a greedy rule can, and else as many as the better of two does."""
    tight = greedy(trips, trucks, day)
    return tight if count(tight) == len(trips) else max(tight, greedy(trips, trucks, day, evenly=True), key=count)


def best_packing(trips: Sequence[float], trucks: int, day: float) -> Packing:
    """Pack as many trips as can be, asking HiGHS where the greedy rules leave some out."""
    if count(quick := quick_packing(trips, trucks, day)) == len(trips):
        return quick
    build, (lengths, wanted) = Builder(), np.unique(trips, return_counts=True)
    slots = Slots(build, lengths, 0.0 * wanted, trucks, day, quick, FREE_TRUCKS * 3)
    build.put(slots.rows, build.columns(-np.ones(len(lengths)), wanted, whole=True), 1)
    x = solve_whole(build.matrix(), None, EXACT_SECONDS, 0.5, lambda: False).x
    return quick if x is None else max(quick, into_slots(trips, slots.packing(x)), key=count)


def all_ways(lengths: Array, day: float) -> list[Way] | None:
    """List every way that no other improves on, for trips of these rising lengths; None if there are too many."""
    sizes, steps = lengths.tolist(), iter(range(MOST_STEPS))

    def extended(way: Way, spare: float, top: int, least_rise: float) -> Iterator[Way]:
        if next(steps, None) is None:
            raise OverflowError
        room = spare + HOURS_TOLERANCE
        if room < min(sizes[0], least_rise):  # no slot could be added, or made longer
            yield way
        for k in reversed(range(min(bisect_right(sizes, room), top + 1))):
            rise = sizes[k + 1] - sizes[k] if k + 1 < len(sizes) else np.inf
            yield from extended((*way, sizes[k]), spare - sizes[k], k, min(least_rise, rise))

    try:
        ways = list(islice(extended((), day, len(sizes) - 1, np.inf), MOST_WAYS + 1))
    except (OverflowError, RecursionError):
        return None
    return ways if len(ways) <= MOST_WAYS else None


def filled(way: Way, lengths: Array, day: float) -> Way:
    """Give a way with the longest trips that still fit added to it."""
    trips, spare = list(way), day - sum(way)
    while len(fitting := lengths[trips_in(spare, lengths) > 0]):
        trips.append(float(fitting[-1]))
        spare -= fitting[-1]
    return tuple(sorted(trips, reverse=True))


def plain_ways(lengths: Array, day: float) -> list[Way]:
    """List, for each length, the way with as many such trips as fit, and the way with one fewer."""
    most = trips_in(day, lengths).astype(np.int64)
    return [
        filled((hours,) * times, lengths, day)
        for hours, top in zip(lengths.tolist(), most.tolist(), strict=True)
        for times in {top, max(top - 1, 1)}
        if top
    ]


def _stretched(way: Way, lengths: Array, day: float) -> Iterator[Way]:
    """Give the ways that come of making one slot of a way as long as it can be."""
    for k in {way.index(hours) for hours in way}:
        yield filled(way[:k] + way[k + 1 :], lengths, day)


class Slots:
    """Adds one carrier's day to a program: so many trucks take each way, and each trip needs a slot.

    The caller puts the number of trips of each of the rising `lengths` in its one of `rows`, beside the `fixed`
    ones. Where the ways are too many to list, there are the `known` ones, some near them, and `free` trucks that may
    take any trips.
    """

    def __init__(
        self, build: Builder, lengths: Array, fixed: Array, trucks: int, day: float, known: Packing, free: int
    ) -> None:
        listed = all_ways(lengths, day)
        free = 0 if listed is not None else min(free, trucks)
        self.lengths = lengths
        if listed is None:
            near = (own for way in known for own in (filled(way, lengths, day), *_stretched(way, lengths, day)))
            listed = [] if free == trucks else [*near, *plain_ways(lengths, day)]
        self.ways = list(dict.fromkeys([*known, *listed]))
        self.rows, self.limit = build.rows(-fixed), build.rows(np.array([float(trucks)]))
        self.taking = build.columns(np.zeros(len(self.ways)), whole=True)
        build.put(self.limit, self.taking, 1)
        for column, way in zip(self.taking, self.ways, strict=True):
            at, slots = np.unique(np.searchsorted(lengths, way), return_counts=True)
            build.put(self.rows[at], column, -slots)
        handed_down = build.columns(np.zeros(len(lengths) - 1))  # slots that go to the next shorter length
        build.put(self.rows[1:], handed_down, 1)
        build.put(self.rows[:-1], handed_down, -1)
        self.free_trips = np.zeros((free, len(lengths)), np.int64)
        for own in self.free_trips:
            own[:] = build.columns(np.zeros(len(lengths)), trips_in(day, lengths), whole=True)
            in_use, hours = build.columns(np.zeros(1), 1.0, whole=True), build.rows(np.zeros(1))
            for row, column, value in (
                (self.rows, own, -1),
                (hours, own, lengths),
                (hours, in_use, -day),
                (self.limit, in_use, 1),
            ):
                build.put(row, column, value)
        self._known = known

    def put_known(self, x: Array) -> None:
        """Write the known packing into a starting solution."""
        np.add.at(x, self.taking[[self.ways.index(way) for way in self._known]], 1)

    def packing(self, x: Array) -> Packing:
        """Read the trucks' ways from a solution."""
        whole = np.rint(x).astype(np.int64)
        listed = [way for way, trucks in zip(self.ways, whole[self.taking], strict=True) for _ in range(trucks)]
        return listed + [tuple(trips) for own in self.free_trips if (trips := trips_of(self.lengths, whole[own]))]
