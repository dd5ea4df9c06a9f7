"""Changes that turn one scenario into another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from harvest.errors import did_you_mean, refuse
from harvest.files.cells.readings import Unreadable
from harvest.files.cells.values import as_text, read_alone
from harvest.files.words.headings import meaning_of
from harvest.files.words.units import own_unit
from harvest.files.words.vocabulary import column_named, table_named
from harvest.languages import tr
from harvest.model.scenario import Row, Scenario
from harvest.model.schema import NAMING_TABLES, SETTINGS, TABLES, Column, Table, referred_table
from harvest.model.targets import quality_in

ACTIONS = ("set", "scale", "add", "remove")


@dataclass(frozen=True)
class Change:
    """Describes one change to a scenario: set or scale columns in the rows that match `where`, add a row, or remove
    rows.

    Settings are the table `scenario`. A value in `where` may be a list, which matches any of its members.
    """

    table: str
    where: Mapping[str, Any] = field(default_factory=dict)
    set: Mapping[str, Any] = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)
    add: Mapping[str, Any] = field(default_factory=dict)
    remove: Mapping[str, Any] = field(default_factory=dict)


def read_changes(entries: Any, label: str) -> list[Change]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise refuse(tr("expected each change under its own [[change]] line"), label)
    parts = ("table", "where", *ACTIONS)
    for number, entry in enumerate(entries, start=1):
        for name, value in entry.items():
            if name not in parts:
                raise refuse(
                    tr(
                        'change {number}: "{name}" is not one of {names}{hint}',
                        number=number,
                        name=name,
                        names=", ".join(parts),
                        hint=did_you_mean(name, parts),
                    ),
                    label,
                )
            if isinstance(value, dict) == (name == "table"):
                example = '"demand"' if name == "table" else '{ client = "M1" }'
                raise refuse(
                    tr(
                        "change {number}: expected something like {name} = {example}",
                        number=number,
                        name=name,
                        example=example,
                    ),
                    label,
                )
        if "table" not in entry:
            raise refuse(tr('change {number}: expected a table, such as table = "demand"', number=number), label)
    return [Change(**entry) for entry in entries]


def changed_tables(scenario: Scenario, changes: Sequence[Change], label: str) -> tuple[Row, dict[str, list[Row]]]:
    """Give the settings and tables after the changes, not yet checked."""
    tables = {name: [dict(row) for row in rows] for name, rows in scenario.tables.items()}
    tables["scenario"] = [dict(scenario.settings)]
    for number, change in enumerate(changes, start=1):
        try:
            _apply(tables, change)
        except Unreadable as fault:
            raise refuse(tr("change {number}: {fault}", number=number, fault=fault), label) from None
    return tables.pop("scenario")[0], tables


def drop_dependants(tables: dict[str, list[Row]], table: str, gone: set[str]) -> None:
    """Remove the rows that refer to ids that no longer exist. A crew only loses its last stand.

    A block goes with the last of its stands, and a contractor with the last of its crews.
    """
    for row in tables["crews"] if table == "stands" else ():
        row["last_stand"] = None if row["last_stand"] in gone else row["last_stand"]
    for name in TABLES:
        for column in (column for column in TABLES[name].columns if column.kind == "id"):
            tables[name] = [r for r in tables[name] if referred_table(column, r) != table or r[column.name] not in gone]
    contractors = {None, *(row["contractor"] for row in tables["crews"])}
    tables["targets"] = [row for row in tables["targets"] if table != "crews" or row["contractor"] in contractors]
    if table == "stands" and gone:
        left = {row["block"] for row in tables["stands"]}
        named = {
            row.get("block", row.get("id"))
            for name in ("blocks", "hauls", "routes", "closures", "targets")
            for row in tables[name]
        }
        tables["blocks"] = [row for row in tables["blocks"] if row["block"] in left]
        drop_dependants(tables, "blocks", {name for name in named - left if name})


def _apply(tables: dict[str, list[Row]], change: Change) -> None:
    name = table_named(str(change.table)) or ""
    if name not in tables:
        raise Unreadable(
            tr('there is no table "{table}"{hint}', table=change.table, hint=did_you_mean(str(change.table), tables))
        )
    table = TABLES.get(name, SETTINGS)
    if name == "stands":
        table = table.with_qualities(map(quality_in, (*tables["blends"], *tables["targets"])))
    if not any(getattr(change, action) for action in ACTIONS) or (table is SETTINGS and (change.add or change.remove)):
        raise Unreadable(
            tr("expected set or scale")
            if table is SETTINGS
            else tr("expected one of {names}", names=", ".join(ACTIONS))
        )
    if change.set or change.scale:
        for row in _matching(table, tables[name], change.where):
            row.update(_values(table, change.set))
            for column_name, factor in change.scale.items():
                column = _column(table, column_name)
                is_whole = column.name == "move_days" and not tables["scenario"][0]["part_days"]
                _scale(row, replace(column, kind="whole") if is_whole else column, factor)
    if change.remove:
        removed = _matching(table, tables[name], {**change.where, **change.remove})
        marked = {id(row) for row in removed}
        tables[name] = [row for row in tables[name] if id(row) not in marked]
        if name in NAMING_TABLES:
            drop_dependants(tables, name, {row[name[:-1]] for row in removed})
    if change.add:
        tables[name].append({column.name: column.default for column in table.columns} | _values(table, change.add))


def _column(table: Table, name: str) -> Column:
    if name in table.names:
        return table.column(name)
    if (meaning := meaning_of(table, name)) and column_named(table, name):
        if meaning.misfit or not meaning.conversion.is_none:
            raise Unreadable(
                tr(
                    '"{name}" is in {unit}; a change is in {wanted}',
                    name=name,
                    unit=meaning.unit,
                    wanted=own_unit(meaning.column),
                )
            )
        return meaning.column
    raise Unreadable(
        tr(
            '{table} has no column "{column}"{hint}',
            table=table.name,
            column=name,
            hint=did_you_mean(name, table.names),
        )
    )


def _value(column: Column, cell: Any) -> Any:
    try:
        return column.default if cell in (None, "") else read_alone(cell, column)
    except Unreadable as fault:
        raise Unreadable(f'{column.name} = "{cell}": {fault}') from None


def _values(table: Table, given: Mapping[str, Any]) -> Row:
    return {_column(table, name).name: _value(_column(table, name), cell) for name, cell in given.items()}


def _matching(table: Table, rows: list[Row], where: Mapping[str, Any]) -> list[Row]:
    for name, wanted in where.items():
        cells = wanted if isinstance(wanted, list | tuple) else [wanted]
        is_known = name in table.names or column_named(table, name)
        if not is_known and any(name in row for row in rows):  # a column of notes
            values = [as_text(cell) for cell in cells]
        else:
            column = _column(table, name)
            name, values = column.name, [_value(column, cell) for cell in cells]
        present = {row.get(name) for row in rows}
        for value in (value for value in values if value not in present):
            hint = did_you_mean(str(value), map(str, present))
            raise Unreadable(
                tr(
                    'no row of {table} has {column} "{value}"{hint}',
                    table=table.name,
                    column=name,
                    value=value,
                    hint=hint,
                )
            )
        rows = [row for row in rows if row.get(name) in values]
    return rows


def _scale(row: Row, column: Column, factor: Any) -> None:
    if column.kind not in ("number", "whole", "km") or not isinstance(factor, int | float) or not abs(factor) < 1e9:
        raise Unreadable(
            tr(
                "cannot scale {name} by {factor!r}; expected a column of numbers and a factor such as 1.15",
                name=column.name,
                factor=factor,
            )
        )
    if isinstance(row.get(column.name), int | float):
        row[column.name] = round(row[column.name] * factor, None if column.kind == "whole" else 9)
