"""Deliveries of which the first days are settled, and the cheapest way on from there."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from harvest.evaluation.buyers import UNIT
from harvest.evaluation.evaluator import Evaluator
from harvest.evaluation.links import linked_side
from harvest.evaluation.oldest_first import oldest_first
from harvest.evaluation.transport import Flows, TransportProblem, flows_of, transport_problem
from harvest.model.instance import Piles
from harvest.model.mills import OUTSIDE, Links, Mills
from transport_solver.jit import Array


class Settled(NamedTuple):
    """What becomes of one product before the day `until`."""

    until: int
    pile: Array  # by delivery
    buyer: Array
    day: Array
    m3: Array
    carried: Array  # by link of the mills; 0 on those of later days

    def and_then(self, later: "Settled") -> "Settled":
        deliveries = (np.concatenate(pair) for pair in zip(self[1:5], later[1:5], strict=True))
        return Settled(later.until, *deliveries, self.carried + later.carried)  # type: ignore[call-arg]


class Rest:
    """One product's transport problem from the end of what is settled, solved."""

    def __init__(self, evaluator: Evaluator, product: int, piles: Piles, settled: Settled) -> None:
        self.market = market = evaluator.instance.markets[product]
        self.settled, self.days = settled, evaluator.instance.days
        self.piles = piles._replace(m3=np.maximum(piles.m3 - np.bincount(settled.pile, settled.m3, len(piles.m3)), 0))
        self.mills = _mills_after(market.mills, settled) if market.mills else None
        buyers = evaluator.whole_buyers
        buyers = buyers._replace(demand=buyers.demand * (np.arange(self.days) >= settled.until))
        side = linked_side(self.mills, market.holding_cost) if self.mills else None
        self.problem = transport_problem(buyers, product, self.piles, side)
        self.solution = self.problem.solve()

    def worth_by_node(self) -> Array:
        """Of one more m³, with the nodes numbered as in `model/mills.py`."""
        problem, gates = self.problem, self.market.takes.size
        if problem.side:
            worth = np.append(self.solution.v, 0)[problem.side.column_of[:-1]]
        else:
            worth = np.bincount(problem.buyer * self.days + problem.day, self.solution.v, gates).astype(float)
        worth[:gates] += problem.holding * (np.arange(gates) % self.days)
        return worth / UNIT

    def to_the_end(self, oldest: bool = False) -> Settled:
        """The whole horizon. With `oldest`, ties go to the oldest wood, which takes a second solve."""
        problem = self.problem
        flows = oldest_first(problem, self.solution, self.days) if oldest else flows_of(problem, self.solution)
        carried = np.zeros(len(self.settled.carried))
        if self.market.mills:
            carried[self.market.mills.links.day >= self.settled.until] = flows.carried
        later = Settled(self.days, flows.pile, problem.buyer[flows.need], problem.day[flows.need], flows.m3, carried)
        return self.settled.and_then(later)


def as_flows(problem: TransportProblem, whole: Settled) -> Flows:
    """In the terms of the problem of the whole horizon."""
    need = np.searchsorted(problem.buyer * whole.until + problem.day, whole.buyer * whole.until + whole.day)
    left = problem.piles.m3 - np.bincount(whole.pile, whole.m3, len(problem.piles.m3))
    short = problem.demand / UNIT - np.bincount(need, whole.m3, len(problem.demand))
    return Flows(whole.pile, need, whole.m3, np.maximum(left, 0), np.maximum(short, 0), whole.carried)


def _mills_after(mills: Mills, settled: Settled) -> Mills:
    """What settled links have brought to later nodes, in yards and towards orders, is those nodes' opening stock."""
    links, nodes = Links(*(column[mills.links.day >= settled.until] for column in mills.links)), len(mills.opening)
    brought = np.bincount(mills.links.head - OUTSIDE, settled.carried, nodes + 1)[1:]
    room = np.bincount(links.tail - OUTSIDE, links.m3, nodes + 1)[1:]
    limit = mills.limit * (np.arange(mills.limit.shape[1]) >= settled.until)
    return replace(mills, links=links, limit=limit, opening=np.minimum(mills.opening + brought, room))
