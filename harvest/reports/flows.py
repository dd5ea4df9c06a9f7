"""Wood from the roadside to the clients, day by day."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from harvest.languages import mark, tr
from harvest.reports.report import PILE, Report

AGE_GROUPS = {
    mark("0–3 days"): (0, 3),
    mark("4–7 days"): (4, 7),
    mark("8–14 days"): (8, 14),
    mark("15–30 days"): (15, 30),
    mark("Over 30 days"): (31, 10**7),
}


@dataclass(frozen=True)
class Selection:
    """Says which days, clients, products, crews and stands to report on.

    An empty list selects everything. A table that has no such column ignores it.
    """

    first: date = date.min
    last: date = date.max
    client: Sequence[str] = ()
    product: Sequence[str] = ()
    crew: Sequence[str] = ()
    stand: Sequence[str] = ()

    def of(self, table: pd.DataFrame) -> pd.DataFrame:
        keep = np.ones(len(table), np.bool_)
        if "date" in table:
            days = table["date"].to_numpy().astype("datetime64[D]")
            keep &= (days >= np.datetime64(self.first)) & (days <= np.datetime64(self.last))
        for column in ("client", "product", "crew", "stand"):
            if getattr(self, column) and column in table:
                keep &= table[column].isin(getattr(self, column)).to_numpy()
        return table[keep]


EVERYTHING = Selection()


def deliveries(report: Report, selection: Selection = EVERYTHING) -> pd.DataFrame:
    """Add up the selected deliveries by day, stand, product and client, whatever the piles."""
    sent = selection.of(report.deliveries)
    keys = ["date", "stand", "product", "client"] + ["order"] * bool(report.run.scenario.tables["orders"])
    sums: dict[str, Any] = {
        "m3": ("m3", "sum"),
        "mean_age": ("aged", "sum"),
        "km": ("km", "first"),
        "haul_cost": ("haul_cost", "sum"),
    }
    if len(report.run.plan.downgrades):
        sums |= {"downgraded_m3": ("downgraded_m3", "sum"), "cut_as": ("cut_as", each_once)}
    table = sent.assign(aged=sent["age"] * sent["m3"]).groupby(keys, as_index=False).agg(**sums)
    return table.assign(mean_age=table["mean_age"] / table["m3"])


def each_once(lists: Iterable[str]) -> str:
    """Join some lists of names, with no name twice."""
    return ", ".join(dict.fromkeys(name for own in lists for name in own.split(", ") if name))


def downgrades(report: Report, selection: Selection = EVERYTHING) -> pd.DataFrame:
    """List the downgrades of the piles that are at hand in a selection, to or from any of its products."""
    rows, piles = report.run.plan.downgrades, piles_at_hand(report, replace(selection, product=()))
    is_at_hand = pd.MultiIndex.from_frame(rows[["stand", "cut"]]).isin(
        pd.MultiIndex.from_frame(piles[["stand", "cut"]])
    )
    rows = rows[is_at_hand & rows[["from", "to"]].isin(selection.product or report.instance.products).any(axis=1)]
    return rows.rename(columns={"from": "cut_as", "to": "sold_as"}).reset_index(drop=True)


def hauls(report: Report, selection: Selection) -> pd.DataFrame:
    return selection.of(report.deliveries).groupby(["stand", "client"], as_index=False)["m3"].sum()


def transfers(report: Report, selection: Selection) -> pd.DataFrame:
    """List the transfers from or to a selected client. Their wood is no longer of any stand or crew."""
    sent = selection.of(report.run.plan.transfers)
    if selection.client:
        sent = sent[sent[["from", "to"]].isin(selection.client).any(axis=1)]
    return sent[: 0 if selection.stand or selection.crew else None].groupby(["from", "to"], as_index=False)["m3"].sum()


def service(report: Report, selection: Selection = EVERYTHING) -> pd.DataFrame:
    """Give met against demanded for each client, product and day, from every source.

    An order counts on its last day.
    """
    needs = selection.of(report.run.plan.needs).rename(columns={"m3": "demand_m3"})
    needs = needs.assign(met_m3=needs["demand_m3"] - needs["short_m3"])
    keys, amounts = ["date", "client", "product"], ["demand_m3", "met_m3", "short_m3"]
    return needs.groupby(keys, as_index=False, sort=False)[amounts].sum()


def service_for_programs(report: Report) -> pd.DataFrame:
    """Give the table of service under the column names that exported data has always had."""
    return service(report).rename(columns={"met_m3": "delivered_m3"})


def bought(report: Report, selection: Selection) -> pd.DataFrame:
    """List the selected wood that was bought. It is of no stand or crew."""
    return selection.of(report.run.plan.purchases)[: 0 if selection.stand or selection.crew else None]


def service_by_client(report: Report) -> pd.DataFrame:
    daily, keys = service(report), ["client", "product"]
    table = daily.assign(days_short=daily["short_m3"] > 0).drop(columns="date").groupby(keys).sum()
    loads = report.deliveries
    sums = (
        loads.assign(age=loads["age"] * loads["m3"], km=loads["km"] * loads["m3"])
        .groupby(keys)[["age", "km", "m3"]]
        .sum(min_count=1)
    )
    met = 100 * table["met_m3"] / table["demand_m3"]
    return table.assign(met=met, mean_age=sums["age"] / sums["m3"], mean_km=sums["km"] / sums["m3"]).reset_index()


def stock_by_age(report: Report, selection: Selection = EVERYTHING) -> pd.DataFrame:
    """Give roadside stock at the end of each day: a row for each day and product, and a column for each age group."""
    piles, days = selection.of(report.piles), report.run.scenario.days
    sent = report.deliveries[report.deliveries["pile"].isin(piles.index)]
    lots = pd.concat(
        (sent.assign(gone=sent["date"]), piles.assign(gone=piles["expiry"], m3=piles["waste_m3"] + piles["closing_m3"]))
    )
    products = list(selection.product) or report.instance.products
    product = pd.Index(products).get_indexer(lots["product"])
    cut, gone = report.day(lots["cut"]), report.day(lots["gone"])
    table = pd.DataFrame(
        {"date": report.dates.repeat(len(products)), "product": np.tile(np.array(products, object), days)}
    )
    for name, (youngest, oldest) in AGE_GROUPS.items():
        first = np.clip(cut + youngest, 0, days)
        stop = np.maximum(first, np.clip(np.minimum(gone, cut + oldest + 1), 0, days))
        steps = np.zeros((days + 1, len(products)))
        np.add.at(steps, (first, product), lots["m3"].to_numpy())
        np.add.at(steps, (stop, product), -lots["m3"].to_numpy())
        table[f"{tr(name)} (m³)"] = np.abs(np.cumsum(steps, axis=0)[:-1].ravel().round(4))
    return selection.of(table.assign(m3=table.iloc[:, 2:].sum(axis=1))).reset_index(drop=True)


def about_to_expire(report: Report, selection: Selection, day: date, within: int) -> pd.DataFrame:
    """List piles at the roadside on the morning of `day` whose last good day is at most `within` days on."""
    when, piles = pd.Timestamp(day), selection.of(report.piles)
    piles = piles.assign(days_left=report.day(piles["expiry"]) - (day - report.run.scenario.start).days)
    piles = piles[(piles["cut"] <= when) & piles["days_left"].between(0, within)]
    sent = report.deliveries[report.deliveries["date"] < when].groupby("pile")["m3"].sum()
    piles = piles.assign(left_m3=piles["m3"] - sent.reindex(piles.index, fill_value=0))
    piles = piles[piles["left_m3"] > 0.005].sort_values("days_left", kind="stable")
    return piles[[*PILE, "expiry", "days_left", "left_m3", "waste_m3"]].reset_index(drop=True)


def piles_at_hand(report: Report, selection: Selection) -> pd.DataFrame:
    """List the piles that are good on some day of the selection."""
    piles = selection.of(report.piles)
    return piles[(piles["cut"] <= pd.Timestamp(selection.last)) & (piles["expiry"] >= pd.Timestamp(selection.first))]


def pile_story(report: Report, pile: int) -> pd.DataFrame:
    """Give one pile, by its row in `report.piles`, from the cut to its deliveries or its end."""
    row, moved = report.piles.loc[pile], report.run.plan.downgrades
    moved = moved[(moved["stand"] == row["stand"]) & (moved["cut"] == row["cut"])]
    came, went = (moved[moved[end] == row["product"]] for end in ("to", "from"))
    cutting = tr("Cut by {crew}", crew=row["crew"]) if row["crew"] else tr("Cut before the plan starts")
    as_cut = row["m3"] + went["m3"].sum() - came["m3"].sum()
    events = [(row["cut"], cutting, as_cut)] * bool(as_cut > 1e-4)
    events += [
        (row["cut"], tr("Downgraded from {product}", product=high), m3) for high, m3 in came[["from", "m3"]].to_numpy()
    ]
    events += [
        (row["cut"], tr("Downgraded to {product}", product=low), -m3) for low, m3 in went[["to", "m3"]].to_numpy()
    ]
    sent = report.deliveries[report.deliveries["pile"] == pile]
    events += [(load.date, tr("Delivered to {client}", client=load.client), -load.m3) for load in sent.itertuples()]
    if row["waste_m3"]:
        events.append((row["expiry"], tr("Spoils"), -row["waste_m3"]))
    if row["closing_m3"]:
        events.append((report.dates[-1], tr("Still at the roadside when the plan ends"), -row["closing_m3"]))
    table = pd.DataFrame(events, columns=["date", "event", "m3"])
    return table.assign(
        m3=table["m3"].abs(), age=(table["date"] - row["cut"]).dt.days, left_m3=table["m3"].cumsum().round(3).abs()
    )
