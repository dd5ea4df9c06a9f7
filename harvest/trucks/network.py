"""One product's wood from the window's first day on, as arcs and links at their real costs, with prices for them.

The prices are the duals of the cheapest deliveries with no trucks. Putting them in place of the later days' balances
gives a relaxation whatever they are, so a program that ends in them still bounds the real cost from below.
"""

from typing import NamedTuple

import numpy as np

from harvest.evaluation.settled import Rest
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.mills import NEED, OUTSIDE, Links


class Arcs(NamedTuple):
    """The deliveries that rule 7 allows."""

    pile: Array
    buyer: Array
    day: Array
    haul: Array
    holding: Array

    def where(self, kept: Array) -> "Arcs":
        return Arcs(*(column[kept] for column in self))


class Network:
    def __init__(self, instance: Instance, rest: Rest) -> None:
        self.instance, self.market, self.piles, self.first = instance, rest.market, rest.piles, rest.settled.until
        self.links = rest.mills.links if rest.mills else self._daily_demand()
        self.worth = np.append(rest.worth_by_node(), 0.0)  # the last is for OUTSIDE
        self.opening = rest.mills.opening if rest.mills else np.zeros(self.market.takes.size)
        self.link_cost = self.links.fee - self.links.price - self.links.penalty
        self._real = np.flatnonzero(self.piles.m3 > 1e-7)  # in order of cut

    def arcs_on(self, day: int) -> Arcs:
        market, cuts = self.market, self.piles.day[self._real]
        piles = self._real[slice(*np.searchsorted(cuts, (day - market.shelf_life, day - market.min_age + 1)))]
        piles = piles[self.instance.road_open[self.piles.stand[piles], day]]
        haul, cut = market.haul_cost[self.piles.stand[piles]], self.piles.day[piles]
        allowed = np.isfinite(haul) & (market.takes[:, day] > 0) & (day - cut[:, None] <= market.max_age[:, day])
        at, buyer = np.nonzero(allowed)
        holding = market.holding_cost * (day - np.maximum(cut[at], 0))
        return Arcs(piles[at], buyer, np.full(len(at), day), haul[at, buyer], holding)

    def node_of(self, arcs: Arcs) -> Array:
        return arcs.buyer * self.instance.days + arcs.day

    def pile_worth(self, since: int, cheaper: range = range(0), factor: float = 1.0) -> Array:
        """Of a m³ that is kept for the days from `since`, with hauls on the `cheaper` days times a factor."""
        worth = -self.market.leftover_cost(self.piles.day).astype(float)
        for day in range(since, self.instance.days):
            arcs = self.arcs_on(day)
            cost = arcs.haul * (factor if day in cheaper else 1) + arcs.holding
            np.maximum.at(worth, arcs.pile, self.worth[self.node_of(arcs)] - cost)
        return worth

    def priced_links(self, since: int) -> float:
        """The least that the links from that day cost when they pay for their wood, and every link's full penalty."""
        links = self.links
        reduced = self.link_cost + self.worth[links.tail] - self.worth[links.head]
        return float(links.m3 @ (np.minimum(reduced, 0) * (links.day >= since) + links.penalty))

    def priced_cost(self, cheaper: range, factor: float) -> float:
        """A lower bound on the cost of all its days."""
        wood = self.pile_worth(self.first, cheaper, factor) @ self.piles.m3 + self.worth[:-1] @ self.opening
        return self.priced_links(self.first) - float(wood)

    def _daily_demand(self) -> Links:
        market = self.market
        buyer, day = np.nonzero(market.demand * (np.arange(self.instance.days) >= self.first))
        m3, penalty, node = (
            market.demand[buyer, day],
            market.shortage_cost[buyer, day],
            buyer * self.instance.days + day,
        )
        return Links(*np.broadcast_arrays(NEED, node, OUTSIDE, m3, 0.0, 0.0, penalty, day, buyer, -1))
