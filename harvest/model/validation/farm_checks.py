"""Errors and warnings about part days, seasons, homes and blocks."""

from collections.abc import Iterator

import numpy as np

from harvest.errors import Finding, did_you_mean
from harvest.languages import tr, trn
from harvest.model.instance import Instance
from harvest.model.scenario import Row, Scenario, finding_at, stands_by_block

MOST_DAYS_LOST = 0.05  # to whole last days, before part days are advised
USUAL_FACTORS = 0.05, 5


def row_errors(scenario: Scenario) -> Iterator[tuple[str, int, str, str]]:
    """List each error's table, row index, column and message."""
    tables = scenario.tables
    for name in ("hauls", "routes"):
        for index, row in enumerate(tables[name]):
            if row.get("stand", "") is None and row.get("block", "") is None:
                yield name, index, "stand", tr("is blank; expected {column}", column=tr("a name"))
    standing = {row.get("stand") for row in tables["volumes"] if row.get("m3")}
    unplaced = [row["stand"] for row in tables["stands"] if row.get("stand") in standing and _has_no_place(row)]
    for index, row in enumerate(tables["homes"]):
        if _has_no_place(row):
            yield "homes", index, "x_km", tr("is blank; a home needs x_km and y_km, or lat and lon")
        elif unplaced and not index:
            message = tr("a home needs a place for every stand with wood, and {stand} has none", stand=unplaced[0])
            yield "homes", index, "crew", message


def _has_no_place(row: Row) -> bool:
    return all(row.get(name, 0) is None for name in ("x_km", "y_km", "lat", "lon"))


def days_lost(instance: Instance) -> float:
    """Give the share of cutting days that go unused because a job's last day counts whole."""
    able = instance.duration > 0
    if instance.part_days or not able.any():
        return 0.0
    weight = able / np.maximum(able.sum(axis=0), 1)
    used = instance.total / np.where(able, instance.rate, np.inf)
    return float(1 - (weight * used).sum() / (weight * instance.duration).sum())


def warnings(instance: Instance) -> Iterator[Finding]:
    scenario = instance.scenario
    if (lost := days_lost(instance)) > MOST_DAYS_LOST:
        yield Finding(
            tr(
                "{lost:.0f}% of the cutting days are lost, since a stand's last day counts as a whole day. If crews "
                "go on to the next stand on the same day, set part_days to yes.",
                lost=100 * lost,
            )
        )
    yield from _unused_shares(instance)
    yield from _odd_factors(scenario)
    yield from _odd_blocks(scenario)
    yield from _seasons_of_a_day(scenario)
    types, members = {row["type"] for row in scenario.tables["stands"] if row["type"]}, stands_by_block(scenario)
    for index, row in enumerate(scenario.tables["seasons"]):
        if row["type"] and row["type"] not in types:
            message = tr("no stand has this type{hint}", hint=did_you_mean(row["type"], types))
            yield finding_at(scenario, "seasons", index, "type", message)
    for index, row in enumerate(scenario.tables["blocks"]):
        if row["block"] not in members:
            message = tr("no stand is in this block{hint}", hint=did_you_mean(row["block"], members))
            yield finding_at(scenario, "blocks", index, "block", message)


def _unused_shares(instance: Instance) -> Iterator[Finding]:
    scenario = instance.scenario
    for index, row in enumerate(scenario.tables["crews"]):
        if row["move_days"] % 1 and not instance.part_days:
            message = trn(
                "is rounded up to {count} day, since part_days is not set",
                "is rounded up to {count} days, since part_days is not set",
                count=int(instance.move_days[index]),
            )
            yield finding_at(scenario, "crews", index, "move_days", message)
        if row["ready_share"] and not (instance.part_days and row["ready"]):
            yield finding_at(
                scenario, "crews", index, "ready_share", tr("is not used; it needs part_days, and a ready day")
            )


def _odd_factors(scenario: Scenario) -> Iterator[Finding]:
    least, most = USUAL_FACTORS
    for table, column in (("stands", "output_factor"), ("seasons", "factor")):
        for index in [k for k, row in enumerate(scenario.tables[table]) if not least <= row[column] <= most][:1]:
            message = tr(
                "multiplies the output by that much; a percentage is written as 85%, or as 85 under a heading with (%)"
            )
            yield finding_at(scenario, table, index, column, message)


def _odd_blocks(scenario: Scenario) -> Iterator[Finding]:
    stands, members, spellings = scenario.tables["stands"], stands_by_block(scenario), dict[str, str]()
    for block in members:
        if (other := spellings.setdefault("".join(block.casefold().split()), block)) != block:
            index = next(k for k, row in enumerate(stands) if row["block"] == block)
            yield finding_at(scenario, "stands", index, "block", tr('is not the same block as "{other}"', other=other))
    if members and stands[0]["block"] and len(stands) > len(members) == sum(map(len, members.values())):
        index = next(k for k, row in enumerate(stands) if not row["block"])
        message = tr("is blank, so this stand is in no block; a block's name goes on the row of each of its stands")
        yield finding_at(scenario, "stands", index, "block", message)


def _seasons_of_a_day(scenario: Scenario) -> Iterator[Finding]:
    seasons = scenario.tables["seasons"]
    if seasons and not any(row["to"] for row in seasons):
        yield finding_at(scenario, "seasons", 0, "to", tr("is blank in every row, so each season lasts one day"))
