"""A stored run: what was asked, how it went, and the plan that came of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple

from harvest.model.plan import Plan
from harvest.model.scenario import Job, Scenario

Status = Literal["queued", "running", "finished", "stopped", "interrupted", "failed"]
ACTIVE = ("queued", "running")


class Handover(NamedTuple):
    """Holds what a replan took over from the plan before it. Runs that come from the replan have it too."""

    earlier_run: int
    previous_plan: tuple[Job, ...]  # what the crews were to do from its first day
    fitted: tuple[Job, ...]  # the same jobs, made to fit the facts
    keep_days: int
    shared_days: int  # from its first day, that both plans cover
    costs: Mapping[
        str, Mapping[str, float]
    ]  # in those days, of the previous plan (under "told") and of the "fitted" one
    tables: Mapping[str, Mapping[str, list[Any]]]  # of its review, by column


class Progress(NamedTuple):
    """Holds the state of a search. The lower bound is None until there is one."""

    seconds: float
    generation: int
    evaluations: int
    best_cost: float
    demand_met: float
    lower_bound: float | None


@dataclass(frozen=True, eq=False)
class RunInfo:
    """Holds a run as listed.

    `kind` is plan, evaluate, replan, sweep or dispatch; figures are None until there is a plan.
    """

    id: int
    name: str
    note: str
    kind: str
    status: Status
    created: datetime
    scenario_name: str
    currency: str
    version: str
    settings: Mapping[str, Any] = field(repr=False)
    parent: int | None
    total_cost: float | None
    demand_met: float | None
    lower_bound: float | None
    evaluations: int
    seconds: float
    message: str
    revenue: float = field(default=0.0, kw_only=True)  # already taken off the total cost
    adopted: datetime | None = field(default=None, kw_only=True)  # when it was last made the plan in force
    in_force: bool = field(default=False, kw_only=True)
    forest: str = field(default="", kw_only=True)
    forest_id: int = field(default=0, kw_only=True)

    @property
    def gap(self) -> float | None:
        """The cost is at most this share above the best possible, before revenue is taken off either."""
        if self.total_cost is None or self.lower_bound is None:
            return None
        if self.total_cost - self.lower_bound < 0.005:
            return 0.0
        gross = self.lower_bound + self.revenue
        return (self.total_cost + self.revenue) / gross - 1 if gross > 0 else None


@dataclass(frozen=True, eq=False)
class Run(RunInfo):
    total_cost: float
    demand_met: float
    scenario: Scenario = field(repr=False)
    plan: Plan = field(repr=False)
    history: tuple[Progress, ...] = field(repr=False)
    _handover: Handover | None = field(default=None, repr=False, kw_only=True)


def number_of(run: int | RunInfo) -> int:
    return run.id if isinstance(run, RunInfo) else int(run)


def has_ended_with_a_plan(run: RunInfo) -> bool:
    return run.status not in ACTIVE and run.total_cost is not None
