"""A dispatch as a plan: the usual tables, with its loads, loaders and truck hours, and the shortages that it adds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from harvest.evaluation.planning import dates_of, make_plan, names_of
from harvest.evaluation.settled import Settled, as_flows
from harvest.evaluation.transport import shortages
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.plan import Plan, no_rows, plan_table
from harvest.trucks.answer import Answer, used_hours
from harvest.trucks.oldest_piles import oldest_piles_first
from harvest.trucks.problem import DispatchProblem
from harvest.trucks.program import Program
from harvest.trucks.worth import Worth

NOTICEABLE_M3 = 0.01


def dispatch_plan(program: Program, answer: Answer) -> Plan:
    problem, first = program.problem, program.problem.window.start
    deliveries = [oldest_piles_first(r.market, r.piles, r.to_the_end(oldest=True), first) for r in answer.rests]
    plan = make_plan(problem.evaluator, problem.schedule, list(map(as_flows, problem.whole, deliveries)))
    loads = _loads(program, answer.x)
    tables = {
        "loads": loads,
        "loaders": _loaders(program, answer.x, loads),
        "truck_hours": _truck_hours(program, answer.x),
        "truck_shortages": _added_shortages(problem, deliveries, plan.needs),
    }
    return replace(
        plan, costs={**plan.costs, **answer.costs}, **{n: plan_table(n, table) for n, table in tables.items()}
    )


def with_worth(program: Program, x: Array, plan: Plan, should_stop: Callable[[], bool]) -> tuple[Plan, dict[str, Any]]:
    """What one more truck or loader would save: on each day when it could matter, and by carrier on all days."""
    fleet, days = program.problem.fleet, len(program.problem.window)
    if not fleet.is_listed:
        return plan, {}
    placed = np.zeros((len(fleet.names), days))
    np.add.at(placed, program.places.carrier, x[program.places.stands_there])
    can_load = np.zeros(placed.shape, np.bool_)
    can_load[program.options.carrier, program.options.day - program.problem.window.start] = True
    is_full = plan.truck_hours["full"].to_numpy().reshape(days, -1).T & can_load
    all_placed, worth = (placed >= fleet.loaders[:, None]) & can_load, Worth(program, x, should_stop)
    kinds = {"truck_worth": (worth.of_a_truck, is_full), "loader_worth": (worth.of_a_loader, all_placed)}
    unknown = (
        ~can_load
        & fleet.works[:, program.problem.window]
        & ((fleet.trucks[:, program.problem.window] == 0) | (fleet.loaders[:, None] == 0))
    )
    in_all: dict[str, Any] = {}
    for carrier, name in enumerate(fleet.names):
        savings = {
            kind: of(carrier, can_load[carrier]) if binds[carrier].any() else 0.0 for kind, (of, binds) in kinds.items()
        }
        in_all[name] = {
            kind: None if np.isnan(saved) or unknown[carrier].all() else saved for kind, saved in savings.items()
        }
    by_day = {kind: np.where(unknown, np.nan, 0.0) for kind in kinds}
    for kind, (of, binds) in kinds.items():
        for day, carrier in np.argwhere(binds.T):
            by_day[kind][carrier, day] = of(carrier, np.arange(days) == day)
    return replace(plan, truck_hours=plan.truck_hours.assign(**{k: v.T.ravel() for k, v in by_day.items()})), in_all


def _loads(program: Program, x: Array) -> pd.DataFrame:
    """Where carriers share a lane, their trucks are filled alike."""
    instance, fleet, options = program.problem.instance, program.problem.fleet, program.options
    own = np.flatnonzero(x[program.loads])
    own = own[np.lexsort((options.lane[own], options.carrier[own], options.day[own]))]
    count, lane, stand, client = x[program.loads[own]], options.lane[own], options.stand[own], options.client[own]
    room = count * fleet.payload[options.carrier[own]]
    return pd.DataFrame(
        {
            "date": dates_of(instance, options.day[own]),
            "carrier": names_of(fleet.names, options.carrier[own]),
            "stand": names_of(instance.stands, stand),
            "product": names_of(instance.products, options.product[own]),
            "client": names_of(instance.clients, client),
            "loads": count,
            "m3": program.lane_m3(x)[lane] * room / np.bincount(lane, room)[lane],
            "km": instance.haul_km[stand, client],
            "hours": count * options.hours[own] if fleet.is_listed else np.nan,
            "cost": count * options.cost[own],
        }
    )


def _loaders(program: Program, x: Array, loads: pd.DataFrame) -> pd.DataFrame:
    instance, places = program.problem.instance, program.places
    place, day = np.nonzero(x[places.stands_there])
    placed = {
        "date": dates_of(instance, day + program.problem.window.start),
        "carrier": names_of(program.problem.fleet.names, places.carrier[place]),
        "stand": names_of(instance.stands, places.stand[place]),
    }
    table = pd.concat((pd.DataFrame(placed), loads[list(placed)])).drop_duplicates().sort_values(list(placed))
    return table.assign(arrives=table.groupby(["carrier", "stand"])["date"].diff() != pd.Timedelta(days=1))


def _truck_hours(program: Program, x: Array) -> pd.DataFrame:
    """A fleet is full when what is left would not do for one more trip as long as its longest that day."""
    problem, options, fleet, window = program.problem, program.options, program.problem.fleet, program.problem.window
    if not fleet.is_listed:
        return no_rows("truck_hours")
    used, hours, longest = used_hours(program, x), fleet.hours[:, window], np.zeros((len(fleet.names), len(window)))
    np.maximum.at(longest, (options.carrier, options.day - window.start), options.hours * (x[program.loads] > 0))
    by_carrier = {
        "trucks": fleet.trucks[:, window],
        "hours": hours,
        "used_hours": used,
        "idle_hours": np.maximum(fleet.least_hours[:, window] - used, 0),
        "full": hours - used < longest - 1e-6,
    }
    keys = {"date": _each(problem.instance, window, len(fleet.names)), "carrier": fleet.names * len(window)}
    columns = {name: values.T.ravel() for name, values in by_carrier.items()}
    return pd.DataFrame(keys | columns | {"truck_worth": np.nan, "loader_worth": np.nan})


def _each(instance: Instance, days: range, times: int) -> Array:
    return dates_of(instance, np.repeat(days, times))


def _added_shortages(problem: DispatchProblem, deliveries: Sequence[Settled], needs: pd.DataFrame) -> pd.DataFrame:
    """What each buyer lacks beyond what it would with no trucks, laid to the days on which it lacks more.

    Those that an earlier dispatch added before the window stay.
    """
    earlier, first = problem.earlier.truck_shortages, dates_of(problem.instance, np.array(problem.window.start))
    parts = [earlier[earlier["date"] < first]]
    for product, (market, whole) in enumerate(zip(problem.instance.markets, problem.whole, strict=True)):
        (buyer, day, short), (*_, free) = (
            shortages(market, whole, as_flows(whole, own[product])) for own in (deliveries, problem.without_trucks)
        )
        more = np.maximum(short - free, 0)
        added, in_days = np.maximum(np.bincount(buyer, short - free), 0), np.bincount(buyer, more)
        own = needs[needs["product"] == problem.instance.products[product]]
        order = np.argsort(day, kind="stable")  # as `needs` is sorted
        own = own.assign(m3=(more * (added / np.maximum(in_days, 1e-9))[buyer])[order])
        parts.append(plan_table("truck_shortages", own[own["m3"] > NOTICEABLE_M3]))
    return pd.concat(parts).sort_values("date", kind="stable")
