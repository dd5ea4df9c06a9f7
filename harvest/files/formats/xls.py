"""The sheets of an .xls workbook. xlrd is used since it keeps what a misreading hides in: errors, merges, formats."""

import io
from typing import Any

import xlrd

from harvest.errors import InputError, refuse
from harvest.files import limits
from harvest.files.sheet import (
    EPOCH_1900,
    EPOCH_1904,
    SPREADSHEET_ERROR,
    BadCell,
    Offer,
    Sheet,
    formatted,
    is_blank,
    offer_of,
    unit_in_format,
    with_merges,
)
from harvest.languages import tr

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def xls_offers(data: bytes, file: str) -> list[Offer]:

    if _ENCRYPTED in data:
        raise refuse(tr("has a password; save it without one"), file)
    try:
        book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )
        limits.require_within(book.nsheets, limits.MOST_ZIP_MEMBERS, "sheets", file)
        offers, places = [], 0
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            places += sum(sheet.row_len(row) + 1 for row in range(sheet.nrows))
            limits.require_within(places, limits.MOST_CELLS, "cells", file)
            read = _sheet(book, sheet, tr("{file}, sheet {name}", file=file, name=sheet.name))
            offers.append(offer_of(read, sheet.name, file, True, bool(sheet.visibility)))
            book.unload_sheet(index)
        return offers
    except InputError:
        raise
    except Exception as error:  # on a damaged file xlrd raises whatever its parsing runs into
        raise refuse(
            tr("cannot be read as an .xls workbook; it may be damaged or have a password ({error})", error=error), file
        ) from None


def _sheet(book: Any, sheet: Any, label: str) -> Sheet:
    rows = [(row + 1, [_value(book, cell) for cell in sheet.row(row)]) for row in range(sheet.nrows)]
    filled = [(r + 1, k, cell) for r in range(sheet.nrows) for k, cell in enumerate(sheet.row(r)) if cell.value != ""]
    firsts = {number: book.xf_list[cell.xf_index] for number, _, cell in reversed(filled)}
    units = ((k, unit_in_format(_format(book, cell))) for _, k, cell in filled if isinstance(cell.value, float))
    read = Sheet(
        label,
        [(number, cells) for number, cells in rows if not all(map(is_blank, cells))],
        "typed",
        hidden_rows=frozenset(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden),
        epoch=EPOCH_1904 if book.datemode else EPOCH_1900,
        struck_rows=frozenset(n for n, style in firsts.items() if book.font_list[style.font_index].struck_out),
        shown_units=frozenset((place, unit) for place, unit in units if unit),
    )
    return with_merges(read, ((top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells))


def _format(book: Any, cell: Any) -> str:
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return style.format_str if style else ""


def _value(book: Any, cell: Any) -> Any:

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return BadCell(xlrd.error_text_from_code.get(cell.value, "#N/A"), SPREADSHEET_ERROR)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_958_000:
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return formatted(cell.value, _format(book, cell))
    return None if cell.value == "" else cell.value
