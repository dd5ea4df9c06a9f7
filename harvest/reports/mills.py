"""Each mill day by day, and each order's progress."""

import numpy as np
import pandas as pd

from harvest.languages import mark
from harvest.model.geography import Array
from harvest.model.mills import COVER, EXTRA, NEED, NO_ORDER, SPARE, Mills, is_spot_sale, ordered_m3
from harvest.reports.report import Report

SOURCES = ("from_stands_m3", "bought_m3", "transferred_in_m3")
_AMOUNTS = (*SOURCES, "transferred_out_m3", "demand_m3", "most_m3", "used_m3", "stock_m3", "cover_m3", "max_m3")
_MONEY = ("revenue", "yard_cost", "low_stock_cost")


def daily(report: Report) -> pd.DataFrame:
    """For products with mills' rules, orders aside. The yard's three columns are blank where there is none."""
    return accounts(report).drop(columns=["yard_cost", "low_stock_cost"])


def accounts(report: Report) -> pd.DataFrame:
    """`daily`, with what the yards cost."""
    return report.derived(_accounts)


def _accounts(report: Report) -> pd.DataFrame:
    instance = report.instance
    tables = [
        _of_product(report, p, m.mills) for p, m in zip(instance.products, instance.markets, strict=True) if m.mills
    ]
    if not tables:
        empty = {"date": report.dates[:0], "client": "", "product": ""} | dict.fromkeys((*_AMOUNTS, *_MONEY), 0.0)
        return pd.DataFrame(empty)
    return pd.concat(tables, ignore_index=True)


def _of_product(report: Report, product: str, mills: Mills) -> pd.DataFrame:
    plan, links, days = report.run.plan, mills.links, report.instance.days
    count = np.count_nonzero(mills.orders == NO_ORDER)
    names = pd.Index([report.instance.clients[client] for client in mills.clients[:count]], object)
    has_yard = mills.has_yard[:count, None]

    def summed(table: pd.DataFrame, client: str = "client", amount: str = "m3") -> Array:
        own = table[table["product"] == product]
        cells = names.get_indexer(own[client]) * days + report.day(own["date"])
        return np.bincount(cells, own[amount], count * days).reshape(count, days).astype(float)

    def on_links(amounts: Array, *kinds: int) -> Array:
        return mills.by_gate(amounts, *kinds)[:count]

    def rate(amounts: Array, *kinds: int) -> Array:
        return on_links(amounts, *kinds) / np.maximum(on_links(np.ones(len(amounts)), *kinds), 1)

    arrivals = (
        summed(plan.deliveries[plan.deliveries["order"] == ""]),
        summed(plan.purchases),
        summed(plan.transfers, "to"),
    )
    used = np.where(has_yard, summed(plan.yards, amount="used_m3"), sum(arrivals))
    stock, cover = summed(plan.yards, amount="stock_m3"), on_links(links.m3, COVER)
    in_yard = (np.where(has_yard, m3, np.nan) for m3 in (stock, cover, on_links(links.m3, COVER, SPARE)))
    amounts = (
        *arrivals,
        summed(plan.transfers, "from"),
        on_links(links.m3, NEED),
        mills.most_used[:count],
        used,
        *in_yard,
    )
    money = (
        used * rate(links.price, NEED, EXTRA),
        stock * rate(links.fee, COVER, SPARE),
        np.maximum(cover - stock, 0) * rate(links.penalty, COVER),
    )
    columns = {name: values.ravel() for name, values in zip((*_AMOUNTS, *_MONEY), (*amounts, *money), strict=True)}
    return pd.DataFrame(
        {"date": np.tile(report.dates, count), "client": names.repeat(days), "product": product} | columns
    )


def orders(report: Report) -> pd.DataFrame:
    """`ordered_m3` is an order's share inside the horizon. Orders wholly outside it are left out."""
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


def order_progress(report: Report, order: str) -> pd.DataFrame:
    """What it has had by the end of each of its days."""
    row = orders(report).set_index("order").loc[order]
    dates = report.dates[(report.dates >= row["from"]) & (report.dates <= row["to"])]
    loads = report.run.plan.deliveries
    sent = loads[loads["order"] == order].groupby("date")["m3"].sum().reindex(dates, fill_value=0.0)
    return pd.DataFrame({"date": dates, "delivered_m3": sent.cumsum().to_numpy(), "ordered_m3": row["ordered_m3"]})
