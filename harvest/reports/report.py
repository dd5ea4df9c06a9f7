"""A run with the few derived tables that most reports start from."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from harvest.languages import current, tr
from harvest.model.fleet import Window
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.run import Run
from harvest.model.scenario import day_of

Result = TypeVar("Result")
PILE = ["stand", "product", "cut"]


@dataclass(frozen=True, eq=False)
class Report:
    run: Run

    @property
    def currency(self) -> str:
        return self.run.scenario.currency

    @property
    def title(self) -> str:
        return tr("Run {run}: {name}", run=self.run.id, name=self.run.name)

    @property
    def window(self) -> Window | None:
        """The days of its loads, if it is a dispatch."""
        return Window.of(self.run.settings)

    @cached_property
    def trucked(self) -> range:
        """The days from the start that this dispatch, or one that it came from, put in whole loads."""
        if not self.window:
            return range(0)
        since = date.fromisoformat(self.run.settings["dispatched_since"])
        return range(day_of(self.run.scenario, since), self.window.span(self.run.scenario).stop)

    @cached_property
    def instance(self) -> Instance:
        return Instance(self.run.scenario)

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        return pd.date_range(self.run.scenario.start, periods=self.run.scenario.days, unit="s")

    def derived(self, function: Callable[["Report"], Result]) -> Result:
        """`function(self)`, worked out once in each language, for as long as the report is kept."""
        known: dict[tuple[str, ...], Any] = vars(self).setdefault("_derived", {})
        if (key := (function.__module__, function.__qualname__, current())) not in known:
            known[key] = function(self)
        return known[key]

    def day(self, dates: pd.Series) -> Array:
        """Dates as days from the start."""
        return (dates.to_numpy().astype("datetime64[D]") - np.datetime64(self.run.scenario.start)).astype(np.int64)

    @cached_property
    def piles(self) -> pd.DataFrame:
        """With each pile's last good day."""
        piles = self.run.plan.piles
        life = {row["product"]: min(row["shelf_life_days"], 36_500) for row in self.run.scenario.tables["products"]}
        return piles.assign(
            expiry=piles["cut"] + piles["product"].map(life).to_numpy(np.int64).astype("timedelta64[D]")
        )

    @cached_property
    def deliveries(self) -> pd.DataFrame:
        """With each delivery's pile (its row in `piles`), crew and age."""
        piles = self.run.plan.piles[[*PILE, "crew"]].reset_index(names="pile")
        deliveries = self.run.plan.deliveries.merge(piles, on=PILE, how="left")
        return deliveries.assign(age=self.day(deliveries["date"]) - self.day(deliveries["cut"]))


def ratio(top: float, bottom: float) -> float:
    return float(top / bottom) if bottom else float("nan")
