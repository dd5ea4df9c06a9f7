"""Text files as spreadsheets save them: any common encoding, line ending and delimiter."""

import codecs
import csv
import io
import re
from collections import Counter
from pathlib import PurePath

from harvest.errors import refuse
from harvest.files import limits
from harvest.files.sheet import Cells, Sheet, is_blank
from harvest.files.vocabulary import is_column_name

DELIMITERS = ",;\t|"
GUARDED_FORMULA = re.compile(r"'+[=+\-@]")  # how our own CSV files keep such a name as text
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, label: str) -> str:
    """By its byte-order mark, else as UTF-8, else as Windows-1252: guessers misread short Western files."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and data[:200].count(0) > len(data[:200]) // 4:
        encodings = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding).rstrip("\x1a\x00")
        except UnicodeDecodeError:
            continue
        if "\x00" not in text:
            return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    raise refuse("is not readable text; save it as CSV (UTF-8)", label)


def read_csv(data: bytes, label: str) -> Sheet:
    text = decode(data, label)
    limits.require_within(text.count("\n") - 1, limits.MOST_ROWS, "rows", label)
    declared = re.match(r'"?sep=([^\n"])"?[,;\t ]*\n', text, re.IGNORECASE)
    delimiter = declared[1] if declared else _guess_delimiter(text[:20_000])
    limits.require_within(text.count(delimiter), limits.MOST_CELLS, "cells", label)
    rows: list[Cells] = []
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            if not (declared and number == 1) and not all(map(is_blank, cells)):
                limits.require_within(len(cells), limits.MOST_COLUMNS, "columns", label)
                rows.append(
                    (number, [cell[1:] if cell[:1] == "'" and GUARDED_FORMULA.match(cell) else cell for cell in cells])
                )
    except csv.Error as error:
        raise refuse(
            f"cannot be read as CSV ({error}); look for a quote that is never closed", label, number + 1
        ) from None
    if rows and text.count('"') % 2 and "\n" in rows[-1][1][-1]:
        raise refuse("a quote is opened here and never closed", label, rows[-1][0])
    return Sheet(PurePath(label).stem, label, rows, delimiter)


def _guess_delimiter(opening: str) -> str:
    """The one that splits some line into the most known column names; failing that, the commonest."""
    lines = opening.split("\n")[:60]
    scores: Counter[str] = Counter()
    for delimiter in DELIMITERS:
        known = (sum(map(is_column_name, line.split(delimiter)[:100])) for line in lines if delimiter in line)
        scores[delimiter] = max(known, default=0) * len(opening) + sum(delimiter in line for line in lines)
    # Settings such as `road_factor;1,3` tie on names and the semicolon is on more lines.
    return max(DELIMITERS, key=scores.__getitem__)
