"""This module writes workbooks in which text stays text, and numbers and dates can be worked with."""

import io
from collections.abc import Callable, Sequence
from datetime import date
from textwrap import wrap
from typing import Any

from monitor.messages import worded
from monitor.reporting.csv_files import Row

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_WIDEST_COLUMN_PIXELS = 420
_WIDTH_OF_NOTES = 65
_LINE_POINTS = 15


def workbook(
    title: str,
    headings: Sequence[str],
    rows: Sequence[Row],
    notes: Sequence[str] = (),
    add_sheets: Callable[[Any], None] | None = None,
) -> bytes:
    """Make one sheet of rows, one of any notes, and any further ones, without touching the disk."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold, day, figure = map(
            book.add_format, ({"bold": True}, {"num_format": "yyyy-mm-dd"}, {"num_format": "0.00"})
        )
        sheet = book.add_worksheet(title)
        for column, heading in enumerate(headings):
            sheet.write_string(0, column, heading, bold)
            for number, row in enumerate(rows, start=1):
                cell = row.get(heading)
                if isinstance(cell, bool):
                    sheet.write_boolean(number, column, cell)
                elif isinstance(cell, int | float):
                    sheet.write_number(number, column, cell, figure if isinstance(cell, float) else None)
                elif isinstance(cell, date):
                    sheet.write_datetime(number, column, cell, day)
                elif cell:  # Plain `write` would make a formula of text that starts with =.
                    sheet.write_string(number, column, str(cell))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(headings) - 1)
        sheet.autofit(_WIDEST_COLUMN_PIXELS)
        if notes:
            about = book.add_worksheet("Notes")
            wrapped = book.add_format({"text_wrap": True, "valign": "top"})
            about.set_column(0, 0, _WIDTH_OF_NOTES)
            for number, note in enumerate(map(worded, notes)):
                about.write_string(number, 0, note, wrapped)
                # LibreOffice does not always make a row as high as its text.
                about.set_row(number, _LINE_POINTS * (len(wrap(note, _WIDTH_OF_NOTES)) + 1))
        if add_sheets:
            add_sheets(book)
    return content.getvalue()
