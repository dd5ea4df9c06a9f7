"""Each mill day by day, and each order's progress."""

import numpy as np
import pandas as pd

from harvest.evaluation.gates import SOURCES, gate_days
from harvest.languages import mark
from harvest.model.geography import Array
from harvest.model.rules.mills import is_spot_sale, ordered_m3
from harvest.reports.report import Report

__all__ = ["SOURCES"]


def daily(report: Report) -> pd.DataFrame:
    """Give each mill's days, for products with mills' rules, orders aside.

    The yard's three columns are blank where there is none.
    """
    return accounts(report).drop(columns=["yard_cost", "low_stock_cost"])


def accounts(report: Report) -> pd.DataFrame:
    """Give `daily`, with what the yards cost."""
    return report.derived(_accounts)


def _accounts(report: Report) -> pd.DataFrame:
    return gate_days(report.instance, report.run.plan)


def lowest_nights(report: Report) -> pd.DataFrame:
    yards = daily(report).dropna(subset="stock_m3")
    lowest = yards.loc[yards.groupby(["client", "product"], sort=False)["stock_m3"].idxmin()]
    return lowest[["client", "product", "date", "stock_m3", "cover_m3"]]


def orders(report: Report) -> pd.DataFrame:
    """List the orders with what each has had.

    `ordered_m3` is an order's share inside the horizon. Orders wholly outside it are left out.
    """
    scenario = report.run.scenario
    delivered, rows = report.run.plan.deliveries.groupby("order")["m3"].sum(), []
    for row in scenario.tables["orders"]:
        if wanted := ordered_m3(scenario, row):
            m3 = float(delivered.get(row["order"], 0))
            kind = mark("Spot sale") if is_spot_sale(row["price_per_m3"], row["shortage_cost"]) else mark("Firm")
            named = row["order"], kind, row["client"], row["product"], row["from"], row["to"] or row["from"]
            rows.append((*named, wanted, m3, round(max(wanted - m3, 0), 3), m3 * row["price_per_m3"]))
    amounts = ["ordered_m3", "delivered_m3", "left_m3", "revenue"]
    table = pd.DataFrame(rows, columns=["order", "kind", "client", "product", "from", "to", *amounts])
    dates = {name: np.array(table[name].tolist(), "datetime64[s]") for name in ("from", "to")}
    return table.astype(dict.fromkeys(amounts, float)).assign(**dates)


def whole_orders(report: Report) -> pd.DataFrame:
    """Give `orders`, but after a replan each with all that was ordered and what it had before, and those that have
    ended.
    """
    table, (earlier, days) = orders(report), _before(report)
    if not len(earlier):
        return table
    had, earlier = days.groupby("order")["m3"].sum(), earlier.set_index("order")

    def before(orders: pd.DataFrame) -> Array:
        return had.reindex(orders["order"], fill_value=0.0).to_numpy(float)

    over = earlier.drop(table["order"], errors="ignore").reset_index().rename(columns={"m3": "ordered_m3"})
    left = (over["ordered_m3"] - before(over)).clip(lower=0).round(3)
    state = np.where(left > 0.5, mark("Ended short"), mark("Filled"))
    over = over.assign(kind=state, delivered_m3=0.0, left_m3=left, revenue=0.0)
    whole = table["ordered_m3"] + before(table)
    first = earlier["from"].reindex(table["order"]).reset_index(drop=True).fillna(table["from"])
    table = table.assign(ordered_m3=whole, **{"from": first})
    table = pd.concat([own for own in (over[table.columns], table) if len(own)], ignore_index=True)
    table.insert(table.columns.tolist().index("delivered_m3"), "earlier_m3", before(table))
    return table


def order_progress(report: Report, order: str) -> pd.DataFrame:
    """Give what an order has had by the end of each of its days, under earlier plans too."""
    row, (_, before) = whole_orders(report).set_index("order").loc[order], _before(report)
    loads = [own[own["order"] == order].groupby("date")["m3"].sum() for own in (before, report.run.plan.deliveries)]
    first = max(row["from"], report.dates[0]) if not len(loads[0]) else min(row["from"], loads[0].index.min())
    last = max([min(row["to"], report.dates[-1]), *loads[0].index])
    dates = pd.date_range(min(first, last), last, unit="s")
    sent = sum(own.reindex(dates, fill_value=0.0).to_numpy(float) for own in loads)
    return pd.DataFrame({"date": dates, "delivered_m3": np.cumsum(sent), "ordered_m3": row["ordered_m3"]})


def _before(report: Report) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give the orders that had begun before a replan, and their deliveries by day."""
    kept = report.run._handover.tables if report.run._handover else {}
    begun = pd.DataFrame(kept.get("orders"), columns=["order", "client", "product", "from", "to", "m3"])
    days = pd.DataFrame(kept.get("order_days"), columns=["order", "date", "m3"])
    dated = dict.fromkeys(("from", "to"), "datetime64[s]")
    return begun.astype({**dated, "m3": float}), days.astype({"date": "datetime64[s]", "m3": float})
