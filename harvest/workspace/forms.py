"""The reader, as forms and options need it: typed values, uploaded schedules, and what a column can be said to be."""

from contextlib import suppress
from datetime import date
from typing import Any

from harvest.errors import HarvestError
from harvest.files.cells.readings import Readings, Unreadable
from harvest.files.cells.values import read_alone, read_cell, within_range
from harvest.files.choices import EVERY_SPREAD_COLUMN, NOTE, UNUSED, as_setting, from_setting
from harvest.files.formats import stanford
from harvest.files.formats.sources import TEXT_SUFFIXES, UPLOAD_SUFFIXES
from harvest.files.formats.workbooks import WORKBOOK_SUFFIXES
from harvest.files.mapping.scenario import LENT
from harvest.files.schedules import read_schedule
from harvest.files.tables.conversion import DATED
from harvest.files.words.headings import NUMBER_KINDS, with_unit
from harvest.files.words.units import bracketed, own_unit
from harvest.languages import ENGLISH, current, tr
from harvest.model.scenario import Scenario
from harvest.model.schema import FACT_TABLES, SETTINGS, SHAPE_TABLES, TABLES, Column

__all__ = [
    "EVERY_SPREAD_COLUMN", "LOG_SUFFIXES", "NOTE", "TABLE_SUFFIXES", "UNUSED", "UPLOAD_SUFFIXES", "as_setting",
    "columns_for", "from_setting", "read_day", "read_number", "read_schedule", "units_for",
]  # fmt: skip
TABLE_SUFFIXES = (*WORKBOOK_SUFFIXES, *TEXT_SUFFIXES)
LOG_SUFFIXES = (stanford.SUFFIX, ".zip")  # besides those of a table
_USUAL_UNITS = (
    "1000 m³, m³/ha, t, kg, t/ha, %, m³/hour, m³/week, m³/month, m³/period, t/day, t/week, t/month, m, miles, acres, "
    "m², "
    "weeks, months, 1000 $, $/t, $/hour, $/month, $/mile, $/m³/week, $/m³/month, $/m³/year, $/t/km"
)


def read_number(label: str, text: str, least: float = -1e9, most: float = 1e9, whole: bool = False) -> float:
    return _typed(label, text, Column(label, "whole" if whole else "number", label, "", least=least, most=most))


def refuse_if_ambiguous(label: str, text: str) -> None:
    """Raise an error for a typed number that can be read two ways. Any other text passes."""
    column = Column(label, "number", label, "")
    with suppress(Unreadable):
        if isinstance(read_cell(text, column), Readings):
            _typed(label, text, column)


def read_day(label: str, text: str, scenario: Scenario | None = None, inside: bool = False) -> date:
    """Read a typed date.

    05/03/2027 is settled if only one reading falls in the scenario's days; or else as its files' dates were, or as the
    planner's language writes them.
    """
    column = SETTINGS.column("start")
    with suppress(Unreadable):
        if isinstance(ways := read_cell(text, column), Readings):
            fitting = [day for day in ways.values.values() if scenario and scenario.start <= day <= scenario.end]
            order = (scenario and scenario._conventions.get("date_order")) or "day-first" * (current() != ENGLISH)
            text = str(fitting[0] if len(fitting) == 1 else ways.values.get(order, text))
    day = _typed(label, text, column)
    if scenario and inside and not scenario.start <= day <= scenario.end:
        raise HarvestError(
            tr(
                "{label} is {day}; expected a day from {start} to {end}",
                label=label,
                day=day,
                start=scenario.start,
                end=scenario.end,
            )
        )
    return day


def _typed(label: str, text: str, column: Column) -> Any:
    try:
        return within_range(read_alone(text.rstrip("% "), column), column)
    except Unreadable as fault:
        raise HarvestError(f'{label} "{text}": {fault}') from None


def columns_for(table: str) -> dict[str, str]:
    """Give a table's columns by name, with their labels."""
    return {name: f"{tr(column.label).partition(' (')[0]} ({name})" for name, column in _columns(table).items()}


def units_for(table: str, name: str) -> list[str]:
    column = _columns(table).get(name)
    if column is None or column.kind not in NUMBER_KINDS or not (own := own_unit(column)):
        return []
    units = [str(own)]
    for text in _USUAL_UNITS.split(", "):
        unit = bracketed(f"({text})")[1]
        meaning = with_unit(column, 0, unit)
        is_alike = (unit.measures[0].kind == "money") == (own.measures[0].kind == "money") and unit.measures[
            0
        ].kind != "time"
        fits = not meaning.misfit and not meaning.conversion.unstated and not meaning.conversion.is_none
        fits &= table in TABLES or not (meaning.conversion.per_area or meaning.conversion.share)
        if fits and (is_alike or own.measures[0].kind == "time") and (table in DATED or "period" not in text):
            units.append(text)
    return units


def _columns(table: str) -> dict[str, Column]:
    lent = {name: column for name, (column, hosts) in LENT.items() if table in hosts}
    tables = TABLES | {own.name: own for own in (*SHAPE_TABLES.values(), *FACT_TABLES.values())}
    return {column.name: column for column in tables.get(table, SETTINGS).columns} | lent
