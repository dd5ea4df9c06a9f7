"""Errors and warnings about bands, yards, orders, purchases and transfers."""

from collections.abc import Iterator

import numpy as np

from harvest.errors import Finding
from harvest.languages import sentences, tr, trn
from harvest.model.instance import Instance
from harvest.model.rules.mills import daily_limit, ordered_m3
from harvest.model.scenario import Row, Scenario, date_of, finding_at, row_number


def errors(instance: Instance) -> Iterator[Finding]:
    scenario = instance.scenario
    offered: dict[tuple[str, ...], np.ndarray] = {}
    for index, row in enumerate(scenario.tables["purchases"]):
        owners = offered.setdefault((row["supplier"], *_pair(row)), np.full(instance.days, -1))
        days = instance.demand_days(row)
        for day in days[owners[days] >= 0][:1]:
            message = tr(
                "row {row} already offers {client} this {product} on {day}; expected one offer a day from each "
                "supplier",
                row=row_number(scenario, "purchases", owners[day]),
                client=row["client"],
                product=row["product"],
                day=date_of(scenario, day),
            )
            yield finding_at(scenario, "purchases", index, "supplier", message)
        owners[days] = index
    for index, (row, cost) in enumerate(zip(scenario.tables["transfers"], instance.transfer_cost, strict=True)):
        if row["from"] == row["to"]:
            yield finding_at(
                scenario, "transfers", index, "to", tr("expected another client than the one it comes from")
            )
        elif np.isnan(cost):
            message = tr("has no distance; expected km, cost_per_m3, or a place for both clients")
            yield finding_at(scenario, "transfers", index, "km", message)


def warnings(instance: Instance) -> Iterator[Finding]:
    """Warn of rows that can have no effect, or less than they seem to."""
    scenario = instance.scenario
    tables = {name: scenario.tables.get(name, ()) for name in ("demand", "yards", "orders", "purchases", "transfers")}
    yards, demanded = ({_pair(row) for row in tables[name]} for name in ("yards", "demand"))
    takers, covered = yards | demanded, {_pair(row) for row in tables["demand"] if row.get("cover_days")}
    ways = [{p for c, p in yards if c == row["from"] and (row["to"], p) in takers} for row in tables["transfers"]]
    sent_on = {(row["from"], p) for row, products in zip(tables["transfers"], ways, strict=True) for p in products}
    idle = (
        ("demand", "cover_days", lambda row: row.get("cover_days") and _pair(row) not in yards,
         tr("has no effect, since the client has no yard for this product")),
        ("yards", "low_cost", lambda row: row["low_cost"] and _pair(row) not in covered,
         tr("has no effect, since no row of its demand has cover_days")),
        ("yards", "client", lambda row: _pair(row) not in demanded | sent_on,
         tr("no demand or transfer takes wood out of this yard, so it can only store wood that would spoil")),
        ("purchases", "client", lambda row: _pair(row) not in takers,
         tr("cannot be bought: the client has no demand and no yard for this product, and orders come from piles")),
        ("orders", "shortage_cost", lambda row: not row["shortage_cost"] and not row["price_per_m3"],
         tr("the order has neither a shortage cost nor a price, so nothing is gained by filling it")),
        ("orders", "m3", lambda row: _most_in_time(instance, row) < ordered_m3(scenario, row) - 0.005,
         tr("cannot be filled: its open days inside the plan, at max_m3_per_day, take less than its "
            "share of the volume")),
    )  # fmt: skip
    for table, column, is_idle, message in idle:
        yield from _once(scenario, table, [k for k, row in enumerate(tables[table]) if is_idle(row)], column, message)
    message = tr("has no effect: it needs a yard at its start, and demand or a yard for the same product at its end")
    yield from _once(scenario, "transfers", [k for k, products in enumerate(ways) if not products], "from", message)


def _once(scenario: Scenario, table: str, indices: list[int], column: str, message: str) -> Iterator[Finding]:
    for index in indices[:1]:
        others = trn(
            "The same holds in {count:,} more row", "The same holds in {count:,} more rows", count=len(indices) - 1
        ) * (len(indices) > 1)
        yield finding_at(scenario, table, index, column, sentences(message, others))


def _most_in_time(instance: Instance, order: Row) -> float:
    return min(order["m3"], daily_limit(order)) * len(instance.demand_days(order))


def _pair(row: Row) -> tuple[str, str]:
    return row["client"], row["product"]
