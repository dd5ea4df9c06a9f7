"""One cell to one value. Where a cell can be read two ways, both readings are returned for the scenario to settle."""

import math
import re
import unicodedata
from datetime import date, datetime, time, timedelta
from typing import Any

from harvest.errors import did_you_mean
from harvest.files.cells.dates import read_date, read_weekdays
from harvest.files.cells.numbers import read_angle, read_number
from harvest.files.cells.readings import Readings, Unreadable
from harvest.files.sheet import EPOCH_1900, SPREADSHEET_ERROR, BadCell, Percent
from harvest.files.words.measures import measure_named
from harvest.files.words.vocabulary import choice_named
from harvest.languages import formatted, tr
from harvest.model.schema import FACTORS, NO_ROAD, Column

MOST_ID_LENGTH = 200
DASHES = ("-", "--", "---", "–", "—", "−")
_PLACEHOLDERS = {*DASHES, "n/a", "na", "n.a.", "n/d", "nd", "n.d.", "s/d", "s/i", "null", "(null)", "<null>", "(blank)",
                 "(vazio)", "(em branco)", "(en blanco)"}  # fmt: skip
IN_HOURS = ("hours_per_day", "handling_hours", "trip_hours")
_CLOCK = re.compile(r"(\d{1,3})[:h]([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?(?: ?(?:h|hs|min))?", re.I)
_ERROR_TEXT = re.compile(
    r"#(N/?A|N/D|REF!|DIV/0!|VALUE!|VALOR!|NAME\?|NOME\?|NUM!|NÚM!|NULL!|NULO!|¡.+!|¿.+\?|#{3,})", re.I
)


def read_cell(cell: Any, column: Column, epoch: date = EPOCH_1900) -> Any:
    """Give the value of a cell that is not blank, or its Readings."""
    if isinstance(cell, BadCell):
        raise Unreadable(tr(cell.reason))
    if isinstance(cell, str):
        cell = clean_text(cell)
        if cell[:1] == "#" and _ERROR_TEXT.fullmatch(cell):
            raise Unreadable(tr(SPREADSHEET_ERROR))
    if column.name == "measure" and column.kind == "text":
        if not (measure := measure_named(_name(cell, column))):
            raise Unreadable(
                tr("expected cut, delivered, m3_km, roadside, mean km, mean age, or mean and a column of stands")
            )
        return measure
    if column.kind in ("id", "text"):
        return _name(cell, column)
    if column.kind == "date":
        if isinstance(cell, date):
            return cell.date() if isinstance(cell, datetime) else cell
        return read_date(as_text(cell), epoch)
    if column.kind == "weekdays":
        return read_weekdays(str(cell))
    if column.kind == "flag":
        if not (answer := choice_named(("yes", "no"), as_text(cell))):
            raise Unreadable(tr("expected yes or no"))
        return answer == "yes"
    if column.kind == "choice":
        if choice := choice_named(column.choices, str(cell)):
            return choice
        raise Unreadable(
            tr(
                "expected one of {names}{hint}",
                names=", ".join(column.choices),
                hint=did_you_mean(str(cell), column.choices),
            )
        )
    if column.kind == "km" and isinstance(cell, str) and cell[:1].isalpha() and choice_named([NO_ROAD], cell):
        return NO_ROAD
    return _number(cell, column)


def read_alone(cell: Any, column: Column) -> Any:
    """Give the value of a cell that no other can help to settle, such as an option or a field in a form."""
    value = read_cell(cell, column)
    if not isinstance(value, Readings):
        return value
    if len(value.values) > 1:
        either = tr(" or ").join(map(_past_doubt, value.values.values()))
        raise Unreadable(tr("is ambiguous; write it as {either}", either=either))
    return next(iter(value.values.values()))


def _past_doubt(value: Any) -> str:
    """Write a value so that it has only one reading. Three decimals could be thousands, so they get a fourth."""
    if not isinstance(value, float) or value.is_integer():
        return as_text(value)
    return formatted(value, ".4f" if round(value, 2) != value else ".10g")


def is_time_of_day(cell: Any) -> bool:
    return isinstance(cell, time) or _clock_hours(cell) is not None


def is_placeholder(cell: Any) -> bool:
    """Tell whether a cell says that there is no value, as - and n/a do."""
    return isinstance(cell, str) and len(cell) < 20 and cell.strip().lower() in _PLACEHOLDERS


