"""This module finds how large an xlsx or OpenDocument workbook would be in memory, before it is loaded."""

import re
import zipfile
from typing import IO
from xml.parsers import expat

from monitor import limits
from monitor.formats.tabular.contents import damaged
from monitor.messages import gettext as _

_FILLED_CELL = re.compile(rb'[<:]c [^>]{0,80}?r="([A-Z]{1,9})(\d{1,12})"[^>/]*>')
_BYTES_FOR_EMPTY_CELL = 4


def checked_size(archive: zipfile.ZipFile, name: str) -> int:
    """Give a workbook's unpacked bytes, and a few for each cell of its largest sheet. Both have limits."""
    size = sum(member.file_size for member in archive.infolist())
    what = _("Unpacked bytes in {name}", name=name)
    limits.require_within(size, limits.UNPACKED_WORKBOOK_BYTES, what, _("Save it as CSV"))
    cells = 0
    for member in archive.namelist():
        if "worksheets/" in member or member == "content.xml":
            measure = _opendocument_extent if member == "content.xml" else _extent
            try:
                cells = max(cells, measure(archive.open(member)))
            except expat.ExpatError:
                raise damaged(name, _("a workbook")) from None
    remedy = _("Delete any stray cell far from the table, or save it as CSV")
    limits.require_within(cells, limits.WORKBOOK_CELLS, _("Cells in a sheet of {name}", name=name), remedy)
    return size + _BYTES_FOR_EMPTY_CELL * cells


def _extent(sheet: IO[bytes]) -> int:
    """Count the cells up to the furthest value. A sheet is loaded as one rectangle, however empty."""
    rows, columns, tail = 0, {b"A"}, b""
    while chunk := sheet.read(1 << 22):
        if cells := _FILLED_CELL.findall(tail + chunk):
            letters, numbers = zip(*cells, strict=True)
            rows = max(rows, *map(int, set(numbers)))
            columns.update(letters)
        tail = chunk[-200:]
    return rows * max(map(_column_number, columns))


def _column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _opendocument_extent(content: IO[bytes]) -> int:
    """Count the cells of an OpenDocument file's largest sheet, in which one can stand for millions."""
    row = column = widest = largest = 0

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, widest, largest
        if tag == "table:table":
            row = widest = 0
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                widest = max(widest, column)
                largest = max(largest, row * widest)

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.ParseFile(content)
    return largest
