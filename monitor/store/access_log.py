"""The access log records who saw or changed which case in the browser.

It is a database of its own in the workspace, so that a page never waits for an import in order to write to
it, and restoring a backup cannot take entries away.
"""

import logging
import shutil
import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import (
    Column,
    Connection,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Select,
    Table,
    Text,
    delete,
    insert,
    select,
)

from monitor.arguments import as_list
from monitor.errors import InputError, is_damage
from monitor.files import whole_file
from monitor.messages import gettext as _
from monitor.store import backup
from monitor.store.database import Database, sqlite_url
from monitor.store.models import SentenceText, UtcTime

ACCESS_FILE = "access.db"
_OWN_ACCOUNT = "(monitor)"
"""This is the author of monitor's own entries. No account can have this name."""
_log = logging.getLogger(__name__)

_metadata = MetaData()
_events = Table(
    "events",
    _metadata,
    Column("id", Integer, primary_key=True),
    Column("at", UtcTime, nullable=False),
    Column("account", Text, nullable=False),
    Column("action", SentenceText, nullable=False),
    Column("cases", Integer, nullable=False),
)
_cases = Table(
    "event_cases",
    _metadata,
    Column("event_id", ForeignKey("events.id"), nullable=False, index=True),
    Column("centre", Text, nullable=False),
    Column("numloc", Text, nullable=False),
    Index("ix_event_cases_case", "centre", "numloc"),
)


class Access(NamedTuple):
    id: int
    at: datetime
    account: str
    action: str
    """The action is such as "opened run 3". It never holds a patient's value."""
    cases: int
    """This counts the cases that it concerned, erased ones too."""


_Entry = tuple[datetime, str, str, int]
"""This is an `Access` without its id, which is the same in every copy of the log."""
_Entries = Mapping[_Entry, Collection[tuple[str, str]]]


