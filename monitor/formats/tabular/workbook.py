"""Excel and OpenDocument workbooks, as rows of text."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time
from functools import reduce
from typing import IO
from xml.parsers import expat

from monitor import limits
from monitor.errors import InputError

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, RuntimeError, ValueError, OSError)
_FILLED_CELL = re.compile(rb'[<:]c [^>]{0,80}?r="([A-Z]{1,9})(\d{1,12})"[^>/]*>')


def is_workbook(data: bytes) -> bool:
    return data.startswith(_SIGNATURES)


def sheets(data: bytes, name: str) -> Iterator[tuple[str, list[list[str]]]]:
    """Each sheet's name and rows, from its first row, so that row numbers are those the user sees."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_size(data, name)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for title in workbook.sheet_names:
            cells = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            yield title, [[_text(cell) for cell in row] for row in cells]
    except (CalamineError, *_DAMAGE):
        raise InputError(
            f"{name} cannot be opened as a workbook: it may be damaged, protected by a password, "
            "or a zip archive. Save the table as CSV UTF-8."
        ) from None


def _check_size(data: bytes, name: str) -> None:
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.require_within(
            size, limits.UNPACKED_WORKBOOK_BYTES, f"Unpacked bytes in {name}", "Save it as CSV"
        )
        for member in archive.namelist():
            if "worksheets/" in member or member == "content.xml":
                remedy = "Delete any stray cell far from the table, or save it as CSV"
                extent = (_opendocument_extent if member == "content.xml" else _extent)(archive.open(member))
                limits.require_within(extent, limits.WORKBOOK_CELLS, f"Cells in a sheet of {name}", remedy)


def _extent(sheet: IO[bytes]) -> int:
    """Rows times columns up to the furthest value. A sheet is loaded as one rectangle, however empty."""
    rows, columns, tail = 0, {b"A"}, b""
    while chunk := sheet.read(1 << 22):
        if cells := _FILLED_CELL.findall(tail + chunk):
            letters, numbers = zip(*cells, strict=True)
            rows = max(rows, *map(int, set(numbers)))
            columns.update(letters)
        tail = chunk[-200:]
    return rows * max(reduce(lambda number, letter: 26 * number + letter - 64, name, 0) for name in columns)


def _opendocument_extent(content: IO[bytes]) -> int:
    """The same for the largest sheet of an OpenDocument file, in which one cell can stand for millions."""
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


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else _unambiguous(repr(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    if isinstance(cell, date):
        return cell.isoformat()
    return str(cell).strip()


def _unambiguous(number: str) -> str:
    """A number cell is never in doubt, so 1.234 must not look like a grouped thousand."""
    return number + "0" if len(number.partition(".")[2]) == 3 and "e" not in number else number
