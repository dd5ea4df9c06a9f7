"""Text files as spreadsheets save them: any common encoding, line ending and delimiter."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import PurePosixPath

from harvest import progress
from harvest.errors import InputError, refuse
from harvest.files import limits
from harvest.files.formats.encodings import decode
from harvest.files.sheet import OPENING_ROWS, Cells, Offer, Sheet, is_blank
from harvest.files.words.vocabulary import is_column_name
from harvest.languages import tr

DELIMITERS = ",;\t|"
GUARDED_FORMULA = re.compile(r"'+[=+\-@]")  # how our own CSV files keep such a name as text


def csv_offer(data: bytes, file: str) -> Offer:
    opening: list[Cells] = []
    with suppress(InputError):  # it is raised again if the file is used
        text = decode(data, file).text[:200_000]
        opening.extend(islice(_rows(text, *_delimiter(text), file), OPENING_ROWS))
    return Offer(PurePosixPath(file).stem, file, file, opening, partial(read_csv, data, file))


def read_csv(data: bytes, label: str, encoding: str | None = None) -> Sheet:
    text, warning = decode(data, label, encoding)
    limits.require_within(text.count("\n") - 1, limits.MOST_ROWS, "rows", label)
    delimiter, declared = _delimiter(text)
    limits.require_within(text.count(delimiter), limits.MOST_CELLS, "cells", label)
    rows = list(progress.counted(_rows(text, delimiter, declared, label), tr("Opening {label}", label=label)))
    if rows and text.count('"') % 2 and "\n" in rows[-1][1][-1]:
        raise refuse(tr("a quote is opened here and never closed"), label, rows[-1][0])
    return Sheet(label, rows, delimiter, warnings=(warning,) if warning else ())


def _rows(text: str, delimiter: str, declared: bool, label: str) -> Iterator[Cells]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            if not (declared and number == 1) and not all(map(is_blank, cells)):
                limits.require_within(len(cells), limits.MOST_COLUMNS, "columns", label)
                yield number, [cell[1:] if cell[:1] == "'" and GUARDED_FORMULA.match(cell) else cell for cell in cells]
    except csv.Error as error:
        raise refuse(
            tr("cannot be read as CSV ({error}); look for a quote that is never closed", error=error), label, number + 1
        ) from None


def _delimiter(text: str) -> tuple[str, bool]:
    """Give the delimiter, and whether the first line declares it."""
    declared = re.match(r'"?sep=([^\n"])"?[,;\t ]*\n', text, re.IGNORECASE)
    return (declared[1], True) if declared else (_guess_delimiter(text[:20_000]), False)


def _guess_delimiter(opening: str) -> str:
    """Find the one that splits some line into the most known column names; failing that, the commonest."""
    lines = opening.split("\n")[:60]
    scores: Counter[str] = Counter()
    for delimiter in DELIMITERS:
        known = (sum(map(is_column_name, line.split(delimiter)[:100])) for line in lines if delimiter in line)
        scores[delimiter] = max(known, default=0) * len(opening) + sum(delimiter in line for line in lines)
    # Settings such as `road_factor;1,3` tie on names and the semicolon is on more lines.
    return max(DELIMITERS, key=scores.__getitem__)
