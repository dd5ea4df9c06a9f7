"""Control totals: the figures that a planner knows by heart, to hold against what was read."""

import numpy as np

from harvest.model.advice import daily_capacity
from harvest.model.fleet import Fleet
from harvest.model.instance import Instance
from harvest.model.mills import ordered_m3


def control_totals(instance: Instance) -> dict[str, str]:
    scenario, tables = instance.scenario, instance.scenario.tables
    area = sum(row["area_ha"] or 0 for row in tables["stands"])
    capacity = daily_capacity(instance)
    demand = sum(market.demand.sum(axis=0) for market in instance.markets) + np.zeros(instance.days)
    totals = {
        "Standing": f"{instance.total.sum():,.0f} m³ in {np.count_nonzero(instance.total):,} stands"
        + (f", {area:,.1f} ha" if area else ""),
        "At the roadside": f"{sum(market.stock.m3.sum() for market in instance.markets):,.0f} m³",
        "Demanded": f"{demand.sum():,.0f} m³ on {np.count_nonzero(demand):,} of the {instance.days:,} days",
        "Crews' output": f"at most {capacity.max():,.0f} m³ a day, {capacity.sum():,.0f} m³ in all",
        "Days planned": f"{scenario.start} to {scenario.end}",
    }
    if tables["demand"]:
        first, last = min(row["from"] for row in tables["demand"]), max(r["to"] or r["from"] for r in tables["demand"])
        totals["Dates in demand"] = f"{first} to {last}"
    if yards := tables.get("yards"):
        opening, room = (sum(row[name] for row in yards) for name in ("opening_m3", "max_m3"))
        totals["In yards"] = f"{opening:,.0f} m³, with room for {room:,.0f} m³ in all"
    if orders := tables.get("orders"):
        inside, whole = sum(ordered_m3(scenario, row) for row in orders), sum(row["m3"] for row in orders)
        totals["Ordered"] = f"{whole:,.0f} m³, of which {inside:,.0f} m³ falls in the days planned"
    if offers := tables.get("purchases"):
        totals["On offer"] = f"{sum(row['m3_per_day'] * len(instance.demand_days(row)) for row in offers):,.0f} m³"
    if carriers := tables.get("carriers"):
        trucks, hours = sum(row["trucks"] for row in carriers), Fleet(instance).hours.sum()
        totals["Trucks"] = f"{trucks:,} of {len(carriers):,} carrier(s), with {hours:,.0f} hours in all"
    km = np.where(np.isfinite(instance.haul_km), instance.haul_km, -1)
    if km.size and km.max() >= 0:
        stand, client = np.unravel_index(km.argmax(), km.shape)
        totals["Longest haul"] = f"{km.max():,.1f} km, from {instance.stands[stand]} to {instance.clients[client]}"
    return totals
