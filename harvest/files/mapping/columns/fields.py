"""Say which heading gives which column."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace

from harvest.files.cells.values import is_time_of_day
from harvest.files.findings import Findings
from harvest.files.mapping.grid import Field, HeadedGrid, Heading, cell_at
from harvest.files.words.headings import FIRM, LOOSE, OWN_NAME, Meaning, meaning_of
from harvest.files.words.logbook import unit_in
from harvest.files.words.units import own_unit, tokens
from harvest.files.words.vocabulary import BRACKETS, column_named, nearest_column, plain
from harvest.languages import tr
from harvest.model.schema import SETTINGS, TABLES, Table

SURELY_MISSPELT, PERHAPS_MISSPELT = 0.8, 0.7
MOST_NAMES_COMPARED = 100
_LIKE_NOTES = {
    *((table, "block") for table in ("stands", "hauls", "routes")),
    *(("stands", name) for name in ("output_factor", "forwarding_days")),
    *(("crews", name) for name in ("contractor", "ready_share")),
    ("rates", "cost_per_m3"),
    ("scenario", "part_days"),
}


def named_fields(grid: HeadedGrid, table: Table, among: Collection[str] | None = None) -> list[Field]:
    """Give the free headings that name the table's columns, or those `among` them. `take` marks one as used."""
    rivals: dict[str, list[tuple[Heading, Meaning]]] = defaultdict(list)
    for heading in (heading for heading in grid.headings if heading.is_free):
        meaning = best_meaning(heading, table)
        if meaning and (among is None or meaning.column.name in among) and _believable(grid, heading, meaning):
            rivals[meaning.column.name].append((heading, meaning))
    fields = []
    for name, options in rivals.items():
        (heading, meaning), *others = sorted(options, key=lambda pair: _rank(*pair))
        for other, its in others:
            if _rank(other, its) != _rank(heading, meaning):
                redundant = meaning.column.kind == "id" or its.conversion != meaning.conversion or its.misfit
                if (not redundant or not grid.sample(heading)) and grid.values(other, its.column) is not None:
                    other.warning = tr('it may be {name}, which was read from "{text}"', name=name, text=heading.text)
            elif meaning.firmness < LOOSE or meaning.column.required:
                grid.clashes.append((heading, other, name))
            else:
                heading.warning = other.warning = tr(
                    'both "{text}" and "{other_text}" may be {name}',
                    text=heading.text,
                    other_text=other.text,
                    name=name,
                )
        if not heading.warning:
            fields.append(Field(heading, meaning, cell_at(heading.place)))
    return fields


def _rank(heading: Heading, meaning: Meaning) -> tuple[object, ...]:
    """Rank a heading among those for one column. Of Area and Hectares, the one that states its unit is the area."""
    return not heading.chosen, meaning.rank, not (meaning.column.required or unit_in(heading.text))


def best_meaning(heading: Heading, table: Table) -> Meaning | None:
    meaning = next(filter(None, (meaning_of(table, name) for name in heading.names)), None)
    return (
        replace(meaning, firmness=min(meaning.firmness, FIRM), vague=False) if meaning and heading.chosen else meaning
    )


def take(field: Field, table: str = "") -> None:
    """Mark a field's heading as used. `table` is given where the column belongs to another table than the sheet's."""
    heading, meaning = field.heading, field.meaning
    named = dict(field.keys)
    days = [f"{named.pop('from')} to {named.pop('to')}"] if {"from", "to"} <= named.keys() else []
    keys = ", ".join([*(f"{name} {value}" for name, value in named.items()), *days])
    taken_as = f"{field.name}{f' in {table}' if table else ''}{f', for {keys}' if keys else ''}"
    heading.taken_as = f"{heading.taken_as} and {taken_as}" if heading.taken_as else taken_as
    heading.unit = str(own_unit(meaning.column) if meaning.conversion.is_none and not meaning.misfit else meaning.unit)
    heading.warning = ""


def misspelt_fields(grid: HeadedGrid, table: Table, absent: set[str], findings: Findings) -> list[Field]:
    """Find headings that are misspelt names of columns.

    They are errors, and are read all the same so that the errors below them are listed too.
    """
    fields = []
    for heading in [h for h in grid.headings if h.is_free and h.text and not h.warning][:MOST_NAMES_COMPARED]:
        if heading.chosen or any(column_named(other, heading.text) for other in TABLES.values() if other is not table):
            continue  # such as cost_per_day in crews, which is no misspelling of idle_cost_per_day
        meant, sure = near_miss(table, heading.text, absent)
        if sure:
            findings.error(misspelling(table, heading.text, meant), grid.label, grid.number)
            fields.append(Field(heading, Meaning(table.column(meant), OWN_NAME), cell_at(heading.place)))
            absent.discard(meant)
        elif meant:
            heading.warning = tr('did you mean "{meant}"?', meant=meant)
    return fields


def near_miss(table: Table, name: str, absent: Iterable[str]) -> tuple[str, bool]:
    """Give the absent column that a name is like, if any, and whether the likeness is beyond doubt."""
    meant, likeness = nearest_column(table, name, absent)
    sure = likeness >= SURELY_MISSPELT or (likeness >= 0.6 and table.column(meant).required)
    sure = sure and not _is_easily_met(table, meant)
    return meant if sure or likeness >= PERHAPS_MISSPELT else "", sure


def _is_easily_met(table: Table, name: str) -> bool:
    """Tell whether notes are often headed much like a column, as Lock is like block and Contract like contractor."""
    return not table.column(name).required and (table.name, name) in _LIKE_NOTES


def misspelling(table: Table, name: str, meant: str) -> str:
    return (
        tr('unknown setting "{name}"; did you mean "{meant}"? If it is only a note, rename it', name=name, meant=meant)
        if table is SETTINGS
        else tr(
            'unknown column "{name}"; did you mean "{meant}"? If it is only a note, rename it', name=name, meant=meant
        )
    )


def hemisphere(heading: Heading) -> int:
    """Give the sign of a column of degrees: -1 under a heading such as `Latitude (S)`, whose numbers need no sign."""
    words = re.findall("[a-z]+", plain(" ".join(re.findall(BRACKETS, heading.names[0])) or heading.names[0]))
    return -1 if {"s", "w", "o", "south", "west", "sul", "sur", "oeste"} & set(words) else 1


def _believable(grid: HeadedGrid, heading: Heading, meaning: Meaning) -> bool:
    column = meaning.column
    may_be_a_time = not heading.chosen and (meaning.firmness != OWN_NAME or not column.required)
    if (
        column.kind == "date"
        and may_be_a_time
        and (sample := grid.sample(heading))
        and all(map(is_time_of_day, sample))
    ):
        return False
    if column.kind == "id" and meaning.firmness == LOOSE and {"date", "data", "fecha"} & set(tokens(heading.text)):
        return False  # Order date names no order
    if meaning.firmness < LOOSE or (column.required and not meaning.vague):
        return True
    if meaning.misfit and not column.required:
        heading.warning = tr("it may be {name}, but it {misfit}", name=column.name, misfit=meaning.misfit)
    elif grid.values(heading, column) is None:
        heading.warning = tr(
            'it may be {name}, but holds cells such as "{example}"', name=column.name, example=grid.example(heading)
        )
    return not heading.warning
