"""What the browser asks of the data: how fresh they are, and cases by a key that is fit for an address."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import case, func, select
from sqlalchemy.orm import Session

from monitor.store import versions
from monitor.store.early_runs import early_runs
from monitor.store.models import (
    AreaBirthsVersion,
    BirthsVersion,
    CaseVersion,
    Conclusion,
    Erasure,
    Import,
    Run,
)


class Holdings(NamedTuple):
    registry: str
    cases: int = 0
    latest_birth: str | None = None
    """Its year and month, in ISO form."""
    last_import: datetime | None = None
    births_to: int | None = None
    area_births_to: int | None = None


def holdings(session: Session) -> list[Holdings]:
    """Of each registry that has any current data."""
    month = func.substr(CaseVersion.birth_date, 1, 7)
    latest_month = func.max(case((month.not_like("%x%"), month)))
    query = select(CaseVersion.centre, func.count(), latest_month, func.max(CaseVersion.import_id))
    current = query.where(CaseVersion.superseded_by.is_(None)).group_by(CaseVersion.centre)
    found = {
        centre: Holdings(centre, count, latest, session.get_one(Import, version).made_at)
        for centre, count, latest, version in session.execute(current).all()
    }
    births, area_births = _last_years(session, BirthsVersion), _last_years(session, AreaBirthsVersion)
    return [
        found.get(name, Holdings(name))._replace(
            births_to=births.get(name), area_births_to=area_births.get(name)
        )
        for name in sorted({*found, *births, *area_births})
    ]


def _last_years(session: Session, model: type[BirthsVersion | AreaBirthsVersion]) -> dict[str, int]:
    query = select(model.centre, func.max(model.year)).where(model.superseded_by.is_(None))
    return dict(session.execute(query.group_by(model.centre)).all())


def data_stamp(session: Session) -> tuple[object, ...]:
    """It changes with the data: also by an erasure or a restore, which the data version would not show."""
    last = session.get(Import, versions.data_version(session))
    return last and (last.id, last.made_at), session.scalar(select(func.count(Erasure.request)))


def history_stamp(session: Session) -> tuple[object, ...]:
    """It changes when a round ends or proves early, when a conclusion is recorded, and by a restore."""
    # The latest by number, since one that was dated ahead would be the latest by time for years.
    ended = select(Run.id, Run.started_at).where(Run.finished_at.is_not(None)).order_by(Run.id.desc())
    concluded = select(Conclusion.id, Conclusion.recorded_at).order_by(Conclusion.id.desc())
    return *(session.execute(query.limit(1)).first() for query in (ended, concluded)), early_runs(session)


class CaseKey(NamedTuple):
    key: int
    """The number of its last version's row. It says nothing of the patient, as a numloc might."""
    withdrawn: bool
    version: int
    """The data version that brought that row."""


def case_keys(session: Session, registry: str, numlocs: Collection[str]) -> dict[str, CaseKey]:
    query = select(CaseVersion.numloc, CaseVersion.id, CaseVersion.superseded_by, CaseVersion.import_id)
    query = query.where(CaseVersion.centre == registry).order_by(CaseVersion.id)
    return {
        numloc: CaseKey(key, superseded_by is not None, version)
        for batch in versions.batches(list(numlocs))
        for numloc, key, superseded_by, version in session.execute(query.where(CaseVersion.numloc.in_(batch)))
    }


def case_of_key(session: Session, key: str) -> tuple[str, str] | None:
    """Its registry and numloc."""
    row = session.get(CaseVersion, versions.parse_id(key))
    return (row.centre, row.numloc) if row else None


def cases_brought(session: Session, after: int, source: str) -> list[tuple[str, str]]:
    """By the imports of these files since a data version."""
    query = select(CaseVersion.centre, CaseVersion.numloc).join(Import, CaseVersion.import_id == Import.id)
    found = session.execute(query.where(Import.id > after, Import.source == source))
    return [(centre, numloc) for centre, numloc in found]
