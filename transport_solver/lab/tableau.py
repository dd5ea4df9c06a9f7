"""Read a tableau as people keep it in a spreadsheet. Errors are ValueErrors that name the line."""

import csv
import io
import math
import re
from typing import NamedTuple

import numpy as np

from transport_solver.jit import Array

MOST_CELLS = 40_000_000
_LABEL = r"(total |sum of )?({})( total)?( ?[(\[].*)?:?"
_SUPPLY = re.compile(
    _LABEL.format(r"suppl(y|ies)|ofertas?|capacity|capacidade?|available|dispon[ií](ble|vel|bilidade?)")
)
_DEMAND = re.compile(_LABEL.format(r"demand(s|as?)?|procura|requirements?|required|needs?|necessidade|necesidad"))
_TOTAL = re.compile(r"(grand |sub ?)?(total|totals|totais|totales|sum|soma|suma)( geral| general)?:?")
_CURRENCY = re.compile(r"\s*(R\$|US\$|[$€£])\s*")
_NUMBER = {
    ".": re.compile(r"[+-]?([1-9]\d{0,2}([, ]\d{3})+(\.\d*)?|(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?)", re.ASCII),
    ",": re.compile(r"[+-]?([1-9]\d{0,2}([. ]\d{3})+(,\d*)?|(\d+(,\d*)?|,\d+)([eE][+-]?\d+)?)", re.ASCII),
}
_NO_ARC = ("", "-", "–", "—", "inf", "∞", "n/a", "m")
_LIMIT = re.compile(r" ?(?:<=|≤) ?")  # between a cost and its arc's limit
Line = tuple[int, list[str]]


class Tableau(NamedTuple):
    origins: list[str]
    destinations: list[str]
    supply: Array
    demand: Array
    costs: Array  # inf where there is no arc
    limits: Array  # inf where there is none


def read_tableau(text: str) -> Tableau:
    """Read a tableau: origins down and destinations across, with a column of supplies and a row of demands: the last,
    unless named.

    Names along the top and the left are optional. Where they say so, the tableau may be the other way round.
    """
    lines, delimiter = _lines(text)
    has_header = _is_word(next(filter(None, reversed(lines[0][1])))) or (
        not lines[0][1][0] and _is_word(lines[1][1][0])
    )
    header, body = (lines[0][1], lines[1:]) if has_header else ([], lines)
    has_names = _is_word(body[-1][1][0]) or (has_header and not body[-1][1][0]) or _is_word(body[0][1][0])
    width = _width(lines, has_header)
    header, body = (header + [""] * width)[:width], [(n, (cells + [""] * width)[:width]) for n, cells in body]
    row_names = [cells[0] if has_names else "" for _, cells in body]
    rows, last_row = _parts(row_names, 0)
    columns, last_column = _parts(header, int(has_names))
    if not rows or not columns:
        raise ValueError("expected a tableau with at least one origin and one destination")
    numbers = _Numbers(
        [part for _, cells in body for cell in cells[has_names:] for part in _LIMIT.split(cell)], delimiter
    )

    def read(row: int, column: int) -> float:
        return numbers.read(body[row][1][column], f"line {body[row][0]}, column {column + 1}", True)

    def read_arc(row: int, column: int) -> tuple[float, float]:
        cell, where = body[row][1][column], f"line {body[row][0]}, column {column + 1}"
        if cell.lower() in _NO_ARC:
            return math.inf, math.inf
        cost, limit, *_ = *_LIMIT.split(cell, maxsplit=1), "inf"
        if not cost or not limit or re.search("[<>=≤≥]", cost + limit):
            raise ValueError(f'{where}: "{cell[:40]}" is not a cost with a limit; write it as 4<=10')
        is_unlimited = limit.lower() in ("inf", "∞", "m")
        return numbers.read(cost, where, False), math.inf if is_unlimited else numbers.read(limit, where, True)

    costs, limits = np.array([[read_arc(row, column) for column in columns] for row in rows]).transpose(2, 0, 1)
    down, across = np.array([read(row, last_column) for row in rows]), np.array([read(last_row, c) for c in columns])
    is_named = _names_amounts(row_names[last_row]) and (_names_amounts(header[last_column]) or not header[last_column])
    if not is_named and (corner := body[last_row][1][last_column]).lower() not in _NO_ARC:
        _require_total(corner, numbers, down, across, body[last_row][0])
    origins = [row_names[row] or f"O{k + 1}" for k, row in enumerate(rows)]
    destinations = [header[column] or f"D{k + 1}" for k, column in enumerate(columns)]
    if _DEMAND.match(header[last_column].lower()) or _SUPPLY.match(row_names[last_row].lower()):
        return Tableau(destinations, origins, across, down, costs.T, limits.T)
    return Tableau(origins, destinations, down, across, costs, limits)


