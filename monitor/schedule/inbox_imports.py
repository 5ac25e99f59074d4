"""What a file in the inbox holds, and so which import reads it."""

import re
from collections.abc import Callable
from pathlib import Path

from monitor.documents import Document
from monitor.errors import InputError
from monitor.formats.axes import measured_columns
from monitor.formats.births_file import has_counts_of_births
from monitor.formats.births_tables.finding import holds_births
from monitor.formats.cases.names import REQUIRED_COLUMNS
from monitor.formats.layouts.applying import fits, needed_for, needed_for_cases
from monitor.formats.layouts.catalogue import DEFAULT_LAYOUT
from monitor.formats.layouts.layout import Layout
from monitor.formats.maps.opening import holds_map
from monitor.formats.place_file import AREA_COLUMNS
from monitor.formats.tabular.reader import TableSearch, find_tables
from monitor.formats.tabular.table import Table
from monitor.formats.tabular.text import read_bytes
from monitor.surveillance.clusters import conclusions
from monitor.surveillance.data import import_births, import_cases, import_maps
from monitor.surveillance.data.case_changes import OtherBabiesError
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
    """A map is known by its content, and a table by a word in its name, unless its columns say otherwise."""
    if holds_map(path):
        return "boundaries"
    named = _kinds_named(path)
    if named == ["cases"]:
        return "cases"
    layout = request_of(home, None, None, None).layout
    data, search = read_bytes(path), _search(home, layout)
    try:
        table = find_tables(data, path.name, search)[0]
    except InputError:
        if named:
            return named[0]  # Its own import may find the table, or else reports what is wrong.
        if holds_births(data, path.name, search):
            return "births"
        raise
    possible = _kinds_possible(table, layout)
    if named:
        # Only cases are known by columns against the name. Yearly counts, say, need not be of births.
        return next((kind for kind in [*named, "cases"] if kind in possible), named[0])
    if table.has("numloc") or "cases" in possible:
        return "cases"
    has_births = has_counts_of_births(table) or holds_births(data, path.name, search)
    if has_births and not any(map(table.has, AREA_COLUMNS)):
        return "births"
    raise InputError(
        f"{path.name}: it is not clear what this holds. Put one of {', '.join(IMPORTS)} in its name."
    )


def _kinds_named(path: Path) -> list[str]:
    """The longest word comes first, since "area-births" holds "births"."""
    words = "-" + re.sub(r"[^a-z]+", "-", path.stem.lower()) + "-"
    named = [kind for kind in sorted(IMPORTS, key=len, reverse=True) if f"-{kind}-" in words]
    return [kind for kind in named if not (kind == "births" and {"cases", "area-births"} & set(named))]


def _search(home: Workspace, layout: Layout) -> TableSearch:
    settings = home.settings.importing
    return TableSearch(
        ["centre", *needed_for_cases(layout)],
        settings.columns,
        layout.encoding or settings.encoding,
        layout.sheets,
        layout.positions,
    )


def _kinds_possible(table: Table, layout: Layout) -> set[str]:
    """These are the kinds that the table could be, by its columns and the inbox's layout."""
    kinds = set()
    if table.has(*REQUIRED_COLUMNS) or fits(table, layout):
        kinds.add("cases")
    elif measured_columns(table):  # Cases may have coordinates too, and are still no places.
        kinds |= {"areas", "sources"}
    needed = [needed_for(layout, "births"), needed_for(layout, "area-births")]
    fits_layout = layout.one_row_per_birth or any(headers and table.has(*headers) for headers in needed)
    if fits_layout or has_counts_of_births(table):
        kinds |= {"births", "area-births"}
    if table.has("cluster", "conclusion"):
        kinds.add("conclusions")
    return kinds


class HeldError(InputError):
    """A file can be imported, but somebody must first see what it would change."""


def import_file(home: Workspace, path: Path, kind: str) -> Document:
    if kind in ("cases", "births", "area-births"):
        _hold_if_in_doubt(home, path, kind)
    result = IMPORTS[kind](path, workspace=home.folder)
    if kind == "cases" and (named := _kinds_named(path)) and kind not in named:
        result["warnings"].append(
            f"{path.name}: its name says {named[0]}, but it holds cases, and they were imported."
        )
    layout_was_needed = any(file["layout"] != DEFAULT_LAYOUT for file in result["account"]["files"])
    if kind == "cases" and layout_was_needed and request_of(home, None, None, None).layout.one_row_per_birth:
        result["warnings"] += _import_births_too(home, path)
    return result


def _hold_if_in_doubt(home: Workspace, path: Path, kind: str) -> None:
    try:
        trial = IMPORTS[kind](path, workspace=home.folder, dry_run=True)
    except OtherBabiesError as error:
        doubts = [error.message]
    else:
        changes_births_much = trial["account"]["births_changes"]["large"]
        doubts = trial["warnings"] if changes_births_much else trial["account"]["case_changes"]["doubts"]
    if doubts:
        advice = (
            "The inbox makes no such change unseen, so this file was not imported. To see what it would "
            f"change, choose it under Import in the browser, or give it to `monitor import {kind} --dry-run`."
        )
        raise HeldError("\n".join([*doubts, advice]))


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
