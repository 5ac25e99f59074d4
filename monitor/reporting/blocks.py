"""A document is a list of blocks, from which Word, a workbook and a page to print are made."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from markupsafe import Markup

from monitor.messages import worded
from monitor.reporting.html import render

TEXT_WIDTH = 174
"""A page of A4 has so many millimetres between its margins."""
_FORBIDDEN_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Heading:
    """In a workbook, each heading starts a sheet."""

    text: str
    starts_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["plain", "lead", "small", "quote", "subtitle", "point", "warning", "placeholder"] = "plain"
    """A placeholder is for the user to replace with their own text."""


@dataclass(frozen=True)
class NameCell:
    """This names a row that may be a part of a row above it."""

    text: str
    depth: int = 0
    is_strong: bool = False


@dataclass(frozen=True)
class NumberCell:
    """A workbook has its value, or its text if it has no value."""

    text: str
    value: float | None
    decimals: int = 0


@dataclass(frozen=True)
class IntervalCell:
    """A workbook has its limits in two columns."""

    text: str
    limits: tuple[float, float] | None
    decimals: int = 0


@dataclass(frozen=True)
class PictureCell:
    """This is a small figure, as wide as its column. A workbook leaves the column out."""

    svg: Markup
    text: str
    """This is read out in place of the picture."""


Cell = str | NameCell | NumberCell | IntervalCell | PictureCell


@dataclass(frozen=True)
class TableBlock:
    headings: Sequence[str | PictureCell]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    widths: Sequence[int] = ()
    """These are the millimetres of each column but the first, which takes the rest. They make it compact."""
    spans: Sequence[tuple[str, int]] = ()
    """These headings stand above the others, each over so many columns."""
    legend: str = ""
    """This explains its pictures."""
    is_only_for_workbook: bool = False

    def has(self, column: int, kind: type[Cell]) -> bool:
        return any(isinstance(row[column], kind) for row in self.rows)

    def is_numeric(self, column: int) -> bool:
        return self.has(column, NumberCell)


@dataclass(frozen=True)
class FigureBlock:
    svg: Markup
    """It must have no text element, since a server may have no font to draw one with."""
    caption: str
    description: str
    """This is read out in place of the picture."""


Block = Heading | Paragraph | TableBlock | FigureBlock


@dataclass(frozen=True)
class DocumentContents:
    title: str
    blocks: Sequence[Block]
    footer: str


def printable(given: Cell) -> str:
    """Give text in the reader's words, with a space for each control character that XML forbids."""
    text = given if isinstance(given, str) else given.text
    return _FORBIDDEN_IN_XML.sub(" ", worded(text).replace("\r\n", "\n"))


def printed_blocks(contents: DocumentContents) -> list[Block]:
    """Leave out the tables that are only for a workbook, and any heading that has nothing else."""
    kept = [
        each for each in contents.blocks if not (isinstance(each, TableBlock) and each.is_only_for_workbook)
    ]
    with_next = pairwise([*kept, Heading("")])
    return [
        each for each, after in with_next if not (isinstance(each, Heading) and isinstance(after, Heading))
    ]


def page_to_print(contents: DocumentContents) -> str:
    def kind(part: Block | Cell) -> str:
        return type(part).__name__.removesuffix("Block").removesuffix("Cell").lower()

    blocks = printed_blocks(contents)
    return render(
        "printable.html",
        contents=contents,
        blocks=blocks,
        kind=kind,
        printable=printable,
        text_width=TEXT_WIDTH,
    )
