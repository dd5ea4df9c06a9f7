"""One cell to one value. Where a cell can be read two ways, both readings are returned for the scenario to settle."""

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from harvest.errors import did_you_mean
from harvest.files.sheet import BadCell
from harvest.files.vocabulary import MONTHS, WEEKDAYS, choice_named, plain
from harvest.model.schema import NO_ROAD, WEEK, Column, weekday_numbers, weekday_pattern

MOST_ID_LENGTH = 200
EXCEL_EPOCH = date(1899, 12, 30)
_ERROR_TEXT = re.compile(
    r"#(N/?A|N/D|REF!|DIV/0!|VALUE!|VALOR!|NAME\?|NOME\?|NUM!|NÚM!|NULL!|NULO!|¡.+!|¿.+\?|#{3,})", re.I
)
_CURRENCY = re.compile(r"^(R\$|US\$|\$|€|£)\s*|\s*(R\$|\$|€|£)$")
_NUMBER = {
    "point": re.compile(r"[+-]?([1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?|(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?)", re.ASCII),
    "comma": re.compile(r"[+-]?([1-9]\d{0,2}([. '’]\d{3})+(,\d*)?|(\d+,?\d*|,\d+)([eE][+-]?\d+)?)", re.ASCII),
}
_TIME = re.compile(r"[t ,]+\d{1,2}[:h]\d{2}(:\d{2}([.,]\d+)?)? ?([ap]\.? ?m\.?)? ?(z|utc|[+-]\d{2}(:?\d{2})?)?$")


class Unreadable(Exception):
    """The message says what was expected."""


@dataclass(frozen=True)
class Readings:
    """A cell's value under each choice of a setting. With one entry, the cell is evidence for that choice."""

    setting: str
    values: dict[str, Any]


def read_cell(cell: Any, column: Column) -> Any:
    """The value of a cell that is not blank, or its Readings."""
    if isinstance(cell, BadCell):
        raise Unreadable(cell.reason)
    if isinstance(cell, str):
        cell = clean_text(cell)
        if cell[:1] == "#" and _ERROR_TEXT.fullmatch(cell):
            raise Unreadable("is a spreadsheet error; mend the formula or type a value")
    if column.kind in ("id", "text"):
        return _name(cell, column)
    if column.kind == "date":
        return _date(cell)
    if column.kind == "weekdays":
        return _weekdays(str(cell))
    if column.kind == "choice":
        if choice := choice_named(column.choices, str(cell)):
            return choice
        raise Unreadable(f"expected one of {', '.join(column.choices)}{did_you_mean(str(cell), column.choices)}")
    if column.kind == "km" and isinstance(cell, str) and cell[:1].isalpha() and choice_named([NO_ROAD], cell):
        return NO_ROAD
    return _number(cell, column)


def within_range(value: Any, column: Column) -> Any:
    if not isinstance(value, float):
        return value
    if not column.least <= value <= column.most:
        if column.kind == "degrees":
            raise Unreadable(f"is out of range; expected decimal degrees from {column.least:g} to {column.most:g}")
        if value > column.most:
            raise Unreadable(f"is past the limit of {column.most:,.0f}")
        negative = "is negative; " if value < 0 <= column.least else ""
        raise Unreadable(f"{negative}expected {column.least:g} or more")
    if column.kind == "whole" and value != int(value):
        raise Unreadable("expected a whole number")
    return int(value) if column.kind == "whole" else value + 0.0


def clean_text(text: str) -> str:
    if text.isascii():
        return text.strip()
    text = text.encode(errors="replace").decode().replace("\xa0", " ").replace("\u202f", " ")
    return unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", text)).strip()


def as_text(cell: Any) -> str:
    """A cell as the planner sees it."""
    if isinstance(cell, BadCell):
        return cell.shown
    if isinstance(cell, datetime) and cell.time() == datetime.min.time():
        return cell.date().isoformat()
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else clean_text(str(cell))


