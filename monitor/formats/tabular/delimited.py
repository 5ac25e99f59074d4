"""This module splits CSV text into rows."""

import csv
import re
import sys
from collections.abc import Iterator

from monitor import limits
from monitor.errors import Fault, InputError
from monitor.messages import gettext as _

NumberedRows = Iterator[tuple[int, list[str]]]

_DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*[\r\n]', re.IGNORECASE)


def possible_delimiters(text: str) -> str:
    declared = _DECLARED_DELIMITER.match(text)
    return declared[1] if declared else _DELIMITERS


def csv_rows(text: str, delimiter: str, name: str, *, strict: bool = True) -> NumberedRows:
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
            problem = _("a quotation mark is out of place or never closed, or a cell is far too long")
            remedy = _("Put the whole cell in quotation marks and double those inside it")
            raise InputError.from_faults([Fault(name, number + 1, None, problem, remedy)]) from None


def cells_within(cell: str, width: int) -> list[str] | None:
    """Split a row that stands in one cell, as a spreadsheet saves a file whose separator it did not know."""
    for delimiter in _DELIMITERS:
        if cell.count(delimiter) >= width - 1:
            rows = [row for _, row in csv_rows(cell, delimiter, "", strict=False)]
            if len(rows) == 1 and len(rows[0]) == width:
                return rows[0]
    return None


def _lines(text: str, name: str) -> Iterator[str]:
    for line in _LINE.finditer(text):
        if (length := line.end() - line.start()) > limits.LINE_CHARACTERS:
            what = _("Characters in one line of {name}", name=name)
            limits.require_within(length, limits.LINE_CHARACTERS, what, _("Check that it is a table"))
        yield line[0]


def _has_swallowed_rows(row: list[str], delimiter: str, width: int) -> bool:
    """Two stray quotation marks turn the records between them into one cell, and so would lose them."""
    widths = {line.count(delimiter) + 1 for line in delimiter.join(row).splitlines()}
    return width > 2 and widths == {width}
