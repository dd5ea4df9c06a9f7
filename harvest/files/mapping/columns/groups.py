"""Tell a heading for a group from one for its members: a block may be a stand, and a contractor a crew."""

from harvest.files.cells.values import as_text
from harvest.files.mapping.columns.fields import best_meaning
from harvest.files.mapping.context import Known
from harvest.files.mapping.grid import HeadedGrid, Heading
from harvest.files.words.headings import LOOSE, Meaning
from harvest.files.words.phrases import ideas_in
from harvest.files.words.units import tokens
from harvest.files.words.vocabulary import column_named
from harvest.model.schema import GROUP_OF, Table


def settle_groups(grid: HeadedGrid, table: Table) -> None:
    """Have a heading such as Block name the group only where it stands beside the members' own ids.

    Beside a bare Code, it does so only if its cells repeat, as ids cannot.
    """
    for member, group in (
        pair for pair in GROUP_OF.items() if set(pair) <= set(table.names) and table.name != "targets"
    ):
        meanings = {h: own for h in grid.headings if h.is_free and (own := best_meaning(h, table))}
        either = [h for h, own in meanings.items() if own.column.name in (member, group) and _says(h, group)]
        ids = {h: own for h, own in meanings.items() if own.column.name == member and h not in either}
        is_named = any(own.firmness < LOOSE or h.chosen or member in ideas_in(h.text) for h, own in ids.items())
        for heading in either:
            cells = list(map(as_text, grid.filled(heading)))
            repeats = bool(ids) and not grid.sheet.layer and len(set(cells)) < len(cells)
            if is_named or repeats:
                heading.names = (group,) if heading is either[0] else heading.names
            elif meanings[heading].column.name == group:
                heading.names = (member,)


def settle_blocks(grid: HeadedGrid, table: Table, known: Known) -> None:
    """In hauls or routes, go by the scenario: it may have no blocks, or its blocks may be what a column holds."""
    stands, blocks = set(known.ids["stand"]), set(known.ids["block"])
    if not blocks and grid.has("stand"):
        grid.fields = [field for field in grid.fields if field.name != "block"]
    for field in grid.fields if blocks and not grid.has("block") else ():
        if field.name == "stand" and not field.heading.chosen and column_named(table, field.heading.text) != "stand":
            cells = set(map(as_text, grid.sample(field.heading)))
            if cells & blocks - stands or (cells <= blocks and _says(field.heading, "block")):
                field.meaning = Meaning(table.column("block"), field.meaning.firmness)


def _says(heading: Heading, group: str) -> bool:
    return not heading.chosen and bool({group, f"{group}s"} & set(tokens(heading.text)))