def _lines(text: str) -> tuple[list[Line], str]:
    """Give the lines of the tableau itself: no title above it, no remark below it, and no empty columns on its left."""
    text = re.sub(r"\Asep=.\s*\n", "\n", text.replace("\r\n", "\n").replace("\r", "\n"))
    top = [line for line in text[:100_000].split("\n") if line.strip()][:6]
    delimiter = next((mark for mark in ";\t" if 2 * sum(mark in line for line in top) > len(top)), ",")
    if delimiter == "," and 2 * sum("," in line for line in top) <= len(top):
        text, delimiter = _with_tabs(text), "\t"
    try:
        rows = enumerate(csv.reader(io.StringIO(text), delimiter=delimiter), start=1)
        lines = [(number, [cell.strip() for cell in cells]) for number, cells in rows if "".join(cells).strip()]
    except csv.Error as error:
        raise ValueError(f"cannot be read as CSV: {error}") from None
    tabular = [k for k, (_, cells) in enumerate(lines) if sum(map(bool, cells)) > 1 or not any(map(_is_word, cells))]
    lines = lines[tabular[0] : tabular[-1] + 1] if tabular else []
    if len(lines) < 2:
        raise ValueError("expected a tableau: a row of costs and a supply for each origin, then a row of demands")
    if len(lines) * max(len(cells) for _, cells in lines) > MOST_CELLS:
        raise ValueError(f"is past the limit of {MOST_CELLS:,} cells for a tableau; use DIMACS")
    margin = min(next(k for k, cell in enumerate(cells) if cell) for _, cells in lines)
    is_named = any(_is_word(cells[margin]) for _, cells in lines[1:] if len(cells) > margin)
    return [(number, cells[margin if is_named else 0 :]) for number, cells in lines], delimiter


def _with_tabs(text: str) -> str:
    """Put tabs between cells that have spaces between them.

    A header that is one cell short has nothing over the names.
    """
    rows = [_LIMIT.sub("<=", line).split() for line in text.split("\n")]
    if len(filled := [row for row in rows if row]) > 1 and len(filled[0]) < len(filled[1]) and _is_word(filled[1][0]):
        filled[0].insert(0, "")
    return "\n".join("\t".join(row) for row in rows)


def _width(lines: list[Line], has_header: bool) -> int:
    """Give the tableau's width: that of the first line, or one more where only the supplies have no heading."""
    widths = [max(k for k, cell in enumerate(cells) if cell) + 1 for _, cells in lines]
    width = widths[0] + (has_header and len(lines) > 2 and all(other == widths[0] + 1 for other in widths[1:-1]))
    for (line, _), own in zip(lines, widths, strict=True):
        if own > width:
            raise ValueError(f"line {line}: has more than the {width} cells of the first line")
    return width


def _parts(names: list[str], first: int) -> tuple[list[int], int]:
    """Find the places of the costs and that of the amounts. Beside amounts that are named, totals are left out."""
    places = list(range(first, len(names)))
    named = [k for k in places if _SUPPLY.fullmatch(names[k].lower()) or _DEMAND.fullmatch(names[k].lower())]
    if len(named) > 1:
        raise ValueError(f'both "{names[named[0]]}" and "{names[named[1]]}" name the amounts; keep one')
    amounts = named[0] if named else len(names) - 1
    return [k for k in places if k != amounts and not _TOTAL.fullmatch(names[k].lower())], amounts


def _names_amounts(name: str) -> bool:
    return bool(_SUPPLY.match(name.lower()) or _DEMAND.match(name.lower()))


def _require_total(corner: str, numbers: "_Numbers", down: Array, across: Array, line: int) -> None:
    """Refuse a corner cell that is no total.

    Where the amounts' row and column meet there can only be a total. Anything else is one more row of costs.
    """
    if _is_word(corner):
        return
    totals = [numbers.read(part, f"line {line}", False) for part in corner.split("/")]
    if not all(
        total == 0 or any(math.isclose(total, side.sum(), rel_tol=1e-3) for side in (down, across)) for total in totals
    ):
        raise ValueError(
            f"line {line}: is not a row of demands, since its last cell is neither blank nor a total. A tableau ends "
            "with a row of demands and a column of supplies; for a list of arcs, use DIMACS"
        )


def _is_word(cell: str) -> bool:
    text = _CURRENCY.sub("", cell[:100])
    return bool(re.search(r"[^\W\deE]|^[eE]", text)) and text.lower() not in _NO_ARC


class _Numbers:
    """Reads a tableau's numbers.

    The decimal mark is the one that the numbers show, or the point in a plain comma-separated file.
    """

    def __init__(self, cells: list[str], delimiter: str) -> None:
        shown = {next(iter(ways)) for cell in set(cells) if len(ways := _readings(cell)) == 1}
        self.mark = shown.pop() if len(shown) == 1 else None
        self.is_plain = delimiter == ","

    def read(self, cell: str, where: str, is_amount: bool) -> float:
        ways = _readings(cell)
        if len(set(ways.values())) > 1:
            mark = self.mark or ("." if self.is_plain and "." in cell else None)
            if mark is None:
                raise ValueError(
                    f'{where}: "{cell}" could be thousands or decimals; drop the separator, or add a final 0'
                )
            ways = {mark: ways[mark]}
        value = next(iter(ways.values()), math.nan)
        if not math.isfinite(value) or (is_amount and value < 0):
            raise ValueError(
                f'{where}: "{cell[:40]}" is not {"an amount of zero or more" if is_amount else "a number"}'
            )
        return value


def _readings(cell: str) -> dict[str, float]:
    if cell.isascii() and cell.isdigit():
        return dict.fromkeys(_NUMBER, float(cell))
    text = _CURRENCY.sub("", re.sub("[\xa0\u202f]", " ", cell[:400]).replace("−", "-"), count=1)
    text = re.sub(r"^\((.*)\)$", r"-\1", text)
    marks = (mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text))
    return {mark: float(re.sub(f"[^0-9eE+{mark}-]", "", text).replace(",", ".")) for mark in marks}
