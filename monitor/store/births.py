"""Births by year, of registries and of their areas."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from sqlalchemy import ColumnElement, Row, or_, select
from sqlalchemy.orm import Session

from monitor.registry.records import Births
from monitor.store.models import AreaBirthsVersion, BirthsVersion
from monitor.store.versions import Changes, Saving, as_of, save_rows

BirthsByYear = dict[int, Births]
Key = tuple[str, str, int]
"""A key is a registry, an area and a year. The area is blank in a registry's own births."""


def save_births(session: Session, births: Mapping[Key, Births], saving: Saving, *, by_area: bool) -> Changes:
    rows = [
        {"centre": registry, **({"area": area} if by_area else {}), **_values(counts)}
        for (registry, area, _), counts in births.items()
    ]
    if by_area:
        return save_rows(session, AreaBirthsVersion, ("centre", "area", "year"), rows, saving)
    return save_rows(session, BirthsVersion, ("centre", "year"), rows, saving)


def current_births(session: Session, registries: Collection[str], *, by_area: bool) -> dict[Key, Births]:
    """Give today's births, with the years that have only their stillbirths so far."""
    model = AreaBirthsVersion if by_area else BirthsVersion
    query = select(model).where(model.superseded_by.is_(None), model.centre.in_(registries))
    rows = session.connection().execute(query)
    return {(row.centre, row.area if by_area else "", row.year): _births(row) for row in rows}


def is_usable(model: type[BirthsVersion | AreaBirthsVersion]) -> ColumnElement[bool]:
    """A year that has only its stillbirths is no denominator."""
    return or_(model.total > 0, model.live.is_not(None), model.still.is_(None))


def load_births(session: Session, version: int) -> dict[str, BirthsByYear]:
    found: defaultdict[str, BirthsByYear] = defaultdict(dict)
    query = select(BirthsVersion).where(as_of(BirthsVersion, version), is_usable(BirthsVersion))
    for row in session.connection().execute(query):
        found[row.centre][row.year] = _births(row)
    return dict(found)


def load_area_births(session: Session, version: int, registry: str) -> dict[str, BirthsByYear]:
    query = select(AreaBirthsVersion).where(
        as_of(AreaBirthsVersion, version), AreaBirthsVersion.centre == registry, is_usable(AreaBirthsVersion)
    )
    found: defaultdict[str, BirthsByYear] = defaultdict(dict)
    for row in session.connection().execute(query):
        found[row.area][row.year] = _births(row)
    return dict(found)


def years_with_births(session: Session, version: int, *, by_area: bool) -> set[tuple[str, int]]:
    model = AreaBirthsVersion if by_area else BirthsVersion
    query = select(model.centre, model.year).where(as_of(model, version), is_usable(model)).distinct()
    return {(registry, year) for registry, year in session.execute(query)}


def areas_with_births(session: Session, version: int) -> set[tuple[str, str]]:
    model = AreaBirthsVersion
    query = select(model.centre, model.area).where(as_of(model, version)).distinct()
    return {(registry, area) for registry, area in session.execute(query)}


def _values(births: Births) -> dict[str, Any]:
    return {name: list(value) if isinstance(value, tuple) else value for name, value in vars(births).items()}


def _births(row: Row[Any]) -> Births:
    by_age, by_month = (None if parts is None else tuple(parts) for parts in (row.by_age, row.by_month))
    return Births(row.year, row.total, row.live, row.still, by_age, by_month)
