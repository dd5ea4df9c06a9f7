"""The sheets of an .ods workbook.

It is streamed here, because a row or cell may say that it repeats a million times, and libraries unfold that first.
"""

import io
import re
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from harvest import progress
from harvest.errors import refuse
from harvest.files import limits
from harvest.files.formats.archives import open_zip, read_member
from harvest.files.sheet import (
    EPOCH_1900,
    SPREADSHEET_ERROR,
    UNSAVED_FORMULA,
    BadCell,
    Cells,
    Offer,
    Percent,
    Sheet,
    Span,
    is_blank,
    offer_of,
    with_merges,
)
from harvest.languages import tr

TABLE, OFFICE, TEXT, STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
_FIGURE = re.compile(r"[-(]?(?<![A-Za-z])\d[\d.,\s]*(E[+-]\d+)?\)?")
CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


@dataclass
class _Table:
    rows: list[Cells] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    units: set[tuple[int, str]] = field(default_factory=set)
    last_number: int = 0


def ods_offers(data: bytes, file: str) -> list[Offer]:
    with open_zip(data, file) as archive:
        if "content.xml" not in archive.namelist():
            raise refuse(tr("is not an .ods workbook"), file)
        xml = read_member(archive, archive.getinfo("content.xml"))
    limits.require_within(xml.count(b"<") - xml.count(b"</"), 3 * limits.MOST_CELLS, tr("XML elements"), file)
    try:
        return _offers(xml, file)
    except (SyntaxError, ValueError, LookupError, OverflowError, RecursionError) as error:
        raise refuse(
            tr("cannot be read as an .ods workbook; it may be damaged or have a password ({error})", error=error), file
        ) from None


def _offers(xml: bytes, file: str) -> list[Offer]:
    offers: list[Offer] = []
    table, hidden_styles, epoch, cell_count = _Table(), set(), EPOCH_1900, 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == f"{TABLE}table-row":
            cell_count += _add_row(table, element, file)
            limits.require_within(cell_count, limits.MOST_CELLS, "cells", file)
            element.clear()
        elif element.tag == f"{TABLE}table":
            name = element.get(f"{TABLE}name", "")
            sheet = Sheet(
                tr("{file}, sheet {name}", file=file, name=name),
                table.rows,
                "typed",
                frozenset(),
                frozenset(table.hidden_rows),
                epoch,
                shown_units=frozenset(table.units),
            )
            hidden = element.get(f"{TABLE}style-name") in hidden_styles
            offers.append(offer_of(with_merges(sheet, table.spans), name, file, True, hidden))
            limits.require_within(len(offers), limits.MOST_ZIP_MEMBERS, "sheets", file)
            table = _Table()
            element.clear()
        elif element.tag == f"{STYLE}style" and any(part.get(f"{TABLE}display") == "false" for part in element):
            hidden_styles.add(element.get(f"{STYLE}name"))
        elif element.tag == f"{TABLE}null-date":
            epoch = date.fromisoformat(element.get(f"{TABLE}date-value", str(EPOCH_1900))[:10])
    return offers


def _add_row(table: _Table, row: Element, file: str) -> int:
    """Add a row to a sheet, and give the number of cells added."""
    first, repeats = table.last_number + 1, _count(row, "number-rows-repeated")
    table.last_number += repeats
    cells: list[Any] = []
    place = 0
    for cell in row:
        width, value = _count(cell, "number-columns-repeated"), _value(cell)
        if not is_blank(value) and cell.tag == f"{TABLE}table-cell":
            limits.require_within(place + width, limits.MOST_COLUMNS, "columns", file)
            cells += [None] * (place - len(cells)) + [value] * width
            if isinstance(value, float) and (unit := _FIGURE.sub("", "".join(cell.itertext())[:40]).strip()):
                table.units.add((place, unit))
            down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
            if down * across > 1:
                table.spans.append((first, first + down - 1, place, place + across - 1))
        place += width
    if not cells:
        return 0
    limits.require_within(len(table.rows) + repeats - 1, limits.MOST_ROWS, tr("rows in a sheet"), file)
    limits.require_within(repeats * len(cells), limits.MOST_CELLS, "cells", file)
    table.rows += ((number, list(cells)) for number in range(first, first + repeats))
    if row.get(f"{TABLE}visibility") in ("collapse", "filter"):
        table.hidden_rows.update(range(first, first + repeats))
    if len(table.rows) % progress.ROWS_BETWEEN_REPORTS == 0:
        progress.report(tr("Opening {file}: {count:,} rows so far", file=file, count=len(table.rows)))
    return repeats * len(cells)


def _count(element: Element, attribute: str) -> int:
    return max(int(element.get(TABLE + attribute, 1)), 1)


def _value(cell: Element) -> Any:
    kind, formula = cell.get(f"{OFFICE}value-type"), cell.get(f"{TABLE}formula")
    shown = "\n".join(_text(paragraph) for paragraph in cell.findall(f"{TEXT}p"))
    if cell.get(CALC_TYPE) == "error" or (formula and shown.startswith(("#", "Err:"))):
        return BadCell(shown, SPREADSHEET_ERROR)
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib[f"{OFFICE}value"])
        padded = shown.isascii() and shown.isdigit() and shown[0] == "0" and float(shown) == number != 0
        return Percent(number) if kind == "percentage" else shown if padded else number
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[f"{OFFICE}date-value"][:19])
    if kind == "boolean":
        return cell.get(f"{OFFICE}boolean-value") == "true"
    if formula and kind is None and cell.find(f"{TEXT}p") is None:
        return BadCell(formula.removeprefix("of:"), UNSAVED_FORMULA)
    return shown


def _text(element: Element) -> str:
    if element.tag == f"{TEXT}s":
        return " " * min(int(element.get(f"{TEXT}c", 1)), 20)
    if element.tag in (f"{TEXT}tab", f"{TEXT}line-break"):
        return "\t" if element.tag.endswith("tab") else "\n"
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
