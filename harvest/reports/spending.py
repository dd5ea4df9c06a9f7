"""What a plan spends up to some day, by cost part."""

import numpy as np
import pandas as pd

from harvest.model.scenario import date_of, day_of
from harvest.reports import fleet, mills
from harvest.reports.report import Report


def before(report: Report, day: int) -> dict[str, float]:
    """Past the horizon it is the plan's whole cost.

    Every first job pays a crew's `move_cost`, a job that goes on too unless the crew walks. So that fee is left to the
    plan that takes over on that day.
    """
    instance, plan = report.instance, report.run.plan
    if day >= instance.days:
        return dict(plan.costs)
    spent, idle_days = dict.fromkeys(plan.costs, 0.0), instance.works[:, :day].sum(axis=1)
    for job, move_cost in zip(plan.schedule, plan.jobs["move_cost"], strict=True):
        crew, stand = instance.crew_index[job.crew], instance.stand_index[job.stand]
        days = instance.cutting_days(crew, stand, day_of(instance.scenario, job.start))
        if done := np.count_nonzero(days < day):
            (fee_again,) = instance.move_fee(*np.array([[crew], [stand], [stand]]))
            spent["harvest"] += done * instance.day_cost[crew, stand]
            spent["move"] += move_cost - (done < len(days)) * fee_again
            idle_days[crew] -= done
    spent["idle"] = idle_days @ instance.idle_cost
    loads, needs = report.deliveries, _until(report, plan.needs, day)
    spent["haul"] = _until(report, loads, day)["haul_cost"].sum()
    spent["shortage"] = (needs["short_m3"] * needs["penalty"]).sum()
    for product, market in zip(instance.products, instance.markets, strict=True):
        piles, sent = report.piles[report.piles["product"] == product], loads[loads["product"] == product]
        for lots, until, m3 in ((sent, "date", sent["m3"]), (piles, "expiry", piles["waste_m3"] + piles["closing_m3"])):
            held = np.minimum(report.day(lots[until]), day) - np.maximum(report.day(lots["cut"]), 0)
            spent["holding"] += market.holding_cost * (m3 * np.maximum(held, 0)).sum()
        spent["waste"] += market.waste_cost * piles["waste_m3"][report.day(piles["expiry"]) < day].sum()
    for part, cost in ((_at_mills(report, day) if "revenue" in spent else {}) | _on_trucks(report, day)).items():
        spent[part] += cost
    return {part: float(cost) for part, cost in spent.items()}


def between(report: Report, first: int, stop: int) -> dict[str, float]:
    earlier = before(report, first) if first else {}
    return {part: cost - earlier.get(part, 0.0) for part, cost in before(report, stop).items()}


def _until(report: Report, table: pd.DataFrame, day: int) -> pd.DataFrame:
    return table[table["date"] < np.datetime64(date_of(report.run.scenario, day))]


def _at_mills(report: Report, day: int) -> dict[str, float]:
    """Shortages aside."""
    plan = report.run.plan
    daily, bought, sent, loads = (
        _until(report, table, day)
        for table in (mills.accounts(report), plan.purchases, plan.transfers, plan.deliveries)
    )
    prices = {row["order"]: row["price_per_m3"] for row in report.run.scenario.tables["orders"]}
    sold = (loads["m3"] * loads["order"].map(prices).astype(float)).sum()
    return {
        "haul": sent["cost"].sum(),
        "yard": daily["yard_cost"].sum(),
        "low_stock": daily["low_stock_cost"].sum(),
        "purchase": bought["cost"].sum(),
        "revenue": -daily["revenue"].sum() - sold,
    }


def _on_trucks(report: Report, day: int) -> dict[str, float]:
    if not report.window:
        return {}
    plan = report.run.plan
    loads, loaders, hours, blends, sent = (
        _until(report, table, day)
        for table in (plan.loads, plan.loaders, plan.truck_hours, fleet.blend_days(report), plan.deliveries)
    )
    hauls = sent["haul_cost"][sent["date"].isin(loads["date"])].sum()
    trucking = loads["cost"].sum() - hauls + sum(fleet.moves_and_idle_cost(report, loaders, hours))
    return {"trucking": trucking, "blend": blends["cost"].sum()}
