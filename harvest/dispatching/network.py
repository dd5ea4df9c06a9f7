"""One product's wood from the window's first day on, as arcs and links at their real costs, with prices for them.

The prices are the duals of the cheapest deliveries with no trucks. Putting them in place of the later days' balances
gives a relaxation whatever they are, so a program that ends in them still bounds the real cost from below.
"""

from typing import NamedTuple

import numpy as np

from harvest.evaluation.settled import Rest
from harvest.evaluation.shipments import left_lots, sent_lots
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.rules.deliveries import buyers_of, may_deliver
from harvest.model.rules.mills import NEED, OUTSIDE, Links
from harvest.model.rules.roadside import holding_cost, leftover_cost
from harvest.model.rules.targets import Lots, tolls


class Wood(NamedTuple):
    """Holds the piles of all products that still have wood, in order of cut."""

    product: Array
    number: Array  # among its product's piles
    stand: Array
    day: Array
    m3: Array


class Deliveries(NamedTuple):
    """Holds the deliveries that rule 7 allows. A pile of another product is downgraded for them."""

    pile: Array
    buyer: Array
    day: Array
    haul: Array
    other_cost: Array  # holding, downgrading, and the targets' tolls

    def where(self, kept: Array) -> "Deliveries":
        return Deliveries(*(column[kept] for column in self))


def wood_of(rest: Rest) -> Wood:
    parts = [(np.full(len(p.piles.m3), p.product), np.arange(len(p.piles.m3)), *p.piles) for p in rest.problems]
    wood = Wood(*map(np.concatenate, zip(*parts, strict=True)))
    order = np.argsort(wood.day, kind="stable")
    return Wood(*(own[order[wood.m3[order] > 1e-7]] for own in wood))


class ProductFlows:
    def __init__(self, instance: Instance, rest: Rest, product: int, piles: Wood) -> None:
        self.instance, self.market, self.piles, self.first = instance, instance.markets[product], piles, rest.until
        self.product, self.prices, mills = product, rest.cheapest.prices, rest.mills[product]
        self.links = mills.links if mills else self._daily_demand()
        self.worth = np.append(rest.worth_by_node(product), 0.0)  # the last is for OUTSIDE
        self.opening = mills.opening if mills else np.zeros(self.market.takes.size)
        self.link_cost = self.links.fee - self.links.price - self.links.penalty
        self._fee = instance.downgrades.fee(piles.product, product, piles.day)
        self._real = np.flatnonzero(np.isfinite(self._fee))
        toll = tolls(instance.targets, left_lots(instance, product, piles.stand, piles.day), self.prices)
        self.leftover_cost = self._fee + leftover_cost(instance.buyers, product, piles.day) + toll  # by pile, of a m³

    def arcs_on(self, day: int) -> Deliveries:
        """List the deliveries that rule 7 allows on a day."""
        buyers, product, cuts = self.instance.buyers, self.product, self.piles.day[self._real]
        piles = self._real[slice(*np.searchsorted(cuts, (day - self.market.shelf_life, day + 1)))]
        stand, cut = self.piles.stand[piles], self.piles.day[piles]
        allowed = may_deliver(buyers, product, stand[:, None], buyers_of(buyers, product), cut[:, None], day)
        at, buyer = np.nonzero(allowed)
        haul, other = (
            self.market.haul_cost[stand[at], buyer],
            holding_cost(buyers, product, cut[at], day) + self._fee[piles[at]],
        )
        arcs = Deliveries(piles[at], buyer, np.full(len(at), day), haul, other)
        if self.prices.any():
            other += tolls(self.instance.targets, self.lots_of(arcs), self.prices)
        return arcs

    def lots_of(self, arcs: Deliveries) -> Lots:
        stand, cut = self.piles.stand[arcs.pile], self.piles.day[arcs.pile]
        return sent_lots(self.instance, self.product, stand, cut, arcs.buyer, arcs.day)

    def node_of(self, arcs: Deliveries) -> Array:
        return arcs.buyer * self.instance.days + arcs.day

    def pile_worth(self, since: int, cheaper: range, factor: float) -> Array:
        """Give each pile's worth as this product; see `DispatchProblem.pile_worth`."""
        worth = -self.leftover_cost
        for day in range(since, self.instance.days):
            arcs = self.arcs_on(day)
            cost = arcs.haul * (factor if day in cheaper else 1) + arcs.other_cost
            np.maximum.at(worth, arcs.pile, self.worth[self.node_of(arcs)] - cost)
        return worth

    def priced_links(self, since: int) -> float:
        """Give the least that the links from that day cost when they pay for their wood, and all full penalties."""
        links = self.links
        reduced = self.link_cost + self.worth[links.tail] - self.worth[links.head]
        return float(links.m3 @ (np.minimum(reduced, 0) * (links.day >= since) + links.penalty))

    def _daily_demand(self) -> Links:
        market = self.market
        buyer, day = np.nonzero(market.demand * (np.arange(self.instance.days) >= self.first))
        m3, penalty, node = (
            market.demand[buyer, day],
            market.shortage_cost[buyer, day],
            buyer * self.instance.days + day,
        )
        return Links(*np.broadcast_arrays(NEED, node, OUTSIDE, m3, 0.0, 0.0, penalty, day, buyer, -1))
