"""What the browser asks of the data: how fresh they are, and cases by a key that is fit for an address."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import case, func, select
from sqlalchemy.orm import Session

from monitor.store import investigations, renames, versions
from monitor.store.births import is_usable
from monitor.store.data_history import undone_versions
from monitor.store.early_runs import early_runs
from monitor.store.models import (
    AreaBirthsVersion,
    BirthsVersion,
    CaseDecision,
    CaseVersion,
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
    query = select(CaseVersion.centre, func.count(), latest_month)
    current = query.where(CaseVersion.superseded_by.is_(None)).group_by(CaseVersion.centre)
    imported = _last_imports(session)
    found = {
        centre: Holdings(centre, count, latest, imported.get(centre))
        for centre, count, latest in session.execute(current).all()
    }
    births, area_births = _last_years(session, BirthsVersion), _last_years(session, AreaBirthsVersion)
    return [
        found.get(name, Holdings(name))._replace(
            births_to=births.get(name), area_births_to=area_births.get(name)
        )
        for name in sorted({*found, *births, *area_births})
    ]


def _last_imports(session: Session) -> dict[str, datetime]:
    """Say when each registry's cases last came from a file. An import that was undone does not count."""
    renamed, undone = renames.current_names(session), undone_versions(session)
    brought = select(CaseVersion.centre, CaseVersion.import_id).distinct().subquery()
    query = select(brought.c.centre, Import.made_at).join(Import, Import.id == brought.c.import_id)
    query = query.where(Import.kind == "cases", Import.id.not_in(undone)).order_by(Import.id)
    return {renamed.get(centre, centre): made_at for centre, made_at in session.execute(query)}


def _last_years(session: Session, model: type[BirthsVersion | AreaBirthsVersion]) -> dict[str, int]:
    query = select(model.centre, func.max(model.year)).where(model.superseded_by.is_(None), is_usable(model))
    return dict(session.execute(query.group_by(model.centre)).all())


def data_stamp(session: Session) -> tuple[object, ...]:
    """It changes with the data: also by an erasure or a restore, which the data version would not show."""
    last = session.get(Import, versions.data_version(session))
    return last and (last.id, last.made_at), session.scalar(select(func.count(Erasure.request)))


def history_stamp(session: Session) -> tuple[object, ...]:
    """It changes when a round ends or proves early, when an investigation changes, and by a restore."""
    # The latest by number, since one that was dated ahead would be the latest by time for years.
    ended = select(Run.id, Run.started_at).where(Run.finished_at.is_not(None)).order_by(Run.id.desc())
    return session.execute(ended.limit(1)).first(), investigations.stamp(session), early_runs(session)


class CaseKey(NamedTuple):
    key: int
    """The number of its last version's row. It says nothing of the patient, as a numloc might."""
    withdrawn: bool


def case_keys(session: Session, registry: str, numlocs: Collection[str]) -> dict[str, CaseKey]:
    """Give the keys of a registry's cases. It may be named as a past run knew it."""
    names = renames.all_names(session, registry)
    withdrawn = {
        case for name, case in withdrawn_cases(session, versions.data_version(session)) if name in names
    }
    query = select(CaseVersion.numloc, CaseVersion.id).where(CaseVersion.centre.in_(names))
    return {
        numloc: CaseKey(key, numloc in withdrawn)
        for batch in versions.batches(list(numlocs))
        for numloc, key in session.execute(
            query.where(CaseVersion.numloc.in_(batch)).order_by(CaseVersion.id)
        )
    }


def withdrawn_cases(session: Session, version: int) -> set[tuple[str, str]]:
    """Give the registry and numloc of each case that stood withdrawn at a data version."""
    query = select(CaseDecision.centre, CaseDecision.numloc).where(CaseDecision.withdrawn)
    return {
        (name, numloc) for name, numloc in session.execute(query.where(versions.as_of(CaseDecision, version)))
    }


def case_of_key(session: Session, key: str) -> tuple[str, str] | None:
    """Give a case's registry, as it is called today, and its numloc."""
    row = session.get(CaseVersion, versions.parse_id(key))
    return (renames.current_names(session).get(row.centre, row.centre), row.numloc) if row else None


def changes_to_case(session: Session, registries: Collection[str], numloc: str) -> list[Import]:
    """List the data versions that changed a case, or what staff have decided about it."""
    numbers: set[int | None] = set()
    for model in (CaseVersion, CaseDecision):
        query = select(model.import_id, model.superseded_by).where(
            model.centre.in_(registries), model.numloc == numloc
        )
        numbers.update(*session.execute(query))
    return [session.get_one(Import, number) for number in sorted(filter(None, numbers))]


def cases_brought(session: Session, after: int, source: str) -> list[tuple[str, str]]:
    """By the imports of these files since a data version."""
    query = select(CaseVersion.centre, CaseVersion.numloc).join(Import, CaseVersion.import_id == Import.id)
    found = session.execute(query.where(Import.id > after, Import.source == source))
    return [(centre, numloc) for centre, numloc in found]
