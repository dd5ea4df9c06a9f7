"""Turn a mapped scenario into tables of values."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

from harvest.errors import InputError
from harvest.files.cells.ids import mend_own_ids, mended_reference
from harvest.files.mapping.columns.layer_fields import question_short_names
from harvest.files.mapping.columns.order_books import settle_orders
from harvest.files.mapping.columns.periods import last_day
from harvest.files.mapping.columns.places import GLOBE, PLANE
from harvest.files.mapping.scenario import BORROWED, ScenarioMap, Tables
from harvest.files.mapping.table import MappedTable
from harvest.files.tables import parts
from harvest.files.tables.conversion import convert
from harvest.files.tables.layers import Layers
from harvest.files.tables.reader import ReadTable, TableReader
from harvest.languages import tr
from harvest.model.geography import PLACED_TABLES
from harvest.model.scenario import Row, Shapes, ids_in
from harvest.model.schema import ID_TABLES, NAMING_TABLES, TABLES, Column, referred_table

MEASURED = ("area_ha", *PLANE, *GLOBE)


class TypedTables(NamedTuple):
    """Holds a scenario's tables as rows of values, in our units. They have not yet been checked against each other."""

    read: dict[str, ReadTable | None]  # None for a table that could not be read
    shapes: Shapes | None
    densities: dict[str, float]  # by product, where the scenario's own figures needed them


def type_tables(mapped: ScenarioMap, reader: TableReader, settings: Row) -> TypedTables:
    """Read the cells, settle those that can be read two ways, convert units, and put the rows on the map."""
    typing = _Typing(mapped, reader)
    reader.ambiguity.settle(settings)
    typing.finish(settings)
    return TypedTables(typing.read, typing.layers.shapes, typing.densities())


