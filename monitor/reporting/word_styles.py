"""This module defines the styles of a Word file, so that a registry can restyle the whole of it in Word."""

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm, Pt, RGBColor
from docx.styles.style import ParagraphStyle

from monitor.reporting.blocks import TEXT_WIDTH

PARAGRAPH_STYLES = {
    "plain": "Normal",
    "lead": "Lead",
    "small": "Small Print",
    "quote": "Quote",
    "subtitle": "Subtitle",
    "point": "List Bullet",
    "warning": "Warning",
    "placeholder": "Placeholder",
}
INK, NAVY, BLUE, SOFT = map(RGBColor.from_string, ("1C2530", "17324A", "0B5C9C", "55616E"))
WASH, HEADING_WASH, _WARNING_WASH, _LINE = "F3F5F7", "E3ECF4", "FFF4EA", "D5DBE1"
CELL_PADDING = 1
"""This is in millimetres. Sizes and spaces below are in points."""


def element(tag: str, **attributes: object) -> BaseOxmlElement:
    """Make a part of Word's XML for which python-docx has no property."""
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


def define(document: Document) -> None:
    def style(
        name: str, size: float, colour: RGBColor, before: float, after: float, *, bold: bool = False
    ) -> ParagraphStyle:
        if name not in document.styles:
            document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = document.styles["Normal"]
        found: ParagraphStyle = document.styles[name]
        found.element._remove_rPr()  # The template's own fonts would win over ours.
        # Every system has Arial, or a font of the same widths.
        found.font.name, found.font.size, found.font.bold = "Arial", Pt(size), bold
        found.font.color.rgb = colour
        found.paragraph_format.space_before, found.paragraph_format.space_after = Pt(before), Pt(after)
        return found

    style("Normal", 10, INK, 0, 6)
    style("Title", 24, NAVY, 0, 8, bold=True)
    style("Subtitle", 15, BLUE, 0, 12)
    style("Heading 1", 14, NAVY, 16, 6, bold=True)
    style("Caption", 8.5, SOFT, 0, 10)
    style("Small Print", 8.5, SOFT, 3, 5)
    style("After Table", 2, INK, 0, 3)
    style("Lead", 10, INK, 0, 6, bold=True).paragraph_format.keep_with_next = True
    style("Table Caption", 9, NAVY, 8, 4, bold=True).paragraph_format.keep_with_next = True
    style("List Bullet", 10, INK, 0, 5).element.pPr.remove_all("w:contextualSpacing")
    for name, size, space in (("Table Text", 9.5, 2), ("Table Compact", 7.5, 1.5)):
        style(name, size, INK, space, space).paragraph_format.line_spacing = 1
    _shade(style("Warning", 9.5, INK, 4, 4), _WARNING_WASH)
    _shade(style("Placeholder", 10, SOFT, 4, 12), WASH)
    tabs = style("Footer", 8, SOFT, 0, 0).paragraph_format.tab_stops
    tabs.clear_all()
    tabs.add_tab_stop(Mm(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    _define_table(document)


def _shade(style: ParagraphStyle, colour: str) -> None:
    """Shade a paragraph. A border of the same colour pads it."""
    borders = element("pBdr")
    borders.extend(
        element(side, val="single", sz=4, space=4, color=colour)
        for side in ("top", "left", "bottom", "right")
    )
    style.element.pPr[:0] = [borders, element("shd", val="clear", color="auto", fill=colour)]
    style.paragraph_format.left_indent = style.paragraph_format.right_indent = Pt(4)


def _define_table(document: Document) -> None:
    borders, margins, table, cell = map(element, ("tblBorders", "tblCellMar", "tblPr", "tcPr"))
    borders.extend(element(side, val="single", sz=4, color=_LINE) for side in ("bottom", "insideH"))
    margins.extend(element(side, w=Mm(CELL_PADDING).twips, type="dxa") for side in ("left", "right"))
    table.extend([borders, margins])
    cell.append(element("vAlign", val="center"))
    document.styles.add_style("Report Table", WD_STYLE_TYPE.TABLE).element.extend([table, cell])
