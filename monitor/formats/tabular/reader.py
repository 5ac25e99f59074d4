"""The one table reader: finds the sheet, the header and the rows of a file, however it was saved."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from monitor import limits
from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.formats.tabular.contents import Sheet
from monitor.formats.tabular.delimited import NumberedRows, csv_rows, possible_delimiters
from monitor.formats.tabular.filling import fill_table
from monitor.formats.tabular.table import Table, column_key
from monitor.formats.tabular.text import decode, read_bytes
from monitor.formats.tabular.unpacking import unpack

__all__ = ["ALL_SHEETS", "Table", "TableSearch", "find_tables", "parse_table", "read_table"]

ALL_SHEETS = "all"
_ROWS_ABOVE_HEADER = 30


@dataclass(frozen=True)
class TableSearch:
    """How to find the table in a file."""

    expected: Sequence[str] = ()
    """Columns by which the header is known."""
    rename: Mapping[str, str] = field(default_factory=dict)
    """From local headers to ours."""
    encoding: str | None = None
    sheets: Sequence[str] | None = None
    """Those to read; empty to find the one. None if the command has no option to choose with."""

    def name_of(self, header: str) -> str:
        key = column_key(header)
        return next(
            (column_key(ours) for local, ours in self.rename.items() if column_key(local) == key), key
        )


class _Header(NamedTuple):
    """Ordered so that the greater is more like a header."""

    expected_columns: int
    width: int
    earliness: int

    @property
    def row(self) -> int:
        return -self.earliness


def read_table(
    path: PathLike,
    required: Sequence[str],
    *,
    rename: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Table:
    """Read the table whose header has the `required` columns; `rename` maps local headers to ours."""
    return parse_table(read_bytes(Path(path)), str(path), required, rename=rename, encoding=encoding)


def parse_table(
    data: bytes,
    name: str,
    required: Sequence[str],
    *,
    rename: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Table:
    (table,) = find_tables(data, name, TableSearch(required, rename or {}, encoding))
    table.require_header(required)
    return table


def find_tables(data: bytes, name: str, search: TableSearch) -> list[Table]:
    """The file's table, or one for each sheet that was asked for. They may lack the expected columns."""
    contents = unpack(data, name, search.encoding)
    if (
        search.sheets
        and not any(sheet.title for sheet in contents.sheets)
        and ALL_SHEETS not in search.sheets
    ):
        raise InputError(f"{name} is {contents.format}, which has no sheets. Leave out {option('sheet')}.")
    if contents.text is None:
        tables = _from_sheets(contents.sheets, name, search)
    else:
        decoded = decode(contents.text, name, search.encoding)
        tables = [_from_text(decoded.text, name, search)]
        tables[0].warnings.extend(decoded.warnings)
    tables[0].warnings.extend(contents.warnings)
    for table in tables:
        table.format = contents.format
    return tables


def _best_header(rows: NumberedRows, search: TableSearch) -> _Header:
    expected = set(map(column_key, search.expected))
    candidates = (
        _Header(
            len(expected.intersection(map(search.name_of, row[: limits.COLUMNS]))),
            _width(number, row),
            -number,
        )
        for number, row in islice(rows, _ROWS_ABOVE_HEADER)
    )
    return max(candidates, default=_Header(0, 0, 0))


def _width(number: int, row: Sequence[str]) -> int:
    """R and pandas leave the header of their row numbers blank."""
    return len(row) if number == 1 and len(row) > 2 and all(row[1:]) else sum(map(bool, row))


def _from_text(text: str, name: str, search: TableSearch) -> Table:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    # Counted first, so that an oversized file is refused before its rows fill the memory.
    lines = max(text.count("\n"), text.count("\r"))
    limits.require_within(lines, limits.ROWS, f"Rows in {name}", "Split the file")
    headers = {
        delimiter: _best_header(csv_rows(text[:1_000_000], delimiter, name, strict=False), search)
        for delimiter in possible_delimiters(text)
    }
    delimiter = max(headers, key=lambda candidate: headers[candidate])
    header = headers[delimiter]
    cells = lines * min(header.width, limits.COLUMNS)
    limits.require_within(cells, limits.CELLS, f"Cells in {name}", "Split the file")
    table = Table(name, delimiter=delimiter)
    ends_in_mid_line = not text.rstrip(" \t").endswith(("\n", "\r"))
    fill_table(table, csv_rows(text, delimiter, name), header.row, search.name_of, ends_in_mid_line)
    return table


def _from_sheets(sheets: Sequence[Sheet], name: str, search: TableSearch) -> list[Table]:
    found = [(sheet, _best_header(enumerate(sheet.rows, 1), search)) for sheet in sheets]
    filled = [(sheet, header) for sheet, header in found if any(map(any, sheet.rows))]
    if not filled:
        return [Table(name)]
    titles = _chosen_titles(filled, name, search)
    tables = []
    for sheet, header in filled:
        if sheet.title in titles:
            table = Table(name if len(titles) == 1 else f"{name}, sheet {sheet.title}", sheet=sheet.title)
            fill_table(table, enumerate(sheet.rows, 1), header.row, search.name_of)
            table.labels = {search.name_of(column): labels for column, labels in sheet.labels.items()}
            tables.append(table)
    for sheet, header in filled:
        if sheet.title not in titles:
            _note_unread_sheet(tables[0], name, sheet, header, search)
    return tables


def _chosen_titles(sheets: list[tuple[Sheet, _Header]], name: str, search: TableSearch) -> list[str | None]:
    titles = {str(sheet.title).strip().casefold(): sheet.title for sheet, _ in sheets}
    asked = [title.strip().casefold() for title in search.sheets or ()]
    if asked and all(title in titles for title in asked):
        return list(dict.fromkeys(titles[title] for title in asked))
    if asked == [ALL_SHEETS]:
        return [sheet.title for sheet, header in sheets if header.expected_columns] or [*titles.values()]
    if asked:
        listed = ", ".join(map(str, titles.values()))
        raise InputError(
            f"{name} has no such sheet with rows in it. Give {option('sheet')} one of: {listed}."
        )
    best = max(header for _, header in sheets)
    fitting = [
        sheet.title
        for sheet, header in sheets
        if header.expected_columns == best.expected_columns
        and (best.expected_columns or header.width == best.width)
    ]
    if len(fitting) > 1 and best.expected_columns:
        raise InputError(
            f"{name}: the sheets {', '.join(map(str, fitting))} each hold such a table. "
            f"{_how_to_choose(search)}."
        )
    return fitting[:1]


def _how_to_choose(search: TableSearch) -> str:
    if search.sheets is None:
        return "Put the rows on one sheet, or save each sheet as a file of its own"
    return f"Choose with {option('sheet', 'NAME')}, or read them together with {option('sheet', ALL_SHEETS)}"


def _note_unread_sheet(table: Table, name: str, sheet: Sheet, header: _Header, search: TableSearch) -> None:
    rows = sum(map(any, sheet.rows))
    table.unread_sheets[str(sheet.title)] = rows
    columns = set(map(search.name_of, sheet.rows[header.row - 1])) - {""}
    own = set(table.columns) - {""}
    resembles = len(columns & own) > 1 or header.width >= len(own) > 2
    if resembles and (not search.sheets or ALL_SHEETS in search.sheets):
        table.warnings.append(
            f"{name}: sheet {sheet.title} holds {rows:,} rows and was not read, as its headers differ. "
            f"If it belongs, make them alike. {_how_to_choose(search)}."
        )
