"""Who cuts what, when and where."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from harvest.languages import mark, tr
from harvest.model.geography import Array, uses_degrees
from harvest.model.instance import Instance
from harvest.model.rules.jobs import MOMENT, UNCUT, commute_cost, uncut_cost
from harvest.model.rules.moves import NO_WALK, moving_times
from harvest.model.scenario import Scenario
from harvest.model.schedules.conversion import as_given
from harvest.model.schedules.cutting import Cutting
from harvest.model.schedules.visits import visits_in
from harvest.model.schema import TABLES
from harvest.reports.report import Report

CUTTING, MOVING, WAITING, CLOSED, DAY_OFF = range(5)
THEN = " → "  # between a day's stands


def jobs(report: Report) -> pd.DataFrame:
    """Give the plan's jobs, with a column for each rule of the crews that the scenario uses."""
    instance, table, cut = report.instance, report.run.plan.jobs.copy(), report.cutting.jobs
    if (patterns := table.pop("pattern")).any():
        table.insert(2, "pattern", patterns)
    if instance.blocks:
        table.insert(1, "block", block_names(instance, cut.stand))
    if instance.part_days:
        table.insert(list(table).index("days"), "crew_days", cut.days)
        table.insert(1, "sequence", for_programs(report)["sequence"])
        del table["days"]
    if "commute" in report.run.plan.costs:
        table["commute_cost"] = commute_cost(instance.job_terms, cut.crew, cut.stand, cut.days)
    if "block" in report.run.plan.costs:
        table["entry_cost"] = cut.entry_cost
    if (instance.walk_km != NO_WALK).any():
        table["walked"] = cut.walked
    return table.assign(locked=table["stand"].isin({row["stand"] for row in report.run.scenario.tables["locks"]}))


def for_programs(report: Report) -> pd.DataFrame:
    """Give the plan's jobs as schedule.csv has them."""
    table = report.run.plan.jobs
    return table.assign(sequence=table.groupby("crew").cumcount() + 1)


def block_names(instance: Instance, stands: Array | slice) -> Array:
    """Name the block of each of some stands; blank where one has none."""
    return np.array([*instance.blocks, ""], object)[instance.block[stands]]


def moves(instance: Instance, cutting: Cutting) -> Iterator[tuple[int, int, int, float, float]]:
    """List each day's part of each move: its crew, the stand that it goes to, the day, and its shares of that day."""
    terms, jobs = instance.job_terms, cutting.jobs
    for crew, previous, stand, begin in zip(jobs.crew, jobs.previous, jobs.stand, jobs.begin, strict=True):
        leaves, arrives = (0, 0) if previous == UNCUT else moving_times(terms, crew, previous, stand, begin)
        for k in range(int(leaves + MOMENT), math.ceil(arrives - MOMENT) if leaves < arrives else 0):
            yield crew, stand, int(terms.nth_day[crew, k]), max(leaves - k, 0), min(arrives - k, 1)


def day_by_day(instance: Instance, cutting: Cutting) -> Array:
    """Give each crew's activity on each day. A day with any cutting is one of cutting."""
    activity, jobs = np.where(instance.works, WAITING, DAY_OFF), cutting.jobs
    activity[~instance.open_days("crew", instance.crew_index)] = CLOSED
    for crew, _, day, *_ in moves(instance, cutting):
        activity[crew, day] = MOVING
    for crew, stand, start, end in zip(jobs.crew, jobs.stand, jobs.start, jobs.last_day, strict=True):
        activity[crew, start:end][instance.works[crew, start:end] & ~instance.stand_open[stand, start:end]] = CLOSED
    slots = cutting.in_order()
    activity[slots.crew, slots.day] = CUTTING
    return activity


def busy_shares(instance: Instance, cutting: Cutting) -> Array:
    """Give, by crew and day, the share of the day that it cuts or moves."""
    shares, slots = np.zeros(instance.works.shape), cutting.in_order()
    np.add.at(shares, (slots.crew, slots.day), slots.share)
    for crew, _, day, first, last in moves(instance, cutting):
        shares[crew, day] += last - first
    return shares