def _name(cell: Any, column: Column) -> str:
    if column.kind == "id" and isinstance(cell, date):
        raise Unreadable("is a date where a name is expected; format the column as text and type it again")
    name = as_text(cell)
    if len(name) > MOST_ID_LENGTH or re.search(r"[\x00-\x1f\x7f]", name):
        raise Unreadable(f"expected a name on one line, of at most {MOST_ID_LENGTH} characters")
    return name


def _number(cell: Any, column: Column) -> float | Readings:
    expected = Unreadable("expected a distance, or none for no road" if column.kind == "km" else "expected a number")
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        if isinstance(cell, float) and math.isnan(cell):
            raise expected
        return float(max(-1e300, min(cell, 1e300)))
    if not isinstance(cell, str):
        raise expected
    if cell.isascii() and cell.isdigit():
        return float(cell)
    text = _CURRENCY.sub("", cell.replace("−", "-")).removesuffix("°")
    values = {}
    for mark, sign in (("point", "."), ("comma", ",")):
        if _NUMBER[mark].fullmatch(text):
            values[mark] = float(re.sub(f"[^0-9eE+{sign}-]", "", text).replace(",", "."))
    if not values:
        raise expected
    if len(values) == 2 and values["point"] == values["comma"]:
        return values["point"]
    if len(values) == 2 and column.kind == "degrees":  # no angle is in the thousands
        return min(values.values(), key=abs)
    return Readings("decimal", values)


def _date(cell: Any) -> date | Readings:
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = _TIME.sub("", plain(as_text(cell))[:80])
    options: dict[str, tuple[str, str | int, str]] = {}
    if match := re.fullmatch(r"(\d{4})[-/. ](\d{1,2})[-/. ](\d{1,2})|(\d{4})(\d\d)(\d\d)", text):
        year, month, day = (part for part in match.groups() if part)
        options = {"": (year, month, day)}
    elif match := re.fullmatch(r"(\d{5}|\d{7})([.,]\d+)?", text):
        if int(match[1]) <= (date.max - EXCEL_EPOCH).days:
            return EXCEL_EPOCH + timedelta(days=int(match[1]))
    elif match := re.fullmatch(r"(\d{1,2})[-/. ](\d{1,2})[-/. ](\d{4}|\d\d)", text):
        options = {"day-first": (match[3], match[2], match[1]), "month-first": (match[3], match[1], match[2])}
    else:
        words = [word for word in re.findall("[a-z]{3,}", text) if word not in ("del", "feira")]
        numbers = re.findall(r"\d+", text)
        if 0 < len(words) <= 2 and words[-1][:3] in MONTHS and len(numbers) == 2:
            day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
            options = {"": (year, MONTHS[words[-1][:3]], day)} if len(year) in (2, 4) else {}
    values = {}
    for order, (year, month_number, day) in options.items():
        try:
            values[order] = date(int(year) + (2000 if len(year) == 2 else 0), int(month_number), int(day))
        except (ValueError, OverflowError):
            continue
    if not values:
        raise Unreadable("expected a date such as 2027-03-25")
    if "" in values or (len(values) == 2 and len(set(values.values())) == 1):
        return next(iter(values.values()))
    return Readings("date_order", values)


def _weekdays(text: str) -> str:
    text = re.sub(r"[- ]feira|\.|^de ", "", plain(text[:200]))
    if text in ("all", "daily", "every day", "todos", "todos os dias", "todos los dias", "diario"):
        return "Mon-Sun"
    text = re.sub(r"\s*[-–—]\s*|\s+(?:a|to|ate|al|hasta)\s+", "-", text)
    parts = [part.split("-") for part in re.split(r"[\s,;/+&]+", text) if part not in ("", "e", "y", "and")]
    if not parts or any(len(ends) > 2 or not set(ends) <= WEEKDAYS.keys() for ends in parts):
        raise Unreadable("expected weekdays such as Mon-Fri, Mon Wed Sat, Seg-Sex or Lun-Vie")
    return weekday_pattern(weekday_numbers(" ".join("-".join(WEEK[WEEKDAYS[end]] for end in ends) for ends in parts)))
