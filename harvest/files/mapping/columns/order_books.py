"""Orders as an order book has them: placed on one day and due on another, with several lines to a number."""

from collections import Counter
from datetime import date

from harvest.files.mapping.grid import Field, HeadedGrid, cell_at
from harvest.files.words.headings import LOOSE, Meaning
from harvest.files.words.logbook import words_in
from harvest.languages import tr
from harvest.model.scenario import Row
from harvest.model.schema import Table

_DATE = {"date", "data", "fecha", "dt"}
_PLACED = {"order", "ordered", "pedido", "orden", "emissao", "emision", "issue", "issued", "created", "placed"}


def take_order_date(grid: HeadedGrid, table: Table) -> None:
    """Find the column of the days on which orders were placed.

    It is no name for an order, and is the first day only where the order has a due date and no other first day.
    """
    for heading in (heading for heading in grid.headings if heading.is_free and not heading.chosen):
        if words_in(heading.text) & _DATE and words_in(heading.text) & _PLACED:
            grid.fields = [field for field in grid.fields if field.heading is not heading]
            if grid.has("to") and not grid.has("from"):
                grid.fields.append(Field(heading, Meaning(table.column("from"), LOOSE), cell_at(heading.place)))
                heading.remarks.append(tr("an order placed before the plan starts is all still to be delivered"))
                grid.has_order_dates = True


def settle_orders(grid: HeadedGrid, rows: tuple[Row, ...], start: date | None) -> None:
    """Give an order book's rows their first days and their names.

    Each line of an order is an order of its own, named after its product and, if need be, its last day.
    """
    for row in (row for row in rows if grid.has_order_dates and start and row.get("from") and row.get("to")):
        row["from"] = max(row["from"], min(start or row["to"], row["to"]))
    lines = [row for row in rows if all(row.get(name) for name in ("order", "product", "from"))]
    numbers, products = Counter(row["order"] for row in lines), Counter((row["order"], row["product"]) for row in lines)
    for row in (row for row in lines if numbers[row["order"]] > 1):
        is_alone = products[row["order"], row["product"]] == 1
        row["order"] += f" {row['product']}" + ("" if is_alone else f" {row.get('to') or row['from']}")
    if any(count > 1 for count in numbers.values()):
        heading = next(field.heading for field in grid.fields if field.name == "order")
        heading.remarks.append(tr("each line of an order is an order, named after its product"))
