"""A scenario's settings, from scenario.toml or from a sheet."""

import re
import tomllib
from typing import Any

from harvest.errors import Finding, refuse
from harvest.files import limits
from harvest.files.sheet import Cells, Sheet, is_blank
from harvest.files.tables import TableReader
from harvest.files.text import decode
from harvest.files.values import as_text
from harvest.files.vocabulary import column_named, key
from harvest.model.scenario import Row
from harvest.model.schema import SETTINGS

MOST_SETTINGS_BYTES = 1_000_000
VARIANT_KEYS = ("extends", "change")


def read_toml(data: bytes, label: str) -> Sheet:
    """Settings as rows of name and value. A loosely typed line, such as `road_factor = 1,3`, is taken too."""
    limits.require_within(len(data), MOST_SETTINGS_BYTES, "bytes", label)
    lines = decode(data, label).split("\n")
    try:
        entries = tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError):
        try:
            entries = tomllib.loads("\n".join(map(_quote_loose_value, lines)))
        except (ValueError, RecursionError) as error:
            raise refuse(f"expected lines such as days = 90 ({error})", label) from None
    numbers = {line.partition("=")[0].strip(' "'): number for number, line in reversed(list(enumerate(lines, start=1)))}
    return Sheet("scenario", label, [(numbers.get(name, 0), [name, value]) for name, value in entries.items()], "toml")


def _quote_loose_value(line: str) -> str:
    match = re.fullmatch(r"\s*([\w -]+?)\s*=\s*([^\[{].*)", line[:1000])
    try:
        tomllib.loads(line)
    except (ValueError, RecursionError):
        if match:
            value = match[2].partition(" #")[0].strip().strip("\"'“”")
            return f"\"{match[1]}\" = '''{value}'''"
    return line


def setting_rows(sheet: Sheet) -> list[Cells]:
    """Rows of name and value, whether the sheet lists the settings down a column or across one row."""
    for (_, names), (number, values) in zip(sheet.rows[:10], sheet.rows[1:], strict=False):
        if sum(isinstance(name, str) and bool(column_named(SETTINGS, name)) for name in names) >= 3:
            return [(number, [name, value]) for name, value in zip(names, values, strict=False) if not is_blank(name)]
    rows = []
    for number, cells in sheet.rows:
        first = next((place for place, cell in enumerate(cells) if not is_blank(cell)), 0)
        name, value, rest = (cells[first:] + [None, None])[:3]
        if sheet.style == "," and re.fullmatch(r"\d+ \d+", f"{value} {rest}"):
            value = f"{value},{rest}"  # a decimal comma split the number in two
        rows.append((number, [name, value]))
    return rows


def variant_entries(sheet: Sheet) -> dict[str, Any]:
    return {name: value for _, (name, value) in setting_rows(sheet) if name in VARIANT_KEYS}


def read_settings(reader: TableReader, sheet: Sheet, inherited: Row) -> Row:
    """`inherited` has the values of the scenario that this one extends."""
    given: dict[str, tuple[int, Any]] = {}
    unknown: list[tuple[int, str]] = []
    for index, (number, (name, value)) in enumerate(setting_rows(sheet)):
        meaning = column_named(SETTINGS, as_text(name))
        if index == 0 and isinstance(value, str) and key(value) in ("value", "valor"):
            continue
        if meaning in given:
            reader.errors.append(Finding(f"{meaning} is set twice; keep one", sheet.label, number))
        elif meaning and isinstance(value, list | dict):
            reader.errors.append(Finding("expected a single value", sheet.label, number, meaning))
        elif meaning:
            given[meaning] = number, None if is_blank(value) else value
        elif name not in VARIANT_KEYS and not is_blank(value):
            unknown.append((number, as_text(name)))
    absent = set(SETTINGS.names) - set(given)
    for number, name in unknown[:100]:
        warned = len(reader.warnings)
        if meant := reader.misspelt(SETTINGS, name, absent, sheet.label, number):
            absent.discard(meant)
        elif sheet.style == "toml" and warned == len(reader.warnings):
            reader.warnings.append(Finding(f'"{name}" is not a setting and is not used', sheet.label, number))
    settings = dict(inherited)
    for column in SETTINGS.columns:
        if column.name in given:
            settings.pop(column.name, None)
            reader.read_into(settings, column, given[column.name][1], sheet, given[column.name][0])
        elif not column.required:
            settings.setdefault(column.name, column.default)
        elif column.name in absent and column.name not in inherited:
            reader.errors.append(Finding(f'the setting "{column.name}" is missing: {column.note}', sheet.label))
    return settings
