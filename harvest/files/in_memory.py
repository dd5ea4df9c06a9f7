"""Scenarios made or changed in memory, checked as if they had come from files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from harvest.errors import Finding, InputError
from harvest.files.choices import Choices
from harvest.files.mapping.columns.qualities import map_qualities
from harvest.files.mapping.context import Context
from harvest.files.mapping.grid import HeadedGrid
from harvest.files.mapping.table import map_rows
from harvest.files.settings import Entry, SettingsReader, is_too_long
from harvest.files.sheet import Sheet
from harvest.files.tables.reader import ReadTable, TableReader
from harvest.files.tables.scenario import mend_ids
from harvest.files.variants import Change, changed_tables
from harvest.files.words.vocabulary import table_named
from harvest.languages import tr
from harvest.model.account import Account
from harvest.model.begun_totals import in_full, split
from harvest.model.scenario import Origin, Row, Scenario
from harvest.model.schema import READING_SETTINGS, SETTINGS, TABLES
from harvest.model.targets import quality_in
from harvest.model.validation.consistency import cross_check

YEARS = (1900, 2200)  # of the start; other dates may lie anywhere


def from_rows(
    settings: Mapping[str, Any],
    tables: Mapping[str, Iterable[Row]],
    context: str = "",
    origins: Mapping[str, Origin] | None = None,
    where: str = "",
) -> Scenario:
    """Make a scenario from rows in memory, where a cell may be a value or text.

    `origins` numbers the rows of some tables; `where` is where `decimal` is set.
    """
    stated = {f"decimal_in.{name}": settings["decimal"] for name in TABLES if settings.get("decimal")}
    reader = TableReader(Context(Choices(stated)))
    reader.ambiguity.trusts_other_numbers = not where  # typed cells come from many places and habits
    entries = [Entry(0, name, value) for name, value in settings.items()]
    read_settings = SettingsReader(reader, Sheet(f"{context}settings", [], "typed")).read(entries, {}, {}, {})
    if is_too_long(reader.findings):
        raise reader.findings.failure()
    read: dict[str, ReadTable | None] = {}
    grids: dict[str, HeadedGrid] = {}
    for name in (name for name in TABLES if name in tables):
        listed = list(tables[name])
        origin = (origins or {}).get(name) or Origin(context + name, range(2, len(listed) + 2))
        mapped = map_rows(name, listed, origin)
        grids[name], read[name] = mapped.grid, (table := reader.read(mapped))
        reader.known.ids[name[:-1]] = {row.get(name[:-1], "") for row in table.rows} if table else ()
    if stands := read.get("stands"):
        naming = [row for name in ("blends", "targets") if (table := read.get(name)) for row in table.rows]
        reader.read_qualities(stands, grids["stands"], naming, map_qualities(grids["stands"], map(quality_in, naming)))
    reader.ambiguity.settle(read_settings, where)
    mend_ids({name: tuple(table.rows) if (table := read.get(name)) else () for name in TABLES}, read)
    unread = {name for name, table in read.items() if table is None}
    return assemble(reader, read_settings, read, unread, None, f"{context}settings")


def apply_changes(scenario: Scenario, changes: Sequence[Change], label: str = "variant") -> Scenario:
    """Make a variant of a scenario.

    A lock that a closure, a season or a home breaks gives way: first its date, and then its crew.
    """
    settings, tables = changed_tables(in_full(scenario, scenario._begun_totals), changes, label)
    tables["targets"], totals = split(tables["targets"], scenario._begun_totals)
    context, remarks = tr("{label}, after its changes: ", label=label), list[Finding]()
    changed_names = {table_named(str(change.table)) for change in changes}
    may_loosen = changed_names & {"closures", "seasons", "homes"} and "locks" not in changed_names
    while True:
        try:
            changed = from_rows(settings, tables, context)
            break
        except InputError as error:
            if not may_loosen or any(own.file != f"{context}locks" or not own.row for own in error.findings):
                raise
            remarks.append(_loosen(tables["locks"], (error.findings[0].row or 0) - 2))
    remarks += _idle_closures(changed, scenario)
    remarks += _targets_gone(changed, scenario) if "targets" not in changed_names else []
    varied = derived_from(scenario, replace(changed, _remarks=(*changed._remarks, *remarks)))
    return replace(varied, _begun_totals=totals)


def _targets_gone(changed: Scenario, before: Scenario) -> list[Finding]:
    left = {row["target"] for row in changed.tables["targets"]}
    gone = dict.fromkeys(row["target"] for row in before.tables["targets"] if row["target"] not in left)
    return [
        Finding(tr('The target "{target}" is dropped, along with what it was about.', target=name)) for name in gone
    ]


def _loosen(locks: list[Row], place: int) -> Finding:
    lock = locks[place]
    if lock["start"]:
        locks[place] = lock | {"start": None}
        return Finding(
            tr(
                "The change breaks the lock on {stand}, which is released from its start on {start}.",
                stand=lock["stand"],
                start=lock["start"],
            )
        )
    del locks[place]
    return Finding(
        tr(
            "The change breaks the lock on {stand}, which is released from {crew}.",
            stand=lock["stand"],
            crew=lock["crew"],
        )
    )


def _idle_closures(changed: Scenario, before: Scenario) -> list[Finding]:
    return [
        Finding(
            tr(
                "The closure of {name} lies wholly outside the plan, which runs from {start} to {end}.",
                name=row["id"],
                start=changed.start,
                end=changed.end,
            )
        )
        for row in changed.tables["closures"]
        if (row["from"] > changed.end or (row["to"] or row["from"]) < changed.start)
        and row not in before.tables["closures"]
    ]


def derived_from(source: Scenario, changed: Scenario) -> Scenario:
    """Give a changed scenario, with what is known of how its source was read."""
    return replace(
        changed,
        _remarks=tuple(dict.fromkeys((*source._remarks, *changed._remarks))),
        _conventions=source._conventions,
        _account=source._account,
        _choices=source._choices,
        _shapes=source._shapes,
        _news=source._news,
        _what_if_of=source._what_if_of,
        _begun_totals=source._begun_totals,
    )


def assemble(
    reader: TableReader,
    settings: Row,
    read: Mapping[str, ReadTable | None],
    unread: set[str],
    base: Scenario | None,
    settings_label: str,
) -> Scenario:
    """Give the scenario of some tables that have been read, or a ReadingError with every error in them."""
    findings = reader.findings
    if settings.get("start") and not YEARS[0] <= settings["start"].year <= YEARS[1]:
        findings.error(tr("expected a start from {first} to {last}", first=YEARS[0], last=YEARS[1]), settings_label)
        del settings["start"]
    tables = {name: base.tables[name] if base else () for name in TABLES}
    origins = dict(base._origins) if base else {}
    for name, table in read.items():
        if table:
            tables[name], origins[name] = tuple(table.rows), table.origin
    own = findings.account()
    inherited = [table for table in base._account.tables if table.table not in read] if base else []
    scenario = Scenario(
        {name: settings[name] for name in SETTINGS.names if name in settings and name not in READING_SETTINGS},
        tables,
        origins,
        (*(base._remarks if base else ()), *dict.fromkeys(findings.warnings)),
        {
            "decimal": settings.get("decimal"),
            "date_order": settings.get("date_order") or reader.ambiguity.shown_date_order(),
        },
        Account((*inherited, *own.tables), (*(base._account.unused if base else ()), *own.unused)),
    )
    findings.errors += cross_check(scenario, unread, sound_so_far=not findings.errors)
    if findings.errors:
        raise findings.failure()
    return scenario
