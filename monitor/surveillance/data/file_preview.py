"""A preview shows a file that is to be imported: its columns with examples, and the layout that suits it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

from monitor.errors import InputError
from monitor.formats.axes import measured_columns
from monitor.formats.births_file import has_counts_of_births
from monitor.formats.births_tables.grid import PublishedTable
from monitor.formats.layouts.applying import Content, needed_for
from monitor.formats.layouts.catalogue import (
    DEFAULT_LAYOUT,
    MATCHED_IN_BROWSER,
    find_layout,
    named_layouts,
    read_layout,
)
from monitor.formats.layouts.columns import year_in_name
from monitor.formats.layouts.guesses import Guesses
from monitor.formats.layouts.guessing import guess_layout
from monitor.formats.layouts.kinds import (
    find_births_or_cases,
    find_cases_or_births,
    looks_like_births,
    other_kind,
)
from monitor.formats.layouts.layout import Constant, Layout
from monitor.formats.layouts.personal_columns import personal_content
from monitor.formats.layouts.storing import is_eurocat_column
from monitor.formats.place_file import AREA_COLUMNS
from monitor.formats.tabular.headers import require_header_row
from monitor.formats.tabular.reader import ALL_SHEETS, Table, TableSearch, find_tables
from monitor.formats.tabular.table import column_key
from monitor.formats.tabular.text import read_bytes
from monitor.messages import gettext as _, joined
from monitor.registry.missing import is_missing
from monitor.surveillance.data.known_areas import map_table_settings
from monitor.surveillance.workspace import Workspace

TableKind = Content | Literal["places"]
_EXAMPLES = 4
_MOST_VALUES = 500


class SeenValue(NamedTuple):
    text: str
    label: str
    """The label is what a statistics package says that the value means, if anything."""
    rows: int


class SeenColumn(NamedTuple):
    header: str
    key: str
    """The key is what the column is read as if no layout speaks of it."""
    examples: list[str]
    values: list[SeenValue]
    """A column with very many values lists only those that are not plain numbers."""
    doubt: str | None
    personal_content: str | None
    """This says what the column seems to hold, if that is names, addresses or the like."""


class Reading(NamedTuple):
    """This is what the user has said of how a file is to be read."""

    sheet: str | None = None
    encoding: str | None = None
    positions: Mapping[str, tuple[int, int]] = {}


@dataclass(frozen=True)
class FilePreview:
    """A preview holds patients' values."""

    columns: list[SeenColumn]
    sheets: list[str]
    layout: Layout
    layout_name: str | None
    """The name is None if this layout is a guess, or for another reason must be checked before it is used."""
    warnings: list[str]
    other_kind: str | None
    """This says what the file looks like, if cases seem to be given as births, or the reverse."""
    reasons: dict[str, str]
    """Each setting of the layout that was guessed has its reason."""

    def has(self, headers: Sequence[str]) -> bool:
        return bool(headers) and {column.key for column in self.columns}.issuperset(map(column_key, headers))


def preview_file(
    home: Workspace, paths: Sequence[Path], kind: TableKind, reading: Reading, registry: str | None
) -> FilePreview:
    """Preview the first file's columns, with the values of every file and sheet that has them."""
    settings = home.settings.importing if kind in ("cases", "births") else map_table_settings(home)
    layouts, warnings = _readable_layouts(home)
    encoding, sheets = reading.encoding or settings.encoding, [reading.sheet or ALL_SHEETS]
    search = TableSearch((), settings.columns, encoding, sheets, reading.positions)
    first = _tables(paths[0], kind, search)
    if first[0].seems_fixed_width and (positions := _saved_positions(layouts, kind)):
        search = replace(search, positions=positions)
        first = _tables(paths[0], kind, search)
    layouts = {name: layout for name, layout in layouts.items() if layout.positions == search.positions}
    suited = [(table, _suitable_layout(home, layouts, table, kind, registry)) for table in first]
    table, name = max(suited, key=lambda pair: (pair[1] is not None, len(pair[0].columns)))
    if name is None:
        require_header_row(table)
    guesses = _guesses(table, kind) if name in (None, DEFAULT_LAYOUT) else Guesses()
    if name and not {"unread", "case_if"} & guesses.settings.keys():
        layout, name = _for_this_file(find_layout(name, home.folder, home.folder), name, table)
    else:
        layout, name = guesses.as_layout(), None
    every = [*first, *(each for path in paths[1:] for each in _tables(path, kind, search))]
    alike = [each for each in every if 2 * _shared(each, table) > len(table.columns)] or [table]
    titles = [*(each.sheet for each in first if each.sheet), *first[0].unread_sheets]
    doubts = guesses.doubts()
    table.name = paths[0].name
    return FilePreview(
        [_seen(table, column, alike, doubts) for column in table.columns if column],
        titles if len(titles) > 1 else [],
        layout.model_copy(update={"positions": search.positions}),
        name,
        warnings,
        other_kind(table, of_cases=kind == "cases") if name is None and kind != "places" else None,
        {setting: reason for setting, (value, reason) in guesses.settings.items()},
    )


