"""Cells that can be read two ways, such as 1.234 and 03/04/2027, settled by what the other cells and settings say."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from harvest.errors import Finding
from harvest.files.cells.readings import Readings, Unreadable
from harvest.files.cells.values import within_range
from harvest.files.choices import Choices, as_setting
from harvest.files.findings import Findings
from harvest.files.sheet import Sheet
from harvest.files.words.vocabulary import choice_named
from harvest.languages import formatted, mark, tr
from harvest.model.scenario import Row
from harvest.model.schema import Column

IN_THOUSANDS = ("m3", "m3_per_day", "cost_per_day", "move_cost", "idle_cost_per_day")  # 1.234 is hardly meant here


@dataclass(frozen=True)
class Spot:
    """Stands for a column of a sheet."""

    sheet: Sheet
    table: str
    column: Column

    def scopes(self, setting: str) -> tuple[tuple[str, ...], ...]:
        label, style = self.sheet.label, self.sheet.style if setting == "decimal" else ""
        return (setting, "column", label, self.column.name), (setting, "file", label), (setting, "style", style)


@dataclass(frozen=True)
class OpenCell:
    spot: Spot
    number: int
    shown: str
    readings: Readings
    row: Row


class Ambiguity:
    def __init__(self, findings: Findings, choices: Choices) -> None:
        self.findings, self.choices = findings, choices
        self.trusts_other_numbers = True
        self.open: list[OpenCell] = []
        self._evidence: dict[tuple[str, ...], set[str]] = defaultdict(set)

    def witness(self, spot: Spot, setting: str, choice: str) -> None:
        for scope in spot.scopes(setting) if self.trusts_other_numbers or setting != "decimal" else ():
            self._evidence[scope].add(choice)

    def settle(self, settings: Mapping[str, Any], where: str = "") -> None:
        decided: dict[tuple[str, ...], str | None] = {}
        for cell in self.open:
            scope = cell.spot.scopes(cell.readings.setting)[0]
            if scope not in decided:
                decided[scope] = self._decide(cell, settings.get(cell.readings.setting), where)
            if choice := decided[scope]:
                try:
                    cell.row[cell.spot.column.name] = within_range(cell.readings.values[choice], cell.spot.column)
                except Unreadable as fault:
                    self.findings.errors.append(_finding(cell, str(fault)))
        self.open.clear()

    def shown_date_order(self) -> str | None:
        return _only(self._evidence["date_order", "style", ""])

    def only_order_within(self, first: date, last: date) -> str | None:
        """Find the date order that puts every open date in a range, if only one does."""
        dates = [cell.readings.values for cell in self.open if cell.readings.setting == "date_order"]
        return _only({order for order in ("day-first", "month-first") if all(first <= d[order] <= last for d in dates)})

    def _decide(self, cell: OpenCell, stated: str | None, where: str) -> str | None:
        """Decide how to read a cell: by the cell's column, then its file, then the setting, then the files written in
        the same style.
        """
        setting, style = cell.readings.setting, cell.spot.sheet.style
        in_column, in_file, in_style = (self._evidence[scope] for scope in cell.spot.scopes(setting))
        said = self.choices.decimal_in(cell.spot.table) if setting == "decimal" else None
        if choice := choice_named(cell.readings.values, said or "") or _only(in_column):
            return choice
        choice = _only(in_file) or stated or (None if in_file else _only(in_style))
        doubtful = False
        if setting == "decimal":
            # Commas between the cells and a point in the number is the plain format, and is read as such.
            if choice is None and style == "," and "." in cell.shown and not in_style:
                choice, doubtful = "point", True
            elif choice and not _only(in_file) and stated:
                # Templates once stated the point for files that a spreadsheet later saved in its own style.
                choice = "comma" if style == ";" and in_style == {"comma"} else stated
                doubtful = choice != stated or (style, stated) in ((";", "point"), (",", "comma"))
            doubtful |= bool(
                choice and cell.spot.column.name in IN_THOUSANDS and abs(cell.readings.values[choice]) < 100
            )
        if choice is None:
            self.findings.errors.append(_finding(cell, _either(cell.readings, where)))
        elif doubtful:
            self.findings.warnings.append(_finding(cell, _taken(cell, choice)))
        return choice


def _only(choices: set[str]) -> str | None:
    return next(iter(choices)) if len(choices) == 1 else None


def _finding(cell: OpenCell, message: str) -> Finding:
    return Finding(message, cell.spot.sheet.label, cell.number, cell.spot.column.name, cell.shown)


def _either(readings: Readings, where: str) -> str:
    shown = [formatted(way, "g" if isinstance(way, float) else f"{way.day} %B %Y") for way in readings.values.values()]
    where = where or tr("in the scenario's settings")
    choices = tr(" or ").join(f'{readings.setting} = "{choice}"' for choice in readings.values)
    return tr(
        "is ambiguous: it could be {one} or {another}; set {choices} {where}",
        one=shown[0],
        another=shown[1],
        choices=choices,
        where=where,
    )


def _taken(cell: OpenCell, choice: str) -> str:
    other, name = mark("comma") if choice == "point" else mark("point"), f"decimal_in.{cell.spot.table}"
    return tr(
        "is ambiguous, and was read as {value:g}, with a decimal {choice}; set {setting} if {alternative:g} is meant, "
        "or {other_setting} to confirm",
        value=cell.readings.values[choice],
        choice=tr(choice),
        setting=as_setting(name, other),
        alternative=cell.readings.values[other],
        other_setting=as_setting(name, choice),
    )
