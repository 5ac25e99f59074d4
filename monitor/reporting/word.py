"""This module writes a document's contents as a Word file, with Word's own headings, tables and captions."""

import io
from datetime import UTC, datetime
from itertools import pairwise

import docx
import resvg_py
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Mm
from docx.table import Table, _Cell, _Row
from docx.text.paragraph import Paragraph as WordParagraph

from monitor.reporting import word_styles
from monitor.reporting.blocks import (
    TEXT_WIDTH,
    Cell,
    DocumentContents,
    FigureBlock,
    Heading,
    IntervalCell,
    NameCell,
    NumberCell,
    Paragraph,
    PictureCell,
    TableBlock,
    printable,
    printed_blocks,
)
from monitor.reporting.word_styles import CELL_PADDING, PARAGRAPH_STYLES, element

_PAGE_WIDTH, _PAGE_HEIGHT = 210, 297
_PIXELS_IN_A_MILLIMETRE = 11
_LONGEST_PROPERTY = 255
_ROWS_KEPT_TOGETHER = 4
_ROWS_OF_A_SHORT_TABLE = 13
_INDENT, _DIGIT_WIDTH, _NARROWEST_FIRST_COLUMN = 2, 1.45, 20
"""These are in millimetres."""


def word_file(contents: DocumentContents) -> bytes:
    document = docx.Document()
    word_styles.define(document)
    _set_up(document, contents)
    document.add_heading(printable(contents.title), level=0)
    for block, following in pairwise([*printed_blocks(contents), None]):
        match block:
            case Heading():
                heading = document.add_heading(printable(block.text), level=1)
                heading.paragraph_format.page_break_before = block.starts_page
            case Paragraph():
                document.add_paragraph(printable(block.text), PARAGRAPH_STYLES[block.style])
            case TableBlock():
                _add_table(document, block)
                if block.legend:
                    document.add_paragraph(printable(block.legend), "Small Print")
                elif not isinstance(following, Heading):  # Before a new page, it could make a blank one.
                    document.add_paragraph(style="After Table")
            case FigureBlock():
                paragraph = document.add_paragraph()
                paragraph.paragraph_format.keep_with_next = True
                _add_picture(paragraph, block.svg, block.description, TEXT_WIDTH)
                document.add_paragraph(printable(block.caption), "Caption")
    content = io.BytesIO()
    document.save(content)
    return content.getvalue()


def _set_up(document: Document, contents: DocumentContents) -> None:
    properties = document.core_properties
    properties.title = printable(contents.title)[:_LONGEST_PROPERTY]
    properties.author = properties.comments = ""
    properties.created = properties.modified = datetime.now(UTC)
    (section,) = document.sections
    section.page_width, section.page_height = Mm(_PAGE_WIDTH), Mm(_PAGE_HEIGHT)
    section.left_margin = section.right_margin = Mm((_PAGE_WIDTH - TEXT_WIDTH) / 2)
    section.top_margin, section.bottom_margin, section.footer_distance = Mm(18), Mm(22), Mm(11)
    footer = section.footer.paragraphs[0]
    footer.add_run(f"{printable(contents.footer)}\t")
    page_number = element("fldSimple", instr="PAGE")
    page_number.append(footer.add_run("1")._r)
    footer._p.append(page_number)


