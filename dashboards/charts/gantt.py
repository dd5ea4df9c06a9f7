"""The schedule as a wall chart: what the component in `components/chart.js` is given."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from dashboards import components
from dashboards.charts import plots
from harvest.languages import tr, trn
from harvest.model.geography import Array
from harvest.model.instance import Instance
from harvest.model.rules.blocks import NO_BLOCK
from harvest.model.scenario import Job, date_of
from harvest.model.schedules.conversion import as_given, moved_stands
from harvest.model.schedules.cutting import Cutting, cutting_of
from harvest.model.schedules.visits import visits_in
from harvest.reports import schedule
from harvest.reports.labels import day_text, long_day_text, month_text, number
from harvest.reports.report import Report


def months(report: Report) -> dict[str, tuple[int, int, str]]:
    """Give, by year and month: the first of the plan's days in it, their number, and its name."""
    found = {}
    for name, own in groupby(enumerate(report.dates), lambda pair: pair[1].isoformat()[:7]):
        days = list(own)
        found[name] = days[0][0], len(days), month_text(days[0][1])
    return found


def gantt(
    report: Report,
    jobs: Sequence[Job],
    locked: Mapping[str, bool],
    crews: Sequence[str],
    view: tuple[int, int] | None = None,
    editing: dict[str, Any] | None = None,
    on_edit: Callable[[], None] | None = None,
    as_visits: bool = False,
) -> None:
    """Draw the wall chart. `locked` says of each locked stand whether its start is too.

    `view` is the span of days that fills the width. What the planner does is in the state `chart`, as `message`.
    `as_visits` draws one bar for each visit to a block, until the planner opens the block.
    """
    instance, dates = report.instance, report.dates
    rows, colours = _rows(report, jobs, locked, as_visits), plots.colours(report.run.scenario, "crew")
    rows = [rows[instance.crew_index[name]] | {"name": name, "colour": colours[name]} for name in crews]
    uncut = _uncut(report, jobs) if editing else []
    mondays = [day for day in range(len(dates)) if dates[day].weekday() == 0]
    data = {
        "crews": rows,
        "uncut": uncut,
        "uncutBlocks": _uncut_blocks(uncut) if as_visits else [],
        "asVisits": as_visits,
        "patterns": list(
            dict.fromkeys(name for own in instance.patterns for name in own if instance.has_patterns and name)
        ),
        "partDays": instance.part_days,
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


def _rows(report: Report, jobs: Sequence[Job], locked: Mapping[str, bool], as_visits: bool) -> list[dict[str, Any]]:
    """Give each crew's bars and spans. A span is its first day and its number of days; with part days, in fractions."""
    instance, assignment = report.instance, as_given(report.instance, jobs)
    cutting, changed = cutting_of(instance.job_terms, assignment), moved_stands(report.run.plan.schedule, jobs)
    activity, bars = (
        schedule.day_by_day(instance, cutting),
        _Bars(instance, cutting, assignment.pattern, locked, changed),
    )
    rows: list[dict[str, Any]] = []
    for crew, own in enumerate(activity):
        inside = np.zeros(instance.days, np.bool_)
        for start, last in zip(
            *(days[cutting.jobs.crew == crew] for days in (cutting.jobs.start, cutting.jobs.last_day)), strict=True
        ):
            inside[start : last + 1] = True
        is_closed = own == schedule.CLOSED
        spans = {"off": own == schedule.DAY_OFF, "closed": is_closed, "held": is_closed & inside}
        rows.append({name: _spans(days) for name, days in spans.items()} | {"moving": [], "jobs": [], "visits": []})
    for crew, _, day, first, last in schedule.moves(instance, cutting):
        rows[crew]["moving"].append([day + float(first), float(last - first)])
    for job, crew in enumerate(cutting.jobs.crew):
        rows[crew]["jobs"].append(bars.of(job, job))
    first = 0
    for visit in visits_in(instance, assignment) if as_visits else ():
        if instance.block[visit[0]] != NO_BLOCK:
            rows[cutting.jobs.crew[first]]["visits"].append(bars.of(first, first + len(visit) - 1, is_visit=True))
        first += len(visit)
    return rows


class _Bars:
    """Describes the bar of a job, or of a visit."""

    def __init__(
        self, instance: Instance, cutting: Cutting, patterns: Array, locked: Mapping[str, bool], changed: set[str]
    ) -> None:
        self.instance, self.jobs, self.locked, self.changed = instance, cutting.jobs, locked, changed
        self.begins, self.ends = (own.round(6).tolist() for own in cutting.jobs.on_calendar(instance.job_terms))
        self.patterns = patterns
        self.blocks = schedule.block_names(instance, cutting.jobs.stand)

    def of(self, first: int, last: int, is_visit: bool = False) -> dict[str, Any]:
        instance, jobs, block = self.instance, self.jobs, self.blocks[first]
        names = [instance.stands[stand] for stand in jobs.stand[first : last + 1]]
        title = f"{names[0]} ({block})" if block else names[0]
        if is_visit:
            title = trn("{block}, {count} stand", "{block}, {count} stands", block=block, count=len(names))
        tip = tr(
            "{name}: {crew}, {first} to {last}, {m3} m³",
            name=title,
            crew=instance.crews[jobs.crew[first]],
            first=day_text(date_of(instance.scenario, jobs.start[first])),
            last=day_text(date_of(instance.scenario, jobs.last_day[last])),
            m3=number(jobs.m3[first : last + 1].sum()),
        )
        is_locked, is_dated = all(name in self.locked for name in names), all(map(self.locked.get, names))
        lock = tr("Locked") if is_dated else tr("Locked to its crew") if is_locked else ""
        own = [(instance.patterns[stand], self.patterns[stand]) for stand in jobs.stand[first : last + 1]]
        used = list(filter(None, dict.fromkeys(choices[k] for choices, k in own)))
        pattern = tr("Pattern: {names}", names=", ".join(used)) if used else ""
        return {
            "pattern": used[0] if len(used) == 1 else "",
            "patterns": list(dict.fromkeys(name for choices, _ in own if len(choices) > 1 for name in choices)),
            "stand": names[0],
            "block": block,
            "first": self.begins[first],
            "count": self.ends[last] - self.begins[first],
            "locked": is_locked,
            "crewLocked": is_locked and not is_dated,
            "changed": not self.changed.isdisjoint(names),
            "tip": ". ".join(filter(None, (tip, pattern, lock))),
        } | ({"then": names[1:]} if is_visit else {})


def _spans(days: Array) -> list[list[int]]:
    edges = np.flatnonzero(np.diff(days, prepend=False, append=False)).reshape(-1, 2)
    return [[first, stop - first] for first, stop in edges.tolist()]


def _uncut(report: Report, jobs: Sequence[Job]) -> list[dict[str, Any]]:
    """List the stands that are not cut, for the chart's tray.

    Those that the planner took out come first. Each has about as many days as a crew would need.
    """
    instance, cut = report.instance, {job.stand for job in jobs}
    was_cut, able = {job.stand for job in report.run.plan.schedule}, (instance.duration > 0).sum(axis=0)
    days = instance.job_days.sum(axis=0) / np.maximum(able, 1) / max(instance.works.mean() if able.any() else 1, 0.1)
    blocks = schedule.block_names(instance, slice(None))
    free = [(k, name) for k, name in enumerate(instance.stands) if name not in cut and instance.total[k]]
    return [
        {
            "stand": name,
            "block": blocks[k],
            "m3": instance.total[k],
            "count": days[k] if instance.part_days else max(round(days[k]), 1),
            "tip": tr("{name}: {total} m³ standing", name=name, total=number(instance.total[k])),
        }
        for k, name in sorted(free, key=lambda pair: pair[1] not in was_cut)
    ]


def _uncut_blocks(uncut: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Gather the tray's stands by block, each as the visit that would cut them all."""
    members: dict[str, list[dict[str, Any]]] = {}
    for stand in (stand for stand in uncut if stand["block"]):
        members.setdefault(stand["block"], []).append(stand)
    return [
        {
            "stand": own[0]["stand"],
            "then": [stand["stand"] for stand in own[1:]],
            "block": block,
            "count": sum(stand["count"] for stand in own),
            "tip": tr("{name}: {total} m³ standing", name=block, total=number(sum(stand["m3"] for stand in own))),
        }
        for block, own in members.items()
    ]


def _words(uncut: int) -> dict[str, str]:
    return {
        "help": tr("Drag a job. Or select it, press Enter, move it with the arrow keys, and press Enter again."),
        "lock": tr("Lock"),
        "unlock": tr("Unlock"),
        "lockHelp": tr("Lock or unlock the selected job (L)"),
        "remove": tr("Leave uncut"),
        "removeHelp": tr("Take the selected job out (Delete)"),
        "open": tr("Open into stands"),
        "close": tr("Close into visits"),
        "openHelp": tr("Show the selected block as stands or as visits (O, or a double click)"),
        "pattern": tr("Pattern"),
        "patternHelp": tr("Cut the selected job by another pattern (P)"),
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
        "crew-locked": tr("Locked to its crew"),
        "changed": tr("Changed by you"),
    }
