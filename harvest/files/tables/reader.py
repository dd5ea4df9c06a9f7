"""A grid's cells to rows of values."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from harvest import progress
from harvest.errors import Finding
from harvest.files import limits
from harvest.files.cells.readings import Readings, Unreadable
from harvest.files.cells.values import DASHES, as_text, is_placeholder, read_cell, within_range
from harvest.files.mapping.columns.fields import hemisphere
from harvest.files.mapping.columns.wide import name_orders
from harvest.files.mapping.context import Context
from harvest.files.mapping.grid import Field, HeadedGrid, Heading, cell_at
from harvest.files.mapping.rows import TOTAL_WORD
from harvest.files.mapping.table import MappedTable
from harvest.files.sheet import Percent, is_blank
from harvest.files.tables.ambiguity import Ambiguity, OpenCell, Spot
from harvest.files.words.headings import NUMBER_KINDS, with_unit
from harvest.files.words.units import bracketed
from harvest.files.words.vocabulary import plain
from harvest.languages import tr
from harvest.model.scenario import Origin, Row
from harvest.model.schema import Column, quality_column
from harvest.model.targets import MEAN_OF, quality_in

MOST_ERRORS_IN_A_TABLE = 1_000
_WITH_UNIT = re.compile(r"(.*?\d) ?([^\W\d].*|/.+)")
_STATED_ORDER = {"day-first": r"\bdd?[-/.]mm?[-/.][ay]{2,4}\b", "month-first": r"\bmm?[-/.]dd?[-/.][ay]{2,4}\b"}


@dataclass
class ReadTable:
    """Holds a table's rows, and their numbers in the file. A cell that could not be read is absent from its row."""

    rows: list[Row] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    label: str = ""

    @property
    def origin(self) -> Origin:
        return Origin(self.label, self.numbers)


@dataclass
class Unconverted:
    """Holds the rows that hold a field's numbers in the planner's unit still."""

    grid: HeadedGrid
    field: Field
    rows: list[tuple[int, Row]]


