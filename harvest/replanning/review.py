"""The state that a replan starts from, as tables for a planner to check."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from harvest.errors import Finding
from harvest.languages import mark
from harvest.model.account import Account
from harvest.model.facts import Pile
from harvest.replanning.preparing import Replan
from harvest.replanning.state.orders import known_orders


@dataclass(frozen=True, eq=False)
class Review:
    """Holds the state that a replan starts from, and the plan against what happened. docs/replanning.md lists the
    columns.
    """

    warnings: list[Finding]
    crews: pd.DataFrame = field(repr=False)
    stands: pd.DataFrame = field(repr=False)
    stock: pd.DataFrame = field(repr=False)
    yards: pd.DataFrame = field(repr=False)
    orders: pd.DataFrame = field(repr=False)
    balance: pd.DataFrame = field(repr=False)
    against_plan: pd.DataFrame = field(repr=False)
    rates: pd.DataFrame = field(repr=False)
    account: Account = field(default_factory=Account, repr=False)  # of the logs and counts


def review_of(replan: Replan) -> Review:
    inventory, tables, first = replan.inventory, replan.scenario.tables, replan.scenario.start
    going_on = {state.stand for state in replan.crews.values() if state.is_under_way}
    crews = []
    for row in tables["crews"]:
        state = replan.crews.get(row["crew"])
        standing = inventory.stands[state.stand].standing_m3 if state and state.is_under_way else None
        status = (
            mark("Has not started") if not state else mark("Cutting") if state.is_under_way else mark("Between jobs")
        )
        crews.append((row["crew"], status, row["last_stand"] or "", standing, max(row["ready"] or first, first)))
    stands = [
        (
            name,
            mark("Under way") if name in going_on else mark("Half cut") if own.standing else mark("Finished"),
            own.last.crew,
        )
        + (own.last.date, own.whole_m3, own.cut_m3, own.standing_m3)
        for name, own in inventory.stands.items()
        if own.last
    ]
    left, orders = {row["order"]: row["m3"] for row in tables["orders"]}, []
    for name, order in known_orders(replan.past).items():
        had, has_ended = inventory.credited[name], order.last < first
        if name in left or (has_ended and order.m3) or had:
            orders.append((*order[:3], had, left.get(name, 0.0), max(order.m3 - had, 0.0) * has_ended))
    return Review(
        replan.warnings,
        _frame(crews, "crew state stand standing_m3 ready"),
        _frame(stands, "stand state crew last_cut whole_m3 cut_m3 standing_m3"),
        _frame(inventory.roadside.piles(), " ".join(Pile._fields)),
        _frame([(*pair, m3) for pair, m3 in inventory.yards.stock.items()], "client product m3"),
        _frame(orders, "order client product delivered_m3 left_m3 short_m3"),
        _frame(list(inventory.balance().items()), "wood m3"),
        replan.against_plan,
        replan.rates,
        replan.account,
    )


def _frame(rows: Sequence[tuple[Any, ...]], columns: str) -> pd.DataFrame:
    names = columns.split()
    kinds = {name: float for name in names if name.endswith("m3")}
    dates = {name: "datetime64[s]" for name in names if name in ("ready", "last_cut", "cut")}
    return pd.DataFrame(rows, columns=names).astype(kinds | dates)
