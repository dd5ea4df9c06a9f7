"""A dispatch day by day: what each carrier drives, where its loaders stand, and what each client can expect."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from harvest.languages import tr
from harvest.model.geography import straight_km
from harvest.reports.labels import date_pattern, number
from harvest.reports.report import Report

LANE = ["date", "stand", "product", "client"]
TRUCK = ["date", "carrier", "truck"]
LEAST_SHOWN_M3 = 0.005
NEARLY_EMPTY = 0.05  # of a payload


def on_day(table: pd.DataFrame, day: date) -> pd.DataFrame:
    return table[table["date"] == pd.Timestamp(day)].drop(columns="date")


def loads(report: Report) -> pd.DataFrame:
    """List the loads, with the piles to load, oldest first, what was downgraded, and the orders that it is for."""
    table = report.run.plan.loads
    return _flagged(_with_piles(report, table, _taken_by_others(table)), has_a_token_load(report))


def has_a_token_load(report: Report) -> pd.Series:
    """Tell which rows of the plan's loads end in one that is almost empty, and goes only to fill idle hours."""
    table = report.run.plan.loads
    payload, idling = (
        table["carrier"].map(_by_carrier(report, name)).astype(float) for name in ("payload_m3", "idle_cost_per_hour")
    )
    return (table["m3"] - (table["loads"] - 1) * payload < NEARLY_EMPTY * payload) & (
        table["cost"] < table["hours"] * idling
    )


def _flagged(table: pd.DataFrame, is_token: pd.Series) -> pd.DataFrame:
    remark = tr("One load is almost empty, and only fills idle hours")
    return table.assign(remark=is_token.map({True: remark, False: ""})) if is_token.any() else table


def trips(report: Report) -> pd.DataFrame:
    """List each truck's trips in driving order, with what `loads` says of their wood."""
    plan, keys = report.run.plan, [*LANE, "carrier"]
    table, by_truck = plan.trips.copy(), plan.trips.groupby(TRUCK)
    table.insert(len(TRUCK), "trip", by_truck.cumcount() + 1)
    in_time = table.iloc[np.argsort((by_truck["hours"].cumsum() - table["hours"]).round(6).to_numpy(), kind="stable")]
    lanes = plan.loads[keys].assign(others=_taken_by_others(plan.loads), has_token=has_a_token_load(report))
    lanes, least = table[keys].merge(lanes, how="left"), table.groupby(keys)["m3"].transform("min")
    table = _with_piles(report, table, lanes["others"] + in_time.groupby(keys)["m3"].cumsum() - table["m3"])
    return _flagged(table, lanes["has_token"].astype(bool) & (table["m3"] == least))


def truck_days(report: Report) -> pd.DataFrame:
    """Sum up each truck's day: its route in words, and how much of its hours that takes."""
    table = report.derived(trips)
    sums = {"route": ("words", "; ".join), "loads": ("m3", "size"), "m3": ("m3", "sum"), "hours": ("hours", "sum")}
    days = table.assign(words=legs(report, table)).groupby(TRUCK, sort=False).agg(**sums).reset_index()
    return days.assign(use=100 * days["hours"] / days["carrier"].map(hours_per_day(report)).astype(float))


def legs(report: Report, table: pd.DataFrame) -> pd.Series:
    """Put each row of `trips` in a few words."""
    several, words = len(report.instance.products) > 1, []
    for row in table.itertuples():
        words.append(f"{row.stand} → {row.client}" + f" ({wood_of(row)})" * several + f", {number(row.m3, 1)} m³")
        words[-1] += f". {row.remark}" if getattr(row, "remark", "") else ""
    return pd.Series(words, table.index, object)


def wood_of(row: Any) -> str:
    """Name the product of a row of `loads` or `trips`, with what it was downgraded from."""
    sources = getattr(row, "cut_as", "")
    return tr("{product}, cut as {sources}", product=row.product, sources=sources) if sources else str(row.product)


def hours_per_day(report: Report) -> dict[str, float]:
    """Give the length of a truck's day, by carrier."""
    return _by_carrier(report, "hours_per_day")


def _by_carrier(report: Report, column: str) -> dict[str, float]:
    return {row["carrier"]: row[column] for row in report.run.scenario.tables["carriers"]}


def _taken_by_others(table: pd.DataFrame) -> pd.Series:
    """Give the m³ that carriers listed earlier take on the same lane."""
    return table.groupby(LANE)["m3"].cumsum() - table["m3"]


