"""Map one table: the steps from a sheet to the fields that give its columns, and the rows that are its data."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from harvest.files.choices import as_setting
from harvest.files.mapping.columns.fields import misspelt_fields, named_fields, take
from harvest.files.mapping.columns.groups import settle_blocks, settle_groups
from harvest.files.mapping.columns.guesses import question, question_figures, settle_log
from harvest.files.mapping.columns.order_books import take_order_date
from harvest.files.mapping.columns.wide import (
    BY_PERIODS,
    headed_by_ids,
    name_periods_down,
    question_matrix,
    spread_fields,
    ticked_weekdays,
)
from harvest.files.mapping.context import Context
from harvest.files.mapping.corrections import correct
from harvest.files.mapping.date_repairs import repair_dates
from harvest.files.mapping.grid import Field, HeadedGrid, Heading, cell_at
from harvest.files.mapping.header import cut_up, name_of
from harvest.files.mapping.rows import keep_data_rows
from harvest.files.mapping.statuses import void_rows
from harvest.files.sheet import Sheet, is_blank
from harvest.files.words.headings import OWN_NAME, Meaning
from harvest.files.words.units import own_unit
from harvest.files.words.vocabulary import choice_named
from harvest.languages import sentences, tr
from harvest.model.scenario import Origin, Row, columns_in
from harvest.model.schema import TABLES, Table


class MappedTable(NamedTuple):
    """Stands for a table whose cells are ready to be read."""

    grid: HeadedGrid
    table: Table
    fields: Sequence[Field]
    filled: Mapping[str, Any] = {}  # the values of columns that no field gives
    spread: Sequence[Field] = ()  # those of the fields that make it a wide table


def named_grid(context: Context, sheet: Sheet, table: Table) -> HeadedGrid:
    """Cut a sheet up, and find the fields that its headings name by themselves. A layer's are found later."""
    grid = cut_up(sheet, table, context.choices)
    settle_groups(grid, table)
    grid.fields = [] if sheet.layer and table.name in TABLES else named_fields(grid, table)
    return grid


def map_table(
    context: Context,
    grid: HeadedGrid,
    table: Table,
    is_id: Callable[[str], bool],
    elsewhere: Collection[str] = (),
    sift: Callable[[HeadedGrid], None] | None = None,
) -> MappedTable | None:
    """Map a table, or give None if its header is unusable.

    Another table gives the columns `elsewhere`. A log has a `sift` for its rows.
    """
    findings, known = context.findings, context.known
    if not grid.sheet.rows:
        if table.required:
            findings.error(tr("is empty; expected at least a header"), grid.label)
        return None if table.required else MappedTable(grid, table, ())
    if any(column.unless for column in table.columns):
        settle_blocks(grid, table, known)
    ids = headed_by_ids(grid, table, known)
    grid.fields = [field for field in grid.fields if field.heading not in ids]
    if spread := spread_fields(grid, table, [field.name for field in grid.fields], known, context.choices, findings):
        used, values = {field.heading for field in spread}, {field.name for field in spread}
        grid.fields = [
            field for field in grid.fields if field.heading not in used and field.name not in values
        ] + spread
        question_matrix(grid, table, spread, findings)
    if ticks := ticked_weekdays(grid, table):
        grid.fields.append(ticks)
    if table.name in BY_PERIODS:
        name_periods_down(grid)
    if table.name == "orders":
        take_order_date(grid, table)
    is_clear = settle_log(grid, table, known, findings) if sift else True
    for field in grid.fields:
        take(field)
    if not is_clear:
        return None
    if not sift:
        question_figures(grid, findings)
    filled = _only_product(context, table, grid.has("product")) | _only_kind(grid, table)
    absent = {name for name in table.names if not grid.has(name)} - {*filled, *elsewhere}
    absent -= {column.name for column in table.columns if column.unless and grid.has(column.unless)}
    # A log has many columns of its own, such as Predio, which is no misspelling of pedido.
    misspellable = {name for name in absent if not sift or table.column(name).required or name in ("stand", "finished")}
    for field in misspelt_fields(grid, table, misspellable, findings):
        absent.discard(field.name)
        grid.fields.append(field)
        take(field)
    if not _is_usable(context, grid, table, grid.fields, absent):
        return None
    keep_data_rows(grid, is_id, findings)
    grid.void = void_rows(grid, findings)
    if sift:
        sift(grid)
    else:
        grid.body = [row for row in grid.body if row[0] not in grid.void]
    repair_dates(grid, known.about, findings)
    correct(grid, grid.fields, context.corrections, findings)
    return MappedTable(grid, table, grid.fields, filled, spread)


