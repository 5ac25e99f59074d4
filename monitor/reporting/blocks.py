"""A document that is sent out is a list of blocks, from which both Word and a page to print are made."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from markupsafe import Markup

from monitor.messages import worded
from monitor.reporting.html import render

_FORBIDDEN_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["plain", "lead", "small", "quote"] = "plain"


@dataclass(frozen=True)
class TableBlock:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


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


def printable(text: str) -> str:
    """Give text in the reader's words, with a space for each control character that XML forbids."""
    return _FORBIDDEN_IN_XML.sub(" ", worded(text).replace("\r\n", "\n"))


def page_to_print(contents: DocumentContents) -> str:
    kinds = [type(block).__name__.removesuffix("Block").lower() for block in contents.blocks]
    blocks = list(zip(kinds, contents.blocks, strict=True))
    return render("printable.html", contents=contents, blocks=blocks, printable=printable)