def daily_work(report: Report) -> pd.DataFrame:
    """List what each crew cuts on each day, in order, with the share of the day that each stand takes."""
    instance, slots = report.instance, report.cutting.in_order()
    crews, stands = np.array(instance.crews, object), np.array(instance.stands, object)
    return pd.DataFrame(
        {"crew": crews[slots.crew], "date": instance.dates_of(slots.day), "stand": stands[slots.stand]}
        | {"m3": slots.m3, "day_share": 100 * slots.share}
    )


def calendar(report: Report) -> pd.DataFrame:
    """Give a row for each day and a column for each crew."""
    instance, slots = report.instance, report.cutting.in_order()
    words = np.array(["", tr("(move)"), tr("(wait)"), tr("(closed)"), ""], object)
    cells = words[day_by_day(instance, report.cutting)]
    for crew, day, stand in zip(slots.crew, slots.day, slots.stand, strict=True):
        cells[crew, day] += THEN * bool(cells[crew, day]) + instance.stands[stand]
    return pd.DataFrame(cells.T, index=report.dates, columns=instance.crews)


def blocks(report: Report) -> pd.DataFrame:
    """Give a row for each block: its visits, its wood, and what it costs to enter and to leave."""
    instance, cutting, schedule = report.instance, report.cutting, as_given(report.instance, report.run.plan.schedule)
    count, jobs = len(instance.blocks), cutting.jobs

    def by_block(stands: Array | slice, amounts: Array | None = None) -> Array:
        return np.bincount(instance.block[stands] + 1, amounts, count + 1)[1:]

    every, firsts = slice(None), np.array([visit[0] for visit in visits_in(instance, schedule)], np.int64)
    table = pd.DataFrame(
        {"block": np.array(instance.blocks, object), "stands": by_block(every), "visits": by_block(firsts)}
    )
    jobs_of = report.run.plan.jobs.assign(block=block_names(instance, jobs.stand)).groupby("block")
    table = table.join(jobs_of.agg(start=("start", "min"), end=("end", "max")), on="block").assign(
        cut_m3=by_block(jobs.stand, jobs.m3).astype(float), standing_m3=by_block(every, cutting.standing_m3)
    )
    if "block" in report.run.plan.costs:
        table["entry_cost"] = by_block(jobs.stand, jobs.entry_cost).astype(float)
        table["remnant_cost"] = instance.remnant_cost * cutting.unfinished
    return table


def uncut_stands(report: Report) -> pd.DataFrame:
    """List stands with wood still standing at the end, those left part way too."""
    instance, cut = report.instance, report.run.plan.jobs.set_index("stand")
    table = pd.DataFrame(list(report.run.scenario.tables["stands"]))[
        ["stand", *["block"] * bool(instance.blocks), "type"]
    ]
    left = instance.total - cut["m3"].reindex(instance.stands, fill_value=0).to_numpy()
    state = np.where(table["stand"].isin(cut.index), mark("Partly cut"), mark("Not cut"))
    return table.assign(state=state, standing_m3=left, cost=uncut_cost(instance.job_terms, slice(None), left))[
        left > 5e-4
    ].reset_index(drop=True)


def places(scenario: Scenario, table: str) -> pd.DataFrame:
    """Give a table's places by id: x and y, which are km or else longitude and latitude.

    Rows with no place are left out.
    """
    x, y = ("lon", "lat") if uses_degrees(scenario) else ("x_km", "y_km")
    rows = [(row[TABLES[table].key[0]], row[x], row[y]) for row in scenario.tables[table] if row[x] is not None]
    return pd.DataFrame(rows, columns=["id", "x", "y"]).astype({"id": object, "x": float, "y": float}).set_index("id")


def routes(report: Report) -> pd.DataFrame:
    """List each crew's places in order, from where it starts."""
    scenario = report.run.scenario
    homes = places(scenario, "crews").reset_index(names="crew").assign(stand="", stop=0)
    stops = report.run.plan.jobs[["crew", "stand"]].assign(stop=report.run.plan.jobs.groupby("crew").cumcount() + 1)
    stops = stops.join(places(scenario, "stands"), on="stand", how="inner")
    return pd.concat((homes, stops)).sort_values(["crew", "stop"]).reset_index(drop=True)
