"""This module makes connections, transactions and locks work alike on SQLite and PostgreSQL."""

import logging
import sqlite3
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from weakref import WeakSet

from filelock import FileLock, Timeout
from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, func, make_url, select
from sqlalchemy.exc import ArgumentError, DatabaseError, DBAPIError
from sqlalchemy.orm import Session

from monitor.errors import InputError, LostLockError, NoDatabaseError
from monitor.files import private_folder
from monitor.messages import gettext as _, joined
from monitor.store.models import Base

SECONDS_TO_WAIT_FOR_WRITER = 600
_SECONDS_BETWEEN_LOCK_TRIES = 0.2
_URL_REMEDY = _("Write sqlite:///monitor.db or postgresql://user@host/database.")
_WAITS = {
    "round": _("Waiting for another process's round to finish"),
    "report": _("Waiting for another process's report to finish"),
    "upgrade": _("Waiting for another process's upgrade to finish"),
    "check": _("Waiting for another process's check to finish"),
}
"""A job in the browser shows these as its progress, by the lock that it waits for."""


class Database:
    def __init__(self, url: str | URL, folder: Path = Path(), *, read_only: bool = False) -> None:
        """A relative SQLite path is taken from `folder`."""
        self.url, self.read_only = _checked_url(url, folder), read_only
        self.file = Path(self.url.database or "") if self.url.get_backend_name() == "sqlite" else None
        self._engine = _sqlite_engine(self.url) if self.file else _postgresql_engine(self.url)
        self._lock_holders: list[Connection] = []

    def __str__(self) -> str:
        return str(self.file or without_secrets(self.url))

    def make_file(self) -> None:
        """Make an empty file, if SQLite's is absent. Nothing else here makes it."""
        if self.file and not self.file.exists():
            private_folder(self.file.parent)
            self.file.touch(mode=0o600)

    def connect(self) -> Connection:
        if self.file and not self.file.exists():
            raise NoDatabaseError(
                _("The database {name} has gone. Check that its disk is connected.", name=self)
            )
        try:
            return self._engine.connect()
        except DatabaseError as error:
            reason = str(error.orig).splitlines()[0]
            problem = _("Cannot open the database {name}: {reason}.", name=self, reason=reason)
            remedy = (
                _("Check the file, or restore a backup.") if self.file else _("Check the URL and the server.")
            )
            raise NoDatabaseError(joined([problem, remedy])) from None

    @contextmanager
    def transaction(self, *, write: bool, foreign_keys: bool = True) -> Iterator[Connection]:
        """Readers see one moment's data. Writers take turns, and commit only if the block succeeds."""
        if write and self.read_only:
            raise RuntimeError("The database was opened only to read.")
        with self.connect() as connection:
            if self.file:
                connection.execution_options(write=write, foreign_keys=foreign_keys)
            elif not write:
                connection.execution_options(isolation_level="REPEATABLE READ")
            with connection.begin():
                if write and not self.file:
                    connection.execute(select(func.pg_advisory_xact_lock(_lock_number("write"))))
                yield connection
                if write:
                    self._require_locks()

    def _require_locks(self) -> None:
        """Check that the locks are still held: PostgreSQL silently frees one whose connection drops."""
        for holder in self._lock_holders:
            with suppress(DBAPIError):
                if not holder.invalidated:
                    holder.execute(select(1))
            if holder.invalidated:
                raise LostLockError

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with self.transaction(write=False) as connection, Session(connection) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        with self.transaction(write=True) as connection, Session(connection) as session:
            yield session
            session.flush()

    @contextmanager
    def lock(self, name: str, *, wait: bool = True) -> Iterator[bool]:
        """Hold a lock that dies with this process. Without `wait`, gives False if another process has it."""
        with self._file_lock(name) if self.file else self._advisory_lock(name) as try_lock:
            if not (held := try_lock()) and wait:
                notice = _WAITS.get(name, f"Waiting for another process's {name} to finish")
                logging.getLogger(__name__).warning("%s.", notice)
            while not held and wait:
                time.sleep(_SECONDS_BETWEEN_LOCK_TRIES)
                held = try_lock()
            yield held

    @contextmanager
    def _file_lock(self, name: str) -> Iterator[Callable[[], bool]]:
        lock = FileLock(f"{self.file}.{name}.lock", mode=0o600)

        def try_lock() -> bool:
            try:
                lock.acquire(blocking=False)
            except Timeout:
                return False
            return True

        try:
            yield try_lock
        finally:
            lock.release()

    @contextmanager
    def _advisory_lock(self, name: str) -> Iterator[Callable[[], bool]]:
        number = _lock_number(name)
        with self.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            self._lock_holders.append(connection)
            try:
                yield lambda: bool(connection.scalar(select(func.pg_try_advisory_lock(number))))
            finally:
                self._lock_holders.remove(connection)
                # Closing would free it too, but the server may do that after the next process has asked.
                with suppress(DBAPIError):
                    if not connection.invalidated:
                        connection.execute(select(func.pg_advisory_unlock_all()))

    def compact(self) -> None:
        """Give back the space of deleted rows, so that their content is gone from the files."""
        with self.connect() as connection:
            if self.file:
                connection.connection.cursor().execute("VACUUM")
            else:
                connection.execution_options(isolation_level="AUTOCOMMIT")
                # The planner's statistics quote sampled rows, and their own old rows linger in turn.
                connection.exec_driver_sql(f"VACUUM (FULL, ANALYZE) {', '.join(Base.metadata.tables)}")
                connection.exec_driver_sql("VACUUM FULL pg_statistic")


