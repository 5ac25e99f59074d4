"""This module finds a file's tables of births, whether they are plain or as an office published them."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import islice

from monitor.errors import InputError, option
from monitor.formats.births_file import AGE_COLUMNS, MONTH_COLUMNS, has_counts_of_births
from monitor.formats.births_tables.axes import shape_of
from monitor.formats.births_tables.cells import is_number
from monitor.formats.births_tables.grid import GridRow, PublishedTable, fill_published
from monitor.formats.tabular.as_seen import warn_of_hidden_cells
from monitor.formats.tabular.contents import Sheet, require_table_size
from monitor.formats.tabular.delimited import csv_rows, possible_delimiters
from monitor.formats.tabular.reader import ALL_SHEETS, Table, TableSearch, find_tables
from monitor.formats.tabular.text import decode
from monitor.formats.tabular.unpacking import unpack
from monitor.messages import gettext as _, joined

_ROWS_SAMPLED = 200
_CHARACTERS_SAMPLED = 1_000_000
_DATE = re.compile(r"\d{4}-\d\d-(\d\d)\b.*|(\d\d?)[./]\d\d?[./]\d{4}\b.*")
_MOST_DAYS_OF_PUBLICATION = 3


def find_births_tables(data: bytes, name: str, search: TableSearch) -> list[Table]:
    """Give a file's tables as `find_tables` does, unless they are published ones that it would misread."""
    published = _published_tables(data, name, search)
    try:
        tables = find_tables(data, name, search)
    except InputError:
        if not published:
            raise
        tables = []
    if (
        not published
        or search.positions
        or (tables and all(_is_plain(table, published, search) for table in tables))
    ):
        return tables
    if len(published) > 1 and not search.sheets:
        sheets = ", ".join(str(table.sheet) for table in published)
        problem = _("{name}: the sheets {sheets} each hold such a table.", name=name, sheets=sheets)
        raise InputError(joined([problem, _("Choose with {option}.", option=option("sheet"))]))
    return list(published)


def holds_births(data: bytes, name: str, search: TableSearch) -> bool:
    """Say whether a file is a table of counts, and says that they are of births."""
    for table in _published_tables(data, name, search):
        shape = shape_of(table)
        labels = (m for axis in shape.axes for m in axis.meanings.values())
        if shape.title.says_births or any(meaning.says_births for meaning in labels):
            return True
    return False


def _is_plain(table: Table, published: Sequence[PublishedTable], search: TableSearch) -> bool:
    """A plain table has our columns or a layout's, under one header, and no title that alters their sense."""
    of_layout = set(search.expected) - {"centre", "year", ""}
    if not (has_counts_of_births(table) or (of_layout and table.has(*of_layout))):
        return False
    twin = next((each for each in published if each.sheet == table.sheet), None)
    if twin is None:
        return table.has("year") or bool(of_layout)
    if of_layout and table.has(*of_layout) and not twin.has(*of_layout):
        return True
    if any(len(note) == len(table.columns) > 2 for note in twin.notes):
        return True  # What was taken for a note is a full row.
    has_same_rows = set(table.row_numbers) <= set(twin.row_numbers)
    if not has_same_rows or twin.has_sections:
        return False
    _heading, last_headers = twin.header_rows[-1]
    if len(twin.header_rows) > 1:  # A spanning title may stand over our own columns.
        return {"centre", "year"} <= set(map(search.name_of, last_headers.values()))
    return set(table.columns) - {""} <= set(twin.columns) and not _depends_on_title(twin)


def _depends_on_title(table: PublishedTable) -> bool:
    """A table that has columns which only monitor uses is not second-guessed by its title."""
    if any(map(table.has, ("centre", "live", "still", AGE_COLUMNS[0], MONTH_COLUMNS[0]))):
        return False
    shape = shape_of(table)
    is_narrowed = shape.title.narrows or any(a.gives for a in shape.axes if a.by_row and not a.column)
    return bool(shape.title.outcome or is_narrowed or (table.titles and not table.has("year")))


