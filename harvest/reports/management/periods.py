"""A plan by month or week, and by crew, contractor, block, product or client. Each table adds up to the run."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from harvest.errors import HarvestError
from harvest.files.densities import weight_of
from harvest.languages import mark, tr
from harvest.model.rules.deliveries import first_good_day
from harvest.model.rules.targets import periods_of
from harvest.model.targets import qualities_of
from harvest.reports.labels import COST_LABELS, day_text, label, labelled, month_text, quality_label, with_currency
from harvest.reports.report import Report

PERS = {"month": mark("By month"), "week": mark("By week")}
MONTHS_BY = {
    "crew": mark("Months by crew"),
    "contractor": mark("Months by contractor"),
    "block": mark("Months by block"),
    "product": mark("Months by product"),
    "client": mark("Months by client"),
}
GROUPS = tuple(MONTHS_BY)
_OF_CUTTING = ("harvest", "commute", "move", "block")  # parts that a stand's products share by volume
_NOT_OF = {  # columns that mean nothing for a group
    "client": ("cut_m3", "cut_t", "area_ha", "cost_per_m3_cut", "drying_m3", "ready_m3", "spoilt_m3"),
    "crew": ("cost_per_m3",),
    "contractor": ("cost_per_m3",),
}


def groups_of(report: Report) -> list[str]:
    """List the groups that tell this plan's wood apart."""
    instance, crews = report.instance, report.run.scenario.tables["crews"]
    has = {"crew": crews, "contractor": any(row["contractor"] for row in crews), "block": instance.blocks}
    return [group for group in GROUPS if has.get(group, True)]


def table(report: Report, per: str | None = "month", by: str | None = None) -> pd.DataFrame:
    """Give a row for each period, or for each period and member of a group. With no `per`, the plan is one period.

    A blank member has what is of none, such as a crew's idle days among blocks. Stock is that of a period's last night.
    """
    for name, value, allowed in (("per", per, PERS), ("by", by, GROUPS)):
        if value is not None and value not in allowed:
            raise HarvestError(
                tr('{name} is "{value}"; expected one of {names}.', name=name, value=value, names=", ".join(allowed))
            )
    scenario = report.run.scenario
    spans = list(periods_of({"measure": "cut", "per": per, "from": None, "to": None}, scenario.start, scenario.end))
    firsts, lasts = (np.array([span[end] for span in spans], "datetime64[s]") for end in (0, 1))
    facts = report.derived(_facts)
    keys = [
        np.minimum(np.searchsorted(lasts, facts["date"].to_numpy()), len(spans) - 1),
        facts[by] if by else np.full(len(facts), ""),
    ]
    sums = facts.drop(columns=["date", *GROUPS]).groupby(keys).sum()
    members = sorted(
        set(sums.index.get_level_values(1)) | ({""} if by is None else set()), key=_order_of(report, by).index
    )
    sums = sums.reindex(pd.MultiIndex.from_product((range(len(spans)), members)), fill_value=0.0)
    sums[["drying_m3", "ready_m3"]] = sums[["drying_m3", "ready_m3"]].groupby(level=1).cumsum().round(6).abs()
    sums = sums[sums.round(3).any(axis=1) | (by is None)]
    period = sums.index.get_level_values(0)
    named = {"from": firsts[period], "to": lasts[period]} | ({by: sums.index.get_level_values(1)} if by else {})
    figures = pd.DataFrame(named).join(_figures(report, sums.reset_index(drop=True)))
    return figures.drop(columns=[*_NOT_OF.get(by or "", ()), *["gained_m3"] * (by != "product")], errors="ignore")


