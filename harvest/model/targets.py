"""A scenario's targets as arrays."""

from typing import Any

import numpy as np

from harvest.model.geography import Array
from harvest.model.rules.targets import AGE, NO_PERIOD, Targets, kind_of, periods_of
from harvest.model.scenario import Row, Scenario, day_of

MEAN_OF = "mean "
NARROWINGS = {  # by measure; a mean is as `delivered`
    "cut": ("product", "crew", "contractor", "block"),
    "delivered": ("product", "client", "block"),
    "m3_km": ("product", "client", "block"),
    "roadside": ("product", "block"),
}


def narrowings_of(measure: str) -> tuple[str, ...]:
    return NARROWINGS.get(measure, NARROWINGS["delivered"])


def quantity_of(measure: str) -> str:
    """Name what a m³ counts as: km, age, a column of stands, or nothing if it counts as one."""
    return measure.removeprefix(MEAN_OF) if measure.startswith(MEAN_OF) else "km" * (measure == "m3_km")


def quality_of(measure: str) -> str:
    """Name the column of stands that a measure is the mean of, if it is one."""
    return "" if quantity_of(measure) in ("km", "age") else quantity_of(measure)


def quality_in(row: Row) -> str:
    """Name the column of stands that a row of targets or blends is about, if any."""
    return quality_of(row["measure"]) if "measure" in row else row.get("quality", "")


def qualities_of(scenario: Scenario) -> set[str]:
    """Name the columns of stands that blends or targets are about."""
    return {quality_in(row) for name in ("blends", "targets") for row in scenario.tables[name]} - {""}


def read_targets(scenario: Scenario, haul_km: Array) -> Targets:
    tables, rows = scenario.tables, scenario.tables["targets"]

    def fitting(table: str, *names: str) -> Array:
        fits = [[all(row[name] in (None, own[name]) for name in names) for own in tables[table]] for row in rows]
        return np.array(fits, np.bool_).reshape(len(rows), len(tables[table]))

    quantities = list(dict.fromkeys(quantity_of(row["measure"]) for row in rows))
    periods = [(k, *own) for k, row in enumerate(rows) for own in periods_of(row, scenario.start, scenario.end)]
    days = np.array([(k, day_of(scenario, first), day_of(scenario, last)) for k, first, last, _ in periods], np.int64)
    target, first, last = days.reshape(-1, 3).T.copy()
    period_of = np.full((len(rows), scenario.days), NO_PERIOD)
    for period in range(len(periods)):
        period_of[target[period], first[period] : last[period] + 1] = period
    limits = np.array([np.array([rows[k]["min"], rows[k]["max"]], float) * share for k, *_, share in periods])
    limits, values = limits.reshape(-1, 2), np.zeros((len(quantities), *haul_km.shape))
    for own, quantity in zip(values, quantities, strict=True):
        own[:] = _values(tables["stands"], quantity, haul_km)
    names = [quantity_of(row["measure"]) for row in rows]
    return Targets(
        kind=np.array([kind_of(row["measure"]) for row in rows], np.int64),
        stands=fitting("stands", "block"),
        crews=fitting("crews", "crew", "contractor"),
        products=fitting("products", "product"),
        clients=fitting("clients", "client"),
        measure=np.array([AGE if name == "age" else quantities.index(name) for name in names], np.int64),
        values=values,
        period_of=period_of,
        target=target,
        first=first,
        last=last,
        limits=limits,
        miss_cost=np.array([rows[k]["miss_cost"] for k in target], float)[:, None] * ~np.isnan(limits),
    )


def _values(stands: tuple[Row, ...], quantity: str, haul_km: Array) -> Any:
    """Give what a m³ counts as. The checks see to it that none which could count is unknown."""
    if quantity == "km":
        return np.nan_to_num(haul_km, posinf=0)
    if quantity in ("", "age"):
        return 1.0
    return np.array([[row[quantity] if isinstance(row.get(quantity), float | int) else 0.0] for row in stands])
