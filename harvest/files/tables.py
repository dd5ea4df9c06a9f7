"""Sheets to rows of values: find the header, read each cell, and settle the cells that can be read two ways."""

import re
from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from harvest.errors import Finding
from harvest.files.sheet import Sheet, is_blank
from harvest.files.values import Readings, Unreadable, as_text, read_cell, within_range
from harvest.files.vocabulary import TOTAL_WORDS, column_named, nearest_column, plain
from harvest.model.scenario import Origin, Row
from harvest.model.schema import SETTINGS, Column, Table

HEADER_WITHIN_ROWS = 40
MOST_ERRORS_IN_A_TABLE = 1_000
SURELY_MISSPELT, PERHAPS_MISSPELT = 0.8, 0.7
_WHOLE_WITH_ZEROS = re.compile(r"(\d+)[.,]0")


@dataclass
class ReadTable:
    """A cell that could not be read is absent from its row."""

    rows: list[Row] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    label: str = ""

    @property
    def origin(self) -> Origin:
        return Origin(self.label, self.numbers)


@dataclass(frozen=True)
class _OpenCell:
    sheet: Sheet
    number: int
    column: Column
    shown: str
    readings: Readings
    row: Row


class TableReader:
    """Reads the tables of one scenario, gathering every error. Call `settle` after the last."""

    def __init__(self) -> None:
        self.errors: list[Finding] = []
        self.warnings: list[Finding] = []
        self._open: list[_OpenCell] = []
        self._evidence: dict[tuple[str, ...], set[str]] = defaultdict(set)

    def read(self, sheet: Sheet, table: Table, known_ids: Container[str] = ()) -> ReadTable | None:
        """None if the header is unusable. `known_ids` tells a client named Total from a totals row."""
        found = self._find_header(sheet, table)
        if found is None:
            return None
        at, columns, notes = found
        result, errors_before = ReadTable(label=sheet.label), len(self.errors)
        width = len(sheet.rows[at][1]) if sheet.rows else 0
        for number, cells in sheet.rows[at + 1 :]:
            if len(self.errors) - errors_before > MOST_ERRORS_IN_A_TABLE:
                self.errors.append(Finding("has too many errors to list; the rest was not read", sheet.label, number))
                return None
            cells = cells + [None] * (width - len(cells))
            given = {name: cells[place] for name, place in columns.items() if not is_blank(cells[place])}
            if sheet.style != "typed" and not all(map(is_blank, cells[width:])):
                message = "has more cells than the header; put quotes round a value that holds the delimiter"
                self.errors.append(Finding(message, sheet.label, number))
            elif _is_totals_row(table, cells, given, known_ids):
                self.errors.append(Finding("looks like a totals row; delete it", sheet.label, number))
            else:
                row = {name: as_text(cells[place]) for name, place in notes.items() if not is_blank(cells[place])}
                for column in table.columns:
                    self.read_into(row, column, given.get(column.name), sheet, number)
                result.rows.append(row)
                result.numbers.append(number)
        return result

    def read_into(self, row: Row, column: Column, cell: Any, sheet: Sheet, number: int) -> None:
        if cell is None:
            if column.required:
                self.errors.append(Finding(f"is blank; expected {_wanted(column)}", sheet.label, number, column.name))
            else:
                row[column.name] = column.default
            return
        try:
            value = read_cell(cell, column)
            if isinstance(value, Readings):
                if len(value.values) > 1:
                    self._open.append(_OpenCell(sheet, number, column, as_text(cell), value, row))
                    return
                for scope in _scopes(sheet, column, value.setting):
                    self._evidence[scope].update(value.values)
                (value,) = value.values.values()
            row[column.name] = within_range(value, column)
        except Unreadable as fault:
            self.errors.append(Finding(str(fault), sheet.label, number, column.name, as_text(cell)))

    def settle(self, settings: Mapping[str, Any], where: str = "in the scenario's settings") -> None:
        """Choose by the cell's column, then its file, then the setting, then the files written in the same style."""
        reported = set()
        for cell in self._open:
            setting, options = cell.readings.setting, cell.readings.values
            in_column, in_file, in_style = (
                self._evidence[scope] for scope in _scopes(cell.sheet, cell.column, setting)
            )
            stated = {settings[setting]} if settings.get(setting) else set()
            ranked = (in_column, in_file, stated, in_style) if len(in_file) < 2 else (stated, in_column)
            choice = next((next(iter(choices)) for choices in ranked if len(choices) == 1), None)
            finding = Finding("", cell.sheet.label, cell.number, cell.column.name, cell.shown)
            if choice is None:
                # Commas between the cells and a point in the number is the plain format, and is read as such.
                plain_format = setting == "decimal" and cell.sheet.style == "," and "." in cell.shown and not in_style
                if (cell.sheet.label, cell.column.name) not in reported:
                    reported.add((cell.sheet.label, cell.column.name))
                    message = _ambiguity(cell.readings, where, plain_format)
                    (self.warnings if plain_format else self.errors).append(replace(finding, message=message))
                if not plain_format:
                    continue
            try:
                cell.row[cell.column.name] = within_range(options[choice or "point"], cell.column)
            except Unreadable as fault:
                self.errors.append(replace(finding, message=str(fault)))
        self._open.clear()

    def conventions(self, settings: Mapping[str, Any]) -> dict[str, str | None]:
        """What the settings state or the dates show, for tables that are read later."""
        orders = self._evidence["date_order", "style", ""]
        shown = next(iter(orders)) if len(orders) == 1 else None
        return {"decimal": settings.get("decimal"), "date_order": settings.get("date_order") or shown}

    def only_order_within(self, first: date, last: date) -> str | None:
        """The date order that puts every open date in a range, if only one does."""
        dates = [cell.readings.values for cell in self._open if cell.readings.setting == "date_order"]
        fitting = [order for order in ("day-first", "month-first") if all(first <= d[order] <= last for d in dates)]
        return fitting[0] if len(fitting) == 1 else None

    def misspelt(self, table: Table, name: str, absent: Iterable[str], label: str, number: int | None) -> str | None:
        """Report a name that is near a column not given; give that column if the likeness is beyond doubt."""
        meaning, likeness = nearest_column(table, name, absent)
        sure = likeness >= SURELY_MISSPELT or (likeness >= 0.6 and table.column(meaning).required)
        what = "setting" if table is SETTINGS else "column"
        if sure:
            message = f'unknown {what} "{name}"; did you mean "{meaning}"? If it is only a note, rename it'
            self.errors.append(Finding(message, label, number))
        elif likeness >= PERHAPS_MISSPELT:
            self.warnings.append(Finding(f'{what} "{name}" is not used; did you mean "{meaning}"?', label, number))
        return meaning if sure else None

    def _find_header(self, sheet: Sheet, table: Table) -> tuple[int, dict[str, int], dict[str, int]] | None:
        """The header's index, the place of each known column, and the place of each column of notes."""
        if not sheet.rows and table.required:
            self.errors.append(Finding("is empty; expected at least a header", sheet.label))
            return None
        if not sheet.rows:
            return 0, {}, {}
        meanings = [
            [column_named(table, cell) if isinstance(cell, str) else None for cell in cells]
            for _, cells in sheet.rows[:HEADER_WITHIN_ROWS]
        ]
        at = max(range(len(meanings)), key=lambda k: (len(set(meanings[k]) - {None}), -k))
        number, cells = sheet.rows[at]
        columns: dict[str, int] = {}
        notes: dict[str, int] = {}
        sound = True
        for place, (cell, meaning) in enumerate(zip(cells, meanings[at], strict=True)):
            name = "" if is_blank(cell) else as_text(cell)
            # Beside a column under its own name, one under another of its names is a note.
            if meaning and (plain(name) == meaning or meaning not in (plain(str(other)) for other in cells)):
                if columns.setdefault(meaning, place) != place:
                    message = f'"{cells[columns[meaning]]}" and "{name}" both mean {meaning}; keep one'
                    self.errors.append(Finding(message, sheet.label, number))
                    sound = False
            elif name:
                notes[name if name not in notes else f"{name} {place + 1}"] = place
        absent = set(table.names) - set(columns)
        for name in list(notes):
            if meant := self.misspelt(table, name, absent, sheet.label, number):
                columns[meant] = notes.pop(name)  # read on, so that the errors below it are listed too
                absent.discard(meant)
        for column in table.columns:
            if column.required and column.name in absent:
                needed = ", ".join(c.name for c in table.columns if c.required)
                message = f'has no column "{column.name}"; expected a header with {needed}'
                self.errors.append(Finding(message, sheet.label, number))
                sound = False
        return (at, columns, notes) if sound else None


