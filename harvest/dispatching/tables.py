"""A dispatch as a plan: the usual tables, with its loads, loaders and truck hours, and the shortages that it adds."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from harvest.dispatching.answer import Answer, left_m3, lying_m3, truck_costs, used_hours
from harvest.dispatching.oldest_piles import oldest_piles_first
from harvest.dispatching.problem import DispatchProblem
from harvest.dispatching.program import Program
from harvest.dispatching.trips import lists, packing
from harvest.dispatching.worth import Worth
from harvest.evaluation.planning import make_plan, names_of
from harvest.evaluation.shipments import Shipments, WarmStart
from harvest.evaluation.transport import shortages
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.plan import Plan, no_rows, plan_table
from harvest.model.rules.fleet import idle_hours, least_m3, trips_in
from harvest.model.rules.targets import AGE

NOTICEABLE_M3 = 0.01


def dispatch_plan(program: Program, answer: Answer) -> Plan:
    problem, first = program.problem, program.problem.window.start
    deliveries, targets = answer.rest.to_the_end(oldest=True), problem.instance.targets
    tidied = [
        own
        if targets.products[targets.measure == AGE, p.product].any()
        else oldest_piles_first(problem.instance.buyers, p.product, p.piles, own, first)
        for p, own in zip(problem.whole, deliveries.products, strict=True)
    ]
    shipments = problem.shipments(deliveries._replace(products=tidied))
    plan = make_plan(problem.evaluator, problem.schedule, shipments, WarmStart(prices=problem.free.cheapest.prices))
    loads, lying = _loads(program, answer.x), lying_m3(program, shipments)
    tables = {
        "loads": loads,
        "trips": _trips(program, answer.x, loads),
        "loaders": _loaders(program, answer.x, loads, lying),
        "truck_hours": _truck_hours(program, answer.x),
        "truck_shortages": _added_shortages(problem, shipments, plan.needs),
    }
    costs = {**plan.costs, **truck_costs(program, answer.x, lying)}
    return replace(plan, costs=costs, **{name: plan_table(name, table) for name, table in tables.items()})


def with_unfit_loads(program: Program, x: Array, plan: Plan, should_stop: Callable[[], bool]) -> Plan:
    """Count the loads that single trucks would have no room for, on each day of a fleet whose hours are pooled."""
    fleet, options, window = program.problem.fleet, program.options, program.problem.window
    if not fleet.is_listed:
        return plan
    unfit = np.zeros((len(window), len(fleet.names)))
    for day, carrier in np.argwhere(~fleet.whole_trips & (unfit == 0)):
        own = (options.day == window[day]) & (options.carrier == carrier)
        trips = packing.trips_of(options.hours[own], x[program.loads[own]])
        pack = packing.quick_packing if should_stop() else packing.best_packing
        ways = pack(trips, int(fleet.trucks[carrier, window[day]]), fleet.hours_per_day[carrier])
        unfit[day, carrier] = len(trips) - packing.count(ways)
    return replace(plan, truck_hours=plan.truck_hours.assign(unfit_loads=unfit.ravel()))


def with_worth(program: Program, x: Array, plan: Plan, should_stop: Callable[[], bool]) -> tuple[Plan, dict[str, Any]]:
    """Work out what one more truck or loader saves: on each day when it could matter, and by carrier on all days."""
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
            kind: None if np.isnan(saved) or unknown[carrier].any() else saved for kind, saved in savings.items()
        }
    by_day = {kind: np.where(unknown, np.nan, 0.0) for kind in kinds}
    for kind, (of, binds) in kinds.items():
        for day, carrier in np.argwhere(binds.T):
            by_day[kind][carrier, day] = of(carrier, np.arange(days) == day)
    return replace(plan, truck_hours=plan.truck_hours.assign(**{k: v.T.ravel() for k, v in by_day.items()})), in_all


def _loads(program: Program, x: Array) -> pd.DataFrame:
    """Make the table of loads. Its index is the option.

    Where carriers share a lane, their trucks are filled alike as far as rule 30 lets them.
    """
    instance, fleet, options = program.problem.instance, program.problem.fleet, program.options
    own = np.flatnonzero(x[program.loads])
    own = own[np.lexsort((options.lane[own], options.carrier[own], options.day[own]))]
    count, lane, stand, client = x[program.loads[own]], options.lane[own], options.stand[own], options.client[own]
    payload, m3 = fleet.payload[options.carrier[own]], program.lane_m3(x)[lane]
    room, least = count * payload, least_m3(count, payload)

    def on_lane(amounts: Array) -> Array:
        return np.bincount(lane, amounts)[lane]

    alike = m3 * room / on_lane(room)
    last_loads_alike = least + (m3 - on_lane(least)) * (room - least) / on_lane(room - least)
    return pd.DataFrame(
        {
            "date": instance.dates_of(options.day[own]),
            "carrier": names_of(fleet.names, options.carrier[own]),
            "stand": names_of(instance.stands, stand),
            "product": names_of(instance.products, options.product[own]),
            "client": names_of(instance.clients, client),
            "loads": count,
            "m3": np.where(on_lane(alike < least) > 0, last_loads_alike, alike),
            "km": instance.haul_km[stand, client],
            "hours": count * options.hours[own] if fleet.is_listed else np.nan,
            "cost": count * options.cost[own],
        },
        index=own,
    )


def _trips(program: Program, x: Array, loads: pd.DataFrame) -> pd.DataFrame:
    """Make the table of single trucks' trips, in driving order. A lane's last load to set out has what is left."""
    options, fleet, driven = program.options, program.problem.fleet, []
    for own in program.trucks.days:
        today = loads[(options.carrier[loads.index] == own.carrier) & (options.day[loads.index] == own.day)]
        single = [
            lists.Load(row.Index, row.stand, options.hours[row.Index])
            for row in today.itertuples()
            for _ in range(round(row.loads))
        ]
        paid_for = fleet.least_hours[own.carrier, own.day] / own.hours_per_day
        ways = lists.evened(program.trucks.packed(own, own.trips(x)), own.trucks, paid_for, own.hours_per_day)
        driven += [(load.row, truck + 1) for truck, load in lists.in_driving_order(single, ways)]
    option, truck = np.array(driven, np.int64).reshape(-1, 2).T
    table, payload = loads.loc[option], fleet.payload[options.carrier[option]]
    m3 = np.minimum(table["m3"].to_numpy() - payload * table.groupby(level=0).cumcount().to_numpy(), payload)
    table = table.assign(truck=truck, m3=m3, hours=options.hours[option])
    return table.iloc[np.lexsort((truck, options.carrier[option], options.day[option]))]


def _loaders(program: Program, x: Array, loads: pd.DataFrame, lying: Array) -> pd.DataFrame:
    instance, places = program.problem.instance, program.places
    place, day = np.nonzero(x[places.stands_there])
    placed = {
        "date": instance.dates_of(day + program.problem.window.start),
        "carrier": names_of(program.problem.fleet.names, places.carrier[place]),
        "stand": names_of(instance.stands, places.stand[place]),
    }
    known = pd.DataFrame(placed).assign(left_m3=left_m3(program, x, lying)[place, day])
    table = pd.concat((known, loads[list(placed)].assign(left_m3=0.0))).drop_duplicates(list(placed))
    table = table.sort_values(list(placed))
    return table.assign(arrives=table.groupby(["carrier", "stand"])["date"].diff() != pd.Timedelta(days=1))


def _truck_hours(program: Program, x: Array) -> pd.DataFrame:
    """Make the table of truck hours.

    A fleet is full when one more trip as long as its longest that day would not fit: in its spare hours, or with whole
    trips in its trucks, however they were shared out.
    """
    problem, options, fleet, window = program.problem, program.options, program.problem.fleet, program.problem.window
    if not fleet.is_listed:
        return no_rows("truck_hours")
    used, hours, longest = used_hours(program, x), fleet.hours[:, window], np.zeros((len(fleet.names), len(window)))
    np.maximum.at(longest, (options.carrier, options.day - window.start), options.hours * (x[program.loads] > 0))
    is_full = trips_in(hours - used, longest) < 1
    for own in program.trucks.days:
        if not is_full[at := (own.carrier, own.day - window.start)] and (trips := own.trips(x)):
            is_full[at] = packing.count(packing.best_packing([trips[0], *trips], own.trucks, own.hours_per_day)) <= len(
                trips
            )
    by_carrier = {
        "trucks": fleet.trucks[:, window],
        "hours": hours,
        "used_hours": used,
        "idle_hours": idle_hours(fleet.least_hours[:, window], used),
        "full": is_full,
    }
    keys = {"date": _each(problem.instance, window, len(fleet.names)), "carrier": fleet.names * len(window)}
    columns = {name: values.T.ravel() for name, values in by_carrier.items()}
    return pd.DataFrame(keys | columns | dict.fromkeys(("truck_worth", "loader_worth", "unfit_loads"), np.nan))


def _each(instance: Instance, days: range, times: int) -> Array:
    return instance.dates_of(np.repeat(days, times))


def _added_shortages(problem: DispatchProblem, shipments: Shipments, needs: pd.DataFrame) -> pd.DataFrame:
    """Give what each buyer lacks beyond what it would with no trucks, laid to the days on which it lacks more.

    Those that an earlier dispatch added before the window stay.
    """
    earlier, first = problem.earlier.truck_shortages, problem.instance.dates_of(np.array(problem.window.start))
    parts, unlimited = [earlier[earlier["date"] < first]], problem.shipments(problem.without_trucks)
    for product, (market, whole) in enumerate(zip(problem.instance.markets, problem.whole, strict=True)):
        (buyer, day, short), (*_, free) = (
            shortages(market, whole, own.flows[product]) for own in (shipments, unlimited)
        )
        more = np.maximum(short - free, 0)
        added, in_days = np.maximum(np.bincount(buyer, short - free), 0), np.bincount(buyer, more)
        own = needs[needs["product"] == problem.instance.products[product]]
        order = np.argsort(day, kind="stable")  # as `needs` is sorted
        own = own.assign(m3=(more * (added / np.maximum(in_days, 1e-9))[buyer])[order])
        parts.append(plan_table("truck_shortages", own[own["m3"] > NOTICEABLE_M3]))
    return pd.concat(parts).sort_values("date", kind="stable")
