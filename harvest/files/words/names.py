"""Which table a file or a sheet is named after."""

import re
from functools import lru_cache
from typing import NamedTuple

from harvest.files.words.phrases import table_meant
from harvest.files.words.vocabulary import table_named

FIRM, LOOSE, DECORATED = 0, 1, 2
_DECORATIONS = (
    r"\s*\(\d+\)$",  # a second download
    r"^.* - ",  # Google Sheets puts the workbook's name first
    r"^\d{1,2}[ ._-]+",
    r"\.(csv|xlsx?)$",
)


class Called(NamedTuple):
    table: str
    firmness: int


@lru_cache(maxsize=4096)
def table_called(name: str) -> Called | None:
    if table := table_named(name):
        return Called(table, FIRM)
    bare = name[:200]
    for pattern in _DECORATIONS:
        bare = re.sub(pattern, "", bare)
    table = table_named(bare) or (None if re.search(r"\d", bare) else table_meant(bare))
    return Called(table, LOOSE if bare == name else DECORATED) if table else None
