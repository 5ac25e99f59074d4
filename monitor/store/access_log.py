"""Who saw or changed which case in the browser.

It is a database of its own in the workspace, so that a page never waits for an import in order to write to
it, and restoring a backup cannot take entries away.
"""

from collections.abc import Callable, Collection
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import (
    Column,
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

from monitor.store.database import Database, sqlite_url
from monitor.store.models import UtcTime

ACCESS_FILE = "access.db"

_metadata = MetaData()
_events = Table(
    "events",
    _metadata,
    Column("id", Integer, primary_key=True),
    Column("at", UtcTime, nullable=False),
    Column("account", Text, nullable=False),
    Column("action", Text, nullable=False),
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
    """Such as "opened run 3". It never holds a patient's value."""
    cases: int
    """How many it concerned, erased ones too."""


class AccessLog:
    def __init__(self, workspace: Path) -> None:
        self.file = workspace / ACCESS_FILE
        self._database = Database(sqlite_url(self.file))

    def prepare(self) -> None:
        self._database.make_file()
        with self._database.transaction(write=True) as connection:
            _metadata.create_all(connection)

    def record(self, account: str, action: str, cases: Collection[tuple[str, str]] = ()) -> None:
        """`cases` are registries with ids."""
        event = {"at": datetime.now(UTC), "account": account, "action": action, "cases": len(cases)}
        with self._database.transaction(write=True) as connection:
            number = connection.execute(insert(_events).values(event)).lastrowid
            if cases:
                rows = [{"event_id": number, "centre": centre, "numloc": numloc} for centre, numloc in cases]
                connection.execute(insert(_cases), rows)

    def latest(self, most: int, before: int | None = None) -> list[Access]:
        return self._newest(select(_events).where(_events.c.id < before) if before else select(_events), most)

    def of_case(self, registry: str, numloc: str) -> list[Access]:
        own = _cases.c.centre == registry, _cases.c.numloc == numloc
        return self._newest(select(_events).join(_cases).where(*own), None)

    def cases_of(self, events: Collection[int]) -> dict[int, list[tuple[str, str]]]:
        found: dict[int, list[tuple[str, str]]] = {event: [] for event in events}
        with self._database.transaction(write=False) as connection:
            for event, centre, numloc in connection.execute(
                select(_cases).where(_cases.c.event_id.in_(events))
            ):
                found[event].append((centre, numloc))
        return found

    def _newest(self, query: Select[*tuple[object, ...]], most: int | None) -> list[Access]:
        with self._database.transaction(write=False) as connection:
            return list(
                map(Access._make, connection.execute(query.order_by(_events.c.id.desc()).limit(most)))
            )

    def forget(self, registry: str, is_erased: Callable[[str], bool]) -> None:
        """The entries stay, but no longer say that this was one of their cases."""
        if not self.file.exists():
            return
        self.prepare()
        of_registry = _cases.c.centre == registry
        with self._database.transaction(write=True) as connection:
            named = connection.scalars(select(_cases.c.numloc).where(of_registry).distinct()).all()
            erased = list(filter(is_erased, named))
            connection.execute(delete(_cases).where(of_registry, _cases.c.numloc.in_(erased)))
        self._database.compact()
