"""What a plan brings to each mill's gate, uses and keeps on each day, and what that earns and costs."""

import numpy as np
import pandas as pd

from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.plan import Plan
from harvest.model.rules.mills import COVER, EXTRA, NEED, NO_ORDER, SPARE, Mills

SOURCES = ("from_stands_m3", "bought_m3", "transferred_in_m3")
_AMOUNTS = (*SOURCES, "transferred_out_m3", "demand_m3", "most_m3", "used_m3", "stock_m3", "cover_m3", "max_m3")
_MONEY = ("revenue", "yard_cost", "low_stock_cost")


def gate_days(instance: Instance, plan: Plan) -> pd.DataFrame:
    """Give a row for each day and each client and product with mills' rules. Orders are left out."""
    tables = [
        _of_product(instance, plan, p, m.mills)
        for p, m in zip(instance.products, instance.markets, strict=True)
        if m.mills
    ]
    if not tables:
        empty = {"date": instance.dates_of(np.arange(0)), "client": "", "product": ""} | dict.fromkeys(
            (*_AMOUNTS, *_MONEY), 0.0
        )
        return pd.DataFrame(empty)
    return pd.concat(tables, ignore_index=True)


def _of_product(instance: Instance, plan: Plan, product: str, mills: Mills) -> pd.DataFrame:
    links, days = mills.links, instance.days
    count = np.count_nonzero(mills.orders == NO_ORDER)
    names = pd.Index([instance.clients[client] for client in mills.clients[:count]], object)
    has_yard = mills.has_yard[:count, None]

    def summed(table: pd.DataFrame, client: str = "client", amount: str = "m3") -> Array:
        own = table[table["product"] == product]
        cells = names.get_indexer(own[client]) * days + instance.days_of(own["date"])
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
        {"date": np.tile(instance.dates_of(np.arange(days)), count), "client": names.repeat(days), "product": product}
        | columns
    )
