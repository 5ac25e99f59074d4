"""This parser reads Excel and OpenDocument workbooks as rows of text."""

import io
import sys
from collections.abc import Iterator
from functools import lru_cache

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from monitor.formats.tabular import signatures
from monitor.formats.tabular.contents import Sheet
from monitor.formats.tabular.parsers import error_cells, xls
from monitor.formats.tabular.parsers.cells import cell_text
from monitor.messages import gettext as _, joined


def read(data: bytes, name: str, encoding: str | None) -> Iterator[Sheet | str]:
    errors: list[xls.Errors] = []
    if data.startswith(b"PK"):
        data = error_cells.spelt_out(data)
        if b"xl/workbook.bin" in data:
            problem = _("{name} is an xlsb workbook, whose errors, such as #N/A, read as blanks.", name=name)
            yield joined([problem, _("Save it as xlsx.")])
    else:
        errors = xls.errors_by_sheet(data, name)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        raise signatures.LOCKED_WORKBOOK.refusal(name) from None
    for position, sheet in enumerate(workbook.sheets_metadata):
        if sheet.typ != SheetTypeEnum.WorkSheet:
            continue
        values = workbook.get_sheet_by_index(position).to_python(skip_empty_area=False)
        rows = [list(map(_shared_text, row)) for row in values]
        if errors:
            _write_in(rows, errors[position])
        yield Sheet(cell_text(sheet.name), rows)


@lru_cache(maxsize=100_000, typed=True)
def _shared_text(value: object) -> str:
    return sys.intern(cell_text(value))


def _write_in(rows: list[list[str]], errors: xls.Errors) -> None:
    """An error cell is within the rectangle that calamine gives, as a blank."""
    for (row, column), error in errors.items():
        rows[row][column] = error
