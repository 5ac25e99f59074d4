"""Keeping every version of a row, and reading the data as they stood at any import."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, and_, exists, func, insert, or_, select, update
from sqlalchemy.orm import Session

from monitor.store.models import (
    AreaBirthsVersion,
    AreaVersion,
    BirthsVersion,
    BoundaryVersion,
    CaseDecision,
    CaseVersion,
    Import,
    Numbered,
    Registry,
    SourceVersion,
    Versioned,
)

Item = TypeVar("Item")
_VALUES_IN_A_QUERY = 5000
_TABLES_OF_DATA = (
    CaseVersion,
    CaseDecision,
    BirthsVersion,
    AreaBirthsVersion,
    AreaVersion,
    BoundaryVersion,
    SourceVersion,
)


@dataclass(frozen=True)
class Changes:
    added: int
    updated: int
    unchanged: int
    retired: int = 0


@dataclass(frozen=True)
class Saving:
    source: str
    dry_run: bool = False
    replace: bool = False
    """This says whether to retire the current rows, of the file's registries, that the file lacks."""
    made_by: str | None = None


def batches(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    for start in range(0, len(items), _VALUES_IN_A_QUERY):
        yield items[start : start + _VALUES_IN_A_QUERY]


def last_id(session: Session, model: type[Numbered]) -> int:
    return session.scalar(select(func.max(model.id))) or 0


def data_version(session: Session) -> int:
    return last_id(session, Import)


def as_of(model: type[Versioned], version: int) -> ColumnElement[bool]:
    return and_(model.import_id <= version, or_(model.superseded_by.is_(None), model.superseded_by > version))


def registry_names(session: Session) -> list[str]:
    """List the registries that have data. One that was renamed, or whose imports were undone, has none."""
    has_data = (
        exists().where(model.centre == Registry.name, model.superseded_by.is_(None))
        for model in _TABLES_OF_DATA
    )
    return sorted(session.scalars(select(Registry.name).where(or_(*has_data))))


def names_ever_used(session: Session) -> list[str]:
    return sorted(session.scalars(select(Registry.name)))


def add_registries(session: Session, names: Iterable[str]) -> None:
    session.add_all(Registry(name=name) for name in set(names) - set(names_ever_used(session)))
    session.flush()


def begin_import(
    session: Session,
    kind: str,
    source: str,
    changes: Changes,
    headers: list[tuple[str, str]] | None = None,
    *,
    made_by: str | None = None,
    details: dict[str, Any] | None = None,
) -> int:
    record = Import(
        id=data_version(session) + 1,
        kind=kind,
        source=source.encode(errors="replace").decode(),  # On Linux, a file's name need not be UTF-8.
        made_at=datetime.now(UTC),
        added=changes.added,
        updated=changes.updated,
        headers=headers,
        made_by=made_by,
        details=details,
    )
    session.add(record)
    session.flush()
    return record.id


def supersede(session: Session, model: type[Versioned], ids: Sequence[int], import_id: int) -> None:
    for batch in batches(ids):
        session.connection().execute(update(model).where(model.id.in_(batch)).values(superseded_by=import_id))


def save_rows(
    session: Session,
    model: type[Versioned],
    key: Sequence[str],
    rows: Sequence[Mapping[str, Any]],
    saving: Saving,
) -> Changes:
    """Add a version of each row that is new or differs from the current one with its key."""
    centres = {row["centre"] for row in rows}
    query = select(model).where(model.superseded_by.is_(None), model.__table__.c.centre.in_(centres))
    current = {
        tuple(row[name] for name in key): row for row in session.connection().execute(query).mappings()
    }
    fresh, outdated = [], []
    for row in rows:
        stored = current.pop(tuple(row[name] for name in key), None)
        if stored is None or any(stored[name] != value for name, value in row.items()):
            fresh.append(row)
            outdated += [stored["id"]] if stored else []
    retired = [stored["id"] for stored in current.values() if saving.replace]
    changes = Changes(len(fresh) - len(outdated), len(outdated), len(rows) - len(fresh), len(retired))
    if (fresh or retired) and not saving.dry_run:
        add_registries(session, filter(None, centres))
        import_id = begin_import(session, model.__tablename__, saving.source, changes, made_by=saving.made_by)
        supersede(session, model, outdated + retired, import_id)
        numbered = enumerate(fresh, start=last_id(session, model) + 1)
        for batch in batches([{**row, "id": number, "import_id": import_id} for number, row in numbered]):
            session.connection().execute(insert(model), batch)
    return changes


def imports_between(session: Session, after: int, up_to: int) -> Sequence[Import]:
    return session.scalars(
        select(Import).where(Import.id > after, Import.id <= up_to).order_by(Import.id)
    ).all()


def parse_id(text: str | int) -> int:
    """Read the id that a user typed. If it is none, give 0, which no row has."""
    digits = str(text).strip()
    return int(digits) if digits.isdecimal() and len(digits) < 10 else 0
