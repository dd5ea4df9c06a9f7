"""Places and the distances between them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from harvest.model.scenario import Row, Scenario, stands_by_block

Array = np.ndarray[Any, Any]
EARTH_RADIUS_KM = 6371.0088
PLACED_TABLES = ("stands", "clients", "crews", "homes")


def uses_degrees(scenario: Scenario) -> bool:
    return any(row["lat"] is not None for table in PLACED_TABLES for row in scenario.tables[table])


def shapes_of(scenario: Scenario) -> dict[str, Any]:
    """Give shapely's polygons, for the stands that have one in the scenario's kind of place."""
    stored = scenario._shapes
    names = [row["stand"] for row in scenario.tables["stands"] if row["stand"] in stored.wkb]
    if not names or stored.in_degrees != uses_degrees(scenario):
        return {}

    return dict(zip(names, shapely.from_wkb([stored.wkb[name] for name in names]), strict=True))


def block_shapes(scenario: Scenario) -> dict[str, Any]:
    """Give each block's outline, which is that of those of its stands that have a polygon."""
    shapes = shapes_of(scenario)
    parts = {block: [shapes[s] for s in own if s in shapes] for block, own in stands_by_block(scenario).items()}
    return {block: shapely.union_all(shapely.buffer(own, 0)) for block, own in parts.items() if own}


def points(rows: Sequence[Row]) -> Array:
    """Give each place as a point in space, in km: on a plane or on the globe. NaN where it is unknown."""
    x, y, lat, lon = (np.array([row[name] for row in rows], float) for name in ("x_km", "y_km", "lat", "lon"))
    if np.isnan(lat).all():
        return np.column_stack((x, y, x * 0))
    lat, lon = np.radians(lat), np.radians(lon)
    return EARTH_RADIUS_KM * np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))


def straight_km(first: Array, second: Array, on_globe: bool) -> Array:
    """Give the straight line or great circle between points; the arrays broadcast."""
    if not on_globe:  # hypot, as in the kernels: the last digit decides whether a move of just walk_km is a walk
        return np.hypot(first[..., 0] - second[..., 0], first[..., 1] - second[..., 1])
    chord = np.sqrt(sum((first[..., axis] - second[..., axis]) ** 2 for axis in range(3)))
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS_KM), 1))
