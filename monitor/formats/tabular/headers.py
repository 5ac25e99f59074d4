"""This module tells a table's header from the titles above it and the records below it."""

import re
from collections.abc import Sequence
from itertools import takewhile

from monitor.errors import InputError
from monitor.formats.tabular.filling import looks_like_figure, pattern_of
from monitor.formats.tabular.numbers import parse_number, without_footnote
from monitor.formats.tabular.table import Table
from monitor.messages import gettext as _, joined

Row = Sequence[str]

_YEAR = re.compile(r"(?:19|20)\d\d")
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{2,4}(?:[T ].*)?")
_ROWS_SAMPLED = 200


def width_as_header(row: Row, below: Sequence[Row], *, is_first: bool) -> int:
    """Count the columns that a row would head. Over data, its blank cells head columns too."""
    headed = _filled_positions(row)
    if is_first and len(row) > 2 and all(row[1:]):
        headed.add(0)  # R and pandas leave the header of their row numbers blank.
    if any(row[1:]) and not any(map(_is_value, row)):
        data = list(takewhile(lambda other: _is_data_under(row, other), below))
        # A few records that are too long, as a stray separator makes them, must not outdo the header.
        most_fit = 2 * sum(len(other) <= len(row) for other in data) >= len(data)
        for other in data:
            headed |= _filled_positions(other if most_fit else other[: len(row)])
    return len(headed)


def _is_data_under(header: Row, row: Row) -> bool:
    starts_with_unnamed_year = not header[0] and any(map(_is_year, row[:1]))
    return starts_with_unnamed_year or any(map(_is_value, row))


def require_header_row(table: Table) -> None:
    """Refuse a table that has no header. What was taken for one may be a patient's, so it is not quoted."""
    table.refuse_fixed_width()
    if not table.rows or (not table.has_stored_names and _header_is_a_record(table)):
        problem = _("{file} has no header with rows under it.", file=table.name)
        raise InputError(joined([problem, _("Add a row that names the columns.")]))


def _header_is_a_record(table: Table) -> bool:
    """Headers such as d1, Q793 or 2021 look like figures, but not like those under them."""
    figures = [position for position, header in enumerate(table.headers) if looks_like_figure(header)]
    like_their_columns = [
        table.headers[position]
        for position in figures
        if _is_like_any(table.headers[position], [row[position] for row in table.rows[:_ROWS_SAMPLED]])
    ]
    are_mostly_figures = 2 * len(figures) >= sum(map(bool, table.headers))
    return any(are_mostly_figures or _DATE.fullmatch(header) for header in like_their_columns)


def _is_like_any(header: str, cells: Sequence[str]) -> bool:
    if header[0].isalpha():
        cells = [cell for cell in cells if len(cell) == len(header) and cell != header]
    return not _is_year(header) and pattern_of(header) in map(pattern_of, cells)


def _filled_positions(row: Row) -> set[int]:
    return {position for position, cell in enumerate(row) if cell}


def _is_year(cell: str) -> bool:
    return bool(_YEAR.fullmatch(without_footnote(cell)))


def _is_value(cell: str) -> bool:
    """Recognise a date or a number. A year may be a header as well."""
    is_number = any(parse_number(cell, mark) is not None for mark in ".,")
    return (is_number and not _is_year(cell)) or bool(_DATE.fullmatch(cell))
