"""A scenario as the planner wrote it: settings and tables of checked values."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any, NamedTuple

from harvest.errors import Finding
from harvest.model.account import Account
from harvest.model.schema import FOR_EACH_STAND, READING_SETTINGS, SETTINGS, TABLES, Table

Row = dict[str, Any]


@dataclass(frozen=True)
class Origin:
    """Holds where a table's rows came from, for messages."""

    file: str
    rows: Sequence[int]


@dataclass(frozen=True)
class Shapes:
    """Holds the stands' polygons as well-known binary: in longitude and latitude, or else in km on the scenario's
    plane.
    """

    wkb: Mapping[str, bytes] = field(default_factory=dict)
    in_degrees: bool = True


@dataclass(frozen=True)
class News:
    """Stands for something of a forest that is closed, or a fleet that has other `trucks`, from the `first` day to the
    `last`.

    `kind` is crew, stand, road, block, block_road, client, carrier or fleet.
    """

    id: int
    kind: str
    name: str
    first: date
    last: date
    trucks: int | None = None


class BegunTotal(NamedTuple):
    """Holds a row of targets as the planner gave it, whose period was under way on the first day of a replan."""

    row: Row
    first: date  # the days that are left of that period
    last: date
    share: float  # of the row's limits that the whole period has
    done: float


@dataclass(frozen=True)
class Scenario:
    """Holds a forest's settings and tables, checked and never changed.

    `tables` has every table by name. A row has every column, with defaults filled in, and its notes as text.
    """

    settings: Mapping[str, Any]
    tables: Mapping[str, tuple[Row, ...]] = field(repr=False)
    _origins: Mapping[str, Origin] = field(default_factory=dict, compare=False, repr=False)
    _remarks: tuple[Finding, ...] = field(default=(), compare=False, repr=False)  # the reader's warnings
    _conventions: Mapping[str, str | None] = field(default_factory=dict, compare=False, repr=False)  # for its schedules
    _account: Account = field(default_factory=Account, compare=False, repr=False)
    _choices: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)  # for next week's files
    _shapes: Shapes = field(default_factory=Shapes, compare=False, repr=False)
    _news: tuple[News, ...] = field(default=(), compare=False, repr=False)  # the forest's, that its tables hold
    _what_if_of: str = field(default="", compare=False, repr=False)  # the name of the scenario that it varies
    _begun_totals: tuple[BegunTotal, ...] = field(default=(), compare=False, repr=False)  # that a replan has split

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
    """Says that a crew starts a stand on a day. A schedule is a sequence of these.

    With part days, a crew's jobs that start on one day go in the order of `turn`, and then as they are listed. A blank
    `pattern` is the stand's first.
    """

    crew: str
    stand: str
    start: date
    turn: int = field(default=0, repr=False)
    pattern: str = field(default="", repr=False)


def lock_on(job: Job) -> Row:
    """Give the row of locks that holds a job as it is."""
    return {"stand": job.stand, "crew": job.crew, "start": job.start, "pattern": job.pattern or None}


def without_shapes(scenario: Scenario) -> Scenario:
    """Drop a scenario's shapes, for sending it to workers, which have no use for them."""
    return replace(scenario, _shapes=Shapes())


def completed(scenario: Scenario) -> Scenario:
    """Fill in the optional settings, tables and columns that a scenario which a program has put together may lack."""

    def defaults(table: Table) -> Row:
        left_out = READING_SETTINGS if table is SETTINGS else ()
        return {c.name: c.default for c in table.columns if not c.required and c.name not in left_out}

    tables = {name: tuple(map(defaults(table).__or__, scenario.tables.get(name, ()))) for name, table in TABLES.items()}
    whole = replace(scenario, settings={**defaults(SETTINGS), **scenario.settings}, tables=tables)
    return scenario if whole == scenario else whole


def day_of(scenario: Scenario, when: date) -> int:
    return (when - scenario.start).days


def date_of(scenario: Scenario, day: int) -> date:
    return scenario.start + timedelta(days=int(day))


def ids_of(scenario: Scenario, table: str) -> list[str]:
    return ids_in(scenario.tables, table)


def ids_in(tables: Mapping[str, Sequence[Row]], table: str) -> list[str]:
    """List the ids that a table defines. A block is defined by its stands too."""
    if table == "blocks":
        return list(dict.fromkeys(row["block"] for row in (*tables["stands"], *tables["blocks"]) if row.get("block")))
    return [row[table.removesuffix("s")] for row in tables[table] if table.removesuffix("s") in row]


def stands_by_block(scenario: Scenario) -> dict[str, list[str]]:
    """List the stands of each block that has any."""
    members: dict[str, list[str]] = {}
    for row in (row for row in scenario.tables["stands"] if row["block"]):
        members.setdefault(row["block"], []).append(row["stand"])
    return members


def patterns_of(volumes: Iterable[Row]) -> dict[str, list[str]]:
    """List the patterns of each stand that names any, in their order in the table."""
    patterns: dict[str, dict[str, None]] = {}
    for row in (row for row in volumes if row.get("pattern")):
        patterns.setdefault(row.get("stand", ""), {})[row["pattern"]] = None
    return {stand: list(names) for stand, names in patterns.items()}


def by_stand(scenario: Scenario, table: str) -> list[Row]:
    """Give the rows of hauls or routes, with a block's once for each of its stands that has none of its own."""
    rows, members = scenario.tables[table], stands_by_block(scenario)
    spread = [row | {"stand": stand} for row in rows if not row["stand"] for stand in members.get(row["block"], ())]
    own = [row for row in rows if row["stand"]]
    return list({tuple(row[name] for name in TABLES[table].key): row for row in (*spread, *own)}.values())


def closures_of(scenario: Scenario) -> Iterator[Row]:
    """Give the closures, with a block's once for each of its stands, or for each of their roads."""
    members = stands_by_block(scenario)
    for row in scenario.tables["closures"]:
        if kind := FOR_EACH_STAND.get(row["kind"]):
            yield from (row | {"kind": kind, "id": stand} for stand in members.get(row["id"], ()))
        else:
            yield row


def columns_in(table: str, rows: Iterable[Row]) -> list[str]:
    """List the table's own columns, then those of its notes."""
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
