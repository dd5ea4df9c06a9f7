"""A scenario's places and shapes in the map's metres."""

from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import numpy as np
import shapely

from harvest.model.geography import Array, block_shapes, shapes_of, uses_degrees
from harvest.model.scenario import stands_by_block
from harvest.reports import schedule
from harvest.reports.report import Report

MERCATOR_RADIUS_M = 6_378_137.0
MOST_VERTICES = 150_000  # that a browser draws smoothly


@dataclass(frozen=True)
class Outlines:
    places: dict[str, dict[str, list[int]]]  # by table and id
    stands: list[list[Any]]  # each one's name, x, y and rings
    blocks: list[list[Any]]  # likewise
    origin: list[float] | None  # in Web Mercator, if on the globe
    metres: float  # on the ground, in one of the map's
    identity: str


def outlines(report: Report) -> Outlines:
    scenario, on_globe = report.run.scenario, uses_degrees(report.run.scenario)
    given = {table: schedule.places(scenario, table) for table in ("stands", "clients", "crews", "homes")}
    first = given["stands"].to_numpy()[0] if len(given["stands"]) else np.zeros(2)
    origin = _mercator(first[None])[0] if on_globe else 1000 * first

    def in_metres(points: Array) -> Array:
        if not on_globe:
            return 1000 * points - origin
        return _mercator(points - np.round((points - first) / 360) * (360, 0)) - origin

    places = {
        table: dict(zip(own.index, np.rint(in_metres(own.to_numpy())).astype(int).tolist(), strict=True))
        for table, own in given.items()
    }
    rings = _rings(shapes_of(scenario), in_metres)
    stands = [[name, *place, rings.get(name, [])] for name, place in places["stands"].items()]
    rings, blocks = _rings(block_shapes(scenario), in_metres), []
    for name, members in stands_by_block(scenario).items():
        if known := [places["stands"][stand] for stand in members if stand in places["stands"]]:
            blocks.append([name, *np.median(known, axis=0).tolist(), rings.get(name, [])])
    metres = float(np.cos(np.radians(first[1]))) if on_globe else 1.0
    identity = sha256(repr(stands).encode()).hexdigest()
    return Outlines(places, stands, blocks, origin.tolist() if on_globe else None, metres, identity)


def _mercator(degrees: Array) -> Array:
    longitude, latitude = np.radians(degrees[:, 0]), np.radians(np.clip(degrees[:, 1], -85, 85))
    return MERCATOR_RADIUS_M * np.column_stack((longitude, np.arcsinh(np.tan(latitude))))


def _rings(shapes: dict[str, Any], in_metres: Any) -> dict[str, list[list[int]]]:
    """Give the shapes' rings, with as much detail as the browser can take."""
    if not shapes:
        return {}

    drawn = shapely.transform(np.array(list(shapes.values())), in_metres)
    for tolerance in (1, 3, 10, 30, 100):
        if shapely.get_num_coordinates(drawn).sum() > MOST_VERTICES:
            drawn = shapely.simplify(drawn, tolerance, preserve_topology=False)
    parts, owners = shapely.get_parts(drawn, return_index=True)
    rings, of_part = shapely.get_rings(parts, return_index=True)
    points = np.rint(shapely.get_coordinates(rings)).astype(int)
    names, found = list(shapes), dict[str, list[list[int]]]()
    ends = np.cumsum(shapely.get_num_coordinates(rings))
    for owner, ring in zip(owners[of_part], np.split(points, ends)[:-1], strict=True):
        found.setdefault(names[owner], []).append(ring[:-1].ravel().tolist())
    return found
