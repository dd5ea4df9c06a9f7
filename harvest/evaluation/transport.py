"""One product's transport problem, from daily piles to client-days.

A pile reaches a whole run of a buyer's days at one cost: a band. Piles are numbered by the slots of the cutting, after
the opening stock, so every schedule of a scenario gives a problem of the same shape and can start from another's basis.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harvest.evaluation.links import LinkedSide, Part, carried, joined, solve_balanced
from harvest.evaluation.units import UNIT
from harvest.model.instance import Instance, Market, Piles
from harvest.model.rules.deliveries import Buyers, delivery_days, has_road, may_go_on
from harvest.model.rules.roadside import held_nights, leftover_until, spoils
from harvest.model.schedules.cutting import Cutting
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
class Transport:
    """Holds a transport problem in whole units. An infinite cost of leftovers means that there may be none."""

    supply: Array
    demand: Array
    bands: Bands
    surplus_cost: Array
    shortage_cost: Array
    has_mills: bool

    def solve(self, start: Basis | None = None) -> Solution:
        if self.has_mills:
            origins = Part(self.supply, self.bands, self.surplus_cost)
            return solve_balanced(origins, self.demand, self.shortage_cost, start)
        prices = {"surplus_cost": self.surplus_cost, "shortage_cost": self.shortage_cost}
        return solve(self.supply, self.demand, self.bands, start=start, **prices)  # type: ignore[arg-type]


@dataclass(frozen=True)
class TransportProblem(Transport):
    product: int
    piles: Piles
    buyer: Array  # by need, which is a client-day with demand
    day: Array
    holding: float  # a day's, to unfold the duals with
    side: LinkedSide | None = None  # its origins follow the piles, and its inner nodes the needs

    def days_left(self, days: int) -> tuple[Array, Array]:
        """Count the days to the horizon from each origin's cut and each destination's day; 0 for the mills' own."""
        origins, needs = days - self.piles.day, days - self.day
        return np.pad(origins, (0, len(self.supply) - len(origins))), np.pad(needs, (0, len(self.demand) - len(needs)))


def piles_of(instance: Instance, cutting: Cutting, product: int) -> Piles:
    stock, slots = instance.markets[product].stock, cutting.slots
    cut = slots.stand, slots.day, slots.m3 * cutting.terms.share[slots.stand, product]
    return Piles(*(np.concatenate(pair) for pair in zip(stock, cut, strict=True)))


def pile_bands(buyers: Buyers, product: int, piles: Piles) -> Bands:
    """List the runs of a product's needs that each of some piles may serve, at the cost of the haul."""
    own = slice(*buyers.edges[product : product + 2])
    demand, supply = buyers.demand[own], np.rint(piles.m3 * UNIT)
    buyer, day = np.nonzero(demand)
    needs_before, room = np.concatenate(([0], np.cumsum(demand > 0))), int(np.count_nonzero(supply)) * len(demand)
    rows, first, last = columns_from(_list_bands, 3, room, buyers, product, piles, supply, needs_before, day)
    return Bands(rows, first, last, buyers.haul[:, own][piles.stand[rows], buyer[first]])


def transport_problem(buyers: Buyers, product: int, piles: Piles, side: LinkedSide | None = None) -> TransportProblem:
    """Build one product's transport problem.

    `buyers` is in whole units, and `piles` begins with the product's opening stock.
    """
    own = slice(*buyers.edges[product : product + 2])
    buyer, day = np.nonzero(buyers.demand[own])
    stock = buyers.stock_leftover[buyers.stock[:, 0] == product]
    leftover = np.concatenate((stock, buyers.leftover[product, piles.day[len(stock) :]]))
    origins = Part(np.rint(piles.m3 * UNIT), pile_bands(buyers, product, piles), leftover)
    if side:
        origins = joined(origins, side.origins)
    return TransportProblem(
        product=product,
        piles=piles,
        buyer=buyer,
        day=day,
        supply=origins.supply,
        demand=side.demand if side else np.rint(buyers.demand[own][buyer, day] * UNIT),
        bands=origins.bands,
        surplus_cost=origins.surplus_cost,
        shortage_cost=side.shortage_cost if side else buyers.shortage[own][buyer, day],
        has_mills=side is not None,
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
    """Give the buyer, day and m³ short of all that must be met, in the order of `np.nonzero(market.demand)`."""
    if not market.mills:
        return problem.buyer, problem.day, flows.short
    links, own = market.mills.links, market.mills.required()
    return links.gate[own], links.day[own], market.mills.short(flows.carried)


def transport_costs(instance: Instance, problem: TransportProblem, flows: Flows) -> dict[str, float]:
    """Price some flows of one product, by cost part."""
    buyers, product, piles = instance.buyers, problem.product, problem.piles
    market = instance.markets[product]
    sent_nights = flows.m3 * held_nights(piles.day[flows.pile], problem.day[flows.need])
    left_nights = flows.left * held_nights(piles.day, leftover_until(buyers, product, piles.day))
    costs = {
        "haul": (flows.m3 * market.haul_cost[piles.stand[flows.pile], problem.buyer[flows.need]]).sum(),
        "holding": market.holding_cost * (sent_nights.sum() + left_nights.sum()),
        "waste": market.waste_cost * flows.left[spoils(buyers, product, piles.day)].sum(),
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
    """List the pile, first need and last need of each run of needs that a pile may serve."""
    days, count = buyers.demand.shape[1], 0
    for pile in range(len(supply)):
        stand, cut = piles.stand[pile], piles.day[pile]
        begin, end = delivery_days(buyers, product, stand, cut)
        if supply[pile] == 0 or begin >= end:
            continue
        for k, buyer in enumerate(range(buyers.edges[product], buyers.edges[product + 1])):
            if not has_road(buyers, stand, buyer):
                continue
            need, stop = needs_before[k * days + begin], needs_before[k * days + end]
            while need < stop:
                first = need
                while need < stop and may_go_on(buyers, stand, buyer, cut, need_day[need]):
                    need += 1
                if need > first:
                    if count < bands.shape[1]:
                        bands[0, count], bands[1, count], bands[2, count] = pile, first, need - 1
                    count += 1
                need += 1
    return count
