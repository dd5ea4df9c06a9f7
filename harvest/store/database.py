"""Open the SQLite file safely: never touch one that is not ours, and turn its failures into plain messages."""

import logging
import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, NullPool, create_engine
from sqlalchemy.exc import DBAPIError

from harvest.errors import HarvestError
from harvest.languages import mark, tr
from harvest.store.backups import write_backup
from harvest.store.shares import is_on_a_share
from harvest.store.tables import APPLICATION_ID, HEAD

BUSY_SECONDS, BRIEF_SECONDS = 60, 0.05
_in_a_hurry = ContextVar("in a hurry", default=False)
_migrating = threading.Lock()  # Alembic keeps its context in a global
MIGRATIONS = Path(__file__).with_name("migrations")
_EXPLANATIONS = {
    "SQLITE_FULL": mark("the disk is full; free some space or use --db on another disk"),
    "SQLITE_IOERR": mark("the disk refused a read or write; it may be full"),
    "SQLITE_READONLY": mark("it or its folder is read-only; use --db with a file in a folder you can write to"),
    "SQLITE_CANTOPEN": mark("it cannot be opened; its folder may be read-only or full"),
    "SQLITE_BUSY": mark("another program has kept it locked for {seconds} s"),
    "SQLITE_NOTADB": mark("it is not a harvest-planner database; use --db with another file"),
    "SQLITE_CORRUPT": mark("it is damaged; restore a copy, or use --db with another file"),
}


def default_path() -> Path:
    return Path(os.environ.get("HARVEST_DB") or "harvest.db")


@contextmanager
def in_a_hurry() -> Iterator[None]:
    """Give a context in which nothing waits for a lock.

    Inside it, a locked database is refused at once. For what can be tried again, and must not hold a search up.
    """
    token = _in_a_hurry.set(True)
    try:
        yield
    finally:
        _in_a_hurry.reset(token)


