"""Read a scenario from any source, and report all of its errors together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from harvest.errors import Finding, InputError, refuse
from harvest.files.settings import read_settings, variant_entries
from harvest.files.sheet import Sheet, typed_sheet
from harvest.files.sources import Source, source_at, source_of
from harvest.files.tables import (
    PERHAPS_MISSPELT,
    SURELY_MISSPELT,
    ReadTable,
    TableReader,
    mend_own_ids,
    mended_reference,
)
from harvest.files.variants import Change, changed_tables, read_changes
from harvest.files.vocabulary import nearest_table, table_named
from harvest.model import checks
from harvest.model.instance import Instance
from harvest.model.scenario import Origin, Row, Scenario
from harvest.model.schema import READING_SETTINGS, SETTINGS, TABLES, referred_table

ID_TABLES = ("products", "stands", "crews", "clients")
STANDS_WITH_VOLUME = replace(
    TABLES["stands"], columns=(*TABLES["stands"].columns, replace(TABLES["volumes"].column("m3"), required=False))
)
YEARS = (1900, 2200)  # of the start; other dates may lie anywhere
MOST_EXTENSIONS = 20


def read_scenario(path: Path, extended_by: tuple[Path, ...] = ()) -> Scenario:
    if path.is_file() and path.name.lower() == "scenario.toml":
        path = path.parent
    source = source_at(path)
    sheet = next((sheet for sheet in source.sheets if table_named(sheet.name) == "scenario"), None)
    entries = variant_entries(sheet) if sheet else {}
    base = None
    if sheet and "extends" in entries:
        if path.resolve() in extended_by or len(extended_by) > MOST_EXTENSIONS:
            raise refuse("extends itself, directly or through other scenarios", sheet.label)
        target = (path if path.is_dir() else path.parent) / str(entries["extends"]).replace("\\", "/").replace("\0", "")
        base = read_scenario(target, (*extended_by, path.resolve()))
        base = replace(base, settings={**base.settings, "name": path.resolve().stem})
    scenario = _build(source, base, str(path))
    if sheet and "change" in entries:
        return apply_changes(scenario, read_changes(entries["change"], sheet.label), sheet.label)
    return scenario


def read_uploads(files: Mapping[str, bytes]) -> Scenario:
    source = source_of(files)
    for sheet in source.sheets:
        if table_named(sheet.name) == "scenario" and variant_entries(sheet):
            raise refuse(
                "a variant cannot be uploaded; upload its base and make the changes under What if", sheet.label
            )
    return _build(source, None, "the upload")


def from_rows(
    settings: Mapping[str, Any], tables: Mapping[str, Iterable[Row]], context: str = "", first_row: int = 2
) -> Scenario:
    """Check tables made or edited in memory as if they had come from files."""
    source = source_of({})
    rows = [(0, [name, value]) for name, value in settings.items()]
    source.sheets = [Sheet("scenario", f"{context}settings", rows, "typed")]
    for name, table in tables.items():
        listed = list(table)
        header = columns_in(name, listed)
        source.sheets.append(
            typed_sheet(name, context + name, header, [[row.get(c) for c in header] for row in listed], first_row)
        )
    return _build(source, None, "the scenario")


def apply_changes(scenario: Scenario, changes: Sequence[Change], label: str = "variant") -> Scenario:
    settings, tables = changed_tables(scenario, changes, label)
    return replace(
        from_rows(settings, tables, f"{label}, after its changes: "),
        _remarks=scenario._remarks,
        _conventions=scenario._conventions,
    )


def columns_in(table: str, rows: Iterable[Row]) -> list[str]:
    """The table's own columns, then those of its notes."""
    return list(dict.fromkeys(TABLES[table].names) | {name: None for row in rows for name in row})


