"""Copy a database whole while others write to it. A plain copy would miss its log, or catch half a write."""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from harvest.errors import HarvestError
from harvest.languages import tr


def write_backup(source: sqlite3.Connection, target: Path) -> None:
    """Write one file that needs no side files. It takes its name only once it has been checked and is on the disk."""
    draft = target.with_name(f".{target.name}.{os.urandom(4).hex()}.part")
    try:
        draft.touch(0o600)  # it holds every forest, whoever may read the folder
        with closing(sqlite3.connect(draft)) as copy:
            source.backup(copy)  # in one step, so it is of one moment
            copy.execute("PRAGMA journal_mode = DELETE")
            faults = [*copy.execute("PRAGMA integrity_check(3)"), *copy.execute("PRAGMA foreign_key_check")]
        if faults != [("ok",)]:
            raise sqlite3.DatabaseError(tr("the copy fails its check, so the database may be damaged"))
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        os.replace(draft, target)
    except (OSError, sqlite3.Error) as error:
        reason = getattr(error, "strerror", None) or error
        raise HarvestError(tr("Cannot write the backup {path}: {reason}.", path=target, reason=reason)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def check_target(target: Path, database: Path, replace: bool) -> None:
    """Refuse a backup that would destroy something."""
    is_open = any(os.path.exists(f"{target}{side}") for side in ("-wal", "-journal"))
    if is_open or os.path.realpath(target) in (f"{database}{side}" for side in ("", "-wal", "-shm", "-journal")):
        raise HarvestError(tr("{path} is a database in use. Give the backup another name.", path=target))
    if target.is_dir():
        raise HarvestError(tr("{path} is a folder. Give a file name, such as backup.db.", path=target))
    if os.path.lexists(target) and not replace:
        raise HarvestError(tr("{path} is there already. Give another name, or add --replace.", path=target))