class _Typing:
    def __init__(self, mapped: ScenarioMap, reader: TableReader) -> None:
        self.reader, self.grids, self.inherited = reader, mapped.grids, mapped.sheets.inherited
        self.layers, self._guests = Layers(mapped, reader.findings), mapped.guests
        self.read = {name: self._read(table) for name, table in mapped.tables.items()}
        self._lent = {
            name: [(table.table.key, read) for table in tables if (read := self._read(table))]
            for name, tables in mapped.lent.items()
        }
        self._indexes: dict[int, dict[tuple[Any, ...], Row]] = {}
        if (host := mapped.tables.get("stands")) and (stands := self.read["stands"]):
            reader.read_qualities(stands, host.grid, self.rows("blends") + self.rows("targets"), mapped.qualities)
        if "volumes" in mapped.guests and (volumes := self.read["volumes"]):  # a stand may have none
            kept = [k for k, row in enumerate(volumes.rows) if row.get("m3", 0) is not None]
            volumes.rows, volumes.numbers = [volumes.rows[k] for k in kept], [volumes.numbers[k] for k in kept]

    def _read(self, mapped: MappedTable | None) -> ReadTable | None:
        try:
            return self.reader.read(mapped)
        except InputError as error:
            self.reader.findings.errors += error.findings
            return None

    def finish(self, settings: Row) -> None:
        """Mend ids, fill in periods and borrowed columns, and convert units, once no cell is ambiguous."""
        lent = [table for tables in self._lent.values() for _, table in tables]
        mend_ids({name: self.rows(name) for name in TABLES}, self.read)
        for table, name in ((table, name) for table in lent for name in ("stand", "crew", "client", "product", "type")):
            for row in (row for row in table.rows if row.get(name)):
                row[name] = mended_reference(row[name], self.reader.known.ids[name])
        for name, span in ((name, grid.span) for name, grid in self.grids.items() if grid.span):
            for row in (row for row in self.rows(name) if row.get("from")):
                row["to"] = last_day(row["from"], span)
        if orders := self.grids.get("orders"):
            settle_orders(orders, self.rows("orders"), settings.get("start"))
        self._convert(settings)
        for name, column in BORROWED.items():
            if self._lent.get(column) and (borrower := self.read.get(name)):
                self._fill_in(borrower, TABLES[name].column(column))

    def _convert(self, settings: Row) -> None:
        """Convert every unit.

        Places and areas first, then the layers, whose areas the volumes by the hectare may need.
        """
        part_areas: dict[int, float | None] = {}

        def look_up(name: str, row: Row) -> object:
            if name == "area_ha" and id(row) in part_areas:
                return part_areas[id(row)]
            return settings.get(name) if (value := self._look_up(name, row)) is None else value

        findings, layers, pending = self.reader.findings, self.layers, list(self.reader.unconverted.values())
        convert([item for item in pending if item.field.name in MEASURED], look_up, findings)
        tables = {name: table for name, table in self.read.items() if table}
        inherited = [row for name in PLACED_TABLES if name not in self.grids for row in self.rows(name)]
        unplaced = layers.apply(self.grids, tables, inherited, can_merge=not self._lent.get("m3"))
        guests = {name: tables[name] for name in ("volumes", "hauls") if name in self._guests & tables.keys()}
        for guest in guests.values():
            numbered = zip(guest.rows, guest.numbers, strict=True)
            part_areas |= {id(row): layers.part_areas[k] for row, k in numbered if k in layers.part_areas}
        convert([item for item in pending if item.field.name not in MEASURED], look_up, findings)
        if "volumes" in guests:
            question_short_names(stands := self.grids["stands"], findings)
            by_the_hectare = all(field.meaning.conversion.per_area for field in stands.guests if field.name == "m3")
            parts.merge_volumes(guests["volumes"], layers.joined, by_the_hectare, findings)
        if "hauls" in guests:
            parts.merge_hauls(guests["hauls"], layers.joined)
        self.read.update(dict.fromkeys(unplaced))

    def densities(self) -> dict[str, float]:
        rows = (row for _, table in self._lent.get("tonnes_per_m3", ()) for row in table.rows)
        return {row["product"]: row["tonnes_per_m3"] for row in rows if row.get("product") and row.get("tonnes_per_m3")}

    def rows(self, name: str) -> tuple[Row, ...]:
        if name not in self.read:
            return self.inherited.get(name, ())
        return tuple(table.rows) if (table := self.read[name]) else ()

    def _look_up(self, name: str, row: Row) -> Any:
        own = {"area_ha": "stands", "workdays": "crews"}.get(name)
        sources = (
            [(TABLES[own].key, self.read.get(own) or self._inherited_tables[own])] if own else self._lent.get(name, [])
        )
        products = self.reader.known.ids["product"]
        keys = {"product": next(iter(products))} | row if len(products) == 1 else row
        for key, table in sources:
            if id(table) not in self._indexes:
                self._indexes[id(table)] = {tuple(map(other.get, key)): other for other in table.rows}
            if (value := self._indexes[id(table)].get(tuple(map(keys.get, key)), {}).get(name)) is not None:
                return value
        return None

    @cached_property
    def _inherited_tables(self) -> dict[str, ReadTable]:
        return {name: ReadTable(list(self.inherited.get(name, ()))) for name in ID_TABLES}

    def _fill_in(self, table: ReadTable, column: Column) -> None:
        for row, number in zip(table.rows, table.numbers, strict=True):
            if (value := self._look_up(column.name, row)) is not None:
                row[column.name] = row.get(column.name) or value
            elif column.name not in row:
                lenders = tr(" or ").join(lender.label for _, lender in self._lent[column.name])
                self.reader.findings.error(
                    tr("is not given for this row in {lenders}", lenders=lenders), table.label, number, column.name
                )


def mend_ids(tables: Tables, names: Iterable[str]) -> None:
    """Undo what a spreadsheet does to ids that look like numbers, in the tables of those names."""
    names = list(names)
    for name in (name for name in NAMING_TABLES if name in names):
        mend_own_ids(tables[name], name[:-1])
    for kind, among in (
        ("type", ("stands", "rates", "seasons")),
        ("block", ("stands",)),
        ("pattern", ("volumes", "locks")),
    ):
        for name in (name for name in among if name in names):
            mend_own_ids(tables[name], kind)
    blocks = {row["block"] for row in tables["stands"] if row.get("block")}
    for row in (row for row in tables["blocks"] if "blocks" in names and row.get("block")):
        row["block"] = mended_reference(row["block"], blocks)
    known = {name: set(ids_in(tables, name)) for name in (*NAMING_TABLES, "blocks")}
    for name in names:
        for column in (column for column in TABLES[name].columns if column.kind == "id"):
            for row in tables[name]:
                if row.get(column.name) and (target := referred_table(column, row)):
                    row[column.name] = mended_reference(row[column.name], known[target])
