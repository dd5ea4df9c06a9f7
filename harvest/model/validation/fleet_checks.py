"""Errors and warnings about carriers, routes and blends."""

from collections.abc import Iterator

import numpy as np

from harvest.errors import Finding
from harvest.languages import mark, tr, trn
from harvest.model.fleet import Fleet
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.scenario import date_of, finding_at
from harvest.model.validation.target_checks import not_a_quality

_POOLED = mark(
    "{count:,} of its trips take longer than a truck's day, such as {haul} with {trip:.1f} hours; a dispatch counts "
    "only the hours of all its trucks together"
)
_NOT_DRIVEN = mark(
    "{count:,} of its trips take longer than a truck's day, such as {haul} with {trip:.1f} hours; with whole_trips it "
    "never drives those"
)


def errors(instance: Instance) -> Iterator[Finding]:
    scenario = instance.scenario
    for index in range(len(scenario.tables["blends"])):
        yield from _blend_errors(instance, index)
    if not scenario.tables["carriers"]:
        return
    fleet, possible = Fleet(instance), instance.possible_hauls()
    for carrier, speed in enumerate(fleet.speed):
        if len(unknown := np.argwhere(possible & np.isnan(fleet.trip_hours(carrier)))):
            lacking = "speed_kmh" if np.isnan(speed) else tr("its km in hauls")
            message = tr(
                "nothing says how long {count:,} of its trips take, such as {haul}; expected {lacking}, or trip_hours "
                "in routes",
                count=len(unknown),
                haul=_haul(instance, unknown[0]),
                lacking=lacking,
            )
            yield finding_at(scenario, "carriers", carrier, "speed_kmh", message)


def _blend_errors(instance: Instance, index: int) -> Iterator[Finding]:
    scenario = instance.scenario
    row, stands = scenario.tables["blends"][index], scenario.tables["stands"]
    if row["min"] is None and row["max"] is None:
        yield finding_at(scenario, "blends", index, "min", tr("is blank; expected a min, a max or both"))
    values = [stand.get(row["quality"]) for stand in stands]
    if fault := not_a_quality(stands, row["quality"]):
        yield finding_at(scenario, "blends", index, "quality", fault)
        return
    has_road = np.isfinite(instance.haul_cost[:, instance.client_index[row["client"]]])
    for stand in np.flatnonzero(has_road & instance.holds(instance.product_index[row["product"]])).tolist():
        if values[stand] is None:
            message = tr(
                "is blank; expected a number, since {client} has a blend of {product} by it",
                client=row["client"],
                product=row["product"],
            )
            yield finding_at(scenario, "stands", stand, row["quality"], message)


def warnings(instance: Instance) -> Iterator[Finding]:
    scenario = instance.scenario
    yield from _odd_blends(instance)
    if not scenario.tables["carriers"]:
        return
    fleet, possible = Fleet(instance), instance.possible_hauls() & np.isfinite(instance.haul_cost)
    quickest = np.full(possible.shape, np.inf)  # truck hours for each m³
    can_load = fleet.hours.any(axis=1) & (fleet.loaders > 0)
    for carrier, row in enumerate(scenario.tables["carriers"]):
        trips = np.where(possible, fleet.trip_hours(carrier), np.inf)
        if not can_load[carrier]:
            column, lack = (
                ("loaders", tr("loaders")) if row["loaders"] == 0 else ("trucks", tr("truck hours in the plan"))
            )
            yield finding_at(
                scenario, "carriers", carrier, column, tr("has no {lack}, so it can haul nothing", lack=lack)
            )
            continue
        yield from long_trips(fleet, carrier)
        trips[fleet.outlasts_a_day(carrier, trips) & fleet.whole_trips[carrier]] = np.inf
        trips[trips > fleet.hours[carrier].max() + 1e-9] = np.inf
        quickest = np.minimum(quickest, trips / row["payload_m3"])
    stranded = np.flatnonzero(possible.any(axis=1) & np.isinf(quickest).all(axis=1))
    if len(stranded):
        message = trn(
            "no carrier can haul from {count:,} stand, such as {stand}",
            "no carrier can haul from {count:,} stands, such as {stand}",
            count=len(stranded),
            stand=instance.stands[stranded[0]],
        )
        yield finding_at(scenario, "carriers", None, None, message)
    if len(unserved := np.flatnonzero(possible.any(axis=0) & np.isinf(quickest).all(axis=0))):
        message = trn(
            "no carrier can haul to {count:,} client, such as {client}",
            "no carrier can haul to {count:,} clients, such as {client}",
            count=len(unserved),
            client=instance.clients[unserved[0]],
        )
        yield finding_at(scenario, "carriers", None, None, message)
    yield from _too_few_hours(instance, quickest, fleet.hours[can_load].sum(axis=0))


