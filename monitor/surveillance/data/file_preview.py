"""A preview shows a file that is to be imported: its columns with examples, and the layout that suits it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

from monitor.errors import InputError
from monitor.formats.axes import measured_columns
from monitor.formats.births_file import has_counts_of_births
from monitor.formats.layouts.applying import Content, needed_for
from monitor.formats.layouts.catalogue import DEFAULT_LAYOUT, find_layout, named_layouts, read_layout
from monitor.formats.layouts.guessing import guess_layout
from monitor.formats.layouts.layout import Layout
from monitor.formats.place_file import AREA_COLUMNS
from monitor.formats.tabular.filling import looks_like_figure
from monitor.formats.tabular.reader import ALL_SHEETS, Table, TableSearch, find_tables
from monitor.formats.tabular.table import column_key
from monitor.formats.tabular.text import read_bytes
from monitor.messages import gettext as _, joined
from monitor.registry.missing import is_missing
from monitor.surveillance.data.known_areas import map_table_settings
from monitor.surveillance.data.layouts import require_named_columns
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


@dataclass(frozen=True)
class FilePreview:
    """A preview holds patients' values."""

    columns: list[SeenColumn]
    sheets: list[str]
    layout: Layout
    layout_name: str | None
    """The name is None if no layout suits the file, and this one is a guess."""
    warnings: list[str]

    def has(self, headers: Sequence[str]) -> bool:
        return bool(headers) and {column.key for column in self.columns}.issuperset(map(column_key, headers))


def preview_file(
    home: Workspace, paths: Sequence[Path], kind: TableKind, sheet: str | None, registry: str | None
) -> FilePreview:
    """Preview the first file's columns, with the values of every file and sheet that has them."""
    settings = home.settings.importing if kind in ("cases", "births") else map_table_settings(home)
    search = TableSearch((), settings.columns, settings.encoding, [sheet or ALL_SHEETS])
    first, *others = (_tables(path, search) for path in paths)
    layouts, warnings = _readable_layouts(home)
    suited = [(table, _suitable_layout(home, layouts, table, kind, registry)) for table in first]
    table, name = max(suited, key=lambda pair: (pair[1] is not None, len(pair[0].columns)))
    if name is None:
        require_named_columns(table, paths[0])
    alike = [
        each
        for tables in (first, *others)
        for each in tables
        if 2 * _shared(each, table) > len(table.columns)
    ]
    sheets = [*(each.sheet for each in first if each.sheet), *first[0].unread_sheets]
    return FilePreview(
        [_seen(table, column, alike or [table]) for column in table.columns if column],
        sheets if len(sheets) > 1 else [],
        find_layout(name, home.folder, home.folder) if name else _guessed(table, kind),
        name,
        warnings,
    )


def _tables(path: Path, search: TableSearch) -> list[Table]:
    content = read_bytes(path)
    tables = find_tables(content, str(path), search)
    if any(looks_like_figure(header) for table in tables for header in table.headers):
        # The fullest row was taken. A header that has a blank cell, as R and pandas write, may be above it.
        above = {t.sheet: t for t in find_tables(content, str(path), replace(search, expected=[""]))}
        tables = [_better_headed(table, above.get(table.sheet, table)) for table in tables]
    for table in tables:
        # A layout must call a column by the name that [import.columns] gives it.
        pairs = zip(table.headers, table.columns, strict=True)
        table.headers = [header if column_key(header) == column else column for header, column in pairs]
    return tables


def _better_headed(table: Table, other: Table) -> Table:
    def words(headers: Sequence[str]) -> int:
        return sum(not (looks_like_figure(each) or each.startswith("column_")) for each in headers if each)

    return other if len(other) > len(table) and words(other.headers) > words(table.headers) else table


def _shared(table: Table, other: Table) -> int:
    return sum(column in table.columns for column in other.columns)


def _seen(table: Table, column: str, alike: Sequence[Table]) -> SeenColumn:
    counts = Counter(cell for each in alike for cell in each.peek(column))
    filled = [cell for cell in counts if not is_missing(cell)]
    kept = filled if len(filled) <= _MOST_VALUES else [cell for cell in filled if not cell.isdecimal()]
    labels = table.labels.get(column, {})
    values = sorted(SeenValue(cell, labels.get(cell, ""), counts[cell]) for cell in kept[:_MOST_VALUES])
    return SeenColumn(table.header_of(column), column, filled[:_EXAMPLES], values)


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
        known = [
            *layout.unread,
            *(h for column, rule in layout.columns.items() for h in rule.headers(column)),
        ]
        unknown = {c for c in table.columns if c and not c.isdecimal()} - set(map(column_key, known))
        if needed and table.has(*needed) and not (is_ours and unknown):
            ranks[name] = bool(registry) and layout.rule("centre").constant != registry, len(unknown)
    return min(ranks, key=ranks.__getitem__, default=DEFAULT_LAYOUT if is_ours else None)


def _has_our_columns(table: Table, kind: TableKind) -> bool:
    if kind == "cases":
        return table.has("numloc", "birth_date")
    if kind == "places":
        return any(map(table.has, ("name", *AREA_COLUMNS))) and measured_columns(table) is not None
    return has_counts_of_births(table) and (kind == "births" or any(map(table.has, AREA_COLUMNS)))


def _guessed(table: Table, kind: TableKind) -> Layout:
    """Guess a layout. It has the doubtful guesses too, since a person is about to check each."""
    if kind == "places":
        axes, lonlat = measured_columns(table) or ((), False)
        named = zip(("lon", "lat") if lonlat else ("x", "y"), map(table.header_of, axes), strict=False)
        return Layout.model_validate({"columns": dict(named)})
    guesses = guess_layout(table)
    if guesses.of_births == (kind == "cases"):
        return Layout()
    settings = {name: value for name, (value, _) in guesses.settings.items()}
    # A label that could not be guessed must be asked about, and not be read as blank.
    columns = {
        column: {name: said for name, said in guess.rule.items() if guess.confident or name != "values"}
        for column, guess in guesses.columns.items()
    }
    if "gestlength" in columns and not guesses.columns["gestlength"].confident:
        del columns["gestlength"]  # Bands of weeks are too rough to date a conception by.
    return Layout.model_validate({**settings, "columns": columns})
