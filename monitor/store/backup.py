"""Backups. Whatever the engine, a backup is one SQLite file, so it can also move data between engines."""

import hashlib
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, MetaData, Table, inspect

from monitor.errors import InputError
from monitor.files import DRAFT_PREFIX, whole_file
from monitor.store import schema
from monitor.store.database import SECONDS_TO_WAIT_FOR_WRITER, Database, sqlite_url
from monitor.store.models import REVISION, Base

_ROWS_AT_A_TIME = 5000


def write_backup(database: Database, path: Path) -> None:
    """It takes the place of `path` only once it has been read back whole."""
    with whole_file(path) as draft:
        if database.file:
            _copy_file(database.file, draft)
        else:
            _copy_rows(database, Database(sqlite_url(draft)))
        if not is_backup(draft):
            raise InputError(
                f"The copy of {database} is damaged, so no backup was made or replaced. Check the disks; "
                "if the database itself is damaged, restore the last backup."
            )


def is_sound(path: Path) -> bool:
    """Whether an SQLite file is undamaged, as far as reading all of it can tell."""
    try:
        with closing(sqlite3.connect(path, timeout=SECONDS_TO_WAIT_FOR_WRITER)) as connection:
            well_built = connection.execute("PRAGMA integrity_check").fetchone() == ("ok",)
            return well_built and _values_are_whole(connection)
    except (sqlite3.DatabaseError, UnicodeError):
        return False


def _values_are_whole(connection: sqlite3.Connection) -> bool:
    """SQLite's own check does not look inside values, and a long one fills blocks of its own."""
    tables = [name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    for table in tables:
        with closing(connection.execute(f'SELECT * FROM "{table}"')) as rows:
            if any(isinstance(value, str) and "\0\0" in value for row in rows for value in row):
                return False
    if "code_lists" not in tables:
        return True
    lists = connection.execute("SELECT digest, content FROM code_lists WHERE length(digest) = 64").fetchall()
    return all(hashlib.sha256(content).hexdigest() == digest for digest, content in lists)


def is_backup(path: Path) -> bool:
    if not is_sound(path):
        return False
    copy = Database(sqlite_url(path))
    revision = schema.revision_of(copy)
    if revision != REVISION:
        return revision is not None
    with copy.transaction(write=False) as connection:
        return Base.metadata.tables.keys() <= set(inspect(connection).get_table_names())


def check_backup(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Give a file that `monitor db backup` wrote.")
    if not is_backup(path):
        raise InputError(f"{path} is not a whole backup of monitor. Nothing was changed. Try an earlier one.")


def restore_backup(database: Database, path: Path, scratch: Path) -> None:
    """Replace the database's content in one transaction. The backup itself is left as it is."""
    with tempfile.TemporaryDirectory(dir=scratch, prefix=DRAFT_PREFIX) as folder:
        upgraded = Path(shutil.copyfile(path, Path(folder) / "backup.db"))
        copy = Database(sqlite_url(upgraded))
        schema.migrate(copy)
        if database.file:
            database.make_file()
            _copy_file(upgraded, database.file)
            return
        schema.migrate(database)
        with copy.transaction(write=False) as source, database.transaction(write=True) as target:
            _replace_rows(source, target)


def _copy_file(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)


def _copy_rows(database: Database, copy: Database) -> None:
    with database.transaction(write=False) as source:
        schema.migrate(copy, schema.stored_revision(source) or "head")
        with copy.transaction(write=True) as target:
            _replace_rows(source, target)


def _tables(connection: Connection) -> dict[str, Table]:
    """As the database has them, so that any revision can be copied; parents first."""
    found = MetaData()
    found.reflect(connection)
    return {table.name: table for table in found.sorted_tables if table.name != "alembic_version"}


def _replace_rows(source: Connection, target: Connection) -> None:
    originals, copies = _tables(source), _tables(target)
    if target.dialect.name == "postgresql":
        # Deleting row by row would search the children of each.
        target.exec_driver_sql(f"TRUNCATE {', '.join(name for name in copies if name in originals)}")
    for name in filter(originals.__contains__, copies):
        query = originals[name].select().order_by(*originals[name].primary_key)
        for rows in (
            source.execute(query.execution_options(yield_per=_ROWS_AT_A_TIME)).mappings().partitions()
        ):
            target.execute(copies[name].insert(), [dict(row) for row in rows])
