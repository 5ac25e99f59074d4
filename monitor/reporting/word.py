"""This module writes a document's contents as a Word file, with Word's own headings, tables and captions."""

import io
from datetime import UTC, datetime

import docx
import resvg_py
from docx.document import Document
from docx.oxml import OxmlElement
from docx.shared import Mm, Pt, RGBColor

from monitor.reporting.blocks import DocumentContents, FigureBlock, Heading, Paragraph, TableBlock, printable

_PAGE_WIDTH, _PAGE_HEIGHT, _MARGIN = Mm(210), Mm(297), Mm(22)
_PICTURE_PIXELS = 1900
_LONGEST_PROPERTY = 255
_ROWS_KEPT_TOGETHER = 6
_SMALL = Pt(9)


def word_file(contents: DocumentContents) -> bytes:
    document = docx.Document()
    _set_up(document, contents)
    document.add_heading(printable(contents.title), level=0)
    for block in contents.blocks:
        match block:
            case Heading():
                document.add_heading(printable(block.text), level=1)
            case Paragraph():
                _add_paragraph(document, block)
            case TableBlock():
                _add_table(document, block)
            case FigureBlock():
                _add_figure(document, block)
    content = io.BytesIO()
    document.save(content)
    return content.getvalue()


def _set_up(document: Document, contents: DocumentContents) -> None:
    properties = document.core_properties
    properties.title = printable(contents.title)[:_LONGEST_PROPERTY]
    properties.author = properties.comments = ""
    properties.created = properties.modified = datetime.now(UTC)
    (section,) = document.sections
    section.page_width, section.page_height = _PAGE_WIDTH, _PAGE_HEIGHT
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = _MARGIN
    section.footer.paragraphs[0].add_run(printable(contents.footer)).font.size = _SMALL
    # Every system has Arial, or a font of the same widths.
    document.styles["Normal"].font.name, document.styles["Normal"].font.size = "Arial", Pt(10)
    document.styles["Normal"].paragraph_format.space_after = Pt(6)
    document.styles["Title"].font.size = Pt(20)
    document.styles["Caption"].font.bold = False
    document.styles["Caption"].font.color.rgb = RGBColor(0x40, 0x40, 0x40)


def _add_paragraph(document: Document, block: Paragraph) -> None:
    paragraph = document.add_paragraph(style="Quote" if block.style == "quote" else None)
    run = paragraph.add_run(printable(block.text), style="Strong" if block.style == "lead" else None)
    paragraph.paragraph_format.keep_with_next = block.style == "lead"
    if block.style == "small":
        run.font.size = _SMALL


def _add_table(document: Document, block: TableBlock) -> None:
    table = document.add_table(rows=0, cols=len(block.headings), style="Table Grid")
    for number, texts in enumerate([block.headings, *block.rows]):
        for cell, text in zip(table.add_row().cells, texts, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph.add_run(printable(text), style=None if number else "Strong")
            paragraph.paragraph_format.space_before = paragraph.paragraph_format.space_after = Pt(2)
            paragraph.paragraph_format.keep_with_next = number < min(len(block.rows), _ROWS_KEPT_TOGETHER)
    # The headings are repeated on each page. python-docx has no property for that.
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
    document.add_paragraph().paragraph_format.space_after = Pt(0)


def _add_figure(document: Document, block: FigureBlock) -> None:
    png = resvg_py.svg_to_bytes(
        svg_string=str(block.svg), width=_PICTURE_PIXELS, background="#fff", skip_system_fonts=True
    )
    paragraph = document.add_paragraph()
    paragraph.paragraph_format.keep_with_next = True
    picture = paragraph.add_run().add_picture(io.BytesIO(png), width=_PAGE_WIDTH - 2 * _MARGIN)
    picture._inline.attrib.update({"distL": "0", "distR": "0"})
    picture._inline.docPr.set("descr", printable(block.description))
    document.add_paragraph(printable(block.caption), style="Caption")
