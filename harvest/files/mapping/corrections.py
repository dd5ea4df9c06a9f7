"""Cells of an upload that the planner has mended on the page."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from harvest.files.cells.values import as_text
from harvest.files.findings import Findings
from harvest.files.mapping.grid import Field, HeadedGrid
from harvest.files.sheet import is_blank
from harvest.languages import tr


class Correction(NamedTuple):
    """Describes a mended cell.

    The place and `value` are those that an error named. With no `text`, the row is left out.
    """

    file: str
    row: int
    column: str
    value: str
    text: str | None

    def in_words(self) -> str:
        if self.text is None:
            return tr("row {row} was left out on the page", row=self.row)
        return tr(
            '"{old}" in row {row} was changed to "{new}" on the page', old=self.value, row=self.row, new=self.text
        )


def correct(grid: HeadedGrid, fields: Sequence[Field], corrections: Sequence[Correction], findings: Findings) -> None:
    """Apply the planner's corrections, in the order in which they were made, so that a cell can be mended twice."""
    for made in (made for made in corrections if made.file == grid.label):
        for place, (number, cells) in enumerate(grid.body):
            if number == made.row and made.text is None:
                del grid.body[place]
            elif number == made.row and (own := _field(fields, cells, made)):
                mended = [*cells, *[None] * (own.heading.place + 1 - len(cells))]
                mended[own.heading.place] = made.text
                grid.body[place] = number, mended
            else:
                continue
            findings.warn(made.in_words(), grid.label)
            break


def _field(fields: Sequence[Field], cells: list[Any], made: Correction) -> Field | None:
    """Find the field that a correction is for.

    A wide row has several cells for one column, and the value tells which is meant.
    """
    named = [own for own in fields if own.name == made.column]
    holding = (own for own in named if ("" if is_blank(cell := own.pick(cells)) else as_text(cell)) == made.value)
    return named[0] if len(named) == 1 else next(holding, None)