def _with_piles(report: Report, table: pd.DataFrame, ahead: pd.Series) -> pd.DataFrame:
    """Say what wood each row takes, after the m³ that are `ahead` of it on its lane."""
    sent = report.deliveries.sort_values("cut", kind="stable")
    sent = sent[sent["date"].isin(table["date"])]
    lanes, amounts = sent.groupby(LANE).indices, sent["m3"].to_numpy()
    cuts, ordered, sources = (
        own.to_numpy() for own in (sent["cut"].dt.strftime(date_pattern()), sent["order"], sent["cut_as"])
    )
    downgraded, piles, orders, cut_as = sent["downgraded_m3"].to_numpy() / amounts, [], [], []
    for lane, taken, m3 in zip(table[LANE].itertuples(index=False, name=None), ahead, table["m3"], strict=True):
        rows = lanes.get(lane, [])
        ends = amounts[rows].cumsum()
        shares = np.minimum(ends, taken + m3) - np.maximum(ends - amounts[rows], taken)
        piles.append(_amounts(cuts[rows], shares))
        orders.append(_amounts(ordered[rows], shares))
        cut_as.append(_amounts(sources[rows], shares * downgraded[rows]))
    table = table.assign(piles=pd.Series(piles, table.index, object))
    if any(cut_as):
        table.insert(list(table).index("product") + 1, "cut_as", cut_as)
    return table.assign(order=orders) if any(orders) else table


def _amounts(names: np.ndarray, m3: np.ndarray) -> str:
    sums: dict[str, float] = {}
    for name, amount in zip(names, m3, strict=True):
        if name and amount > LEAST_SHOWN_M3:
            sums[name] = sums.get(name, 0.0) + amount
    return "; ".join(f"{name}: {number(amount, 1)} m³" for name, amount in sums.items())


def loaders(report: Report) -> pd.DataFrame:
    """List the loaders, with where each stands and how it got there in words.

    An arrival comes from the nearest stand that one has left.
    """
    table, instance = report.run.plan.loaders, report.instance
    moves: dict[int, str] = {}
    for carrier, own in table.groupby("carrier"):
        free: list[str] = []
        before = report.dispatch.loaders_before if report.dispatch else ()
        yesterday = [stand for name, stand in before if name == carrier and stand in instance.stand_index]
        for turn, (_, rows) in enumerate(own.groupby("date")):
            today = rows["stand"].tolist()
            # Rule 18 charges every loader for arriving on the first day, even one that has not moved.
            staying = set(rows["stand"][~rows["arrives"]]) if turn else set(today) & set(yesterday)
            free += [stand for stand in yesterday if stand not in staying]
            for row, stand in rows["stand"].items():
                if stand in staying:
                    moves[row] = tr("Stays")
                elif free:
                    here, others = (
                        instance.stand_points[[instance.stand_index[s] for s in x]] for x in ([stand], free)
                    )
                    origin = free.pop(int(np.nan_to_num(straight_km(here, others, instance.on_globe)).argmin()))
                    moves[row] = tr("Comes back") if origin == stand else tr("Moves from {origin}", origin=origin)
                else:
                    moves[row] = tr("Arrives")
            yesterday = today
    left = {"left_behind_m3": table["left_m3"].where(table["left_m3"] > 0)} if table["left_m3"].any() else {}
    return table[["date", "carrier", "stand"]].assign(loader=pd.Series(moves, dtype=object), **left)


def board(report: Report, day: date) -> pd.DataFrame:
    """Show one day at a glance: a row for each carrier and stand, with its loader and its loads by client."""
    today, keys = on_day(report.run.plan.loads, day), ["carrier", "stand"]
    several = len(report.instance.products) > 1
    words = [
        tr("{loads} to {client}", loads=row.loads, client=row.client) + f" ({row.product})" * several
        for row in today.itertuples()
    ]
    sums = (
        today.assign(goes=pd.Series(words, today.index, object))
        .groupby(keys)
        .agg(loads=("loads", "sum"), m3=("m3", "sum"), goes=("goes", ", ".join))
    )
    table = on_day(report.derived(loaders), day).join(sums, on=keys)
    table = table.fillna({"loads": 0, "m3": 0.0, "goes": tr("Nothing today")}).astype({"loads": int})
    shown = [*keys, "loader", "goes", "loads", "m3"]
    return table[shown].drop(columns=[] if report.run.scenario.tables["carriers"] else ["loader"])


def arrivals(report: Report) -> pd.DataFrame:
    """List the arrivals at each client's gate on the dispatched days, from every source."""
    table, window = report.derived(all_arrivals), report.window
    assert window
    return table[table["date"].between(pd.Timestamp(window.first), pd.Timestamp(window.last))].reset_index(drop=True)


def all_arrivals(report: Report) -> pd.DataFrame:
    """List the arrivals of every day. Those from stands have a carrier and loads only on the dispatched days."""
    plan = report.run.plan
    planned = (
        plan.deliveries[~plan.deliveries["date"].isin(plan.loads["date"])].groupby(LANE, as_index=False)["m3"].sum()
    )
    parts = (
        *(own.assign(source=own["stand"]) for own in (plan.loads, planned)),
        plan.purchases.assign(
            source=[tr("Bought from {supplier}", supplier=name) for name in plan.purchases["supplier"]]
        ),
        plan.transfers.assign(
            source=[tr("Transfer from {client}", client=name) for name in plan.transfers["from"]],
            client=plan.transfers["to"],
        ),
    )
    columns = ["date", "client", "product", "source", "carrier", "loads", "m3"]
    table = pd.concat([part.reindex(columns=columns).astype({"carrier": object, "loads": float}) for part in parts])
    return table.sort_values(["date", "client", "product"], kind="stable", ignore_index=True)
