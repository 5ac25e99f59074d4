"""This is the one table reader. It finds a file's sheet, header and rows, however it was saved."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from monitor import limits, wording
from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.formats.tabular.as_seen import fill_merged_cells, warn_of_hidden_cells
from monitor.formats.tabular.contents import Sheet, require_table_size
from monitor.formats.tabular.delimited import NumberedRows, csv_rows, possible_delimiters
from monitor.formats.tabular.filling import fill_table
from monitor.formats.tabular.fixed_width import Positions, fixed_width_rows, seems_fixed_width
from monitor.formats.tabular.headers import width_as_header
from monitor.formats.tabular.namesakes import join_stacked_columns
from monitor.formats.tabular.table import Table, column_key
from monitor.formats.tabular.text import decode, read_bytes
from monitor.formats.tabular.unpacking import unpack
from monitor.messages import by_audience, gettext as _, joined

__all__ = ["ALL_SHEETS", "Table", "TableSearch", "find_tables", "parse_table", "read_table"]

ALL_SHEETS = "all"


@dataclass(frozen=True)
class TableSearch:
    """A search says how to find the table in a file."""

    expected: Sequence[str] = ()
    """The header is known by these columns."""
    rename: Mapping[str, str] = field(default_factory=dict)
    """This maps local headers to ours."""
    encoding: str | None = None
    sheets: Sequence[str] | None = None
    """These sheets are read. With none, the one is found. It is None if the command offers no choice."""
    positions: Positions = field(default_factory=dict)
    """With these, a text file is read as fixed-width."""
    header_within: int = 30
    """The header is looked for in so many rows at the top."""

    def name_of(self, header: str) -> str:
        key = column_key(header)
        return next(
            (column_key(ours) for local, ours in self.rename.items() if column_key(local) == key), key
        )


class _Header(NamedTuple):
    """A candidate for the header is ordered so that the greater is more like one."""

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
    """Give the file's table, or one for each sheet that was asked for. They may lack expected columns."""
    contents = unpack(data, name, search.encoding)
    has_sheets = any(sheet.title for sheet in contents.sheets)
    if search.sheets and not has_sheets and ALL_SHEETS not in search.sheets:
        problem = _("{name} is {format}, which has no sheets.", name=name, format=contents.format)
        raise InputError(joined([problem, _("Leave out {option}.", option=option("sheet"))]))
    if contents.text is None:
        tables = _from_sheets(contents.sheets, name, search)
    else:
        decoded = decode(contents.text, name, search.encoding)
        tables = [_from_text(decoded.text, name, search)]
        tables[0].warnings.extend(decoded.warnings)
    tables[0].warnings.extend(contents.warnings)
    for table in tables:
        table.format = contents.format
        join_stacked_columns(table, search.expected)
    return tables


def _best_header(rows: NumberedRows, search: TableSearch) -> _Header:
    expected = set(map(column_key, search.expected))
    top = [row for _number, row in islice(rows, search.header_within)]
    candidates = (
        _Header(
            len(expected.intersection(map(search.name_of, row[: limits.COLUMNS]))),
            width_as_header(row, top[number:], is_first=number == 1),
            -number,
        )
        for number, row in enumerate(top, start=1)
    )
    return max(candidates, default=_Header(0, 0, 0))


def _from_text(text: str, name: str, search: TableSearch) -> Table:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    # Counted first, so that an oversized file is refused before its rows fill the memory.
    lines = max(text.count("\n"), text.count("\r"))
    require_table_size(name, rows=lines)
    if search.positions:
        require_table_size(name, rows=lines, columns=len(search.positions))
        table = Table(name, has_stored_names=True)
        fill_table(table, fixed_width_rows(text, search.positions, name), 0, search.name_of)
        return table
    headers = {
        delimiter: _best_header(csv_rows(text[:1_000_000], delimiter, name, strict=False), search)
        for delimiter in possible_delimiters(text)
    }
    delimiter = max(headers, key=lambda candidate: headers[candidate])
    header = headers[delimiter]
    require_table_size(name, rows=lines, columns=min(header.width, limits.COLUMNS))
    table = Table(name, delimiter=delimiter)
    ends_in_mid_line = not text.rstrip(" \t").endswith(("\n", "\r"))
    fill_table(table, csv_rows(text, delimiter, name), header.row, search.name_of, ends_in_mid_line)
    table.seems_fixed_width = seems_fixed_width(text[:1_000_000], delimiter)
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
            with_sheet = _("{name}, sheet {sheet}", name=name, sheet=sheet.title)
            table = Table(name if len(titles) == 1 else with_sheet, sheet=sheet.title)
            table.day_zero = date.fromordinal(sheet.appearance.day_zero)
            fill_merged_cells(table, sheet, header.row)
            fill_table(table, enumerate(sheet.rows, 1), header.row, search.name_of)
            warn_of_hidden_cells(table, sheet)
            table.has_stored_names = sheet.title is None
            named = zip(table.columns, sheet.rows[0], strict=False)
            table.labels = {column: sheet.labels[own] for column, own in named if own in sheet.labels}
            tables.append(table)
    for sheet, header in filled:
        if sheet.title not in titles:
            _note_unread_sheet(tables[0], name, sheet, header, search)
    return tables


def _chosen_titles(sheets: list[tuple[Sheet, _Header]], name: str, search: TableSearch) -> list[str | None]:
    titles = {str(sheet.title).strip().casefold(): sheet.title for sheet, header in sheets}
    asked = [title.strip().casefold() for title in search.sheets or ()]
    if asked and all(title in titles for title in asked):
        return list(dict.fromkeys(titles[title] for title in asked))
    if asked == [ALL_SHEETS]:
        return [sheet.title for sheet, header in sheets if header.expected_columns] or [*titles.values()]
    if asked:
        listed = ", ".join(map(str, titles.values()))
        remedy = _("Give {option} one of: {sheets}.", option=option("sheet"), sheets=listed)
        raise InputError(_("{name} has no such sheet with rows in it. {remedy}", name=name, remedy=remedy))
    best = max(header for sheet, header in sheets)
    fitting = [
        sheet.title
        for sheet, header in sheets
        if header.expected_columns == best.expected_columns
        and (best.expected_columns or header.width == best.width)
    ]
    if len(fitting) > 1 and best.expected_columns:
        listed = ", ".join(map(str, fitting))
        problem = _("{name}: the sheets {sheets} each hold such a table.", name=name, sheets=listed)
        raise InputError(joined([problem, _how_to_choose(search)]))
    return fitting[:1]


def _how_to_choose(search: TableSearch) -> str:
    if search.sheets is None:
        return _("Put the rows on one sheet, or save each sheet as a file of its own.")
    one = by_audience(terminal=option("sheet", "NAME"), browser=option("sheet"))
    return _("Choose with {one}, or read them together with {all}.", one=one, all=option("sheet", ALL_SHEETS))


def _note_unread_sheet(table: Table, name: str, sheet: Sheet, header: _Header, search: TableSearch) -> None:
    rows = sum(map(any, sheet.rows))
    table.unread_sheets[str(sheet.title)] = rows
    columns = set(map(search.name_of, sheet.rows[header.row - 1])) - {""}
    own = set(table.columns) - {""}
    resembles = len(columns & own) > 1 or header.width >= len(own) > 2
    if resembles and (not search.sheets or ALL_SHEETS in search.sheets):
        problem = _(
            "{name}: sheet {sheet} holds {number} rows and was not read, as its headers differ.",
            name=name,
            sheet=sheet.title,
            number=wording.number(rows),
        )
        table.warnings.append(joined([problem, _("If it belongs, make them alike."), _how_to_choose(search)]))
