"""This module loads what decides when each of a registry's cases became known."""

from pydantic_core import from_json
from sqlalchemy import case, func, select
from sqlalchemy.orm import Session

from monitor.registry.known_dates import Arrival
from monitor.registry.records import REGISTERED_COLUMN
from monitor.store import renames
from monitor.store.cases import in_columns
from monitor.store.models import CaseVersion, Import
from monitor.store.versions import as_of


def load_arrivals(session: Session, version: int, registry: str, years: range) -> list[Arrival]:
    """List every case at a data version, since all show which imports were backlogs.

    Only those born in `years` have their `registered`. A case keeps its first import through a rename.
    """
    is_read = CaseVersion.birth_year.between(years[0], years[-1]) & CaseVersion.record.contains(
        f'"{REGISTERED_COLUMN}"'
    )
    current = select(
        CaseVersion.numloc, CaseVersion.birth_date, case((is_read, CaseVersion.record), else_="{}")
    ).where(CaseVersion.centre == registry, as_of(CaseVersion, version))
    earliest = (
        select(CaseVersion.numloc, func.min(CaseVersion.import_id))
        .where(CaseVersion.centre.in_(renames.all_names(session, registry)), CaseVersion.import_id <= version)
        .group_by(CaseVersion.numloc)
    )
    first_imports = dict(zip(*in_columns(session, select(earliest.subquery())), strict=True))
    made = select(Import.id, Import.made_at).where(Import.id <= version)
    days = {number: made_at.date() for number, made_at in session.execute(made)}
    arrivals = []
    for numloc, birth_date, record in zip(*in_columns(session, current), strict=True):
        registered, first = from_json(record).get(REGISTERED_COLUMN, ""), first_imports[numloc]
        arrivals.append(Arrival(numloc, birth_date, registered, first, days[first]))
    return arrivals
