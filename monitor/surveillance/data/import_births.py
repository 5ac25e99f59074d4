"""Importing births, of registries and of their areas."""

from datetime import date
from pathlib import Path

from monitor.files import PathLike
from monitor.formats.births_file import births_by_place, read_births
from monitor.formats.place_file import area_column
from monitor.reporting.document import Document
from monitor.store import births
from monitor.store.versions import Saving
from monitor.surveillance.data.common import import_document, registry_spellings
from monitor.surveillance.data.known_areas import KnownAreas, read_map_table, row_registries
from monitor.surveillance.workspace import open_workspace


def import_births(
    file: PathLike, *, workspace: PathLike | None = None, replace: bool = False, dry_run: bool = False
) -> Document:
    """Add each registry's births by year, and a new version of any that differ."""
    home = open_workspace(workspace)
    given, warnings = read_births(file, home.settings.importing, date.today())
    with home.database.writing() as session:
        names, respelled = registry_spellings(session, (registry for registry, _ in given), str(file))
        renamed = {(names[registry], year): counts for (registry, year), counts in given.items()}
        changes = births.save_births(session, renamed, Saving(Path(file).name, dry_run, replace))
    return import_document(changes, [*warnings, *respelled], dry_run)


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
    table = read_map_table(home, file, ["year"])
    column = area_column(table)
    with home.database.writing() as session:
        known = KnownAreas(session)
        registries = row_registries(session, table, registry)
        keys = [
            known.key_of_births(table, index, column, name, code)
            for index, (name, code) in enumerate(zip(registries, table.texts(column), strict=True))
        ]
        given = births_by_place(table, keys, date.today())
        table.check()
        changes = births.save_area_births(session, given, Saving(Path(file).name, dry_run, replace))
    return import_document(changes, [*table.warnings, *known.warnings(table.name)], dry_run)