def _build(source: Source, base: Scenario | None, where: str) -> Scenario:
    reader = TableReader()
    reader.errors.extend(source.errors)
    sheets, excused = _identify(source, reader, base is not None)
    if not sheets or None in source.unreadable:
        expected = "scenario.toml and the tables " + ", ".join(name for name, table in TABLES.items() if table.required)
        raise InputError(reader.errors or [Finding(f"holds no scenario; expected {expected}", where)])
    settings = (
        read_settings(reader, sheets["scenario"], dict(base.settings) if base else {}) if "scenario" in sheets else {}
    )
    if "scenario" in sheets and settings.get("days") is None and any("limit" in e.message for e in reader.errors):
        raise InputError(reader.errors)  # refuse at once, whatever the size of the tables
    read = _read_tables(reader, sheets)
    reader.settle(settings)
    if settings.get("start") and not YEARS[0] <= settings["start"].year <= YEARS[1]:
        reader.errors.append(Finding(f"expected a start from {YEARS[0]} to {YEARS[1]}", sheets["scenario"].label))
        del settings["start"]

    tables = {name: base.tables[name] if base else () for name in TABLES}
    origins = dict(base._origins) if base else {}
    _volumes_from_stands(reader, read, len(tables["products"]) == 1 and tables["products"][0]["product"])
    for name, table in read.items():
        if table:
            tables[name], origins[name] = tuple(table.rows), table.origin
    unread = {name for name, table in read.items() if table is None} | excused
    for name in () if base else ("scenario", *(name for name, table in TABLES.items() if table.required)):
        if name not in sheets and name not in read and name not in excused:
            file = "scenario.toml or a scenario sheet" if name == "scenario" else f"{name}.csv or a {name} sheet"
            reader.errors.append(Finding(f"the table {name} is missing; expected {file}", where))
            unread.add(name)
    _mend_ids(tables, read)
    kept = {name: settings[name] for name in SETTINGS.names if name in settings and name not in READING_SETTINGS}
    scenario = Scenario(
        kept, tables, origins, (*(base._remarks if base else ()), *reader.warnings), reader.conventions(settings)
    )
    errors = reader.errors + _cross_check(scenario, unread, sound_so_far=not reader.errors)
    if errors:
        raise InputError(sorted(errors, key=lambda finding: (finding.file or "", finding.row or 0)))
    return scenario


def _identify(source: Source, reader: TableReader, is_variant: bool) -> tuple[dict[str, Sheet], set[str]]:
    """The sheet of each table, and the tables whose absence an error already explains."""
    sheets: dict[str, Sheet] = {}
    excused = {name for name in source.unreadable if name}
    for sheet in source.sheets:
        name = table_named(sheet.name)
        if name in sheets:
            reader.errors.append(Finding(f"{sheets[name].label} already gives the table {name}; keep one", sheet.label))
        elif name and name != "schedule":
            sheets[name] = sheet
    for sheet in (sheet for sheet in source.sheets if not table_named(sheet.name)):
        meant, likeness = nearest_table(sheet.name, {"scenario", *TABLES} - set(sheets) - excused)
        needed = not is_variant and (meant not in TABLES or TABLES[meant].required)
        if likeness >= SURELY_MISSPELT or (likeness >= 0.6 and needed):
            message = f'is not the name of a table; did you mean "{meant}"? If it is something else, rename it'
            reader.errors.append(Finding(message, sheet.label))
            excused.add(meant)
        elif likeness >= PERHAPS_MISSPELT:
            reader.warnings.append(Finding(f'is not used; did you mean "{meant}"?', sheet.label))
    return sheets, excused


def _read_tables(reader: TableReader, sheets: Mapping[str, Sheet]) -> dict[str, ReadTable | None]:
    read = {}
    for name in (name for name in TABLES if name in sheets):
        table = STANDS_WITH_VOLUME if name == "stands" and "volumes" not in sheets else TABLES[name]
        read[name] = reader.read(sheets[name], table, _NamesElsewhere(sheets, name))
    return read


class _NamesElsewhere:
    """Whether another table has a cell with some text; looked up only for a row that starts with `Total`."""

    def __init__(self, sheets: Mapping[str, Sheet], name: str) -> None:
        self.others = [sheet for other, sheet in sheets.items() if other != name]
        self.known: dict[object, bool] = {}

    def __contains__(self, text: object) -> bool:
        if text not in self.known:
            self.known[text] = any(text in cells for sheet in self.others for _, cells in sheet.rows)
        return self.known[text]


