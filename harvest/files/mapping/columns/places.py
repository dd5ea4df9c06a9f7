"""Places under headings that do not say enough: both degrees in one cell, or an x and a y in no stated unit."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from harvest.files.cells.readings import Readings
from harvest.files.cells.values import as_text, is_placeholder
from harvest.files.findings import Findings
from harvest.files.mapping.grid import Field, HeadedGrid, cell_at
from harvest.files.sheet import BadCell, is_blank
from harvest.files.words.headings import LOOSE, Meaning, with_unit
from harvest.files.words.phrases import ideas_in
from harvest.files.words.units import bracketed
from harvest.files.words.vocabulary import key
from harvest.languages import tr
from harvest.model.schema import TABLES

PLANE, GLOBE = ("x_km", "y_km"), ("lat", "lon")
MOST_KM = 20_000  # no map goes further, so larger coordinates are metres
_PAIR_NAMES = ("coordinates", "coordenadas", "coords", "location", "localizacao", "ubicacion", "gps", "position")
_SPLITS = (r";", r",\s+", r"(?<=[NSns]),?\s*(?=[\d-])", r"\s+(?=[EWOL]\s*\d)", r",", r"/", r"\s+")


def settle_places(grids: Sequence[HeadedGrid], findings: Findings, in_stated_degrees: bool | None = None) -> None:
    """Work out the unit of places whose headings state none.

    Decided for all tables together, since a scenario has one kind of place. The settings may state a system.
    """
    for grid in grids:
        _split_pairs(grid)
    placed = [(grid, f) for grid in grids for f in grid.fields if f.name in PLANE + GLOBE and grid.sample(f.heading)]
    bare = [(grid, f) for grid, f in placed if f.name in PLANE and f.meaning.firmness == LOOSE and not f.meaning.unit]
    warning = _guess_unit(bare, in_stated_degrees) if bare else ""
    firm = {field.name in GLOBE for _, field in placed if field.meaning.firmness < LOOSE}
    in_degrees = firm or {any(field.name in GLOBE for _, field in placed)}
    for grid, field in placed:
        twins = [f for g, f in placed if g is grid and f is not field]
        clashes = (field.name in GLOBE) not in in_degrees
        repeated = any(f.name == field.name and f.meaning.firmness < LOOSE for f in twins)
        alone = not any(f.name != field.name and (f.name in GLOBE) == (field.name in GLOBE) for f in twins)
        if field.meaning.firmness == LOOSE and (clashes or repeated or alone):
            grid.fields.remove(field)
            if not any(f.meaning.firmness < LOOSE for f in twins):
                field.heading.warning = (
                    tr("it may be a place, but the scenario's other places are of another kind")
                    if clashes
                    else tr("it may be a place, but its other half is missing")
                )
            continue
        grid.fields = [f for f in grid.fields if f is field or f.name != field.name]  # an empty column of that name
        if warning and (grid, field) in bare and field.name in ("x_km", "lon"):
            findings.warn(
                tr(
                    '"{text}" and its pair name no unit, and were read as {unit}',
                    text=field.heading.text,
                    unit=warning,
                ),
                grid.label,
                grid.number,
            )


def _guess_unit(bare: list[tuple[HeadedGrid, Field]], in_stated_degrees: bool | None) -> str:
    """Set the unit of these fields from the size of their numbers, and say which it is if that is a guess."""
    numbers: dict[str, list[float]] = {name: [] for name in PLANE}
    for grid, field in bare:
        for value in grid.values(field.heading, field.meaning.column) or ():
            numbers[field.name].append(min(value.values.values(), key=abs) if isinstance(value, Readings) else value)
    east, north = (max(map(abs, numbers[name]), default=0.0) for name in PLANE)
    every = numbers["x_km"] + numbers["y_km"]
    close = all(max(values) - min(values) < 15 for values in numbers.values() if values)
    fine = 2 * sum(round(value, 2) != value for value in every) > len(every)
    as_degrees = east <= 180 and north <= 90 and close and fine
    if is_stated := in_stated_degrees is not None:
        as_degrees = east <= 180 and north <= 90 and bool(in_stated_degrees or as_degrees)
    for grid, field in bare:
        grid.has_bare_places = True
        if as_degrees:
            field.meaning = Meaning(TABLES["stands"].column("lon" if field.name == "x_km" else "lat"), LOOSE)
        elif max(east, north) > MOST_KM or in_stated_degrees is False:
            field.meaning = with_unit(field.meaning.column, LOOSE, bracketed("(m)")[1])
    if is_stated and as_degrees == in_stated_degrees:
        return ""
    if as_degrees:
        return tr("degrees of longitude and latitude; head them lon and lat to confirm")
    return (
        tr("metres; head them x (m) and y (m) to confirm")
        if max(east, north) > MOST_KM
        else tr("km; head them x_km and y_km")
    )


def _split_pairs(grid: HeadedGrid) -> None:
    if any(field.name in PLANE + GLOBE and grid.sample(field.heading) for field in grid.fields):
        return
    used = [field.heading for field in grid.fields]
    for heading in (heading for heading in grid.headings if heading.is_free and heading.names and heading not in used):
        name, sample = heading.names[0], grid.sample(heading)
        named = key(bracketed(name)[0]) in _PAIR_NAMES or ideas_in(name) >= set(GLOBE) or key(name).startswith("latlon")
        if named and sample and 2 * sum(bool(_halves(cell)) for cell in sample) > len(sample):
            lon_first = bool(re.search("lo?ng?.*lat", key(name)))
            for side, axis in enumerate(GLOBE[::-1] if lon_first else GLOBE):
                meaning = Meaning(TABLES["stands"].column(axis), LOOSE)
                grid.fields.append(Field(heading, meaning, partial(_half, heading.place, side)))
            return


def _halves(cell: Any) -> list[str] | None:
    text = as_text(cell)[:100].strip("() ")
    for pattern in _SPLITS:
        parts = [part.strip() for part in re.split(pattern, text)]
        if len(parts) == 2 and all(re.search(r"\d[.,°º]", part) for part in parts):
            return parts
    return None


def _half(place: int, side: int, cells: list[Any]) -> Any:
    if is_blank(cell := cell_at(place)(cells)) or is_placeholder(cell):
        return None
    halves = _halves(cell)
    return (
        halves[side]
        if halves
        else BadCell(as_text(cell), tr("expected latitude and longitude, such as -24.137, -50.701"))
    )
