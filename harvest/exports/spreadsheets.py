"""Tables as CSV and as workbook sheets, with text kept as text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any

import pandas as pd
import xlsxwriter

from harvest.languages import ENGLISH, current, tr
from harvest.reports.labels import decimals, label

FORMULA_LIKE = re.compile(r"'*[=+\-@]")
GREEN = "#2F6B4F"
ROWS_IN_A_SHEET = 2**20 - 1


def cells_of(table: pd.DataFrame) -> list[tuple[Any, ...]]:
    """Give a table as rows of plain Python values, with None for blanks."""
    columns = []
    for _, column in table.items():
        values = column.dt.date if pd.api.types.is_datetime64_any_dtype(column) else column
        columns.append(values.astype(object).where(column.notna(), None).tolist())
    return list(zip(*columns, strict=True))


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[Any]], guarded: bool = True) -> bytes:
    """Write a table as CSV.

    With `guarded`, text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(
            "'" + cell if guarded and isinstance(cell, str) and FORMULA_LIKE.match(cell) else cell for cell in row
        )
    return text.getvalue().encode()


def table_csv(table: pd.DataFrame, guarded: bool = True) -> bytes:
    return csv_bytes(list(table.columns), cells_of(table.round(dict.fromkeys(table.select_dtypes(float), 6))), guarded)


def table_workbook(table: pd.DataFrame, title: str) -> bytes:
    book = Workbook()
    book.add_table(title, table)
    return book.close()


class Workbook:
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._formats: dict[str, Any] = {}

    def style(self, **options: Any) -> Any:
        if repr(options) not in self._formats:
            self._formats[repr(options)] = self._book.add_format(options)
        return self._formats[repr(options)]

    def number_style(self, places: int, heading: str = "") -> Any:
        if heading == label("met"):
            return self.style(num_format="[=100]0.0;[>99.9]0.000;0.0")  # nearly met must not read as 100.0
        return self.style(num_format="#,##0" + ("." + "0" * places if places else ""))

    def add_sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(re.sub(r"[\[\]:*?/\\']", " ", name)[:31])
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def write(self, sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
        """Write one cell by its type. XlsxWriter's own `write` would turn some text into formulas."""
        if isinstance(value, str | bool):
            sheet.write_string(
                row, column, ((tr("yes") if value else tr("no")) if isinstance(value, bool) else value), style
            )
        elif isinstance(value, date) and value.year <= 1900:  # Excel has no such dates
            sheet.write_string(row, column, value.isoformat())
        elif isinstance(value, date):
            sheet.write_datetime(row, column, datetime(value.year, value.month, value.day), style or self.date_style)
        elif value is not None and math.isfinite(value):
            sheet.write_number(row, column, value, style)

    @property
    def date_style(self) -> Any:
        return self.style(num_format="yyyy-mm-dd" if current() == ENGLISH else "dd/mm/yyyy", align="left")

    def write_header(self, sheet: Any, row: int, names: Sequence[str]) -> None:
        style = self.style(bold=True, font_color="white", bg_color=GREEN, text_wrap=True, valign="top")
        for column, name in enumerate(names):
            sheet.write_string(row, column, name, style)

    def add_rows(self, name: str, header: Sequence[str], rows: Sequence[Sequence[Any]], styles: Sequence[Any]) -> Any:
        sheet = self.add_sheet(name)
        self.write_header(sheet, 0, header)
        for column, (heading, style) in enumerate(zip(header, styles, strict=True)):
            widest = max((len(row[column]) for row in rows[:500] if isinstance(row[column], str)), default=0)
            sheet.set_column(column, column, min(max(widest + 2, min(len(heading) + 4, 24), 12), 110), style)
        for number, row in enumerate(rows[:ROWS_IN_A_SHEET], start=1):
            for column, value in enumerate(row):
                self.write(sheet, number, column, value, styles[column])
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, min(len(rows), ROWS_IN_A_SHEET), len(header) - 1)
        if len(rows) > ROWS_IN_A_SHEET:
            self.add_rows(f"{name}+", header, rows[ROWS_IN_A_SHEET:], styles)
        return sheet

    def add_table(self, name: str, table: pd.DataFrame) -> Any:
        styles = [
            self.date_style
            if kind.kind == "M"
            else self.number_style(decimals(heading), heading)
            if kind.kind in "fi"
            else self.style(num_format="@")
            for heading, kind in table.dtypes.items()
        ]
        return self.add_rows(name, list(table.columns), cells_of(table), styles)

    def close(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()
