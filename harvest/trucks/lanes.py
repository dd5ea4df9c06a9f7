"""The loads that could be driven. A lane is a day, stand, product and client; an option is a carrier on a lane."""

from typing import NamedTuple

import numpy as np

from harvest.model.fleet import HOURS_TOLERANCE
from harvest.model.geography import Array
from harvest.trucks.network import Arcs, Network
from harvest.trucks.problem import DispatchProblem

MOST_OPTIONS = 60_000  # past this, only the most promising lanes of each stand and client are kept


class Options(NamedTuple):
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


class Places(NamedTuple):
    """Where loaders may stand: the carriers and stands, and their columns in the program by day of the window."""

    carrier: Array
    stand: Array
    stands_there: Array
    arrives: Array
    of_option: Array  # -1 where the carrier's loaders are no matter


class Lanes:
    """`arcs` has each product's deliveries in the window, and `lane_of` their lanes."""

    def __init__(self, problem: DispatchProblem) -> None:
        self.problem, instance = problem, problem.instance
        self._shape = instance.days, len(instance.stands), len(instance.products), len(instance.clients)
        self.is_complete = True  # no lane was left out
        self.arcs = [self._arcs(network) for network in problem.networks]
        keys = [self._keys(product, arcs) for product, arcs in enumerate(self.arcs)]
        self.keys = np.unique(np.concatenate(keys))
        self.lane_of = [np.searchsorted(self.keys, own) for own in keys]
        self.day, self.stand, self.product, self.client = np.unravel_index(self.keys, self._shape)
        self.m3 = self._most_m3()
        self.options = self._options()

    def find(self, day: Array, stand: Array, product: Array | int, client: Array) -> Array:
        """-1 where there is no such lane."""
        keys = np.ravel_multi_index((day, stand, product, client), self._shape)
        at = np.searchsorted(self.keys, keys)
        return np.where(np.append(self.keys, -1)[at] == keys, at, -1)

    def _keys(self, product: int, arcs: Arcs) -> Array:
        network = self.problem.networks[product]
        stand, client = network.piles.stand[arcs.pile], network.market.clients[arcs.buyer]
        return np.ravel_multi_index((arcs.day, stand, product, client), self._shape)

    def _arcs(self, network: Network) -> Arcs:
        problem, by_day = self.problem, []
        room = MOST_OPTIONS / len(problem.window) / len(problem.networks) / len(problem.fleet.names)
        worth = network.pile_worth(problem.window.start)
        for day in problem.window:
            arcs = network.arcs_on(day)
            stands, stand = np.unique(network.piles.stand[arcs.pile], return_inverse=True)
            extra = np.full((len(stands), len(network.market.clients)), np.inf)
            reduced = arcs.haul + arcs.holding + worth[arcs.pile] - network.worth[network.node_of(arcs)]
            np.minimum.at(extra, (stand, arcs.buyer), reduced)
            if np.isfinite(extra).sum() > room:
                best, self.is_complete = max(int(room / sum(extra.shape)), 2), False
                ranks = np.minimum(*(extra.argsort(axis).argsort(axis) for axis in (0, 1)))
                arcs = arcs.where(ranks[stand, arcs.buyer] < best)
            by_day.append(arcs)
        return Arcs(*map(np.concatenate, zip(*by_day, strict=True)))

    def _most_m3(self) -> Array:
        """By lane: the less of the wood at its stand and the room at its client."""
        wood, room = np.zeros((2, len(self.keys)))
        for network, arcs, lane in zip(self.problem.networks, self.arcs, self.lane_of, strict=True):
            for total, of, amount in (
                (wood, arcs.pile, network.piles.m3[arcs.pile]),
                (room, arcs.buyer, network.market.takes[arcs.buyer, arcs.day]),
            ):
                once = np.unique(lane * (of.max(initial=0) + 1) + of, return_index=True)[1]
                total += np.bincount(lane[once], amount[once], len(total))
        return np.minimum(wood, room)

    def _options(self) -> Options:
        fleet, haul = self.problem.fleet, self.problem.instance.haul_cost[self.stand, self.client]
        parts = []
        for carrier, payload in enumerate(fleet.payload):
            hours = fleet.trip_hours(carrier)[self.stand, self.client] if fleet.is_listed else 0 * haul
            lane = np.flatnonzero(
                np.isfinite(hours) & (fleet.hours[carrier, self.day] > 0) & (fleet.loaders[carrier] > 0)
            )
            hours, cost = hours[lane], payload * fleet.tariff_factor[carrier] * haul[lane]
            in_time = np.floor((fleet.hours[carrier, self.day[lane]] + HOURS_TOLERANCE) / np.maximum(hours, 1e-9))
            pays_empty = (cost < fleet.idle_cost[carrier] * hours) & (fleet.least_hours[carrier, self.day[lane]] > 0)
            most = np.minimum(in_time, np.where(pays_empty, np.inf, np.ceil(self.m3[lane] / payload - 1e-9)))
            held = np.minimum(payload, self.m3[lane])
            places = self.day[lane], self.stand[lane], self.product[lane], self.client[lane]
            parts.append([column[most > 0] for column in (lane, lane * 0 + carrier, *places, hours, cost, held, most)])
        return Options(*map(np.concatenate, zip(*parts, strict=True)))
