"""KML and KMZ. GDAL is not used: it picks a driver by a text file's content, and some drivers follow addresses."""

import html
import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import shapely
from defusedxml import ElementTree

from harvest.errors import refuse
from harvest.files import limits
from harvest.files.formats.archives import open_zip, read_member
from harvest.files.formats.encodings import decode, is_encoding
from harvest.files.formats.layers.features import layer_of, layer_sheet
from harvest.files.sheet import Sheet
from harvest.languages import tr

_TABLE_ROW = re.compile(r"<tr[^<>]*>\s*<t[dh][^<>]*>([^<>]*)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>\s*</tr>", re.I)
_PLAIN_NUMBER = re.compile(r"-?\d{1,15}\.\d+")


def read_kmz(data: bytes, label: str) -> Sheet:
    with open_zip(data, label) as archive:
        inside = [member for member in archive.infolist() if re.search(r"(?i)(^|/)(?!\._)[^/]*\.kml$", member.filename)]
        documents = [read_member(archive, member) for member in inside]
    return _sheet([mark for document in documents for mark in _placemarks(document, label)], label)


def read_kml(data: bytes, label: str) -> Sheet:
    return _sheet(_placemarks(data, label), label)


def _placemarks(data: bytes, label: str) -> list[tuple[Element, set[str]]]:
    """List the placemarks of every folder, each with the fields that its document declares to be numbers."""
    limits.require_within(data.count(b"</Placemark>"), limits.MOST_FEATURES, "features", label)
    limits.require_within(data.count(b"<"), limits.MOST_CELLS, "cells", label)
    text = re.sub(r"\A\s*<\?xml[^>]*>", "", decode(data, label, _declared_encoding(data)).text)
    try:
        root = ElementTree.fromstring(text.replace(" xsi:schemaLocation=", " schemaLocation="))  # often undeclared
    except (ParseError, ValueError) as error:
        raise refuse(tr("is not readable KML ({error})", error=error), label) from None
    declared = root.iterfind(".//{*}SimpleField")
    numbers = {field.get("name", "") for field in declared if field.get("type") in ("float", "double")}
    return [(mark, numbers) for mark in root.iterfind(".//{*}Placemark")]


def _declared_encoding(data: bytes) -> str | None:
    """Give the encoding that a file declares.

    A file that says UTF-8 and is not has been saved again by an editor, so its encoding is worked out.
    """
    declared = re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", data[:200])
    name = declared[1].decode() if declared else ""
    return name if is_encoding(name) and not name.lower().startswith("utf") else None


def _sheet(marks: list[tuple[Element, set[str]]], label: str) -> Sheet:
    if not marks:
        raise refuse(tr("has no placemarks of its own; links to other files are not followed"), label)
    limits.require_within(len(marks), limits.MOST_FEATURES, "features", label)
    records = [_record(*mark) for mark in marks]
    names = list({name: None for record in records for name in record})
    limits.require_within(len(names) * len(records), limits.MOST_CELLS, "cells", label)
    shapes = [_shape(mark, label, number) for number, (mark, _) in enumerate(marks, start=1)]
    rows = [[record.get(name) for name in names] for record in records]
    return layer_sheet(label, names, rows, layer_of(shapes, "EPSG:4326", label))


def _record(mark: Element, numbers: set[str]) -> dict[str, Any]:
    """Read a placemark's fields. ArcGIS writes the fields as an HTML table in the description."""
    fields = {field.get("name", ""): field.findtext("{*}value") for field in mark.iterfind(".//{*}Data")}
    fields |= {field.get("name", ""): field.text for field in mark.iterfind(".//{*}SimpleData")}
    description = mark.findtext("{*}description") or ""
    table = {html.unescape(name).strip(): html.unescape(cell) for name, cell in _TABLE_ROW.findall(description)}
    own = {"name": mark.findtext("{*}name"), "description": "" if table else description}
    given = {name: cell for name, cell in own.items() if cell} | (fields or table)
    return {
        name: float(cell) if cell and name in numbers and _PLAIN_NUMBER.fullmatch(cell) else cell
        for name, cell in given.items()
    }


def _shape(mark: Element, label: str, number: int) -> Any:

    try:
        parts = [shapely.Point(ring[0]) for ring in _rings(mark, "Point")]
        parts += [shapely.LineString(ring) for ring in _rings(mark, "LineString")]
        bounding = {ring for polygon in mark.iterfind(".//{*}Polygon") for ring in polygon.iter()}
        for ring in (ring for ring in mark.iterfind(".//{*}LinearRing") if ring not in bounding):
            parts.append(shapely.Polygon(_points(ring.findtext("{*}coordinates") or "")))
        for polygon in mark.iterfind(".//{*}Polygon"):
            parts.append(shapely.Polygon(_rings(polygon, "outerBoundaryIs")[0], _rings(polygon, "innerBoundaryIs")))
    except (ValueError, IndexError, shapely.errors.ShapelyError):
        raise refuse(tr("expected a Point, Polygon or MultiPolygon with valid coordinates"), label, number) from None
    return shapely.GeometryCollection(parts) if parts else None


def _rings(element: Element, tag: str) -> list[list[tuple[float, float]]]:
    return [_points(found.text or "") for found in element.iterfind(f".//{{*}}{tag}//{{*}}coordinates")]


def _points(text: str) -> list[tuple[float, float]]:
    points = " ".join(text.split()).replace(", ", ",").split()
    return [(float(x), float(y)) for x, y, *_ in (point.split(",") for point in points)]
