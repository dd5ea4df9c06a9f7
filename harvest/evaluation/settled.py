"""Deliveries of which the first days are settled, and the cheapest way on from there."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from harvest.evaluation.evaluator import COLD, Evaluator
from harvest.evaluation.links import linked_side
from harvest.evaluation.shipments import Cheapest, Downgraded, Shipments, WarmStart, after_downgrading, sent_lots
from harvest.evaluation.transport import Flows, TransportProblem, transport_problem
from harvest.evaluation.units import UNIT
from harvest.model.instance import Instance
from harvest.model.rules.mills import OUTSIDE, Links, Mills
from harvest.model.rules.targets import wood_sums
from harvest.model.schedules.cutting import Cutting
from transport_solver.jit import Array


class Settled(NamedTuple):
    """Holds what becomes of one product before the day `until`."""

    until: int
    pile: Array  # by delivery
    buyer: Array
    day: Array
    m3: Array
    carried: Array  # by link of the mills; 0 on those of later days

    def and_then(self, later: "Settled") -> "Settled":
        deliveries = (np.concatenate(pair) for pair in zip(self[1:5], later[1:5], strict=True))
        return Settled(later.until, *deliveries, self.carried + later.carried)  # type: ignore[call-arg]


class Decided(NamedTuple):
    """Holds what is settled of every product, and the downgrades that it needs."""

    products: Sequence[Settled]
    downgraded: Downgraded = Downgraded()

    def sums(self, instance: Instance, whole: Sequence[TransportProblem]) -> Array:
        """Add up what its deliveries count toward the targets."""
        sums = instance.targets.no_sums()
        for problem, own in zip(whole, self.products, strict=True):
            stand, cut = problem.piles.stand[own.pile], problem.piles.day[own.pile]
            sums += wood_sums(
                instance.targets, sent_lots(instance, problem.product, stand, cut, own.buyer, own.day), own.m3
            )
        return sums

    def left_m3(self, instance: Instance, whole: Sequence[TransportProblem]) -> list[Array]:
        """Give what it leaves in each pile of each product."""
        piles = after_downgrading(instance, [problem.piles.m3 for problem in whole], self.downgraded)
        return [
            np.maximum(m3 - np.bincount(own.pile, own.m3, len(m3)), 0)
            for m3, own in zip(piles, self.products, strict=True)
        ]

    def as_shipments(self, instance: Instance, whole: Sequence[TransportProblem]) -> Shipments:
        """Give a whole horizon's deliveries in the terms of its problems."""
        flows = []
        for problem, own, left in zip(whole, self.products, self.left_m3(instance, whole), strict=True):
            need = np.searchsorted(problem.buyer * own.until + problem.day, own.buyer * own.until + own.day)
            short = problem.demand / UNIT - np.bincount(need, own.m3, len(problem.demand))
            flows.append(Flows(own.pile, need, own.m3, left, np.maximum(short, 0), own.carried))
        return Shipments(whole, flows, self.downgraded)


class Rest:
    """Solves the deliveries from the end of what is settled. `whole` has the problems of the whole horizon."""

    def __init__(
        self,
        evaluator: Evaluator,
        cutting: Cutting,
        whole: Sequence[TransportProblem],
        decided: Decided,
        start: WarmStart = COLD,
    ) -> None:
        self.evaluator, self.cutting, self.decided, instance = evaluator, cutting, decided, evaluator.instance
        self.until, self.days, self.done = decided.products[0].until, instance.days, decided.sums(instance, whole)
        buyers = evaluator.whole_buyers
        self._buyers = buyers._replace(demand=buyers.demand * (np.arange(self.days) >= self.until))
        self.mills = [
            _mills_after(m.mills, own) if m.mills else None
            for m, own in zip(instance.markets, decided.products, strict=True)
        ]
        self.problems = []
        for problem, market, mills, m3 in zip(
            whole, instance.markets, self.mills, decided.left_m3(instance, whole), strict=True
        ):
            side = linked_side(mills, market.holding_cost) if mills else None
            self.problems.append(transport_problem(self._buyers, problem.product, problem.piles._replace(m3=m3), side))
        self.cheapest = self._solved(start, oldest=False)

    def worth_by_node(self, product: int) -> Array:
        """Give the worth of one more m³, with the nodes numbered as in `model/rules/mills.py`."""
        problem, v, gates = (
            self.problems[product],
            self.cheapest.v[product],
            self.evaluator.instance.markets[product].takes.size,
        )
        if problem.side:
            worth = np.append(v, 0)[problem.side.column_of[:-1]]
        else:
            worth = np.bincount(problem.buyer * self.days + problem.day, v, gates).astype(float)
        worth[:gates] += problem.holding * (np.arange(gates) % self.days)
        return worth / UNIT

    def to_the_end(self, oldest: bool = False) -> Decided:
        """Give the deliveries of the whole horizon.

        With `oldest`, ties go to the oldest wood, which takes a second solve.
        """
        shipments, whole = (self._solved(self.cheapest.start, True) if oldest else self.cheapest).shipments, []
        for market, settled, problem, flows in zip(
            self.evaluator.instance.markets, self.decided.products, *shipments[:2], strict=True
        ):
            carried = np.zeros(len(settled.carried))
            if market.mills:
                carried[market.mills.links.day >= self.until] = flows.carried
            later = Settled(
                self.days, flows.pile, problem.buyer[flows.need], problem.day[flows.need], flows.m3, carried
            )
            whole.append(settled.and_then(later))
        return Decided(whole, self.decided.downgraded.and_then(shipments.downgraded))

    def _solved(self, start: WarmStart, oldest: bool) -> Cheapest:
        return self.evaluator.solved(self.cutting, self._buyers, self.problems, self.done, start, oldest)


def _mills_after(mills: Mills, settled: Settled) -> Mills:
    """Give the mills' network for the days that are not settled.

    What settled links have brought to later nodes, in yards and towards orders, is those nodes' opening stock.
    """
    links, nodes = Links(*(column[mills.links.day >= settled.until] for column in mills.links)), len(mills.opening)
    brought = np.bincount(mills.links.head - OUTSIDE, settled.carried, nodes + 1)[1:]
    room = np.bincount(links.tail - OUTSIDE, links.m3, nodes + 1)[1:]
    limit = mills.limit * (np.arange(mills.limit.shape[1]) >= settled.until)
    return replace(mills, links=links, limit=limit, opening=np.minimum(mills.opening + brought, room))
