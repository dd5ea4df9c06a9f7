"""Targets as a planner asks for them: what each is for, and what else there is to say of it."""

from typing import NamedTuple

import numpy as np

from harvest.files.cells.readings import Unreadable
from harvest.files.cells.values import is_placeholder, read_cell
from harvest.files.in_memory import apply_changes
from harvest.files.variants import Change
from harvest.languages import mark, tr
from harvest.model.instance import Instance
from harvest.model.runs.options import Options
from harvest.model.scenario import Row, Scenario, columns_in, ids_of
from harvest.model.schema import TABLES
from harvest.model.validation.target_checks import doubts
from harvest.reports.labels import label
from harvest.reports.management.targets import in_words
from harvest.workspace.drafts.variants import Axis, ChangeList


class Purpose(NamedTuple):
    title: str
    measure: str  # "mean " wants a column of stands
    unit: str
    per: str | None
    narrowings: tuple[str, ...]
    miss: str  # what the miss cost is paid for


_A_M3 = mark("For each m³ outside the band")
PURPOSES = (
    Purpose(mark("Stock to hand on"), "roadside", "m³", None, ("product",), _A_M3),
    Purpose(mark("A contract to cut"), "cut", "m³", "month", ("contractor", "crew", "block", "product"), _A_M3),
    Purpose(
        mark("Haul radius"),
        "mean km",
        "km",
        "month",
        ("client", "product"),
        mark("For each m³, and each km by which the mean is outside"),
    ),
    Purpose(
        mark("Density, or another quality"),
        "mean ",
        "",
        "month",
        ("client", "product"),
        mark("For each m³, and each unit by which the mean is outside"),
    ),
    Purpose(
        mark("Time since cutting"),
        "mean age",
        mark("days"),
        "month",
        ("client", "product"),
        mark("For each m³, and each day by which the mean is outside"),
    ),
    Purpose(
        mark("The fleet's capacity"),
        "m3_km",
        "m³ × km",
        "week",
        ("client", "product"),
        mark("For each m³ × km outside the band"),
    ),
    Purpose(mark("A share of the deliveries"), "delivered", "m³", "month", ("block", "client", "product"), _A_M3),
)


def names_for(scenario: Scenario, narrowing: str) -> list[str]:
    """List what a target can be narrowed to."""
    if narrowing == "contractor":
        return list(dict.fromkeys(row["contractor"] for row in scenario.tables["crews"] if row["contractor"]))
    return ids_of(scenario, f"{narrowing}s")


def qualities(scenario: Scenario) -> list[str]:
    """List the stands' own columns that hold numbers."""
    stands, like = scenario.tables["stands"], TABLES["targets"].column("min")

    def is_numeric(name: str) -> bool:
        try:
            return bool(
                [read_cell(row[name], like) for row in stands if row.get(name) and not is_placeholder(row[name])]
            )
        except Unreadable:
            return False

    return [name for name in columns_in("stands", stands) if name not in TABLES["stands"].names and is_numeric(name)]


def usual_miss_cost(scenario: Scenario, measure: str) -> float:
    """Suggest a miss cost that makes a target worth meeting, but not at the price of leaving a mill short."""
    instance = Instance(scenario)
    able, tariff = instance.duration > 0, scenario.settings["haul_cost_per_m3_km"]
    cutting = (
        float(np.median(instance.day_cost[able] / instance.rate[able] + instance.m3_cost[able])) if able.any() else 0
    )
    by_measure = {
        "roadside": 1.5 * cutting,
        "cut": cutting / 2,
        "delivered": cutting / 2,
        "mean km": 2 * tariff,
        "m3_km": 2 * tariff,
    }
    return float(f"{by_measure.get(measure, cutting / 40):.2g}") or 1.0


def added(row: Row) -> Axis:
    return [
        (
            f"{row['target']}. {in_words(row)}",
            [Change("targets", add={name: own for name, own in row.items() if own is not None})],
        )
    ]


def without(names: list[str]) -> Axis:
    return [
        (tr('Without the target "{target}"', target=name), [Change("targets", remove={"target": name})])
        for name in names
    ]


class NewTargets(ChangeList):
    """Holds the targets that a planner has lined up for one run."""

    purpose = "targets for run"

    def warnings(self) -> list[str]:
        """Say what is doubtful about them, such as a band that no wood can meet."""
        before, after = (
            self.run.scenario,
            apply_changes(self.run.scenario, [c for axis in self.axes for c in axis[0][1]]),
        )
        new = range(len(before.tables["targets"]), len(after.tables["targets"]))
        instance, rows = Instance(after), after.tables["targets"]
        return [f"{rows[k]['target']}, {label(column)}: {text}" for k in new for column, text in doubts(instance, k)]

    def plan_again(self, options: Options) -> int:
        rows = [dict(change.add) for axis in self.axes for change in axis[0][1]]
        queued = self.workspace.queue.with_targets(self.run, rows, options)
        self.clear()
        return queued
