"""A plan: a schedule with its cheapest deliveries, its costs and its prices."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from harvest.model.scenario import Job

if TYPE_CHECKING:
    import pandas as pd

COST_PARTS = ("harvest", "move", "idle", "uncut", "haul", "holding", "waste", "shortage")


@dataclass(frozen=True, eq=False)
class Plan:
    """Tables are pandas frames; docs/python.md lists their columns."""

    costs: Mapping[str, float]
    jobs: "pd.DataFrame" = field(repr=False)
    piles: "pd.DataFrame" = field(repr=False)
    deliveries: "pd.DataFrame" = field(repr=False)
    needs: "pd.DataFrame" = field(repr=False)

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
        rows = zip(self.jobs["crew"], self.jobs["stand"], self.jobs["start"], strict=True)
        return tuple(Job(crew, stand, start.date()) for crew, stand, start in rows)
