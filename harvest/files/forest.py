"""Read a scenario's tables together: each needs the names of those before it, and some lend columns to others."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from harvest.errors import InputError
from harvest.files.layers import parts
from harvest.files.layers.fields import name_fields, question_short_names
from harvest.files.layers.mapping import Mapper
from harvest.files.qualities import read_qualities
from harvest.files.sheet import Sheet
from harvest.files.tables.conversion import convert
from harvest.files.tables.grid import Grid
from harvest.files.tables.header import cut_up
from harvest.files.tables.layout import grid_of, guest_fields, named_grid, read_grid, read_guest
from harvest.files.tables.periods import last_day
from harvest.files.tables.places import GLOBE, PLANE, settle_places
from harvest.files.tables.reader import ReadTable, TableReader, mend_own_ids, mended_reference
from harvest.languages import tr
from harvest.model.geography import PLACED_TABLES
from harvest.model.scenario import Row
from harvest.model.schema import ID_TABLES, NAMING_TABLES, SETTINGS, TABLES, Column, Table, referred_table

# Columns that planners keep in another table than ours, or that only serve to convert a unit: where to look for each.
LENT: dict[str, tuple[Column, tuple[str, ...]]] = {
    "cost_per_day": (TABLES["rates"].column("cost_per_day"), ("crews",)),
    "shortage_cost": (TABLES["demand"].column("shortage_cost"), ("clients", "products")),
    "hours_per_day": (SETTINGS.column("hours_per_day"), ("rates", "crews")),
    "tonnes_per_m3": (SETTINGS.column("tonnes_per_m3"), ("products",)),
    "m3": (TABLES["volumes"].column("m3"), ("stands",)),
}
BORROWED = {"rates": "cost_per_day", "demand": "shortage_cost"}
MEASURED = ("area_ha", *PLANE, *GLOBE)
Tables = Mapping[str, tuple[Row, ...]]


class Forest:
    """`read` has None for a table that could not be read. `inherited` has the tables of a variant's base."""

    def __init__(self, reader: TableReader, sheets: Mapping[str, Sheet], inherited: Tables, mapper: Mapper) -> None:
        self.reader, self.sheets, self.inherited, self.mapper = reader, sheets, inherited, mapper
        self.grids: dict[str, Grid] = {}
        self.read: dict[str, ReadTable | None] = {}
        self._lent: dict[str, list[tuple[tuple[str, ...], ReadTable]]] = {}
        self._guests: set[str] = set()  # tables that were read from the stands' sheet
        self._indexes: dict[int, dict[tuple[Any, ...], Row]] = {}

    def read_cells(self) -> None:
        self.grids = {name: self._grid(name, sheet) for name, sheet in self.sheets.items()}
        for name in NAMING_TABLES:
            if name == "stands":  # the products are known by now, and a layer's fields may be named after them
                self._settle_places()
            self._read(name)
            mend_own_ids(self.rows(name), name[:-1])
            self.reader.known.ids[name[:-1]] = {row[name[:-1]] for row in self.rows(name) if name[:-1] in row}
        self.reader.known.ids["type"] = {row["type"] for row in self.rows("stands") if row.get("type")}
        for name in (name for name in TABLES if name not in NAMING_TABLES):
            self._read(name)
        self._read_qualities()
        for name in ("volumes", "hauls"):
            if self.read.get("stands") and (name not in self.sheets or (name == "hauls" and not self.grids[name].body)):
                self._read_from_stands(name)
        for item in list(self.reader.unconverted.values()):
            conversion = item.field.meaning.conversion
            for name, needed in (
                ("hours_per_day", conversion.hours),
                ("tonnes_per_m3", conversion.density),
                ("m3", conversion.share),
            ):
                if needed:
                    self._borrow(name)

    def _grid(self, name: str, sheet: Sheet) -> Grid:
        table = TABLES[name]
        return cut_up(sheet, table, self.reader.choices) if sheet.layer else named_grid(self.reader, sheet, table)

    def _settle_places(self) -> None:
        for name, grid in self.grids.items():
            if grid.sheet.layer:
                name_fields(grid, TABLES[name], self.reader.known.ids["product"])
        grids, system = [self.grids[name] for name in PLACED_TABLES if name in self.grids], self.mapper.system
        for together in [[grid] for grid in grids] if system else [grids]:
            settle_places(together, self.reader.ledger, system.in_degrees if system else None)

    def finish(self, settings: Row) -> None:
        """Once the cells that can be read two ways are settled."""
        lent = [table for tables in self._lent.values() for _, table in tables]
        mend_ids({name: self.rows(name) for name in TABLES}, self.read)
        for table, name in ((table, name) for table in lent for name in ("stand", "crew", "client", "product", "type")):
            for row in (row for row in table.rows if row.get(name)):
                row[name] = mended_reference(row[name], self.reader.known.ids[name])
        if (demand := self.grids.get("demand")) and demand.span:
            for row in (row for row in self.rows("demand") if row.get("from")):
                row["to"] = last_day(row["from"], demand.span)

        self._convert(settings)
        for name, column in BORROWED.items():
            if self._lent.get(column) and (borrower := self.read.get(name)):
                self._fill_in(borrower, TABLES[name].column(column))
        for name, grid in self.grids.items():
            for row in self.rows(name) if grid.guests else ():
                for field in grid.guests:
                    if field.heading.text not in TABLES[name].names:
                        row.pop(field.heading.text, None)

    def _convert(self, settings: Row) -> None:
        """Places and areas first, then the layers, whose areas the volumes by the hectare may need."""
        part_areas: dict[int, float | None] = {}

        def look_up(name: str, row: Row) -> object:
            if name == "area_ha" and id(row) in part_areas:
                return part_areas[id(row)]
            return settings.get(name) if (value := self._look_up(name, row)) is None else value

        ledger, mapper, pending = self.reader.ledger, self.mapper, list(self.reader.unconverted.values())
        convert([item for item in pending if item.field.name in MEASURED], look_up, ledger)
        tables = {name: table for name, table in self.read.items() if table}
        inherited = [row for name in PLACED_TABLES if name not in self.grids for row in self.rows(name)]
        unplaced = mapper.apply(self.grids, tables, inherited, can_merge=not self._lent.get("m3"))
        guests = {name: tables[name] for name in ("volumes", "hauls") if name in self._guests & tables.keys()}
        for guest in guests.values():
            numbered = zip(guest.rows, guest.numbers, strict=True)
            part_areas |= {id(row): mapper.part_areas[k] for row, k in numbered if k in mapper.part_areas}
        convert([item for item in pending if item.field.name not in MEASURED], look_up, ledger)
        if "volumes" in guests:
            question_short_names(stands := self.grids["stands"], ledger)
            by_the_hectare = all(field.meaning.conversion.per_area for field in stands.guests if field.name == "m3")
            parts.merge_volumes(guests["volumes"], mapper.joined, by_the_hectare, ledger)
        if "hauls" in guests:
            parts.merge_hauls(guests["hauls"], mapper.joined)
        self.read.update(dict.fromkeys(unplaced))

    def rows(self, name: str) -> tuple[Row, ...]:
        if name not in self.read:
            return self.inherited.get(name, ())
        return tuple(table.rows) if (table := self.read[name]) else ()

    def _read(self, name: str) -> None:
        if name not in self.grids:
            return
        grid, column = self.grids[name], BORROWED.get(name, "")
        elsewhere = [column] if column and not self._gives(grid, column) and self._borrow(column) else []
        if not (self.grids["crews"].body if "crews" in self.grids else self.inherited.get("crews")):
            elsewhere += [c.name for c in TABLES[name].columns if c.only_to_cut and not grid.has(c.name)]
        try:
            self.read[name] = read_grid(
                self.reader, grid, TABLES[name], lambda text: self._is_id(name, text), elsewhere
            )
        except InputError as error:
            self.reader.ledger.errors += error.findings
            self.read[name] = None

    def _read_qualities(self) -> None:
        if not self.rows("blends"):
            return
        grid = self.grids.get("stands")
        if "stands" not in self.read:  # those of a variant's base, where the quality may have been a note
            rows = [dict(row) for row in self.rows("stands")]
            self.read["stands"] = inherited = ReadTable(rows, list(range(2, len(rows) + 2)), tr("the base's stands"))
            grid = grid_of("stands", rows, inherited.origin)
        if grid and (stands := self.read["stands"]):
            read_qualities(self.reader, grid, stands, self.rows("blends"))

    def _gives(self, grid: Grid, column: str) -> bool:
        return any(field.name == column and grid.sample(field.heading) for field in grid.fields)

    def _read_from_stands(self, name: str) -> None:
        host, table = self.grids["stands"], _optional_values(TABLES[name])
        fields = guest_fields(self.reader, host, table)
        if fields and (name == "volumes" or any(field.keys for field in fields)):
            self.read[name] = read = read_guest(self.reader, host, table, fields)
            self._guests.add(name)
            if read and name == "volumes":
                kept = [k for k, row in enumerate(read.rows) if row.get("m3", 0) is not None]
                read.rows, read.numbers = [read.rows[k] for k in kept], [read.numbers[k] for k in kept]

    def _borrow(self, name: str) -> bool:
        if name not in self._lent:
            column, hosts = LENT[name]
            self._lent[name] = []
            for host in (self.grids[host] for host in hosts if self.read.get(host)):
                key = TABLES[host.table].key
                owner = next((table for table, borrowed in BORROWED.items() if borrowed == name), "conversions")
                columns = (*map(TABLES[host.table].column, key), replace(column, required=False, default=None))
                table = Table(owner, "", columns, key)
                if (fields := guest_fields(self.reader, host, table)) and (
                    read := read_guest(self.reader, host, table, fields)
                ):
                    self._lent[name].append((key, read))
        return bool(self._lent[name])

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
                self.reader.ledger.error(
                    tr("is not given for this row in {lenders}", lenders=lenders), table.label, number, column.name
                )

    def _is_id(self, table: str, text: str) -> bool:
        """A table that defines ids has to look for the text in the others."""
        if table in NAMING_TABLES:
            return bool(self._texts.get(text, set()) - {table})
        return any(text in ids for ids in self.reader.known.ids.values())

    @cached_property
    def _texts(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for name, grid in self.grids.items():
            ids = [field for field in grid.fields if field.meaning.column.kind == "id"]
            for _, cells in grid.body:
                names = [field.pick(cells) for field in ids if field.meaning.column.required]
                for text in names if all(names) and len(set(map(str, cells))) > 2 else ():  # not from totals or remarks
                    found.setdefault(str(text).strip(), set()).add(name)
            for heading in grid.headings if name not in ID_TABLES and len(ids) == 1 else ():
                if "total" not in heading.text.lower():
                    found.setdefault(heading.text, set()).add(name)
        return found


def mend_ids(tables: Tables, names: Iterable[str]) -> None:
    """Undo what a spreadsheet does to ids that look like numbers, in the tables of those names."""
    names = list(names)
    for name in (name for name in NAMING_TABLES if name in names):
        mend_own_ids(tables[name], name[:-1])
    for name in (name for name in ("stands", "rates") if name in names):
        mend_own_ids(tables[name], "type")
    known = {name: {row.get(name[:-1], "") for row in tables[name]} for name in NAMING_TABLES}
    for name in names:
        for column in (column for column in TABLES[name].columns if column.kind == "id"):
            for row in tables[name]:
                if row.get(column.name) and (target := referred_table(column, row)):
                    row[column.name] = mended_reference(row[column.name], known[target])


def _optional_values(table: Table) -> Table:
    """A stand may have no volume."""
    return replace(table, columns=tuple(replace(c, required=c.kind == "id") for c in table.columns))
