"""Who cuts what, when and where."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from harvest.languages import mark, tr
from harvest.model.geography import Array, uses_degrees
from harvest.model.instance import NO_WALK, UNCUT, Instance
from harvest.model.rules import as_given
from harvest.model.scenario import Job, Scenario, day_of
from harvest.reports.report import Report

CUTTING, MOVING, WAITING, CLOSED, DAY_OFF = range(5)


def jobs(report: Report) -> pd.DataFrame:
    table = report.run.plan.jobs
    if (report.instance.walk_km != NO_WALK).any():
        schedule = as_given(report.instance, report.run.plan.schedule)
        stands, previous = schedule.in_order()
        table = table.assign(walked=report.instance.walks(schedule.crew[stands], previous, stands))
    return table.assign(locked=table["stand"].isin({row["stand"] for row in report.run.scenario.tables["locks"]}))


def move_days_before(instance: Instance, crew: int, previous: int, stand: int, start: int) -> Array:
    """A crew is taken to wait where it is, and to move on the last working days before its next job."""
    return np.flatnonzero(instance.works[crew, :start])[::-1][: instance.days_to_move(crew, previous, stand)]


def day_by_day(report: Report, schedule: Sequence[Job] | None = None) -> tuple[Array, Array]:
    """By crew and day: the activity, and the stand it concerns or UNCUT. A legal `schedule` replaces the run's."""
    instance, scenario = report.instance, report.run.scenario
    activity, stand_at = np.where(instance.works, WAITING, DAY_OFF), np.full(instance.works.shape, UNCUT)
    for row in scenario.tables["closures"]:
        if row["kind"] == "crew":
            first, last = day_of(scenario, row["from"]), day_of(scenario, row["to"] or row["from"])
            activity[instance.crew_index[row["id"]], max(first, 0) : max(last + 1, 0)] = CLOSED
    previous_crew, previous = None, UNCUT
    for job in report.run.plan.schedule if schedule is None else sorted(schedule, key=lambda j: (j.crew, j.start)):
        crew, stand, start = instance.crew_index[job.crew], instance.stand_index[job.stand], day_of(scenario, job.start)
        if crew == previous_crew:
            moving = move_days_before(instance, crew, previous, stand, start)
            activity[crew, moving], stand_at[crew, moving] = MOVING, stand
        days = instance.cutting_days(crew, stand, start)
        held_up = start + np.flatnonzero(
            instance.works[crew, start : days[-1]] & ~instance.stand_open[stand, start : days[-1]]
        )
        activity[crew, held_up], stand_at[crew, held_up] = CLOSED, stand
        activity[crew, days], stand_at[crew, days] = CUTTING, stand
        previous_crew, previous = crew, stand
    return activity, stand_at


def calendar(report: Report) -> pd.DataFrame:
    """A row for each day and a column for each crew."""
    activity, stand_at = day_by_day(report)
    words = np.array(["", tr("(move)"), tr("(wait)"), tr("(closed)"), ""], object)[activity]
    cells = np.where(activity == CUTTING, np.array(report.instance.stands, object)[stand_at], words)
    return pd.DataFrame(cells.T, index=report.dates, columns=report.instance.crews)


def uncut_stands(report: Report) -> pd.DataFrame:
    """Stands with wood still standing at the end, those left part way too."""
    instance, cut = report.instance, report.run.plan.jobs.set_index("stand")
    table = pd.DataFrame(list(report.run.scenario.tables["stands"]))[["stand", "type"]]
    left = instance.total - cut["m3"].reindex(instance.stands, fill_value=0).to_numpy()
    state = np.where(table["stand"].isin(cut.index), mark("Partly cut"), mark("Not cut"))
    return table.assign(state=state, standing_m3=left, cost=left * instance.uncut_cost)[left > 5e-4].reset_index(
        drop=True
    )


def places(scenario: Scenario, table: str) -> pd.DataFrame:
    """By id: x and y, which are km or else longitude and latitude. Rows with no place are left out."""
    x, y = ("lon", "lat") if uses_degrees(scenario) else ("x_km", "y_km")
    rows = [(row[table[:-1]], row[x], row[y]) for row in scenario.tables[table] if row[x] is not None]
    return pd.DataFrame(rows, columns=["id", "x", "y"]).astype({"id": object, "x": float, "y": float}).set_index("id")


def routes(report: Report) -> pd.DataFrame:
    """Each crew's places in order, from where it starts."""
    scenario = report.run.scenario
    homes = places(scenario, "crews").reset_index(names="crew").assign(stand="", stop=0)
    stops = report.run.plan.jobs[["crew", "stand"]].assign(stop=report.run.plan.jobs.groupby("crew").cumcount() + 1)
    stops = stops.join(places(scenario, "stands"), on="stand", how="inner")
    return pd.concat((homes, stops)).sort_values(["crew", "stop"]).reset_index(drop=True)
