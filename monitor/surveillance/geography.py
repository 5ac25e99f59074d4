"""A registry's map and its births by area, as they stood for a run."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from monitor.registry.places import RegistryMap
from monitor.results.common import RegistryResult, RunInfo
from monitor.results.spatial import SpatialRegistry
from monitor.store import places
from monitor.store.database import Database


def load_map(session: Session, version: int, registry: str, codes: Sequence[str]) -> RegistryMap:
    layers: tuple[places.Layer, ...] = ("areas", "boundaries")
    return RegistryMap.of(codes, *(places.load_places(session, layer, version, registry) for layer in layers))


def maps_of(database: Database, run: RunInfo, results: Sequence[RegistryResult]) -> dict[str, RegistryMap]:
    with database.reading() as session:
        return {
            result.registry: load_map(
                session, run.data_version, result.centre, [area.id for area in result.areas]
            )
            for result in results
            if isinstance(result, SpatialRegistry) and result.areas
        }
