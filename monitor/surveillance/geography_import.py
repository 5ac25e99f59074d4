"""Importing areas, their births and boundaries, and sources of exposure."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace as with_fields
from datetime import date
from pathlib import Path

from sqlalchemy.orm import Session

from monitor.errors import Fault, InputError
from monitor.files import PathLike
from monitor.formats.births_file import births_by_place
from monitor.formats.ids import IdMatcher
from monitor.formats.place_file import AREA_COLUMNS, area_column, places_in
from monitor.formats.table import Table, read_table
from monitor.registry.places import ANY_REGISTRY, Place
from monitor.reporting.document import Document
from monitor.store import births, places, versions
from monitor.store.versions import Saving
from monitor.surveillance.importing import import_document, registry_spellings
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
    replace: bool = False,
    dry_run: bool = False,
) -> Document:
    """Add areas' polygons from GeoJSON or a shapefile."""
    from monitor.formats.boundaries import read_boundaries

    with open_workspace(workspace).database.writing() as session:
        known = _KnownAreas(session)
        found = read_boundaries(file, id_field=id_field, known_ids=known.codes(registry or ANY_REGISTRY))
        axes = ("lon", "lat") if found.lonlat else ("x", "y")
        given = [
            # Through JSON, so that it compares equal to what was stored.
            Place(code, name, **dict(zip(axes, centre, strict=True)), geometry=json.loads(json.dumps(shape)))
            for code, name, centre, shape in zip(
                found.ids, found.names, found.centroids().tolist(), found.geometries, strict=True
            )
        ]
        registries = [registry or ANY_REGISTRY] * len(given)
        keyed = known.keyed(registries, given, str(file), range(1, len(given) + 1), id_field or "id")
        changes = places.save_places(session, "boundaries", keyed, Saving(Path(file).name, dry_run, replace))
    return import_document(changes, [*found.warnings, *known.warnings(str(file))], dry_run)


def import_area_births(
    file: PathLike,
    *,
    workspace: PathLike | None = None,
    registry: str | None = None,
    replace: bool = False,
    dry_run: bool = False,
) -> Document:
    """Add births by area, year and perhaps mother's age. They decide which areas a registry's map has."""
    home = open_workspace(workspace)
    table = _read(home, file, ["year"])
    column = area_column(table)
    with home.database.writing() as session:
        known = _KnownAreas(session)
        registries = _registries(session, table, registry)
        keys = [
            known.key_of_births(table, index, column, name, code)
            for index, (name, code) in enumerate(zip(registries, table.texts(column), strict=True))
        ]
        given = births_by_place(table, keys, date.today())
        table.check()
        changes = births.save_area_births(session, given, Saving(Path(file).name, dry_run, replace))
    return import_document(changes, [*table.warnings, *known.warnings(table.name)], dry_run)


def _read(home: Workspace, file: PathLike, required: Sequence[str]) -> Table:
    """The case file's mapping of headers applies, but for any that would hide the table's own id."""
    settings = home.settings.importing
    own = {"name", *AREA_COLUMNS}
    rename = {
        local: ours for local, ours in settings.columns.items() if local.lower() not in own or ours in own
    }
    return read_table(file, required, rename=rename, encoding=settings.encoding)


def _import_table(
    layer: places.Layer, file: PathLike, home: Workspace, registry: str | None, saving: Saving
) -> Document:
    table = _read(home, file, [])
    column = "name" if layer == "sources" and table.has("name") else area_column(table)
    given = places_in(table, column)
    table.check()
    with home.database.writing() as session:
        known = _KnownAreas(session if layer == "areas" else None)
        keyed = known.keyed(
            _registries(session, table, registry), given, table.name, table.row_numbers, column
        )
        changes = places.save_places(session, layer, keyed, saving)
    return import_document(changes, [*table.warnings, *known.warnings(table.name)], saving.dry_run)


def _registries(session: Session, table: Table, registry: str | None) -> list[str]:
    given = [name or registry or ANY_REGISTRY for name in table.cells("centre")]
    names, warnings = registry_spellings(session, given, table.name)
    table.warnings += warnings
    return [names[name] for name in given]


class _KnownAreas:
    """The areas that are stored, so that another file's spelling of an id does not make a second area."""

    def __init__(self, session: Session | None) -> None:
        self._located: set[tuple[str, str]] = set()
        self._all: set[tuple[str, str]] = set()
        self._registries: list[str] = []
        if session:
            version = versions.data_version(session)
            self._located = places.area_codes(session, version)
            self._all = self._located | births.areas_with_births(session, version)
            self._registries = versions.registry_names(session)
        self._owners: defaultdict[str, set[str]] = defaultdict(set)
        for registry, code in self._all:
            self._owners[code] |= {registry} - {ANY_REGISTRY}
        self._on_a_map = {registry for registry, _ in self._located}
        self._matchers: dict[str, IdMatcher] = {}

    def codes(self, registry: str) -> list[str]:
        return [code for owner, code in self._all if ANY_REGISTRY in (owner, registry) or owner == registry]

    def _matcher(self, registry: str) -> IdMatcher:
        if registry not in self._matchers:
            self._matchers[registry] = IdMatcher(self.codes(registry))
        return self._matchers[registry]

    def warnings(self, file: str) -> list[str]:
        return [warning for matcher in self._matchers.values() for warning in matcher.warnings(file)]

    def keyed(
        self, registries: Iterable[str], given: Iterable[Place], file: str, rows: Iterable[int], column: str
    ) -> dict[tuple[str, str], Place]:
        keyed: dict[tuple[str, str], Place] = {}
        faults = []
        for registry, place, row in zip(registries, given, rows, strict=True):
            matcher = self._matcher(registry)
            code = matcher.find(place.code) or place.code
            respelled = with_fields(place, code=code, name=code if place.name == place.code else place.name)
            if len(matcher.candidates(place.code)) > 1:
                faults.append(Fault(file, row, column, *matcher.why_not(place.code, "the earlier file")))
            elif keyed.setdefault((registry, code), respelled) != respelled:
                faults.append(Fault(file, row, column, f"{place.code} is given twice", "Keep one row for it"))
        if faults:
            raise InputError.from_faults(faults)
        return keyed

    def key_of_births(
        self, table: Table, index: int, column: str, registry: str, given: str
    ) -> tuple[str, str]:
        matcher = self._matcher(registry)
        code = matcher.find(given)
        has_map = self._on_a_map & {registry, ANY_REGISTRY} if registry else self._on_a_map
        if given and code is None and (has_map or matcher.candidates(given)):
            table.fault(index, column, *matcher.why_not(given, "the imported areas"))
        elif not registry:
            possible = self._owners[code or given] or set(self._registries)
            if len(possible) != 1:
                problem = "it is not clear which registry these births belong to"
                table.fault(None, "centre", problem, "Add the column, or give --registry")
                table.check()
            registry = min(possible)
        return registry, code or given
