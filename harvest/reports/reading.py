"""The account of a reading, as rows to show."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date

from harvest.languages import formatted, mark, spoken_unit, tr, trn
from harvest.model.account import Account, ColumnRead, TableRead
from harvest.model.instance import Instance
from harvest.model.schema import FACT_TABLES, FACT_TITLES, SETTINGS, TABLES
from harvest.model.totals import control_totals
from harvest.reports.labels import TABLE_TITLES

COLUMN_HEADINGS = (mark("Heading"), mark("Read as"), mark("Unit"), mark("First value"), mark("Remark"))
UNUSED_HEADINGS = (mark("What"), mark("Where"), mark("Which"), mark("Why"))
Rows = list[tuple[str, ...]]


def account_of(instance: Instance) -> Account:
    return replace(instance.scenario._account, totals=control_totals(instance))


def title(table: TableRead) -> str:
    if table.table == "scenario":
        return tr("Settings, from {source}", source=table.source)
    return trn(
        "{table}: {count:,} row, from {source}",
        "{table}: {count:,} rows, from {source}",
        count=table.rows,
        table=table_name(table.table),
        source=table.source,
    )


def column_rows(table: TableRead) -> Rows:
    return [(c.heading, read_as(table, c), spoken_unit(c.unit), with_dates(c.example), c.remark) for c in table.columns]


def table_name(table: str) -> str:
    titles = {own.name: FACT_TITLES[name] for name, own in FACT_TABLES.items() if own.name not in TABLES}
    return tr(titles.get(table) or TABLE_TITLES.get(table) or table.capitalize())


def read_as(table: TableRead, column: ColumnRead) -> str:
    """Give what a column was taken as, by the labels that the pages use. `taken_as` has the names that programs use."""
    if not (parts := re.fullmatch(r"(\w+)(?: in (\w+))?(?:, for (.*))?", column.taken_as)):
        return column.taken_as or tr("not used")
    name, other, keys = parts.groups()
    known = {own.name: own for own in (SETTINGS, *FACT_TABLES.values(), *TABLES.values())}
    columns = (*known.get(other or table.table, SETTINGS).columns, *SETTINGS.columns)
    words = next((tr(own.label).partition(" (")[0] for own in columns if own.name == name), name)
    words = f"{table_name(other)}: {words}" if other in TABLES else words
    whose = re.sub(r"(^|, )(product|client|crew|stand|type|carrier|weekdays|to|from) ", r"\1", keys or "")
    return f"{words} ({with_dates(whose)})" if whose else words


def with_dates(text: str) -> str:
    """Give text with ISO dates as the current language writes them."""

    def written(found: re.Match[str]) -> str:
        with suppress(ValueError):
            first, last = (day and date.fromisoformat(day) for day in found.groups())
            return tr("{first} to {last}", first=first, last=last) if last else formatted(first)
        return found[0]

    return re.sub(r"(\d{4}-\d\d-\d\d)(?: to (\d{4}-\d\d-\d\d))?", written, text)


def column_lines(table: TableRead) -> list[str]:
    """Give a line for each column that is renamed or converted, and one for all that go by their own names."""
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
