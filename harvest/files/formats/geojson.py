"""A GeoJSON layer of stands as a table: the properties, and each shape's centre as lat and lon."""

import json
from typing import Any

from harvest.errors import refuse
from harvest.files import limits
from harvest.files.formats.encodings import decode
from harvest.files.sheet import BadCell, Sheet
from harvest.files.words.vocabulary import column_named
from harvest.model.schema import TABLES


def read_geojson(data: bytes, label: str) -> Sheet:
    """Row numbers are those of the features, from 1."""
    limits.require_within(data.count(b"[") + data.count(b"{"), limits.MOST_CELLS // 2, "points", label)
    try:
        layer = json.loads(decode(data, label).text)
        features = layer["features"]
        properties = [dict(feature.get("properties") or {}) for feature in features]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise refuse(f"is not a GeoJSON FeatureCollection ({error})", label, getattr(error, "lineno", None)) from None
    limits.require_within(len(features), limits.MOST_ROWS, "features", label)
    system = json.dumps(layer.get("crs") or "CRS84")
    if not any(name in system for name in ("CRS84", "4326", "4674", "4258", "4269")):
        raise refuse("is in a projected system; export the layer in WGS 84 (EPSG:4326)", label)
    names = list({name: None for given in properties for name in given})
    limits.require_within(len(names) * len(features), limits.MOST_CELLS, "cells", label)
    meanings = {column_named(TABLES["stands"], name) for name in names}
    extra = ([] if meanings & {"lat", "x_km"} else ["lat", "lon"]) + ([] if "stand" in meanings else ["stand"])
    rows = [(0, names + extra)]
    for number, (feature, given) in enumerate(zip(features, properties, strict=True), start=1):
        lon, lat = _centre(feature.get("geometry"))
        derived = {"lat": lat, "lon": lon, "stand": feature.get("id", given.get("id", given.get("name")))}
        cells = [given.get(name) for name in names] + [derived[name] for name in extra]
        rows.append((number, [json.dumps(cell) if isinstance(cell, list | dict) else cell for cell in cells]))
    return Sheet(label, rows, "typed")


def _centre(geometry: Any) -> tuple[Any, Any]:
    if geometry is None:
        return None, None
    try:
        kind, coordinates = geometry["type"], geometry["coordinates"]
        if kind == "Point":
            return float(coordinates[0]), float(coordinates[1])
        return _centroid({"Polygon": [coordinates], "MultiPolygon": coordinates}[kind])
    except (KeyError, TypeError, ValueError, IndexError, OverflowError):
        return (BadCell("geometry", "expected a Point, Polygon or MultiPolygon with valid coordinates"),) * 2


def _centroid(polygons: list[Any]) -> tuple[float, float]:
    x0, y0 = map(float, polygons[0][0][0][:2])  # measured from a corner, to keep the digits of small shapes
    area = x_sum = y_sum = 0.0
    for polygon in polygons:
        for index, ring in enumerate(polygon):
            corners = [(_eastward(float(point[0]) - x0), float(point[1]) - y0) for point in ring]
            edges = [
                (ax * by - bx * ay, ax + bx, ay + by)
                for (ax, ay), (bx, by) in zip(corners, corners[1:] + corners[:1], strict=True)
            ]
            twice_area = sum(edge[0] for edge in edges)
            sign = (1 if twice_area > 0 else -1) * (-1 if index else 1)  # rings after the first are holes
            area += sign * twice_area
            x_sum += sign * sum(cross * x for cross, x, _ in edges)
            y_sum += sign * sum(cross * y for cross, _, y in edges)
    return (round(_eastward(x0 + x_sum / (3 * area)), 8), round(y0 + y_sum / (3 * area), 8)) if area else (x0, y0)


def _eastward(degrees: float) -> float:
    """The short way round, so that a shape across the 180th meridian stays in one piece."""
    return degrees - 360 if 180 < degrees <= 360 else degrees + 360 if -360 <= degrees < -180 else degrees
