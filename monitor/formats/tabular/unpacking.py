"""Knowing a file by its content, and getting at its table."""

from monitor.formats.tabular import workbook
from monitor.formats.tabular.contents import Contents, Sheet


def unpack(data: bytes, name: str, encoding: str | None = None) -> Contents:
    if workbook.is_workbook(data):
        return Contents("workbook", sheets=tuple(Sheet(*sheet) for sheet in workbook.sheets(data, name)))
    return Contents("CSV", text=data)