def _volumes_from_stands(reader: TableReader, read: dict[str, ReadTable | None], inherited_product: Any) -> None:
    """With one product, a volume column in stands takes the place of the volumes table."""
    stands, products = read.get("stands"), read.get("products")
    if not stands or "volumes" in read:
        return
    volumes = [(row.pop("m3", None), row, number) for row, number in zip(stands.rows, stands.numbers, strict=True)]
    given = [(m3, row, number) for m3, row, number in volumes if m3 is not None]
    if not given:
        return
    product = (len(products.rows) == 1 and products.rows[0].get("product")) if products else inherited_product
    if product:
        rows = [{"stand": row.get("stand"), "product": product, "m3": m3} for m3, row, _ in given]
        read["volumes"] = ReadTable(rows, [number for *_, number in given], stands.label)
    else:
        message = "a volume column serves only a scenario with one product; give a volumes table"
        reader.errors.append(Finding(message, stands.label, column="m3"))
        read["volumes"] = None


def _mend_ids(tables: Mapping[str, tuple[Row, ...]], read: Mapping[str, ReadTable | None]) -> None:
    for name in (name for name in ID_TABLES if name in read):
        mend_own_ids(tables[name], name[:-1])
    for name in (name for name in ("stands", "rates") if name in read):
        mend_own_ids(tables[name], "type")
    known = {name: {row.get(name[:-1], "") for row in tables[name]} for name in ID_TABLES}
    for name in read:
        for column in (column for column in TABLES[name].columns if column.kind == "id"):
            for row in tables[name]:
                if row.get(column.name) and (target := referred_table(column, row)):
                    row[column.name] = mended_reference(row[column.name], known[target])


def _cross_check(scenario: Scenario, unread: set[str], sound_so_far: bool) -> list[Finding]:
    settings_sound = all(name in scenario.settings for name in SETTINGS.names if name not in READING_SETTINGS)
    if settings_sound and (too_large := list(checks.size_errors(scenario))):
        return too_large
    errors = [
        Finding(f"has no rows; expected at least one {name[:-1]}", scenario._origins[name].file)
        for name in ID_TABLES
        if name in scenario._origins and not scenario.tables[name]
    ]
    faults = list(checks.row_errors(scenario, unread | {name for name in ID_TABLES if not scenario.tables[name]}))
    if settings_sound and not unread and not errors:
        rest = _sound_rows(scenario, {(table, index) for table, index, _ in faults})
        errors.extend(checks.plan_errors(Instance(rest), sound_so_far and not faults))
    return errors + [finding for *_, finding in faults]


def _sound_rows(scenario: Scenario, faulty: set[tuple[str, int]]) -> Scenario:
    """The scenario without its faulty rows and whatever depends on them, so that the rest can still be checked."""
    tables: dict[str, tuple[Row, ...]] = {}
    origins: dict[str, Origin] = {}
    known: dict[str, set[str]] = {}
    broken = {table for table, _ in faulty} | {
        name for name, rows in scenario.tables.items() if any(c not in row for row in rows for c in TABLES[name].names)
    }
    if not broken:
        return scenario
    for name in (*ID_TABLES, *(name for name in TABLES if name not in ID_TABLES)):
        table = TABLES[name]
        kept = [
            index
            for index, row in enumerate(scenario.tables[name])
            if (name, index) not in faulty
            and all(column in row for column in table.names)
            and all(row[c.name] in known[t] for c in table.columns if (t := referred_table(c, row)) and row[c.name])
        ]
        if name == "locks" and broken & {"rates", "volumes"}:  # whether a lock can hold depends on those rows
            sound = {id(row) for row in (*tables["rates"], *tables["volumes"])}
            doubted = {row.get("crew") for row in scenario.tables["rates"] if id(row) not in sound}
            doubted |= {row.get("stand") for row in scenario.tables["volumes"] if id(row) not in sound}
            kept = [
                k for k in kept if not doubted & {scenario.tables[name][k]["crew"], scenario.tables[name][k]["stand"]}
            ]
        tables[name] = tuple(scenario.tables[name][index] for index in kept)
        known[name] = {row[name[:-1]] for row in tables[name]} if name in ID_TABLES else set()
        if origin := scenario._origins.get(name):
            origins[name] = Origin(origin.file, [origin.rows[index] for index in kept])
    return Scenario(scenario.settings, tables, origins)
