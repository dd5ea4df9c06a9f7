"""The loads that could be driven. A lane is a day, stand, product and client; an option is a carrier on a lane."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from harvest.dispatching.network import Deliveries, ProductFlows
from harvest.dispatching.problem import DispatchProblem
from harvest.model.geography import Array
from harvest.model.rules.fleet import load_cost

MOST_OPTIONS = 60_000  # past this, only the most promising lanes of each stand and client are kept


class LoadOptions(NamedTuple):
    lane: Array
    carrier: Array
    day: Array
    stand: Array
    product: Array
    client: Array
    hours: Array  # of one trip; 0 where the fleet has no limit
    cost: Array  # of one load
    held: Array  # the most m³ in one load
    most: Array  # loads
    beats_idling: Array  # a load costs less than the idle hours that it would fill, even with nothing on it


class Places(NamedTuple):
    """Holds where loaders may stand: the carriers and stands, and their columns in the program by day of the window."""

    carrier: Array
    stand: Array
    stands_there: Array
    arrives: Array
    of_option: Array  # -1 where the carrier's loaders are no matter


class Lanes:
    """Groups the window's deliveries by day, stand, product and client.

    `arcs` has each product's deliveries in the window, and `lane_of` their lanes.
    """

    def __init__(self, problem: DispatchProblem) -> None:
        self.problem, instance = problem, problem.instance
        self._shape = instance.days, len(instance.stands), len(instance.products), len(instance.clients)
        self.is_complete = True  # no lane was left out
        worth = problem.pile_worth(problem.window.start)
        self.arcs = [self._arcs(network, worth) for network in problem.networks]
        keys = [self._keys(product, arcs) for product, arcs in enumerate(self.arcs)]
        self.keys = np.unique(np.concatenate(keys))
        self.lane_of = [np.searchsorted(self.keys, own) for own in keys]
        self.day, self.stand, self.product, self.client = np.unravel_index(self.keys, self._shape)
        self.m3 = self._most_m3()
        self.options = self._options()

    def find(self, day: Array, stand: Array, product: Array | int, client: Array) -> Array:
        """Find the lanes with these keys, or -1 where there is none."""
        keys = np.ravel_multi_index((day, stand, product, client), self._shape)
        at = np.searchsorted(self.keys, keys)
        return np.where(np.append(self.keys, -1)[at] == keys, at, -1)

    def _keys(self, product: int, arcs: Deliveries) -> Array:
        network = self.problem.networks[product]
        stand, client = network.piles.stand[arcs.pile], network.market.clients[arcs.buyer]
        return np.ravel_multi_index((arcs.day, stand, product, client), self._shape)

    def _arcs(self, network: ProductFlows, worth: Array) -> Deliveries:
        problem, by_day = self.problem, []
        room = MOST_OPTIONS / len(problem.window) / len(problem.networks) / len(problem.fleet.names)
        for day in problem.window:
            arcs = network.arcs_on(day)
            stands, stand = np.unique(network.piles.stand[arcs.pile], return_inverse=True)
            extra = np.full((len(stands), len(network.market.clients)), np.inf)
            reduced = arcs.haul + arcs.other_cost + worth[arcs.pile] - network.worth[network.node_of(arcs)]
            np.minimum.at(extra, (stand, arcs.buyer), reduced)
            if np.isfinite(extra).sum() > room:
                best, self.is_complete = max(int(room / sum(extra.shape)), 2), False
                ranks = np.minimum(*(extra.argsort(axis).argsort(axis) for axis in (0, 1)))
                arcs = arcs.where(ranks[stand, arcs.buyer] < best)
            by_day.append(arcs)
        return Deliveries(*map(np.concatenate, zip(*by_day, strict=True)))

    def _most_m3(self) -> Array:
        """Give the most that each lane can carry: the less of the wood at its stand and the room at its client."""
        in_reach, room = np.zeros((2, len(self.keys)))
        for network, arcs, lane in zip(self.problem.networks, self.arcs, self.lane_of, strict=True):
            for total, of, amount in (
                (in_reach, arcs.pile, network.piles.m3[arcs.pile]),
                (room, arcs.buyer, network.market.takes[arcs.buyer, arcs.day]),
            ):
                once = np.unique(lane * (of.max(initial=0) + 1) + of, return_index=True)[1]
                total += np.bincount(lane[once], amount[once], len(total))
        return np.minimum(in_reach, room)

    def _options(self) -> LoadOptions:
        fleet, haul = self.problem.fleet, self.problem.instance.haul_cost[self.stand, self.client]
        parts = []
        for carrier, payload in enumerate(fleet.payload):
            hours = fleet.trip_hours(carrier)[self.stand, self.client] if fleet.is_listed else 0 * haul
            lane = np.flatnonzero(
                np.isfinite(hours) & (fleet.hours[carrier, self.day] > 0) & (fleet.loaders[carrier] > 0)
            )
            if fleet.whole_trips[carrier]:  # packing needs trips of one length to be equal as numbers
                hours = hours.round(9)
            hours, cost = hours[lane], load_cost(payload, fleet.tariff_factor[carrier], haul[lane])
            day, m3 = self.day[lane], self.m3[lane]
            most = np.minimum(fleet.most_trips(carrier, day, hours), np.ceil(m3 / payload - 1e-9))
            beats_idling = (cost < fleet.idle_cost[carrier] * hours) & (fleet.least_hours[carrier, day] > 0)
            places = lane, lane * 0 + carrier, day, self.stand[lane], self.product[lane], self.client[lane]
            parts.append([own[most > 0] for own in (*places, hours, cost, np.minimum(payload, m3), most, beats_idling)])
        return LoadOptions(*map(np.concatenate, zip(*parts, strict=True)))


def groups(keys: Array) -> Iterator[tuple[int, Array]]:
    """Give each key with its places."""
    order = np.argsort(keys, kind="stable")
    distinct, firsts = np.unique(keys[order], return_index=True)
    return zip(distinct.tolist(), np.split(order, firsts[1:]), strict=False)
