"""Areas' names, without the boundaries that take long to load."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from monitor.registry.places import ANY_REGISTRY
from monitor.store.models import AreaVersion, BoundaryVersion
from monitor.store.versions import as_of


def load_area_names(session: Session, version: int, registry: str) -> dict[str, str]:
    """Blank for an area with no name but its code. As on a map, a point's name goes before a boundary's."""
    names: dict[str, str] = {}
    for model in (AreaVersion, BoundaryVersion):
        for centre in (registry, ANY_REGISTRY):
            query = select(model.code, model.name).where(as_of(model, version), model.centre == centre)
            for code, name in session.execute(query):
                names[code] = names.get(code) or ("" if name == code else name)
    return names
