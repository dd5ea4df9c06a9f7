"""Put a scenario's rows where its layers and its `crs` setting say, all on the globe or all on one plane."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from harvest.errors import Finding
from harvest.files.choices import as_setting
from harvest.files.findings import Findings
from harvest.files.formats.layers.systems import System
from harvest.files.mapping.columns.places import GLOBE, PLANE
from harvest.files.mapping.grid import HeadedGrid
from harvest.files.tables.drawing import Drawing, centre_of, united
from harvest.files.tables.reader import ReadTable
from harvest.languages import tr, trn
from harvest.model.geography import points, straight_km
from harvest.model.scenario import Row

SAME_PLANE_KM, SAME_PLACE_KM = 500, 5
SLIVER_HA, LARGEST_STAND_HA = 0.01, 5_000
MOST_SCALE_ERROR = 0.01  # past it a plane is no map to measure on, and the places go on the globe
M2_IN_HA = 10_000


def convert_places(table: ReadTable, grid: HeadedGrid, system: System, findings: Findings) -> None:
    """Convert a table's places from the system that the settings state, to lat and lon."""
    across, up = ("lon", "lat") if system.in_degrees else PLANE
    for row in (row for row in table.rows if not {across, up} <= row.keys()):
        row.update({across: None, up: None})  # a cell could not be read, and that is the error to tell
    placed = [k for k, row in enumerate(table.rows) if row.get(across) is not None and row.get(up) is not None]
    given = np.array([(table.rows[k][across], table.rows[k][up]) for k in placed]).reshape(-1, 2)
    if not system.in_degrees:  # figures under a bare heading are in the system's own unit, and were taken as metres
        given *= 1000 if grid.has_bare_places else 1 / system.km_in_unit
    degrees = system.to_degrees(given)
    for k, (lon, lat), strays in zip(placed, degrees.tolist(), system.strays(degrees), strict=True):
        if strays:
            message = tr(
                "is no place in {name}; check crs, the unit, and that east and north are not swapped", name=system.name
            )
            findings.errors.append(Finding(message, table.label, table.numbers[k], across))
            lon = lat = 0.0
        table.rows[k].update(x_km=None, y_km=None, lat=round(lat, 8), lon=round(lon, 8))
    for field in (field for field in grid.fields if field.name == across and placed):
        first = table.rows[placed[0]]
        field.heading.remarks.append(
            tr(
                "from {name}; the first is at {lat:.4f}, {lon:.4f}",
                name=system.name,
                lat=first["lat"],
                lon=first["lon"],
            )
        )


def beside(drawing: Drawing, rows: Sequence[Row], label: str, findings: Findings) -> Drawing | None:
    """Give the drawing in the same kind of place as those rows have, if it can be."""

    on_plane = [row for row in rows if row.get("x_km") is not None and row.get("y_km") is not None]
    if not on_plane:
        return drawing if drawing.in_degrees or all(row.get("lat") is None for row in rows) else None
    flat = drawing.on_its_plane()
    if flat is None or not len(drawn := shapely.get_coordinates(flat.shapes)):
        return flat
    middle = np.median([(row["x_km"], row["y_km"]) for row in on_plane], axis=0)
    if np.hypot(*(np.median(drawn, axis=0) - middle)) > SAME_PLANE_KM:
        return None
    if drawing.system:
        advice = as_setting("crs", f"EPSG:{drawing.system.code}" if drawing.system.code else drawing.system.name)
        message = tr(
            "the tables' x and y were taken to be in its system, {name}; set {advice} to confirm",
            name=drawing.system.name,
            advice=advice,
        )
        findings.warn(message, label)
        if drawing.system.scale_error(middle / drawing.system.km_in_unit) > MOST_SCALE_ERROR:
            given = np.array([(row["x_km"], row["y_km"]) for row in on_plane]) / drawing.system.km_in_unit
            for row, (lon, lat) in zip(on_plane, drawing.system.to_degrees(given).tolist(), strict=True):
                row.update(x_km=None, y_km=None, lat=round(lat, 8), lon=round(lon, 8))
            return drawing
    return flat


def agrees(drawing: Drawing, features: Mapping[int, list[int]], rows: Sequence[Row]) -> bool:
    """Tell whether most rows that have a place of their own have it at their shape.

    `features` is by the row's index.
    """
    columns = GLOBE[::-1] if drawing.in_degrees else PLANE
    pairs = [
        (dict.fromkeys(PLANE + GLOBE) | rows[k], dict.fromkeys(PLANE + GLOBE) | _place(shape, drawing, columns))
        for k, own in features.items()
        if own
        and (shape := drawing.shapes[own[0]]) is not None
        and all(rows[k].get(name) is not None for name in columns)
    ]
    if not pairs:
        return True
    given, drawn = (points(side) for side in zip(*pairs, strict=True))
    return bool(np.median(straight_km(given, drawn, drawing.in_degrees)) <= SAME_PLACE_KM)


def fill_places(drawing: Drawing, features: Mapping[int, list[int]], rows: Sequence[Row]) -> dict[int, Any]:
    """Give rows their places, and return each row's whole shape.

    A place that a row has of its own, such as its landing's, stays.
    """
    wholes = {}
    for index, own in features.items():
        if shapes := [shape for shape in drawing.shapes[own] if shape is not None]:
            wholes[index] = united(shapes)
            if all(rows[index].get(name) is None for name in PLANE + GLOBE):
                rows[index].update(_place(wholes[index], drawing, GLOBE[::-1] if drawing.in_degrees else PLANE))
    return wholes


def fill_areas(rows: Sequence[Row], drawn: Mapping[int, float], warn: Callable[[str, int], None], bare: bool) -> None:
    """Give rows their areas.

    `drawn` has hectares by the row's index. Under a `bare` heading, areas that are plainly in m² are read so.
    """
    given = [k for k, hectares in drawn.items() if hectares > SLIVER_HA and rows[k].get("area_ha")]
    ratio = float(np.median([rows[k]["area_ha"] / drawn[k] for k in given])) if given else 1.0
    if bare and abs(ratio / M2_IN_HA - 1) < 0.3:
        warn(tr("its areas were read as m², since that is what its shapes measure"), given[0])
        for row in (row for row in rows if row.get("area_ha")):
            row["area_ha"] /= M2_IN_HA
    elif not 0.5 < ratio < 2:
        warn(
            tr("its areas are {ratio:.3g} times what the shapes measure, and were kept; check their unit", ratio=ratio),
            given[0],
        )
    odd = [k for k in given if not 0.2 < rows[k]["area_ha"] / drawn[k] < 2]
    odd += [k for k, hectares in drawn.items() if not hectares and (rows[k].get("area_ha") or 0) > LARGEST_STAND_HA]
    if odd and len(odd) != len(given):  # if all do not, that has been said
        stated = rows[odd[0]]["area_ha"]
        warn(
            trn(
                "{count:,} area, such as this {area:,.1f} ha, does not fit its shape, and was kept",
                "{count:,} areas, such as this {area:,.1f} ha, do not fit their shapes, and were kept",
                count=len(odd),
                area=stated,
            ),
            odd[0],
        )
    for index, hectares in drawn.items():
        if rows[index].get("area_ha", 0) is None and hectares > 0:
            rows[index]["area_ha"] = float(f"{hectares:.6g}")


def _place(shape: Any, drawing: Drawing, columns: Sequence[str]) -> Row:
    return dict(zip(columns, centre_of(shape, drawing.in_degrees), strict=True))
