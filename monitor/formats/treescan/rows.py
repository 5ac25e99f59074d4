"""The rows of one of TreeScan's data files, which have commas and no header."""

import csv
from collections.abc import Sequence

from monitor import limits
from monitor.errors import Fault
from monitor.formats.parameters import LINE_END, Parameters, plain_number
from monitor.formats.tabular.table import BadValueError, Table
from monitor.formats.tabular.text import read_text


def read_rows(given: Parameters, key: str, columns: Sequence[str], *, optional: int = 0) -> Table:
    """A row may lack the last `optional` columns."""
    path = given["Input"].file(key)
    decoded = read_text(path)
    given.warnings.extend(decoded.warnings)
    lines = LINE_END.split(decoded.text)
    limits.require_within(len(lines), limits.ROWS, f"Rows in {path}", "Add up the rows that repeat")
    headers = [f"{position} ({column})" for position, column in enumerate(columns, start=1)]
    table = Table(str(path), headers, list(columns))
    for number, line in enumerate(lines, start=1):
        try:
            row = [cell.strip() for cell in next(csv.reader([line], skipinitialspace=True))]
        except csv.Error:
            table.faults.append(Fault(table.name, number, None, "a field is too long", "Check the file"))
            continue
        if not any(row):
            continue
        if len(row) < len(columns) - optional or any(row[len(columns) :]):
            problem = f"there are {len(row)} field(s), which do not fit this analysis"
            remedy = f"Give {', '.join(columns)}, with commas between"
            table.faults.append(Fault(table.name, number, None, problem, remedy))
        else:
            table.rows.append([*row, *("" for _ in range(optional))][: len(columns)])
            table.row_numbers.append(number)
    if not table.rows and not table.faults:
        table.fault(None, None, "the file is empty", f"Fill it in, or correct {key}")
    return table


def amount(text: str) -> float:
    value = plain_number(text)
    if value is None or value < 0:
        raise BadValueError("this is not a number, 0 or more", "Write digits, and no header row")
    return value


def count(text: str) -> float:
    if not (value := amount(text)).is_integer():
        raise BadValueError("this is not a whole number", "Leave out the fraction")
    return value
