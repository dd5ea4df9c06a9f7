"""The full plan of a schedule: its deliveries, costs and prices, as tables."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from harvest.evaluation.buyers import UNIT
from harvest.evaluation.cutting import Cutting, play
from harvest.evaluation.evaluator import Evaluator
from harvest.evaluation.mill_tables import ROUNDING_M3, mill_tables
from harvest.evaluation.oldest_first import oldest_first
from harvest.evaluation.transport import Flows, TransportProblem, shortages, transport_costs
from harvest.model.instance import Assignment, Instance
from harvest.model.plan import COST_PARTS, MILL_COST_PARTS, Plan, plan_table
from transport_solver import Solution
from transport_solver.jit import Array

TRIFLE_M3 = 5e-4  # less than this is rounding, and gets no row
_ORDER = {"piles": ["cut"], "deliveries": ["date", "client", "product", "cut"]}


def make_plan(evaluator: Evaluator, assignment: Assignment, given: Sequence[Flows] = ()) -> Plan:
    """With the cheapest deliveries, or those `given` for each product. Prices are always those of the cheapest."""
    instance = evaluator.instance
    cutting = play(instance, assignment)
    has_mills = any(market.mills for market in instance.markets)
    costs = dict.fromkeys(COST_PARTS + MILL_COST_PARTS * has_mills, 0.0) | cutting.costs
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    for product, problem in enumerate(evaluator.transport_problems(cutting)):
        market, solution = instance.markets[product], problem.solve()
        flows = given[product] if given else oldest_first(problem, solution, instance.days)
        for part, cost in transport_costs(market, problem, flows).items():
            costs[part] += cost
        parts["piles"].append(_piles(instance, product, problem, solution, flows))
        parts["deliveries"].append(_deliveries(instance, product, problem, flows))
        parts["needs"].append(_needs(instance, product, problem, solution, flows))
        for name, table in mill_tables(instance, market.mills, flows.carried).items() if market.mills else ():
            dates = dates_of(instance, table["date"].to_numpy())
            parts[name].append(table.assign(date=dates, product=instance.products[product]))
    tables = {
        name: pd.concat([plan_table(name, table) for table in own]).sort_values(_ORDER.get(name, "date"), kind="stable")
        for name, own in parts.items()
    }
    tables["jobs"] = _jobs(instance, assignment, cutting)
    return Plan(costs, **{name: plan_table(name, table) for name, table in tables.items()})


def _orders(instance: Instance, product: int, buyers: Array) -> Array | str:
    if not (mills := instance.markets[product].mills):
        return ""
    return names_of([*(row["order"] for row in instance.scenario.tables["orders"]), ""], mills.orders[buyers])


def dates_of(instance: Instance, days: Array) -> Array:
    return np.datetime64(instance.scenario.start) + days.astype("timedelta64[D]")


def names_of(names: list[str], indices: Array) -> Array:
    return np.array(names, object)[indices]


def _without_trifles(m3: Array) -> Array:
    return np.where(m3 < TRIFLE_M3, 0.0, m3)


def _jobs(instance: Instance, assignment: Assignment, cutting: Cutting) -> pd.DataFrame:
    stands = cutting.jobs
    crews, starts = assignment.crew[stands], assignment.start[stands]
    days = [instance.cutting_days(*job) for job in zip(crews, stands, starts, strict=True)]
    counts = np.array([len(job) for job in days], np.int64)
    return pd.DataFrame(
        {
            "crew": names_of(instance.crews, crews),
            "stand": names_of(instance.stands, stands),
            "start": dates_of(instance, starts),
            "end": dates_of(instance, np.array([job[-1] for job in days], np.int64)),
            "finished": counts == instance.duration[crews, stands],
            "days": counts,
            "m3": cutting.cut_m3[stands],
            "move_km": cutting.move_km,
            "harvest_cost": counts * instance.day_cost[crews, stands],
            "move_cost": cutting.move_cost,
        }
    )


def _piles(
    instance: Instance, product: int, problem: TransportProblem, solution: Solution, flows: Flows
) -> pd.DataFrame:
    market, real = instance.markets[product], np.flatnonzero(problem.supply[: len(problem.piles.m3)])
    cut, slot = problem.piles.day[real], real - len(market.stock.day)
    left = _without_trifles(flows.left[real])
    return pd.DataFrame(
        {
            "stand": names_of(instance.stands, problem.piles.stand[real]),
            "product": instance.products[product],
            "cut": dates_of(instance, cut),
            "crew": names_of([*instance.crews, ""], np.where(slot < 0, -1, slot % max(len(instance.crews), 1))),
            "m3": problem.supply[real] / UNIT,
            "waste_m3": left * market.spoils(cut),
            "closing_m3": left * ~market.spoils(cut),
            "worth": (problem.holding * np.maximum(cut, 0) - solution.u[real]) / UNIT,
        }
    )


def _deliveries(instance: Instance, product: int, problem: TransportProblem, flows: Flows) -> pd.DataFrame:
    # A trifle is kept where it is all that a pile or a need has.
    whole = np.minimum(problem.supply[flows.pile], problem.demand[flows.need]) / UNIT
    real = flows.m3 >= (ROUNDING_M3 if problem.side else np.minimum(TRIFLE_M3, whole / 2))  # a yard adds them up
    pile, need, m3 = flows.pile[real], flows.need[real], flows.m3[real]
    stand, client = problem.piles.stand[pile], instance.markets[product].clients[problem.buyer[need]]
    return pd.DataFrame(
        {
            "date": dates_of(instance, problem.day[need]),
            "stand": names_of(instance.stands, stand),
            "product": instance.products[product],
            "cut": dates_of(instance, problem.piles.day[pile]),
            "client": names_of(instance.clients, client),
            "m3": m3,
            "km": instance.haul_km[stand, client],
            "haul_cost": m3 * instance.haul_cost[stand, client],
            "order": _orders(instance, product, problem.buyer[need]),
        }
    )


def _needs(
    instance: Instance, product: int, problem: TransportProblem, solution: Solution, flows: Flows
) -> pd.DataFrame:
    market = instance.markets[product]
    buyer, day, short = shortages(market, problem, flows)
    if market.mills and problem.side:
        links, own = market.mills.links, market.mills.required()
        at_gate = links.tail[own] < market.mills.limit.size
        price = (solution.v[problem.side.tail[own]] + problem.holding * day * at_gate) / UNIT
        price = np.minimum(price, links.penalty[own] + links.price[own])  # a node that no wood reaches has no dual
    else:
        price = (solution.v + problem.holding * day) / UNIT
    return pd.DataFrame(
        {
            "date": dates_of(instance, day),
            "client": names_of(instance.clients, market.clients[buyer]),
            "product": instance.products[product],
            "m3": np.rint(market.demand[buyer, day] * UNIT) / UNIT,
            "short_m3": _without_trifles(short),
            "penalty": market.shortage_cost[buyer, day],
            "price": price,
            "order": _orders(instance, product, buyer),
        }
    )
