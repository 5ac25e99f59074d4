"""This module finds the cells that an import refused, so that its user can say what they should be."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from monitor.errors import Fault
from monitor.formats.layouts.layout import Layout
from monitor.formats.tabular.table import Table, column_key
from monitor.registry.records import DIAGNOSIS_COLUMN

_MOST_OFFERED = 50
_MOST_ALIKE_SHOWN_APART = 5


class RefusedCells(NamedTuple):
    """These rows have the same fault, and the same cells at fault. The cells are patients' values."""

    file: str
    rows: list[int]
    problem: str
    cells: dict[str, str]
    """There are none if the fault is the whole row's. A date in parts has several."""
    diagnosis: str | None
    """This is our name for the column, if it is one of diagnoses."""


def refused_cells(tables: Sequence[Table], layout: Layout, faults: Sequence[Fault]) -> list[RefusedCells]:
    """Look up the faults' cells in the tables, which are as they were found and not yet laid out."""
    found = []
    for table in tables:
        rows, alike = dict(zip(table.row_numbers, table.rows, strict=True)), defaultdict(list)
        positions = {column: _positions(table, column) for column in {fault.column for fault in faults}}
        for fault in faults:
            # A row that could not be split into cells is not in the table, but can still be left out.
            if fault.file == table.name and fault.row and (fault.row in rows or not fault.column):
                cells = tuple((table.headers[p], rows[fault.row][p]) for p in positions[fault.column])
                alike[fault.problem, cells].append(fault.row)
        for (problem, cells), numbers in alike.items():
            groups = [numbers] if len(numbers) > _MOST_ALIKE_SHOWN_APART else [[number] for number in numbers]
            diagnosis = _diagnosis_column(layout, [header for header, cell in cells])
            found += [RefusedCells(table.name, group, problem, dict(cells), diagnosis) for group in groups]
    return sorted(found, key=lambda refused: (refused.file, refused.rows[0]))[:_MOST_OFFERED]


def _positions(table: Table, column: str | None) -> list[int]:
    """A fault in a column that was made of several names them all, as in "Year and Month"."""
    named = [column] if column in table.headers else (column or "").split(" and ")
    return [table.headers.index(header) for header in named if header and header in table.headers]


def _diagnosis_column(layout: Layout, headers: Sequence[str]) -> str | None:
    keys = list(map(column_key, headers))
    read_as = [
        ours for ours, rule in layout.columns.items() if list(map(column_key, rule.headers(ours))) == keys
    ]
    return next(filter(DIAGNOSIS_COLUMN.fullmatch, read_as or keys), None) if keys else None
