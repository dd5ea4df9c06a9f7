"""Errors and warnings about targets."""

import re
from collections.abc import Iterator

import numpy as np

from harvest.errors import Finding, did_you_mean
from harvest.languages import tr
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.rules.targets import CUT, DELIVERED, MEAN, ROADSIDE
from harvest.model.scenario import Row, Scenario, finding_at
from harvest.model.schema import TABLES
from harvest.model.targets import narrowings_of, quality_of, quantity_of

NARROWINGS = ("product", "client", "crew", "contractor", "block")
_AGES = {"age", "idade", "edad"}


def row_errors(scenario: Scenario) -> Iterator[tuple[str, int, str, str]]:
    """List each error's table, row index, column and message."""
    contractors = {row["contractor"] for row in scenario.tables["crews"] if row.get("contractor")}
    for index, row in enumerate(scenario.tables["targets"]):
        if row.get("min", 0) is None and row.get("max", 0) is None:
            yield "targets", index, "min", tr("is blank; expected a min, a max or both")
        if "measure" not in row:
            continue
        allowed = narrowings_of(row["measure"])
        for name in (name for name in NARROWINGS if row.get(name) and name not in allowed):
            message = tr(
                "expected a blank; {measure} can be narrowed only by {names}",
                measure=row["measure"],
                names=", ".join(allowed),
            )
            yield "targets", index, name, message
        if "contractor" in allowed and row.get("contractor") and row["contractor"] not in contractors:
            hint = did_you_mean(row["contractor"], contractors)
            yield "targets", index, "contractor", tr("expected a contractor that is named in crews{hint}", hint=hint)


def errors(instance: Instance) -> Iterator[Finding]:
    """Refuse a mean of something that is not known for all the wood that could count."""
    scenario, stands = instance.scenario, instance.scenario.tables["stands"]
    for index, row in enumerate(scenario.tables["targets"]):
        hauls, quality = _counted_hauls(instance, index), quality_of(row["measure"])
        if quantity_of(row["measure"]) == "km" and len(unknown := np.argwhere(hauls & np.isnan(instance.haul_km))):
            stand, client = instance.stands[unknown[0, 0]], instance.clients[unknown[0, 1]]
            message = tr(
                "needs the km of every haul, and that from {stand} to {client} has only a cost",
                stand=stand,
                client=client,
            )
            yield finding_at(scenario, "targets", index, "measure", message)
        if quality and (fault := not_a_quality(stands, quality)):
            yield finding_at(scenario, "targets", index, "measure", fault)
        elif quality:
            message = tr(
                'is blank; expected a number, since the target "{target}" is a mean of it', target=row["target"]
            )
            for k in (k for k in np.flatnonzero(hauls.any(axis=1)).tolist() if stands[k].get(quality) is None):
                yield finding_at(scenario, "stands", k, quality, message)


def not_a_quality(stands: tuple[Row, ...], quality: str) -> str | None:
    """Say that the stands have no such column of numbers, if they have not."""
    values = [stand[quality] for stand in stands if stand.get(quality) is not None]
    if values and all(isinstance(value, float | int) for value in values):
        return None
    notes = {name for stand in stands for name in stand} - set(TABLES["stands"].names)
    return tr("expected the heading of a column of numbers in stands{hint}", hint=did_you_mean(quality, notes))


def _counted_hauls(instance: Instance, target: int) -> Array:
    """Mark the stands and clients whose deliveries could count."""
    targets, hauls = instance.targets, np.zeros(instance.haul_km.shape, np.bool_)
    for product in np.flatnonzero(targets.products[target]).tolist():
        hauls[np.ix_(instance.holds(product), instance.markets[product].clients)] = True
    return hauls & targets.stands[target][:, None] & targets.clients[target] & np.isfinite(instance.haul_cost)


def warnings(instance: Instance) -> Iterator[Finding]:
    for index in range(len(instance.scenario.tables["targets"])):
        for column, message in doubts(instance, index):
            yield finding_at(instance.scenario, "targets", index, column, message)


def doubts(instance: Instance, index: int) -> Iterator[tuple[str, str]]:
    """List what is doubtful about one target, each with its column."""
    scenario, targets, row = instance.scenario, instance.targets, instance.scenario.tables["targets"][index]
    kind, hauls = targets.kind[index], _counted_hauls(instance, index)
    if not (targets.target == index).any():
        if (row["to"] or scenario.end) > scenario.end:
            yield "to", tr("is after the plan's last day, {end}, so this target does not count yet", end=scenario.end)
        else:
            yield (
                "from",
                tr("none of this target's days is between {start} and {end}", start=scenario.start, end=scenario.end),
            )
        return
    if not row["miss_cost"]:
        yield "miss_cost", tr("is 0, so the target is reported but does not steer the plan")
    has_wood = np.any([instance.holds(product) for product in np.flatnonzero(targets.products[index]).tolist()], axis=0)
    can_count = {
        CUT: instance.duration[np.ix_(targets.crews[index], targets.stands[index] & has_wood)],
        ROADSIDE: targets.stands[index] & has_wood,
    }.get(kind, hauls)
    if not can_count.any():
        yield "target", tr("no wood can count toward this target")
    elif kind == MEAN:
        yield from _band_out_of_reach(instance, index, hauls)
    headings = {name for stand in scenario.tables["stands"] for name in stand}
    if quantity_of(row["measure"]) == "age" and (
        same := [name for name in headings if set(re.findall("[a-z]+", name.lower())) & _AGES]
    ):
        yield "measure", tr('is the days since cutting, not the column "{column}" of stands', column=min(same))
    if kind in (DELIVERED, MEAN) and row["client"]:
        for own in [own for own in scenario.tables["transfers"] if row["client"] in (own["from"], own["to"])][:1]:
            message = tr(
                "wood sent on from {source} to {client} counts only where it first arrives, so it can get round this "
                "target",
                source=own["from"],
                client=own["to"],
            )
            yield "client", message
    elif kind in (DELIVERED, MEAN) and scenario.tables["transfers"] and quantity_of(row["measure"]) in ("km", "age"):
        yield "measure", tr("the km and days of transfers do not count, so a terminal can get round this target")


def _band_out_of_reach(instance: Instance, index: int, hauls: Array) -> Iterator[tuple[str, str]]:
    targets, row = instance.targets, instance.scenario.tables["targets"][index]
    values = targets.values[targets.measure[index]][hauls]
    if quantity_of(row["measure"]) == "age":
        own = targets.products[index]
        values = np.append(instance.buyers.min_age[own], instance.buyers.shelf_life[own])
    for side, is_out in (("min", lambda limit: limit > values.max()), ("max", lambda limit: limit < values.min())):
        if row[side] is not None and is_out(row[side]):
            yield (
                side,
                tr(
                    "cannot be met: all the wood lies between {least:,.6g} and {most:,.6g}",
                    least=values.min(),
                    most=values.max(),
                ),
            )
