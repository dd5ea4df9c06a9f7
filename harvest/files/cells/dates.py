"""Dates and weekdays as people write them."""

import re
from contextlib import suppress
from datetime import date, timedelta

from harvest.files.cells.readings import Readings, Unreadable
from harvest.files.words.vocabulary import MONTHS, WEEKDAYS, plain
from harvest.languages import tr
from harvest.model.schema import WEEK, weekday_numbers, weekday_pattern

_TIME = re.compile(
    r"([t ,]+| ?[-–|@] | (as|at|a las?) )\d{1,2}([:h]\d{2}(:\d{2}([.,]\d+)?)?|h| ?[ap]m)"
    r" ?(h|hs|hrs|min|[ap]\.? ?m\.?)? ?(z|utc|[+-]\d{2}(:?\d{2})?)?$"
)
_EVERY_DAY = (
    "all",
    "daily",
    "every day",
    "all week",
    "todos",
    "todos os dias",
    "todos los dias",
    "diario",
    "diariamente",
)
_INITIALS = {"l-v": "mon-fri", "l-s": "mon-sat", "l-d": "mon-sun", "m-f": "mon-fri"}
_MONDAY_TO_FRIDAY = ("weekdays", "business days", "dias uteis", "dias habiles", "dias laborables")


def read_date(text: str, epoch: date) -> date | Readings:
    text = _TIME.sub("", plain(text[:80]))
    options: dict[str, tuple[str, str | int, str]] = {}
    if match := re.fullmatch(r"(\d{4})[-/. ](\d{1,2})[-/. ](\d{1,2})|(\d{4})(\d\d)(\d\d)", text):
        year, month, day = (part for part in match.groups() if part)
        options = {"": (year, month, day)}
    elif match := re.fullmatch(r"(\d{5}|\d{7})([.,]\d+)?", text):
        if int(match[1]) <= (date.max - epoch).days:
            return epoch + timedelta(days=int(match[1]))
    elif match := re.fullmatch(r"(?:[a-z-]{3,13}\.?,? )?(\d{1,2})[-/. ](\d{1,2})[-/. ](\d{4}|\d\d)", text):
        if text[0].isdigit() or re.split("[-., ]", text)[0] in WEEKDAYS:
            options = {"day-first": (match[3], match[2], match[1]), "month-first": (match[3], match[1], match[2])}
    else:
        words = [word for word in re.findall("[a-z]{3,}", text) if word not in ("del", "feira")]
        numbers = re.findall(r"\d+", text)
        if 0 < len(words) <= 2 and words[-1][:3] in MONTHS and len(numbers) == 2:
            day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
            options = {"": (year, MONTHS[words[-1][:3]], day)} if len(year) in (2, 4) else {}
    values = {}
    for order, (year, month_number, day) in options.items():
        with suppress(ValueError, OverflowError):
            values[order] = date(int(year) + (2000 if len(year) == 2 else 0), int(month_number), int(day))
    if not values:
        raise Unreadable(tr("expected a date such as 2027-03-25"))
    if "" in values or (len(values) == 2 and len(set(values.values())) == 1):
        return next(iter(values.values()))
    return Readings("date_order", values)


def read_weekdays(text: str) -> str:
    text = re.sub(r"[- ]feiras?|\.|^(de|from) ", "", plain(text[:200].replace("°", "a").replace("º", "a")))
    if text in _EVERY_DAY or text in _MONDAY_TO_FRIDAY:
        return "Mon-Sun" if text in _EVERY_DAY else "Mon-Fri"
    text = re.sub(r"\s*[-–—]\s*|\s+(?:a|to|through|thru|till|until|ate|al|hasta)\s+", "-", text)
    text = _INITIALS.get(text, text)
    parts = [part.split("-") for part in re.split(r"[\s,;/+&|]+", text) if part not in ("", "e", "y", "and")]
    if not parts or any(not set(ends) <= WEEKDAYS.keys() for ends in parts):
        raise Unreadable(tr("expected weekdays such as Mon-Fri, Mon Wed Sat, Seg-Sex or Lun-Vie"))
    named = (("-" if len(ends) == 2 else " ").join(WEEK[WEEKDAYS[end]] for end in ends) for ends in parts)
    return weekday_pattern(weekday_numbers(" ".join(named)))  # three or more with dashes, as in Mon-Wed-Fri, are a list
