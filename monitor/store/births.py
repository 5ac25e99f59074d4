"""Births by year, of registries and of their areas."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from sqlalchemy import Row, select
from sqlalchemy.orm import Session

from monitor.registry.records import Births
from monitor.store.models import AreaBirthsVersion, BirthsVersion
from monitor.store.versions import Changes, Saving, as_of, save_rows

BirthsByYear = dict[int, Births]


def save_births(session: Session, births: Mapping[tuple[str, int], Births], saving: Saving) -> Changes:
    rows = [{"centre": registry, **_values(counts)} for (registry, _), counts in births.items()]
    return save_rows(session, BirthsVersion, ("centre", "year"), rows, saving)


def save_area_births(
    session: Session, births: Mapping[tuple[tuple[str, str], int], Births], saving: Saving
) -> Changes:
    rows = [
        {"centre": registry, "area": area, **_values(counts)}
        for ((registry, area), _), counts in births.items()
    ]
    return save_rows(session, AreaBirthsVersion, ("centre", "area", "year"), rows, saving)


def load_births(session: Session, version: int) -> dict[str, BirthsByYear]:
    found: defaultdict[str, BirthsByYear] = defaultdict(dict)
    for row in session.connection().execute(select(BirthsVersion).where(as_of(BirthsVersion, version))):
        found[row.centre][row.year] = _births(row)
    return dict(found)


def load_area_births(session: Session, version: int, registry: str) -> dict[str, BirthsByYear]:
    query = select(AreaBirthsVersion).where(
        as_of(AreaBirthsVersion, version), AreaBirthsVersion.centre == registry
    )
    found: defaultdict[str, BirthsByYear] = defaultdict(dict)
    for row in session.connection().execute(query):
        found[row.area][row.year] = _births(row)
    return dict(found)


def years_with_births(session: Session, version: int, *, by_area: bool) -> set[tuple[str, int]]:
    model = AreaBirthsVersion if by_area else BirthsVersion
    query = select(model.centre, model.year).where(as_of(model, version)).distinct()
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
