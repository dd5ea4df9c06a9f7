"""What a plan spends over some days, by cost part: sums of its ledger."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date

import pandas as pd

from harvest.model.rules.moves import move_cost, walks
from harvest.model.rules.targets import Lots, miss_costs, wood_sums
from harvest.model.runs.settings import Spent
from harvest.model.scenario import day_of
from harvest.reports.report import Report

DISPATCHED_PARTS = "trucking", "blend"  # which a dispatch pays on its own days only


def so_far(report: Report, first: date) -> Spent:
    """Add up what a run, and the plans and dispatches that it came from, spent before the `first` day."""
    earlier, paid = Spent.of(report.run.settings), report.dispatch.paid_before if report.dispatch else {}
    spent = defaultdict(float, earlier.parts if earlier else {})
    for parts in (before(report, day_of(report.run.scenario, first)), *(paid[day] for day in paid if day < first)):
        for part, cost in parts.items():
            spent[part] += cost
    return Spent(first, dict(spent))


def dispatched_before(report: Report, first: date) -> dict[date, Mapping[str, float]]:
    """Give, by day and part, what a run and the dispatches that it came from paid for trucks and blends."""
    if not report.dispatch:
        return {}
    own = report.ledger[report.ledger["part"].isin(DISPATCHED_PARTS)].groupby(["date", "part"])["cost"].sum()
    paid = {day.date(): sums.droplevel("date").to_dict() for day, sums in own.groupby("date")}
    return {day: parts for day, parts in {**report.dispatch.paid_before, **paid}.items() if day < first}


def before(report: Report, day: int) -> dict[str, float]:
    """Add up what is spent before a day. Past the horizon that is the plan's whole cost.

    Every first job pays a crew's `move_cost`, a job that goes on too unless the crew walks. So that fee is left to the
    plan that takes over on that day.
    """
    instance, plan, ledger = report.instance, report.run.plan, report.ledger
    if day >= instance.days:
        return dict(plan.costs)
    sums = ledger[report.day(ledger["date"]) < day].groupby("part")["cost"].sum()
    spent = {part: float(sums.get(part, 0.0)) for part in plan.costs}
    going_on = plan.jobs[(report.day(plan.jobs["start"]) < day) & (report.day(plan.jobs["end"]) >= day)]
    for job in going_on.itertuples():
        terms, crew, stand = instance.job_terms, instance.crew_index[job.crew], instance.stand_index[job.stand]
        spent["move"] -= float(move_cost(terms, crew, 0.0, walks(terms, crew, stand, stand)))
    if "target" in spent:
        spent["target"] += _means_missed(report, day)
    return spent


def _means_missed(report: Report, day: int) -> float:
    """Price the misses so far of the means whose period is under way, since a replan starts those afresh."""
    instance, sent = report.instance, report.run.plan.deliveries
    targets, sent = instance.targets, sent[report.day(sent["date"]) < day]
    product, stand, client = (
        pd.Index(names).get_indexer(sent[name])
        for name, names in (("product", instance.products), ("stand", instance.stands), ("client", instance.clients))
    )
    lots = Lots(product, stand, report.day(sent["cut"]), client, report.day(sent["date"]))
    costs = miss_costs(targets, wood_sums(targets, lots, sent["m3"].to_numpy()))
    return float(costs[targets.is_mean & (targets.last >= day)].sum())


def between(report: Report, first: int, stop: int) -> dict[str, float]:
    """Add up what is spent from the day `first` to the day before `stop`."""
    earlier = before(report, first) if first else {}
    return {part: cost - earlier.get(part, 0.0) for part, cost in before(report, stop).items()}
