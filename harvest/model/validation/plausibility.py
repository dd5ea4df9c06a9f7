"""Warnings about scenarios that are legal and cannot be what was meant."""

from collections.abc import Iterator

import numpy as np

from harvest.errors import Finding
from harvest.languages import sentences, tr
from harvest.model.geography import PLACED_TABLES, Array, points, straight_km
from harvest.model.instance import Instance
from harvest.model.rules.moves import NO_WALK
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
        message = tr(
            "places are up to {spread:,.0f} km apart, so they seem to be in metres; head them x (m) and y (m)",
            spread=spread,
        )
        yield finding_at(scenario, *first, column, message)
        return
    if not on_globe and 0 < spread < FEW_KM and _like_degrees(every):
        message = tr(
            "all places are within {spread:.1f} km, so they seem to be in degrees; head them lon and lat", spread=spread
        )
        yield finding_at(scenario, *first, column, message)
    if on_globe and _is_at_sea(scenario.tables[first[0]][first[1]]):
        yield finding_at(scenario, *first, column, tr("is in the polar ice or the ocean; lat and lon may be swapped"))
    for name, table in placed.items():
        km = straight_km(table, centre, on_globe)
        far = np.flatnonzero(km > FAR_KM).tolist()
        if far:
            cause = _likely_cause(scenario.tables[name][far[0]], centre, on_globe)
            yield finding_at(
                scenario,
                name,
                far[0],
                column,
                (
                    tr(
                        "is far from the stands, {km:,.0f} km, as are {count:,} more {name}; {cause}",
                        km=km[far[0]],
                        cause=cause,
                        count=len(far) - 1,
                        name=name,
                    )
                    if len(far) > 1
                    else tr("is far from the stands, {km:,.0f} km; {cause}", km=km[far[0]], cause=cause)
                ),
            )


def odd_distances(scenario: Scenario) -> Iterator[Finding]:
    for name in ("hauls", "moves"):
        km = np.array([row["km"] if isinstance(row["km"], float) else np.nan for row in scenario.tables[name]])
        # A few huge distances are a way to say that there is no road.
        if 2 * np.count_nonzero(km > FAR_KM) > np.count_nonzero(km > 0):
            message = tr(
                "most distances are over {far_km:,} km; if they are in metres, head the column Distance (m)",
                far_km=FAR_KM,
            )
            yield finding_at(scenario, name, int(np.argmax(km > FAR_KM)), "km", message)
    if scenario.settings["road_factor"] < 1:
        factor = scenario.settings["road_factor"]
        yield Finding(
            tr(
                "road_factor is {factor:g}, so roads are shorter than the straight line; 30% longer is 1.3",
                factor=factor,
            )
        )


def losing_deliveries(instance: Instance) -> Iterator[Finding]:
    """Warn of deliveries that cannot pay.

    Wood that costs more to bring than to go without is never sent, or never cut.
    """
    scenario = instance.scenario
    worth = np.zeros(instance.volume.shape)  # of a m³ at the roadside, at its best
    losing, pairs = [], 0
    for product, market in enumerate(instance.markets):
        penalty = np.where(market.takes > 0, market.top_price, -np.inf).max(axis=1, initial=-np.inf)
        worth[:, product] = (penalty - market.haul_cost).max(axis=1, initial=max(-market.waste_cost, 0))
        cheapest = market.haul_cost[instance.holds(product)].min(axis=0, initial=np.inf)
        served = np.isfinite(penalty) & np.isfinite(cheapest)
        pairs += int(served.sum())
        for buyer in np.flatnonzero(served & (cheapest > penalty)):
            losing.append(
                tr(
                    "{product} to {client} costs at least {cheapest:,.2f} a m³ to haul, and its shortage "
                    "{penalty:,.2f}",
                    product=instance.products[product],
                    client=instance.clients[market.clients[buyer]],
                    cheapest=cheapest[buyer],
                    penalty=penalty[buyer],
                )
            )
    if losing and len(losing) == pairs:
        yield finding_at(
            scenario,
            "demand",
            None,
            None,
            tr(
                "every delivery costs more than its shortage, so little or nothing will be delivered: {losing}. Check "
                "distances, the tariff and shortage_cost",
                losing=losing[0],
            ),
        )
        return
    for text in losing[:5]:
        yield finding_at(scenario, "demand", None, None, sentences(text, tr("So it will get little or nothing")))
    able = instance.duration > 0
    least_fee = instance.move_cost * (instance.walk_km == NO_WALK)
    a_day = instance.day_cost + instance.commute_cost - instance.idle_cost[:, None]
    jobs = instance.job_days * a_day + instance.total * instance.m3_cost + least_fee[:, None]
    cutting = np.where(able, jobs, np.inf).min(axis=0, initial=np.inf) / np.maximum(instance.total, 1e-9)
    worth = (worth[:, None] - instance.downgrades.cost[0]).max(axis=2)
    saved = (worth * instance.volumes).sum(axis=2).max(axis=0) / np.maximum(instance.total, 1e-9) + instance.uncut_cost
    if pairs and able.any() and not scenario.tables["targets"] and (saved < cutting).all():
        best = int(np.argmax(saved - cutting))
        message = tr(
            "every delivery costs more than its shortage once the cutting is counted, so nothing is worth cutting: at "
            "best, in {stand}, a m³ costs {cutting:,.2f} to cut and saves {saved:,.2f} after its haul. Check "
            "shortage_cost and cost_per_day",
            stand=instance.stands[best],
            cutting=cutting[best],
            saved=saved[best],
        )
        yield finding_at(scenario, "demand", None, None, message)


def _like_degrees(plane: Array) -> bool:
    sizes = np.sort(np.abs(plane[:, :2]).max(axis=0))
    return bool(sizes[0] <= 90 and FEW_KM < sizes[1] <= 180)


def _is_at_sea(row: Row) -> bool:
    """Tell whether a place is where no forest grows.

    The South Atlantic is where Brazil lands when its coordinates are swapped.
    """
    return not -56 < row["lat"] < 72 or (row["lat"] < -36 and -56 < row["lon"] < 15)


def _likely_cause(row: Row, centre: Array, on_globe: bool) -> str:
    a, b = ("lat", "lon") if on_globe else ("x_km", "y_km")
    mendings = {
        tr("{first} and {second} seem to be swapped", first=a, second=b): (row[b], row[a]),
        tr("the minus sign seems to be missing from {column}, or not to belong", column=a): (-row[a], row[b]),
        tr("the minus sign seems to be missing from {column}, or not to belong", column=b): (row[a], -row[b]),
        tr("the minus sign for south and west seems to be missing"): (-row[a], -row[b]),
    } | ({} if on_globe else {tr("it seems to be in metres"): (row[a] / 1000, row[b] / 1000)})
    km = straight_km(points([row | {a: x, b: y} for x, y in mendings.values()]), centre, on_globe)
    if km.min() < FAR_KM:
        return list(mendings)[int(km.argmin())]
    return tr("check its signs") if on_globe else tr("check that all places are in km, on the same map")
