"""A stored stress test as tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from harvest.languages import mark
from harvest.model.scenario import Scenario, date_of
from harvest.reports.labels import shown_met

_RISK = ["chance", "extra_m3", "worst_m3"]


@dataclass(frozen=True, eq=False)
class Risk:
    """Holds the result of a stress test.

    `met` and `chance` are percentages. Shortage is counted beyond what the plan already has.
    """

    rain: float
    spread: float
    seed: int
    trials: pd.DataFrame = field(repr=False)
    summary: pd.DataFrame = field(repr=False)
    clients: pd.DataFrame = field(repr=False)
    weeks: pd.DataFrame = field(repr=False)


def risk_tables(result: Mapping[str, Any], scenario: Scenario) -> Risk:
    figures = ["total_cost", "met", "waste_m3"]
    trials = pd.DataFrame(result["trials"], columns=figures) * [1, 100, 1]
    low, high = trials.quantile(0.1), trials.quantile(0.9)
    cases = {
        mark("As planned"): pd.Series(result["planned"], figures) * [1, 100, 1],
        mark("Good (1 in 10 is better)"): _with_service_from(low, high),
        mark("Median"): trials.median(),
        mark("Bad (1 in 10 is worse)"): _with_service_from(high, low),
        mark("Worst"): _with_service_from(trials.max(), trials.min()),
    }
    weeks = pd.DataFrame(result["weeks"], columns=["client", "week", *_RISK])
    weeks["week"] = pd.to_datetime([date_of(scenario, 7 * week) for week in weeks["week"]])
    clients, weeks = (
        table.astype(dict.fromkeys(_RISK, float))
        .eval("chance = 100 * chance")
        .sort_values("extra_m3", ascending=False, ignore_index=True)
        for table in (pd.DataFrame(result["clients"], columns=["client", *_RISK]), weeks)
    )
    summary = pd.DataFrame(cases).T.reset_index(names="case")
    summary["met"] = (summary["met"] / 100).map(shown_met)
    return Risk(result["rain"], result["spread"], result["seed"], trials, summary, clients, weeks)


def _with_service_from(costs: pd.Series, service: pd.Series) -> pd.Series:
    """Turn percentiles of service round. High service goes with low cost and waste."""
    return costs.where(costs.index != "met", service)
