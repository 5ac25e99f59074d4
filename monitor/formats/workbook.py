"""Excel and OpenDocument workbooks, as rows of text."""

import io
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time

from monitor import limits
from monitor.errors import InputError

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(data: bytes) -> bool:
    return data.startswith(_SIGNATURES)


def sheets(data: bytes, name: str) -> Iterator[tuple[str, list[list[str]]]]:
    """Each sheet's name and rows, from its first row, so that row numbers are those the user sees."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_unpacked_size(data, name)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for title in workbook.sheet_names:
            cells = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            yield title, [[_text(cell) for cell in row] for row in cells]
    except (CalamineError, zipfile.BadZipFile):
        raise InputError(
            f"{name} cannot be opened as a workbook: it may be damaged, protected by a password, "
            "or a zip archive. Save the table as CSV UTF-8."
        ) from None


def _check_unpacked_size(data: bytes, name: str) -> None:
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        limits.require_within(
            size, limits.UNPACKED_WORKBOOK_BYTES, f"Unpacked bytes in {name}", "Save it as CSV"
        )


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
