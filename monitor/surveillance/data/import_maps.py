"""This module imports areas, their boundaries, and sources of exposure."""

import json
from dataclasses import replace as with_fields
from pathlib import Path

from sqlalchemy.orm import Session

from monitor import wording
from monitor.files import PathLike
from monitor.formats.place_file import area_column, places_in
from monitor.formats.tabular.table import Table
from monitor.messages import gettext as _
from monitor.registry.places import ANY_REGISTRY, Place
from monitor.results.imports import ColumnRead, FileSummary, ImportOutcome, ImportSummary
from monitor.store import births, places, versions
from monitor.store.versions import Saving
from monitor.surveillance.data.common import Sheets, author, file_summary, import_outcome, public_import
from monitor.surveillance.data.known_areas import KnownAreas, areas_named_in, read_map_tables, row_registries
from monitor.surveillance.workspace import Workspace, open_to_import


def outcome_of_areas(
    file: PathLike,
    *,
    workspace: PathLike | None = None,
    registry: str | None = None,
    replace: bool = False,
    dry_run: bool = False,
    sheet: Sheets = None,
    layout: PathLike | None = None,
    by: str | None = None,
) -> ImportOutcome:
    """Add areas with their points. With `replace`, the registry's areas that the file lacks are retired."""
    saving = Saving(Path(file).name, dry_run, replace, author(by))
    home = open_to_import(workspace)
    return _import_tables("areas", read_map_tables(home, file, sheet, layout), home, registry, saving)


def outcome_of_sources(
    file: PathLike,
    *,
    workspace: PathLike | None = None,
    registry: str | None = None,
    replace: bool = False,
    dry_run: bool = False,
    sheet: Sheets = None,
    layout: PathLike | None = None,
    by: str | None = None,
) -> ImportOutcome:
    """Add named sources of exposure, around which every spatial round then tests."""
    saving = Saving(Path(file).name, dry_run, replace, author(by))
    home = open_to_import(workspace)
    return _import_tables("sources", read_map_tables(home, file, sheet, layout), home, registry, saving)


def outcome_of_boundaries(
    file: PathLike,
    *,
    workspace: PathLike | None = None,
    registry: str | None = None,
    id_field: str | None = None,
    layer: str | None = None,
    replace: bool = False,
    dry_run: bool = False,
    by: str | None = None,
) -> ImportOutcome:
    """Add areas' polygons from GeoJSON, TopoJSON, a GeoPackage or a shapefile."""
    from monitor.formats.boundaries import read_boundaries

    with open_to_import(workspace).database.writing() as session:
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
        keyed: dict[tuple[str, str], Place] = {}
        known.add_keyed(keyed, registries, given, str(file), range(1, len(given) + 1), found.id_field)
        saving = Saving(Path(file).name, dry_run, replace, author(by))
        changes = places.save_boundaries(session, keyed, found.other_ids, saving)
        unlocated = _births_off_map(session, keyed)
    described = FileSummary(
        file=str(file),
        format=_("map in longitude and latitude") if found.lonlat else _("map on a flat grid"),
        rows=len(given),
        columns=[ColumnRead(column="id", source=[found.id_field])],
    )
    warnings = [*found.warnings, *known.warnings(str(file)), *unlocated]
    outcome = import_outcome(changes, warnings, dry_run, ImportSummary(files=[described]))
    return outcome.model_copy(update={"id_field": found.id_field})


import_areas = public_import(outcome_of_areas)
import_sources = public_import(outcome_of_sources)
import_boundaries = public_import(outcome_of_boundaries)


def _import_tables(
    layer: places.Layer, tables: list[Table], home: Workspace, registry: str | None, saving: Saving
) -> ImportOutcome:
    has_limit = home.settings.spatial.max_distance is not None
    keyed: dict[tuple[str, str], Place] = {}
    with home.database.writing() as session:
        known = KnownAreas(session if layer == "areas" else None)
        if layer == "areas":
            named = {area for table in tables for area in areas_named_in(table, registry)}
            known.follow_ids_of(session, named, saving)
        for table in tables:
            column = "name" if layer == "sources" and table.has("name") else area_column(table)
            given = places_in(table, column, are_areas=layer == "areas", distances_matter=has_limit)
            registries = row_registries(session, table, registry, [column])
            table.check()
            known.add_keyed(keyed, registries, given, table.name, table.row_numbers, column)
        changes = places.save_places(session, layer, keyed, saving)
        unlocated = _births_off_map(session, keyed) if layer == "areas" else []
    warnings = [*(warning for table in tables for warning in table.warnings), *unlocated]
    summary = ImportSummary(files=[file_summary(table) for table in tables])
    return import_outcome(changes, [*warnings, *known.warnings(tables[0].name)], saving.dry_run, summary)


def _births_off_map(session: Session, given: dict[tuple[str, str], Place]) -> list[str]:
    """Warn of areas that have births and still no point, in the registries that this file maps."""
    version = versions.data_version(session)
    located = places.area_codes(session, version) | given.keys()
    with_births = births.areas_with_births(session, version)
    mapped = {owner for owner, code in with_births if (owner, code) in given or (ANY_REGISTRY, code) in given}
    lacking = {
        code
        for owner, code in with_births
        if owner in mapped and (owner, code) not in located and (ANY_REGISTRY, code) not in located
    }
    if not lacking:
        return []
    return [
        _(
            "These areas have births but no point, so scans leave them out: {areas}.",
            areas=wording.listed(sorted(lacking)),
        )
    ]