def with_totals(report: Report, per: str, by: str | None) -> pd.DataFrame:
    """Give the table for people: under plain headings, with named periods, and then the whole plan's rows."""
    own = table(report, per, by)
    names = [month_text(day) if per == "month" else day_text(day) for day in own["from"]]
    wholes = [table(report, None, by)] + [table(report, None).assign(**{by or "": tr("All")})] * bool(by)
    rows = pd.concat(
        [own.assign(period=names), *(whole.assign(period=tr("Whole plan")) for whole in wholes)], ignore_index=True
    )
    rows = rows[["period", *own.columns[2:]]]
    if by:
        rows[by] = rows[by].replace("", tr("(of none)"))
    headings = {f"{part}_cost": _part_heading(part, report.currency) for part in COST_LABELS}
    headings |= {f"mean_{name}": quality_label(name) for name in qualities_of(report.run.scenario)}
    headings["bought_m3"] = tr("Of it, bought (m³)")
    headings["cost"] = cost_heading(report)
    return labelled(
        rows.rename(columns=headings | {"period": label("week" if per == "week" else "period")}), report.currency
    )


def cost_heading(report: Report) -> str:
    """Head the column of all the costs, which has any revenue taken off."""
    return label("net_cost" if report.run.revenue else "cost", report.currency)


def _part_heading(part: str, currency: str) -> str:
    return f"{tr(COST_LABELS[part])}{with_currency(' ({cur})', currency)}"


def _order_of(report: Report, by: str | None) -> list[str]:
    instance, contractors = report.instance, [row["contractor"] for row in report.run.scenario.tables["crews"]]
    listed = {
        "crew": instance.crews,
        "block": instance.blocks,
        "product": instance.products,
        "client": instance.clients,
    }
    return [*listed.get(by or "", contractors), ""]


def _figures(report: Report, sums: pd.DataFrame) -> pd.DataFrame:
    """Turn sums into the figures that are shown. Costs for each m³ are before revenue."""

    def share(top: Any, bottom: Any) -> Any:
        return top / bottom.where(bottom > 1e-6)

    parts = [f"{part}_cost" for part in COST_LABELS if part in report.run.plan.costs]
    sums = sums.reindex(columns=list(dict.fromkeys([*sums, *parts])), fill_value=0.0)
    spent = sums[[part for part in parts if part != "revenue_cost"]].sum(axis=1)
    shown = sums.filter(["cut_m3", "cut_t", "area_ha", "delivered_m3", "delivered_t", "bought_m3"]).assign(
        cost=sums[parts].sum(axis=1),
        cost_per_m3_cut=share(spent, sums["cut_m3"]),
        cost_per_m3=share(spent, sums["delivered_m3"]),
    )
    for name in ("km", "age", *sorted(qualities_of(report.run.scenario))):
        shown[f"mean_{name}"] = share(sums[f"sum of {name}"], sums[f"m3 with {name}"])
    return shown.join(sums.filter(["drying_m3", "ready_m3", "spoilt_m3", "gained_m3", *parts]))


def _facts(report: Report) -> pd.DataFrame:
    """List every dated amount with its names. Stock comes as changes."""
    facts = pd.concat(
        [part for source in (_cutting, _hauling, _stock, _costs) for part in source(report)], ignore_index=True
    )
    tables = report.run.scenario.tables
    facts = facts.reindex(columns=list(dict.fromkeys([*facts, "stand", *GROUPS])))
    blocks = facts.pop("stand").map({row["stand"]: row["block"] for row in tables["stands"]}).astype(object)
    facts["block"] = blocks.where(blocks.notna(), facts["block"])
    facts["contractor"] = facts["crew"].map({row["crew"]: row["contractor"] for row in tables["crews"]})
    for group in GROUPS:
        facts[group] = facts[group].astype(object).where(facts[group].notna(), "")
    return facts.astype(dict.fromkeys(facts.columns.difference(["date", *GROUPS]), float) | {"date": "datetime64[s]"})


def _tonnes(report: Report, name: str, rows: pd.DataFrame) -> dict[str, Any]:
    """Give a column of tonnes, if every product's weight is known."""
    weights = {product: weight_of(report.run.scenario, product) for product in report.instance.products}
    return {name: rows["m3"] * rows["product"].map(weights).astype(float)} if all(weights.values()) else {}


