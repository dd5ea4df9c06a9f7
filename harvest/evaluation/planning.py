"""The full plan of a schedule: its deliveries, costs and prices, as tables."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from harvest.evaluation.cutting import simulate
from harvest.evaluation.evaluator import COLD, Evaluator
from harvest.evaluation.mill_tables import ROUNDING_M3, mill_tables
from harvest.evaluation.shipments import (
    Cheapest,
    Shipments,
    WarmStart,
    after_downgrading,
    all_costs,
    place_as,
    target_sums,
)
from harvest.evaluation.transport import Flows, TransportProblem, shortages
from harvest.evaluation.units import UNIT
from harvest.model.assignment import Assignment
from harvest.model.instance import Instance
from harvest.model.plan import COST_PARTS, MILL_COST_PARTS, Plan, plan_table
from harvest.model.rules.jobs import harvest_cost
from harvest.model.rules.roadside import spoils
from harvest.model.rules.targets import AMOUNT, M3, excess, miss_costs
from harvest.model.schedules.cutting import Cutting
from transport_solver.jit import Array

TRIFLE_M3 = 5e-4  # less than this is rounding, and gets no row
_ORDER = {"piles": ["cut"], "deliveries": ["date", "client", "product", "cut"]}


def plan_of(instance: Instance, assignment: Assignment) -> Plan:
    """Work out the plan of one schedule."""
    return make_plan(Evaluator(instance), assignment)


def make_plan(
    evaluator: Evaluator, assignment: Assignment, given: Shipments | None = None, start: WarmStart = COLD
) -> Plan:
    """Work out a schedule's plan, with the cheapest shipments or those `given`.

    Prices are always those of the cheapest.
    """
    instance = evaluator.instance
    cutting = simulate(instance.job_terms, assignment)
    cheapest = evaluator.cheapest(cutting, start, oldest=not given)
    shipments, has_mills = given or cheapest.shipments, any(market.mills for market in instance.markets)
    used = {"commute": instance.commute_cost.any(), "block": instance.entry_cost.any() or instance.remnant_cost.any()}
    costs = dict.fromkeys(COST_PARTS + MILL_COST_PARTS * has_mills, 0.0)
    costs |= {part: cost for part, cost in all_costs(instance, cutting, shipments).items() if used.get(part, True)}
    supplies = [problem.supply / UNIT for problem in shipments.problems]
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    for product, m3 in enumerate(after_downgrading(instance, supplies, shipments.downgraded)):
        market, flows = instance.markets[product], shipments.flows[product]
        problem = replace(shipments.problems[product], supply=np.rint(m3 * UNIT))
        parts["piles"].append(_piles(instance, cutting, problem, _worth(instance, cheapest, product), flows))
        parts["deliveries"].append(_deliveries(instance, product, problem, flows))
        parts["needs"].append(_needs(instance, product, problem, cheapest.v[product], flows))
        for name, table in mill_tables(instance, market.mills, flows.carried).items() if market.mills else ():
            dates = instance.dates_of(table["date"].to_numpy())
            parts[name].append(table.assign(date=dates, product=instance.products[product]))
    tables = {
        name: pd.concat([plan_table(name, table) for table in own]).sort_values(_ORDER.get(name, "date"), kind="stable")
        for name, own in parts.items()
    }
    tables["jobs"], tables["downgrades"] = _jobs(instance, assignment, cutting), _downgrades(instance, shipments)
    tables["targets"] = _targets(instance, target_sums(instance, cutting, shipments), cheapest.prices)
    return Plan(costs, **{name: plan_table(name, table) for name, table in tables.items()})


def _orders(instance: Instance, product: int, buyers: Array) -> Array | str:
    if not (mills := instance.markets[product].mills):
        return ""
    return names_of([*(row["order"] for row in instance.scenario.tables["orders"]), ""], mills.orders[buyers])


def names_of(names: list[str], indices: Array) -> Array:
    return np.array(names, object)[indices]


def _without_trifles(m3: Array) -> Array:
    return np.where(m3 < TRIFLE_M3, 0.0, m3)


def jobs_table(instance: Instance, assignment: Assignment) -> pd.DataFrame:
    """Give a plan's `jobs` alone, which need no deliveries to be worked out."""
    return plan_table("jobs", _jobs(instance, assignment, simulate(instance.job_terms, assignment)))


def _jobs(instance: Instance, assignment: Assignment, cutting: Cutting) -> pd.DataFrame:
    jobs = cutting.jobs
    return pd.DataFrame(
        {
            "crew": names_of(instance.crews, jobs.crew),
            "stand": names_of(instance.stands, jobs.stand),
            "start": instance.dates_of(jobs.start),
            "end": instance.dates_of(jobs.last_day),
            "finished": jobs.finished,
            "days": jobs.dates,
            "m3": jobs.m3,
            "move_km": jobs.move_km,
            "harvest_cost": harvest_cost(cutting.terms, jobs.crew, jobs.stand, jobs.days, jobs.m3),
            "move_cost": jobs.move_cost,
            "pattern": [instance.patterns[stand][assignment.pattern[stand]] for stand in jobs.stand],
        }
    )


def _downgrades(instance: Instance, shipments: Shipments) -> pd.DataFrame:
    """List the downgrades, with a row for each step of a chain."""
    rules, steps = instance.downgrades, defaultdict[tuple[int, int, int, int], float](float)
    for source, target, pile, cut, m3 in zip(*shipments.downgraded, strict=True):
        for step in rules.steps(source, target, cut):
            steps[cut, shipments.problems[source].piles.stand[pile], *step] += m3
    keys = sorted(key for key, m3 in steps.items() if m3 >= ROUNDING_M3)
    (cut, stand, old, new), m3 = np.array(keys, np.int64).reshape(-1, 4).T, np.array([steps[key] for key in keys])
    names = {"from": names_of(instance.products, old), "to": names_of(instance.products, new)}
    amounts = {"m3": m3, "cost": m3 * rules.step_cost[old, new]}
    return pd.DataFrame({"stand": names_of(instance.stands, stand), "cut": instance.dates_of(cut)} | names | amounts)


