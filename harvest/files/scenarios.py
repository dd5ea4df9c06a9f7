"""Read a scenario from files, with an account of what was used and all of its errors together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from harvest import progress
from harvest.errors import InputError, refuse
from harvest.files import densities
from harvest.files.account.entries import account_for
from harvest.files.cells.numbers import unambiguous
from harvest.files.cells.readings import Unreadable
from harvest.files.cells.values import as_text
from harvest.files.choices import Choices, is_choice, is_for_logs
from harvest.files.findings import Findings
from harvest.files.formats.encodings import is_encoding
from harvest.files.formats.layers.systems import System
from harvest.files.formats.sources import Source, source_at, source_of
from harvest.files.in_memory import apply_changes, assemble
from harvest.files.mapping.context import Context
from harvest.files.mapping.corrections import Correction
from harvest.files.mapping.scenario import ScenarioMap, ShapeLayer, Sheets, Tables, map_scenario
from harvest.files.mapping.sheets import Identification
from harvest.files.mapping.table import named_grid
from harvest.files.settings import VARIANT_KEYS, Entry, SettingsReader, choices_in, entries_of, is_too_long
from harvest.files.sheet import Sheet
from harvest.files.tables.reader import TableReader
from harvest.files.tables.scenario import TypedTables, type_tables
from harvest.files.variants import read_changes
from harvest.languages import tr
from harvest.model.account import Unused
from harvest.model.scenario import Row, Scenario
from harvest.model.schema import CUTTING_TABLES, ID_TABLES, READING_SETTINGS, TABLES

MOST_EXTENSIONS = 20


@dataclass(frozen=True)
class Guidance:
    """Holds settings from elsewhere: those `chosen` come before the files' own, and those `remembered` after."""

    chosen: Mapping[str, str] = field(default_factory=dict)
    remembered: Mapping[str, str] = field(default_factory=dict)
    arrivals: Mapping[str, int] = field(default_factory=dict)  # in which upload each file came
    corrections: Sequence[Correction] = ()


def read_scenario(path: Path, guidance: Guidance | None = None, extended_by: tuple[Path, ...] = ()) -> Scenario:
    if path.name.lower() == "scenario.toml" and path.is_file():
        path = path.parent
    reading = _Reading(source_at(path), guidance or Guidance(), str(path))
    base, label = None, reading.settings_sheet.label
    if "extends" in reading.variant:
        if path.resolve() in extended_by or len(extended_by) > MOST_EXTENSIONS:
            raise refuse(tr("extends itself, directly or through other scenarios"), label)
        written = str(reading.variant["extends"]).replace("\\", "/").replace("\0", "")
        base = read_scenario(
            (path if path.is_dir() else path.parent) / written, guidance, (*extended_by, path.resolve())
        )
        base = replace(base, settings={**base.settings, "name": path.resolve().stem})
    scenario = reading.scenario(base)
    if "change" in reading.variant:
        return apply_changes(scenario, read_changes(reading.variant["change"], label), label)
    return scenario


def read_uploads(files: Mapping[str, bytes], guidance: Guidance | None = None) -> Scenario:
    reading = _Reading(source_of(files), guidance or Guidance(), tr("the upload"))
    if reading.variant:
        message = tr("a variant cannot be uploaded; upload its base and make the changes under What if")
        raise refuse(message, reading.settings_sheet.label)
    return reading.scenario(None)


