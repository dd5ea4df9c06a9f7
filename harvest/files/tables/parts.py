"""Stands that a layer has in several features."""

from collections import defaultdict
from collections.abc import Collection, Iterable

import numpy as np

from harvest.files.findings import Findings
from harvest.files.mapping.columns.places import GLOBE, PLANE
from harvest.files.tables.drawing import Drawing, centre_of, united
from harvest.files.tables.reader import ReadTable
from harvest.languages import tr, trn
from harvest.model.scenario import Row
from harvest.model.schema import TABLES

FURTHEST_PARTS_KM, KM_IN_A_DEGREE, MOST_OVERLAP = 10, 111, 0.02
OF_EACH_PART = {"area_ha", *PLANE, *GLOBE}


def in_parts(stands: ReadTable) -> list[list[int]]:
    """List the indices of rows that have one id and agree on all that counts. Other repeats stay, as errors."""
    by_id: dict[str, list[int]] = defaultdict(list)
    for index, row in enumerate(stands.rows):
        by_id[row.get("stand") or ""].append(index)
    repeated = (indices for name, indices in by_id.items() if name and len(indices) > 1)
    return [own for own in repeated if all(_terms(stands.rows[k]) == _terms(stands.rows[own[0]]) for k in own)]


def not_one_stand(drawing: Drawing, features: list[int]) -> str | None:
    """Say why features of one name cannot be added up, if they cannot."""
    shapes = [shape for shape in drawing.shapes[features] if shape is not None]
    if len(shapes) < 2:
        return None
    centres = np.array([centre_of(shape, drawing.in_degrees) for shape in shapes])
    if np.hypot(*np.ptp(centres, axis=0)) * (KM_IN_A_DEGREE if drawing.in_degrees else 1) > FURTHEST_PARTS_KM:
        return tr("has features far apart, which may be different stands; give each its own name")
    if united(shapes).area < (1 - MOST_OVERLAP) * sum(shape.area for shape in shapes):
        return tr("has features that overlap, so their areas cannot be added up; remove the repeated one")
    return None


def share_repeated_area(rows: list[Row], drawn: list[float]) -> None:
    """Mend the areas of a stand's parts. Where each part states the whole stand's area, give it its own share."""
    whole, total = rows[0].get("area_ha"), sum(drawn)
    is_repeated = whole and total and all(row.get("area_ha") == whole for row in rows)
    if whole and is_repeated and abs(whole - total) < abs(len(rows) * whole - total):
        for row, hectares in zip(rows, drawn, strict=True):
            row["area_ha"] = whole * hectares / total


def merge_stands(stands: ReadTable, groups: list[list[int]], findings: Findings) -> None:
    for first, *others in groups:
        areas = [stands.rows[k].get("area_ha") for k in (first, *others)]
        stands.rows[first]["area_ha"] = round(sum(filter(None, areas)), 6) or None
    for first, *_ in groups[:1]:
        findings.warn(
            trn(
                "{count:,} stand is in several features, which were joined, and their areas and volumes added up; the "
                'first is "{stand}"',
                "{count:,} stands are in several features, which were joined, and their areas and volumes added up; "
                'the first is "{stand}"',
                count=len(groups),
                stand=stands.rows[first]["stand"],
            ),
            stands.label,
            stands.numbers[first],
        )
    _drop(stands, {index for _, *others in groups for index in others})


def merge_volumes(volumes: ReadTable, stands: Collection[str], by_the_hectare: bool, findings: Findings) -> None:
    """Add up the volumes of a stand's parts. The same whole volume in every part may be the stand's or the part's."""
    dropped: set[int] = set()
    for first, *others in _repeats(volumes, "product", stands):
        amounts = [volumes.rows[k].get("m3", 0.0) for k in (first, *others)]
        if amounts[0] and len(set(amounts)) == 1 and not by_the_hectare:
            message = tr(
                "has the same volume in each of its parts, which may be the whole or a part's; dissolve the layer on "
                "the stand's name, or give the volumes in a table of their own"
            )
            findings.error(message, volumes.label, volumes.numbers[first])
        volumes.rows[first]["m3"] = round(sum(amounts), 6)
        dropped.update(others)
    _drop(volumes, dropped)


def merge_hauls(hauls: ReadTable, stands: Collection[str]) -> None:
    repeats = _repeats(hauls, "client", stands)
    _drop(hauls, {k for first, *others in repeats for k in others if hauls.rows[k] == hauls.rows[first]})


def _repeats(table: ReadTable, column: str, stands: Collection[str]) -> Iterable[list[int]]:
    found: dict[tuple[object, object], list[int]] = defaultdict(list)
    for index, row in enumerate(table.rows):
        if row.get("stand") in stands:
            found[row["stand"], row.get(column)].append(index)
    return (indices for indices in found.values() if len(indices) > 1)


def _terms(row: Row) -> Row:
    """Give the cells of a row that its parts must agree on. Notes are text, and qualities numbers."""
    counted = (name for name, value in row.items() if name in TABLES["stands"].names or isinstance(value, float))
    return {name: row[name] for name in counted if name not in OF_EACH_PART}


def _drop(table: ReadTable, indices: set[int]) -> None:
    kept = [k for k in range(len(table.rows)) if k not in indices]
    table.rows, table.numbers = [table.rows[k] for k in kept], [table.numbers[k] for k in kept]
