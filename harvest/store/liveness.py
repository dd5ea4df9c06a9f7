"""Whether a run's process is alive. It holds a file lock, which the system releases however the process ends."""

import sys
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

from harvest.errors import HarvestError
from harvest.languages import tr


def _lock_path(database: Path, run: int) -> Path:
    return database.with_name(f"{database.name}-run{run}.lock")


def claim(database: Path, run: int) -> BaseFileLock:
    lock = FileLock(_lock_path(database, run), thread_local=False)
    try:
        lock.acquire(timeout=2)  # another process may be looking at it for an instant
    except Timeout:
        raise HarvestError(tr("Run {run} is still running.", run=run)) from None
    return lock


def release(lock: BaseFileLock) -> None:
    lock.release()
    with suppress(OSError):
        Path(lock.lock_file).unlink()


def is_alive(database: Path, run: int) -> bool:
    path = _lock_path(database, run)
    try:
        if path.exists():
            with FileLock(path, timeout=0.05):
                pass
    except Timeout:
        return True
    except OSError:  # FileLock opens it for writing, which this user may not do
        return _is_held(path)
    return False


def _is_held(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        try:
            if sys.platform == "win32":
                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return True
    return False


def forget(database: Path, run: int) -> None:
    with suppress(OSError):
        _lock_path(database, run).unlink()