def _published_tables(data: bytes, name: str, search: TableSearch) -> list[PublishedTable]:
    contents = unpack(data, name, search.encoding)
    warnings = list(contents.warnings)
    if contents.text is None:
        found = _from_sheets(contents.sheets, name, search)
    else:
        decoded = decode(contents.text, name, search.encoding)
        warnings += decoded.warnings
        found = _from_text(unicodedata.normalize("NFC", decoded.text), name, search)
    for table in found:
        table.format = contents.format
        table.warnings += warnings
    return found


def _from_sheets(sheets: Sequence[Sheet], name: str, search: TableSearch) -> list[PublishedTable]:
    def rows(sheet: Sheet, most: int | None = None) -> list[GridRow]:
        return [GridRow(number, cells) for number, cells in enumerate(sheet.rows[:most], 1)]

    asked = {title.strip().casefold() for title in search.sheets or [ALL_SHEETS]}
    wanted = [sheet for sheet in sheets if asked & {ALL_SHEETS, str(sheet.title).strip().casefold()}]
    chosen = [sheet for sheet in wanted if _is_table_of_counts(rows(sheet, _ROWS_SAMPLED), search)]
    if ALL_SHEETS not in asked and len(chosen) < len(asked):
        return []  # The plain reader says what is wrong with the other sheet.
    tables = []
    for sheet in chosen:
        with_sheet = _("{name}, sheet {sheet}", name=name, sheet=sheet.title)
        table = PublishedTable(with_sheet if len(chosen) > 1 else name, sheet=sheet.title)
        fill_published(table, rows(sheet), search.name_of)
        warn_of_hidden_cells(table, sheet)
        tables.append(table)
    if tables:
        unread = [sheet for sheet in sheets if sheet not in chosen]
        tables[0].unread_sheets = {str(sheet.title): sum(map(any, sheet.rows)) for sheet in unread}
    return tables


def _from_text(text: str, name: str, search: TableSearch) -> list[PublishedTable]:
    start = text[:_CHARACTERS_SAMPLED]
    samples = {
        delimiter: [
            GridRow(*row) for row in islice(csv_rows(start, delimiter, name, strict=False), _ROWS_SAMPLED)
        ]
        for delimiter in possible_delimiters(text)
    }
    delimiter = max(samples, key=lambda each: sum(is_number(c) for row in samples[each] for c in row.cells))
    if not _is_table_of_counts(samples[delimiter], search):
        return []
    lines = max(text.count("\n"), text.count("\r"))
    require_table_size(name, rows=lines)
    rows = [GridRow(*row) for row in csv_rows(text, delimiter, name)]
    require_table_size(name, rows=lines, columns=max(len(row.cells) for row in rows))
    table = PublishedTable(name, delimiter=delimiter)
    fill_published(table, rows, search.name_of)
    return [table]


def _is_table_of_counts(rows: Sequence[GridRow], search: TableSearch) -> bool:
    """It has years, and columns that say they are counts. A file with a row for each baby has not both."""
    if _has_days(rows):
        return False
    table = PublishedTable("")
    fill_published(table, rows, search.name_of)
    if not table.rows or table.has("numloc") or table.has("birth_date"):
        return False
    shape = shape_of(table)
    periods = [a for a in shape.axes if any(m.year and not m.other_words for m in a.meanings.values())]
    headers = [m for axis in shape.axes if axis.by_column for m in axis.meanings.values()]
    are_counts = any(meaning.is_understood and not meaning.other_words for meaning in headers)
    return bool(shape.counts and periods) and (
        are_counts or shape.title.says_births or len(shape.counts) == 1
    )


def _has_days(rows: Sequence[GridRow]) -> bool:
    """Dates on many days of the month are those of single births. A month is dated by its first or last."""
    dates = filter(None, (_DATE.fullmatch(cell) for row in rows for cell in row.cells))
    days = {int(date[1] or date[2]) for date in dates}
    return len(days - {1, 28, 29, 30, 31}) > _MOST_DAYS_OF_PUBLICATION
