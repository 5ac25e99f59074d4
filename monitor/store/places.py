"""This module saves and loads areas, their boundaries and sources of exposure."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from sqlalchemy import Row, Text, cast, select
from sqlalchemy.orm import Session

from monitor.registry.places import ANY_REGISTRY, Place, RegistryMap
from monitor.store.models import AreaVersion, BoundaryVersion, Located, SourceVersion
from monitor.store.versions import Changes, Saving, as_of, save_rows

Layer = Literal["areas", "boundaries", "sources"]
_MODELS: dict[Layer, type[Located]] = {
    "areas": AreaVersion,
    "boundaries": BoundaryVersion,
    "sources": SourceVersion,
}
_OTHER_CODE = "other_code"
"""A member of a stored geometry: the area's id in another field of its map, where the field was guessed."""


def save_places(
    session: Session, layer: Layer, places: Mapping[tuple[str, str], Place], saving: Saving
) -> Changes:
    """`places` are by registry and code."""
    columns = _MODELS[layer].__table__.columns
    rows = [
        {"centre": registry, **{name: value for name, value in vars(place).items() if name in columns}}
        for (registry, _), place in places.items()
    ]
    return save_rows(session, _MODELS[layer], ("centre", "code"), rows, saving)


def save_boundaries(
    session: Session, places: Mapping[tuple[str, str], Place], others: Mapping[str, str], saving: Saving
) -> Changes:
    """`others` are the areas' ids in another field. A boundary that comes again keeps the one that it has."""
    earlier, noted = other_codes(session), {}
    for (registry, code), place in places.items():
        other = others.get(code) or earlier.get(registry, {}).get(code)
        geometry = {**(place.geometry or {}), _OTHER_CODE: other} if other else place.geometry
        noted[registry, code] = replace(place, geometry=geometry)
    return save_places(session, "boundaries", noted, saving)


def other_codes(session: Session) -> dict[str, dict[str, str]]:
    """By registry, the other id of each current boundary that has one."""
    model = BoundaryVersion
    has_one = cast(model.geometry, Text).contains(f'"{_OTHER_CODE}"')
    query = select(model.centre, model.code, model.geometry).where(model.superseded_by.is_(None), has_one)
    found: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for registry, code, geometry in session.execute(query.order_by(model.id)):
        if _OTHER_CODE in geometry:
            found[registry][code] = geometry[_OTHER_CODE]
    return dict(found)


def take_other_codes(session: Session, registry: str, saving: Saving) -> None:
    """Put a registry's boundaries under their other ids, as a new version of the data."""
    model = BoundaryVersion
    query = select(model).where(model.superseded_by.is_(None), model.centre == registry)
    renamed = {}
    for row in session.connection().execute(query.order_by(model.id)).all():
        code = row.geometry.get(_OTHER_CODE, row.code)
        renamed[registry, code] = replace(
            _place(row), code=code, name=code if row.name == row.code else row.name
        )
    save_places(session, "boundaries", renamed, replace(saving, replace=True))


def load_places(session: Session, layer: Layer, version: int, registry: str) -> dict[str, Place]:
    """A registry's own places, and those that were imported for none in particular."""
    model = _MODELS[layer]
    query = select(model).where(as_of(model, version), model.centre.in_([registry, ANY_REGISTRY]))
    rows = sorted(session.connection().execute(query), key=lambda row: (row.centre == registry, row.code))
    return {row.code: _place(row) for row in rows}


def _place(row: Row[Any]) -> Place:
    stored = getattr(row, "geometry", None)
    geometry = stored and {name: value for name, value in stored.items() if name != _OTHER_CODE}
    return Place(row.code, row.name, row.x, row.y, row.lon, row.lat, geometry)


def area_points(session: Session, version: int, registry: str | None) -> list[Place]:
    """The areas that boundaries for this registry, or for every registry, would belong to."""
    query = select(AreaVersion).where(as_of(AreaVersion, version)).order_by(AreaVersion.centre)
    if registry:
        query = query.where(AreaVersion.centre.in_([registry, ANY_REGISTRY]))
    rows = session.connection().execute(query)
    return [Place(row.code, row.name, row.x, row.y, row.lon, row.lat) for row in rows]


def area_codes(session: Session, version: int) -> set[tuple[str, str]]:
    """The registry and code of everything that has a point or a boundary."""
    return {
        (registry, code)
        for model in (AreaVersion, BoundaryVersion)
        for registry, code in session.execute(select(model.centre, model.code).where(as_of(model, version)))
    }


def load_map(session: Session, version: int, registry: str, codes: Sequence[str]) -> RegistryMap:
    layers: tuple[Layer, ...] = ("areas", "boundaries")
    return RegistryMap.of(codes, *(load_places(session, layer, version, registry) for layer in layers))


def load_area_names(session: Session, version: int, registry: str) -> dict[str, str]:
    """Load areas' names without their boundaries, which are slow to load.

    It is blank for an area with no name but its code. As on a map, a point's name goes before a boundary's.
    """
    names: dict[str, str] = {}
    for model in (AreaVersion, BoundaryVersion):
        for centre in (registry, ANY_REGISTRY):
            query = select(model.code, model.name).where(as_of(model, version), model.centre == centre)
            for code, name in session.execute(query):
                names[code] = names.get(code) or ("" if name == code else name)
    return names
