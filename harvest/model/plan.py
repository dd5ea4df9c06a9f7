"""A plan: a schedule with its cheapest deliveries, its costs and its prices."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING

from harvest.model.scenario import Job

if TYPE_CHECKING:
    import pandas as pd

COST_PARTS = ("harvest", "move", "idle", "uncut", "haul", "holding", "waste", "shortage")
MILL_COST_PARTS = ("yard", "low_stock", "purchase", "revenue")  # only in plans with mills' rules

_TEXT, _DATE = "object", "datetime64[s]"
PLAN_COLUMNS = {
    "jobs": {"crew": _TEXT, "stand": _TEXT, "start": _DATE, "end": _DATE, "finished": "bool", "days": "int64"}
    | dict.fromkeys(("m3", "move_km", "harvest_cost", "move_cost"), "float64")
    | {"pattern": _TEXT},
    "piles": {"stand": _TEXT, "product": _TEXT, "cut": _DATE, "crew": _TEXT}
    | dict.fromkeys(("m3", "waste_m3", "closing_m3", "worth"), "float64"),
    "deliveries": {"date": _DATE, "stand": _TEXT, "product": _TEXT, "cut": _DATE, "client": _TEXT}
    | dict.fromkeys(("m3", "km", "haul_cost"), "float64")
    | {"order": _TEXT},
    "needs": {"date": _DATE, "client": _TEXT, "product": _TEXT}
    | dict.fromkeys(("m3", "short_m3", "penalty", "price"), "float64")
    | {"order": _TEXT},
    "yards": {"date": _DATE, "client": _TEXT, "product": _TEXT} | dict.fromkeys(("used_m3", "stock_m3"), "float64"),
    "purchases": {"date": _DATE, "supplier": _TEXT, "client": _TEXT, "product": _TEXT}
    | dict.fromkeys(("m3", "cost"), "float64"),
    "transfers": {"date": _DATE, "from": _TEXT, "to": _TEXT, "product": _TEXT}
    | dict.fromkeys(("m3", "cost"), "float64"),
    "loads": {"date": _DATE, "carrier": _TEXT, "stand": _TEXT, "product": _TEXT, "client": _TEXT, "loads": "int64"}
    | dict.fromkeys(("m3", "km", "hours", "cost"), "float64"),
    "trips": {"date": _DATE, "carrier": _TEXT, "truck": "int64", "stand": _TEXT, "product": _TEXT, "client": _TEXT}
    | dict.fromkeys(("m3", "hours"), "float64"),
    "loaders": {"date": _DATE, "carrier": _TEXT, "stand": _TEXT, "arrives": "bool", "left_m3": "float64"},
    "truck_hours": {"date": _DATE, "carrier": _TEXT, "trucks": "int64"}
    | dict.fromkeys(("hours", "used_hours", "idle_hours"), "float64")
    | {"full": "bool"}
    | dict.fromkeys(("truck_worth", "loader_worth", "unfit_loads"), "float64"),
    "truck_shortages": {"date": _DATE, "client": _TEXT, "product": _TEXT, "order": _TEXT, "m3": "float64"},
    "downgrades": {"stand": _TEXT, "cut": _DATE, "from": _TEXT, "to": _TEXT, "m3": "float64", "cost": "float64"},
    "targets": {"target": _TEXT, "row": "int64", "from": _DATE, "to": _DATE}
    | dict.fromkeys(("value", "min", "max", "cost", "m3", "saving"), "float64"),
}


def plan_table(name: str, table: "pd.DataFrame") -> "pd.DataFrame":
    """Give a plan's table its columns and types, whether it was just computed, was read from the store, or is empty."""
    if not len(table):
        return no_rows(name)
    columns, now = PLAN_COLUMNS[name], dict(zip(table.columns, table.dtypes, strict=True))
    # A frame's own `astype` takes as long over the columns that are right already.
    retyped = {column: table[column].astype(kind) for column, kind in columns.items() if now[column] != kind}
    return table.assign(**retyped)[list(columns)].reset_index(drop=True)


def no_rows(name: str) -> "pd.DataFrame":
    return _empty(name).copy()


@cache  # most of a plan's tables are empty, and typing one takes pandas as long as typing a full one
def _empty(name: str) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns=list(PLAN_COLUMNS[name])).astype(PLAN_COLUMNS[name]).reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class Plan:
    """Holds a schedule with its deliveries and costs. Tables are pandas frames; docs/python.md lists their columns."""

    costs: Mapping[str, float]
    jobs: "pd.DataFrame" = field(repr=False)
    piles: "pd.DataFrame" = field(repr=False)
    deliveries: "pd.DataFrame" = field(repr=False)
    needs: "pd.DataFrame" = field(repr=False)
    yards: "pd.DataFrame" = field(default_factory=lambda: no_rows("yards"), repr=False)
    purchases: "pd.DataFrame" = field(default_factory=lambda: no_rows("purchases"), repr=False)
    transfers: "pd.DataFrame" = field(default_factory=lambda: no_rows("transfers"), repr=False)
    loads: "pd.DataFrame" = field(default_factory=lambda: no_rows("loads"), repr=False)
    loaders: "pd.DataFrame" = field(default_factory=lambda: no_rows("loaders"), repr=False)
    truck_hours: "pd.DataFrame" = field(default_factory=lambda: no_rows("truck_hours"), repr=False)
    truck_shortages: "pd.DataFrame" = field(default_factory=lambda: no_rows("truck_shortages"), repr=False)
    downgrades: "pd.DataFrame" = field(default_factory=lambda: no_rows("downgrades"), repr=False)
    targets: "pd.DataFrame" = field(default_factory=lambda: no_rows("targets"), repr=False)
    trips: "pd.DataFrame" = field(default_factory=lambda: no_rows("trips"), repr=False)

    @property
    def total_cost(self) -> float:
        return float(sum(self.costs.values()))

    @property
    def demand_met(self) -> float:
        """The share of demand delivered, from 0 to 1."""
        demand = float(self.needs["m3"].sum())
        return 1 - float(self.needs["short_m3"].sum()) / demand if demand else 1.0

    @property
    def schedule(self) -> tuple[Job, ...]:
        jobs, turns = self.jobs, self.jobs.groupby(["crew", "start"]).cumcount().tolist()
        rows = zip(
            jobs["crew"], jobs["stand"], jobs["start"], turns, jobs.get("pattern", [""] * len(jobs)), strict=True
        )
        return tuple(Job(crew, stand, start.date(), *rest) for crew, stand, start, *rest in rows)
