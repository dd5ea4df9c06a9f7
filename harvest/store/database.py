"""Open the SQLite file safely: never touch one that is not ours, and turn its failures into plain messages."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, NullPool, create_engine
from sqlalchemy.exc import DBAPIError

from harvest.errors import HarvestError
from harvest.languages import mark, tr
from harvest.store.tables import APPLICATION_ID, HEAD

BUSY_SECONDS = 60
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


class Database:
    """Every transaction has its own connection, so nothing is shared between threads or processes."""

    def __init__(self, path: Path) -> None:
        self.path = Path(os.path.realpath(path))
        self._engine = create_engine("sqlite://", creator=self._connect, poolclass=NullPool)
        self._checked = False
        self._stand_in: TemporaryDirectory[str] | None = None  # holds an upgraded copy of a file that cannot be written

    def exists(self) -> bool:
        return os.path.isdir(self.path) or (os.path.exists(self.path) and os.path.getsize(self.path) > 0)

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
            reason = tr(_EXPLANATIONS[kind], seconds=BUSY_SECONDS) if kind in _EXPLANATIONS else str(cause)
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
        connection = sqlite3.connect(uri, uri=True, timeout=BUSY_SECONDS, isolation_level=None)
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    def _is_writable(self) -> bool:
        return os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)

    def _mend_side_files(self) -> None:
        """Those left from when the database was read-only would keep it so."""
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
                self._migrate(revision)
            self._use_write_ahead_log()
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
        from alembic import command
        from alembic.config import Config
        from alembic.script import ScriptDirectory

        config = Config()
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        if revision and revision not in {
            script.revision for script in ScriptDirectory.from_config(config).walk_revisions()
        }:
            raise self._refusal(tr("it was written by a newer version of harvest-planner; upgrade to open it"))
        with self._explained(), self._engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")  # or rebuilding a table would delete its children
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
            connection.commit()

    def _use_write_ahead_log(self) -> None:
        """After the tables are made, so that the mark in the header is in the file itself."""
        deadline = time.monotonic() + BUSY_SECONDS
        while self._is_writable():
            try:
                with closing(self._connect()) as connection:
                    connection.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.OperationalError as error:  # this change does not wait for other connections by itself
                if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                    raise
                time.sleep(0.05)


def _revision(connection: Connection) -> str | None:
    if not connection.exec_driver_sql("SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'").first():
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
