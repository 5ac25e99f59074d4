"""This module finds what calamine does not report of xlsx and OpenDocument workbooks.

That is the hidden rows and columns, the day from which dates are counted, and OpenDocument's merged cells.
"""

import io
import re
import zipfile
from datetime import date
from pathlib import PurePosixPath
from xml.etree import ElementTree
from xml.parsers import expat

from monitor.formats.tabular.contents import DAY_ZERO, DAY_ZERO_OF_1904, Appearance

_TRUE = ("1", "true")
_HIDDEN = re.compile(rb"""\shidden=["'](?:1|true)["']""")
_ROW_OR_COLUMNS = re.compile(rb"<(?:\w+:)?(row|col)((?:\s[^<>]*)?)>")
_PLACE = re.compile(rb"""\s(r|min|max)=["'](\d+)["']""")


def by_sheet(data: bytes) -> list[Appearance]:
    """Give each sheet's appearance, in order. An xlsb workbook gives none."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "content.xml" in names:
            return _of_opendocument(archive.read("content.xml"))
        return _of_excel(archive) if {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(names) else []


def _of_excel(archive: zipfile.ZipFile) -> list[Appearance]:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    files = {link.get("Id"): PurePosixPath(link.get("Target", "")).name for link in links}
    parts = {PurePosixPath(name).name: name for name in archive.namelist() if "worksheets/" in name}
    is_1904 = any(element.get("date1904") in _TRUE for element in book.iterfind("{*}workbookPr"))
    found = []
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        found.append(Appearance(day_zero=(DAY_ZERO_OF_1904 if is_1904 else DAY_ZERO).toordinal()))
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if part := parts.get(files.get(link, "")):
            _add_hidden(found[-1], archive.read(part))
    return found


def _add_hidden(appearance: Appearance, xml: bytes) -> None:
    if not _HIDDEN.search(xml):
        return
    row = 0
    for element in _ROW_OR_COLUMNS.finditer(xml):
        tag, attributes = element.groups()
        places = {name: int(number) for name, number in _PLACE.findall(attributes)}
        if tag == b"row":
            row = places.get(b"r", row + 1)
            if _HIDDEN.search(attributes):
                appearance.hidden_rows.append((row, row))
        elif _HIDDEN.search(attributes):
            appearance.hidden_columns.append((places.get(b"min", 0), places.get(b"max", 0)))


def _of_opendocument(content: bytes) -> list[Appearance]:
    found: list[Appearance] = []
    day_zero, rows, columns, cells = DAY_ZERO, 0, 0, 0

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal day_zero, rows, columns, cells
        is_hidden = attributes.get("table:visibility", "visible") != "visible"
        across = int(attributes.get("table:number-columns-repeated", 1))
        if tag == "table:null-date":
            day_zero = date.fromisoformat(attributes.get("table:date-value", str(DAY_ZERO))[:10])
        elif tag == "table:table":
            found.append(Appearance(day_zero=day_zero.toordinal()))
            rows = columns = 0
        elif tag == "table:table-column":
            first, columns = columns + 1, columns + across
            if is_hidden:
                found[-1].hidden_columns.append((first, columns))
        elif tag == "table:table-row":
            first, rows, cells = rows + 1, rows + int(attributes.get("table:number-rows-repeated", 1)), 0
            if is_hidden:
                found[-1].hidden_rows.append((first, rows))
        elif tag.endswith("table-cell"):
            if (down := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                found[-1].merged.append((rows, rows + down - 1, cells + 1))
            cells += across

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.Parse(content, True)
    return found
