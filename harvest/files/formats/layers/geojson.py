"""A GeoJSON layer."""

import json
from typing import Any

from shapely.errors import ShapelyError
from shapely.geometry import shape

from harvest.errors import refuse
from harvest.files import limits
from harvest.files.formats.encodings import decode
from harvest.files.formats.layers.features import layer_of, layer_sheet
from harvest.files.sheet import Sheet
from harvest.languages import tr


def read_geojson(data: bytes, label: str) -> Sheet:
    limits.require_within(data.count(b"[") + data.count(b"{"), limits.MOST_VERTICES, "vertices", label)
    try:
        layer = json.loads(decode(data, label).text)
        features = layer["features"]
        limits.require_within(len(features), limits.MOST_FEATURES, "features", label)
        records = [_record(feature) for feature in features]
        system = _system(layer.get("crs"))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise refuse(
            tr("is not a GeoJSON FeatureCollection ({error})", error=error), label, getattr(error, "lineno", None)
        ) from None
    names = list({name: None for record in records for name in record})
    limits.require_within(len(names) * len(records), limits.MOST_CELLS, "cells", label)
    shapes = [_shape(feature.get("geometry"), label, number) for number, feature in enumerate(features, start=1)]
    rows = [[record.get(name) for name in names] for record in records]
    return layer_sheet(label, names, rows, layer_of(shapes, system, label))


def _record(feature: Any) -> dict[str, Any]:
    own_id = {"id": feature["id"]} if "id" in feature else {}
    given = own_id | dict(feature.get("properties") or {})
    return {name: json.dumps(cell) if isinstance(cell, list | dict) else cell for name, cell in given.items()}


def _system(stated: Any) -> str:
    """Give the file's coordinate system, or nothing where it states none, which by the standard means degrees."""
    if not isinstance(stated, dict):
        return str(stated or "")
    about = stated["properties"]
    return f"EPSG:{about['code']}" if "code" in about else str(about["name"])


def _shape(geometry: Any, label: str, number: int) -> Any:

    try:
        return None if geometry is None else shape(geometry)
    except (ShapelyError, KeyError, TypeError, ValueError, IndexError, AttributeError, OverflowError, RecursionError):
        raise refuse(tr("expected a Point, Polygon or MultiPolygon with valid coordinates"), label, number) from None
