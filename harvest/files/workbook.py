"""The sheets of an .xlsx workbook."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from harvest.errors import InputError, refuse
from harvest.files import limits
from harvest.files.archives import open_zip, read_member
from harvest.files.sheet import BadCell, Cells, Sheet, is_blank

MOST_STYLE_BYTES = 10_000_000  # parts other than sheets and texts are read whole, at many times their size


def read_workbook(data: bytes, label: str, wanted: Callable[[str], bool]) -> list[Sheet]:
    """Every sheet; those whose name is not wanted come without their rows."""
    import openpyxl

    has_formulas = _survey(data, label)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about drawings and validation rules, which are of no use here
            values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
            )
            sheets = []
            for sheet in values.worksheets:
                place = f"{label}, sheet {sheet.title}"
                rows = _rows(sheet, formulas[sheet.title] if formulas else sheet, place) if wanted(sheet.title) else ()
                sheets.append(Sheet(sheet.title, place, list(rows), "typed"))
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip layers raise
        raise refuse(f"cannot be read as an .xlsx workbook ({error})", label) from None


def _survey(data: bytes, label: str) -> bool:
    """Check the limits on the raw XML, and say whether there are formulas."""
    has_formulas, cells = False, 0
    with open_zip(data, label) as archive:
        for member in archive.infolist():
            part = member.filename.lower()
            if "worksheets/" in part or "sharedstrings" in part:
                xml = read_member(archive, member)
                limits.require_within(xml.count(b"row>") - 1, limits.MOST_ROWS, "rows in a sheet", label)
                limits.require_within(xml.count(b"<si"), 2 * limits.MOST_ROWS, "different texts", label)
                cells += xml.count(b"<c ") + xml.count(b"<c>") + xml.count(b"<c/") + xml.count(b":c ")
                limits.require_within(cells, limits.MOST_CELLS, "cells", label)
                has_formulas = has_formulas or any(tag in xml for tag in (b"<f>", b"<f ", b":f>", b":f "))
            elif part.endswith(("styles.xml", "workbook.xml", ".rels", "types].xml")):
                limits.require_within(member.file_size, MOST_STYLE_BYTES, f"bytes of {member.filename}", label)
    return has_formulas


def _rows(values: Any, formulas: Any, label: str) -> Iterator[Cells]:
    values.reset_dimensions()  # the size that a sheet declares is often wrong
    formulas.reset_dimensions()
    pairs = ((row, row) for row in values.rows) if formulas is values else zip(values.rows, formulas.rows, strict=True)
    for number, (row, written) in enumerate(pairs, start=1):
        limits.require_within(number, 2**20, "rows", label)
        limits.require_within(len(row), 2**14, "columns", label)
        if any(cell.value is not None for cell in written[limits.MOST_COLUMNS :]):
            limits.require_within(len(row), limits.MOST_COLUMNS, "columns", label)
        cells = [_value(cell, source) for cell, source in zip(row[: limits.MOST_COLUMNS], written, strict=False)]
        if not all(map(is_blank, cells)):
            yield number, cells


def _value(cell: Any, written: Any) -> Any:
    value = cell.value
    if value is None and written.data_type == "f" and cell.data_type not in ("str", "s"):
        reason = "is a formula with no stored value; open the workbook in a spreadsheet program and save it"
        return BadCell(written.value if isinstance(written.value, str) else "=", reason)
    if cell.data_type == "e":
        return BadCell(str(value), "is a spreadsheet error; mend the formula or type a value")
    if type(value) is int and value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # the sheet shows 007
    if isinstance(value, str) and "_x" in value:
        return re.sub("_x(00[01][0-9A-Fa-f])_", lambda code: chr(int(code[1], 16)), value)
    return value
