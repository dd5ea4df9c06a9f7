"""The layers of one reading, applied to its tables."""

from collections.abc import Mapping, Sequence

import numpy as np

from harvest.errors import Finding, InputError, refuse
from harvest.files.findings import Findings
from harvest.files.mapping.grid import HeadedGrid
from harvest.files.mapping.scenario import ScenarioMap
from harvest.files.sheet import Sheet
from harvest.files.tables import parts, placing
from harvest.files.tables.drawing import Drawing, drawing_of
from harvest.files.tables.reader import ReadTable
from harvest.languages import tr, trn
from harvest.model.geography import PLACED_TABLES
from harvest.model.scenario import Row, Shapes
from harvest.model.schema import SHAPE_TABLES


class Layers:
    """Gives rows their places and areas from the shapes, and joins the parts of a stand."""

    def __init__(self, mapped: ScenarioMap, findings: Findings) -> None:
        self.findings, self.system = findings, mapped.sheets.system
        self.outlines, self._joins = mapped.sheets.shape_layers, mapped.joins
        self.shapes: Shapes | None = None
        self.part_areas: dict[int, float | None] = {}  # by row number, of the stands that were in several features
        self.joined: set[str] = set()

    def apply(
        self,
        grids: Mapping[str, HeadedGrid],
        tables: Mapping[str, ReadTable],
        inherited: Sequence[Row],
        can_merge: bool,
    ) -> list[str]:
        """Apply the layers to the tables, and give those that are left with no places.

        `inherited` has the placed rows of a variant's base.
        """
        placed = {name: tables[name] for name in PLACED_TABLES if name in tables and name in grids}
        for name, table in placed.items():
            if self.system:
                placing.convert_places(table, grids[name], self.system, self.findings)
        layers = {name: self.outlines[name].sheet if name in self.outlines else grids[name].sheet for name in placed}
        others, failed = [*inherited, *(row for table in placed.values() for row in table.rows)], []
        for name in sorted(SHAPE_TABLES.keys() & layers.keys(), reverse=True):
            try:
                self._apply(name, placed[name], grids[name], layers[name], others, can_merge)
            except InputError as error:
                if name in self.outlines:
                    for finding in error.findings:
                        self.findings.warn(
                            tr("is not used, since it {message}", message=finding.message), finding.file, finding.row
                        )
                else:
                    self.findings.errors += error.findings
                    failed.append(name)
        return failed

    def _apply(
        self, name: str, table: ReadTable, grid: HeadedGrid, sheet: Sheet, others: Sequence[Row], can_merge: bool
    ) -> None:
        if not sheet.layer:
            return
        features = self._features(name, table)
        drawing = placing.beside(
            drawing_of(sheet.layer, sheet.label, self.system, self.findings), others, sheet.label, self.findings
        )
        if drawing is None and name not in self.outlines and all(row.get("x_km") is not None for row in table.rows):
            self.findings.warn(tr("its shapes are not used, since its fields give places of another kind"), sheet.label)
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
            parts.merge_stands(table, groups, self.findings)

    def _features(self, name: str, table: ReadTable) -> dict[int, list[int]]:
        """Give the indices of each row's features."""
        if name not in self.outlines:
            return {index: [number - 1] for index, number in enumerate(table.numbers)}
        ids = {row[name[:-1]]: index for index, row in enumerate(table.rows) if row.get(name[:-1])}
        return {
            ids[id_]: [number - 1 for number in numbers] for id_, numbers in self._joins[name].items() if id_ in ids
        }

    def _question(
        self,
        name: str,
        table: ReadTable,
        label: str,
        drawing: Drawing,
        features: dict[int, list[int]],
        groups: list[list[int]],
    ) -> None:
        """Warn of shapes that do not fit their rows.

        Shapes that cannot be one row's are taken out of `features`, or are an error where they hold its figures.
        """
        for first, *rest in [*groups, *([index] for index, own in features.items() if len(own) > 1)]:
            own = [feature for index in (first, *rest) for feature in features[index]]
            if fault := parts.not_one_stand(drawing, own):
                finding = Finding(fault, label, own[0] + 1, name[:-1], table.rows[first].get(name[:-1]))
                (self.findings.errors if rest else self.findings.warnings).append(finding)
                features[first] = features[first] if rest else []
        if empty := [own[0] + 1 for own in features.values() if own and all(drawing.shapes[k] is None for k in own)]:
            self.findings.warn(
                trn("{count:,} feature has no shape", "{count:,} features have no shape", count=len(empty)),
                label,
                empty[0],
            )
        own_system, stated = drawing.system, self.system
        if (
            own_system
            and stated
            and not (own_system.in_degrees or stated.in_degrees)
            and not own_system.is_like(stated)
        ):
            message = tr(
                "is in {unit}, and the setting crs says that the tables are in {stated}",
                unit=own_system.name,
                stated=stated.name,
            )
            self.findings.warn(message, label)
        zeros = [k for k in features if table.rows[k].get("lat") == 0 == table.rows[k].get("lon")]
        for index in zeros:
            table.rows[index].update(lat=None, lon=None)
        for index in zeros[:1]:
            self.findings.warn(
                tr("a place of 0, 0 was read as blank, so the shape gives it"), table.label, table.numbers[index]
            )

    def _measure(
        self,
        table: ReadTable,
        grid: HeadedGrid,
        drawing: Drawing,
        features: Mapping[int, list[int]],
        groups: list[list[int]],
    ) -> None:
        def warn(message: str, index: int) -> None:
            self.findings.warn(message, table.label, table.numbers[index])

        drawn = {index: float(np.nansum(drawing.hectares[own])) for index, own in features.items()}
        for own in groups:
            parts.share_repeated_area([table.rows[k] for k in own], [drawn[k] for k in own])
        bare = any(f.name == "area_ha" and "ha" not in f.heading.names[0].lower() for f in grid.fields)
        placing.fill_areas(table.rows, drawn, warn, bare)
        for first, *rest in groups:
            drawn[first] += sum(drawn.pop(k) for k in rest)
        if slivers := [index for index, hectares in drawn.items() if 0 < hectares < placing.SLIVER_HA]:
            warn(
                trn(
                    "{count:,} stand is a sliver of under 100 m², and was kept",
                    "{count:,} stands are slivers of under 100 m², and were kept",
                    count=len(slivers),
                ),
                slivers[0],
            )
