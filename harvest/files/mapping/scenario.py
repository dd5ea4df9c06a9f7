"""Map a scenario's tables together: each needs the names in those before it, and some lend columns to others."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from harvest.errors import InputError
from harvest.files.cells.ids import mend_own_ids
from harvest.files.cells.readings import Unreadable
from harvest.files.cells.values import read_cell
from harvest.files.formats.layers.systems import System
from harvest.files.mapping.columns.layer_fields import name_fields
from harvest.files.mapping.columns.places import settle_places
from harvest.files.mapping.columns.qualities import map_qualities
from harvest.files.mapping.context import Context
from harvest.files.mapping.grid import HeadedGrid, Heading
from harvest.files.mapping.joining import Features, join
from harvest.files.mapping.table import MappedTable, guest_fields, map_guest, map_rows, map_table, named_grid
from harvest.files.sheet import Sheet, is_blank
from harvest.languages import tr
from harvest.model.geography import PLACED_TABLES
from harvest.model.scenario import Origin, Row
from harvest.model.schema import ID_TABLES, NAMING_TABLES, SETTINGS, TABLES, Column, Table
from harvest.model.targets import quality_of

# Columns that planners keep in another table than ours, or that only serve to convert a unit: where to look for each.
LENT: dict[str, tuple[Column, tuple[str, ...]]] = {
    "cost_per_day": (TABLES["rates"].column("cost_per_day"), ("crews",)),
    "shortage_cost": (TABLES["demand"].column("shortage_cost"), ("clients", "products")),
    "hours_per_day": (SETTINGS.column("hours_per_day"), ("rates", "crews")),
    "tonnes_per_m3": (SETTINGS.column("tonnes_per_m3"), ("products",)),
    "m3": (TABLES["volumes"].column("m3"), ("stands",)),
}
BORROWED = {"rates": "cost_per_day", "demand": "shortage_cost"}
Tables = Mapping[str, tuple[Row, ...]]


class ShapeLayer(NamedTuple):
    """Holds a layer that gives only shapes, with its name under `sheets` in the settings."""

    sheet: Sheet
    name: str


class Sheets(NamedTuple):
    """Holds a scenario's sheets, once it is known which table each gives."""

    by_table: Mapping[str, Sheet]
    shape_layers: Mapping[str, ShapeLayer]
    system: System | None  # that the settings state
    inherited: Tables  # of a variant's base


@dataclass
class ScenarioMap:
    """Holds what is what in a scenario's sheets."""

    sheets: Sheets
    grids: dict[str, HeadedGrid] = field(default_factory=dict)
    tables: dict[str, MappedTable | None] = field(default_factory=dict)  # None for one that cannot be read
    guests: set[str] = field(default_factory=set)  # the tables that are in the stands' sheet
    lent: dict[str, list[MappedTable]] = field(default_factory=dict)  # by column of `LENT`
    qualities: dict[str, Heading] = field(default_factory=dict)  # the columns of stands that blends or targets name
    joins: dict[str, Features] = field(default_factory=dict)  # of the shape layers


def map_scenario(sheets: Sheets, context: Context) -> ScenarioMap:
    """Work out what is what. Errors and warnings go to the context's findings."""
    return _Mapper(sheets, context).mapped()


