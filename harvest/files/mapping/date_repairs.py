"""Dates that read well one by one and are wrong together."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

from harvest.files.cells.readings import Readings, Unreadable
from harvest.files.cells.values import read_cell
from harvest.files.findings import Findings
from harvest.files.mapping.grid import Field, HeadedGrid
from harvest.languages import tr

NEAR_YEARS = 3
_SHORT = re.compile(r"\s*(\d\d)[-/.](\d\d?)[-/.](\d\d?)\s*")
Pick = Callable[[list[Any]], Any]


def repair_dates(grid: HeadedGrid, start: date | None, findings: Findings) -> None:
    fields = [field for field in grid.fields if field.meaning.column.kind == "date"]
    if start and (example := _years_come_first(grid, fields, start.year)):
        findings.warn(
            tr(
                'dates such as "{example}" were read with a two-digit year first, as {day}, since otherwise they are '
                "far from the plan; write the year in full",
                example=example,
                day=_year_first(example),
            ),
            grid.label,
        )
        _repick(fields, _year_first)
    _half_converted(grid, fields, findings)


def _years_come_first(grid: HeadedGrid, fields: list[Field], year: int) -> str | None:
    """Find a date that shows it: 27-01-03 is near a plan for 2027 only with the year first."""
    cells = (field.pick(cells) for _, cells in grid.body for field in fields)
    matches = [match for cell in cells if isinstance(cell, str) and (match := _SHORT.fullmatch(cell))]
    if all(abs(2000 + int(match[1]) - year) <= NEAR_YEARS and int(match[2]) <= 12 for match in matches):
        return next((match[0].strip() for match in matches if abs(2000 + int(match[3]) - year) > NEAR_YEARS), None)
    return None


def _year_first(cell: Any) -> Any:
    match = _SHORT.fullmatch(cell) if isinstance(cell, str) else None
    return f"20{match[1]}-{match[2]}-{match[3]}" if match else cell


def _half_converted(grid: HeadedGrid, fields: list[Field], findings: Findings) -> None:
    """Mend dates of which a spreadsheet has swapped only some.

    A spreadsheet set to the other order turns 04/01 into a date in April, and leaves 17/01 as text.
    """
    if grid.sheet.style != "typed":
        return
    cells = [(field.pick(cells), field) for _, cells in grid.body for field in fields]
    typed = [cell for cell, _ in cells if isinstance(cell, date)]
    if not any(day.day != day.month for day in typed) or any(day.day > 12 for day in typed):
        return
    texts = [_read(cell, field) for cell, field in cells if isinstance(cell, str)]
    two_ways = [value for value in texts if isinstance(value, Readings)]
    if not two_ways or any(len(value.values) > 1 for value in two_ways):
        return
    sign = tr("some dates are text, all with a day past the 12th, and the rest are not, so the spreadsheet")
    if _backwards(grid, fields, lambda cell: cell) and not _backwards(grid, fields, _swapped):
        findings.warn(
            tr("{sign} swapped their day and month; they were swapped back. Check them", sign=sign), grid.label
        )
        _repick(fields, _swapped)
    else:
        findings.warn(
            tr("{sign} may have swapped their day and month; check them, and retype those that are text", sign=sign),
            grid.label,
        )


def _backwards(grid: HeadedGrid, fields: list[Field], change: Callable[[Any], Any]) -> bool:
    """Tell whether some range ends before it begins."""
    by_name = {field.name: field for field in fields}
    for pair in (("from", "to"), ("earliest", "latest")):
        for _, cells in grid.body if set(pair) <= by_name.keys() else ():
            ends = [_read(change(by_name[name].pick(cells)), by_name[name]) for name in pair]
            low, high = (next(iter(end.values.values())) if isinstance(end, Readings) else end for end in ends)
            if low and high and high < low:
                return True
    return False


def _read(cell: Any, field: Field) -> Any:
    with suppress(Unreadable):
        return read_cell(cell, field.meaning.column)
    return None


def _swapped(cell: Any) -> Any:
    return date(cell.year, cell.day, cell.month) if isinstance(cell, date) else cell


def _repick(fields: list[Field], change: Callable[[Any], Any]) -> None:
    def changed(pick: Pick, cells: list[Any]) -> Any:
        return change(pick(cells))

    for field in fields:
        field.pick = partial(changed, field.pick)
