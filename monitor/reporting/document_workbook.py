"""This module writes a document's contents as a workbook, with a sheet for each heading.

Numbers are numbers, at their full precision. Text is always written as text, and so is never a formula.
"""

import io
import re
import textwrap
from collections.abc import Sequence
from functools import cache
from typing import Any

import xlsxwriter

from monitor.messages import gettext as _
from monitor.reporting.blocks import (
    Block,
    Cell,
    DocumentContents,
    Heading,
    IntervalCell,
    NameCell,
    NumberCell,
    Paragraph,
    PictureCell,
    TableBlock,
    printable,
)

_FORBIDDEN_IN_A_SHEETS_NAME = re.compile(r"[\[\]:*?/\\' ]+")
_LONGEST_SHEET_NAME = 31
_FIRST_WIDTH, _NUMBER_WIDTH, _TEXT_WIDTH = 46, 14, 60
"""These are in characters."""
_COLUMNS_OF_A_PARAGRAPH = 6
_LINE_HEIGHT = 15
_ROWS_OF_A_SCREEN = 30
_NAVY, _WASH = "#17324a", "#e3ecf4"


def workbook_file(contents: DocumentContents) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for heading, blocks in _sections(contents.blocks):
            sheet = _Sheet(book, heading, [block for block in blocks if isinstance(block, TableBlock)])
            sheet.add_text(contents.title, bold=True, font_color=_NAVY)
            sheet.add_text(heading, bold=True, font_color=_NAVY)
            for block in blocks:
                if isinstance(block, TableBlock):
                    sheet.add_table(block)
                else:
                    sheet.add_text(block.text, bold=block.style == "lead")
            sheet.add_text(contents.footer, italic=True)
    return content.getvalue()


def _sections(blocks: Sequence[Block]) -> list[tuple[str, list[Paragraph | TableBlock]]]:
    """Leave out figures and placeholders, and any heading that has nothing else."""
    sections: list[tuple[str, list[Paragraph | TableBlock]]] = []
    for block in blocks:
        if isinstance(block, Heading):
            sections.append((block.text, []))
        elif sections and (
            isinstance(block, TableBlock) or (isinstance(block, Paragraph) and block.style != "placeholder")
        ):
            sections[-1][1].append(block)
    return [(heading, own) for heading, own in sections if own]


def _columns(table: TableBlock, column: int) -> list[list[Cell]]:
    """Give what one of a table's columns becomes: no column, one or two, each under its heading."""
    cells = [row[column] for row in table.rows]
    if table.has(column, PictureCell):
        return []
    if not table.has(column, IntervalCell):
        return [[table.headings[column], *cells]]

    def limit(cell: Cell, side: int) -> Cell:
        return (
            NumberCell("", cell.limits[side], cell.decimals)
            if isinstance(cell, IntervalCell) and cell.limits
            else ""
        )

    headings = _("Lower 95% limit"), _("Upper 95% limit")
    return [[heading, *(limit(cell, side) for cell in cells)] for side, heading in enumerate(headings)]


def _all_columns(table: TableBlock) -> list[list[Cell]]:
    return [each for column in range(len(table.headings)) for each in _columns(table, column)]


class _Sheet:
    """A sheet is written from the top down."""

    def __init__(self, book: xlsxwriter.Workbook, name: str, tables: Sequence[TableBlock]) -> None:
        self._sheet = book.add_worksheet(
            _FORBIDDEN_IN_A_SHEETS_NAME.sub(" ", printable(name))[:_LONGEST_SHEET_NAME]
        )
        self._format = cache(lambda **look: book.add_format({"valign": "top", "text_wrap": True, **look}))
        self._row, self._has_one_table = 0, len(tables) == 1
        columns = [list(enumerate(_all_columns(table))) for table in tables]
        self._widths = [_FIRST_WIDTH] + [_NUMBER_WIDTH] * (
            max([_COLUMNS_OF_A_PARAGRAPH, *map(len, columns)]) - 1
        )
        for place, cells in (column for table in columns for column in table[1:]):
            longest = max((len(printable(cell)) for cell in cells[1:]), default=0)
            self._widths[place] = max(self._widths[place], min(longest + 3, _TEXT_WIDTH))
        for place, width in enumerate(self._widths):
            self._sheet.set_column(place, place, width)
        self._sheet.hide_gridlines(2)
        self._sheet.set_paper(9)  # A4
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)

    def add_text(self, text: str, **look: Any) -> None:
        self._write_across(0, _COLUMNS_OF_A_PARAGRAPH, text, **look)
        self._fit_height(self._row, [text], [sum(self._widths[:_COLUMNS_OF_A_PARAGRAPH])])
        self._row += 1

    def add_table(self, table: TableBlock) -> None:
        self._row += 1
        self.add_text(table.caption, bold=True)
        heading = {"bold": True, "bg_color": _WASH, "font_color": _NAVY}
        first = place = 0
        for text, count in table.spans:
            width = sum(len(_columns(table, column)) for column in range(first, first + count))
            if width:
                self._write_across(place, width, text, align="center", **heading)
            first, place = first + count, place + width
        self._row += bool(table.spans)
        columns = _all_columns(table)
        for place, cells in enumerate(columns):
            side = "right" if any(isinstance(cell, NumberCell) for cell in cells) else "left"
            self._sheet.write_string(
                self._row, place, printable(cells[0]), self._format(align=side, **heading)
            )
            for row, cell in enumerate(cells[1:], start=self._row + 1):
                self._write_cell(row, place, cell, side)
        for row, texts in enumerate(zip(*columns, strict=True), start=self._row):
            self._fit_height(row, texts, self._widths)
        if self._has_one_table and len(table.rows) > _ROWS_OF_A_SCREEN:
            self._sheet.freeze_panes(self._row + 1, 0)
        self._row += len(table.rows) + 2

    def _fit_height(self, row: int, cells: Sequence[Cell], widths: Sequence[int]) -> None:
        """Not every spreadsheet program fits a row's height to its wrapped text."""
        lines = (
            len(textwrap.wrap(printable(cell), width - 1)) for cell, width in zip(cells, widths, strict=False)
        )
        self._sheet.set_row(row, _LINE_HEIGHT * max(1, *lines) + 2)

    def _write_cell(self, row: int, column: int, cell: Cell, side: str) -> None:
        look: dict[str, Any] = {"bottom": 1, "bottom_color": _WASH, "align": side}
        if isinstance(cell, NumberCell) and cell.value is not None:
            look["num_format"] = f"#,##0.{'0' * cell.decimals}".rstrip(".")
            self._sheet.write_number(row, column, cell.value, self._format(**look))
            return
        if isinstance(cell, NameCell):
            look |= {"indent": cell.depth, "bold": cell.is_strong}
        elif column and side == "left":
            look["indent"] = 1
        self._sheet.write_string(row, column, printable(cell), self._format(**look))

    def _write_across(self, first: int, count: int, text: str, **look: Any) -> None:
        if count > 1:
            self._sheet.merge_range(self._row, first, self._row, first + count - 1, "", self._format(**look))
        self._sheet.write_string(self._row, first, printable(text), self._format(**look))
