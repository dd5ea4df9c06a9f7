"""Write files without ever replacing one that we did not write, or that was edited since.

A folder's manifest lists a hash for each of our files. A workbook carries its own hash in its zip comment, which a
spreadsheet program drops when it saves. A GeoPackage carries its own in its metadata, and a report in a comment.
"""

import hashlib
import io
import json
import os
import re
import time
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from harvest.errors import HarvestError
from harvest.languages import tr

MANIFEST, SETTINGS_FILE = ".harvest-export.json", "scenario.toml"
_MARK = b"harvest-planner "
ABANDONED_SECONDS = 600
_DRAFT = re.compile(r"\.([1-9]\d{0,8})-[0-9a-f]+\.part")
UNSIGNED = _MARK + b"0" * 64
_SIGNED_INSIDE = b"SQLite", b"<!doctype html>"


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def is_geopackage(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg" and not path.is_dir()


def is_page(path: Path) -> bool:
    return path.suffix.lower() == ".html" and not path.is_dir()


def check_file(path: Path) -> None:
    with _explained(path):
        if os.path.lexists(path) and (path.is_symlink() or not path.is_file() or not _is_signed(path.read_bytes())):
            raise _not_ours(path)
        _check_writable(path.parent)
    _check_closed(path)


def write_file(path: Path, content: bytes) -> None:
    """Write, without harming any other file, a workbook, or a GeoPackage or page that holds UNSIGNED."""
    check_file(path)
    with _explained(path):
        _replace_all({path: _signed(content)})


def check_folder(folder: Path, names: Iterable[str]) -> None:
    with _explained(folder):
        _check_writable(folder)
        known = _replaceable(folder, names := list(names))
        for name in names:
            if os.path.lexists(folder / name) and not _is_ours(folder / name, known.get(name, [])):
                raise _not_ours(folder / name)
        for name in (MANIFEST, *known):
            if name == MANIFEST or name in names or _is_stale(folder, name, known[name]):
                _check_closed(folder / name)


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write a folder of files. Also removes what an earlier export left here and this one does not have."""
    check_folder(folder, files)
    with _explained(folder):
        old, new = _replaceable(folder, files), {name: [_hash(content)] for name, content in files.items()}
        both = {name: old.get(name, []) + new.get(name, []) for name in old | new}  # true at any moment of a crash
        _replace_all(
            {folder / MANIFEST: json.dumps(both).encode()} | {folder / name: data for name, data in files.items()}
        )
        for name in old.keys() - new.keys():
            if _is_stale(folder, name, old[name]):
                (folder / name).unlink()
        _replace_all({folder / MANIFEST: json.dumps(new, indent=0).encode()})


def _replaceable(folder: Path, names: Iterable[str]) -> dict[str, list[str]]:
    """Give the files that an export may replace.

    A plan that is written into a scenario's folder must leave the scenario whole.
    """
    known = _read_manifest(folder)
    return {} if SETTINGS_FILE in known and SETTINGS_FILE not in names else known


def _is_stale(folder: Path, name: str, hashes: list[str]) -> bool:
    """Tell whether a file that the manifest lists, and the new export lacks, may be removed."""
    return (folder / name).resolve().is_relative_to(folder.resolve()) and _is_ours(folder / name, hashes)


def _not_ours(path: Path) -> HarvestError:
    return HarvestError(
        tr(
            "{path} is already there, and was not written by an export or was changed since. Choose another name or "
            "move it.",
            path=path,
        )
    )


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise HarvestError(
            tr(
                "Cannot write to {path}: {strerror}. If it is open in a spreadsheet program, close it.",
                path=path,
                strerror=error.strerror,
            )
            if isinstance(error, PermissionError)
            else tr("Cannot write to {path}: {strerror}.", path=path, strerror=error.strerror)
        ) from None


def _check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written.

    Not with `tempfile`, which on Windows retries almost for ever in a folder that it may not write.
    """
    nearest = next((place for place in (folder.absolute(), *folder.absolute().parents) if place.exists()), None)
    if nearest is None:
        raise HarvestError(
            tr("Cannot write to {folder}: there is no drive {anchor}", folder=folder, anchor=folder.absolute().anchor)
        )
    probe = nearest / f".{os.getpid()}-{os.urandom(4).hex()}.part"
    try:
        probe.write_bytes(b"?" * 4096)
    finally:
        with suppress(OSError):
            probe.unlink()


def _check_closed(path: Path) -> None:
    """Refuse a file that another program holds open. Windows will then not replace it, nor give it its own name."""
    with _explained(path), suppress(FileNotFoundError):
        path.rename(path)


def _replace_all(files: Mapping[Path, bytes]) -> None:
    """Put new files in place of the old.

    Nothing is replaced until everything is written, so a full disk leaves the old files whole.
    """
    drafts = {path: path.with_name(f".{os.getpid()}-{k}.part") for k, path in enumerate(files)}
    for folder in {path.parent for path in files}:
        _remove_abandoned(folder)
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path].write_bytes(content)
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _remove_abandoned(folder: Path) -> None:
    """Remove the drafts of an export that was killed."""
    for path in folder.glob(".*.part"):
        with suppress(OSError):
            if (draft := _DRAFT.fullmatch(path.name)) and (
                _has_ended(int(draft[1])) or time.time() - path.stat().st_mtime > ABANDONED_SECONDS
            ):
                path.unlink()


def _has_ended(process: int) -> bool:
    """Tell whether the process that wrote a draft has ended.

    Windows has no harmless way to ask, so there only a draft's age tells.
    """
    try:
        if os.name == "posix":
            os.kill(process, 0)
    except ProcessLookupError:
        return True
    return False


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _is_ours(path: Path, hashes: list[str]) -> bool:
    return path.is_file() and not path.is_symlink() and _hash(path.read_bytes()) in hashes


def _read_manifest(folder: Path) -> dict[str, list[str]]:
    try:
        return {name: list(hashes) for name, hashes in json.loads((folder / MANIFEST).read_bytes()).items()}
    except (FileNotFoundError, ValueError, AttributeError, TypeError):
        return {}


def _signature(archive: zipfile.ZipFile) -> bytes:
    return _MARK + _hash(repr([(m.filename, m.CRC, m.file_size) for m in archive.infolist()]).encode()).encode()


def _signed(content: bytes) -> bytes:
    if content.startswith(_SIGNED_INSIDE):
        return content.replace(UNSIGNED, _MARK + _hash(content).encode())
    buffer = io.BytesIO(content)
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.comment = _signature(archive)
    return buffer.getvalue()


def _is_signed(content: bytes) -> bool:
    if content.startswith(_SIGNED_INSIDE):
        blank, marks = re.subn(_MARK + b"[0-9a-f]{64}", UNSIGNED, content)
        return bool(marks) and _signed(blank) == content
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return archive.comment == _signature(archive)
    except zipfile.BadZipFile:
        return False