def within_range(value: Any, column: Column) -> Any:
    if not isinstance(value, float):
        return value
    if column.kind == "whole" and abs(value) < 1e15 and abs(value - round(value)) < 1e-9:  # a formula's rounding
        value = float(round(value))
    if not column.least <= value <= column.most:
        if column.kind == "degrees":
            raise Unreadable(
                tr(
                    "is out of range; expected degrees from {least:g} to {most:g}; for map coordinates in metres, "
                    "head the columns x (m) and y (m)",
                    least=column.least,
                    most=column.most,
                )
                if abs(value) > 10000.0
                else tr(
                    "is out of range; expected degrees from {least:g} to {most:g}",
                    least=column.least,
                    most=column.most,
                )
            )
        if value > column.most:
            raise Unreadable(tr("is past the limit of {most:,.0f}", most=column.most))
        raise Unreadable(
            tr("is negative; expected {least:g} or more", least=column.least)
            if value < 0 <= column.least
            else tr("expected {least:g} or more", least=column.least)
        )
    if column.kind == "whole" and value != int(value):
        raise Unreadable(tr("expected a whole number"))
    return int(value) if column.kind == "whole" else value + 0.0


def clean_text(text: str) -> str:
    if text.isascii():
        return text.strip()
    text = text.encode(errors="replace").decode().replace("\xa0", " ").replace("\u202f", " ")
    return unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", text)).strip()


def as_text(cell: Any) -> str:
    """Give a cell as the planner sees it."""
    if isinstance(cell, str):
        return clean_text(cell)
    if isinstance(cell, BadCell):
        return cell.shown
    if isinstance(cell, Percent):
        return f"{100 * cell.share:.10g}%"
    if isinstance(cell, datetime) and cell.time() == datetime.min.time():
        return cell.date().isoformat()
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else clean_text(str(cell))


def _name(cell: Any, column: Column) -> str:
    if column.kind == "id" and isinstance(cell, date):
        raise Unreadable(tr("is a date where a name is expected; format the column as text and type it again"))
    name = as_text(cell)
    if len(name) > MOST_ID_LENGTH or re.search(r"[\x00-\x1f\x7f]", name):
        raise Unreadable(
            tr("expected a name on one line, of at most {most_id_length} characters", most_id_length=MOST_ID_LENGTH)
        )
    return name


def _number(cell: Any, column: Column) -> float | Readings:
    expected = tr("expected a distance, or none for no road") if column.kind == "km" else tr("expected a number")
    if isinstance(cell, Percent) or (isinstance(cell, str) and cell.endswith("%")):
        return _percentage(cell, column, expected)
    if column.name in IN_HOURS and column.most < 1e30 and (hours := _clock_hours(cell)) is not None:
        return hours
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        if isinstance(cell, float) and math.isnan(cell):
            raise Unreadable(expected)
        return float(max(-1e300, min(cell, 1e300)))
    if not isinstance(cell, str):
        raise Unreadable(expected)
    return read_angle(cell, column.name) if column.kind == "degrees" else read_number(cell, expected)


def _clock_hours(cell: Any) -> float | None:
    """Read hours from 1:30 or 1h30, as text or as a spreadsheet keeps it.

    It takes 24:00 for the first day of its calendar.
    """
    if isinstance(cell, datetime) and cell.year <= 1904:
        cell = cell - datetime(1899, 12, 31) if cell.year < 1904 else cell - datetime(1904, 1, 1)
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 3600
    match = _CLOCK.fullmatch(as_text(cell)) if isinstance(cell, str | time) else None
    return int(match[1]) + int(match[2]) / 60 + int(match[3] or 0) / 3600 if match else None


def _percentage(cell: Percent | str, column: Column, expected: str) -> float:
    if column.name not in ("road_factor", *FACTORS) or (column.name in FACTORS and str(cell)[:1] == "+"):
        raise Unreadable(tr("is a percentage; {expected}", expected=expected))
    share = cell.share if isinstance(cell, Percent) else read_alone(cell[:-1].rstrip("% "), column) / 100
    if column.name == "road_factor" and not share >= 1:
        raise Unreadable(
            tr("is a percentage; for roads that much longer than the straight line, write {share:g}", share=1 + share)
        )
    return float(share)
