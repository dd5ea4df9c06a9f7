"""Rows that are not data: totals, remarks, and the header again."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import accumulate
from typing import Any

from harvest.files.cells.readings import Readings, Unreadable
from harvest.files.cells.values import as_text, read_cell
from harvest.files.findings import Findings
from harvest.files.mapping.grid import Field, HeadedGrid
from harvest.files.sheet import Cells, is_blank
from harvest.files.words.vocabulary import plain
from harvest.languages import tr, trn
from harvest.model.account import Unused

_TOTAL = r"(grand |sub[ -]?)?(total|totals|totais|totales|sum|soma|suma|resultado|result)( geral| general)?:?"
TOTAL_WORD = re.compile(rf"^{_TOTAL}(\W|$)|\W{_TOTAL}$")
_TOTAL_ALONE = re.compile(_TOTAL)
_REMARK = re.compile(
    r"[*#]|(source|fonte|fuente|notes?|notas?|obs|observac\w+|legenda|leyenda)\b\.? ?[:.-]"
    r"|(generated|gerado|generado|printed|impresso|emitido|updated|atualizado|actualizado|elaborado|page|pagina) "
)
ADDED_UP = ("m3", "m3_per_day", "area_ha")
MOST_ROWS_LISTED = 50


def keep_data_rows(grid: HeadedGrid, is_id: Callable[[str], bool], findings: Findings) -> None:
    """Take totals, remarks and repeated headers out of a sheet's body.

    `is_id` tells a client named Total from a totals row.
    """
    ids = [field for field in grid.fields if field.meaning.column.kind == "id" and not field.keys]
    needed = [field for field in grid.fields if field.meaning.column.required and not field.keys]
    needed = [field for field in needed if not grid.has(field.meaning.column.unless)]
    defines_ids = any(field.name == grid.table[:-1] for field in ids)
    header = next((cells for number, cells in grid.sheet.rows[:50] if number == grid.number), None)
    kept: list[Cells] = []
    totals: list[tuple[int, Cells]] = []  # each with the number of data rows above it
    skipped: list[tuple[Cells, str]] = []
    for row in grid.body:
        cells = row[1]
        first = next(cell for cell in cells if not is_blank(cell))
        lacking = any(is_blank(field.pick(cells)) for field in needed)
        labels = [cell for cell in (first, *(field.pick(cells) for field in ids)) if isinstance(cell, str)]
        if any(_is_total(label, lacking, defines_ids, is_id) for label in labels):
            totals.append((len(kept), row))
            skipped.append((row, tr("a total")))
        elif cells == header and len(cells) > 1:
            skipped.append((row, tr("the header again")))
        elif isinstance(first, str) and _is_remark(first, cells, lacking, is_id):
            skipped.append((row, tr("a remark")))
            grid.remarks.append(row)
        else:
            kept.append(row)
    if len(kept) > 2 and _is_bare_total(kept, ids, grid):
        skipped.append((kept.pop(), tr("a total")))
    grid.body = kept
    _check_totals(grid, totals, findings)
    _list(grid, skipped, findings)


def row_text(cells: list[Any]) -> str:
    return " | ".join(dict.fromkeys(as_text(cell)[:80] for cell in cells[:30] if not is_blank(cell)))[:120]


def _is_total(label: str, lacking: bool, defines_ids: bool, is_id: Callable[[str], bool]) -> bool:
    if not re.search("(?i)tota|s[ou]m|result", label[:220]) or not TOTAL_WORD.search(text := plain(label[:220])):
        return False
    if _TOTAL_ALONE.fullmatch(text):
        return lacking or not is_id(label.strip())
    return not is_id(label.strip()) and (lacking or not defines_ids)


def _is_remark(first: str, cells: list[Any], lacking: bool, is_id: Callable[[str], bool]) -> bool:
    if any(cell != first and not is_blank(cell) for cell in cells):
        return False
    spans = len(cells) > 2 and cells.count(first) > 2  # merged across the table
    wordy = lacking and len(first.split()) > 3
    return bool(spans or wordy or _REMARK.match(plain(first[:60]))) and not is_id(first.strip())


def _amounts(field: Field, rows: list[Cells], mark: str) -> list[float]:
    amounts = []
    for _, cells in rows:
        value: Any = 0.0
        with suppress(Unreadable):
            value = read_cell(field.pick(cells), field.meaning.column)
        amounts.append(value.values.get(mark, [*value.values.values()][0]) if isinstance(value, Readings) else value)
    return amounts


def _adds_up(total: float, amount: float, count: int) -> bool:
    return abs(total - amount) <= 1e-3 * abs(total) + min(0.5 * count, 0.01 * abs(total))  # shown figures are rounded


def _is_bare_total(rows: list[Cells], ids: list[Field], grid: HeadedGrid) -> bool:
    """Tell whether this is a last row with no names, whose figure is the sum of those above."""
    if not ids or not all(is_blank(field.pick(rows[-1][1])) for field in ids):
        return False
    sums = (_amounts(f, rows, mark) for f in grid.fields if f.name in ADDED_UP for mark in ("point", "comma"))
    return any(amounts[-1] and _adds_up(amounts[-1], sum(amounts[:-1]), len(amounts)) for amounts in sums)


def _check_totals(grid: HeadedGrid, totals: list[tuple[int, Cells]], findings: Findings) -> None:
    """Warn of totals that do not add up.

    A total that is not the sum of all rows, or of those up to another total, shows that rows are missing.
    """
    edges = [0, *(above for above, _ in totals), len(grid.body)]
    for field in (field for field in grid.fields if field.name in ADDED_UP and totals):
        wrong = set(range(len(totals)))
        for mark in ("point", "comma"):
            sums = [0.0, *accumulate(_amounts(field, grid.body, mark))]
            for k, stated in enumerate(_amounts(field, [row for _, row in totals], mark)):
                here = edges[k + 1]
                ranges = [
                    (0, edges[-1]),
                    (here, edges[k + 2]),
                    *((edge, here) for edge in edges[max(k - 30, 0) : k + 1]),
                ]
                if not stated or any(_adds_up(stated, sums[b] - sums[a], b - a) for a, b in ranges):
                    wrong.discard(k)
        if wrong:
            number, cells = totals[min(wrong)][1]
            findings.warn(
                tr(
                    "the total {field} is not the sum of the rows that were read; see whether rows are missing",
                    field=as_text(field.pick(cells)),
                ),
                grid.label,
                number,
                field.heading.text,
            )
            return


def _list(grid: HeadedGrid, skipped: list[tuple[Cells, str]], findings: Findings) -> None:
    for (number, cells), what in skipped[:MOST_ROWS_LISTED]:
        findings.unused.append(
            Unused("row", grid.label, tr("row {number}", number=number), f"{what}: {row_text(cells)}")
        )
        if what == tr("a remark") and grid.body and number < grid.body[-1][0]:
            findings.warn(
                tr('"{cells}" was taken for a remark; the rows under it count as usual', cells=row_text(cells)),
                grid.label,
                number,
            )
    if len(skipped) > MOST_ROWS_LISTED:
        findings.unused.append(
            Unused(
                "row",
                grid.label,
                trn("{count:,} more row", "{count:,} more rows", count=len(skipped) - MOST_ROWS_LISTED),
                tr("likewise"),
            )
        )
