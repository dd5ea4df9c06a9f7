"""Shapefiles and GeoPackages, through pyogrio.

GDAL picks its driver by content, and some of its formats point at other files and addresses. So it is given only bytes
that begin as one of these two, in memory, under names of our own.
"""

import codecs
import io
import re
import sqlite3
import struct
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError

from harvest.errors import refuse
from harvest.files import limits
from harvest.files.cells.readings import Unreadable
from harvest.files.formats.encodings import decode, is_encoding
from harvest.files.formats.layers.features import layer_of, layer_sheet
from harvest.files.formats.layers.systems import System
from harvest.files.formats.layers.times import local_time
from harvest.files.sheet import OPENING_ROWS, Sheet
from harvest.languages import tr

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
SHAPEFILE_INDEXES = (".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".fix")
_SHAPEFILE_MARK, _SQLITE_MARK = b"\0\0\x27\x0a", b"SQLite format 3\0"
_HEADER_BYTES = 100
LOG_ENDING = "-wal"


def read_shapefile(parts: Mapping[str, bytes], label: str, encoding: str | None = None, whole: bool = True) -> Sheet:
    """Read a shapefile as a sheet. `parts` is by suffix. Unless `whole`, only the first features' fields are read."""
    shapes, fields = parts[".shp"], parts.get(".dbf")
    if not shapes.startswith(_SHAPEFILE_MARK) or len(shapes) < _HEADER_BYTES:
        raise refuse(tr("is not a shapefile, whatever its name says"), label)
    if fields is None:
        raise refuse(
            tr("has no .dbf file beside it, which holds the names; copy all the files of the shapefile"), label
        )
    index = parts.get(".shx") or _index(shapes, label)
    count, records = (len(index) - _HEADER_BYTES) // 8, int.from_bytes(fields[4:8], "little")
    limits.require_within(count, limits.MOST_FEATURES, "features", label)
    if count != records:
        raise refuse(
            tr(
                "has {count:,} shapes, and its .dbf file {records:,} rows; export the layer again",
                count=count,
                records=records,
            ),
            label,
        )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for suffix, content in ((".shp", shapes), (".shx", index), (".dbf", fields)):
            archive.writestr(f"layer{suffix}", content)
    names, columns, geometry, _ = _read(packed.getvalue(), label, whole, encoding="ISO-8859-1")  # which loses no byte
    stated = encoding or _code_page(parts.get(".cpg", b""))
    texts, warning = _recoded({c for cells in (names, *columns) for c in cells if isinstance(c, str)}, stated, label)
    names, *columns = ([texts.get(cell, cell) for cell in cells] for cells in (names, *columns))
    system = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip() or None
    layer = layer_of(geometry, system, label, has_short_names=True)
    return layer_sheet(label, names, list(zip(*columns, strict=True)), layer, [warning] if warning else [])


def with_its_log(data: bytes, log: bytes, label: str) -> bytes:
    """Give a GeoPackage with its saved edits.

    While a GIS has a GeoPackage open, its saved edits are in a write-ahead log beside it. Copies are joined.
    """
    if not is_open_in_a_gis(data):
        return data
    try:
        with TemporaryDirectory(prefix="harvest-", ignore_cleanup_errors=True) as folder:
            copy = Path(folder, "layers.gpkg")
            copy.write_bytes(data)
            Path(f"{copy}{LOG_ENDING}").write_bytes(log)
            with closing(sqlite3.connect(copy)) as connection:
                connection.execute("PRAGMA journal_mode = DELETE")
            limits.require_within(copy.stat().st_size, limits.MOST_FILE_BYTES, "bytes", label)
            return copy.read_bytes()
    except (sqlite3.Error, OSError):
        raise refuse(tr("is open in another program, and cannot be read whole; close it there"), label) from None


def is_open_in_a_gis(data: bytes) -> bool:
    return data.startswith(_SQLITE_MARK) and data[18:20] == b"\2\2"


def geopackage_layers(data: bytes, label: str) -> tuple[bytes, dict[str, bool]]:
    """Give the content to read from, and whether each layer has shapes."""
    import pyogrio

    if not data.startswith(_SQLITE_MARK) or data[68:70] != b"GP":
        raise refuse(tr("is not a GeoPackage, whatever its name says"), label)
    data = data[:18] + b"\1\1" + data[20:]  # in memory there can be no write-ahead log
    with _explained(label):
        layers = {str(name): kind is not None for name, kind in pyogrio.list_layers(data)}
    limits.require_within(len(layers), limits.MOST_LAYERS, "layers", label)
    return data, layers


def read_geopackage(data: bytes, name: str, label: str, has_shapes: bool, whole: bool = True) -> Sheet:
    most = limits.MOST_FEATURES if has_shapes else limits.MOST_ROWS
    names, columns, geometry, system = _read(data, label, whole, most, layer=name)
    layer = layer_of(geometry, system, label) if has_shapes else None
    return layer_sheet(label, names, list(zip(*columns, strict=True)), layer)


def _read(
    data: bytes, label: str, whole: bool, most: int = limits.MOST_FEATURES, **options: Any
) -> tuple[list[str], list[list[Any]], Any, str | None]:
    import pyogrio

    with _explained(label):
        about = pyogrio.read_info(data, **options)
        limits.require_within(about["features"], most, "features", label)
        limits.require_within(about["features"] * len(about["fields"]), limits.MOST_CELLS, "cells", label)
        wanted = {"read_geometry": whole, "max_features": most + 1 if whole else OPENING_ROWS, "force_2d": True}
        found, numbers, geometry, fields = pyogrio.raw.read(
            data, return_fids=True, datetime_as_string=True, **wanted, **options
        )
        limits.require_within(len(numbers), most, "features", label)
        shapes = [] if geometry is None else shapely.from_wkb(geometry, on_invalid="fix")
        names, columns = [str(name) for name in found["fields"]], [_cells(field) for field in fields]
        for place in (place for place, kind in enumerate(about["dtypes"]) if str(kind).startswith("datetime64")):
            east = _longitude(about)
            columns[place] = [local_time(own, east) if own and isinstance(own, str) else own for own in columns[place]]
    if about["fid_column"] not in ("", "fid", *names):  # the layer's own key
        names, columns = [*names, about["fid_column"]], [*columns, numbers.tolist()]
    return names, columns, shapes, about["crs"]


def _longitude(about: Mapping[str, Any]) -> float | None:
    with suppress(Unreadable, TypeError):
        corner = np.array([about["total_bounds"][:2]], float)
        if about["crs"] and np.isfinite(east := System(about["crs"]).to_degrees(corner)[0, 0]):
            return float(east)
    return None


def _cells(field: Any) -> list[Any]:
    field = field.astype(str).astype(float) if field.dtype == "float32" else field  # 1.1, and not 1.100000023
    return [None if cell != cell or isinstance(cell, bytes) else cell for cell in field.tolist()]


@contextmanager
def _explained(label: str) -> Iterator[None]:

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except (RuntimeError, ValueError, IndexError, OverflowError, ShapelyError):
            raise refuse(tr("is damaged, and cannot be read as a layer; export it again"), label) from None


def _index(shapes: bytes, label: str) -> bytes:
    """Rebuild a lost .shx file. It lists each record's place and length, in pairs of bytes."""
    entries: list[bytes] = []
    place = _HEADER_BYTES
    while place + 8 <= len(shapes):
        (length,) = struct.unpack_from(">I", shapes, place + 4)
        entries.append(struct.pack(">II", place // 2, length))
        place += 8 + 2 * length
        limits.require_within(len(entries), limits.MOST_FEATURES, "features", label)
    size = struct.pack(">I", _HEADER_BYTES // 2 + 4 * len(entries))
    return b"".join((shapes[:24], size, shapes[28:_HEADER_BYTES], *entries))


def _code_page(stated: bytes) -> str | None:
    name = re.sub(r"(?i)^(ansi|oem) *|^(?=\d{3,4}$)", "cp", stated.decode("ascii", "ignore").strip()[:40])
    name = re.sub(r"^8859-?", "iso8859-", name)
    return name if name and is_encoding(name) and "utf" not in name.lower() else None  # UTF-8 is tried first anyway


def _recoded(texts: set[str], stated: str | None, label: str) -> tuple[dict[Any, str], str | None]:
    """Decode texts again, from their bytes as Latin-1.

    A field's width may cut a UTF-8 letter in two, which is then dropped.
    """
    raw = {text: text.encode("latin-1") for text in sorted(texts) if not text.isascii()}
    with suppress(UnicodeError):
        whole = {text: codecs.getincrementaldecoder("utf-8")().decode(data) for text, data in raw.items()}
        if not raw or not "".join(whole.values()).isascii():
            return whole, None
    decoded = decode(b"\x1f".join(data.replace(b"\x1f", b" ") for data in raw.values()), label, stated)
    return dict(zip(raw, decoded.text.split("\x1f"), strict=True)), decoded.warning
