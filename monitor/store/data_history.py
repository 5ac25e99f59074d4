"""This module reads and copies the rows of every versioned table alike, for an undo or a rename."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, func, insert, select
from sqlalchemy.orm import Session

from monitor.store import versions
from monitor.store.models import (
    AreaBirthsVersion,
    AreaVersion,
    BirthsVersion,
    BoundaryVersion,
    CaseDecision,
    CaseVersion,
    Diagnosis,
    Import,
    RegistryRename,
    SourceVersion,
    Versioned,
)

Table = type[Versioned]
Content = dict[str, Any]
"""This is a row's values, without those that number and date it."""

TABLES: dict[Table, tuple[str, tuple[str, ...]]] = {
    CaseVersion: ("cases", ("numloc",)),
    CaseDecision: ("cases", ("numloc",)),
    BirthsVersion: ("births", ("year",)),
    AreaBirthsVersion: ("area_births", ("area", "year")),
    AreaVersion: ("areas", ("code",)),
    BoundaryVersion: ("boundaries", ("code",)),
    SourceVersion: ("sources", ("code",)),
    RegistryRename: ("names", ()),
}
"""Each table has the kind of item that its rows are about, and the columns that say which item."""
_NUMBERING = ("id", "import_id", "superseded_by")


class Item(NamedTuple):
    """An item is one case, one year's births, one area, and so on. A case has rows in two tables."""

    kind: str
    registry: str
    key: tuple[Any, ...]


class StoredRow(NamedTuple):
    table: Table
    id: int
    since: int
    until: int | None

    def holds_at(self, version: int) -> bool:
        return self.since <= version and (self.until is None or self.until > version)


class Copy(NamedTuple):
    """This is a row that a new version is to have again, perhaps with other values in some columns."""

    of: StoredRow
    changes: Mapping[str, Any]
    is_current: bool = True
    """A withdrawn case's record is kept in a row that never holds."""


def rows_changed_since(session: Session, version: int) -> dict[Item, list[StoredRow]]:
    """Give the rows that this version or a later one changed, in the registries that this one changed."""
    names: set[str] = set()
    for table in TABLES:
        touched = (table.import_id == version) | (table.superseded_by == version)
        names.update(session.scalars(select(table.__table__.c.centre).where(touched).distinct()))
    return _rows(
        session, names, lambda table: (table.import_id >= version) | (table.superseded_by >= version)
    )


def current_rows(session: Session, registry: str) -> dict[Item, list[StoredRow]]:
    return _rows(session, [registry], lambda table: table.superseded_by.is_(None))


def _rows(
    session: Session, registries: Collection[str], wanted: Callable[[Table], ColumnElement[bool]]
) -> dict[Item, list[StoredRow]]:
    found: defaultdict[Item, list[StoredRow]] = defaultdict(list)
    for table, (kind, key_columns) in TABLES.items():
        columns = (table.__table__.c[name] for name in (*_NUMBERING, "centre", *key_columns))
        query = (
            select(*columns).where(table.__table__.c.centre.in_(registries), wanted(table)).order_by(table.id)
        )
        for number, since, until, registry, *key in session.connection().execute(query):
            found[Item(kind, registry, tuple(key))].append(StoredRow(table, number, since, until))
    return dict(found)


def last_record(session: Session, case: Item, up_to: int) -> StoredRow:
    """Give the last row that a case had by a data version, though it may have been withdrawn."""
    own = select(func.max(CaseVersion.id)).filter_by(centre=case.registry, numloc=case.key[0])
    row = session.get_one(CaseVersion, session.scalar(own.where(CaseVersion.import_id <= up_to)))
    return StoredRow(CaseVersion, row.id, row.import_id, row.superseded_by)


def contents(session: Session, rows: Iterable[StoredRow]) -> dict[StoredRow, Content]:
    found = {}
    for table, by_id in _by_table(rows).items():
        for batch in versions.batches(list(by_id)):
            for values in session.connection().execute(select(table).where(table.id.in_(batch))).mappings():
                found[by_id[values["id"]]] = {name: values[name] for name in values if name not in _NUMBERING}
    return found


def _by_table(rows: Iterable[StoredRow]) -> dict[Table, dict[int, StoredRow]]:
    by_table: defaultdict[Table, dict[int, StoredRow]] = defaultdict(dict)
    for row in rows:
        by_table[row.table][row.id] = row
    return by_table


def replace_rows(session: Session, ended: Iterable[StoredRow], copies: Sequence[Copy], version: int) -> None:
    """Make a version supersede some rows, and bring the copies."""
    for table, by_id in _by_table(ended).items():
        versions.supersede(session, table, list(by_id), version)
    for table in TABLES:
        for batch in versions.batches([copy for copy in copies if copy.of.table is table]):
            _insert_copies(session, table, batch, version)


def _insert_copies(session: Session, table: Table, copies: Sequence[Copy], version: int) -> None:
    connection, originals = session.connection(), contents(session, (copy.of for copy in copies))
    numbered = list(enumerate(copies, start=versions.last_id(session, table) + 1))
    rows = [
        {
            **originals[copy.of],
            **copy.changes,
            "id": number,
            "import_id": version,
            "superseded_by": None if copy.is_current else version,
        }
        for number, copy in numbered
    ]
    connection.execute(insert(table), rows)
    if table is CaseVersion:
        new_ids = {copy.of.id: number for number, copy in numbered}
        found = connection.execute(select(Diagnosis).where(Diagnosis.case_id.in_(new_ids))).mappings()
        if diagnoses := [{**each, "case_id": new_ids[each["case_id"]]} for each in found]:
            connection.execute(insert(Diagnosis), diagnoses)


def undone_versions(session: Session, *, wholly: bool = False) -> dict[int, int]:
    """Give each version that stands undone, with the version that undid it."""
    undone: dict[int, int] = {}
    in_part = set()
    query = select(Import.id, Import.details).where(Import.kind == "undo").order_by(Import.id.desc())
    for version, details in session.execute(query):
        if details and version not in undone and details["undid"] not in undone:
            undone[details["undid"]] = version
            if details["left"]:
                in_part.add(version)
    return {version: by for version, by in undone.items() if not (wholly and by in in_part)}


def registries_changed(session: Session) -> dict[int, list[str]]:
    """Name the registries whose data each version changed."""
    found: defaultdict[int, set[str]] = defaultdict(set)
    for table in TABLES:
        query = select(table.__table__.c.centre, table.import_id, table.superseded_by).distinct()
        for registry, since, until in session.execute(query):
            for version in filter(None, (since, until)):
                found[version].add(registry)
    return {version: sorted(filter(None, names)) for version, names in found.items()}
