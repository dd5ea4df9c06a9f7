"""The columns of stands that blends name. They are read as numbers, where other unknown columns stay text."""

import re
from collections.abc import Iterable

from harvest.files.cells.values import is_placeholder
from harvest.files.tables.ambiguity import Spot
from harvest.files.tables.grid import Grid, Heading, cell_at
from harvest.files.tables.reader import ReadTable, TableReader
from harvest.files.words.vocabulary import BRACKETS, key
from harvest.languages import tr
from harvest.model.scenario import Row
from harvest.model.schema import LARGEST_VALUE, TABLES, Column


def read_qualities(reader: TableReader, grid: Grid, stands: ReadTable, blends: Iterable[Row]) -> None:
    """`grid` is that of the stands. A blend's quality becomes the heading as it is written there."""
    notes = [
        heading for heading in grid.headings if heading.text not in TABLES["stands"].names and not heading.taken_as
    ]
    named: dict[Heading, None] = {}
    for blend in (blend for blend in blends if blend.get("quality")):
        if heading := _heading(blend["quality"], notes):
            blend["quality"], named[heading] = heading.text, None
    cells = dict(grid.body)
    for heading in named:
        heading.taken_as, heading.doubt = tr("a quality in blends"), ""
        spot = Spot(grid.sheet, "stands", Column(heading.text, "number", heading.text, "", least=-LARGEST_VALUE))
        for row, number in zip(stands.rows, stands.numbers, strict=True):
            cell = cell_at(heading.place)(cells[number])
            reader.read_into(row, spot, None if is_placeholder(cell) else cell, number)


def _heading(quality: str, headings: list[Heading]) -> Heading | None:
    """The one written just so, or else the only one that differs in no more than case, accents and a unit."""
    alike = [heading for heading in headings if key(quality) in (key(heading.text), _bare(heading.text))]
    exact = [heading for heading in alike if heading.text == quality]
    return exact[0] if exact else alike[0] if len(alike) == 1 and key(quality) else None


def _bare(heading: str) -> str:
    return key(re.sub(BRACKETS, "", heading[:100]))
