"""This module makes one row of a case that has several, such as one for each diagnosis."""

import re
from collections.abc import Sequence

from monitor.formats.cases.diagnoses import append_to_series
from monitor.formats.cases.names import REQUIRED_COLUMNS, SINGLE_COLUMNS
from monitor.formats.tabular.date_columns import UNKNOWN_DATE
from monitor.formats.tabular.table import Table
from monitor.messages import gettext as _
from monitor.registry.missing import is_missing

_SERIES = re.compile(r"(drugs|illbef|illdur)\d+")
_NO_DATE = str(UNKNOWN_DATE)  # A layout makes this of a blank year, month and day.


def has_repeating_rows(table: Table) -> bool:
    """Recognise an export from REDCap, which gives each instance of a repeating form a row of its own."""
    return any(table.peek("redcap_repeat_instance"))


def _fill_in_keys(table: Table) -> None:
    """Give a case's further rows, which have no birth date, the keys of the row that they continue.

    That is the last row with the same number or, for a row without a number, the row above.
    """
    positions = {key: table.columns.index(key) for key in REQUIRED_COLUMNS if key in table.columns}
    if len(positions) < len(REQUIRED_COLUMNS):
        return
    centre, numloc, born = positions.values()
    latest: dict[str, list[str]] = {}
    unnumbered = []
    for index, row in enumerate(table.rows):
        continued = latest.get(row[numloc])
        if continued and row[born] in ("", _NO_DATE) and row[centre] in ("", continued[centre]):
            if not row[numloc]:
                unnumbered.append(table.row_numbers[index])
            for position in positions.values():
                row[position] = continued[position]
        latest[row[numloc]] = latest[""] = row
    table.warn(unnumbered, _("no case number and no birth date, so taken as part of the case above"))


def gather_rows(table: Table, keys: Sequence[str]) -> None:
    """Make one row of each case's rows. They must agree in SINGLE_COLUMNS; other values are all kept."""
    _fill_in_keys(table)
    first_of: dict[tuple[str, ...], int] = {}
    gathered, columns = [], list(table.columns)
    for index, key in enumerate(zip(*map(table.peek, keys), strict=True)):
        first = first_of.setdefault(key, index)
        if first == index or not all(key):
            continue
        gathered.append(index)
        row = table.rows[first]
        for position, (column, cell) in enumerate(zip(columns, table.rows[index], strict=False)):
            if is_missing(cell) or cell == row[position] or cell in row[position].split("; "):
                continue
            if is_missing(row[position]):
                row[position] = cell
            elif column in SINGLE_COLUMNS:
                problem = _(
                    "row {row} is of the same case, but has another value", row=table.row_numbers[first]
                )
                table.fault(index, column, problem, _("Correct one, or give each baby its own number"))
            elif series := _SERIES.fullmatch(column):
                append_to_series(table, first, series[1], [] if cell in row else [cell])
            else:
                row[position] += f"; {cell}"
    table.pass_over(gathered, _("gathered into the case's first row"))
