"""A scenario's settings, from scenario.toml or from a sheet."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from harvest.files.account.cautions import other_currency
from harvest.files.cells.values import as_text, is_placeholder
from harvest.files.choices import NOTE, as_setting, is_choice
from harvest.files.findings import Findings
from harvest.files.mapping.columns.fields import MOST_NAMES_COMPARED, misspelling, near_miss
from harvest.files.mapping.grid import Field, HeadedGrid, Heading, cell_at
from harvest.files.sheet import Sheet, column_letters, is_blank
from harvest.files.tables.ambiguity import Spot
from harvest.files.tables.reader import TableReader
from harvest.files.words.headings import FIRM, LOOSE, NUMBER_KINDS, Meaning, meaning_of
from harvest.files.words.units import own_unit
from harvest.files.words.vocabulary import column_named, key, plain
from harvest.languages import tr
from harvest.model.account import ColumnRead, TableRead, Unused
from harvest.model.scenario import Row
from harvest.model.schema import READING_SETTINGS, SETTINGS

VARIANT_KEYS = ("extends", "change")
_VALUE, _UNIT = ("value", "values", "valor", "valores"), ("unit", "units", "unidade", "unidad", "un")


@dataclass(frozen=True)
class Entry:
    number: int
    name: str
    value: Any
    others: Mapping[str, Any] = field(default_factory=dict)  # cells beside the value, by the letter of their column


def entries_of(sheet: Sheet) -> list[Entry]:
    """List the settings in a sheet, which may have them down a column or across one row."""
    for (_, names), (number, values) in zip(sheet.rows[:10], sheet.rows[1:], strict=False):
        if sum(isinstance(name, str) and bool(column_named(SETTINGS, name)) for name in names) >= 3:
            return [
                Entry(number, as_text(n), value) for n, value in zip(names, values, strict=False) if not is_blank(n)
            ]
    entries, value_at, unit_at = [], None, None
    for number, cells in sheet.rows:
        first = next((place for place, cell in enumerate(cells) if not is_blank(cell)), 0)
        words = [key(cell) if isinstance(cell, str) else "" for cell in cells]
        if value_at is None and sheet.style != "toml" and set(words[first + 1 :]) & set(_VALUE):
            value_at = next(place for place, word in enumerate(words) if word in _VALUE and place > first)
            unit_at = next((place for place, word in enumerate(words) if word in _UNIT), None)
            continue
        at = value_at if value_at is not None and value_at > first else first + 1
        name, value, following = as_text(cells[first]), cell_at(at)(cells), cell_at(at + 1)(cells)
        if (number, at) in sheet.merged and value == cells[first]:
            value = None  # a title across the sheet
        if sheet.style == "," and re.fullmatch(r"\d+ \d+", f"{value} {following}"):
            value, cells = f"{value},{following}", cells[: at + 1]  # a decimal comma split the number in two
        if unit_at is not None and not is_blank(unit := cell_at(unit_at)(cells)) and not is_placeholder(unit):
            name = f"{name} ({as_text(unit)})"
        others = {column_letters(k): cell for k, cell in enumerate(cells) if k > first and k not in (at, unit_at)}
        entries.append(Entry(number, name, value, others))
    return entries


def choices_in(entries: list[Entry]) -> dict[str, str]:
    return {
        entry.name: as_text(entry.value) for entry in entries if is_choice(entry.name) and not is_blank(entry.value)
    }


def is_too_long(findings: Findings) -> bool:
    """Tell whether the horizon is past its limit."""
    refusal = tr("is past the limit of {most:,.0f}", most=SETTINGS.column("days").most)
    return any(error.column == "days" and refusal in error.message for error in findings.errors)


class SettingsReader:
    """Reads a scenario's settings.

    `chosen` on the page comes before the sheet; `fallback` fills in what neither gives.
    """

    def __init__(self, reader: TableReader, sheet: Sheet) -> None:
        self.reader, self.findings, self.sheet = reader, reader.findings, sheet
        self.columns: list[tuple[Heading, str]] = []
        self.given: dict[str, tuple[Entry, Meaning]] = {}

    def read(self, entries: list[Entry], inherited: Row, chosen: Mapping[str, Any], fallback: Mapping[str, Any]) -> Row:
        """Read the settings' values. `inherited` has the values of the scenario that this one extends."""
        unknown = [entry for entry in entries if not self._take(entry)]
        absent = set(SETTINGS.names) - set(self.given) - set(chosen) - set(fallback)
        for entry in unknown[:MOST_NAMES_COMPARED]:
            self._question(entry, absent)
        settings = dict(inherited)
        for column in SETTINGS.columns:
            name, stated = column.name, self.given.get(column.name)
            if name in chosen or (name in fallback and (not stated or is_blank(stated[0].value))):
                value, source = (
                    (chosen[name], tr("your choices"))
                    if name in chosen
                    else (fallback[name], tr("the earlier scenario"))
                )
                self.reader.read_into(settings, Spot(Sheet(source, [], "typed"), "scenario", column), value, 0)
                heading = Heading(
                    0, name, (), taken_as=name, unit=str(own_unit(column)), remarks=[tr("from {source}", source=source)]
                )
                self.columns.append((heading, as_text(value)))
            elif stated:
                self._read(settings, *stated)
            elif not column.required:
                settings.setdefault(name, column.default)
            elif name in absent and name not in inherited:
                self.findings.error(
                    tr('the setting "{name}" is missing: {note}', name=name, note=tr(column.note)), self.sheet.label
                )
        return settings

    def account_for(self, sheet: str, currency: str) -> None:
        for entry, meaning in self.given.values():
            if mismatch := other_currency(meaning.unit, currency):
                self.findings.warn(f'"{entry.name}" {mismatch}', self.sheet.label, entry.number)
        for warning in self.sheet.warnings:
            self.findings.warn(warning, self.sheet.label)
        columns = tuple(
            ColumnRead(h.text, h.taken_as, h.unit.replace("$", currency or "$"), "; ".join(h.remarks), example[:60])
            for h, example in self.columns
        )
        self.findings.tables.insert(0, TableRead("scenario", self.sheet.label, sheet, len(columns), columns))

    def _take(self, entry: Entry) -> bool:
        """Tell whether the entry is accounted for."""
        if entry.name in VARIANT_KEYS or is_choice(entry.name):
            return True
        said = self.reader.choices.column("scenario", entry.name)
        if said and plain(said) == NOTE:
            self._leave(entry, tr("said to be a note"))
            return True
        meaning = meaning_of(SETTINGS, said or entry.name)
        if meaning is None or (meaning.firmness == LOOSE and not said and not self._is_believable(entry, meaning)):
            return is_blank(entry.value)
        name = meaning.column.name
        if earlier := self.given.get(name):
            if max(earlier[1].firmness, meaning.firmness) <= FIRM:
                self.findings.error(tr("{name} is set twice; keep one", name=name), self.sheet.label, entry.number)
                return True
            if earlier[1].firmness <= meaning.firmness:
                return is_blank(entry.value)
            self._question(earlier[0], set())
        if isinstance(entry.value, list | dict):
            self.findings.error(tr("expected a single value"), self.sheet.label, entry.number, name)
        elif meaning.misfit:
            self.findings.error(f'"{entry.name}" {meaning.misfit}', self.sheet.label, entry.number)
        else:
            self.given[name] = entry, meaning
        return True

    def _is_believable(self, entry: Entry, meaning: Meaning) -> bool:
        """Tell whether a loosely named setting can be taken.

        `Freight` does not say whether it is by the km, and is left for the planner to name.
        """
        grid = HeadedGrid("scenario", self.sheet, 0, [], [], [(entry.number, [entry.value])])
        is_clear = not meaning.column.name.startswith("haul") or any(m.kind != "money" for m in meaning.unit.measures)
        is_clear &= meaning.column.name not in READING_SETTINGS or bool(meaning.unit)
        return is_clear and not meaning.misfit and bool(grid.values(Heading(0, "", ()), meaning.column))

    def _read(self, settings: Row, entry: Entry, meaning: Meaning) -> None:
        unit = meaning.unit if not meaning.conversion.is_none else own_unit(meaning.column)
        heading = Heading(0, entry.name, (entry.name,), taken_as=meaning.column.name, unit=str(unit))
        grid = HeadedGrid("scenario", self.sheet, entry.number, [heading], [], [])
        own = Field(heading, meaning, cell_at(0))
        self.reader.read_field(settings, own, self.reader.spot(grid, own), entry.value, entry.number)
        if not is_blank(entry.value):
            self.columns.append((heading, as_text(entry.value)))
        figures = {k: cell for k, cell in entry.others.items() if re.fullmatch(r"-?[\d.,]+", as_text(cell or "")[:30])}
        for letter, cell in list(figures.items())[:1] if meaning.column.kind in NUMBER_KINDS else ():
            read = tr("it is blank") if is_blank(entry.value) else tr("{value} was read", value=as_text(entry.value))
            self.findings.warn(
                tr(
                    '{cell} in column {letter} is not used for {name}; {read}. Head the column to read "value"',
                    cell=as_text(cell),
                    letter=letter,
                    name=meaning.column.name,
                    read=read,
                ),
                self.sheet.label,
                entry.number,
            )

    def _question(self, entry: Entry, absent: set[str]) -> None:
        meant, sure = near_miss(SETTINGS, entry.name, absent - set(READING_SETTINGS[2:]))
        if sure:
            self.findings.error(misspelling(SETTINGS, entry.name, meant), self.sheet.label, entry.number)
            absent.discard(meant)
        elif meant or self.sheet.style == "toml" or re.fullmatch(r"\D{0,4}[\d.,%]+", as_text(entry.value)[:40]):
            numeric = [name for name in SETTINGS.names if name in absent - set(READING_SETTINGS)]
            is_number = re.search(r"\d", as_text(entry.value))
            numeric = [name for name in numeric if is_number and SETTINGS.column(name).kind in NUMBER_KINDS]
            names = tr(" or ").join(numeric)
            self.findings.warn(
                (
                    tr(
                        '"{name}" is not a setting and is not used; did you mean "{meant}"? Say what it is, or set '
                        "{setting}",
                        name=entry.name,
                        meant=meant,
                        setting=as_setting(f"columns.scenario.{entry.name}", NOTE),
                    )
                    if meant
                    else tr(
                        '"{name}" is not a setting and is not used; it may be {names}. Say what it is, or set '
                        "{setting}",
                        name=entry.name,
                        names=names,
                        setting=as_setting(f"columns.scenario.{entry.name}", NOTE),
                    )
                    if numeric
                    else tr(
                        '"{name}" is not a setting and is not used. Say what it is, or set {setting}',
                        name=entry.name,
                        setting=as_setting(f"columns.scenario.{entry.name}", NOTE),
                    )
                ),
                self.sheet.label,
                entry.number,
            )
        self._leave(entry, tr("no setting has this name"))

    def _leave(self, entry: Entry, reason: str) -> None:
        self.findings.unused.append(Unused("setting", self.sheet.label, entry.name, reason))
        self.columns.append((Heading(0, entry.name, ()), as_text(entry.value)))
