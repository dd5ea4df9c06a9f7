"""One product's transport problem, from daily piles to client-days.

A pile reaches a whole run of a buyer's days at one cost: a band. Piles are numbered by day and crew, with the opening
stock first, so every schedule of a scenario gives a problem of the same shape and can start from another's basis.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harvest.evaluation.buyers import UNIT, Buyers, delivery_days, may_deliver
from harvest.evaluation.cutting import Cutting
from harvest.evaluation.links import LinkedSide, Part, carried, joined, solve_balanced
from harvest.model.instance import Instance, Market, Piles
from transport_solver import Bands, Basis, Solution, solve
from transport_solver.jit import Array, columns_from, hot_kernel


class Flows(NamedTuple):
    pile: Array
    need: Array
    m3: Array
    left: Array  # by pile
    short: Array  # by need
    carried: Array  # by link of the mills


@dataclass(frozen=True)
class TransportProblem:
    product: int
    piles: Piles
    buyer: Array  # by need, which is a client-day with demand
    day: Array
    supply: Array
    demand: Array
    bands: Bands
    surplus_cost: Array
    shortage_cost: Array
    holding: float  # a day's, to unfold the duals with
    side: LinkedSide | None = None  # its origins follow the piles, and its inner nodes the needs

    def solve(self, start: Basis | None = None) -> Solution:
        if self.side:
            origins = Part(self.supply, self.bands, self.surplus_cost)
            return solve_balanced(origins, self.demand, self.shortage_cost, start)
        prices = {"surplus_cost": self.surplus_cost, "shortage_cost": self.shortage_cost}
        return solve(self.supply, self.demand, self.bands, start=start, **prices)  # type: ignore[arg-type]


def piles_of(instance: Instance, cutting: Cutting, product: int) -> Piles:
    stock, stand = instance.markets[product].stock, cutting.stand.ravel()
    day = np.repeat(np.arange(instance.days), len(instance.crews))
    m3 = cutting.m3.ravel() * instance.share[stand, product]
    return Piles(*(np.concatenate(pair) for pair in zip(stock, (stand, day, m3), strict=True)))


def transport_problem(buyers: Buyers, product: int, piles: Piles, side: LinkedSide | None = None) -> TransportProblem:
    """`buyers` is in whole units, and `piles` begins with the product's opening stock."""
    own = slice(*buyers.edges[product : product + 2])
    demand, supply = buyers.demand[own], np.rint(piles.m3 * UNIT)
    buyer, day = np.nonzero(demand)
    needs_before, room = np.concatenate(([0], np.cumsum(demand > 0))), int(np.count_nonzero(supply)) * len(demand)
    rows, first, last = columns_from(_list_bands, 3, room, buyers, product, piles, supply, needs_before, day)
    stock = buyers.stock_leftover[buyers.stock[:, 0] == product]
    bands = Bands(rows, first, last, buyers.haul[:, own][piles.stand[rows], buyer[first]])
    origins = Part(supply, bands, np.concatenate((stock, buyers.leftover[product, piles.day[len(stock) :]])))
    if side:
        origins = joined(origins, side.origins)
    return TransportProblem(
        product=product,
        piles=piles,
        buyer=buyer,
        day=day,
        supply=origins.supply,
        demand=side.demand if side else np.rint(demand[buyer, day] * UNIT),
        bands=origins.bands,
        surplus_cost=origins.surplus_cost,
        shortage_cost=side.shortage_cost if side else buyers.shortage[own][buyer, day],
        holding=float(buyers.holding[product]),
        side=side,
    )


def flows_of(problem: TransportProblem, solution: Solution) -> Flows:
    piles = len(problem.piles.m3)
    own = solution.rows < piles if problem.side else slice(None)
    return Flows(
        solution.rows[own],
        solution.cols[own],
        solution.flows[own] / UNIT,
        solution.surplus[:piles] / UNIT,
        solution.shortage / UNIT,
        carried(problem.side, solution) if problem.side else np.zeros(0),
    )


def shortages(market: Market, problem: TransportProblem, flows: Flows) -> tuple[Array, Array, Array]:
    """The buyer, day and m³ short of all that must be met, in the order of `np.nonzero(market.demand)`."""
    if not market.mills:
        return problem.buyer, problem.day, flows.short
    links, own = market.mills.links, market.mills.required()
    return links.gate[own], links.day[own], market.mills.short(flows.carried)


def transport_costs(market: Market, problem: TransportProblem, flows: Flows) -> dict[str, float]:
    """The cost parts of some flows, unfolded."""
    piles = problem.piles
    waited = problem.day[flows.need] - np.maximum(piles.day[flows.pile], 0)
    costs = {
        "haul": (flows.m3 * market.haul_cost[piles.stand[flows.pile], problem.buyer[flows.need]]).sum(),
        "holding": market.holding_cost * ((flows.m3 * waited).sum() + (flows.left * market.held_days(piles.day)).sum()),
        "waste": market.waste_cost * flows.left[market.spoils(piles.day)].sum(),
    }
    if market.mills:
        costs |= {part: cost + costs.get(part, 0) for part, cost in market.mills.costs(flows.carried).items()}
    else:
        costs["shortage"] = (flows.short * market.shortage_cost[problem.buyer, problem.day]).sum()
    return {part: float(cost) for part, cost in costs.items()}


@hot_kernel
def _list_bands(
    bands: Array, buyers: Buyers, product: int, piles: Piles, supply: Array, needs_before: Array, need_day: Array
) -> int:
    """The pile, first need and last need of each run of needs that a pile may serve."""
    days, count = buyers.demand.shape[1], 0
    for pile in range(len(supply)):
        stand, cut = piles.stand[pile], piles.day[pile]
        begin, end = delivery_days(buyers, product, cut)
        if supply[pile] == 0 or begin >= end:
            continue
        for k, buyer in enumerate(range(buyers.edges[product], buyers.edges[product + 1])):
            if buyers.haul[stand, buyer] == np.inf:
                continue
            need, stop = needs_before[k * days + begin], needs_before[k * days + end]
            while need < stop:
                first = need
                while need < stop and may_deliver(buyers, stand, buyer, cut, need_day[need]):
                    need += 1
                if need > first:
                    if count < bands.shape[1]:
                        bands[0, count], bands[1, count], bands[2, count] = pile, first, need - 1
                    count += 1
                need += 1
    return count
