"""The steps from a sheet to its rows, for one table."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from harvest.files.choices import as_setting
from harvest.files.sheet import Sheet, is_blank
from harvest.files.tables.date_repairs import repair_dates
from harvest.files.tables.fields import misspelt_fields, named_fields, take
from harvest.files.tables.grid import Field, Grid, Heading, cell_at
from harvest.files.tables.header import cut_up, name_of
from harvest.files.tables.reader import ReadTable, TableReader
from harvest.files.tables.rows import keep_data_rows
from harvest.files.tables.wide import (
    headed_by_ids,
    name_orders,
    name_periods_down,
    question_matrix,
    spread_fields,
    ticked_weekdays,
)
from harvest.files.words.headings import OWN_NAME, Meaning
from harvest.files.words.units import own_unit
from harvest.files.words.vocabulary import choice_named
from harvest.languages import tr
from harvest.model.scenario import Origin, Row, columns_in
from harvest.model.schema import TABLES, Table


def named_grid(reader: TableReader, sheet: Sheet, table: Table) -> Grid:
    """With the fields that the headings name by themselves."""
    grid = cut_up(sheet, table, reader.choices)
    grid.fields = named_fields(grid, table)
    return grid


def read_grid(
    reader: TableReader, grid: Grid, table: Table, is_id: Callable[[str], bool], elsewhere: Collection[str] = ()
) -> ReadTable | None:
    """None if the header is unusable. Another table gives the columns `elsewhere`."""
    ledger, known = reader.ledger, reader.known
    if not grid.sheet.rows:
        if table.required:
            ledger.error(tr("is empty; expected at least a header"), grid.label)
        return None if table.required else ReadTable(label=grid.label)
    ids = headed_by_ids(grid, table, known)
    grid.fields = [field for field in grid.fields if field.heading not in ids]
    if spread := spread_fields(grid, table, [field.name for field in grid.fields], known, reader.choices, ledger):
        used, values = {field.heading for field in spread}, {field.name for field in spread}
        grid.fields = [
            field for field in grid.fields if field.heading not in used and field.name not in values
        ] + spread
        question_matrix(grid, table, spread, ledger)
    if ticks := ticked_weekdays(grid, table):
        grid.fields.append(ticks)
    if table.name == "demand":
        name_periods_down(grid)
    for field in grid.fields:
        take(field)
    filled = _only_product(reader, table, grid.has("product")) | _only_kind(grid, table)
    absent = {name for name in table.names if not grid.has(name)} - {*filled, *elsewhere}
    for field in misspelt_fields(grid, table, absent, ledger):
        grid.fields.append(field)
        take(field)
    if not _is_usable(reader, grid, table, grid.fields, absent):
        return None
    keep_data_rows(grid, is_id, ledger)
    repair_dates(grid, known.about, ledger)
    read = reader.read(grid, table, grid.fields, filled)
    if read and spread and table.name == "orders":
        name_orders(read.rows, spread)
    return read


def guest_fields(reader: TableReader, host: Grid, table: Table) -> list[Field]:
    """The fields of another table that a sheet holds besides its own, such as volumes in stands; or none."""
    keys = [field for field in host.fields if field.meaning.column.kind == "id" and field.name in table.key]
    own = named_fields(host, table, set(table.names) - {field.name for field in keys})
    given = [field.name for field in (*keys, *own) if field.meaning.column.kind == "id"]
    spread = spread_fields(host, table, given, reader.known, reader.choices, reader.ledger)
    values = spread or [field for field in own if field.meaning.column.kind != "id"]
    if not keys or not any(host.sample(field.heading) for field in values):
        return []
    ids = [field for field in own if field.meaning.column.kind == "id" and not spread]
    return [Field(field.heading, field.meaning, field.pick) for field in keys] + ids + values


def read_guest(reader: TableReader, host: Grid, table: Table, fields: list[Field]) -> ReadTable | None:
    new = [field for field in fields if not field.heading.taken_as]
    for field in new:
        take(field, table.name)
    given = {name for field in fields for name in (field.name, *dict(field.keys))}
    filled = _only_product(reader, table, "product" in given)
    if "product" in table.names and "product" not in {*given, *filled}:
        message = tr(
            "a volume column serves only a scenario with one product; give a column for each product, or a table"
        )
        reader.ledger.error(tr("{message} of volumes", message=message), host.label, column="m3")
        return None
    if not _is_usable(reader, host, table, new, set()):
        return None
    host.guests += new
    return reader.read(host, table, fields, filled)


def grid_of(name: str, rows: Sequence[Row], origin: Origin) -> Grid:
    """A table made in memory: its rows have the columns' own names, and any other is a note."""
    table, names = TABLES[name], columns_in(name, rows)
    numbered = ((number, [row.get(column) for column in names]) for number, row in zip(origin.rows, rows, strict=True))
    body = [row for row in numbered if not all(map(is_blank, row[1]))]
    sheet = Sheet(origin.file, [(1, list(names)), *body], "typed")
    headings = [Heading(k, name, (name,), taken_as=name * (name in table.names)) for k, name in enumerate(names)]
    fields = [Field(h, Meaning(table.column(h.text), OWN_NAME), cell_at(h.place)) for h in headings if h.taken_as]
    return Grid(table.name, sheet, 1, headings, [], body, fields)


