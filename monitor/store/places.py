"""Areas, boundaries and sources."""

from collections.abc import Mapping, Sequence
from typing import Literal

from sqlalchemy import select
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


def load_places(session: Session, layer: Layer, version: int, registry: str) -> dict[str, Place]:
    """A registry's own places, and those that were imported for none in particular."""
    model = _MODELS[layer]
    query = select(model).where(as_of(model, version), model.centre.in_([registry, ANY_REGISTRY]))
    rows = sorted(session.connection().execute(query), key=lambda row: (row.centre == registry, row.code))
    return {
        row.code: Place(row.code, row.name, row.x, row.y, row.lon, row.lat, getattr(row, "geometry", None))
        for row in rows
    }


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
