"""A dispatch day by day: what each carrier drives, where its loaders stand, and what each client can expect."""

from datetime import date

import numpy as np
import pandas as pd

from harvest.languages import tr
from harvest.model.geography import straight_km
from harvest.reports.labels import date_pattern, number
from harvest.reports.report import Report

LANE = ["date", "stand", "product", "client"]
LEAST_SHOWN_M3 = 0.005


def on_day(table: pd.DataFrame, day: date) -> pd.DataFrame:
    return table[table["date"] == pd.Timestamp(day)].drop(columns="date")


def loads(report: Report) -> pd.DataFrame:
    """With the piles to load, oldest first, and the orders that the wood is for."""
    table, sent = report.run.plan.loads, report.deliveries.sort_values("cut", kind="stable")
    sent = sent[sent["date"].isin(table["date"])]
    lanes = dict(list(sent.groupby(LANE)))
    ahead = table.groupby(LANE)["m3"].cumsum() - table["m3"]  # what other carriers take on the same lane
    piles, orders = [], []
    for lane, taken, m3 in zip(table[LANE].itertuples(index=False, name=None), ahead, table["m3"], strict=True):
        rows = lanes.get(lane, sent[:0])
        ends = rows["m3"].cumsum().to_numpy()
        shares = np.minimum(ends, taken + m3) - np.maximum(ends - rows["m3"].to_numpy(), taken)
        piles.append(_amounts(rows["cut"].dt.strftime(date_pattern()), shares))
        orders.append(_amounts(rows["order"], shares))
    table = table.assign(piles=pd.Series(piles, table.index, object))
    return table.assign(order=orders) if any(orders) else table


def _amounts(names: pd.Series, m3: np.ndarray) -> str:
    sums: dict[str, float] = {}
    for name, amount in zip(names, m3, strict=True):
        if name and amount > LEAST_SHOWN_M3:
            sums[name] = sums.get(name, 0.0) + amount
    return "; ".join(f"{name}: {number(amount, 1)} m³" for name, amount in sums.items())


def loaders(report: Report) -> pd.DataFrame:
    """Where each stands, with how it got there in words. An arrival comes from the nearest stand that one has left."""
    table, instance = report.run.plan.loaders, report.instance
    moves: dict[int, str] = {}
    for _, own in table.groupby("carrier"):
        free: list[str] = []
        yesterday: list[str] = []
        for _, rows in own.groupby("date"):
            today = rows["stand"].tolist()
            staying = set(rows["stand"][~rows["arrives"]])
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
    return table[["date", "carrier", "stand"]].assign(loader=pd.Series(moves, dtype=object))


def board(report: Report, day: date) -> pd.DataFrame:
    """One day at a glance: a row for each carrier and stand, with its loader and its loads by client."""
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
    """At each client's gate on the dispatched days, from every source."""
    plan, window = report.run.plan, report.window
    assert window
    parts = (
        plan.loads.assign(source=plan.loads["stand"]),
        plan.purchases.assign(source=tr("Bought from ") + plan.purchases["supplier"]),
        plan.transfers.assign(source=tr("Transfer from ") + plan.transfers["from"], client=plan.transfers["to"]),
    )
    columns = ["date", "client", "product", "source", "carrier", "loads", "m3"]
    table = pd.concat([part.reindex(columns=columns).astype({"carrier": object, "loads": float}) for part in parts])
    table = table[table["date"].between(pd.Timestamp(window.first), pd.Timestamp(window.last))]
    return table.sort_values(["date", "client", "product"], kind="stable", ignore_index=True)
