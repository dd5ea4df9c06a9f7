"""A grid of cells from any kind of file, before anything is known about its meaning."""

from dataclasses import dataclass
from typing import Any

Cells = tuple[int, list[Any]]  # the row number that the planner sees, and the cells


@dataclass(frozen=True)
class BadCell:
    """A cell that holds no usable value, such as #N/A."""

    shown: str
    reason: str


@dataclass(frozen=True)
class Sheet:
    name: str  # what may name a table: the file's stem or the sheet's name
    label: str  # what messages call it
    rows: list[Cells]  # empty rows are left out
    style: str  # the delimiter of a text file, or "typed"; sheets of one style are taken to write numbers alike


def typed_sheet(name: str, label: str, header: list[str], rows: list[list[Any]], first_row: int) -> Sheet:
    return Sheet(name, label, list(enumerate([list(header), *rows], start=first_row - 1)), "typed")


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip(" \t\r\n\xa0\u200b\ufeff\u202f"))