class TableReader:
    """Reads the tables of one scenario, gathering every error. Then settle `ambiguity`, and convert `unconverted`."""

    def __init__(self, context: Context) -> None:
        self.findings, self.known, self.choices = context.findings, context.known, context.choices
        self.ambiguity = Ambiguity(context.findings, context.choices)
        self.unconverted: dict[Field, Unconverted] = {}

    def read(self, mapped: MappedTable | None) -> ReadTable | None:
        """Read a table's cells, or give None if it cannot be read. A wide row gives a row for each set of keys."""
        if mapped is None:
            return None
        grid, table, fields, filled, spread_fields = mapped
        spots = {own: self.spot(grid, own) for own in fields}
        common = [own for own in fields if not own.keys]
        groups: dict[tuple[tuple[str, Any], ...], list[Field]] = defaultdict(list)
        for own in (own for own in fields if own.keys):
            groups[own.keys].append(own)
        notes = [h for h in grid.headings if not h.taken_as and h.text and h.text not in table.names]
        notes = [heading for heading in notes if not (groups and TOTAL_WORD.search(plain(heading.text)))]
        given = {own.name for own in common} | {name for keys in groups for name, _ in keys} | set(filled)
        defaulted = (c for c in table.columns if c.may_be_blank or c.name in given)
        defaults = {c.name: filled.get(c.name, c.default) for c in defaulted}
        result, errors, width = ReadTable(label=grid.label), len(self.findings.errors), len(grid.headings)
        for number, cells in progress.counted(grid.body, tr("Reading {label}", label=grid.label)):
            if len(self.findings.errors) - errors > MOST_ERRORS_IN_A_TABLE:
                self.findings.error(tr("has too many errors to list; the rest was not read"), grid.label, number)
                return None
            if not all(map(is_blank, cells[width:])):
                message = tr("has more cells than the header; put quotes round a value that holds the delimiter")
                self.findings.error(message, grid.label, number)
                continue
            written = (h for h in notes if h.place < len(cells) and not is_blank(cells[h.place]))
            noted = {heading.text: as_text(cells[heading.place]) for heading in written if table.name == grid.table}
            for keys, spread in groups.items() if groups else [((), [])]:
                if spread and all(is_blank(cell := own.pick(cells)) or is_placeholder(cell) for own in spread):
                    continue
                row = noted | defaults | dict(keys)
                for own in (*common, *spread):
                    self.read_field(row, own, spots[own], own.pick(cells), number)
                result.rows.append(row)
                result.numbers.append(number)
            if groups:
                limits.require_within(len(result.rows), limits.MOST_ROWS, tr("rows once it is unfolded"), grid.label)
        if spread_fields and table.name == "orders":
            name_orders(result.rows, list(spread_fields))
        return result

    def read_qualities(
        self, stands: ReadTable, grid: HeadedGrid, naming: Iterable[Row], named: Mapping[str, Heading]
    ) -> None:
        """Read the columns of stands that blends or targets name, as numbers. Each then names it by its heading."""
        for row in naming:
            if heading := named.get(quality_in(row)):
                row.update({"measure": MEAN_OF + heading.text} if "measure" in row else {"quality": heading.text})
        cells = dict(grid.body)
        for heading in dict.fromkeys(named.values()):
            spot = Spot(grid.sheet, "stands", quality_column(heading.text))
            for row, number in zip(stands.rows, stands.numbers, strict=True):
                cell = cell_at(heading.place)(cells[number])
                self.read_into(row, spot, None if is_placeholder(cell) else cell, number)

    def read_into(self, row: Row, spot: Spot, cell: Any, number: int) -> None:
        column = spot.column
        if is_blank(cell):
            if not column.may_be_blank:
                row.pop(column.name, None)
                self.findings.error(
                    tr("is blank; expected {column}", column=_wanted(column)), spot.sheet.label, number, column.name
                )
            else:
                row[column.name] = column.default
            return
        try:
            value = _value(cell, spot)
            if isinstance(value, Readings):
                if len(value.values) > 1:
                    row.pop(column.name, None)
                    self.ambiguity.open.append(OpenCell(spot, number, as_text(cell), value, row))
                    return
                ((choice, only),) = value.values.items()
                self.ambiguity.witness(spot, value.setting, choice)
                value = only
            row[column.name] = within_range(value, column)
        except Unreadable as fault:
            row.pop(column.name, None)
            self.findings.errors.append(Finding(str(fault), spot.sheet.label, number, column.name, as_text(cell)))

    def spot(self, grid: HeadedGrid, own: Field) -> Spot:
        column = own.meaning.column
        if not own.meaning.conversion.is_none or (column.kind == "degrees" and hemisphere(own.heading) < 0):
            self.unconverted[own] = Unconverted(grid, own, [])
            if column.kind != "degrees":  # its range is checked once it is converted
                kind: Any = "km" if column.kind == "km" else "number"
                column = replace(column, kind=kind, least=-1e30 if column.least < 0 else 0, most=1e30)
        spot = Spot(grid.sheet, grid.table, column)
        for order, pattern in _STATED_ORDER.items():
            if column.kind == "date" and re.search(pattern, own.heading.text.lower()):
                self.ambiguity.witness(spot, "date_order", order)
        return spot

    def read_field(self, row: Row, own: Field, spot: Spot, cell: Any, number: int) -> None:
        if is_placeholder(cell):
            cell = self._placeholder(cell, own, spot.column)
        elif own.meaning.conversion.share or own.meaning.conversion.percent:
            cell = (
                100 * cell.share if isinstance(cell, Percent) else cell.rstrip("% ") if isinstance(cell, str) else cell
            )
        self.read_into(row, spot, cell, number)
        if own in self.unconverted and not is_blank(cell):
            self.unconverted[own].rows.append((number, row))

    def _placeholder(self, cell: str, own: Field, column: Column) -> Any:
        """Read a cell that says that there is no value.

        NA may be a name, and a dash is how a spreadsheet shows a volume of nothing.
        """
        if column.kind in ("id", "text") and (column.required or cell.strip() in self.known.ids_for(column)):
            return cell
        is_zero = column.required and column.name in ("m3", "m3_per_day") and cell.strip() in DASHES
        value = "0" if is_zero else tr("blank")
        remark = tr('"{cell}" was read as {value}', cell=cell.strip(), value=value)
        if remark not in own.heading.remarks:
            own.heading.remarks.append(remark)
        return 0.0 if is_zero else None


def _value(cell: Any, spot: Spot) -> Any:
    """Read one cell. A number may have the column's own unit after it."""
    try:
        return read_cell(cell, spot.column, spot.sheet.epoch)
    except Unreadable:
        match = isinstance(cell, str) and spot.column.kind in NUMBER_KINDS and _WITH_UNIT.fullmatch(cell.strip()[:60])
        if not match or spot.column.most == 1e30:
            raise
        _, unit, unknown = bracketed(f"({match[2]})")
        meaning = with_unit(spot.column, 0, unit)
        if meaning.misfit and spot.table == "targets":
            raise Unreadable(meaning.misfit) from None
        if not unit or unknown or meaning.misfit or not meaning.conversion.is_none:
            raise Unreadable(tr("expected a number alone; a unit goes in the heading")) from None
        return read_cell(match[1], spot.column)


def _wanted(column: Column) -> str:
    return {
        "id": tr("a name"),
        "text": tr("a name"),
        "date": tr("a date"),
        "choice": tr(" or ").join(column.choices),
    }.get(column.kind, tr("a number"))
