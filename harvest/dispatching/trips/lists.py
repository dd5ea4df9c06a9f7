"""Each truck's list for a day: which loads it takes, and in what order."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from harvest.dispatching.trips import packing
from harvest.dispatching.trips.packing import Packing


class Load(NamedTuple):
    """Holds one truckload that is to be given to a truck."""

    row: int  # in the table of loads
    stand: str
    hours: float


def evened(proof: Packing, trucks: int, least_trucks: float, day: float) -> Packing:
    """Share a packing's trips among as few trucks as will do, and those that are paid anyway, as evenly as fits."""
    trips = sorted((hours for way in proof for hours in way), reverse=True)
    fewest = min(max(math.ceil(sum(trips) / day - 1e-6), math.ceil(least_trucks)), trucks)
    tight = min((proof, packing.quick_packing(trips, trucks, day)), key=lambda own: (-packing.count(own), len(own)))
    even = (packing.greedy(trips, number, day, evenly=True) for number in range(fewest, max(len(tight), fewest) + 1))
    return next((own for own in even if packing.count(own) == len(trips)), tight)


def in_driving_order(loads: list[Load], ways: Packing) -> Iterator[tuple[int, Load]]:
    """Give each load with its truck, in the order in which they set out if all trucks start together.

    A truck that is free takes, of the trips that its way has left, one at the stand whose loader is furthest behind
    with its day's loads. So the first round goes to every loader, and after it each keeps pace with its share.
    """
    waiting: defaultdict[float, defaultdict[str, list[Load]]] = defaultdict(lambda: defaultdict(list))
    for load in reversed(loads):
        waiting[load.hours][load.stand].append(load)
    in_all, begun, left = Counter(load.stand for load in loads), Counter[str](), [list(way) for way in ways]

    def choices(truck: int) -> list[tuple[float, str]]:
        return [(hours, stand) for hours in set(left[truck]) for stand, own in waiting[hours].items() if own]

    # Of trucks that are free together, those with the fewest stands to choose from choose first.
    free = sorted((0.0, len({stand for _, stand in choices(truck)}), truck) for truck in range(len(ways)))
    while free:
        time, turn, truck = heapq.heappop(free)
        hours, stand = min(choices(truck), key=lambda own: (begun[own[1]] / in_all[own[1]], -in_all[own[1]], own))
        begun[stand] += 1
        left[truck].remove(hours)
        yield truck, waiting[hours][stand].pop()
        if left[truck]:
            heapq.heappush(free, (time + hours, turn, truck))
