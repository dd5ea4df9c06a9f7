"""What a plan spends over some days, by cost part: sums of its ledger."""

import pandas as pd

from harvest.model.rules.moves import move_cost, walks
from harvest.model.rules.targets import Lots, miss_costs, wood_sums
from harvest.reports.report import Report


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
