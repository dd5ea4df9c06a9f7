"""What a planner could try against each kind of loss. A remedy is a guess to be planned, and promises nothing."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from harvest.languages import tr, trn
from harvest.model.rules.jobs import day_output
from harvest.model.scenario import Row, stands_by_block
from harvest.model.schema import TABLES
from harvest.model.validation.farm_checks import MOST_DAYS_LOST, days_lost
from harvest.reports import fleet
from harvest.reports.explaining.losses import LOW
from harvest.reports.labels import listed, money, number
from harvest.reports.report import Report, ratio

OVER_OWN_WOOD = 1.2  # what bought wood is taken to cost
MORE_ROOM = 1.25


class Remedy(NamedTuple):
    text: str
    changes: list[dict[str, Any]]  # each as the fields of a Change
    needs_dispatch: bool = False
    least_cost: float = 0.0  # beyond what the wood would earn, as far as the scenario says


def buy(report: Report, rows: pd.DataFrame) -> Remedy | None:
    plan, product = report.run.plan, rows["product"].iloc[0]
    own_wood = sum(plan.costs.get(part, 0) for part in ("harvest", "move", "commute", "block", "haul", "holding"))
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
        least_cost=(price - _best_price(report, product)) * _lacking_m3(rows),
    )


def _lacking_m3(rows: pd.DataFrame) -> float:
    """Add up the wood that is lacking. A yard lacks the same wood night after night."""
    is_low = rows["loss"] == LOW
    return float(rows["m3"][~is_low].sum() + rows[is_low].groupby("place")["m3"].max().sum())


def _best_price(report: Report, product: str) -> float:
    tables = report.run.scenario.tables
    return max(
        (r["price_per_m3"] for r in (*tables["demand"], *tables["orders"]) if r["product"] == product), default=0
    )


def _days_to_buy(report: Report, rows: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """List each run of days on which a client lacks wood, with as much as it lacks on its mean day."""
    lacking = np.zeros(len(report.dates))
    for first, last, m3 in zip(report.day(rows["from"]), report.day(rows["to"]), rows["m3"], strict=True):
        lacking[first : last + 1] += m3 / (last - first + 1)
    for first, stop in np.flatnonzero(np.diff(lacking > 0, prepend=False, append=False)).reshape(-1, 2):
        days = {"from": report.dates[first].date(), "to": report.dates[stop - 1].date()}
        yield days | {"m3_per_day": math.ceil(lacking[first:stop].mean())}


def cut_more(report: Report, rows: pd.DataFrame) -> Remedy | None:
    """Use the rest of each stand's last day, if that alone would give the wood that is lacking; or else hire a crew."""
    instance, slots = report.instance, report.cutting.in_order()
    unused = day_output(instance.job_terms, slots.crew, slots.stand, slots.day) * slots.share - slots.m3
    if days_lost(instance) > MOST_DAYS_LOST and unused[slots.day < report.day(rows["to"]).max()].sum() > _lacking_m3(
        rows
    ):
        change = {"table": "scenario", "set": {"part_days": True}}
        return Remedy(tr("Have crews go on to the next stand on the same day (part_days)"), [change])
    return add_crew(report, rows)


def go_further(report: Report, rows: pd.DataFrame) -> Remedy | None:
    """Let one crew go just far enough from home to reach the wood that is lacking."""
    instance = report.instance
    wood = instance.volume[:, instance.product_index[rows["product"].iloc[0]]] * ~instance.duration.any(axis=0)
    options = []
    for crew, name in enumerate(instance.crews):
        stands = np.flatnonzero(wood * instance.rate[crew])
        km = np.sort(instance.home_km[crew, stands])
        m3 = np.cumsum(wood[stands[np.argsort(instance.home_km[crew, stands])]])
        if len(km):
            enough = min(int(np.searchsorted(m3, _lacking_m3(rows))), len(km) - 1)
            options.append((-min(m3[enough], _lacking_m3(rows)), math.ceil(km[enough]), name))
    if not options:
        return None
    _, furthest, name = min(options)
    change = {"table": "homes", "where": {"crew": name}, "set": {"max_km": furthest}}
    return Remedy(tr("Let {crew} work up to {km:,} km from home", crew=name, km=furthest), [change])


