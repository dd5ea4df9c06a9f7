"""What a planner can say that a column is, and the units that it can be in."""

from harvest.files.forest import LENT
from harvest.files.words.headings import NUMBER_KINDS, with_unit
from harvest.files.words.units import bracketed, own_unit
from harvest.model.schema import SETTINGS, TABLES, Column

_USUAL_UNITS = (
    "1000 m³, m³/ha, t, t/ha, %, m³/hour, m³/week, m³/month, m³/period, t/day, t/week, t/month, m, miles, acres, m², "
    "weeks, months, 1000 $, $/t, $/hour, $/month, $/mile, $/m³/week, $/m³/month, $/m³/year, $/t/km"
)


def columns_for(table: str) -> dict[str, str]:
    """By name, with their labels."""
    return {name: f"{column.label.partition(' (')[0]} ({name})" for name, column in _columns(table).items()}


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
        if fits and (is_alike or own.measures[0].kind == "time") and (table == "demand" or "period" not in text):
            units.append(text)
    return units


def _columns(table: str) -> dict[str, Column]:
    lent = {name: column for name, (column, hosts) in LENT.items() if table in hosts}
    return {column.name: column for column in TABLES.get(table, SETTINGS).columns} | lent
