"""The layers of one reading, applied to its tables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from harvest.errors import Finding, InputError, refuse
from harvest.files.layers import parts, placing
from harvest.files.layers.drawing import Drawing, drawing_of
from harvest.files.layers.joining import join
from harvest.files.layers.systems import System
from harvest.files.sheet import Sheet
from harvest.files.tables.grid import Grid
from harvest.files.tables.reader import ReadTable, TableReader
from harvest.languages import tr
from harvest.model.geography import PLACED_TABLES
from harvest.model.scenario import Row, Shapes
from harvest.model.schema import SHAPE_TABLES


class Outlines(NamedTuple):
    """A layer that gives only shapes, with its name under `sheets` in the settings."""

    sheet: Sheet
    name: str


class Mapper:
    def __init__(self, reader: TableReader, system: System | None, outlines: Mapping[str, Outlines]) -> None:
        self.reader, self.ledger, self.system, self.outlines = reader, reader.ledger, system, outlines
        self.shapes: Shapes | None = None
        self.part_areas: dict[int, float | None] = {}  # by row number, of the stands that were in several features
        self.joined: set[str] = set()

    def apply(
        self, grids: Mapping[str, Grid], tables: Mapping[str, ReadTable], inherited: Sequence[Row], can_merge: bool
    ) -> list[str]:
        """Gives the tables that are left with no places. `inherited` has the placed rows of a variant's base."""
        placed = {name: tables[name] for name in PLACED_TABLES if name in tables and name in grids}
        for name, table in placed.items():
            if self.system:
                placing.convert_places(table, grids[name], self.system, self.ledger)
        layers = {name: self.outlines[name].sheet if name in self.outlines else grids[name].sheet for name in placed}
        others, failed = [*inherited, *(row for table in placed.values() for row in table.rows)], []
        for name in sorted(SHAPE_TABLES.keys() & layers.keys(), reverse=True):
            try:
                self._apply(name, placed[name], grids[name], layers[name], others, can_merge)
            except InputError as error:
                if name in self.outlines:
                    for finding in error.findings:
                        self.ledger.warn(
                            tr("is not used, since it {message}", message=finding.message), finding.file, finding.row
                        )
                else:
                    self.ledger.errors += error.findings
                    failed.append(name)
        return failed

    def _apply(
        self, name: str, table: ReadTable, grid: Grid, sheet: Sheet, others: Sequence[Row], can_merge: bool
    ) -> None:
        if not sheet.layer:
            return
        features = self._features(name, table)
        drawing = placing.beside(
            drawing_of(sheet.layer, sheet.label, self.system, self.ledger), others, sheet.label, self.ledger
        )
        if drawing is None and name not in self.outlines and all(row.get("x_km") is not None for row in table.rows):
            self.ledger.warn(tr("its shapes are not used, since its fields give places of another kind"), sheet.label)
            return
        if drawing is None:
            raise refuse(
                tr(
                    "has shapes that cannot be put on one map with the other places; give the system of whichever "
                    'states none, as in crs = "EPSG:31982"'
                ),
                sheet.label,
            )
        if name in self.outlines and not placing.agrees(drawing, features, table.rows):
            raise refuse(tr("has shapes that lie far from the places in {label}", label=table.label), sheet.label)
        groups = parts.in_parts(table) if name == "stands" and name not in self.outlines and can_merge else []
        self._question(name, table, sheet.label, drawing, features, groups)
        if name == "stands":
            self._measure(table, grid, drawing, features, groups)
        for first, *rest in groups:
            features[first] += [feature for k in rest for feature in features.pop(k)]
        wholes = placing.fill_places(drawing, features, table.rows)
        if name == "stands":
            named = {table.rows[k].get("stand", ""): shape.wkb for k, shape in wholes.items() if shape.area}
            self.shapes = Shapes(named, drawing.in_degrees)
            self.part_areas = {table.numbers[k]: table.rows[k].get("area_ha") for own in groups for k in own}
            self.joined = {table.rows[own[0]]["stand"] for own in groups}
            parts.merge_stands(table, groups, self.ledger)

    def _features(self, name: str, table: ReadTable) -> dict[int, list[int]]:
        """Their indices, by the row's."""
        if name not in self.outlines:
            return {index: [number - 1] for index, number in enumerate(table.numbers)}
        ids = {row[name[:-1]]: index for index, row in enumerate(table.rows) if row.get(name[:-1])}
        joined = join(self.outlines[name].sheet, name, self.outlines[name].name, ids, self.reader)
        return {ids[id_]: [number - 1 for number in numbers] for id_, numbers in joined.items()}

    def _question(
        self,
        name: str,
        table: ReadTable,
        label: str,
        drawing: Drawing,
        features: dict[int, list[int]],
        groups: list[list[int]],
    ) -> None:
        """Shapes that cannot be one row's are taken out of `features`, or are an error where they hold its figures."""
        for first, *rest in [*groups, *([index] for index, own in features.items() if len(own) > 1)]:
            own = [feature for index in (first, *rest) for feature in features[index]]
            if fault := parts.not_one_stand(drawing, own):
                finding = Finding(fault, label, own[0] + 1, name[:-1], table.rows[first].get(name[:-1]))
                (self.ledger.errors if rest else self.ledger.warnings).append(finding)
                features[first] = features[first] if rest else []
        if empty := [own[0] + 1 for own in features.values() if own and all(drawing.shapes[k] is None for k in own)]:
            self.ledger.warn(tr("{count:,} feature(s) have no shape", count=len(empty)), label, empty[0])
        own_system, stated = drawing.system, self.system
        if (
            own_system
            and stated
            and not (own_system.in_degrees or stated.in_degrees)
            and own_system.code != stated.code
        ):
            message = tr(
                "is in {own}, and the setting crs says that the tables are in {stated}",
                own=own_system.name,
                stated=stated.name,
            )
            self.ledger.warn(message, label)
        zeros = [k for k in features if table.rows[k].get("lat") == 0 == table.rows[k].get("lon")]
        for index in zeros:
            table.rows[index].update(lat=None, lon=None)
        for index in zeros[:1]:
            self.ledger.warn(
                tr("a place of 0, 0 was read as blank, so the shape gives it"), table.label, table.numbers[index]
            )

    def _measure(
        self, table: ReadTable, grid: Grid, drawing: Drawing, features: Mapping[int, list[int]], groups: list[list[int]]
    ) -> None:
        def warn(message: str, index: int) -> None:
            self.ledger.warn(message, table.label, table.numbers[index])

        drawn = {index: float(np.nansum(drawing.hectares[own])) for index, own in features.items()}
        for own in groups:
            parts.share_repeated_area([table.rows[k] for k in own], [drawn[k] for k in own])
        bare = any(f.name == "area_ha" and "ha" not in f.heading.names[0].lower() for f in grid.fields)
        placing.fill_areas(table.rows, drawn, warn, bare)
        for first, *rest in groups:
            drawn[first] += sum(drawn.pop(k) for k in rest)
        if slivers := [index for index, hectares in drawn.items() if 0 < hectares < placing.SLIVER_HA]:
            warn(tr("{count:,} stand(s) are slivers of under 100 m², and were kept", count=len(slivers)), slivers[0])
