"""This parser reads Excel and OpenDocument workbooks as rows of text."""

import io
import sys
from collections.abc import Iterator
from functools import lru_cache

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from monitor.formats.tabular import signatures
from monitor.formats.tabular.contents import Appearance, Sheet
from monitor.formats.tabular.parsers import appearance, error_cells, xls
from monitor.formats.tabular.parsers.cells import cell_text
from monitor.messages import gettext as _, joined


def read(data: bytes, name: str, encoding: str | None) -> Iterator[Sheet | str]:
    errors: list[xls.Errors] = []
    if data.startswith(b"PK"):
        data = error_cells.spelt_out(data)
        appearances = appearance.by_sheet(data)
        if b"xl/workbook.bin" in data:
            problem = _("{name} is an xlsb workbook, whose errors, such as #N/A, read as blanks.", name=name)
            unseen = _("Its hidden rows, merged cells and date system are not recognised either.")
            yield joined([problem, unseen, _("Save it as xlsx.")])
    else:
        errors, appearances = xls.by_sheet(data, name)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        raise signatures.LOCKED_WORKBOOK.refusal(name) from None
    for position, sheet in enumerate(workbook.sheets_metadata):
        if sheet.typ != SheetTypeEnum.WorkSheet:
            continue
        loaded = workbook.get_sheet_by_index(position)
        rows = [list(map(_shared_text, row)) for row in loaded.to_python(skip_empty_area=False)]
        if errors:
            _write_in(rows, errors[position])
        shown = appearances[position] if position < len(appearances) else Appearance()
        shown.is_hidden = sheet.visible != SheetVisibleEnum.Visible
        for (top, left), (bottom, _right) in loaded.merged_cell_ranges or ():
            shown.merged.append((top + 1, bottom + 1, left + 1))
        yield Sheet(cell_text(sheet.name), rows, appearance=shown)


@lru_cache(maxsize=100_000, typed=True)
def _shared_text(value: object) -> str:
    return sys.intern(cell_text(value))


def _write_in(rows: list[list[str]], errors: xls.Errors) -> None:
    """An error cell is within the rectangle that calamine gives, as a blank."""
    for (row, column), error in errors.items():
        rows[row][column] = error