def _add_table(document: Document, block: TableBlock) -> None:
    if block.caption:
        document.add_paragraph(printable(block.caption), "Table Caption")
    count, widths = len(block.headings), _widths(block)
    style = "TableCompact" if block.widths else "TableText"
    table = document.add_table(rows=0, cols=count, style="Report Table")
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Mm(width)
    if block.spans:
        cells, first = _add_row(table, is_heading=True), 0
        for text, columns in block.spans:
            paragraph = _paragraph(cells[first].merge(cells[first + columns - 1]), style, "center", True)
            paragraph.add_run(printable(text)).bold = True
            first += columns
    sides = ["right" if block.is_numeric(column) else "left" for column in range(count)]
    for cell, heading, side, width in zip(
        _add_row(table, is_heading=True), block.headings, sides, widths, strict=True
    ):
        _write(_paragraph(cell, style, side, True), heading, width, word_styles.HEADING_WASH)
    is_kept_whole = "right" in sides and len(block.rows) <= _ROWS_OF_A_SHORT_TABLE
    kept = len(block.rows) if is_kept_whole else min(len(block.rows), _ROWS_KEPT_TOGETHER)
    for number, row in enumerate(block.rows, start=1):
        shade = word_styles.WASH if isinstance(row[0], NameCell) and row[0].is_strong else None
        for cell, given, side, width in zip(_add_row(table), row, sides, widths, strict=True):
            if shade:
                _shade(cell, shade)
            _write(_paragraph(cell, style, side, number < kept), given, width, shade)


def _widths(block: TableBlock) -> list[float]:
    """Give each column's millimetres. A column is widened if Word would break one of its numbers."""
    if not block.widths:
        return [TEXT_WIDTH / len(block.headings)] * len(block.headings)
    widths = []
    for column, width in enumerate(block.widths, start=1):
        numbers = [
            printable(row[column]) for row in block.rows if isinstance(row[column], NumberCell | IntervalCell)
        ]
        widths.append(max(width, _DIGIT_WIDTH * max(map(len, numbers), default=0) + 2 * CELL_PADDING))
    return [max(TEXT_WIDTH - sum(widths), _NARROWEST_FIRST_COLUMN), *widths]


def _add_row(table: Table, *, is_heading: bool = False) -> tuple[_Cell, ...]:
    """No row is split between pages, and the headings are repeated on each."""
    row: _Row = table.add_row()  # type: ignore[no-untyped-call]
    row._tr.get_or_add_trPr().extend(
        map(element, ["cantSplit", "tblHeader"] if is_heading else ["cantSplit"])
    )
    cells = row.cells
    for cell in cells if is_heading else ():
        _shade(cell, word_styles.HEADING_WASH)
        cell._tc.get_or_add_tcPr().append(element("vAlign", val="bottom"))
    return cells


def _shade(cell: _Cell, colour: str) -> None:
    cell._tc.get_or_add_tcPr().append(element("shd", val="clear", color="auto", fill=colour))


def _paragraph(cell: _Cell, style_id: str, side: str, keeps_with_next: bool) -> WordParagraph:
    paragraph: WordParagraph = cell.paragraphs[0]
    paragraph._p.style = style_id  # To find a style by its name takes seconds in a long table.
    if side != "left":
        paragraph.alignment = WD_ALIGN_PARAGRAPH.from_xml(side)
    if keeps_with_next:
        paragraph.paragraph_format.keep_with_next = True
    return paragraph


def _write(paragraph: WordParagraph, cell: Cell, width: float, shade: str | None) -> None:
    """The text of a shaded row is bold."""
    if isinstance(cell, PictureCell):
        paragraph.paragraph_format.space_before = paragraph.paragraph_format.space_after = 0
        _add_picture(paragraph, cell.svg, cell.text, width - 2 * CELL_PADDING, shade)
        return
    run = paragraph.add_run(printable(cell))
    if isinstance(cell, IntervalCell):
        run.font.color.rgb = word_styles.SOFT
    elif shade:
        run.bold = True
    if isinstance(cell, NameCell):
        paragraph.paragraph_format.left_indent = Mm(_INDENT * cell.depth)


def _add_picture(
    paragraph: WordParagraph, svg: str, description: str, width: float, shade: str | None = None
) -> None:
    pixels = round(_PIXELS_IN_A_MILLIMETRE * width)
    png = resvg_py.svg_to_bytes(
        svg_string=str(svg), width=pixels, background=f"#{shade or 'FFFFFF'}", skip_system_fonts=True
    )
    picture = paragraph.add_run().add_picture(io.BytesIO(png), width=Mm(width))
    picture._inline.attrib.update({"distL": "0", "distR": "0"})
    picture._inline.docPr.set("descr", printable(description))
