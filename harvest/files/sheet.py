"""A grid of cells from any kind of file, before anything is known about its meaning."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import Any

from harvest.files import limits
from harvest.languages import mark, tr

Cells = tuple[int, list[Any]]  # the row number that the planner sees, and the cells
Span = tuple[int, int, int, int]  # merged cells: first and last row number, first and last place in the row
EPOCH_1900, EPOCH_1904 = date(1899, 12, 30), date(1904, 1, 1)
OPENING_ROWS = 50  # enough to find a header
SPREADSHEET_ERROR = mark("is a spreadsheet error; mend the formula or type a value")
UNSAVED_FORMULA = mark(
    "is a formula with no stored value; open the workbook in a spreadsheet program, recalculate it and save it"
)


@dataclass(frozen=True)
class BadCell:
    """Stands for a cell that holds no usable value, such as #N/A."""

    shown: str
    reason: str


@dataclass(frozen=True)
class Percent:
    """Stands for a number that the sheet shows as a percentage: 0.3 is 30%."""

    share: float


@dataclass(frozen=True, eq=False)
class Layer:
    """Holds the shapes of a sheet whose rows are features."""

    shapes: Any  # an array of shapely's, by row number less one
    system: str | None  # as the file states it
    has_short_names: bool = False


@dataclass(frozen=True)
class Sheet:
    label: str  # what messages call it
    rows: list[Cells]  # empty rows are left out
    style: str  # the delimiter of a text file, or "typed"; sheets of one style are taken to write numbers alike
    merged: frozenset[tuple[int, int]] = frozenset()  # row number and place of each cell filled from a merged one
    hidden_rows: frozenset[int] = frozenset()
    epoch: date = EPOCH_1900  # day 0, for dates that are bare numbers
    warnings: tuple[str, ...] = ()  # warnings, should the sheet be used
    struck_rows: frozenset[int] = frozenset()
    shown_units: frozenset[tuple[int, str]] = frozenset()  # by place: what number formats write beside the figures
    layer: Layer | None = None


@dataclass(frozen=True, eq=False)
class Offer:
    """Stands for a sheet of which only the top has been read, since it may turn out to be of no use."""

    name: str  # what may name a table: the file's stem or the sheet's name
    label: str
    file: str
    opening: list[Cells]
    load: Callable[[str | None], Sheet]  # given the encoding that the settings state
    in_workbook: bool = False
    hidden: bool = False
    is_layer: bool = False


def offer_of(sheet: Sheet, name: str, file: str, in_workbook: bool = False, hidden: bool = False) -> Offer:
    return Offer(name, sheet.label, file, sheet.rows[:OPENING_ROWS], lambda _: sheet, in_workbook, hidden)


def with_merges(sheet: Sheet, spans: Iterable[Span]) -> Sheet:
    """Give every cell of a merged range the value that the planner sees in it."""
    by_number, merged, work = dict(sheet.rows), set(), 0
    last_number = sheet.rows[-1][0] if sheet.rows else 0
    width = max((len(cells) for _, cells in sheet.rows), default=0)
    for top, bottom, left, right in spans:
        first = by_number.get(top, [])
        if left >= len(first) or is_blank(first[left]):
            continue
        numbers, places = range(top, min(bottom, last_number) + 1), range(left, min(right + 1, width))
        work += len(numbers) * max(len(places), 1)
        limits.require_within(work, limits.MOST_CELLS, tr("merged cells"), sheet.label)
        for number in filter(by_number.__contains__, numbers):
            cells = by_number[number]
            cells.extend([None] * (places.stop - len(cells)))
            for place in places:
                if (number, place) != (top, left):
                    cells[place] = first[left]
                    merged.add((number, place))
    return replace(sheet, merged=frozenset(merged))


def formatted(number: float, number_format: str) -> Any:
    """Give a number as the planner sees it, where its format changes what it means: 007, or 30%."""
    if len(number_format) > 1 and not number_format.strip("0") and 0 <= number < 1e15 and number == int(number):
        return str(int(number)).zfill(min(len(number_format), 30))
    if "%" in number_format and '"%' not in number_format and "\\%" not in number_format:
        return Percent(number)
    return number


@lru_cache(maxsize=1024)
def unit_in_format(number_format: str) -> str:
    """Give the t of `0 "t"`, or the US$ of `[$US$-409] 0`."""
    parts = re.findall(r'"([^"]*)"|\[\$([^\]-]*)|\\(.)', number_format[:200].partition(";")[0])
    return "".join(map("".join, parts)).strip()


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip(" \t\r\n\xa0\u200b\ufeff\u202f"))


def column_letters(place: int) -> str:
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)
