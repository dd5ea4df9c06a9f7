"""Rules 28 and 29: what counts toward a target in each of its periods, and what a miss costs.

Each period has two sides, its `min` and its `max`, and each side is one linear limit on the wood. Sums are arrays of
[period, AMOUNT or M3], and prices and misses arrays of [period, side]. A mean's AMOUNT is its values times their m³.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from harvest.model.geography import Array

CUT, DELIVERED, MEAN, ROADSIDE = range(4)  # kinds; m3_km is DELIVERED, with km for its values
AGE = -1  # as a measure
NO_PERIOD = NO_CLIENT = -1
AMOUNT, M3 = range(2)
SIGNS = np.array([-1.0, 1.0])  # of the two sides


class Lots(NamedTuple):
    """Holds parts of piles with their fates. One that stays has NO_CLIENT, and the day up to which it is held."""

    product: Array
    stand: Array
    cut: Array
    client: Array
    day: Array


class Targets(NamedTuple):
    """Holds a scenario's targets, by row of its table, and then their periods, numbered across them all."""

    kind: Array
    stands: Array  # [target, stand]: it counts; and so for the next three
    crews: Array
    products: Array
    clients: Array
    measure: Array  # its row in `values`, or AGE
    values: Array  # [measure, stand, client]: what a m³ counts as
    period_of: Array  # [target, day], or NO_PERIOD
    target: Array  # by period
    first: Array
    last: Array
    limits: Array  # [period, side]; NaN where there is none
    miss_cost: Array  # [period, side]; 0 where there is none

    @property
    def is_mean(self) -> Array:
        """By period."""
        return self.kind[self.target] == MEAN

    @property
    def on_wood(self) -> Array:
        """By period and side: the miss cost of those that deliveries bear on."""
        return self.miss_cost * (self.kind[self.target] != CUT)[:, None]

    def no_sums(self) -> Array:
        return np.zeros(self.limits.shape)


def kind_of(measure: str) -> int:
    return {"cut": CUT, "delivered": DELIVERED, "m3_km": DELIVERED, "roadside": ROADSIDE}.get(measure, MEAN)


def calendar_period(day: date, per: str) -> tuple[date, date]:
    """Rule 28: give the first and last day of the day, week or month that a day is in."""
    if per == "month":
        return day.replace(day=1), (day.replace(day=28) + timedelta(days=4)).replace(day=1) - timedelta(days=1)
    first = day - timedelta(days=day.weekday() * (per == "week"))
    return first, first + timedelta(days=6 * (per == "week"))


def periods_of(row: dict[str, Any], start: date, end: date) -> Iterator[tuple[date, date, float]]:
    """Rule 28: give the first and last day of each of a target's periods in a horizon, and the factor on its limits."""
    since, until, kind = row["from"] or start, row["to"] or end, kind_of(row["measure"])
    if kind == ROADSIDE and not row["per"] and until > end:
        return
    day = max(since, start)
    while day <= min(until, end):
        opens, closes = calendar_period(day, row["per"]) if row["per"] else (since, until)
        last = min(closes, until, end)
        yield day, last, ((last - day).days + 1) / ((closes - opens).days + 1) if kind in (CUT, DELIVERED) else 1.0
        day = last + timedelta(days=1)


def cut_sums(targets: Targets, share: Array, crew: Array, stand: Array, day: Array, m3: Array) -> Array:
    """Add up what some days' cutting counts. `share` is by stand and product."""
    sums = targets.no_sums()
    for target in np.flatnonzero(targets.kind == CUT):
        period = targets.period_of[target, day]
        own = (period != NO_PERIOD) & targets.crews[target, crew] & targets.stands[target, stand]
        counted = m3[own] * (share @ targets.products[target])[stand[own]]
        sums += np.bincount(period[own], counted, len(sums))[:, None]
    return sums


def counted(targets: Targets, lots: Lots) -> tuple[Array, Array, Array]:
    """List each lot with each period that it counts in, and the value that a m³ of it has there."""
    parts = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
    for target in np.flatnonzero(targets.kind != CUT):
        own = targets.products[target, lots.product] & targets.stands[target, lots.stand]
        if targets.kind[target] == ROADSIDE:  # on the nights from its cut to the eve of its going or spoiling
            lot, periods = np.flatnonzero(own), np.flatnonzero(targets.target == target)
            first, stop = (np.searchsorted(targets.last[periods], day[lot]) for day in (lots.cut, lots.day))
            which, place = spread(first, np.maximum(stop, first))
            parts.append((lot[which], periods[place], np.ones(len(which))))
            continue
        lot = np.flatnonzero(own & (lots.client != NO_CLIENT) & targets.clients[target, lots.client])
        lot = lot[targets.period_of[target, lots.day[lot]] != NO_PERIOD]
        measure, day = targets.measure[target], lots.day[lot]
        value = day - lots.cut[lot] if measure == AGE else targets.values[measure, lots.stand[lot], lots.client[lot]]
        parts.append((lot, targets.period_of[target, day], value))
    lot, period, value = map(np.concatenate, zip(*parts, strict=True))
    return lot, period, value


def spread(first: Array, stop: Array) -> tuple[Array, Array]:
    """List the numbers in each of some ranges, with the range that each is from."""
    which = np.repeat(np.arange(len(first)), stop - first)
    return which, np.arange(len(which)) - (np.cumsum(stop - first) - stop)[which]


def wood_sums(targets: Targets, lots: Lots, m3: Array) -> Array:
    """Add up what so many m³ of each lot count."""
    lot, period, value = counted(targets, lots)
    sums = targets.no_sums()
    sums[:, AMOUNT], sums[:, M3] = (np.bincount(period, m3[lot] * own, len(sums)) for own in (value, 1.0))
    return sums


def weights(targets: Targets, lots: Lots) -> tuple[Array, Array, Array]:
    """List each lot with each side that it bears on, as `2 × period + side`, and what a m³ adds to its excess."""
    lot, period, value = counted(targets, lots)
    weight = SIGNS * (value[:, None] - np.nan_to_num(targets.limits * targets.is_mean[:, None])[period])
    entry, side = np.nonzero((targets.miss_cost[period] > 0) & (weight != 0))
    return lot[entry], 2 * period[entry] + side, weight[entry, side]


def excess(targets: Targets, sums: Array) -> Array:
    """Rule 29: give the units by which each side is passed; below 0 where it is kept, and 0 where there is none."""
    times = np.where(targets.is_mean, sums[:, M3], 1.0)
    return np.nan_to_num(SIGNS * (sums[:, AMOUNT, None] - targets.limits * times[:, None]))


def miss_costs(targets: Targets, sums: Array) -> Array:
    """Rule 29: price each period's miss."""
    return (targets.miss_cost * np.maximum(excess(targets, sums), 0)).sum(axis=1)


def tolls(targets: Targets, lots: Lots, prices: Array) -> Array:
    """Price what a m³ of each lot adds to the excesses."""
    lot, side, weight = weights(targets, lots)
    return np.bincount(lot, weight * prices.ravel()[side], len(lots.day))
