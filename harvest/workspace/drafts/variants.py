"""The variants of a sweep, from a form or a command line. An axis is one named change for each value to try."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from typing import Any

from harvest.errors import Finding, HarvestError, InputError
from harvest.files.variants import Change
from harvest.files.words.vocabulary import table_named
from harvest.languages import formatted, tr
from harvest.model.news import kind_in_words, require_in_order
from harvest.model.runs.options import Options
from harvest.model.runs.run import Run
from harvest.model.scenario import Scenario
from harvest.reports.labels import day_text
from harvest.whatif.grids import Axis, comma_warning, grid, read_axis
from harvest.workspace.drafts.keeping import keep, recall
from harvest.workspace.workspace import Workspace

__all__ = [
    "Axis",
    "ChangeList",
    "closed",
    "warnings_about",
    "from_specs",
    "scaled",
    "scaled_demand",
    "set_to",
    "slower_season",
    "without_crews",
]


def from_specs(base: Scenario, set_: Sequence[str], scale: Sequence[str]) -> dict[str, Scenario]:
    return grid(base, [read_axis(spec, action) for spec, action in _actions(set_, scale)])


def warnings_about(base: Scenario, set_: Sequence[str], scale: Sequence[str]) -> list[str]:
    tables = {table_named(change.table) for spec in scale for change in read_axis(spec, "scale")[0][1]}
    on_orders = tr("Orders are not part of demand. To change them too, add --scale orders.m3=...")
    warnings = [warning for spec, action in _actions(set_, scale) if (warning := comma_warning(spec, action))]
    return warnings + [on_orders] * bool(base.tables["orders"] and "demand" in tables and "orders" not in tables)


def _actions(set_: Sequence[str], scale: Sequence[str]) -> list[tuple[str, str]]:
    return [(spec, action) for action, specs in (("set", set_), ("scale", scale)) for spec in specs]


def scaled(subject: str, table: str, where: dict[str, Any], columns: Sequence[str], per_cent: Sequence[float]) -> Axis:
    return [
        (f"{subject} {formatted(by, '+g')}%", [Change(table, where, scale=dict.fromkeys(columns, 1 + by / 100))])
        for by in per_cent
    ]


def scaled_demand(scenario: Scenario, subject: str, clients: Sequence[str], per_cent: Sequence[float]) -> Axis:
    """Give all that those clients, or all clients, want: by the day and by order."""
    wanted = {"demand": ("m3_per_day", "max_m3_per_day"), "orders": ("m3", "max_m3_per_day")}
    axes = []
    for table, columns in wanted.items():
        rows = [row for row in scenario.tables[table] if not clients or row["client"] in clients]
        where = {"client": sorted({row["client"] for row in rows})} if clients else {}
        given = [column for column in columns if any(row[column] is not None for row in rows)]
        axes += [scaled(subject, table, where, given, per_cent)] * bool(rows)
    if not axes:
        raise HarvestError(tr("Those clients have no demand and no orders."))
    return [(own[0][0], [change for _, changes in own for change in changes]) for own in zip(*axes, strict=True)]


def set_to(subject: str, table: str, where: dict[str, Any], column: str, values: Sequence[float]) -> Axis:
    return [
        (f"{subject} = {formatted(value, '.12g')}", [Change(table, where, set={column: value})]) for value in values
    ]


def without_crews(crews: Sequence[str]) -> Axis:
    return [(tr("Without {crew}", crew=crew), [Change("crews", remove={"crew": crew})]) for crew in crews]


def closed(kind: str, name: str, first: date, last: date) -> Axis:
    require_in_order(first, last)
    days = tr("{first} to {last}", first=day_text(first), last=day_text(last))
    row = {"kind": kind, "id": name, "from": first, "to": last}
    return [
        (
            tr("{kind} {name} closed {days}", kind=kind_in_words(kind), name=name, days=days),
            [Change("closures", add=row)],
        )
    ]


def slower_season(first: date, last: date, types: Sequence[str], per_cent: Sequence[float]) -> Axis:
    """Give a season in which crews cut so much less, on top of any that there is; in some types of stand, or in all."""
    require_in_order(first, last)
    if any(by >= 100 for by in per_cent):
        raise HarvestError(tr("Output can fall by less than 100%. To stop the cutting, close the stands."))
    days = tr("{first} to {last}", first=day_text(first), last=day_text(last))
    subject = tr("{subject} of {names}", subject=tr("Output"), names=", ".join(types)) if types else tr("Output")
    rows = [{"from": first, "to": last, "type": kind} for kind in types or [""]]
    return [
        (
            f"{subject} {formatted(-by, '+g')}%, {days}",
            [Change("seasons", add=row | {"factor": round(1 - by / 100, 9)}) for row in rows],
        )
        for by in per_cent
    ]


def _changes(kept: Any) -> list[Change]:
    """Read back the changes for one value. Format 0005 kept one change for each value."""
    return [Change(**change) for change in (kept if isinstance(kept, list) else [kept])]


class ChangeList:
    """Holds the changes that a planner has lined up for one run."""

    purpose = "changes to run"

    def __init__(self, workspace: Workspace, run: Run) -> None:
        self.workspace, self.run, self._name = workspace, run, f"{self.purpose} {run.id}"
        kept = recall(workspace, self._name, [])
        self.axes: list[Axis] = [[(name, _changes(changes)) for name, changes in axis] for axis in kept]

    def __contains__(self, axis: Axis) -> bool:
        return [name for name, _ in axis] in [[name for name, _ in added] for added in self.axes]

    def add(self, axis: Axis) -> None:
        self.remarks_on([axis])  # an error shows now and not at the start
        self.axes.append(axis)
        kept = [[(name, list(map(asdict, changes))) for name, changes in own] for own in self.axes]
        keep(self.workspace, self._name, kept)

    def remarks_on(self, axes: Sequence[Axis]) -> list[str]:
        """Say what else these changes do, such as releasing a lock. An error names no row, since a form has none."""
        try:
            variants = [variant for axis in axes for variant in grid(self.run.scenario, [axis]).values()]
        except InputError as error:
            findings = (Finding(own.message, column=own.column, value=own.value) for own in error.findings)
            raise InputError(dict.fromkeys(findings)) from None
        known = set(self.run.scenario._remarks)
        return list(dict.fromkeys(own.message for variant in variants for own in variant._remarks if own not in known))

    def clear(self) -> None:
        keep(self.workspace, self._name, None)

    def queue(self, combined: bool, options: Options) -> list[int]:
        queued = self.workspace.queue.sweep(self.run, self._variants(combined), options)
        self.clear()
        return queued

    def save_as_scenarios(self, combined: bool) -> list[int]:
        saved = [self.workspace.save_scenario(variant) for variant in self._variants(combined).values()]
        self.clear()
        return saved

    def _variants(self, combined: bool) -> dict[str, Scenario]:
        return grid(self.run.scenario, self.axes if combined else [[value for axis in self.axes for value in axis]])
