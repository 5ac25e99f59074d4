"""This module changes single cells and rows of a file as it is read. The file itself stays as it is."""

import os
from collections.abc import Sequence

from monitor.formats.layouts.layout import Correction
from monitor.formats.tabular.table import Table, column_key
from monitor.messages import gettext as _

_LEFT_OUT = _("it was left out by hand")


def is_called(table: Table, file: str) -> bool:
    """Say whether a table is the one that faults call `file`, whatever folder it lies in."""
    return f"/{table.name}".replace(os.sep, "/").endswith(f"/{file}")


def correct(table: Table, corrections: Sequence[Correction]) -> None:
    for correction in corrections:
        if is_called(table, correction.file):
            if correction.column is None:
                _leave_out(table, set(correction.rows))
            else:
                _retype(table, set(correction.rows), correction.column, correction.value)


def _leave_out(table: Table, rows: set[int]) -> None:
    # A row that could not be split into cells has a fault, but is not in the table.
    broken = {fault.row for fault in table.faults if fault.row in rows} - set(table.row_numbers)
    table.faults = [fault for fault in table.faults if fault.row not in rows]
    table.note_passed_over(sorted(rows & broken), _LEFT_OUT, warn=True)
    table.pass_over([i for i, row in enumerate(table.row_numbers) if row in rows], _LEFT_OUT, warn=True)


def _retype(table: Table, rows: set[int], column: str, value: str) -> None:
    table.require(column)
    cells = zip(table.row_numbers, table.peek(column), strict=True)
    table.set_cells(column_key(column), [value.strip() if row in rows else cell for row, cell in cells])
    note = _("column {column} was corrected by hand", column=table.header_of(column))
    table.warn([row for row in table.row_numbers if row in rows], note)
