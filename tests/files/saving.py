"""The small scenario, with some of its files as a planner might have saved them."""

import io
import zipfile
from datetime import date
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt

from harvest import InputError
from harvest.exports.scenario_files import scenario_folder
from harvest.files.scenarios import read_uploads
from tests.forests import small

DEMAND = "client,product,from,to,m3_per_day,shortage_cost\n"


def files_of(scenario=None, setting="", **tables):
    """A table is text, bytes or None for no file. A name with no dot is a CSV file's."""
    folder = scenario_folder(scenario or small())
    folder["scenario.toml"] += setting.encode()
    for name, content in tables.items():
        folder[name if "." in name else f"{name}.csv"] = content.encode() if isinstance(content, str) else content
    return {name: data for name, data in folder.items() if data is not None}


def read(setting="", scenario=None, **tables):
    return read_uploads(files_of(scenario, setting, **tables))


def errors(**tables):
    with pytest.raises(InputError) as caught:
        read(**tables)
    return str(caught.value)


def doubts(scenario):
    return "\n".join(map(str, scenario._remarks))


def column(scenario, table, name):
    return [row[name] for row in scenario.tables[table]]


def sheets_of(scenario):
    tables = {
        name: [list(rows[0]), *(list(row.values()) for row in rows)] for name, rows in scenario.tables.items() if rows
    }
    return {"scenario": [list(pair) for pair in scenario.settings.items()], **tables}


def xlsx(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(out := io.BytesIO())
    return out.getvalue()


def xls(sheets, change=lambda book: None):
    book, dates = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, *[dates] * isinstance(cell, date))
    change(book)
    book.save(out := io.BytesIO())
    return out.getvalue()


class Raw(str):
    """A cell or a row of an .ods file, as XML."""


def ods(sheets):
    def cell(value):
        if isinstance(value, Raw):
            return value
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        if isinstance(value, bool):
            return f'<table:table-cell office:value-type="boolean" office:boolean-value="{str(value).lower()}"/>'
        kind = 'date" office:date-value' if isinstance(value, date) else 'float" office:value'
        return "<table:table-cell/>" if value is None else f'<table:table-cell office:value-type="{kind}="{value}"/>'

    def row(cells):
        return cells if isinstance(cells, Raw) else f"<table:table-row>{''.join(map(cell, cells))}</table:table-row>"

    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    tables = (
        f'<table:table table:name="{name}">{"".join(map(row, rows))}</table:table>' for name, rows in sheets.items()
    )
    content = f"<office:document-content {spaces}>{''.join(tables)}</office:document-content>"
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def zipped(files):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()
