"""The account of a reading, as rows to show."""

from dataclasses import replace

from harvest.languages import mark, tr
from harvest.model.account import Account, ColumnRead, TableRead
from harvest.model.instance import Instance
from harvest.model.totals import control_totals

COLUMN_HEADINGS = (mark("Heading"), mark("Read as"), mark("Unit"), mark("First value"), mark("Remark"))
UNUSED_HEADINGS = (mark("What"), mark("Where"), mark("Which"), mark("Why"))
Rows = list[tuple[str, ...]]


def account_of(instance: Instance) -> Account:
    return replace(instance.scenario._account, totals=control_totals(instance))


def title(table: TableRead) -> str:
    if table.table == "scenario":
        return tr("Settings, from {source}", source=table.source)
    return tr(
        "{table}: {rows:,} row(s), from {source}",
        table=tr(table.table.replace("_", " ").capitalize()),
        rows=table.rows,
        source=table.source,
    )


def column_rows(table: TableRead) -> Rows:
    return [(c.heading, c.taken_as or tr("not used"), c.unit, c.example, c.remark) for c in table.columns]


def column_lines(table: TableRead) -> list[str]:
    """A line for each column that is renamed or converted, and one for all that go by their own names."""
    used = [column for column in table.columns if column.taken_as]
    own = [column for column in used if column.heading == column.taken_as and not column.remark]

    def described(column: ColumnRead) -> str:
        value = f" = {column.example}" if table.table == "scenario" else ""
        return column.taken_as + value + (f" [{column.unit}]" if column.unit else "")

    lines = [", ".join(map(described, own))] if own else []
    others = (column for column in used if column not in own)
    return lines + [f'"{c.heading}" -> {described(c)}{f"; {c.remark}" if c.remark else ""}' for c in others]


def unused_rows(account: Account) -> Rows:
    return [
        (tr(item.kind), item.source, item.name, item.reason)
        for item in sorted(account.unused, key=lambda item: item.source)
    ]