def _targets(instance: Instance, sums: Array, prices: Array) -> pd.DataFrame:
    """List each period of each target. Its `saving` is that of one more unit of slack, with the schedule as it is."""
    targets, m3 = instance.targets, sums[:, M3]
    times, cost = np.where(targets.is_mean, m3, 1.0), miss_costs(targets, sums)
    is_missed = excess(targets, sums) > TRIFLE_M3 * np.maximum(times, 1)[:, None]
    return pd.DataFrame(
        {
            "target": names_of([row["target"] for row in instance.scenario.tables["targets"]], targets.target),
            "row": targets.target,
            "from": instance.dates_of(targets.first),
            "to": instance.dates_of(targets.last),
            "value": sums[:, AMOUNT] / np.where(times >= TRIFLE_M3, times, np.nan),
            "min": targets.limits[:, 0],
            "max": targets.limits[:, 1],
            "cost": cost * (is_missed.any(axis=1) | (cost > 0.005)),
            "m3": m3,
            "saving": np.where(is_missed, targets.miss_cost, prices).max(axis=1, initial=0) * times,
        }
    )


def _worth(instance: Instance, cheapest: Cheapest, product: int) -> Array:
    """Give what one more m³ is worth in each pile. One that only downgrading makes is priced from its source."""

    def own_worth(k: int) -> Array:
        problem = cheapest.shipments.problems[k]
        return (problem.holding * np.maximum(problem.piles.day, 0) - cheapest.u[k][: len(problem.piles.day)]) / UNIT

    worth, moved = own_worth(product), cheapest.shipments.downgraded
    for source in np.unique(moved.source[moved.target == product]):
        own = (moved.source == source) & (moved.target == product)
        fee = instance.downgrades.fee(source, product, moved.cut[own])
        worth[place_as(instance, source, product, moved.pile[own])] = own_worth(source)[moved.pile[own]] + fee
    return worth


def _piles(instance: Instance, cutting: Cutting, problem: TransportProblem, worth: Array, flows: Flows) -> pd.DataFrame:
    product, real = problem.product, np.flatnonzero(problem.supply[: len(problem.piles.m3)])
    cut, crew = (
        problem.piles.day[real],
        np.append(np.full(len(instance.markets[product].stock.day), -1), cutting.slots.crew),
    )
    left, is_waste = _without_trifles(flows.left[real]), spoils(instance.buyers, product, cut)
    return pd.DataFrame(
        {
            "stand": names_of(instance.stands, problem.piles.stand[real]),
            "product": instance.products[product],
            "cut": instance.dates_of(cut),
            "crew": names_of([*instance.crews, ""], crew[real]),
            "m3": problem.supply[real] / UNIT,
            "waste_m3": left * is_waste,
            "closing_m3": left * ~is_waste,
            "worth": worth[real],
        }
    )


def _deliveries(instance: Instance, product: int, problem: TransportProblem, flows: Flows) -> pd.DataFrame:
    # What is a trifle shrinks with a pile or a need of under 1 m³. A yard adds trifles up, so it keeps smaller ones.
    whole = np.minimum(problem.supply[flows.pile], problem.demand[flows.need]) / UNIT
    real = flows.m3 >= (ROUNDING_M3 if problem.side else TRIFLE_M3) * np.minimum(whole, 1)
    if instance.downgrades.exist:  # a trifle that is downgraded gets no row either
        real &= problem.supply[flows.pile] >= TRIFLE_M3 * UNIT
    pile, need, m3 = flows.pile[real], flows.need[real], flows.m3[real]
    stand, client = problem.piles.stand[pile], instance.markets[product].clients[problem.buyer[need]]
    return pd.DataFrame(
        {
            "date": instance.dates_of(problem.day[need]),
            "stand": names_of(instance.stands, stand),
            "product": instance.products[product],
            "cut": instance.dates_of(problem.piles.day[pile]),
            "client": names_of(instance.clients, client),
            "m3": m3,
            "km": instance.haul_km[stand, client],
            "haul_cost": m3 * instance.haul_cost[stand, client],
            "order": _orders(instance, product, problem.buyer[need]),
        }
    )


def _needs(instance: Instance, product: int, problem: TransportProblem, v: Array, flows: Flows) -> pd.DataFrame:
    market = instance.markets[product]
    buyer, day, short = shortages(market, problem, flows)
    if market.mills and problem.side:
        links, own = market.mills.links, market.mills.required()
        at_gate = links.tail[own] < market.mills.limit.size
        price = (v[problem.side.tail[own]] + problem.holding * day * at_gate) / UNIT
        price = np.minimum(price, links.penalty[own] + links.price[own])  # a node that no wood reaches has no dual
    else:
        price = (v + problem.holding * day) / UNIT
    return pd.DataFrame(
        {
            "date": instance.dates_of(day),
            "client": names_of(instance.clients, market.clients[buyer]),
            "product": instance.products[product],
            "m3": np.rint(market.demand[buyer, day] * UNIT) / UNIT,
            "short_m3": _without_trifles(short),
            "penalty": market.shortage_cost[buyer, day],
            "price": price,
            "order": _orders(instance, product, buyer),
        }
    )
