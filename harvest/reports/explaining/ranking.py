"""The few causes behind most of a plan's shortage, low stock, waste and missed targets, in a planner's words."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from harvest.languages import mark, tr, trn
from harvest.reports import schedule
from harvest.reports.explaining import causes, losses, remedies
from harvest.reports.explaining.losses import LOW, SHORT, WASTE
from harvest.reports.explaining.remedies import Remedy
from harvest.reports.labels import day_text, listed, number
from harvest.reports.management import targets
from harvest.reports.report import Report

MOST_CAUSES, LEAST_SHARE = 5, 0.02
STRICTER = 5  # times a target's miss cost
LOOK_BACK_DAYS, BUSY_SHARE, SLOW_FACTOR = 14, 0.85, 0.95
Cure = Callable[[Report, pd.DataFrame], Remedy | None]

EMPTY_START = mark("The plan starts with too little {product} at the roadside")
NONE_STANDING = mark("The stands hold too little {product}")
CREWS_BUSY = mark("The crews cannot cut enough {product} in time")
SLOW_SEASON = mark("The season slows the crews, who cannot cut enough {product} in time")
TOO_FAR = mark("The {product} that is left stands too far from the crews' homes")
NOT_CUT = mark("Too little {product} is cut for those days, though some crews have time")
_TOO_LITTLE = (causes.NOTHING_FRESH, causes.USED_UP, causes.HIGHER_PENALTY, causes.CHEAPER_ELSEWHERE)
_TRUCKS = mark("Trucks or loaders hold {product} back")
_SURPLUS = mark("More {product} is cut than the clients take before it spoils")
_TITLES = {
    causes.TOO_YOUNG: mark("{product} is at the roadside, but too young to send"),
    causes.TOO_OLD: mark("{product} is at the roadside, but too old for the client"),
    causes.ROAD_CLOSED: mark("Closed roads shut {product} in"),
    causes.NO_ROAD: mark("No road leads from where {product} lies to who wants it"),
    causes.HAUL_TOO_DEAR: mark("{product} lies too far away to be worth hauling"),
    causes.FOR_A_TARGET: mark("A target holds {product} back"),
    causes.DOWNGRADED: mark("{product} is worth more as a lower product"),
    causes.GATE_LIMIT: mark("A gate or yard cannot take in more {product}"),
    causes.ALREADY_SPOILT: mark("Some {product} in stock had spoilt before the plan starts"),
    **dict.fromkeys((causes.THE_FLEET, causes.NOT_LOADED, causes.NO_ROOM_OR_TRUCK), _TRUCKS),
    **dict.fromkeys((causes.NO_DEMAND, causes.DEMAND_MET), _SURPLUS),
}
_CURES: dict[str, Cure] = {
    CREWS_BUSY: remedies.cut_more,
    SLOW_SEASON: remedies.cut_more,
    TOO_FAR: remedies.go_further,
    _TRUCKS: remedies.add_truck,
    _TITLES[causes.TOO_YOUNG]: remedies.send_sooner,
    _TITLES[causes.TOO_OLD]: remedies.take_older,
    _TITLES[causes.ROAD_CLOSED]: remedies.open_roads,
    _TITLES[causes.GATE_LIMIT]: remedies.widen_gate,
    _TITLES[causes.ALREADY_SPOILT]: lambda *_: None,
}


class MainCause(NamedTuple):
    title: str
    effect: str
    example: str  # its worst day
    cost: float
    remedy: Remedy | None


def main_causes(report: Report) -> list[MainCause]:
    """List the main causes of loss, the dearest first.

    Each target that is missed is one.
    """
    found = [*_of_wood(report), *(_of_a_target(report, name) for name in targets.missed(report)["target"].unique())]
    return sorted(found, key=lambda cause: -abs(cause.cost))[:MOST_CAUSES]


def _of_a_target(report: Report, name: str) -> MainCause:
    periods = report.derived(targets.by_period).query("target == @name")
    missed, worst = periods[periods["missed_by"] > 0], periods.loc[periods["cost"].idxmax()]
    effect = trn(
        "It is missed in {missed} of its {count} period.",
        "It is missed in {missed} of its {count} periods.",
        missed=len(missed),
        count=len(periods),
    )
    limit = worst["at_least"] if worst["achieved"] < worst["at_least"] else worst["at_most"]
    example = tr(
        "{first} to {last}: {measure} is {value}, against a limit of {limit}.",
        first=day_text(worst["from"]),
        last=day_text(worst["to"]),
        measure=worst["measure"],
        value=number(worst["achieved"], 1),
        limit=number(limit, 1),
    )
    rates = [row["miss_cost"] for row in report.run.scenario.tables["targets"] if row["target"] == name]
    change = {"table": "targets", "where": {"target": name}, "scale": {"miss_cost": STRICTER}}
    remedy = Remedy(
        tr('Try harder to meet "{target}": a miss cost of {cost:g}', target=name, cost=STRICTER * rates[0]), [change]
    )
    return MainCause(
        tr('The target "{target}" is missed', target=name), effect, example, float(periods["cost"].sum()), remedy
    )


def _of_wood(report: Report) -> list[MainCause]:
    """List the causes of shortage, low stock and waste. One that is a small part of both cost and m³ is left out."""
    rows = report.derived(losses.daily)
    if not len(rows):
        return []
    rows = rows.assign(title=rows["cause"].map(_TITLES).astype(object))
    for product, own in rows[rows["cause"].isin(_TOO_LITTLE)].groupby("product"):
        rows.loc[own.index, "title"] = _why_too_little(report, str(product), own)
    groups = [own for _, own in rows.groupby(["title", "product"])]
    groups.sort(key=lambda own: (-own["cost"].abs().sum(), -own["m3"].sum()))
    least = LEAST_SHARE * rows[["cost", "m3"]].abs().sum()
    notable = [own for own in groups if (own[["cost", "m3"]].abs().sum() > least).any()] or groups
    return [_described(report, own) for own in notable[:MOST_CAUSES]]


def table(report: Report) -> pd.DataFrame:
    """Give the main causes as a table, with a last row for the rest, so that it adds up to the plan's shortage, low
    stock, waste and missed targets.
    """
    found = report.derived(main_causes)
    rows = [(k, c.title, c.cost, c.effect, c.remedy.text if c.remedy else "") for k, c in enumerate(found, start=1)]
    if abs(rest := cost_of_the_rest(report)) >= 0.5:
        rows.append((len(rows) + 1, tr("Smaller causes together"), rest, "", ""))
    return pd.DataFrame(rows, columns=["rank", "reason", "cost", "effect", "remedy"]).astype({"cost": float})


def cost_of_the_rest(report: Report) -> float:
    return float(
        report.derived(losses.daily)["cost"].sum()
        + report.run.plan.targets["cost"].sum()
        - sum(c.cost for c in report.derived(main_causes))
    )


def _why_too_little(report: Report, product: str, rows: pd.DataFrame) -> list[str]:
    instance, column = report.instance, report.instance.product_index[product]
    standing, drying = report.cutting.standing_m3 * instance.share[:, column], instance.buyers.min_age[column]
    in_reach = instance.duration.any(axis=0) | ~instance.rate.any(axis=0)
    slots, shares = report.cutting.in_order(), schedule.busy_shares(instance, report.cutting)
    factors = instance.season[instance.calendar[slots.crew, slots.stand], slots.day]
    could_work = ~np.isin(schedule.day_by_day(instance, report.cutting), (schedule.CLOSED, schedule.DAY_OFF))
    busy, waiting = (np.cumsum([0, *own.sum(axis=0)]) for own in (shares, could_work - shares))

    def title(day: int) -> str:
        stop = day - drying + 1
        first = max(stop - LOOK_BACK_DAYS, 0)
        if stop <= 0 or not instance.crews:
            return EMPTY_START
        if standing.sum() < 0.1 * rows["m3"].sum():
            return NONE_STANDING
        if standing[in_reach].sum() < 0.1 * rows["m3"].sum():
            return TOO_FAR
        worked, waited = busy[stop] - busy[first], waiting[stop] - waiting[first]
        if worked < BUSY_SHARE * (worked + waited):
            return NOT_CUT
        then = (first <= slots.day) & (slots.day < stop)
        return SLOW_SEASON if then.any() and factors[then].mean() < SLOW_FACTOR else CREWS_BUSY

    return [title(day) for day in report.day(rows["from"]).tolist()]


def _described(report: Report, rows: pd.DataFrame) -> MainCause:
    worst, title, cost = rows.loc[rows["m3"].idxmax()], rows["title"].iloc[0], float(rows["cost"].sum())
    lacking = rows[rows["loss"] != WASTE]
    remedy = _unless_dearer(_CURES[title](report, rows), cost) if title in _CURES else None
    if remedy is None and len(lacking):
        remedy = _unless_dearer(remedies.buy(report, lacking), cost)
    elif remedy is None and worst["cause"] not in (causes.ALREADY_SPOILT, causes.NO_ROAD, causes.HAUL_TOO_DEAR):
        remedy = remedies.keep_longer(report, rows)
    effects = (_effect(loss, own) for loss in (SHORT, LOW, WASTE) if len(own := rows[rows["loss"] == loss]))
    example = f"{worst['place']}, {day_text(worst['from'])}: {worst['explanation']}"
    return MainCause(tr(title, product=worst["product"]), " ".join(effects), example, cost, remedy)


def _unless_dearer(remedy: Remedy | None, cost: float) -> Remedy | None:
    return remedy if remedy and remedy.least_cost <= abs(cost) else None


def _effect(loss: str, rows: pd.DataFrame) -> str:
    places = listed(list(rows.groupby("place")["m3"].sum().sort_values(ascending=False).index))
    first, last, m3 = day_text(rows["from"].min()), day_text(rows["to"].max()), number(rows["m3"].sum())
    if loss == SHORT:
        return (
            (tr("{m3} m³ is not delivered to {places}, on {first}.", m3=m3, places=places, first=first))
            if first == last
            else tr(
                "{m3} m³ is not delivered to {places}, between {first} and {last}.",
                m3=m3,
                places=places,
                first=first,
                last=last,
            )
        )
    if loss == LOW:
        return (
            (
                tr(
                    "Yard stock at {places} is up to {m3} m³ under its cover, on {first}.",
                    places=places,
                    m3=number(rows["m3"].max()),
                    first=first,
                )
            )
            if first == last
            else tr(
                "Yard stock at {places} is up to {m3} m³ under its cover, between {first} and {last}.",
                places=places,
                m3=number(rows["m3"].max()),
                first=first,
                last=last,
            )
        )
    return (
        (tr("{m3} m³ spoils at {places}, on {first}.", m3=m3, places=places, first=first))
        if first == last
        else tr("{m3} m³ spoils at {places}, between {first} and {last}.", m3=m3, places=places, first=first, last=last)
    )
