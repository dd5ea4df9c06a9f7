"""The few causes behind most of a plan's shortage, low stock and waste, in a planner's words."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from harvest.languages import mark, tr
from harvest.reports import causes, losses, remedies, schedule
from harvest.reports.labels import day_text, number
from harvest.reports.losses import LOW, SHORT, WASTE
from harvest.reports.remedies import Remedy
from harvest.reports.report import Report

MOST_CAUSES, LEAST_SHARE = 5, 0.02
LOOK_BACK_DAYS, BUSY_SHARE = 14, 0.85
Cure = Callable[[Report, pd.DataFrame], Remedy | None]

EMPTY_START = mark("The plan starts with too little {product} at the roadside")
NONE_STANDING = mark("The stands hold too little {product}")
CREWS_BUSY = mark("The crews cannot cut enough {product} in time")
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
    causes.GATE_LIMIT: mark("A gate or yard cannot take in more {product}"),
    causes.ALREADY_SPOILT: mark("Some {product} in stock had spoilt before the plan starts"),
    **dict.fromkeys((causes.THE_FLEET, causes.NOT_LOADED, causes.NO_ROOM_OR_TRUCK), _TRUCKS),
    **dict.fromkeys((causes.NO_DEMAND, causes.DEMAND_MET), _SURPLUS),
}
_CURES: dict[str, Cure] = {
    CREWS_BUSY: remedies.add_crew,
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
    """The dearest first. One that is a small part of both the cost and the m³ is left out."""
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
    """With a last row for the rest, so that it adds up to the plan's shortage, low stock and waste."""
    found = report.derived(main_causes)
    rows = [(k, c.title, c.cost, c.effect, c.remedy.text if c.remedy else "") for k, c in enumerate(found, start=1)]
    if abs(rest := cost_of_the_rest(report)) >= 0.5:
        rows.append((len(rows) + 1, tr("Smaller causes together"), rest, "", ""))
    return pd.DataFrame(rows, columns=["rank", "reason", "cost", "effect", "remedy"]).astype({"cost": float})


def cost_of_the_rest(report: Report) -> float:
    return float(report.derived(losses.daily)["cost"].sum() - sum(c.cost for c in report.derived(main_causes)))


def _why_too_little(report: Report, product: str, rows: pd.DataFrame) -> list[str]:
    instance, column = report.instance, report.instance.product_index[product]
    cut = report.run.plan.jobs.set_index("stand")["m3"].reindex(instance.stands, fill_value=0.0).to_numpy()
    standing, drying = ((instance.total - cut) * instance.share[:, column]).sum(), instance.markets[column].min_age
    activity = schedule.day_by_day(report)[0]
    busy = np.cumsum([0, *np.isin(activity, (schedule.CUTTING, schedule.MOVING)).sum(axis=0)])
    waiting = np.cumsum([0, *(activity == schedule.WAITING).sum(axis=0)])

    def title(day: int) -> str:
        stop = day - drying + 1
        first = max(stop - LOOK_BACK_DAYS, 0)
        if stop <= 0 or not instance.crews:
            return EMPTY_START
        if standing < 0.1 * rows["m3"].sum():
            return NONE_STANDING
        worked, waited = busy[stop] - busy[first], waiting[stop] - waiting[first]
        return CREWS_BUSY if worked >= BUSY_SHARE * (worked + waited) else NOT_CUT

    return [title(day) for day in report.day(rows["from"]).tolist()]


def _described(report: Report, rows: pd.DataFrame) -> MainCause:
    worst, title, cost = rows.loc[rows["m3"].idxmax()], rows["title"].iloc[0], float(rows["cost"].sum())
    lacking = rows[rows["loss"] != WASTE]
    remedy = _CURES[title](report, rows) if title in _CURES else None
    if remedy is None and len(lacking):
        remedy = remedies.buy(report, lacking)
    elif remedy is None and worst["cause"] not in (causes.ALREADY_SPOILT, causes.NO_ROAD, causes.HAUL_TOO_DEAR):
        remedy = remedies.keep_longer(report, rows)
    effects = (_effect(loss, own) for loss in (SHORT, LOW, WASTE) if len(own := rows[rows["loss"] == loss]))
    example = f"{worst['place']}, {day_text(worst['from'])}: {worst['explanation']}"
    return MainCause(tr(title, product=worst["product"]), " ".join(effects), example, cost, remedy)


def _effect(loss: str, rows: pd.DataFrame) -> str:
    places = causes.listed(list(rows.groupby("place")["m3"].sum().sort_values(ascending=False).index))
    first, last, m3 = day_text(rows["from"].min()), day_text(rows["to"].max()), number(rows["m3"].sum())
    when = tr("on {first}", first=first) if first == last else tr("between {first} and {last}", first=first, last=last)
    if loss == SHORT:
        return tr("{m3} m³ is not delivered to {places}, {when}.", m3=m3, places=places, when=when)
    if loss == LOW:
        return tr(
            "Yard stock at {places} is up to {m3} m³ under its cover, {when}.",
            places=places,
            m3=number(rows["m3"].max()),
            when=when,
        )
    return tr("{m3} m³ spoils at {places}, {when}.", m3=m3, places=places, when=when)
