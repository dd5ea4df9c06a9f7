"""A layer that gives only shapes, joined to a table on its id."""

from collections import defaultdict
from collections.abc import Collection

from harvest.files.cells.values import as_text, clean_text
from harvest.files.choices import as_setting
from harvest.files.layers.fields import name_fields
from harvest.files.sheet import Sheet, is_blank
from harvest.files.tables.grid import Grid, Heading, cell_at
from harvest.files.tables.header import cut_up
from harvest.files.tables.reader import TableReader, mended_reference
from harvest.files.words.vocabulary import column_named
from harvest.languages import tr
from harvest.model.account import ColumnRead, TableRead, Unused
from harvest.model.schema import SHAPE_TABLES, TABLES

Features = dict[str, list[int]]  # their row numbers, by id


def join(sheet: Sheet, table: str, name: str, ids: Collection[str], reader: TableReader) -> Features:
    """`name` is the layer's under `sheets` in the settings. Nothing here is an error, as the table can do without."""
    own, ledger, label = SHAPE_TABLES[table], reader.ledger, sheet.label
    grid = cut_up(sheet, own, reader.choices)
    name_fields(grid, own, ())
    by_heading = {heading: _features(grid, heading, ids) for heading in grid.headings}
    matches = {heading: len(features.keys() & ids) for heading, features in by_heading.items()}
    heading = next((field.heading for field in grid.fields if matches[field.heading] or field.heading.chosen), None)
    likeliest = max((h for h in matches if not h.dismissed), key=matches.__getitem__, default=None)
    if not heading and likeliest and 2 * matches[likeliest] > min(len(ids), len(grid.body)):
        heading, advice = likeliest, as_setting(f"columns.{own.name}.{likeliest.text}", own.names[0])
        ledger.warn(
            tr(
                'its shapes were joined to {table} on "{text}"; set {advice} to confirm',
                table=table,
                text=heading.text,
                advice=advice,
            ),
            label,
        )
    _account_for(grid, table, name, heading, reader)
    if not heading:
        ledger.warn(
            tr("its shapes are not used, since none of its fields has the names that are in {table}", table=table),
            label,
        )
        return {}
    features = by_heading[heading]
    if strangers := [id_ for id_ in features if id_ not in ids]:
        message = tr(
            '{count:,} shape(s) are not in {table}, and are not used; the first is "{stranger}"',
            count=len(strangers),
            table=table,
            stranger=strangers[0],
        )
        ledger.warn(message, label, features[strangers[0]][0])
    if lacking := [id_ for id_ in ids if id_ not in features]:
        ledger.warn(
            tr(
                'has no shape for {count:,} row(s) of {table}; the first is "{lacking}"',
                count=len(lacking),
                table=table,
                lacking=min(lacking),
            ),
            label,
        )
    return {id_: numbers for id_, numbers in features.items() if id_ in ids}


def _features(grid: Grid, heading: Heading, ids: Collection[str]) -> Features:
    found: Features = defaultdict(list)
    for number, cells in grid.body:
        cell = cell_at(heading.place)(cells)
        found["" if is_blank(cell) else mended_reference(clean_text(as_text(cell)), ids)].append(number)
    return found


def _account_for(grid: Grid, table: str, name: str, used: Heading | None, reader: TableReader) -> None:
    ledger, others = reader.ledger, [heading for heading in grid.headings if heading is not used]
    ledger.unused += (
        Unused("column", grid.label, heading.text, tr("the layer gives only shapes")) for heading in others
    )
    for doubt in grid.sheet.doubts:
        ledger.warn(doubt, grid.label)
    rivals = [h.text for h in others if column_named(TABLES[table], h.text) in ("type", "earliest", "latest")]
    if rivals:
        ledger.warn(
            tr(
                "gives only shapes, since {table} is a table too; {names} is not read",
                table=table,
                names=", ".join(rivals),
            ),
            grid.label,
        )
    columns = (ColumnRead(h.text, table[:-1] * (h is used), "", "", grid.example(h)) for h in grid.headings)
    ledger.tables.append(TableRead(grid.table, grid.label, name, len(grid.body), tuple(columns)))
