"""Scenarios made or changed in memory, checked as if they had come from files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from harvest.files.choices import Choices
from harvest.files.forest import mend_ids
from harvest.files.ledger import Ledger
from harvest.files.qualities import read_qualities
from harvest.files.settings import Entry, SettingsReader, is_too_long
from harvest.files.sheet import Sheet
from harvest.files.tables.grid import Grid
from harvest.files.tables.layout import grid_of
from harvest.files.tables.reader import ReadTable, TableReader
from harvest.files.variants import Change, changed_tables
from harvest.languages import tr
from harvest.model.account import Account
from harvest.model.consistency import cross_check
from harvest.model.scenario import Origin, Row, Scenario
from harvest.model.schema import READING_SETTINGS, SETTINGS, TABLES

YEARS = (1900, 2200)  # of the start; other dates may lie anywhere


def from_rows(
    settings: Mapping[str, Any],
    tables: Mapping[str, Iterable[Row]],
    context: str = "",
    origins: Mapping[str, Origin] | None = None,
    where: str = "",
) -> Scenario:
    """A cell may be a value or text. `origins` numbers the rows of some tables; `where` is where `decimal` is set."""
    stated = {f"decimal_in.{name}": settings["decimal"] for name in TABLES if settings.get("decimal")}
    reader = TableReader(Ledger(), Choices(stated))
    entries = [Entry(0, name, value) for name, value in settings.items()]
    read_settings = SettingsReader(reader, Sheet(f"{context}settings", [], "typed")).read(entries, {}, {}, {})
    if is_too_long(reader.ledger):
        raise reader.ledger.failure()
    read: dict[str, ReadTable | None] = {}
    grids: dict[str, Grid] = {}
    for name in (name for name in TABLES if name in tables):
        listed = list(tables[name])
        origin = (origins or {}).get(name) or Origin(context + name, range(2, len(listed) + 2))
        grid = grids[name] = grid_of(name, listed, origin)
        read[name] = table = reader.read(grid, TABLES[name], grid.fields, {})
        reader.known.ids[name[:-1]] = {row.get(name[:-1], "") for row in table.rows} if table else ()
    if (stands := read.get("stands")) and (blends := read.get("blends")):
        read_qualities(reader, grids["stands"], stands, blends.rows)
    reader.ambiguity.settle(read_settings, where)
    mend_ids({name: tuple(table.rows) if (table := read.get(name)) else () for name in TABLES}, read)
    unread = {name for name, table in read.items() if table is None}
    return assemble(reader, read_settings, read, unread, None, f"{context}settings")


def apply_changes(scenario: Scenario, changes: Sequence[Change], label: str = "variant") -> Scenario:
    settings, tables = changed_tables(scenario, changes, label)
    return derived_from(scenario, from_rows(settings, tables, tr("{label}, after its changes: ", label=label)))


def derived_from(source: Scenario, changed: Scenario) -> Scenario:
    """A changed scenario, with what is known of how its source was read."""
    return replace(
        changed,
        _remarks=tuple(dict.fromkeys((*source._remarks, *changed._remarks))),
        _conventions=source._conventions,
        _account=source._account,
        _choices=source._choices,
        _shapes=source._shapes,
    )


def assemble(
    reader: TableReader,
    settings: Row,
    read: Mapping[str, ReadTable | None],
    unread: set[str],
    base: Scenario | None,
    settings_label: str,
) -> Scenario:
    """The scenario of some tables that have been read, or a ReadingError with every error in them."""
    ledger = reader.ledger
    if settings.get("start") and not YEARS[0] <= settings["start"].year <= YEARS[1]:
        ledger.error(
            tr("expected a start from {year} to {other_year}", year=YEARS[0], other_year=YEARS[1]), settings_label
        )
        del settings["start"]
    tables = {name: base.tables[name] if base else () for name in TABLES}
    origins = dict(base._origins) if base else {}
    for name, table in read.items():
        if table:
            tables[name], origins[name] = tuple(table.rows), table.origin
    own = ledger.account()
    inherited = [table for table in base._account.tables if table.table not in read] if base else []
    scenario = Scenario(
        {name: settings[name] for name in SETTINGS.names if name in settings and name not in READING_SETTINGS},
        tables,
        origins,
        (*(base._remarks if base else ()), *dict.fromkeys(ledger.warnings)),
        {
            "decimal": settings.get("decimal"),
            "date_order": settings.get("date_order") or reader.ambiguity.shown_date_order(),
        },
        Account((*inherited, *own.tables), (*(base._account.unused if base else ()), *own.unused)),
    )
    ledger.errors += cross_check(scenario, unread, sound_so_far=not ledger.errors)
    if ledger.errors:
        raise ledger.failure()
    return scenario
