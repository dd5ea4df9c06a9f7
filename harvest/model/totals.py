"""Control totals: the figures that a planner knows by heart, to hold against what was read."""

import numpy as np

from harvest.languages import formatted, tr, trn
from harvest.model.fleet import Fleet, dispatch_only
from harvest.model.instance import Instance
from harvest.model.rules.mills import ordered_m3
from harvest.model.validation.advice import daily_capacity


def control_totals(instance: Instance) -> dict[str, str]:
    scenario, tables = instance.scenario, instance.scenario.tables
    area = sum(row["area_ha"] or 0 for row in tables["stands"])
    capacity = daily_capacity(instance)
    demand = sum(market.demand.sum(axis=0) for market in instance.markets) + np.zeros(instance.days)
    totals = {
        tr("Standing"): (
            trn(
                "{total:,.0f} m³ in {count:,} stand, {area:,.1f} ha",
                "{total:,.0f} m³ in {count:,} stands, {area:,.1f} ha",
                total=instance.total.sum(),
                count=int(np.count_nonzero(instance.total)),
                area=area,
            )
            if area
            else trn(
                "{total:,.0f} m³ in {count:,} stand",
                "{total:,.0f} m³ in {count:,} stands",
                total=instance.total.sum(),
                count=int(np.count_nonzero(instance.total)),
            )
        ),
        tr("At the roadside"): _m3(sum(market.stock.m3.sum() for market in instance.markets)),
        tr("Demanded"): tr(
            "{demand:,.0f} m³ on {count:,} of the {days:,} days",
            demand=demand.sum(),
            count=np.count_nonzero(demand),
            days=instance.days,
        ),
        tr("Crews' output"): tr(
            "at most {daily:,.0f} m³ a day, {total:,.0f} m³ in all", daily=capacity.max(), total=capacity.sum()
        ),
        tr("Days planned"): tr("{start} to {end}", start=scenario.start, end=scenario.end),
    }
    if tables["demand"]:
        first, last = min(row["from"] for row in tables["demand"]), max(r["to"] or r["from"] for r in tables["demand"])
        totals[tr("Dates in demand")] = tr("{first} to {last}", first=first, last=last)
    if yards := tables.get("yards"):
        opening, room = (sum(row[name] for row in yards) for name in ("opening_m3", "max_m3"))
        totals[tr("In yards")] = tr(
            "{opening:,.0f} m³, with room for {room:,.0f} m³ in all", opening=opening, room=room
        )
    if orders := tables.get("orders"):
        inside, whole = sum(ordered_m3(scenario, row) for row in orders), sum(row["m3"] for row in orders)
        totals[tr("Ordered")] = tr(
            "{whole:,.0f} m³, of which {inside:,.0f} m³ falls in the days planned", whole=whole, inside=inside
        )
    if offers := tables.get("purchases"):
        totals[tr("On offer")] = _m3(sum(row["m3_per_day"] * len(instance.demand_days(row)) for row in offers))
    if carriers := tables.get("carriers"):
        trucks, hours = sum(row["trucks"] for row in carriers), Fleet(instance).hours.sum()
        totals[tr("Trucks")] = trn(
            "{trucks:,} of {count:,} carrier, with {hours:,.0f} hours in all",
            "{trucks:,} of {count:,} carriers, with {hours:,.0f} hours in all",
            count=len(carriers),
            trucks=trucks,
            hours=hours,
        )
    if unused := dispatch_only(scenario):
        totals[tr("Only for a dispatch")] = unused
    km = np.where(np.isfinite(instance.haul_km), instance.haul_km, -1)
    if km.size and km.max() >= 0:
        stand, client = np.unravel_index(km.argmax(), km.shape)
        totals[tr("Longest haul")] = tr(
            "{km:,.1f} km, from {stand} to {client}",
            km=km.max(),
            stand=instance.stands[stand],
            client=instance.clients[client],
        )
    return totals


def _m3(volume: float) -> str:
    return f"{formatted(volume, ',.0f')} m³"
