"""A run with the few derived tables that most reports start from."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from harvest.evaluation.ledger import make_ledger
from harvest.languages import spoken, tr
from harvest.model.fleet import Window
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.rules.deliveries import last_good_day
from harvest.model.runs.run import Run
from harvest.model.runs.settings import DispatchOptions
from harvest.model.scenario import day_of
from harvest.model.schedules.conversion import as_given
from harvest.model.schedules.cutting import Cutting, cutting_of

Result = TypeVar("Result")
PILE = ["stand", "product", "cut"]
FURTHEST_DAY = 36_500  # from the start, so that any shelf life ends on a date that a spreadsheet can hold


@dataclass(frozen=True, eq=False)
class Report:
    run: Run

    @property
    def currency(self) -> str:
        return self.run.scenario.currency

    @property
    def title(self) -> str:
        return tr("Run {run}: {name}", run=self.run.id, name=self.run.name)

    @cached_property
    def dispatch(self) -> DispatchOptions | None:
        return DispatchOptions.of(self.run.settings)

    @property
    def window(self) -> Window | None:
        """The days of its loads, if it is a dispatch."""
        return self.dispatch.window if self.dispatch else None

    @cached_property
    def trucked(self) -> range:
        """The days from the start that this dispatch, or one that it came from, put in whole loads."""
        if not self.dispatch:
            return range(0)
        return range(day_of(self.run.scenario, self.dispatch.since), self.dispatch.window.span(self.run.scenario).stop)

    @cached_property
    def instance(self) -> Instance:
        """With each stand's volumes as the plan cuts it."""
        instance = Instance(self.run.scenario)
        return (
            instance.cut_as(as_given(instance, self.run.plan.schedule).pattern) if instance.has_patterns else instance
        )

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        return pd.date_range(self.run.scenario.start, periods=self.run.scenario.days, unit="s")

    def derived(self, function: Callable[..., Result], *arguments: Hashable) -> Result:
        """Give `function(self, *arguments)`, worked out once in each language, for as long as the report is kept."""
        known: dict[Hashable, Any] = vars(self).setdefault("_derived", {})
        key = function.__module__, function.__qualname__, spoken(), arguments
        with vars(self).setdefault("_working", {}).setdefault(key, threading.Lock()):  # visitors share a report
            if key not in known:
                known[key] = function(self, *arguments)
        return known[key]

    def day(self, dates: pd.Series) -> Array:
        """Turn dates into days from the start."""
        return self.instance.days_of(dates)

    @cached_property
    def cutting(self) -> Cutting:
        """What each crew cuts on each day, and when each job begins and ends. Its jobs are in the plan's order."""
        return cutting_of(self.instance.job_terms, as_given(self.instance, self.run.plan.schedule))

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """Every cost of the plan, dated. See `evaluation/ledger.py`."""
        return make_ledger(self.instance, self.run.plan)

    @cached_property
    def piles(self) -> pd.DataFrame:
        """With each pile's last good day, and the share of it that was downgraded, and from what."""
        piles, moved = self.run.plan.piles, self.run.plan.downgrades
        came = moved.groupby(["stand", "to", "cut"]).agg(came=("m3", "sum"), cut_as=("from", ", ".join))
        went = moved.groupby(["stand", "from", "cut"])["m3"].sum().rename("went")
        own = (
            piles.join(came, on=PILE).join(went, on=PILE) if len(moved) else piles.assign(came=0.0, went=0.0, cut_as="")
        )
        share = own["came"].fillna(0) / (own["m3"] + own["went"].fillna(0))
        piles = piles.assign(downgraded=share.fillna(0).clip(upper=1), cut_as=own["cut_as"].fillna(""))
        product = pd.Index(self.instance.products).get_indexer(piles["product"])
        expiry = np.minimum(last_good_day(self.instance.buyers, product, self.day(piles["cut"])), FURTHEST_DAY)
        return piles.assign(expiry=self.instance.dates_of(expiry))

    @cached_property
    def deliveries(self) -> pd.DataFrame:
        """With each delivery's pile (its row in `piles`), crew and age, and the m³ of it that were downgraded."""
        piles = self.piles[[*PILE, "crew", "downgraded", "cut_as"]].reset_index(names="pile")
        deliveries = self.run.plan.deliveries.merge(piles, on=PILE, how="left")
        deliveries["downgraded_m3"] = deliveries["m3"] * deliveries.pop("downgraded")
        return deliveries.assign(age=self.day(deliveries["date"]) - self.day(deliveries["cut"]))


def ratio(top: float, bottom: float) -> float:
    return float(top / bottom) if bottom else float("nan")
