"""A backup of the database is an SQLite file on either engine, so it can move data between them."""

import hashlib
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, MetaData, Table, inspect

from monitor.errors import InputError, is_damage
from monitor.files import whole_file
from monitor.messages import gettext as _
from monitor.store import schema, versions
from monitor.store.database import SECONDS_TO_WAIT_FOR_WRITER, Database, sqlite_url
from monitor.store.models import REVISION, Base

_ROWS_AT_A_TIME = 5000


def write_backup(database: Database, path: Path) -> None:
    """Write a backup, which takes the place of `path` only once it has been read back whole."""
    with whole_file(path) as draft:
        if database.file:
            copy_sqlite_file(database.file, draft)
        else:
            _copy_rows(database, Database(sqlite_url(draft)))
        if not is_backup(draft):
            raise InputError(
                _(
                    "The copy of {name} is damaged, so no backup was made or replaced. Check the disks; "
                    "if the database itself is damaged, restore the last backup.",
                    name=database,
                )
            )


def is_sound(path: Path) -> bool:
    """Say whether an SQLite file can be read, and is undamaged."""
    try:
        return not is_damaged(path)
    except sqlite3.DatabaseError:
        return False


def is_damaged(path: Path) -> bool:
    """Say whether reading all of an SQLite file shows damage. A failing disk or a lock is raised instead."""
    try:
        with closing(sqlite3.connect(path, timeout=SECONDS_TO_WAIT_FOR_WRITER)) as connection:
            connection.text_factory = bytes.decode
            well_built = connection.execute("PRAGMA integrity_check").fetchone() == ("ok",)
            return not (well_built and _values_are_whole(connection))
    except UnicodeError:
        return True
    except sqlite3.DatabaseError as error:
        if is_damage(error):
            return True
        raise


def _values_are_whole(connection: sqlite3.Connection) -> bool:
    """Look inside the values, which SQLite's own check does not. A long one fills blocks of its own."""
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


def data_version(path: Path) -> int:
    with Database(sqlite_url(path)).reading() as session:
        return versions.data_version(session)


def not_a_backup(path: Path) -> InputError:
    return InputError(f"{path} is not a whole backup of monitor. Nothing was changed. Try an earlier one.")


def upgraded_copy(path: Path, folder: Path) -> Database:
    """Copy a backup to `folder`, in this release's format. The backup itself is left as it is."""
    copy = Database(sqlite_url(Path(shutil.copyfile(path, folder / "backup.db"))))
    schema.migrate(copy)
    return copy


def replace_content(database: Database, copy: Database) -> None:
    """Replace all that the database holds, in one transaction, by what `upgraded_copy` gave."""
    if database.file and copy.file:
        database.make_file()
        copy_sqlite_file(copy.file, database.file)
        return
    schema.migrate(database)
    with copy.transaction(write=False) as source, database.transaction(write=True) as target:
        _replace_rows(source, target)


def copy_sqlite_file(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)


def _copy_rows(database: Database, copy: Database) -> None:
    with database.transaction(write=False) as source:
        schema.migrate(copy, schema.stored_revision(source) or "head")
        with copy.transaction(write=True) as target:
            _replace_rows(source, target)


def _tables(connection: Connection) -> dict[str, Table]:
    """Give the tables as the database has them, parents first, so that any revision can be copied."""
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
