"""What a planner could try against each kind of loss. A remedy is a guess to be planned, and promises nothing."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from harvest.languages import tr
from harvest.model.scenario import Row
from harvest.model.schema import TABLES
from harvest.reports import fleet
from harvest.reports.causes import listed
from harvest.reports.labels import money, number
from harvest.reports.report import Report, ratio

OVER_OWN_WOOD = 1.2  # what bought wood is taken to cost
MORE_ROOM = 1.25


class Remedy(NamedTuple):
    text: str
    changes: list[dict[str, Any]]  # each as the fields of a Change
    needs_dispatch: bool = False


def buy(report: Report, rows: pd.DataFrame) -> Remedy | None:
    plan, product = report.run.plan, rows["product"].iloc[0]
    own_wood = sum(plan.costs[part] for part in ("harvest", "move", "haul", "holding"))
    price = OVER_OWN_WOOD * ratio(own_wood, plan.piles["m3"].sum())
    if not price > 0:
        return None
    price = float(f"{price:.2g}")
    offers = [
        {"client": client, "product": product, "cost_per_m3": price} | days
        for client, own in rows.groupby("place")
        for days in _days_to_buy(report, own)
    ]
    known = {row["supplier"] for row in report.run.scenario.tables["purchases"]}
    supplier = _new_name(tr("Market"), known)
    return Remedy(
        tr(
            "Buy {product} on those days, at an assumed {amount} per m³ delivered",
            product=product,
            amount=money(price, report.currency, 2),
        ),
        [{"table": "purchases", "add": offer | {"supplier": supplier}} for offer in offers],
    )


def _days_to_buy(report: Report, rows: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Each run of days on which a client lacks wood, with as much as it lacks on its mean day."""
    lacking = np.zeros(len(report.dates))
    for first, last, m3 in zip(report.day(rows["from"]), report.day(rows["to"]), rows["m3"], strict=True):
        lacking[first : last + 1] += m3 / (last - first + 1)
    for first, stop in np.flatnonzero(np.diff(lacking > 0, prepend=False, append=False)).reshape(-1, 2):
        days = {"from": report.dates[first].date(), "to": report.dates[stop - 1].date()}
        yield days | {"m3_per_day": math.ceil(lacking[first:stop].mean())}


def add_crew(report: Report, _rows: pd.DataFrame) -> Remedy | None:
    tables, jobs = report.run.scenario.tables, report.run.plan.jobs
    if not len(jobs):
        return None
    model = jobs.groupby("crew")["m3"].sum().idxmax()
    name = _new_name(f"{model[:190]} +", set(report.instance.crews))
    copies = [
        {"table": table, "add": _given(table, row) | {"crew": name}}
        for table in ("crews", "rates")
        for row in tables[table]
        if row["crew"] == model
    ]
    return Remedy(tr("Hire one more crew like {model}", model=model), copies)


def send_sooner(report: Report, rows: pd.DataFrame) -> Remedy | None:
    product = rows["product"].iloc[0]
    days = report.instance.markets[report.instance.product_index[product]].min_age // 2
    change = {"table": "products", "where": {"product": product}, "set": {"min_age_days": days}}
    return Remedy(tr("Let {product} go when it is {days} day(s) old", product=product, days=days), [change])


def take_older(report: Report, rows: pd.DataFrame) -> Remedy | None:
    product, clients = rows["product"].iloc[0], set(rows["place"])
    changes = [
        {"table": table, "where": {"client": client, "product": product}, "set": {"max_age_days": None}}
        for table in ("demand", "orders")
        for client in sorted(
            clients & {r["client"] for r in report.run.scenario.tables[table] if r["product"] == product}
        )
    ]
    return Remedy(
        tr("Have {names} take {product} for its whole shelf life", names=listed(sorted(clients)), product=product),
        changes,
    )


def open_roads(report: Report, rows: pd.DataFrame) -> Remedy | None:
    piles, shut = report.piles[report.piles["product"] == rows["product"].iloc[0]], []
    for row in (row for row in report.run.scenario.tables["closures"] if row["kind"] == "road"):
        first, last = _stamp(row["from"], report), _stamp(row["to"] or row["from"], report)
        had_wood = ((piles["stand"] == row["id"]) & (piles["cut"] <= last) & (piles["expiry"] >= first)).any()
        at_fault = (rows["from"] <= last) & (rows["to"] >= first)
        at_fault &= (rows["loss"] != "waste") | (rows["place"] == row["id"])
        shut += [(row["id"], row["from"])] * bool(had_wood and at_fault.any())
    changes = [
        {"table": "closures", "remove": {"kind": "road", "id": stand, "from": day}}
        for stand, day in dict.fromkeys(shut)
    ]
    stands = listed(list(dict.fromkeys(stand for stand, _ in shut)))
    return Remedy(tr("Keep the road open at {stands}", stands=stands), changes) if shut else None


def widen_gate(report: Report, rows: pd.DataFrame) -> Remedy | None:
    product, clients = rows["product"].iloc[0], set(rows["place"])
    yards = [row["client"] for row in report.run.scenario.tables["yards"] if row["product"] == product]
    yards = [client for client in yards if client in clients or (rows["loss"] == "waste").all()]
    room = {"scale": dict.fromkeys(("max_m3", "max_m3_per_day"), MORE_ROOM)}
    changes = [{"table": "yards", "where": {"client": client, "product": product}, **room} for client in yards]
    text = tr(
        "Give the yard and gate of {names} {more_room}% more room",
        names=listed(yards),
        more_room=number(100 * (MORE_ROOM - 1)),
    )
    return Remedy(text, changes) if yards else None


def keep_longer(report: Report, rows: pd.DataFrame) -> Remedy | None:
    product = rows["product"].iloc[0]
    life = report.instance.markets[report.instance.product_index[product]].shelf_life
    more = max(math.ceil(life / 4), 1)
    change = {"table": "products", "where": {"product": product}, "set": {"shelf_life_days": life + more}}
    return Remedy(tr("Keep {product} for {more} day(s) longer", product=product, more=more), [change])


def add_truck(report: Report, _rows: pd.DataFrame) -> Remedy | None:
    carriers = {row["carrier"]: row for row in report.run.scenario.tables["carriers"]}
    use = report.derived(fleet.by_carrier)
    if not len(use := use[use["carrier"].isin(carriers)]):
        return None
    worth = use.set_index("carrier")[["truck_worth", "loader_worth"]].astype(float).fillna(0.0)
    name = worth.max(axis=1).idxmax()
    is_loader = worth["loader_worth"][name] > worth["truck_worth"][name] and carriers[name]["loaders"] is not None
    column = "loaders" if is_loader else "trucks"
    change = {"table": "carriers", "where": {"carrier": name}, "set": {column: carriers[name][column] + 1}}
    return Remedy(
        tr("Give {name} one more loader", name=name) if is_loader else tr("Give {name} one more truck", name=name),
        [change],
        True,
    )


def _stamp(day: date, report: Report) -> pd.Timestamp:
    """A closure may end in the year 9999."""
    scenario, margin = report.run.scenario, timedelta(days=1)
    return pd.Timestamp(min(max(day, scenario.start - margin), scenario.end + margin))


def _given(table: str, row: Row) -> Row:
    return {name: row[name] for name in TABLES[table].names if row[name] is not None}


def _new_name(wanted: str, known: set[str]) -> str:
    return next(name for k in range(1, len(known) + 2) if (name := wanted + f" {k}" * (k > 1)) not in known)
