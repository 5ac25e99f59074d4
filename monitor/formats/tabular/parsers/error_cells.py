"""Turning the errors and uncalculated formulas of xlsx and OpenDocument workbooks into text cells.

Calamine gives both as blanks, so a diagnosis that a failed look-up left as #N/A would be lost unseen.
"""

import io
import re
import zipfile

from monitor.formats.tabular.archives import read_member

_UNCALCULATED = b"#UNCALCULATED!"

_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s(?:[^<>]*\s)?t=["'])e(?=["'])""")
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_HAS_FORMULA = re.compile(rb"[<:]f[\s>/]")
_FORMULA_CELL = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c(?P<attributes>\s[^<>]*|)(?<!/)>\s*"
    rb"<(?P=prefix)f(?:\s[^<>]*)?(?:/>|>[^<]*</(?P=prefix)f>)\s*"
    rb"(?P<stored><(?P=prefix)v(?:\s[^<>]*)?(?:/>|>(?P<value>[^<]*)</(?P=prefix)v>))?\s*"
    rb"</(?P=prefix)c>"
)
_TO_BE_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')

_OPENDOCUMENT_CELL = re.compile(
    rb"""<table:table-cell(?=[^<]*(?:table:formula|error))(?P<attributes>(?:\s+[\w:.-]+=(?:"[^"]*"|'[^']*'))*)\s*"""
    rb"(?:/>|>(?P<content>.*?)</table:table-cell>)",
    re.DOTALL,
)
_SHOWN_ERROR = re.compile(rb"<text:p>(#(?:N/A|DIV/0!|NAME\?|NULL!|NUM!|REF!|VALUE!))</text:p>")
_INDENTATION = re.compile(rb"\n\s*(?=</?table:)")  # Calamine refuses it between cells, where Gnumeric has it.
_REPEATED = re.compile(rb'\stable:number-columns-repeated="\d+"')


def spelt_out(data: bytes) -> bytes:
    """The workbook packed anew. Reading every part also checks each against its checksum."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(packed, "w") as target:
        parts = {member.filename: read_member(source, member) for member in source.infolist()}
        never_opened = bool(_TO_BE_CALCULATED.search(parts.get("xl/workbook.xml", b"")))
        for name, part in parts.items():
            if name == "content.xml":
                part = _OPENDOCUMENT_CELL.sub(_opendocument_cell, _INDENTATION.sub(b"", part))
            elif "worksheets" in name and name.endswith(".xml"):
                part = _excel_sheet(part, never_opened)
            target.writestr(name, part)
    return packed.getvalue()


def _excel_sheet(xml: bytes, never_opened: bool) -> bytes:
    if _HAS_FORMULA.search(xml):
        # Some libraries store 0 for every formula, and ask Excel to calculate them on opening.
        placeholders = never_opened and all(cell["value"] == b"0" for cell in _FORMULA_CELL.finditer(xml))
        xml = _FORMULA_CELL.sub(
            lambda cell: cell[0] if _has_value(cell) and not placeholders else _marked(cell), xml
        )
    if b't="e"' in xml or b"t='e'" in xml:
        xml = _ERROR_TYPE.sub(rb"\1str", xml)
    return xml


def _has_value(cell: re.Match[bytes]) -> bool:
    is_empty_text = bool(cell["stored"]) and _TYPE.findall(cell["attributes"]) == [b"str"]
    return bool(cell["value"]) or is_empty_text


def _marked(cell: re.Match[bytes]) -> bytes:
    parts = {b"p": cell["prefix"], b"attributes": _TYPE.sub(b"", cell["attributes"]), b"text": _UNCALCULATED}
    return b'<%(p)sc%(attributes)s t="str"><%(p)sv>%(text)s</%(p)sv></%(p)sc>' % parts


def _opendocument_cell(cell: re.Match[bytes]) -> bytes:
    attributes, content = cell["attributes"], cell["content"] or b""
    if shown := _SHOWN_ERROR.search(content):
        text = shown[1]
    elif b'value-type="error"' in attributes:
        text = b"#VALUE!"  # It is shown in the user's language, which the checks of a table would not know.
    elif b"table:formula=" in attributes and b"value-type=" not in attributes and b"<text:p" not in content:
        text = _UNCALCULATED
    else:
        return cell[0]
    repeated = b"".join(_REPEATED.findall(attributes))
    return b'<table:table-cell%s office:value-type="string"><text:p>%s</text:p></table:table-cell>' % (
        repeated,
        text,
    )
