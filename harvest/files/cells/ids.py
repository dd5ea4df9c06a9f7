"""Undo what a spreadsheet does to ids that look like numbers."""

import re
from collections.abc import Collection, Iterable

from harvest.model.scenario import Row

_WHOLE_WITH_ZEROS = re.compile(r"(\d+)[.,]0")


def mend_own_ids(rows: Iterable[Row], name: str) -> None:
    """Turn 12.0 back into 12, unless other ids such as 12.1 show that the decimals are meant."""
    cells = [row for row in rows if row.get(name)]
    if not any(re.fullmatch(r"\d+[.,]\d*[1-9]0*", row[name]) for row in cells):
        for row in cells:
            row[name] = mended_reference(row[name], ())


def mended_reference(value: str, known: Collection[str]) -> str:
    """Match 12.0 to a known 12, or the other way round."""
    if value in known:
        return value
    if match := _WHOLE_WITH_ZEROS.fullmatch(value):
        return match[1]
    return f"{value}.0" if f"{value}.0" in known else value
