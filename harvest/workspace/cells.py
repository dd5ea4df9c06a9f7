"""Values as a grid shows them, and the columns of a log that can be typed."""

import re
from typing import Any

from harvest.files.cells.numbers import unambiguous
from harvest.files.words.translated import VALUES, as_spoken
from harvest.languages import number_signs, spoken
from harvest.model.schema import FACT_TABLES, TABLES

Cells = list[list[str]]
_WEEKDAY_COLUMNS = {c.name for table in TABLES.values() for c in table.columns if c.kind == "weekdays"}


def columns_of(table: str) -> list[str]:
    """List the columns of a log that can be typed."""
    hidden = ("end", "ticket", "supplier", "pattern", *["date"] * (table == "yards"))
    return [name for name in FACT_TABLES[table].names if name not in hidden]


def shown(value: Any, column: str = "") -> str:
    """Give a cell as text in the current language.

    It reads back the same, to seven figures and at least two decimals.
    """
    if isinstance(value, bool):
        return as_spoken(VALUES, "yes" if value else "no")
    if isinstance(value, float):
        digits = 12 if column in ("lat", "lon", "x_km", "y_km") else max(7, len(f"{abs(value):.0f}") + 2)
        return unambiguous(float(f"{value:.{digits}g}")).replace(".", number_signs(spoken())[1])
    if column in _WEEKDAY_COLUMNS and isinstance(value, str):
        return re.sub(r"\b[A-Z][a-z]{2}\b", lambda day: as_spoken(VALUES, day[0]), value)
    return "" if value is None else str(value)
