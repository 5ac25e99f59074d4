"""This module loads what decides when each of a registry's cases became known."""

from sqlalchemy import ColumnElement, case, func, select
from sqlalchemy.orm import Session

from monitor.registry.known_dates import Arrival
from monitor.registry.records import REGISTERED_COLUMN
from monitor.store import renames
from monitor.store.cases import in_columns
from monitor.store.models import CaseVersion, Import
from monitor.store.versions import as_of

_KEY = f'"{REGISTERED_COLUMN}":'
_LONGEST_VALUE = len(' "2024-12-31"')


def load_arrivals(session: Session, version: int, registry: str) -> list[Arrival]:
    """List every case at a data version. A case keeps its first import through corrections and renames."""
    current = select(CaseVersion.numloc, CaseVersion.birth_date, _after_key(session)).where(
        CaseVersion.centre == registry, as_of(CaseVersion, version)
    )
    earliest = (
        select(CaseVersion.numloc, func.min(CaseVersion.import_id))
        .where(CaseVersion.centre.in_(renames.all_names(session, registry)), CaseVersion.import_id <= version)
        .group_by(CaseVersion.numloc)
    )
    first_imports = dict(zip(*in_columns(session, select(earliest.subquery())), strict=True))
    made = select(Import.id, Import.made_at).where(Import.id <= version)
    days = {number: made_at.date() for number, made_at in session.execute(made)}
    arrivals = []
    for numloc, birth_date, text in zip(*in_columns(session, current), strict=True):
        registered, first = text.lstrip(' "').partition('"')[0], first_imports[numloc]
        arrivals.append(Arrival(numloc, birth_date, registered, first, days[first]))
    return arrivals


def _after_key(session: Session) -> ColumnElement[str]:
    """Cut the date out of each record's JSON, since to fetch and parse whole records is far slower."""
    find = func.instr if session.connection().dialect.name == "sqlite" else func.strpos
    place = find(CaseVersion.record, _KEY)
    return case((place > 0, func.substr(CaseVersion.record, place + len(_KEY), _LONGEST_VALUE)), else_="")