def _only_product(reader: TableReader, table: Table, given: bool) -> dict[str, Any]:
    products = reader.known.ids.get("product", ())
    wanted = table.name != "products" and "product" in table.names and not given and len(products) == 1
    return {"product": next(iter(products))} if wanted else {}


def _only_kind(grid: Grid, table: Table) -> dict[str, Any]:
    """Closures of one kind, under a heading such as Crew."""
    if table.name != "closures" or grid.has("kind") or grid.has("id"):
        return {}
    kinds = {h: choice_named(table.column("kind").choices, h.text) for h in grid.headings if h.is_free}
    if len(named := [heading for heading, kind in kinds.items() if kind]) != 1:
        return {}
    grid.fields.append(Field(named[0], Meaning(table.column("id"), OWN_NAME), cell_at(named[0].place)))
    take(grid.fields[-1])
    return {"kind": kinds[named[0]]}


def _is_usable(reader: TableReader, grid: Grid, table: Table, fields: list[Field], absent: set[str]) -> bool:
    while grid.clashes:
        first, second, name = grid.clashes.pop()
        if not second.taken_as:  # as it is in a wide table, under Volume (pine) and Volume (oak)
            reader.ledger.error(
                tr(
                    '"{text}" and "{other_text}" both mean {name}; keep one',
                    text=first.text,
                    other_text=second.text,
                    name=name,
                ),
                grid.label,
                grid.number,
            )
    misfits = [field for field in fields if field.meaning.misfit]
    for field in misfits[:5]:
        heading, unit = field.heading, own_unit(field.meaning.column)
        example = as_setting(f"columns.{grid.table}.{heading.text}", f"{field.name} (2.5 {unit})")
        advice = (
            tr(". Convert it, or say what one is worth, as in {example}", example=example)
            if field.meaning.column.kind != "degrees"
            else ""
        )
        reader.ledger.error(f'"{heading.text}" {field.meaning.misfit}{advice}', grid.label, grid.number)
    missing = [column.name for column in table.columns if column.required and column.name in absent]
    missing += ["km"] * (table.name == "hauls" and {"km", "cost_per_m3"} <= absent and bool(grid.body))
    free = [name_of(heading) for heading in grid.headings if heading.is_free and heading.text]
    for name in missing:
        needed = ", ".join(column.name for column in table.columns if column.required or column.name == name)
        message = tr('has no column "{name}"; expected a header with {needed}', name=name, needed=needed)
        if free:
            listed = ", ".join(f'"{text}"' for text in free[:6])
            message += tr(
                ". If it is one of {listed}, say so, as in {setting}",
                listed=listed,
                setting=as_setting(f"columns.{grid.table}.{free[0]}", name),
            )
        reader.ledger.error(message, grid.label, grid.number)
    return not misfits and not missing
