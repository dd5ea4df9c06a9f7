"""Folders, zips, workbooks and uploads, all as a list of sheets."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path, PurePosixPath

from harvest.errors import Finding, InputError, did_you_mean, refuse
from harvest.files import limits
from harvest.files.archives import open_zip, read_member
from harvest.files.geojson import read_geojson
from harvest.files.settings import read_toml
from harvest.files.sheet import Sheet
from harvest.files.text import read_csv
from harvest.files.vocabulary import table_named
from harvest.files.workbook import read_workbook

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
Files = Mapping[str, Callable[[], bytes]]  # read only when needed


class Source:
    """The sheets of some files. A file that cannot be read leaves an error, and its name in `unreadable`."""

    def __init__(self, files: Files) -> None:
        self.sheets: list[Sheet] = []
        self.errors: list[Finding] = []
        self.unreadable: set[str | None] = set()
        self._bytes = 0
        files = {
            name: load for name, load in sorted(files.items()) if not PurePosixPath(name).name.startswith((".", "~$"))
        }
        loose_tables = any(table_named(PurePosixPath(name).stem) and _suffix(name) in TEXT_SUFFIXES for name in files)
        for name, load in files.items():
            try:
                self.sheets.extend(self._sheets(name, partial(self._load, name, load), len(files) == 1, loose_tables))
            except InputError as error:
                self.errors.extend(error.findings)
                self.unreadable.add(
                    table_named(PurePosixPath(name).stem) if _suffix(name) not in (*WORKBOOK_SUFFIXES, ".zip") else None
                )

    def _load(self, name: str, load: Callable[[], bytes]) -> bytes:
        data = load()
        self._bytes += len(data)
        limits.require_within(len(data), limits.MOST_FILE_BYTES, "bytes", name)
        limits.require_within(self._bytes, limits.MOST_UNPACKED_BYTES, "bytes with the other files", name)
        return data

    def _sheets(self, name: str, load: Callable[[], bytes], alone: bool, loose_tables: bool) -> Iterator[Sheet]:
        stem, suffix = PurePosixPath(name).stem, _suffix(name)
        table = table_named(stem)
        if suffix == ".toml" and (table == "scenario" or alone):
            yield read_toml(load(), name)
        elif suffix in TEXT_SUFFIXES and table:
            yield read_csv(load(), name)
        elif suffix in (".geojson", ".json") and table == "stands":
            yield read_geojson(load(), name)
        elif suffix in WORKBOOK_SUFFIXES and table and table != "scenario" and not alone:
            first = read_workbook(load(), name, lambda _: True)[:1]
            yield from (Sheet(stem, sheet.label, sheet.rows, sheet.style) for sheet in first)
        elif suffix in WORKBOOK_SUFFIXES and (not loose_tables or table):
            yield from read_workbook(load(), name, lambda title: bool(table_named(title)))
        elif suffix == ".zip" and alone:
            inner = Source(_zip_members(load(), name))
            self.errors.extend(inner.errors)
            self.unreadable |= inner.unreadable
            yield from inner.sheets
        elif suffix in (*TEXT_SUFFIXES, ".geojson", ".toml") and not alone:
            if not table:
                yield Sheet(stem, name, [], "")  # only its name is looked at, in case it is misspelt
        elif alone:
            raise refuse("expected a folder of CSV files, a .zip of one, an .xlsx workbook or a .toml variant", name)


def source_at(path: Path) -> Source:
    try:
        if path.is_dir():
            return Source({file.name: partial(read_bytes, file) for file in path.iterdir() if file.is_file()})
        if not path.exists():
            nearby = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            raise refuse(f"there is no such file or folder{did_you_mean(path.name, nearby)}", str(path))
    except OSError as error:
        raise refuse(f"cannot be read: {error.strerror}", str(path)) from None
    return Source({path.name: partial(read_bytes, path)})


def source_of(uploads: Mapping[str, bytes]) -> Source:
    return Source({name: partial(bytes, data) for name, data in uploads.items()})


def single_sheet(name: str, data: bytes, table: str) -> Sheet:
    """One table from a file of any name: the text file, or the workbook's sheet of that name, or else its first."""
    limits.require_within(len(data), limits.MOST_FILE_BYTES, "bytes", name)
    if _suffix(name) not in (*WORKBOOK_SUFFIXES, ".xls"):
        return read_csv(data, name)
    titles = [sheet.name for sheet in read_workbook(data, name, lambda _: False)]
    if not titles:
        raise refuse("has no sheets", name)
    title = next((title for title in titles if table_named(title) == table), titles[0])
    return read_workbook(data, name, lambda other: other == title)[titles.index(title)]


def read_bytes(path: Path) -> bytes:
    try:
        limits.require_within(path.stat().st_size, limits.MOST_FILE_BYTES, "bytes", path.name)
        with path.open("rb") as file:
            return file.read(limits.MOST_FILE_BYTES + 1)
    except OSError as error:
        raise refuse(f"cannot be read: {error.strerror}", str(path)) from None


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower().strip()


def _zip_members(data: bytes, label: str) -> Files:
    with open_zip(data, label) as archive:
        members = {member.filename.replace("\\", "/"): member for member in archive.infolist() if not member.is_dir()}
        return {
            name: partial(bytes, read_member(archive, member))
            for name, member in members.items()
            if "__MACOSX" not in name and _suffix(name) != ".zip"
        }