def without_secrets(url: str | URL) -> str:
    return make_url(url).set(query={}).render_as_string(hide_password=True)


def _lock_number(name: str) -> int:
    return zlib.crc32(f"monitor.{name}".encode())


def _checked_url(text: str | URL, folder: Path) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise InputError(joined([_("The database URL cannot be read."), _URL_REMEDY])) from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError(joined([_("The database must be an SQLite file or on PostgreSQL."), _URL_REMEDY]))
    return sqlite_url(folder / (url.database or ""))


def sqlite_url(path: Path) -> URL:
    return URL.create("sqlite", database=str(path.resolve()))


# Both engines hide parameters, which are patients' values, and keep no idle connections: a scheduler lives
# for years, and Windows cannot move a file that is open.
def _postgresql_engine(url: URL) -> Engine:
    try:
        options = {"connect_timeout": 20, "client_encoding": "utf8"}
        return create_engine(url, hide_parameters=True, poolclass=NullPool, connect_args=options)
    except ImportError:
        raise InputError(
            _("PostgreSQL needs its driver. Install monitor with its [postgres] extra.")
        ) from None


class _SqliteConnection(sqlite3.Connection):
    """This connection closes its cursors. One left half read, as by Ctrl-C, would keep writers waiting."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._cursors: WeakSet[sqlite3.Cursor] = WeakSet()

    def cursor(self, *arguments: Any, **options: Any) -> Any:
        cursor = super().cursor(*arguments, **options)
        self._cursors.add(cursor)
        return cursor

    def close(self) -> None:
        while self._cursors:
            self._cursors.pop().close()
        super().close()


def _sqlite_engine(url: URL) -> Engine:
    options = {"timeout": SECONDS_TO_WAIT_FOR_WRITER, "factory": _SqliteConnection}
    engine = create_engine(url, hide_parameters=True, poolclass=NullPool, connect_args=options)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: Any) -> None:
        connection.isolation_level = None  # Left to itself, the driver begins nothing before SELECT or DDL.
        connection.execute("PRAGMA secure_delete = ON")
        connection.execute("PRAGMA cache_size = -131072")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        options = connection.get_execution_options()
        connection.exec_driver_sql(f"PRAGMA foreign_keys = {int(options.get('foreign_keys', True))}")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if options.get("write") else "BEGIN")

    return engine
