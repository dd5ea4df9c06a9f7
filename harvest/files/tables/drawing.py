"""A layer's shapes, mended and measured."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from harvest.errors import refuse
from harvest.files.cells.readings import Unreadable
from harvest.files.findings import Findings
from harvest.files.formats.layers.systems import System
from harvest.files.sheet import Layer
from harvest.languages import tr
from harvest.model.geography import Array

POINT, LINE, POLYGON = 0, 1, 3  # shapely's numbers
EQUATOR_M, ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669437999014


@dataclass(frozen=True, eq=False)
class Drawing:
    """Holds a layer's shapes by feature: polygons, points or None, in degrees of WGS 84 or else in km on a plane."""

    shapes: Array
    in_degrees: bool
    hectares: Array
    system: System | None
    own: Array  # in the layer's coordinates

    def on_its_plane(self) -> "Drawing | None":

        if not self.system or self.system.in_degrees:
            return None if self.in_degrees else self
        km = self.system.km_in_unit
        return replace(self, shapes=shapely.transform(self.own, lambda points: points * km), in_degrees=False)


def drawing_of(layer: Layer, label: str, stated: System | None, findings: Findings) -> Drawing:
    """Mend and measure a layer's shapes. The system that the settings have `stated` serves a layer that has none."""

    points, features = shapely.get_coordinates(layer.shapes, return_index=True)
    for feature in features[~(np.abs(points) < 1e9).all(axis=1)][:1]:
        raise refuse(tr("expected a Point, Polygon or MultiPolygon with valid coordinates"), label, int(feature) + 1)
    system = _system_of(layer, label, bool((np.abs(points) <= (360, 90)).all()), stated, findings)
    own = np.array([*(_cleaned(shape, label, k + 1) for k, shape in enumerate(layer.shapes)), None], object)[:-1]
    if system is None:
        own = _mended(own)
        return Drawing(shapely.transform(own, lambda metres: metres / 1000), False, shapely.area(own) / 1e4, None, own)
    points, features = shapely.get_coordinates(own, return_index=True)
    degrees = system.to_degrees(points)
    for feature in features[np.isnan(degrees[:, 0])][:1]:
        raise refuse(
            tr("has coordinates that cannot be in {name}; mend the layer's system", name=system.name),
            label,
            int(feature) + 1,
        )
    for feature in features[system.strays(degrees)][:1]:
        findings.warn(
            tr("lies far from where {name} is used; check the system", name=system.name), label, int(feature) + 1
        )
    firsts = degrees[np.searchsorted(features, features), 0]  # a shape across the 180th meridian stays in one piece
    degrees[:, 0] -= 360 * np.round((degrees[:, 0] - firsts) / 360)
    shapes = _mended(shapely.set_coordinates(own.copy(), degrees))
    return Drawing(shapes, True, _hectares(shapes), system, own if system.in_degrees else _mended(own))


def centre_of(shape: Any, in_degrees: bool) -> tuple[float, float]:
    centre = shape.centroid
    east = centre.x - 360 * round(centre.x / 360) if in_degrees else centre.x
    return round(east, 8), round(centre.y, 8)


def united(shapes: list[Any]) -> Any:

    polygons = [shape for shape in shapes if shape.area]
    return shapes[0] if len(shapes) == 1 else shapely.union_all(polygons or shapes)


def _system_of(
    layer: Layer, label: str, like_degrees: bool, stated: System | None, findings: Findings
) -> System | None:
    if layer.system and not layer.system.startswith(("LOCAL_CS", "ENGCRS")) and "Undefined" not in layer.system[:40]:
        try:
            return System(layer.system)
        except Unreadable:
            if not stated:
                raise refuse(
                    tr('has a coordinate system that is not known; set crs, as in crs = "EPSG:31982"'), label
                ) from None
    if layer.system == "" and like_degrees:
        return System("EPSG:4326")
    if stated and stated.in_degrees == like_degrees:
        return stated
    if like_degrees:
        findings.warn(tr("states no coordinate system (no .prj file), and was read as degrees of WGS 84"), label)
        return System("EPSG:4326")
    if layer.system is None:
        findings.warn(
            tr(
                "states no coordinate system (no .prj file), and was read as metres on a plane; to put it on the "
                'globe, set crs, as in crs = "EPSG:31982"'
            ),
            label,
        )
    return None


def _cleaned(shape: Any, label: str, number: int) -> Any:
    """Give a shape's polygons, or else its points. An outline drawn as a closed line is a polygon."""

    if shape is None or shape.is_empty or shapely.get_type_id(shape) in (POINT, POLYGON):
        return None if shape is None or shape.is_empty else shapely.force_2d(shape)
    parts = shapely.get_parts(shapely.get_parts(shapely.force_2d(shape)))
    kinds = shapely.get_type_id(parts)
    outlines = [line for line in parts[kinds == LINE] if line.is_closed and len(line.coords) > 3]
    if polygons := list(parts[kinds == POLYGON]) or [shapely.Polygon(line.coords) for line in outlines]:
        return shapely.MultiPolygon(polygons)
    if (kinds == POINT).any():
        return shapely.MultiPoint(list(parts[kinds == POINT]))
    raise refuse(tr("is a line; expected a polygon or a point"), label, number)


def _mended(shapes: Array) -> Array:
    """Mend invalid shapes. Outlines that cross themselves are untangled. One with no area at all becomes a point."""

    mended = shapes.copy()
    for k in np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)):
        valid = shapely.make_valid(shapes[k], method="structure", keep_collapsed=False)
        mended[k] = shapely.MultiPoint(shapely.get_coordinates(shapes[k])).centroid if valid.is_empty else valid
    return mended


def _hectares(shapes: Array) -> Array:
    """Measure shapes on the ellipsoid, from the size of a square degree at each shape's centre."""

    latitude = np.radians(shapely.get_y(shapely.centroid(shapes)))
    bulge = (1 - ECCENTRICITY_SQUARED) / (1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2) ** 2
    return shapely.area(shapes) * np.radians(EQUATOR_M) ** 2 * bulge * np.cos(latitude) / 1e4