def mend_own_ids(rows: Iterable[Row], name: str) -> None:
    """Turn 12.0 back into 12, unless other ids such as 12.1 show that the decimals are meant."""
    cells = [row for row in rows if row.get(name)]
    if not any(re.fullmatch(r"\d+[.,]\d*[1-9]\d*", row[name]) for row in cells):
        for row in cells:
            row[name] = mended_reference(row[name], ())


def mended_reference(value: str, known: Collection[str]) -> str:
    if value in known:
        return value
    if match := _WHOLE_WITH_ZEROS.fullmatch(value):
        return match[1]
    return f"{value}.0" if f"{value}.0" in known else value


def _scopes(sheet: Sheet, column: Column, setting: str) -> tuple[tuple[str, ...], ...]:
    style = sheet.style if setting == "decimal" else ""
    return (setting, "column", sheet.label, column.name), (setting, "file", sheet.label), (setting, "style", style)


def _ambiguity(readings: Readings, where: str, taken_as_plain: bool) -> str:
    if taken_as_plain:
        return (
            f'was read as {readings.values["point"]:g}, with a decimal point; set decimal = "comma" {where} if '
            f'{readings.values["comma"]:.0f} is meant, or decimal = "point" to confirm'
        )
    shown = [
        f"{value:g}" if isinstance(value, float) else f"{value.day} {value:%B %Y}" for value in readings.values.values()
    ]
    choices = " or ".join(f'{readings.setting} = "{choice}"' for choice in readings.values)
    return f"is ambiguous: it could be {shown[0]} or {shown[1]}; set {choices} {where}"


def _wanted(column: Column) -> str:
    return {"id": "a name", "text": "a name", "date": "a date", "choice": " or ".join(column.choices)}.get(
        column.kind, "a number"
    )


def _is_totals_row(table: Table, cells: list[Any], given: Mapping[str, Any], known_ids: Container[str]) -> bool:
    first = next((cell for cell in cells if not is_blank(cell)), None)
    if not isinstance(first, str) or len(first) > 20 or not TOTAL_WORDS.fullmatch(plain(first)):
        return False
    return first.strip() not in known_ids or any(c.required and c.name not in given for c in table.columns)
