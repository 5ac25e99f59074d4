"""The one table reader: finds the header and rows of a CSV file or a workbook, however it was saved."""

import csv
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

from monitor import limits
from monitor.errors import Fault, InputError
from monitor.files import PathLike
from monitor.formats.tabular.contents import Sheet
from monitor.formats.tabular.table import Table, column_key
from monitor.formats.tabular.text import decode, read_bytes
from monitor.formats.tabular.unpacking import unpack

__all__ = ["Table", "parse_table", "read_table"]

_NumberedRows = Iterator[tuple[int, list[str]]]
_Naming = Callable[[str], str]

_ROWS_ABOVE_HEADER = 30
_DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*[\r\n]', re.IGNORECASE)
# Our own CSV files put an apostrophe before whatever a spreadsheet would run as a formula.
_GUARDED_FORMULA = re.compile(r"'+[=+\-@]")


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
    ours = {column_key(local): column_key(column) for local, column in (rename or {}).items()}

    def naming(header: str) -> str:
        return ours.get(column_key(header), column_key(header))

    wanted = {column_key(column) for column in required}
    contents = unpack(data, name, encoding)
    if contents.text is None:
        table = _from_workbook(contents.sheets, name, wanted, naming)
    else:
        decoded = decode(contents.text, name, encoding)
        table = _from_text(decoded.text, name, wanted, naming)
        table.warnings.extend(decoded.warnings)
    table.warnings.extend(contents.warnings)
    if required and not any(map(table.has, required)):
        # What was taken for the header may be a patient's record, so it is not quoted.
        raise InputError(
            f"{name}: no row near the top names the column(s) {', '.join(required)}. "
            "Add a header row, or rename the columns."
        )
    table.require(*required)
    return table


def _best_header(rows: _NumberedRows, wanted: set[str], naming: _Naming) -> tuple[int, int, int]:
    """The wanted columns, width and negated number of the row most like a header: larger is better."""
    return max(
        (
            (len(wanted.intersection(map(naming, row[: limits.COLUMNS]))), sum(map(bool, row)), -number)
            for number, row in islice(rows, _ROWS_ABOVE_HEADER)
        ),
        default=(0, 0, 0),
    )


def _from_workbook(given: Sequence[Sheet], name: str, wanted: set[str], naming: _Naming) -> Table:
    sheets = [
        (_best_header(enumerate(sheet.rows, 1), wanted, naming), sheet.title or "", sheet.rows)
        for sheet in given
    ]
    fitting = [title for header, title, _ in sheets if header[0] == len(wanted)]
    if len(fitting) > 1:
        raise InputError(
            f"{name}: the sheets {', '.join(fitting)} each hold such a table. "
            "Put the rows on one sheet, or save each sheet as a file of its own."
        )
    header, _, rows = max(sheets, key=lambda sheet: sheet[0], default=((0, 0, 0), "", []))
    return _build(name, enumerate(rows, 1), -header[2], naming, None)


def _from_text(text: str, name: str, wanted: set[str], naming: _Naming) -> Table:
    text = text.removesuffix("\x1a")  # DOS programs end a file with Ctrl-Z.
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    # Counted first, so that an oversized file is refused before its rows fill the memory.
    lines = max(text.count("\n"), text.count("\r"))
    limits.require_within(lines, limits.ROWS, f"Rows in {name}", "Split the file")
    declared = _DECLARED_DELIMITER.match(text)
    headers = {
        delimiter: _best_header(_csv_rows(text[:1_000_000], delimiter, name, strict=False), wanted, naming)
        for delimiter in (declared[1] if declared else _DELIMITERS)
    }
    delimiter = max(headers, key=lambda candidate: headers[candidate])
    width = min(headers[delimiter][1], limits.COLUMNS)
    limits.require_within(lines * width, limits.CELLS, f"Cells in {name}", "Split the file")
    return _build(name, _csv_rows(text, delimiter, name), -headers[delimiter][2], naming, delimiter)


def _lines(text: str, name: str) -> Iterator[str]:
    for line in _LINE.finditer(text):
        if (length := line.end() - line.start()) > limits.LINE_CHARACTERS:
            what = f"Characters in one line of {name}"
            limits.require_within(length, limits.LINE_CHARACTERS, what, "Check that it is a table")
        yield line[0]


def _csv_rows(text: str, delimiter: str, name: str, *, strict: bool = True) -> _NumberedRows:
    reader = csv.reader(_lines(text, name), delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = lines_read = width = 0
    try:
        for number, row in enumerate(reader, start=1):
            if strict and reader.line_num > lines_read + 1 and _has_swallowed_rows(row, delimiter, width):
                number -= 1
                raise csv.Error
            lines_read, width = reader.line_num, len(row) or width
            # Most cells repeat, and sharing them saves most of a large file's memory.
            yield number, list(map(sys.intern, map(str.strip, row)))
    except csv.Error:
        if strict:
            problem = "a quotation mark is out of place or never closed, or a cell is far too long"
            remedy = "Put the whole cell in quotation marks and double those inside it"
            raise InputError.from_faults([Fault(name, number + 1, None, problem, remedy)]) from None


def _has_swallowed_rows(row: list[str], delimiter: str, width: int) -> bool:
    """Two stray quotation marks turn the records between them into one cell, and so would lose them."""
    widths = {line.count(delimiter) + 1 for line in delimiter.join(row).splitlines()}
    return width > 2 and widths == {width}


def _build(name: str, rows: _NumberedRows, header_row: int, naming: _Naming, delimiter: str | None) -> Table:
    headers = next((row for number, row in rows if number == header_row), [])
    limits.require_within(len(headers), limits.COLUMNS, f"Columns in {name}", "Leave out those not needed")
    headers = [_unguarded(header) for header in headers]
    table = Table(name, headers, [naming(header) for header in headers], [], [], delimiter)
    width = len(headers)
    named_width = max((position + 1 for position, header in enumerate(headers) if header), default=0)
    for number, row in rows:
        if not any(row) or row == headers:
            continue
        if any(row[width:]):
            problem = f"there are {len(row)} cells under {named_width} headers"
            remedy = "Put quotation marks around any cell that holds the separator"
            table.faults.append(Fault(name, number, None, problem, remedy))
            continue
        if len(row) != width:
            row = (row + [""] * width)[:width]
        if "'" in "".join(row):
            row = [_unguarded(cell) for cell in row]
        table.rows.append(row)
        table.row_numbers.append(number)
    _name_unheaded_columns(table)
    for column, count in Counter(table.columns).items():
        if column and count > 1:
            problem = f"{count} columns have this name"
            table.faults.append(Fault(name, header_row, column, problem, "Rename or remove all but one"))
    return table


def _unguarded(cell: str) -> str:
    return cell[1:] if _GUARDED_FORMULA.match(cell) else cell


def _name_unheaded_columns(table: Table) -> None:
    for position, header in enumerate(table.headers):
        if not header and any(row[position] for row in table.rows):
            table.headers[position] = table.columns[position] = f"column_{position + 1}"