class Database:
    """Opens and migrates the SQLite file.

    Every transaction has its own connection, so nothing is shared between threads or processes.
    """

    def __init__(self, path: Path, patience: float | None = None) -> None:
        self._patience = patience or BUSY_SECONDS
        self.path = Path(os.path.realpath(path))
        self._engine = create_engine("sqlite://", creator=self._connect, poolclass=NullPool)
        self._checked = False
        self._stand_in: TemporaryDirectory[str] | None = None  # holds an upgraded copy of a file that cannot be written

    def exists(self) -> bool:
        return os.path.isdir(self.path) or (os.path.exists(self.path) and os.path.getsize(self.path) > 0)

    def caution(self) -> str | None:
        if not is_on_a_share(self.path):
            return None
        return tr(
            "The database {path} is on a network share, where two computers that use it at once can damage it. Keep "
            "it on the disk of the computer that runs the dashboard.",
            path=self.path,
        )

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        self._prepare()
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        if self._stand_in and self._is_writable():
            self._stand_in, self._checked = None, False
        self._prepare()
        if self._stand_in:
            raise self._refusal(_EXPLANATIONS["SQLITE_READONLY"])
        with self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

    def back_up(self, target: Path) -> None:
        self._prepare()
        with self._explained(), closing(self._connect()) as source:
            write_backup(source, target)

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        with self._explained(), self._engine.connect() as connection:
            connection.exec_driver_sql(begin)
            yield connection
            connection.commit()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, sqlite3.Error) as error:
            cause = getattr(error, "orig", error)
            kind = "_".join(getattr(cause, "sqlite_errorname", "").split("_")[:2])
            reason = tr(_EXPLANATIONS[kind], seconds=self._patience) if kind in _EXPLANATIONS else str(cause)
            if kind == "SQLITE_BUSY" and _in_a_hurry.get():
                reason = tr("another program has it locked")
            raise self._refusal(reason) from None
        except OSError as error:
            raise self._refusal(str(error.strerror or error)) from None

    def _refusal(self, reason: str) -> HarvestError:
        return HarvestError(
            tr("Cannot use the database {path}: {reason}. Nothing in it was changed.", path=self.path, reason=reason)
        )

    def _connect(self) -> sqlite3.Connection:
        # Even a reader makes side files, as read-only as the database, unless it is told that nothing can change.
        frozen = not self._is_writable() and self.exists() and not os.path.exists(f"{self.path}-wal")
        self._mend_side_files()
        uri = Path(self._stand_in.name, "copy.db").as_uri() if self._stand_in else self._uri(frozen)
        connection = sqlite3.connect(
            uri, uri=True, timeout=BRIEF_SECONDS if _in_a_hurry.get() else self._patience, isolation_level=None
        )
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    def _is_writable(self) -> bool:
        return os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)

    def _mend_side_files(self) -> None:
        """Make SQLite's side files writable. Those left from when the database was read-only would keep it so."""
        for side in (f"{self.path}-shm", f"{self.path}-wal"):
            if os.path.exists(side) and not os.access(side, os.W_OK) and self._is_writable():
                with suppress(OSError):
                    os.chmod(side, self.path.stat().st_mode & 0o777)

    def _uri(self, frozen: bool) -> str:
        uri = self.path.as_uri()
        if not uri.startswith("file:///"):  # SQLite wants a network share in the path, not as a host
            uri = uri.replace("file://", "file:////", 1)
        return uri + ("?immutable=1" if frozen else "")

    def _prepare(self) -> None:
        if self._checked:
            return
        with self._explained():
            if self.path.is_dir():
                raise self._refusal(tr("it is a folder; give a file name such as harvest.db"))
            if self.exists():
                self._require_ours()
            else:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            with self._transaction("BEGIN") as connection:
                revision = _revision(connection)
            if revision != HEAD:
                if revision and not self._is_writable():
                    self._work_on_a_copy()
                with _migrating:
                    self._migrate(revision)
            self._choose_journal()
        if caution := self.caution():
            logging.getLogger("harvest").warning("%s", caution)
        self._checked = True

    def _work_on_a_copy(self) -> None:
        folder = TemporaryDirectory(prefix="harvest-", ignore_cleanup_errors=True)
        with closing(self._connect()) as source, closing(sqlite3.connect(Path(folder.name, "copy.db"))) as copy:
            source.backup(copy)
        self._stand_in = folder

    def _require_ours(self) -> None:
        with closing(sqlite3.connect(self._uri(frozen=True), uri=True)) as connection:
            connection.execute("PRAGMA writable_schema = ON")  # lets the header be read while the file is being made
            if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise self._refusal(_EXPLANATIONS["SQLITE_NOTADB"])

    def _migrate(self, revision: str | None) -> None:
        from alembic import command, config, script

        settings = config.Config()
        settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        if revision and revision not in {
            own.revision for own in script.ScriptDirectory.from_config(settings).walk_revisions()
        }:
            raise self._refusal(tr("it was written by a newer version of harvest-planner; upgrade to open it"))
        with self._explained(), self._engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")  # or rebuilding a table would delete its children
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            # Under the lock, so that of two programs that start together only the first finds the old format.
            if (old := _revision(connection)) not in (None, HEAD) and not self._stand_in:
                self._keep_the_old_format(str(old))
            connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
            settings.attributes["connection"] = connection
            command.upgrade(settings, "head")
            connection.commit()

    def _keep_the_old_format(self, revision: str) -> None:
        """Keep a backup that the earlier version can open. If none can be written, the database is not upgraded."""
        names = (f"{self.path.stem}-format-{revision}{f'-{k}' * (k > 1)}{self.path.suffix}" for k in count(1))
        target = next(path for path in map(self.path.with_name, names) if not os.path.lexists(path))
        with closing(self._connect()) as source:
            write_backup(source, target)
        message = tr("Upgrading the database. A backup of it as it was is in {path}.", path=target)
        logging.getLogger("harvest").warning("%s", message)

    def _choose_journal(self) -> None:
        """Choose the kind of journal.

        That comes after the tables are made, so that the mark in the header is in the file itself.
        """
        deadline, mode = time.monotonic() + self._patience, "DELETE" if is_on_a_share(self.path) else "WAL"
        while self._is_writable():
            try:
                with closing(self._connect()) as connection:
                    connection.execute(f"PRAGMA journal_mode = {mode}")
                return
            except sqlite3.OperationalError as error:  # this change does not wait for other connections by itself
                if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                    raise
                time.sleep(0.05)


def _revision(connection: Connection) -> str | None:
    if not connection.exec_driver_sql("SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'").first():
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