def _tables(path: Path, kind: TableKind, search: TableSearch) -> list[Table]:
    find = {"cases": find_cases_or_births, "places": find_tables}.get(kind, find_births_or_cases)
    tables = find(read_bytes(path), str(path), search)
    for table in tables:
        # A layout must call a column by the name that [import.columns] gives it.
        pairs = zip(table.headers, table.columns, strict=True)
        table.headers = [header if column_key(header) == column else column for header, column in pairs]
    return tables


def _saved_positions(layouts: Mapping[str, Layout], kind: TableKind) -> Mapping[str, tuple[int, int]]:
    return next(
        (each.positions for each in layouts.values() if each.positions and needed_for(each, kind)), {}
    )


def _for_this_file(layout: Layout, name: str, table: Table) -> tuple[Layout, str | None]:
    """Give a layout with its name, or with none if it says something that may hold for one file only."""
    born = layout.rule("birth_date")
    if isinstance(born.year, Constant) and (year := year_in_name(table)):
        born = born.model_copy(update={"year": Constant(constant=year)})
        layout = layout.model_copy(update={"columns": layout.columns | {"birth_date": born}})
    is_dated = isinstance(born.year, Constant) or layout.rule("year").constant
    has_constants = any(rule.constant for column, rule in layout.columns.items() if column != "centre")
    # Any fixed-width file fits any positions.
    needs_a_look = (
        is_dated or layout.positions or (has_constants and layout.description == MATCHED_IN_BROWSER)
    )
    return layout, None if needs_a_look else name


def _shared(table: Table, other: Table) -> int:
    return sum(column in table.columns for column in other.columns)


def _seen(table: Table, column: str, alike: Sequence[Table], doubts: Mapping[str, str]) -> SeenColumn:
    counts = Counter(cell for each in alike for cell in each.peek(column))
    filled = [cell for cell in counts if not is_missing(cell)]
    kept = filled if len(filled) <= _MOST_VALUES else [cell for cell in filled if not cell.isdecimal()]
    labels = table.labels.get(column, {})
    values = sorted(SeenValue(cell, labels.get(cell, ""), counts[cell]) for cell in kept[:_MOST_VALUES])
    header = table.header_of(column)
    personal = None if is_eurocat_column(column) else personal_content(header, table.peek(column))
    return SeenColumn(header, column, filled[:_EXAMPLES], values, doubts.get(header), personal)


def _readable_layouts(home: Workspace) -> tuple[dict[str, Layout], list[str]]:
    """Read the layouts, newest first. One that is broken must not stop files that do not need it."""
    layouts, warnings = {}, []
    for name, path in sorted(named_layouts(home.folder).items(), key=lambda pair: -pair[1].stat().st_mtime):
        try:
            layouts[name] = read_layout(path)
        except InputError as error:
            warnings.append(
                joined([_("The layout {name} cannot be read, and was not tried.", name=name), error.message])
            )
    return layouts, warnings


def _suitable_layout(
    home: Workspace, layouts: Mapping[str, Layout], table: Table, kind: TableKind, registry: str | None
) -> str | None:
    """Choose import.layout if it fits, or else the registry's own layout that knows most headers."""
    is_ours = _has_our_columns(table, kind)
    if preferred := home.settings.importing.layout:
        needed = needed_for(find_layout(preferred, home.folder, home.folder), kind)
        if table.has(*needed) and (needed or (is_ours and kind == "cases")):
            return preferred
    ranks = {}
    for name, layout in layouts.items():
        needed = needed_for(layout, kind)
        known = [*layout.unread, *layout.headers(), *(layout.keep or ())]
        unknown = {c for c in table.columns if c and not c.isdecimal()} - set(map(column_key, known))
        if needed and table.has(*needed) and not (is_ours and unknown):
            ranks[name] = bool(registry) and layout.rule("centre").constant != registry, len(unknown)
    return min(ranks, key=ranks.__getitem__, default=DEFAULT_LAYOUT if is_ours else None)


def _has_our_columns(table: Table, kind: TableKind) -> bool:
    if kind == "cases":
        return table.has("numloc", "birth_date")
    if kind == "places":
        return any(map(table.has, ("name", *AREA_COLUMNS))) and measured_columns(table) is not None
    names_areas = isinstance(table, PublishedTable) or any(map(table.has, AREA_COLUMNS))
    return has_counts_of_births(table) and (kind == "births" or names_areas)


def _guesses(table: Table, kind: TableKind) -> Guesses:
    guesses = Guesses()
    if kind == "places":
        axes, lonlat = measured_columns(table) or ((), False)
        for ours, theirs in zip(("lon", "lat") if lonlat else ("x", "y"), axes, strict=False):
            guesses.add(ours, table, theirs)
    elif looks_like_births(table) != (kind == "cases"):
        guesses = guess_layout(table)
    return guesses
