"""A scenario as the planner wrote it: settings and tables of checked values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

from harvest.errors import Finding
from harvest.model.account import Account
from harvest.model.schema import TABLES

Row = dict[str, Any]


@dataclass(frozen=True)
class Origin:
    """Where a table's rows came from, for messages."""

    file: str
    rows: Sequence[int]


@dataclass(frozen=True)
class Shapes:
    """The stands' polygons as well-known binary: in longitude and latitude, or else in km on the scenario's plane."""

    wkb: Mapping[str, bytes] = field(default_factory=dict)
    in_degrees: bool = True


@dataclass(frozen=True)
class Scenario:
    """`tables` has every table by name. A row has every column, with defaults filled in, and its notes as text."""

    settings: Mapping[str, Any]
    tables: Mapping[str, tuple[Row, ...]] = field(repr=False)
    _origins: Mapping[str, Origin] = field(default_factory=dict, compare=False, repr=False)
    _remarks: tuple[Finding, ...] = field(default=(), compare=False, repr=False)  # the reader's warnings
    _conventions: Mapping[str, str | None] = field(default_factory=dict, compare=False, repr=False)  # for its schedules
    _account: Account = field(default_factory=Account, compare=False, repr=False)
    _choices: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)  # for next week's files
    _shapes: Shapes = field(default_factory=Shapes, compare=False, repr=False)

    @property
    def name(self) -> str:
        return self.settings["name"]

    @property
    def start(self) -> date:
        return self.settings["start"]

    @property
    def days(self) -> int:
        return self.settings["days"]

    @property
    def end(self) -> date:
        """The last day of the horizon."""
        return date_of(self, self.days - 1)

    @property
    def currency(self) -> str:
        return self.settings["currency"]


@dataclass(frozen=True, order=True)
class Job:
    """A schedule is a sequence of these."""

    crew: str
    stand: str
    start: date


def without_shapes(scenario: Scenario) -> Scenario:
    """For sending to workers, which have no use for them."""
    return replace(scenario, _shapes=Shapes())


def day_of(scenario: Scenario, when: date) -> int:
    return (when - scenario.start).days


def date_of(scenario: Scenario, day: int) -> date:
    return scenario.start + timedelta(days=int(day))


def ids_of(scenario: Scenario, table: str) -> list[str]:
    return [row[table.removesuffix("s")] for row in scenario.tables[table]]


def columns_in(table: str, rows: Iterable[Row]) -> list[str]:
    """The table's own columns, then those of its notes."""
    return list(dict.fromkeys(TABLES[table].names) | {name: None for row in rows for name in row})


def row_number(scenario: Scenario, table: str, index: int) -> int:
    origin = scenario._origins.get(table)
    return origin.rows[index] if origin else index + 2


def finding_at(scenario: Scenario, table: str, index: int | None, column: str | None, message: str) -> Finding:
    file = scenario._origins[table].file if table in scenario._origins else table
    if index is None:
        return Finding(message, file)
    value = scenario.tables[table][index].get(column or "")
    shown = None if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
    return Finding(message, file, row_number(scenario, table, index), column, shown)