def guest_fields(context: Context, host: HeadedGrid, table: Table) -> list[Field]:
    """Give the fields of another table that a sheet holds besides its own, such as volumes in stands; or none."""
    keys = [field for field in host.fields if field.meaning.column.kind == "id" and field.name in table.key]
    own = named_fields(host, table, set(table.names) - {"block", *(field.name for field in keys)})
    given = [field.name for field in (*keys, *own) if field.meaning.column.kind == "id"]
    spread = spread_fields(host, table, given, context.known, context.choices, context.findings)
    values = spread or [field for field in own if field.meaning.column.kind != "id"]
    if not keys or not any(host.sample(field.heading) for field in values):
        return []
    ids = [field for field in own if field.meaning.column.kind == "id" and not spread]
    return [Field(field.heading, field.meaning, field.pick) for field in keys] + ids + values


def map_guest(context: Context, host: HeadedGrid, table: Table, fields: list[Field]) -> MappedTable | None:
    new = [field for field in fields if not field.heading.taken_as]
    for field in new:
        take(field, table.name)
    given = {name for field in fields for name in (field.name, *dict(field.keys))}
    filled = _only_product(context, table, "product" in given)
    if "product" in table.names and "product" not in {*given, *filled}:
        context.findings.error(
            tr(
                "a volume column serves only a scenario with one product; give a column for each product, or a table "
                "of volumes"
            ),
            host.label,
            column="m3",
        )
        return None
    if not _is_usable(context, host, table, new, set()):
        return None
    host.guests += new
    correct(host, fields, context.corrections, context.findings)
    return MappedTable(host, table, fields, filled)


def map_rows(name: str, rows: Sequence[Row], origin: Origin) -> MappedTable:
    """Map a table that was made in memory. Its rows have the columns' own names, and any other is a note."""
    table, names = TABLES[name], columns_in(name, rows)
    numbered = ((number, [row.get(column) for column in names]) for number, row in zip(origin.rows, rows, strict=True))
    body = [row for row in numbered if not all(map(is_blank, row[1]))]
    sheet = Sheet(origin.file, [(1, list(names)), *body], "typed")
    headings = [Heading(k, name, (name,), taken_as=name * (name in table.names)) for k, name in enumerate(names)]
    fields = [Field(h, Meaning(table.column(h.text), OWN_NAME), cell_at(h.place)) for h in headings if h.taken_as]
    return MappedTable(HeadedGrid(table.name, sheet, 1, headings, [], body, fields), table, fields)


def _only_product(context: Context, table: Table, given: bool) -> dict[str, Any]:
    products = context.known.ids.get("product", ())
    wanted = table.name not in ("products", "targets") and "product" in table.names and not given and len(products) == 1
    return {"product": next(iter(products))} if wanted else {}


def _only_kind(grid: HeadedGrid, table: Table) -> dict[str, Any]:
    """Map closures of one kind, under a heading such as Crew."""
    if table.name != "closures" or grid.has("kind") or grid.has("id"):
        return {}
    kinds = {h: choice_named(table.column("kind").choices, h.text) for h in grid.headings if h.is_free}
    if len(named := [heading for heading, kind in kinds.items() if kind]) != 1:
        return {}
    grid.fields.append(Field(named[0], Meaning(table.column("id"), OWN_NAME), cell_at(named[0].place)))
    take(grid.fields[-1])
    return {"kind": kinds[named[0]]}


def _is_usable(context: Context, grid: HeadedGrid, table: Table, fields: list[Field], absent: set[str]) -> bool:
    while grid.clashes:
        first, second, name = grid.clashes.pop()
        if not second.taken_as:  # as it is in a wide table, under Volume (pine) and Volume (oak)
            context.findings.error(
                tr(
                    '"{text}" and "{other_text}" both mean {name}; keep one',
                    text=first.text,
                    other_text=second.text,
                    name=name,
                )
                + f". {question(grid, name, [first, second])}",
                grid.label,
                grid.number,
            )
    misfits = [field for field in fields if field.meaning.misfit]
    for field in misfits[:5]:
        heading, unit = field.heading, own_unit(field.meaning.column)
        example = as_setting(f"columns.{grid.table}.{heading.text}", f"{field.name} (2.5 {unit})")
        advice = (
            tr("Convert it, or say what one is worth, as in {example}", example=example)
            if field.meaning.column.kind != "degrees" and unit
            else ""
        )
        context.findings.error(sentences(f'"{heading.text}" {field.meaning.misfit}', advice), grid.label, grid.number)
    missing = [column.name for column in table.columns if column.required and column.name in absent]
    missing += ["stand"] * (table.name == "hauled" and {"stand", "supplier"} <= absent)
    missing += ["km"] * (table.name == "hauls" and {"km", "cost_per_m3"} <= absent and bool(grid.body))
    free = [name_of(heading) for heading in grid.headings if heading.is_free and heading.text]
    for name in missing:
        needed = ", ".join(column.name for column in table.columns if column.required or column.name == name)
        message = tr('has no column "{name}"; expected a header with {needed}', name=name, needed=needed)
        if free:
            listed = ", ".join(f'"{text}"' for text in free[:6])
            advice = tr(
                "If it is one of {listed}, say so, as in {setting}",
                listed=listed,
                setting=as_setting(f"columns.{grid.table}.{free[0]}", name),
            )
            message = sentences(message, advice)
        context.findings.error(message, grid.label, grid.number)
    return not misfits and not missing
