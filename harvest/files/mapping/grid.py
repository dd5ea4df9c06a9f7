"""A sheet cut into its title, its headings and its body."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from harvest.files.cells.readings import Unreadable
from harvest.files.cells.values import as_text, is_placeholder, read_cell
from harvest.files.sheet import Cells, Sheet, is_blank
from harvest.files.words.headings import Meaning
from harvest.model.schema import Column

SAMPLE_CELLS = 200


@dataclass(eq=False)
class Heading:
    place: int
    text: str  # as the planner wrote it; empty over a column that has no heading
    names: tuple[str, ...]  # what to read it as, the best first: a header in two rows gives several
    chosen: bool = False  # the planner has said what it is
    dismissed: bool = False  # or that it is a note
    is_status: bool = False  # it stays a note, and also says which rows count
    taken_as: str = ""
    unit: str = ""
    warning: str = ""  # why it was not taken for the column that it names
    remarks: list[str] = field(default_factory=list)

    @property
    def is_free(self) -> bool:
        return not self.taken_as and not self.dismissed


@dataclass(eq=False)
class Field:
    """Holds where a column's cells are. In a wide table, `keys` holds what the heading says about each cell's row."""

    heading: Heading
    meaning: Meaning
    pick: Callable[[list[Any]], Any]
    keys: tuple[tuple[str, Any], ...] = ()

    @property
    def name(self) -> str:
        return self.meaning.column.name


@dataclass(eq=False)
class HeadedGrid:
    table: str
    sheet: Sheet
    number: int  # of the header's row
    headings: list[Heading]
    titles: list[Cells]
    body: list[Cells]
    fields: list[Field] = field(default_factory=list)
    guests: list[Field] = field(default_factory=list)  # columns of other tables that this sheet holds
    clashes: list[tuple[Heading, Heading, str]] = field(default_factory=list)  # two headings for one column
    remarks: list[Cells] = field(default_factory=list)  # rows of the body that are only a remark
    span: str | None = None  # week or month, where a row of demand is named by its period
    has_bare_places: bool = False  # its x and y name no unit
    has_order_dates: bool = False  # its `from` is the day on which an order was placed
    void: set[int] = field(default_factory=set)  # the numbers of the rows that a status calls off
    idle: set[int] = field(default_factory=set)  # and of a log's rows for days with no cutting

    @property
    def label(self) -> str:
        return self.sheet.label

    def has(self, column: str) -> bool:
        return any(field.name == column or column in dict(field.keys) for field in self.fields)

    def filled(self, heading: Heading) -> Iterator[Any]:
        cells = (cells[heading.place] for _, cells in self.body if heading.place < len(cells))
        return (cell for cell in cells if not is_blank(cell) and not is_placeholder(cell))

    def sample(self, heading: Heading) -> list[Any]:
        return list(islice(self.filled(heading), SAMPLE_CELLS))

    def example(self, heading: Heading) -> str:
        return as_text(next(self.filled(heading), ""))[:60]

    def values(self, heading: Heading, column: Column) -> list[Any] | None:
        """Give a sample read as that column, or None if most of it cannot be."""
        sample, values = self.sample(heading), []
        for cell in sample:
            try:
                values.append(read_cell(cell, column, self.sheet.epoch))
            except Unreadable:
                continue
        return values if 2 * len(values) >= len(sample) else None


def cell_at(place: int) -> Callable[[list[Any]], Any]:
    return lambda cells: cells[place] if place < len(cells) else None
