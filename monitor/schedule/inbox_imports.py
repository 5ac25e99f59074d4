"""What a file in the inbox holds, and so which import reads it."""

import re
from collections.abc import Callable
from pathlib import Path

from monitor.documents import Document
from monitor.errors import InputError
from monitor.formats.births_file import has_counts_of_births
from monitor.formats.layouts.applying import fits, needed_for_cases
from monitor.formats.layouts.catalogue import DEFAULT_LAYOUT
from monitor.formats.maps.opening import holds_map
from monitor.formats.place_file import AREA_COLUMNS
from monitor.formats.tabular.reader import TableSearch, find_tables
from monitor.formats.tabular.text import read_bytes
from monitor.surveillance.clusters import conclusions
from monitor.surveillance.data import import_births, import_cases, import_maps
from monitor.surveillance.data.common import request_of
from monitor.surveillance.workspace import Workspace

# In the order of import: births need their areas first.
IMPORTS: dict[str, Callable[..., Document]] = {
    "cases": import_cases.import_cases,
    "births": import_births.import_births,
    "areas": import_maps.import_areas,
    "boundaries": import_maps.import_boundaries,
    "area-births": import_births.import_area_births,
    "sources": import_maps.import_sources,
    "conclusions": conclusions.import_conclusions,
}


def kind_of_file(home: Workspace, path: Path) -> str:
    """A map by its content, the rest by a word in the name or by their columns."""
    if holds_map(path):
        return "boundaries"
    words = "-" + re.sub(r"[^a-z]+", "-", path.stem.lower()) + "-"
    for kind in sorted(IMPORTS, key=len, reverse=True):
        if f"-{kind}-" in words and not (kind == "births" and "-cases-" in words):
            return kind
    settings, layout = home.settings.importing, request_of(home, None, None, None).layout
    search = TableSearch(
        ["centre", *needed_for_cases(layout)],
        settings.columns,
        layout.encoding or settings.encoding,
        layout.sheets,
    )
    table, *_ = find_tables(read_bytes(path), path.name, search)
    if table.has("numloc") or fits(table, layout):
        return "cases"
    by_area = any(map(table.has, AREA_COLUMNS))
    if has_counts_of_births(table) and not by_area:
        return "births"
    raise InputError(
        f"{path.name}: it is not clear what this holds. Put one of {', '.join(IMPORTS)} in its name."
    )


def import_file(home: Workspace, path: Path, kind: str) -> Document:
    result = IMPORTS[kind](path, workspace=home.folder)
    layout_was_needed = any(file["layout"] != DEFAULT_LAYOUT for file in result["account"]["files"])
    if kind == "cases" and layout_was_needed and request_of(home, None, None, None).layout.one_row_per_birth:
        result["warnings"] += _import_births_too(home, path)
    return result


def _import_births_too(home: Workspace, path: Path) -> list[str]:
    """A file of all births gives their count too, unless it may be an extract or part of a year."""
    trial = import_births.import_births(path, workspace=home.folder, dry_run=True)
    if trial["warnings"]:
        return [
            *trial["warnings"],
            "Its births were not counted: check them, and use `monitor import births`.",
        ]
    import_births.import_births(path, workspace=home.folder)
    return []