def _cutting(report: Report) -> Iterator[pd.DataFrame]:
    instance, slots = report.instance, report.cutting.in_order()
    at, product = np.nonzero(instance.share[slots.stand])
    stand, names = slots.stand[at], {"crew": instance.crews, "stand": instance.stands, "product": instance.products}
    numbers = slots.crew[at], stand, product
    rows = pd.DataFrame({name: np.array(own, object)[k] for (name, own), k in zip(names.items(), numbers, strict=True)})
    rows = rows.assign(date=instance.dates_of(slots.day[at]), m3=slots.m3[at] * instance.share[stand, product])
    areas = np.array([row["area_ha"] for row in report.run.scenario.tables["stands"]], float)
    if not np.isnan(areas[instance.total > 0]).any():
        rows["area_ha"] = areas[stand] * rows["m3"] / instance.total[stand]
    yield rows.assign(**_tonnes(report, "cut_t", rows)).rename(columns={"m3": "cut_m3"})


def _hauling(report: Report) -> Iterator[pd.DataFrame]:
    sent, stands = report.deliveries, report.run.scenario.tables["stands"]
    rows = sent[["date", "stand", "crew", "product", "client"]].assign(
        delivered_m3=sent["m3"], **_tonnes(report, "delivered_t", sent)
    )
    values = {
        name: sent["stand"].map({row["stand"]: row.get(name) for row in stands})
        for name in qualities_of(report.run.scenario)
    }
    for name, value in {"km": sent["km"], "age": sent["age"], **values}.items():
        rows[f"sum of {name}"], rows[f"m3 with {name}"] = sent["m3"] * value.astype(float), sent["m3"] * value.notna()
    yield rows
    if len(bought := report.run.plan.purchases):
        tonnes = _tonnes(report, "delivered_t", bought)
        yield bought[["date", "product", "client"]].assign(delivered_m3=bought["m3"], bought_m3=bought["m3"], **tonnes)


def _stock(report: Report) -> Iterator[pd.DataFrame]:
    """List the changes in stock. On a night, wood is ready if it may go next day, and spoilt if that is too late."""
    instance, piles, sent, names = report.instance, report.piles, report.deliveries, ["stand", "crew", "product"]
    product, stand = (
        pd.Index(own).get_indexer(piles[name])
        for name, own in (("product", instance.products), ("stand", instance.stands))
    )
    cut = report.day(piles["cut"])
    eve = np.maximum(first_good_day(instance.buyers, product, stand, cut) - 1, cut)
    eve = np.minimum(eve, report.day(piles["expiry"]))
    own, ripens = piles[names], eve < instance.days
    yield own.assign(date=piles["cut"], drying_m3=piles["m3"])
    yield own.assign(date=instance.dates_of(eve), drying_m3=-piles["m3"], ready_m3=piles["m3"])[ripens]
    yield own.assign(date=piles["expiry"], ready_m3=-piles["waste_m3"], spoilt_m3=piles["waste_m3"])[
        piles["waste_m3"] > 0
    ]
    yield sent[names].assign(date=sent["date"], ready_m3=-sent["m3"])
    moved = report.run.plan.downgrades
    for end, sign in (("from", -1), ("to", 1)) if len(moved) else ():
        yield pd.DataFrame({"date": moved["cut"], "product": moved[end], "gained_m3": sign * moved["m3"]})


def _costs(report: Report) -> Iterator[pd.DataFrame]:
    instance, ledger = report.instance, report.ledger
    is_shared = ledger["part"].isin(_OF_CUTTING) & (ledger["stand"] != "")
    shares = instance.share[pd.Index(instance.stands).get_indexer(ledger["stand"][is_shared])]
    at, product = np.nonzero(shares)
    shared = ledger[is_shared].iloc[at]
    shared = shared.assign(
        product=np.array(instance.products, object)[product], cost=shared["cost"] * shares[at, product]
    )
    for part, rows in pd.concat((shared, ledger[~is_shared])).groupby("part"):
        yield rows[["date", "stand", "block", "crew", "product", "client"]].assign(**{f"{part}_cost": rows["cost"]})
