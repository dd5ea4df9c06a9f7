"""Months, weeks and days as names for a span of dates: in the headings of a wide table, or down a column."""

import calendar
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from harvest.files.words.vocabulary import MONTHS
from harvest.languages import tr

_MONTH = (
    r"jan(?:uary|eiro)?|ene(?:ro)?|feb(?:ruary|rero)?|fev(?:ereiro)?|mar(?:ch|co|zo)?|a[pb]r(?:il)?|may[o]?|maio?"
    r"|jun(?:e|ho|io)?|jul(?:y|ho|io)?|aug(?:ust)?|ago(?:sto)?|sep(?:t|tember|tiembre)?|set(?:i?embr[eo])?"
    r"|oct(?:ober|ubre)?|out(?:ubro)?|nov(?:ember|embro|iembre)?|dec(?:ember)?|dez(?:embro)?|dic(?:iembre)?"
)
_WEEK, _GAP = r"(?:week|wk|w|semana|sem|s)\.? ?", r"(?:\.?[-/ .']| de )"
_PATTERNS = {
    "iso day": r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    "iso week": rf"(?P<year>20\d\d)[-/ ]?{_WEEK}(?P<week>\d\d?)",
    "week": rf"{_WEEK}(?P<week>\d\d?)(?:{_GAP}(?P<year>20\d\d))?(?![-/.]\d)",
    "day": r"(?P<first>\d\d?)[-/.](?P<second>\d\d?)(?:[-/.](?P<year>\d{4}|\d\d))?",
    "named day": rf"(?P<day>\d\d?){_GAP}(?P<name>{_MONTH})(?:{_GAP}(?P<year>\d{{4}}|\d\d))?",
    "iso month": rf"(?P<year>20\d\d)[-/. ](?:(?P<month>\d\d?)|(?P<name>{_MONTH}))",
    "month": rf"(?:(?P<month>\d\d?)[-/.](?=20\d\d)|(?P<name>{_MONTH}){_GAP}?)(?P<year>20\d\d|\d\d)?",
}
_COMPILED = [re.compile(rf"(?<![a-z\d]){pattern}(?![a-z\d])") for pattern in _PATTERNS.values()]
Parts = dict[str, str]


class Unclear(Exception):
    """Is raised for a period that cannot be told. The message says what to write instead."""


class Periods(NamedTuple):
    spans: list[tuple[date, date]]
    warning: str | None


def period_in(text: str) -> tuple[Parts, str] | None:
    """Give the parts of the period that a plain text names, and the text without it."""
    for pattern in _COMPILED:
        if match := pattern.search(text):
            parts = {name: part for name, part in match.groupdict().items() if part}
            return parts, f"{text[: match.start()]} {text[match.end() :]}"
    return None


def spans_of(periods: Sequence[Parts], start: date | None, order: str | None) -> Periods:
    """Give the range of dates that each period stands for.

    A year left out is the plan's. A date stands for the days up to the next one.
    """
    if start is None and any("year" not in parts for parts in periods):
        raise Unclear(tr("name no year, and the plan's start is not known; write both as 2027-03-25"))
    start = start or date.min
    if len({("week" in parts, "day" in parts or "first" in parts) for parts in periods}) > 1:
        raise Unclear(tr("mix days, weeks and months; use one kind"))
    if "week" in periods[0]:
        return _weeks(periods, start)
    readings = {}
    for way in ("day-first", "month-first"):
        with suppress(ValueError, OverflowError):
            readings[way] = _dates(periods, way, start)
    if not readings:
        raise Unclear(tr("are not all dates of the calendar"))
    if len(readings) == 2 and readings["day-first"] != readings["month-first"]:
        ordered = [way for way, days in readings.items() if len(set(days)) > 2 and _step(days)]
        way = order or (ordered[0] if len(ordered) == 1 else "")
        if not way:
            raise Unclear(tr('are ambiguous dates; set date_order = "day-first" or date_order = "month-first"'))
        readings = {way: readings[way]}
    (firsts, *_) = readings.values()
    step = _step(firsts) if "day" in periods[0] or "first" in periods[0] else "month"
    if step:
        return Periods([(first, last_day(first, step)) for first in firsts], None)
    if len(set(firsts)) == 1:
        return Periods([(first, first) for first in firsts], tr("name one date, and were read as that day alone"))
    gaps = {before: after - before for before, after in pairwise(sorted(set(firsts)))}
    gaps[max(firsts)] = list(gaps.values())[-1]
    warning = tr("were each read as the days up to the next, and the last as being as long as the one before")
    return Periods([(first, first + gaps[first] - timedelta(days=1)) for first in firsts], warning)


def last_day(first: date, span: str) -> date:
    days = {"day": 1, "week": 7}.get(span) or calendar.monthrange(first.year, first.month)[1]
    return first + timedelta(days=min(days - 1, (date.max - first).days))


def _step(days: Sequence[date]) -> str | None:
    gaps = {(after - before).days for before, after in pairwise(sorted(set(days)))}
    if gaps and all(day.day == 1 for day in days) and min(gaps) <= 31:
        return "month"
    if min(gaps, default=0) == 1 and max(gaps) < 7:
        return "day"
    return "week" if min(gaps, default=0) == 7 and not any(gap % 7 for gap in gaps) else None


def _dates(periods: Sequence[Parts], order: str, start: date) -> list[date]:
    """Give each period's first date.

    With no year, the first falls in the twelve months that end with the plan's first, and the rest follow on.
    """
    days: list[date] = []
    seen: dict[tuple[int, int], date] = {}
    for parts in periods:
        day, month = int(parts.get("day", 1)), int(parts.get("month") or MONTHS.get(parts.get("name", "")[:3], 0))
        if "first" in parts:
            day, month = (int(parts["first"]), int(parts["second"]))[:: 1 if order == "day-first" else -1]
        if "year" in parts:
            days.append(date(int(parts["year"]) + 2000 * (len(parts["year"]) == 2), month, day))
            continue
        if not days:
            soon = 0 < (month - start.month) % 12 <= 2
            year = start.year + (soon and month < start.month) - (not soon and month > start.month)
        else:
            year = days[-1].year + (month < days[-1].month)
        days.append(seen.setdefault((month, day), date(year, month, day)))
    return days


def _weeks(periods: Sequence[Parts], start: date) -> Periods:
    numbers = [int(parts["week"]) for parts in periods]
    year, week, _ = start.isocalendar()
    warning = None
    if any("year" not in parts for parts in periods):
        if numbers[0] == 1 and week not in numbers[:2] and len(set(numbers)) < 52:
            firsts = [start + timedelta(weeks=number - 1) for number in numbers]
            warning = tr(
                "count weeks, and week 1 was taken to start with the plan on {start}; write their dates to confirm",
                start=start,
            )
            return Periods([(first, last_day(first, "week")) for first in firsts], warning)
        year += numbers[0] < week - 49 and len(set(numbers)) < 52
        year -= numbers[0] > week + 26
        warning = tr("were read as ISO weeks, which start on Mondays; write them as 2027-W02 to confirm")
    try:
        firsts = [
            date.fromisocalendar(int(parts.get("year", year + (number < numbers[0]))), number, 1)
            for parts, number in zip(periods, numbers, strict=True)
        ]
    except ValueError:
        raise Unclear(tr("are not all weeks of the calendar")) from None
    return Periods([(first, last_day(first, "week")) for first in firsts], warning)
