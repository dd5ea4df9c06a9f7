"""Yards and orders on the morning of a replan, as the old plan has them."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from harvest.model.mills import ordered_m3
from harvest.model.scenario import Row, date_of
from harvest.reports import mills
from harvest.reports.report import Report


def carry_over(report: Report, first: date, tables: dict[str, list[Row]]) -> None:
    """An order under way becomes one for what is left of its share, over its days that are left in the horizon."""
    scenario, plan = report.run.scenario, report.run.plan
    last_night = plan.yards[plan.yards["date"] == pd.Timestamp(first - timedelta(days=1))]
    stock = dict(
        zip(zip(last_night["client"], last_night["product"], strict=True), last_night["stock_m3"], strict=True)
    )
    for row in tables["yards"]:
        if (pair := (row["client"], row["product"])) in stock:
            row["opening_m3"] = min(round(stock[pair], 6), row["max_m3"])
    delivered = plan.deliveries[plan.deliveries["date"] < pd.Timestamp(first)].groupby("order")["m3"].sum()
    tables["orders"] = [row for row in tables["orders"] if (row["to"] or row["from"]) >= first]
    for row in (row for row in tables["orders"] if row["from"] < first):
        left = max(ordered_m3(scenario, row) - float(delivered.get(row["order"], 0)), 0.0)
        row.update({"m3": round(left, 6), "from": first, "to": min(row["to"], scenario.end)})


def spent_at_mills(report: Report, day: int) -> dict[str, float]:
    """What the old plan paid and earned behind the gates before that day, shortages aside."""
    scenario, plan = report.run.scenario, report.run.plan
    first = np.datetime64(date_of(scenario, day))
    daily, bought, sent, loads = (
        table[table["date"] < first]
        for table in (mills.accounts(report), plan.purchases, plan.transfers, plan.deliveries)
    )
    prices = {row["order"]: row["price_per_m3"] for row in scenario.tables["orders"]}
    sold = (loads["m3"] * loads["order"].map(prices).astype(float)).sum()
    return {
        "haul": sent["cost"].sum(),
        "yard": daily["yard_cost"].sum(),
        "low_stock": daily["low_stock_cost"].sum(),
        "purchase": bought["cost"].sum(),
        "revenue": -daily["revenue"].sum() - sold,
    }