class AccessLog:
    def __init__(self, workspace: Path) -> None:
        self.file = workspace / ACCESS_FILE
        self._database = Database(sqlite_url(self.file))

    def prepare(self) -> None:
        """Make the log if there is none, and rebuild it if it is damaged."""
        self._database.make_file()
        self._rebuild_if_damaged()
        with self._transaction(write=True) as connection:
            _metadata.create_all(connection)

    def record(self, account: str, action: str, cases: Collection[tuple[str, str]] = ()) -> None:
        """Add an entry. `cases` are registries with ids."""
        with self._transaction(write=True) as connection:
            _insert(connection, {(datetime.now(UTC), account, action, len(cases)): cases})

    def latest(self, most: int, before: int | None = None) -> list[Access]:
        return self._newest(select(_events).where(_events.c.id < before) if before else select(_events), most)

    def of_case(self, registries: str | Collection[str], numloc: str) -> list[Access]:
        """List the entries about a case, under one name of its registry or under several."""
        own = _cases.c.centre.in_(as_list(registries)), _cases.c.numloc == numloc
        return self._newest(select(_events).join(_cases).where(*own).distinct(), None)

    def cases_of(self, events: Collection[int]) -> dict[int, list[tuple[str, str]]]:
        found: dict[int, list[tuple[str, str]]] = {event: [] for event in events}
        with self._transaction(write=False) as connection:
            for event, centre, numloc in connection.execute(
                select(_cases).where(_cases.c.event_id.in_(events))
            ):
                found[event].append((centre, numloc))
        return found

    def _newest(self, query: Select[*tuple[object, ...]], most: int | None) -> list[Access]:
        with self._transaction(write=False) as connection:
            return list(
                map(Access._make, connection.execute(query.order_by(_events.c.id.desc()).limit(most)))
            )

    def forget(self, is_erased: Callable[[str, str], bool]) -> None:
        """Take out the erased cases, which are asked about by registry and id. Their entries stay."""
        if not self.file.exists():
            return
        self.prepare()
        with self._transaction(write=True) as connection:
            named = connection.execute(select(_cases.c.centre, _cases.c.numloc).distinct()).all()
            for centre, numloc in named:
                if is_erased(centre, numloc):
                    connection.execute(delete(_cases).filter_by(centre=centre, numloc=numloc))
        self._database.compact()

    def copy_to(self, path: Path) -> None:
        """Write a copy of the log, which may be in use."""
        self.prepare()
        backup.copy_sqlite_file(self.file, path)

    def add_entries_of(self, other: "AccessLog") -> None:
        """Add the entries that only the other log has, such as a backup's. None is taken away."""
        self.prepare()
        theirs = _readable_entries(other.file)
        with self._transaction(write=True) as connection:
            ours = _readable_entries(self.file)
            if theirs.keys() - ours.keys():
                connection.execute(delete(_cases))
                connection.execute(delete(_events))
                _insert(connection, {**theirs, **ours})

    @contextmanager
    def _transaction(self, *, write: bool) -> Iterator[Connection]:
        try:
            with self._database.transaction(write=write) as connection:
                yield connection
        except Exception as error:
            if not is_damage(error):
                raise
            self._rebuild_if_damaged()
            raise InputError(
                _(
                    "The access log, {file}, was damaged. It has been rebuilt from the entries that "
                    "could still be read. The cases' database is not affected. Try again.",
                    file=ACCESS_FILE,
                )
            ) from None

    def _rebuild_if_damaged(self) -> None:
        with self._database.lock("check"):
            if backup.is_damaged(self.file):
                self._rebuild()

    def _rebuild(self) -> None:
        """Replace a damaged log by its readable entries. The damaged file is kept beside it."""
        now = datetime.now(UTC)
        kept = self.file.with_name(f"access-damaged-{now:%Y%m%d-%H%M%S-%f}.db")
        notice = f"rebuilt this log, which was damaged. Some entries may be only in {kept.name}"
        entries = {**_readable_entries(self.file), (now, _OWN_ACCOUNT, notice, 0): []}
        with whole_file(self.file) as draft:
            with Database(sqlite_url(draft)).transaction(write=True) as connection:
                _metadata.create_all(connection)
                _insert(connection, entries)
            shutil.copy(self.file, kept)
        _log.warning("The access log was damaged, and has been rebuilt. The damaged file is %s.", kept)


def _insert(connection: Connection, entries: _Entries) -> None:
    for entry in sorted(entries):
        event = dict(zip(Access._fields[1:], entry, strict=True))
        number = connection.execute(insert(_events).values(event)).lastrowid
        rows = [{"event_id": number, "centre": centre, "numloc": numloc} for centre, numloc in entries[entry]]
        if rows:
            connection.execute(insert(_cases), rows)


def _readable_entries(path: Path) -> _Entries:
    """Give the entries of a log with their cases: all of them, unless the file is damaged."""
    by_id: dict[int, _Entry] = {}
    for number, at, account, action, cases in _readable_rows(path, _events):
        with suppress(TypeError, ValueError):  # Damage may lie within a value.
            by_id[number] = (datetime.fromisoformat(at).replace(tzinfo=UTC), account, action, int(cases))
    entries: dict[_Entry, list[tuple[str, str]]] = {entry: [] for entry in by_id.values()}
    for number, centre, numloc in _readable_rows(path, _cases):
        if number in by_id:
            entries[by_id[number]].append((centre, numloc))
    return entries


def _readable_rows(path: Path, table: Table) -> Iterable[tuple[Any, ...]]:
    """Read a table's rows from each end as far as any damage."""
    rows = {}
    for order in ("ASC", "DESC"):
        query = f"SELECT rowid, {', '.join(table.columns.keys())} FROM {table.name} ORDER BY rowid {order}"
        with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(path)) as connection:
            for rowid, *values in connection.execute(query):
                if None not in values and "\0\0" not in "".join(map(str, values)):
                    rows[rowid] = tuple(values)
            break
    return rows.values()
