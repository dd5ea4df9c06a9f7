"""Warnings about scenarios that are legal and cannot be what was meant."""

from collections.abc import Iterator

import numpy as np

from harvest.errors import Finding
from harvest.model.geography import PLACED_TABLES, Array, points, straight_km
from harvest.model.instance import NO_WALK, Instance
from harvest.model.scenario import Row, Scenario, finding_at

FAR_KM = 1_500  # no log goes further by road
FEW_KM = 3  # nor do all of a forest's stands and mills lie so close


def odd_places(instance: Instance) -> Iterator[Finding]:
    scenario, on_globe = instance.scenario, instance.on_globe
    placed = {name: points(scenario.tables[name]) for name in PLACED_TABLES}
    known = [table[~np.isnan(table[:, 0])] for table in placed.values()]
    if (anchor := next((table for table in known if len(table)), None)) is None:
        return
    centre = anchor[np.argmin(straight_km(anchor, np.median(anchor, axis=0), False))]
    every, column = np.concatenate(known), "lat" if on_globe else "x_km"
    spread = float(straight_km(every, centre, on_globe).max())
    first = next((name, k) for name in PLACED_TABLES for k in np.flatnonzero(~np.isnan(placed[name][:, 0])).tolist())
    if not on_globe and spread > FAR_KM / 5 and np.abs(every).max(axis=1).min() > 20_000:
        message = f"places are up to {spread:,.0f} km apart, so they seem to be in metres; head them x (m) and y (m)"
        yield finding_at(scenario, *first, column, message)
        return
    if not on_globe and 0 < spread < FEW_KM and _like_degrees(every):
        message = f"all places are within {spread:.1f} km, so they seem to be in degrees; head them lon and lat"
        yield finding_at(scenario, *first, column, message)
    if on_globe and _is_at_sea(scenario.tables[first[0]][first[1]]):
        yield finding_at(scenario, *first, column, "is in the polar ice or the ocean; lat and lon may be swapped")
    for name, table in placed.items():
        km = straight_km(table, centre, on_globe)
        far = np.flatnonzero(km > FAR_KM).tolist()
        if far:
            others = f", as are {len(far) - 1:,} more {name}" if len(far) > 1 else ""
            cause = _likely_cause(scenario.tables[name][far[0]], centre, on_globe)
            yield finding_at(
                scenario, name, far[0], column, f"is far from the stands, {km[far[0]]:,.0f} km{others}; {cause}"
            )


def odd_distances(scenario: Scenario) -> Iterator[Finding]:
    for name in ("hauls", "moves"):
        km = np.array([row["km"] if isinstance(row["km"], float) else np.nan for row in scenario.tables[name]])
        # A few huge distances are a way to say that there is no road.
        if 2 * np.count_nonzero(km > FAR_KM) > np.count_nonzero(km > 0):
            message = f"most distances are over {FAR_KM:,} km; if they are in metres, head the column Distance (m)"
            yield finding_at(scenario, name, int(np.argmax(km > FAR_KM)), "km", message)
    if scenario.settings["road_factor"] < 1:
        factor = scenario.settings["road_factor"]
        yield Finding(f"road_factor is {factor:g}, so roads are shorter than the straight line; 30% longer is 1.3")


def losing_deliveries(instance: Instance) -> Iterator[Finding]:
    """Wood that costs more to bring than to go without is never sent, or never cut."""
    scenario = instance.scenario
    worth = np.zeros(instance.volume.shape)  # of a m³ at the roadside, at its best
    losing, pairs = [], 0
    for product, market in enumerate(instance.markets):
        penalty = np.where(market.takes > 0, market.top_price, -np.inf).max(axis=1, initial=-np.inf)
        worth[:, product] = (penalty - market.haul_cost).max(axis=1, initial=max(-market.waste_cost, 0))
        holds = instance.volume[:, product] > 0
        holds[market.stock.stand] = True
        cheapest = market.haul_cost[holds].min(axis=0, initial=np.inf)
        served = np.isfinite(penalty) & np.isfinite(cheapest)
        pairs += int(served.sum())
        for buyer in np.flatnonzero(served & (cheapest > penalty)):
            losing.append(
                f"{instance.products[product]} to {instance.clients[market.clients[buyer]]} costs at least "
                f"{cheapest[buyer]:,.2f} a m³ to haul, and its shortage {penalty[buyer]:,.2f}"
            )
    if losing and len(losing) == pairs:
        message = f"every delivery costs more than its shortage, so little or nothing will be delivered: {losing[0]}"
        yield finding_at(scenario, "demand", None, None, f"{message}. Check distances, the tariff and shortage_cost")
        return
    for text in losing[:5]:
        yield finding_at(scenario, "demand", None, None, f"{text}, so it will get little or nothing")
    able = instance.duration > 0
    least_fee = instance.move_cost * (instance.walk_km == NO_WALK)
    jobs = instance.duration * (instance.day_cost - instance.idle_cost[:, None]) + least_fee[:, None]
    cutting = np.where(able, jobs, np.inf).min(axis=0, initial=np.inf) / np.maximum(instance.total, 1e-9)
    saved = (worth * instance.share).sum(axis=1) + instance.uncut_cost
    if pairs and able.any() and (saved < cutting).all():
        best = int(np.argmax(saved - cutting))
        message = (
            "every delivery costs more than its shortage once the cutting is counted, so nothing is worth cutting: at "
            f"best, in {instance.stands[best]}, a m³ costs {cutting[best]:,.2f} to cut and saves {saved[best]:,.2f} "
            "after its haul. Check shortage_cost and cost_per_day"
        )
        yield finding_at(scenario, "demand", None, None, message)


def _like_degrees(plane: Array) -> bool:
    sizes = np.sort(np.abs(plane[:, :2]).max(axis=0))
    return bool(sizes[0] <= 90 and FEW_KM < sizes[1] <= 180)


def _is_at_sea(row: Row) -> bool:
    """Where no forest grows. The South Atlantic is where Brazil lands when its coordinates are swapped."""
    return not -56 < row["lat"] < 72 or (row["lat"] < -36 and -56 < row["lon"] < 15)


def _likely_cause(row: Row, centre: Array, on_globe: bool) -> str:
    a, b = ("lat", "lon") if on_globe else ("x_km", "y_km")
    mendings = {
        f"{a} and {b} seem to be swapped": (row[b], row[a]),
        f"the minus sign seems to be missing from {a}, or not to belong": (-row[a], row[b]),
        f"the minus sign seems to be missing from {b}, or not to belong": (row[a], -row[b]),
        "the minus sign for south and west seems to be missing": (-row[a], -row[b]),
    } | ({} if on_globe else {"it seems to be in metres": (row[a] / 1000, row[b] / 1000)})
    km = straight_km(points([row | {a: x, b: y} for x, y in mendings.values()]), centre, on_globe)
    if km.min() < FAR_KM:
        return list(mendings)[int(km.argmin())]
    return "check its signs" if on_globe else "check that all places are in km, on the same map"