class _Reading:
    """Takes one scenario's files through the stages.

    The settings come first, since they may say what the other sheets are.
    """

    def __init__(self, source: Source, guidance: Guidance, where: str) -> None:
        self.guidance, self.where, self.findings = guidance, where, Findings()
        offer = Identification(
            source, Choices({**guidance.remembered, **guidance.chosen}), guidance.arrivals
        ).settings()
        self.settings_sheet = offer.load(None) if offer else Sheet(tr("the settings"), [], "typed")
        self.entries: list[Entry] = entries_of(self.settings_sheet)
        self.variant = {entry.name: entry.value for entry in self.entries if entry.name in VARIANT_KEYS}
        said = {**guidance.remembered, **choices_in(self.entries), **guidance.chosen}
        self.choices = Choices({name: value for name, value in said.items() if is_choice(name)})
        self.sheets = Identification(source, self.choices, guidance.arrivals)
        self.context = Context(self.choices, findings=self.findings, corrections=guidance.corrections)
        self.reader = TableReader(self.context)

    def scenario(self, base: Scenario | None) -> Scenario:
        findings, reader = self.findings, self.reader
        self.sheets.take_tables(base is not None, findings)
        if not self.sheets.taken:
            self._refuse_as_empty()
        settings_reader, settings = self._settings(base)
        if is_too_long(findings):
            raise findings.failure()  # at once, whatever the size of the tables
        inherited = base.tables if base else {}
        mapped = map_scenario(self._load(settings, inherited), self.context)
        typed = type_tables(mapped, reader, settings)
        self._account(settings_reader, mapped)
        unread = {name for name, table in typed.read.items() if table is None} | self.sheets.excused
        unread |= set() if base else self._missing_tables(typed, unread)
        progress.report(tr("Checking the tables against each other"))
        scenario = assemble(reader, settings, typed.read, unread, base, self.settings_sheet.label)
        choices = {**(base._choices if base else {}), **self._to_remember(settings)}
        weights = {densities.convention_for(product): repr(t) for product, t in typed.densities.items()}
        conventions = {**(base._conventions if base and "products" not in typed.read else {}), **scenario._conventions}
        scenario = replace(scenario, _conventions=conventions | weights)
        return replace(scenario, _choices=choices, _shapes=typed.shapes or (base or scenario)._shapes)

    def _missing_tables(self, typed: TypedTables, unread: set[str]) -> set[str]:
        """Report the tables that this scenario needs and does not have."""
        filled = {name for name, table in typed.read.items() if table and table.rows}
        needless = set(CUTTING_TABLES) if "stock" in filled | unread and not filled & {"crews", "rates"} else set()
        needless |= {"demand"} if "orders" in filled | unread else set()
        missing = [
            name for name, table in TABLES.items() if table.required and name not in {*typed.read, *unread, *needless}
        ]
        for name in missing:
            message = tr("the table {name} is missing; expected {name}.csv or a {name} sheet", name=name)
            self.findings.error(message, self.where)
        return set(missing)

    def _refuse_as_empty(self) -> None:
        if not self.findings.errors:
            tables = ", ".join(name for name, table in TABLES.items() if table.required)
            self.findings.error(
                tr(
                    "holds no scenario; expected a folder with scenario.toml and {tables}, or a workbook", tables=tables
                ),
                self.where,
            )
        self.sheets.account_for_rest((), self.findings)
        raise self.findings.failure()

    def _settings(self, base: Scenario | None) -> tuple[SettingsReader, Row]:
        offer = self.sheets.taken.get("scenario")
        if offer and offer.label != self.settings_sheet.label:  # told by its content alone
            self.settings_sheet = offer.load(None)
            self.entries = entries_of(self.settings_sheet)
        chosen, remembered = (
            {name: value for name, value in given.items() if not is_choice(name)}
            for given in (self.guidance.chosen, self.guidance.remembered)
        )
        own = SettingsReader(self.reader, self.settings_sheet)
        settings: Row = {}
        if offer or base or chosen:
            settings = own.read(self.entries, dict(base.settings) if base else {}, chosen, remembered)
        elif "scenario" not in self.sheets.excused:
            message = tr(
                "the table scenario is missing; expected scenario.toml or a scenario sheet, with name, start and days"
            )
            self.findings.error(message, self.where)
        known, waiting = self.reader.known, self.reader.ambiguity.open
        known.date_order, known.currency = settings.get("date_order"), settings.get("currency") or ""
        ways = next((cell.readings.values for cell in waiting if cell.spot.column.name == "start"), {})
        start: date | None = settings.get("start") or ways.get(known.date_order or "")
        known.start, known.about = start, start or next(iter(ways.values()), None)
        return own, settings

    def _system(self, settings: Row) -> System | None:
        try:
            return System(settings["crs"]) if settings.get("crs") else None
        except Unreadable as fault:
            self.findings.error(f'"{settings["crs"]}" {fault}', self.settings_sheet.label, column="crs")
            return None

    def _load(self, settings: Row, inherited: Tables) -> Sheets:
        encoding, sheets, outlines = settings.get("encoding"), {}, {}
        if encoding and not is_encoding(encoding):
            self.findings.error(
                tr('"{encoding}" is not an encoding; expected one such as cp1252', encoding=encoding),
                self.settings_sheet.label,
            )
            encoding = None
        for name, offer in self.sheets.taken.items():
            try:
                sheets.update({name: offer.load(encoding)} if name in TABLES else {})
            except InputError as error:
                self.findings.errors += error.findings
                self.sheets.excused.add(name)
        if "stands" in sheets and not sheets["stands"].layer:
            self.sheets.find_outlines(lambda: self._stand_names(sheets["stands"]), encoding)
        for name, offer in self.sheets.outlines.items():
            try:
                outlines[name] = ShapeLayer(offer.load(encoding), self.sheets.sheet_name(offer))
            except InputError as error:
                self.findings.warn(
                    tr("is not used, since it {message}", message=error.findings[0].message), offer.label
                )
        return Sheets(sheets, outlines, self._system(settings), inherited)

    def _stand_names(self, sheet: Sheet) -> set[str]:
        grid = named_grid(self.context, sheet, TABLES["stands"])
        return {as_text(cell) for own in grid.fields if own.name == "stand" for cell in grid.filled(own.heading)}

    def _account(self, settings: SettingsReader, mapped: ScenarioMap) -> None:
        names = {table: self.sheets.sheet_name(offer) for table, offer in self.sheets.taken.items()}
        settings.account_for(names.get("scenario", ""), self.reader.known.currency)
        for table, grid in mapped.grids.items():
            account_for(grid, TABLES[table], names[table], self.reader.known, self.findings)
        self.sheets.account_for_rest({name for t in ID_TABLES for name in self.reader.known.ids[t[:-1]]}, self.findings)
        for name in choices_in(self.entries):
            if name not in self.choices.applied and not name.startswith("decimal_in") and not is_for_logs(name):
                self.findings.unused.append(
                    Unused("setting", self.settings_sheet.label, name, tr("nothing has this name"))
                )

    def _to_remember(self, settings: Mapping[str, Any]) -> dict[str, str]:
        """Give what says how to read the same system's next export. Its name and start are never those of this one."""
        given = {**self.guidance.remembered, **self.guidance.chosen}
        outside = {
            name: value for name, value in given.items() if not is_choice(name) and name not in ("name", "start")
        }
        reading = {name: settings[name] for name in READING_SETTINGS if settings.get(name)}
        written = {name: unambiguous(v) if isinstance(v, float) else as_text(v) for name, v in reading.items()}
        kept = sorted({*self.choices.applied, *filter(is_for_logs, self.choices.entries)})
        return {**outside, **written, **{name: self.choices.entries[name] for name in kept}}
