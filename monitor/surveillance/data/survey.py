"""A first look at a file that is to be imported: its columns with examples, and the layout that suits it."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from monitor.formats.axes import measured_columns
from monitor.formats.births_file import has_counts_of_births
from monitor.formats.layouts.applying import Content, needed_for
from monitor.formats.layouts.catalogue import DEFAULT_LAYOUT, find_layout, named_layouts, read_layout
from monitor.formats.layouts.guessing import MOST_LABELS, guess_layout
from monitor.formats.layouts.layout import Layout
from monitor.formats.place_file import AREA_COLUMNS
from monitor.formats.tabular.reader import Table, TableSearch, find_tables
from monitor.formats.tabular.table import column_key
from monitor.formats.tabular.text import read_bytes
from monitor.registry.missing import is_missing
from monitor.surveillance.data.layouts import require_named_columns
from monitor.surveillance.workspace import Workspace

TableKind = Content | Literal["places"]
_EXAMPLES = 4


class SeenValue(NamedTuple):
    text: str
    label: str
    """What a statistics package says that it means, if anything."""
    rows: int


class SeenColumn(NamedTuple):
    header: str
    key: str
    """What it is read as if no layout speaks of it."""
    examples: list[str]
    values: list[SeenValue]
    """Empty if there are too many to match one by one."""


@dataclass(frozen=True)
class Survey:
    """It holds patients' values."""

    columns: list[SeenColumn]
    sheets: list[str]
    layout: Layout
    layout_name: str | None
    """None if no layout suits the file, and this one is a guess."""


def survey(home: Workspace, path: Path, kind: TableKind, sheet: str | None) -> Survey:
    settings = home.settings.importing
    search = TableSearch((), settings.columns, settings.encoding, [sheet] if sheet else [])
    table, *_ = find_tables(read_bytes(path), str(path), search)
    name = _suitable_layout(home, table, kind)
    if name is None:
        require_named_columns(table, path)
    return Survey(
        [_seen(table, column) for column in table.columns if column],
        [table.sheet, *table.unread_sheets] if table.sheet and table.unread_sheets else [],
        find_layout(name, home.folder, home.folder) if name else _guessed(table, kind),
        name,
    )


def _seen(table: Table, column: str) -> SeenColumn:
    counts = Counter(table.peek(column))
    filled = [cell for cell in counts if not is_missing(cell)]
    labels = table.labels.get(column, {})
    values = [SeenValue(cell, labels.get(cell, ""), counts[cell]) for cell in filled[: MOST_LABELS + 1]]
    few_values = sorted(values) if len(values) <= MOST_LABELS else []
    return SeenColumn(table.header_of(column), column, filled[:_EXAMPLES], few_values)


def _suitable_layout(home: Workspace, table: Table, kind: TableKind) -> str | None:
    """Of those that fit, the one that knows most of the file's headers; and of those, the newest."""
    paths = named_layouts(home.folder)
    if (preferred := home.settings.importing.layout) and (home.folder / preferred).is_file():
        paths[preferred] = home.folder / preferred
    is_ours = _has_our_columns(table, kind)
    ranked = []
    for name, path in paths.items():
        layout = read_layout(path)
        needed = needed_for(layout, kind)
        known = [
            *layout.unread,
            *(h for column, rule in layout.columns.items() for h in rule.headers(column)),
        ]
        unknown = set(filter(None, table.columns)) - set(map(column_key, known))
        if needed and table.has(*needed) and not (is_ours and unknown and name != preferred):
            ranked.append((len(unknown), -path.stat().st_mtime_ns, name))
    if ranked:
        return min(ranked)[-1]
    return DEFAULT_LAYOUT if is_ours else None


def _has_our_columns(table: Table, kind: TableKind) -> bool:
    if kind == "cases":
        return table.has("numloc", "birth_date")
    if kind == "places":
        return any(map(table.has, ("name", *AREA_COLUMNS))) and measured_columns(table) is not None
    return has_counts_of_births(table) and (kind == "births" or any(map(table.has, AREA_COLUMNS)))


def _guessed(table: Table, kind: TableKind) -> Layout:
    """Doubtful guesses too, since a person is about to check each."""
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