def long_trips(fleet: Fleet, carrier: int) -> Iterator[Finding]:
    """Warn of a carrier's trips that take longer than one truck works in a day."""
    instance, trips = fleet.instance, fleet.trip_hours(carrier)
    if len(long := np.argwhere(instance.possible_hauls() & fleet.outlasts_a_day(carrier, trips))):
        message = tr(
            _NOT_DRIVEN if fleet.whole_trips[carrier] else _POOLED,
            count=len(long),
            haul=_haul(instance, long[0]),
            trip=trips[tuple(long[0])],
        )
        yield finding_at(instance.scenario, "carriers", carrier, "hours_per_day", message)


def _too_few_hours(instance: Instance, quickest: Array, hours: Array) -> Iterator[Finding]:
    """Warn of too few truck hours, against the least that any dispatch needs: full loads on the quickest trips, and all
    other wood used first.
    """
    scenario, in_all, by_day = instance.scenario, 0.0, np.zeros(instance.days)
    for product, market in enumerate(instance.markets):
        supply = instance.volume[:, product] + np.bincount(market.stock.stand, market.stock.m3, len(instance.stands))
        per_m3 = np.where(supply[:, None] > 0, quickest[:, market.clients], np.inf)
        to_buyer, from_stand = per_m3.min(axis=0, initial=np.inf), per_m3.min(axis=1, initial=np.inf)
        served = np.flatnonzero(np.isfinite(to_buyer))
        wanted = market.demand[served].sum(axis=1)
        hauled = wanted.sum() - (market.mills.other_wood_m3 if market.mills else 0)
        in_all += max(_least_hours(to_buyer[served], wanted, hauled), _least_hours(from_stand, supply, hauled))
        direct = [buyer for buyer in served.tolist() if not market.mills or market.mills.lives_on_deliveries(buyer)]
        by_day += to_buyer[direct] @ market.demand[direct]
    if (in_all := max(in_all, by_day.sum())) > hours.sum() + 0.5:
        message = tr(
            "demand needs at least {in_all:,.0f} truck hours, more than the {hours:,.0f} that they have",
            in_all=in_all,
            hours=hours.sum(),
        )
        yield finding_at(scenario, "carriers", None, None, message)
    elif len(days := np.flatnonzero(by_day > hours + 0.05)):
        message = trn(
            "on {count:,} day, clients with no yard need more truck hours than the carriers have: at least "
            "{by_day:,.1f} on {day}, against {hour:,.1f}",
            "on {count:,} days, clients with no yard need more truck hours than the carriers have: at least "
            "{by_day:,.1f} on {day}, against {hour:,.1f}",
            count=len(days),
            by_day=by_day[days[0]],
            day=date_of(scenario, days[0]),
            hour=hours[days[0]],
        )
        yield finding_at(scenario, "carriers", None, None, message)


def _least_hours(per_m3: Array, m3: Array, wanted: float) -> float:
    order = np.argsort(per_m3)[: np.count_nonzero(np.isfinite(per_m3))]
    return float(per_m3[order] @ np.clip(wanted - np.cumsum(m3[order]) + m3[order], 0, m3[order]))


def _odd_blends(instance: Instance) -> Iterator[Finding]:
    scenario = instance.scenario
    for index, row in enumerate(scenario.tables["blends"]):
        product = instance.product_index[row["product"]]
        stands = (scenario.tables["stands"][stand] for stand in np.flatnonzero(instance.holds(product)))
        values = [stand[row["quality"]] for stand in stands if stand.get(row["quality"]) is not None]
        low, high = (-np.inf if row["min"] is None else row["min"]), (np.inf if row["max"] is None else row["max"])
        if instance.client_index[row["client"]] not in instance.markets[product].clients:
            yield finding_at(scenario, "blends", index, "client", tr("has no effect: the client takes no such product"))
        elif values and (max(values) < low or min(values) > high):
            message = tr(
                "no mix can be in the band: the stands have {least:g} to {most:g}; is the unit alike?",
                least=min(values),
                most=max(values),
            )
            yield finding_at(scenario, "blends", index, "quality", message)


def _haul(instance: Instance, pair: Array) -> str:
    return tr("{stand} to {client}", stand=instance.stands[pair[0]], client=instance.clients[pair[1]])