class _Mapper:
    def __init__(self, sheets: Sheets, context: Context) -> None:
        self.context, self.system, self.inherited = context, sheets.system, sheets.inherited
        self.grids = {name: named_grid(context, sheet, TABLES[name]) for name, sheet in sheets.by_table.items()}
        self.map = ScenarioMap(sheets, self.grids)

    def mapped(self) -> ScenarioMap:
        ids, tables = self.context.known.ids, self.map.tables
        for name in NAMING_TABLES:
            if name == "stands":  # the products are known by now, and a layer's fields may be named after them
                self._settle_places()
            self._map_table(name)
            rows = [{name: own} for own in self._names(name, name[:-1])]
            mend_own_ids(rows, name)
            ids[name[:-1]] = {row[name] for row in rows}
        ids["type"] = set(self._names("stands", "type"))
        self._map_table("blocks")
        ids["block"] = {*self._names("stands", "block"), *self._names("blocks", "block")}
        for name in (name for name in TABLES if name not in (*NAMING_TABLES, "blocks")):
            self._map_table(name)
        self._map_qualities()
        for name in ("volumes", "hauls"):
            if tables.get("stands") and (name not in self.grids or (name == "hauls" and not self.grids[name].body)):
                self._map_guest(name)
        for conversion in [own.meaning.conversion for table in tables.values() if table for own in table.fields]:
            needs = {"hours_per_day": conversion.hours, "tonnes_per_m3": conversion.density, "m3": conversion.share}
            for name in filter(needs.get, needs):
                self._borrow(name)
        for name, layer in sorted(self.map.sheets.shape_layers.items(), reverse=True):
            if tables.get(name) and name in self.grids and layer.sheet.layer:
                self.map.joins[name] = join(layer.sheet, name, layer.name, ids[name[:-1]], self.context)
        return self.map

    def _map_table(self, name: str) -> None:
        if name not in self.grids:
            return
        grid, column = self.grids[name], BORROWED.get(name, "")
        elsewhere = [column] if column and not self._gives(grid, column) and self._borrow(column) else []
        if not (self.grids["crews"].body if "crews" in self.grids else self.inherited.get("crews")):
            elsewhere += [c.name for c in TABLES[name].columns if c.only_to_cut and not grid.has(c.name)]
        try:
            mapped = map_table(self.context, grid, TABLES[name], lambda text: self._is_id(name, text), elsewhere)
        except InputError as error:
            self.context.findings.errors += error.findings
            mapped = None
        self.map.tables[name] = mapped

    def _names(self, table: str, column: str) -> list[str]:
        """List the names in a column. Cells that cannot be read are left for the next stage to report."""
        if table not in self.map.tables:
            return [row[column] for row in self.inherited.get(table, ()) if row.get(column)]
        names, mapped = [], self.map.tables[table]
        for own in (own for own in mapped.fields if own.name == column) if mapped else ():
            for _, cells in self.grids[table].body:
                with suppress(Unreadable):
                    names += [] if is_blank(cell := own.pick(cells)) else [read_cell(cell, own.meaning.column)]
        return names

    def _map_qualities(self) -> None:
        if not (
            qualities := [
                *self._names("blends", "quality"),
                *filter(None, map(quality_of, self._names("targets", "measure"))),
            ]
        ):
            return
        if "stands" not in self.map.tables:  # those of a variant's base, where the quality may have been a note
            rows = self.inherited.get("stands", ())
            self.map.tables["stands"] = map_rows(
                "stands", rows, Origin(tr("the base's stands"), range(2, len(rows) + 2))
            )
        if stands := self.map.tables["stands"]:
            self.map.qualities = map_qualities(stands.grid, qualities)

    def _map_guest(self, name: str) -> None:
        """Look for volumes, or for a column of km to each client, in the stands' sheet."""
        host, table = self.grids.get("stands"), _optional_values(TABLES[name])
        fields = guest_fields(self.context, host, table) if host else []
        if host and fields and (name == "volumes" or any(own.keys for own in fields)):
            self.map.tables[name] = map_guest(self.context, host, table, fields)
            self.map.guests.add(name)

    def _borrow(self, name: str) -> bool:
        """Look for a column of `LENT` in the tables that may hold it."""
        if name not in self.map.lent:
            column, hosts = LENT[name]
            self.map.lent[name] = []
            for host in (self.grids[host] for host in hosts if host in self.grids and self.map.tables.get(host)):
                key = TABLES[host.table].key
                owner = next((table for table, borrowed in BORROWED.items() if borrowed == name), "conversions")
                columns = (*map(TABLES[host.table].column, key), replace(column, required=False, default=None))
                table = Table(owner, "", columns, key)
                fields = guest_fields(self.context, host, table)
                if fields and (mapped := map_guest(self.context, host, table, fields)):
                    self.map.lent[name].append(mapped)
        return bool(self.map.lent[name])

    def _settle_places(self) -> None:
        for name, grid in self.grids.items():
            if grid.sheet.layer:
                name_fields(grid, TABLES[name], self.context.known.ids["product"])
        grids, system = [self.grids[name] for name in PLACED_TABLES if name in self.grids], self.system
        for together in [[grid] for grid in grids] if system else [grids]:
            settle_places(together, self.context.findings, system.in_degrees if system else None)

    def _gives(self, grid: HeadedGrid, column: str) -> bool:
        return any(field.name == column and grid.sample(field.heading) for field in grid.fields)

    def _is_id(self, table: str, text: str) -> bool:
        """Tell whether some text is an id. A table that defines ids has to look for the text in the others."""
        if table in NAMING_TABLES:
            return bool(self._texts.get(text, set()) - {table})
        return any(text in ids for ids in self.context.known.ids.values())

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


def _optional_values(table: Table) -> Table:
    """Make a table's values optional. A stand may have no volume."""
    return replace(table, columns=tuple(replace(c, required=c.required and c.kind == "id") for c in table.columns))
