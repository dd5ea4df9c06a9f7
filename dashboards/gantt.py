"""The schedule as a wall chart: what the component in `components/chart.js` is given."""

from collections.abc import Callable, Collection, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from dashboards import charts, components
from harvest.languages import tr
from harvest.model.geography import Array
from harvest.model.instance import UNCUT
from harvest.model.scenario import Job, date_of
from harvest.reports import schedule
from harvest.reports.labels import day_text, long_day_text, month_text, number
from harvest.reports.report import Report


def months(report: Report) -> dict[str, tuple[int, int, str]]:
    """By year and month: the first of the plan's days in it, their number, and its name."""
    found = {}
    for name, own in groupby(enumerate(report.dates), lambda pair: pair[1].isoformat()[:7]):
        days = list(own)
        found[name] = days[0][0], len(days), month_text(days[0][1])
    return found


def gantt(
    report: Report,
    jobs: Sequence[Job],
    locked: Collection[str],
    crews: Sequence[str],
    view: tuple[int, int] | None = None,
    editing: dict[str, Any] | None = None,
    on_edit: Callable[[], None] | None = None,
) -> None:
    """`view` is the span of days that fills the width. What the planner does is in the state `chart`, as `message`."""
    instance, dates = report.instance, report.dates
    activity, stand_at = schedule.day_by_day(report, jobs)
    changed = {job.stand for job in set(jobs) - set(report.run.plan.schedule)}
    colours = charts.colours(report.run.scenario, "crew")
    rows = []
    for name in crews:
        crew = instance.crew_index[name]
        row = _row(report, crew, activity[crew], stand_at[crew], locked)
        for job in row["jobs"]:
            job["changed"] = job["stand"] in changed
        rows.append(row | {"name": name, "colour": colours[name]})
    uncut = _uncut(report, jobs) if editing else []
    mondays = [day for day in range(len(dates)) if dates[day].weekday() == 0]
    data = {
        "crews": rows,
        "uncut": uncut,
        "dates": [long_day_text(day) for day in dates],
        "numbers": dates.day.tolist(),
        "weeks": [(day, min(7, len(dates) - day), dates[day].day) for day in mondays],
        "months": list(months(report).values()),
        "view": view or (0, len(dates)),
        "editable": bool(editing),
        "outcome": {"tone": "", "lines": []},
        "words": _words(len(uncut)),
    }
    key = "chart" if editing else "fixed chart"
    components.mount("chart", key, data | (editing or {}), on_message_change=on_edit or (lambda: None))


def _row(report: Report, crew: int, activity: Array, stand_at: Array, locked: Collection[str]) -> dict[str, Any]:
    instance, is_closed, jobs = report.instance, activity == schedule.CLOSED, []
    cut = np.where(activity == schedule.CUTTING, stand_at, UNCUT)
    for stand in dict.fromkeys(cut[cut != UNCUT].tolist()):
        name, days = instance.stands[stand], np.flatnonzero(cut == stand).tolist()
        first, last = (day_text(date_of(instance.scenario, day)) for day in (days[0], days[-1]))
        m3 = min(instance.total[stand], len(days) * instance.rate[crew, stand])
        tip = tr(
            "{name}: {crew}, {first} to {last}, {m3} m³",
            name=name,
            crew=instance.crews[crew],
            first=first,
            last=last,
            m3=number(m3),
        )
        job = {"stand": name, "first": days[0], "count": days[-1] - days[0] + 1, "locked": name in locked}
        jobs.append(job | {"tip": tr("{tip}, locked", tip=tip) if name in locked else tip})
    return {
        "jobs": jobs,
        "off": _spans(activity == schedule.DAY_OFF),
        "moving": _spans(activity == schedule.MOVING),
        "closed": _spans(is_closed),
        "held": _spans(is_closed & _within(jobs, len(activity))),
    }


def _within(jobs: list[dict[str, Any]], days: int) -> Array:
    inside = np.zeros(days, np.bool_)
    for job in jobs:
        inside[job["first"] : job["first"] + job["count"]] = True
    return inside


def _spans(days: Array) -> list[list[int]]:
    edges = np.flatnonzero(np.diff(days, prepend=False, append=False)).reshape(-1, 2)
    return [[first, stop - first] for first, stop in edges.tolist()]


def _uncut(report: Report, jobs: Sequence[Job]) -> list[dict[str, Any]]:
    """Those that the planner took out come first. Each has about as many days as a crew would need."""
    instance, cut = report.instance, {job.stand for job in jobs}
    was_cut, able = {job.stand for job in report.run.plan.schedule}, (instance.duration > 0).sum(axis=0)
    days = instance.duration.sum(axis=0) / np.maximum(able, 1) / max(instance.works.mean() if able.any() else 1, 0.1)
    free = [(k, name) for k, name in enumerate(instance.stands) if name not in cut and instance.total[k]]
    return [
        {
            "stand": name,
            "count": max(round(days[k]), 1),
            "tip": tr("{name}: {total} m³ standing", name=name, total=number(instance.total[k])),
        }
        for k, name in sorted(free, key=lambda pair: pair[1] not in was_cut)
    ]


def _words(uncut: int) -> dict[str, str]:
    return {
        "help": tr("Drag a job. Or select it, press Enter, move it with the arrow keys, and press Enter again."),
        "lock": tr("Lock"),
        "unlock": tr("Unlock"),
        "lockHelp": tr("Lock or unlock the selected job (L)"),
        "remove": tr("Leave uncut"),
        "removeHelp": tr("Take the selected job out (Delete)"),
        "undo": tr("Undo"),
        "undoHelp": tr("Undo (Ctrl+Z)"),
        "redo": tr("Redo"),
        "redoHelp": tr("Redo (Ctrl+Y)"),
        "find": tr("Find a stand"),
        "uncut": tr("Not cut: {uncut:,}", uncut=uncut),
        "moving": tr("Moving"),
        "closed": tr("Crew or stand closed"),
        "off": tr("Day off"),
        "locked": tr("Locked"),
        "changed": tr("Changed by you"),
    }
