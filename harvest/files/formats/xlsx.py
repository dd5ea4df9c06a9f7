"""The sheets of an .xlsx workbook."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice
from typing import Any

from harvest import progress
from harvest.errors import InputError, refuse
from harvest.files import limits
from harvest.files.formats.archives import open_zip, read_member
from harvest.files.sheet import (
    EPOCH_1900,
    EPOCH_1904,
    OPENING_ROWS,
    SPREADSHEET_ERROR,
    UNSAVED_FORMULA,
    BadCell,
    Cells,
    Offer,
    Sheet,
    Span,
    formatted,
    is_blank,
    unit_in_format,
    with_merges,
)
from harvest.languages import tr, trn

MOST_STYLE_BYTES = 10_000_000  # parts other than sheets and texts are read whole, at many times their size
MOST_PLACES = 10 * limits.MOST_CELLS  # with the empty ones, which openpyxl fills in up to each row's last cell
_FORMULA_TAGS = (b"<f>", b"<f ", b":f>", b":f ")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'<(?:\w{1,9}:)?row r="(\d{1,7})"[^<>]{0,300} hidden="(?:1|true)"')
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def xlsx_offers(data: bytes, file: str) -> list[Offer]:
    book = _Workbook(data, file)
    offers = []
    with book.explained():
        for sheet in book.values.worksheets:
            label, opening = tr("{file}, sheet {title}", file=file, title=sheet.title), []
            with suppress(Exception):  # it is raised again if the sheet is used
                opening = list(islice(book.rows(sheet, sheet, label, _Sidelights()), OPENING_ROWS))
            hidden = sheet.sheet_state != "visible"
            offers.append(Offer(sheet.title, label, file, opening, partial(book.sheet, sheet, label), True, hidden))
    return offers


@dataclass
class _Sidelights:
    """Holds what a sheet shows besides its values."""

    formulas: list[tuple[list[Any], int, str]] = field(default_factory=list)  # the row, place and text of each
    struck_rows: set[int] = field(default_factory=set)
    units: set[tuple[int, str]] = field(default_factory=set)

    def note_looks(self, number: int, row: Any) -> None:
        filled = [(place, cell) for place, cell in enumerate(row) if cell.value is not None]
        if filled and filled[0][1].font.strike:
            self.struck_rows.add(number)
        numbers = ((place, cell) for place, cell in filled if cell.data_type == "n")
        self.units.update(
            (place, unit) for place, cell in numbers if (unit := unit_in_format(cell.number_format or ""))
        )


class _Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        self.data, self.file, self.places = data, file, 0
        self.never_calculated = _survey(data, file)

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about drawings and validation rules, which are of no use here
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever its XML and zip layers raise
            raise refuse(tr("cannot be read as an .xlsx workbook ({error})", error=error), self.file) from None

    def _open(self, data_only: bool) -> Any:
        import openpyxl

        return openpyxl.load_workbook(io.BytesIO(self.data), read_only=True, data_only=data_only, keep_links=False)

    @cached_property
    def values(self) -> Any:
        return self._open(data_only=True)

    @cached_property
    def formulas(self) -> Any:
        return self._open(data_only=False)

    def sheet(self, values: Any, label: str, _encoding: str | None) -> Sheet:
        with self.explained():
            with values._get_source() as source:  # a read-only sheet tells nothing of merged cells or hidden rows
                xml = source.read()
            written = self.formulas[values.title] if any(tag in xml for tag in _FORMULA_TAGS) else values
            seen = _Sidelights()
            rows = list(progress.counted(self.rows(values, written, label, seen), tr("Opening {label}", label=label)))
            cautions = _distrust_zeros(seen.formulas) if self.never_calculated else ()
            hidden = frozenset(map(int, _HIDDEN_ROW.findall(xml)))
            epoch = EPOCH_1904 if self.values.epoch.year == 1904 else EPOCH_1900
            looks = frozenset(seen.struck_rows), frozenset(seen.units)
            return with_merges(Sheet(label, rows, "typed", frozenset(), hidden, epoch, cautions, *looks), _spans(xml))

    def rows(self, values: Any, formulas: Any, label: str, seen: _Sidelights) -> Iterator[Cells]:
        values.reset_dimensions()  # the size that a sheet declares is often wrong
        formulas.reset_dimensions()
        same = formulas is values
        pairs = ((row, row) for row in values.rows) if same else zip(values.rows, formulas.rows, strict=True)
        for number, (row, written) in enumerate(pairs, start=1):
            self.places += len(row) + 1
            limits.require_within(number, 2**20, "rows", label)
            limits.require_within(self.places, MOST_PLACES, tr("cells, with the empty ones"), self.file)
            if any(cell.value is not None for cell in written[limits.MOST_COLUMNS :]):
                limits.require_within(len(row), limits.MOST_COLUMNS, "columns", label)
            cells = [_value(cell, source) for cell, source in zip(row[: limits.MOST_COLUMNS], written, strict=False)]
            if not same:
                seen.formulas += (
                    (cells, k, str(c.value)) for k, c in enumerate(written[: len(cells)]) if c.data_type == "f"
                )
            if not all(map(is_blank, cells)):
                seen.note_looks(number, row[: len(cells)])
                yield number, cells


def _survey(data: bytes, label: str) -> bool:
    """Check the limits on the raw XML, and say whether the workbook asks to be calculated when it is opened."""
    never_calculated, cells = False, 0
    with open_zip(data, label) as archive:
        for member in archive.infolist():
            part = member.filename.lower()
            if "worksheets/" in part or "sharedstrings" in part:
                xml = read_member(archive, member)
                limits.require_within(xml.count(b"row>") - 1, limits.MOST_ROWS, tr("rows in a sheet"), label)
                limits.require_within(xml.count(b"<si"), 2 * limits.MOST_ROWS, tr("different texts"), label)
                cells += xml.count(b"<c ") + xml.count(b"<c>") + xml.count(b"<c/") + xml.count(b":c ")
                limits.require_within(cells, limits.MOST_CELLS, "cells", label)
            elif part.endswith(("styles.xml", "workbook.xml", ".rels", "types].xml")):
                limits.require_within(
                    member.file_size, MOST_STYLE_BYTES, tr("bytes of {filename}", filename=member.filename), label
                )
                never_calculated |= bool(_NEVER_CALCULATED.search(read_member(archive, member)))
    return never_calculated


def _distrust_zeros(results: list[tuple[list[Any], int, str]]) -> tuple[str, ...]:
    """Warn of formulas whose stored result is 0.

    Programs that write formulas without working them out store 0 as the result of each.
    """
    zeros = [(cells, place, text) for cells, place, text in results if cells[place] in (0, formatted(0, "%"))]
    if len(zeros) < len(results):
        return (
            (
                trn(
                    "has {count:,} formula whose stored result is 0, in a workbook that asks to be recalculated; open "
                    "it in a spreadsheet program and save it",
                    "has {count:,} formulas whose stored result is 0, in a workbook that asks to be recalculated; "
                    "open it in a spreadsheet program and save it",
                    count=len(zeros),
                ),
            )
            if zeros
            else ()
        )
    for cells, place, text in zeros:
        cells[place] = BadCell(text, UNSAVED_FORMULA)
    return ()


def _spans(xml: bytes) -> Iterator[Span]:
    for left, top, right, bottom in _MERGE.findall(xml):
        yield int(top), int(bottom), _place(left), _place(right)


def _place(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _value(cell: Any, written: Any) -> Any:
    value = cell.value
    if value is None and written.data_type == "f" and cell.data_type not in ("str", "s"):
        return BadCell(written.value if isinstance(written.value, str) else "=", UNSAVED_FORMULA)
    if cell.data_type == "e":
        return BadCell(str(value), SPREADSHEET_ERROR)
    if type(value) in (int, float):
        return formatted(value, cell.number_format or "")
    if isinstance(value, str) and "_x" in value:
        return re.sub("_x(00[01][0-9A-Fa-f])_", lambda code: chr(int(code[1], 16)), value)
    return value
