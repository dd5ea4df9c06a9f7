"""Folders, zips, workbooks and uploads, all as the sheets that they offer."""

import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from harvest import progress
from harvest.errors import InputError, did_you_mean, refuse, unreadable
from harvest.files import limits
from harvest.files.formats.archives import member_name, open_zip, read_member
from harvest.files.formats.layers.gdal import LOG_ENDING, with_its_log
from harvest.files.formats.layers.offers import (
    LAYER_SUFFIXES,
    PART_SUFFIXES,
    SIDE_SUFFIXES,
    is_zipped_layer,
    layer_offers,
    parts_of,
)
from harvest.files.formats.text import csv_offer
from harvest.files.formats.toml import read_toml
from harvest.files.formats.workbooks import WORKBOOK_SUFFIXES, workbook_offers
from harvest.files.sheet import Offer, offer_of
from harvest.files.words.names import table_called
from harvest.languages import tr
from harvest.model.account import Unused
from harvest.model.schema import SHAPE_TABLES

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SUFFIXES = (*WORKBOOK_SUFFIXES, *TEXT_SUFFIXES, ".zip", ".toml", *LAYER_SUFFIXES)
UPLOAD_SUFFIXES = (*SUFFIXES, *PART_SUFFIXES, *SIDE_SUFFIXES)
Files = Mapping[str, Callable[[], bytes]]  # read only when needed


class Source:
    """Holds the sheets that some files offer.

    `failures` has the files that could not be read, which is an error only if they turn out to be needed.
    """

    def __init__(self, files: Files, zipped: bool = False) -> None:
        self.offers: list[Offer] = []
        self.failures: dict[str, InputError] = {}
        self.unused: list[Unused] = []
        self._files, self._bytes = files, 0
        self.names = [name for name in files if not PurePosixPath(name).name.startswith((".", "~$"))]
        parts = {part for name in files if suffix_of(name) == ".shp" for part in parts_of(name, files).values()}
        self.names = [name for name in self.names if name not in parts and suffix_of(name) not in SIDE_SUFFIXES]
        self.names.sort(key=lambda name: (not table_of_file(name), name))  # strays must not use up the limits
        for name in self.names:
            try:
                self.offers.extend(self._offers(name, partial(self._load, name), zipped))
            except InputError as error:
                self.failures[name] = error

    def _load(self, name: str) -> bytes:
        progress.report(tr("Opening {name}", name=name))
        limits.require_within(self._bytes, limits.MOST_UNPACKED_BYTES, tr("bytes with the other files"), name)
        data = self._files[name]()
        self._bytes += len(data)
        limits.require_within(len(data), limits.MOST_FILE_BYTES, "bytes", name)
        limits.require_within(self._bytes, limits.MOST_UNPACKED_BYTES, tr("bytes with the other files"), name)
        return data

    def _offers(self, name: str, load: Callable[[], bytes], zipped: bool) -> Iterator[Offer]:
        stem, suffix, table = PurePosixPath(name).stem, suffix_of(name), table_of_file(name)
        alone = len(self.names) == 1
        whole = not any(table_of_file(other) not in (None, "scenario") for other in self.names[:3] if other != name)
        if suffix == ".toml" and (table == "scenario" or alone):
            yield offer_of(read_toml(load(), name), stem if table == "scenario" else "scenario", name)
        elif suffix in TEXT_SUFFIXES:
            yield csv_offer(load(), name)
        elif suffix in LAYER_SUFFIXES and (suffix != ".json" or table in SHAPE_TABLES):
            offers = list(layer_offers(name, self._files, self._load))
            self.unused += [] if offers else [Unused("file", name, "", tr("part of a plan"))]
            yield from offers
        elif suffix == ".zip" and not alone and self._is_zipped_layer(name):
            yield from self._zipped_layers(name)
        elif suffix in WORKBOOK_SUFFIXES:
            yield from workbook_offers(load(), name)
        elif suffix == ".zip" and not zipped and (whole or len(self.names) <= 3):
            inner = Source(_zip_members(load(), name), zipped=True)
            self.failures |= inner.failures
            self.unused += inner.unused
            yield from inner.offers
        elif alone and not zipped:
            raise refuse(tr("expected a folder of CSV files, a .zip of one, a workbook or a .toml variant"), name)
        else:
            self.unused.append(Unused("file", name, "", tr("not a kind of file that holds a table")))

    def _is_zipped_layer(self, name: str) -> bool:
        try:
            return is_zipped_layer(self._files[name]())
        except InputError:
            return False

    def _zipped_layers(self, name: str) -> Iterator[Offer]:
        """Offer the layers in a zip. They count as lying where the zip does, and one alone may go by the zip's name."""
        members = {f"{name}/{inner}": load for inner, load in _zip_members(self._load(name), name).items()}
        inner = Source({member: load for member, load in members.items() if suffix_of(member) != ".zip"}, zipped=True)
        self._bytes += inner._bytes
        self.unused += inner.unused
        if inner.failures and not inner.offers:
            raise next(iter(inner.failures.values()))
        self.failures |= inner.failures
        for offer in inner.offers:
            is_unnamed = len(inner.offers) == 1 and not table_called(offer.name)
            yield replace(offer, file=name, name=PurePosixPath(name).stem if is_unnamed else offer.name)


def source_at(path: Path) -> Source:
    try:
        if path.is_dir():
            inside = {unicodedata.normalize("NFC", entry.name): entry for entry in path.iterdir()}
            source = Source({name: partial(_saved_bytes, entry) for name, entry in inside.items() if entry.is_file()})
            folders = sorted(name for name, entry in inside.items() if entry.is_dir() and not name.startswith("."))
            source.unused += (Unused("file", f"{name}/", "", tr("a folder inside the scenario's")) for name in folders)
            return source
        if not path.exists():
            nearby = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            raise refuse(tr("there is no such file or folder{hint}", hint=did_you_mean(path.name, nearby)), str(path))
    except OSError as error:
        raise unreadable(error, str(path)) from None
    return Source({path.name: partial(_saved_bytes, path)})


def source_of(uploads: Mapping[str, bytes]) -> Source:
    return Source({name: partial(bytes, data) for name, data in uploads.items()})


def read_bytes(path: Path) -> bytes:
    try:
        limits.require_within(path.stat().st_size, limits.MOST_FILE_BYTES, "bytes", path.name)
        with path.open("rb") as file:
            return file.read(limits.MOST_FILE_BYTES + 1)
    except OSError as error:
        raise unreadable(error, str(path)) from None


def _saved_bytes(path: Path) -> bytes:
    """Read a file. On disk, a GeoPackage with no log beside it is whole."""
    if suffix_of(path.name) != ".gpkg":
        return read_bytes(path)
    log = path.with_name(path.name + LOG_ENDING)
    return with_its_log(read_bytes(path), read_bytes(log) if log.is_file() else b"", path.name)


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower().strip()


def table_of_file(name: str) -> str | None:
    called = table_called(PurePosixPath(name).stem) if suffix_of(name) in SUFFIXES else None
    return called.table if called else None


def _zip_members(data: bytes, label: str) -> Files:
    with open_zip(data, label) as archive:
        members = {member_name(member): member for member in archive.infolist()}
        return {
            name: partial(bytes, read_member(archive, member))
            for name, member in members.items()
            if "__MACOSX" not in name and not name.endswith("/")
        }
