"""The variants of a sweep, from a form or a command line. An axis is one named change for each value to try."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from typing import Any

from harvest.files.variants import Change
from harvest.languages import formatted, tr
from harvest.model.options import Options
from harvest.model.run import Run
from harvest.model.scenario import Scenario
from harvest.reports.labels import day_text
from harvest.service.keeping import keep, recall
from harvest.service.workspace import Workspace
from harvest.whatif.grids import Axis, comma_doubt, grid, read_axis

__all__ = ["Axis", "ChangeList", "closed", "doubts_about", "from_specs", "scaled", "set_to", "without_crews"]


def from_specs(base: Scenario, set_: Sequence[str], scale: Sequence[str]) -> dict[str, Scenario]:
    return grid(base, [read_axis(spec, action) for spec, action in _actions(set_, scale)])


def doubts_about(set_: Sequence[str], scale: Sequence[str]) -> list[str]:
    return [doubt for spec, action in _actions(set_, scale) if (doubt := comma_doubt(spec, action))]


def _actions(set_: Sequence[str], scale: Sequence[str]) -> list[tuple[str, str]]:
    return [(spec, action) for action, specs in (("set", set_), ("scale", scale)) for spec in specs]


def scaled(subject: str, table: str, where: dict[str, Any], columns: Sequence[str], per_cent: Sequence[float]) -> Axis:
    return [
        (f"{subject} {formatted(by, '+g')}%", Change(table, where, scale=dict.fromkeys(columns, 1 + by / 100)))
        for by in per_cent
    ]


def set_to(subject: str, table: str, where: dict[str, Any], column: str, values: Sequence[float]) -> Axis:
    return [(f"{subject} = {formatted(value, '.12g')}", Change(table, where, set={column: value})) for value in values]


def without_crews(crews: Sequence[str]) -> Axis:
    return [(tr("Without {crew}", crew=crew), Change("crews", remove={"crew": crew})) for crew in crews]


def closed(kind: str, name: str, first: date, last: date) -> Axis:
    days = tr("{first} to {last}", first=day_text(first), last=day_text(last))
    row = {"kind": kind, "id": name, "from": first, "to": last}
    return [
        (
            tr("{kind} {name} closed {days}", kind=tr(kind.capitalize()), name=name, days=days),
            Change("closures", add=row),
        )
    ]


class ChangeList:
    """The changes that a planner has lined up for one run."""

    purpose = "changes to run"

    def __init__(self, workspace: Workspace, run: Run) -> None:
        self.workspace, self.run, self._name = workspace, run, f"{self.purpose} {run.id}"
        kept = recall(workspace, self._name, [])
        self.axes: list[Axis] = [[(name, Change(**change)) for name, change in axis] for axis in kept]

    def __contains__(self, axis: Axis) -> bool:
        return [name for name, _ in axis] in [[name for name, _ in added] for added in self.axes]

    def add(self, axis: Axis) -> None:
        grid(self.run.scenario, [axis])  # an error shows now and not at the start
        self.axes.append(axis)
        keep(self.workspace, self._name, [[(name, asdict(change)) for name, change in own] for own in self.axes])

    def clear(self) -> None:
        keep(self.workspace, self._name, None)

    def queue(self, combined: bool, options: Options) -> list[int]:
        queued = self.workspace.queue_sweep(self.run, self._variants(combined), options)
        self.clear()
        return queued

    def save_as_scenarios(self, combined: bool) -> list[int]:
        saved = [self.workspace.save_scenario(variant) for variant in self._variants(combined).values()]
        self.clear()
        return saved

    def _variants(self, combined: bool) -> dict[str, Scenario]:
        return grid(self.run.scenario, self.axes if combined else [[value for axis in self.axes for value in axis]])
