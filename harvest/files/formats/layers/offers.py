"""The layers that a file offers."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from harvest.files.formats.layers import gdal
from harvest.files.formats.layers.geojson import read_geojson
from harvest.files.formats.layers.kml import read_kml, read_kmz
from harvest.files.sheet import OPENING_ROWS, Offer, Sheet
from harvest.files.words.names import table_called
from harvest.languages import tr

_READERS = {".geojson": read_geojson, ".json": read_geojson, ".kml": read_kml, ".kmz": read_kmz}
LAYER_SUFFIXES = (".shp", ".gpkg", *_READERS)
PART_SUFFIXES = (*gdal.SHAPEFILE_PARTS, *gdal.SHAPEFILE_INDEXES)
SIDE_SUFFIXES = (".gpkg-wal", ".gpkg-shm")
PLAN_LAYERS = {"stands", "clients", "routes", "hauls"}
Load = Callable[[str], bytes]


def layer_offers(name: str, names: Collection[str], load: Load) -> Iterator[Offer]:
    """Offer a file's layers as sheets.

    `names` are those of the files that `load` can give. An exported plan offers nothing.
    """
    stem, suffix = PurePosixPath(name).stem, PurePosixPath(name).suffix.lower().strip()
    if suffix == ".shp":
        beside = parts_of(name, names)
        parts = {".shp": load(name)} | {kind: load(beside[kind]) for kind in gdal.SHAPEFILE_PARTS if kind in beside}
        opening = gdal.read_shapefile(parts, name, whole=False)
        yield _offer(stem, name, opening, partial(gdal.read_shapefile, parts, name))
    elif suffix == ".gpkg":
        log = name + gdal.LOG_ENDING
        yield from _in_geopackage(name, gdal.with_its_log(load(name), load(log), name) if log in names else load(name))
    elif (sheet := _READERS[suffix](load(name), name)).rows[0][1][:2] != ["kind", "stand"]:
        yield _offer(stem, name, sheet, lambda _: sheet)


def parts_of(shapefile: str, names: Collection[str]) -> Mapping[str, str]:
    """Give a shapefile's other files, by suffix."""
    stem = shapefile.rpartition(".")[0].casefold()
    suffixes = {name.casefold().removeprefix(stem): name for name in names if name.casefold().startswith(stem)}
    return {suffix: name for suffix, name in suffixes.items() if suffix in (*PART_SUFFIXES, ".shp.xml")}


def is_zipped_layer(data: bytes) -> bool:
    """Tell whether a zip has a layer, and no workbook or table. Only its names are read, so nothing is unpacked."""
    listing = data[-20_000:].partition(b"PK\1\2")[2]
    return bool(re.search(rb"(?i)\.(shp|gpkg)", listing)) and not re.search(rb"(?i)\.(csv|xls|ods|toml)", listing)


def _in_geopackage(file: str, content: bytes) -> Iterator[Offer]:
    data, layers = gdal.geopackage_layers(content, file)
    if {name for name, has_shapes in layers.items() if has_shapes} >= PLAN_LAYERS:
        return
    layers.pop("layer_styles", None)
    for name, has_shapes in layers.items():
        read = partial(gdal.read_geopackage, data, name, tr("{file}, layer {name}", file=file, name=name), has_shapes)
        called = PurePosixPath(file).stem if len(layers) == 1 and not table_called(name) else name
        yield _offer(called, file, read(whole=False), partial(_whole, read, gdal.is_open_in_a_gis(content)))


def _whole(read: Callable[[], Sheet], was_open: bool, _encoding: str | None) -> Sheet:
    warning = tr("was copied while a GIS had it open, so its latest edits may be missing; close it, and copy it again")
    sheet = read()
    return replace(sheet, warnings=(*sheet.warnings, *[warning] * was_open))


def _offer(name: str, file: str, opening: Sheet, load: Callable[[str | None], Sheet]) -> Offer:
    return Offer(name, opening.label, file, opening.rows[:OPENING_ROWS], load, is_layer=opening.layer is not None)