def add_crew(report: Report, rows: pd.DataFrame) -> Remedy | None:
    tables, jobs = report.run.scenario.tables, report.run.plan.jobs
    if not len(jobs):
        return None
    model = jobs.groupby("crew")["m3"].sum().idxmax()
    name = _new_name(f"{model[:190]} +", set(report.instance.crews))
    copies = [
        {"table": table, "add": _given(table, row) | {"crew": name}}
        for table in ("crews", "rates", "homes", "seasons")
        for row in tables[table]
        if row["crew"] == model
    ]
    own, crew = jobs[jobs["crew"] == model], report.instance.crew_index[model]
    m3, working_days = _lacking_m3(rows), report.instance.works[crew].sum()
    days = report.cutting.jobs.days[report.cutting.jobs.crew == crew].sum()
    cutting_days = min(m3 * ratio(days, own["m3"].sum()), working_days)
    cost = cutting_days * ratio(own["harvest_cost"].sum(), days)
    cost += (working_days - cutting_days) * report.instance.idle_cost[crew]  # it is paid for the whole plan
    cost -= m3 * _best_price(report, rows["product"].iloc[0])
    return Remedy(tr("Hire one more crew like {model}", model=model), copies, least_cost=float(cost))


def send_sooner(report: Report, rows: pd.DataFrame) -> Remedy | None:
    product = rows["product"].iloc[0]
    instance, number = report.instance, report.instance.product_index[product]
    days, least_age = instance.markets[number].min_age // 2, instance.buyers.least_age[instance.holds(number), number]
    if (forwarding := int(least_age.max(initial=0))) > instance.markets[number].min_age:
        slow = [row["stand"] for row in instance.scenario.tables["stands"] if row["forwarding_days"] > forwarding // 2]
        return Remedy(
            trn("Forward the wood within {count} day", "Forward the wood within {count} days", count=forwarding // 2),
            [{"table": "stands", "where": {"stand": slow}, "set": {"forwarding_days": forwarding // 2}}],
        )
    change = {"table": "products", "where": {"product": product}, "set": {"min_age_days": days}}
    return Remedy(
        trn(
            "Let {product} go when it is {count} day old",
            "Let {product} go when it is {count} days old",
            count=days,
            product=product,
        ),
        [change],
    )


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
    members = stands_by_block(report.run.scenario)
    for row in (row for row in report.run.scenario.tables["closures"] if row["kind"] in ("road", "block_road")):
        stands = [row["id"]] if row["kind"] == "road" else members.get(row["id"], [])
        first, last = _stamp(row["from"], report), _stamp(row["to"] or row["from"], report)
        had_wood = (piles["stand"].isin(stands) & (piles["cut"] <= last) & (piles["expiry"] >= first)).any()
        at_fault = (rows["from"] <= last) & (rows["to"] >= first)
        at_fault &= (rows["loss"] != "waste") | rows["place"].isin(stands)
        shut += [(row["kind"], row["id"], row["from"])] * bool(had_wood and at_fault.any())
    changes = [
        {"table": "closures", "remove": {"kind": kind, "id": name, "from": day}}
        for kind, name, day in dict.fromkeys(shut)
    ]
    names = listed(list(dict.fromkeys(name for _, name, _ in shut)))
    return Remedy(tr("Keep the road open at {stands}", stands=names), changes) if shut else None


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
    return Remedy(
        trn(
            "Keep {product} for {count} day longer",
            "Keep {product} for {count} days longer",
            count=more,
            product=product,
        ),
        [change],
    )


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
    """Make a timestamp of a date. A closure may end in the year 9999."""
    scenario, margin = report.run.scenario, timedelta(days=1)
    return pd.Timestamp(min(max(day, scenario.start - margin), scenario.end + margin))


def _given(table: str, row: Row) -> Row:
    return {name: row[name] for name in TABLES[table].names if row[name] is not None}


def _new_name(wanted: str, known: set[str]) -> str:
    return next(name for k in range(1, len(known) + 2) if (name := wanted + f" {k}" * (k > 1)) not in known)
