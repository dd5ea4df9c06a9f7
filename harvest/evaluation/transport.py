"""One product's transport problem, from daily piles to client-days.

Holding cost is `h * (delivery day - cut day)`. Each half is folded into a node's leftover cost, so a pile reaches a
whole run of a client's days at one cost, the haul: a band. Piles are numbered by day and crew, with the opening stock
first, so every schedule of a scenario gives a problem of the same shape and can start from another's basis.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harvest.evaluation.cutting import Cutting
from harvest.model.instance import Instance, Market, Piles
from transport_solver import Bands, Basis, Solution, solve
from transport_solver.jit import Array, columns_from, hot_kernel

UNIT = 1e6  # m³ and money go to the solver in whole millionths, so that equal costs are exactly equal


class Flows(NamedTuple):
    pile: Array
    need: Array
    m3: Array
    left: Array  # by pile
    short: Array  # by need


@dataclass(frozen=True)
class TransportProblem:
    piles: Piles
    buyer: Array  # by need, which is a client-day with demand
    day: Array
    supply: Array
    demand: Array
    bands: Bands
    surplus_cost: Array
    shortage_cost: Array

    def solve(self, start: Basis | None = None) -> Solution:
        prices = {"surplus_cost": self.surplus_cost, "shortage_cost": self.shortage_cost}
        return solve(self.supply, self.demand, self.bands, start=start, **prices)  # type: ignore[arg-type]


def piles_of(instance: Instance, cutting: Cutting, product: int) -> Piles:
    stock, stand = instance.markets[product].stock, cutting.stand.ravel()
    day = np.repeat(np.arange(instance.days), len(instance.crews))
    m3 = cutting.m3.ravel() * instance.share[stand, product]
    return Piles(*(np.concatenate(pair) for pair in zip(stock, (stand, day, m3), strict=True)))


def transport_problem(instance: Instance, product: int, piles: Piles) -> TransportProblem:
    market = instance.markets[product]
    buyer, day = np.nonzero(market.demand)
    supply = np.rint(piles.m3 * UNIT)
    terms = market.min_age, market.shelf_life
    before = np.concatenate(([0], np.cumsum(market.demand > 0)))
    rules = piles, supply, *terms, before, day, market.max_age[buyer, day], market.haul_cost, instance.road_open
    rows, first, last = columns_from(_list_windows, 3, int(np.count_nonzero(supply)) * len(market.clients), *rules)
    holding = holding_units(market)
    return TransportProblem(
        piles=piles,
        buyer=buyer,
        day=day,
        supply=supply,
        demand=np.rint(market.demand[buyer, day] * UNIT),
        bands=Bands(rows, first, last, np.rint(market.haul_cost[piles.stand[rows], buyer[first]] * UNIT)),
        surplus_cost=np.rint(market.waste_cost * UNIT) * market.spoils(piles.day)
        + holding * (market.held_days(piles.day) + np.maximum(piles.day, 0)),
        shortage_cost=np.rint(market.shortage_cost[buyer, day] * UNIT) - holding * day,
    )


def holding_units(market: Market) -> float:
    return float(np.rint(market.holding_cost * UNIT))


def flows_of(solution: Solution) -> Flows:
    return Flows(solution.rows, solution.cols, solution.flows / UNIT, solution.surplus / UNIT, solution.shortage / UNIT)


def transport_costs(market: Market, problem: TransportProblem, flows: Flows) -> dict[str, float]:
    piles = problem.piles
    waited = problem.day[flows.need] - np.maximum(piles.day[flows.pile], 0)
    costs = {
        "haul": (flows.m3 * market.haul_cost[piles.stand[flows.pile], problem.buyer[flows.need]]).sum(),
        "holding": market.holding_cost * ((flows.m3 * waited).sum() + (flows.left * market.held_days(piles.day)).sum()),
        "waste": market.waste_cost * flows.left[market.spoils(piles.day)].sum(),
        "shortage": (flows.short * market.shortage_cost[problem.buyer, problem.day]).sum(),
    }
    return {part: float(cost) for part, cost in costs.items()}


@hot_kernel
def _list_windows(
    bands: Array,
    piles: Piles,
    supply: Array,
    min_age: int,
    shelf_life: int,
    needs_before: Array,
    need_day: Array,
    need_max_age: Array,
    haul_cost: Array,
    road_open: Array,
) -> int:
    """Rule 7 as bands: the pile, first need and last need of each run of needs that a pile may serve."""
    days, buyers = road_open.shape[1], haul_cost.shape[1]
    count = 0
    for pile in range(len(supply)):
        stand, cut = piles.stand[pile], piles.day[pile]
        begin, end = max(cut + min_age, 0), min(cut + shelf_life + 1, days)
        if supply[pile] == 0 or begin >= end:
            continue
        for buyer in range(buyers):
            if haul_cost[stand, buyer] == np.inf:
                continue
            need, stop = needs_before[buyer * days + begin], needs_before[buyer * days + end]
            while need < stop:
                first = need
                while need < stop and road_open[stand, need_day[need]] and need_day[need] - cut <= need_max_age[need]:
                    need += 1
                if need > first:
                    if count < bands.shape[1]:
                        bands[0, count], bands[1, count], bands[2, count] = pile, first, need - 1
                    count += 1
                need += 1
    return count
