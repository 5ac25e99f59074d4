"""Importing areas, their boundaries, and sources of exposure."""

import json
from dataclasses import replace as with_fields
from pathlib import Path

from monitor.files import PathLike
from monitor.formats.place_file import area_column, places_in
from monitor.registry.places import ANY_REGISTRY
from monitor.reporting.document import Document
from monitor.store import places, versions
from monitor.store.versions import Saving
from monitor.surveillance.data.common import import_document
from monitor.surveillance.data.known_areas import KnownAreas, read_map_table, row_registries
from monitor.surveillance.workspace import Workspace, open_workspace


def import_areas(
    file: PathLike,
    *,
    workspace: PathLike | None = None,
    registry: str | None = None,
    replace: bool = False,
    dry_run: bool = False,
) -> Document:
    """Add areas with their points. With `replace`, the registry's areas that the file lacks are retired."""
    return _import_table(
        "areas", file, open_workspace(workspace), registry, Saving(Path(file).name, dry_run, replace)
    )


def import_sources(
    file: PathLike,
    *,
    workspace: PathLike | None = None,
    registry: str | None = None,
    replace: bool = False,
    dry_run: bool = False,
) -> Document:
    """Add named sources of exposure, around which every spatial round then tests."""
    saving = Saving(Path(file).name, dry_run, replace)
    return _import_table("sources", file, open_workspace(workspace), registry, saving)


def import_boundaries(
    file: PathLike,
    *,
    workspace: PathLike | None = None,
    registry: str | None = None,
    id_field: str | None = None,
    layer: str | None = None,
    replace: bool = False,
    dry_run: bool = False,
) -> Document:
    """Add areas' polygons from GeoJSON, TopoJSON, a GeoPackage or a shapefile."""
    from monitor.formats.boundaries import read_boundaries

    with open_workspace(workspace).database.writing() as session:
        known = KnownAreas(session)
        found = read_boundaries(
            file,
            id_field=id_field,
            layer=layer,
            known_ids=known.codes(registry or ANY_REGISTRY),
            points=places.area_points(session, versions.data_version(session), registry),
        )
        # Through JSON, so that it compares equal to what was stored.
        given = [
            with_fields(place, geometry=json.loads(json.dumps(place.geometry))) for place in found.places()
        ]
        registries = [registry or ANY_REGISTRY] * len(given)
        keyed = known.keyed(registries, given, str(file), range(1, len(given) + 1), found.id_field)
        changes = places.save_places(session, "boundaries", keyed, Saving(Path(file).name, dry_run, replace))
    document = import_document(changes, [*found.warnings, *known.warnings(str(file))], dry_run)
    return {**document, "id_field": found.id_field}


def _import_table(
    layer: places.Layer, file: PathLike, home: Workspace, registry: str | None, saving: Saving
) -> Document:
    table = read_map_table(home, file, [])
    column = "name" if layer == "sources" and table.has("name") else area_column(table)
    has_limit = home.settings.spatial.max_distance is not None
    given = places_in(table, column, are_areas=layer == "areas", distances_matter=has_limit)
    table.check()
    with home.database.writing() as session:
        known = KnownAreas(session if layer == "areas" else None)
        keyed = known.keyed(
            row_registries(session, table, registry), given, table.name, table.row_numbers, column
        )
        changes = places.save_places(session, layer, keyed, saving)
    return import_document(changes, [*table.warnings, *known.warnings(table.name)], saving.dry_run)
