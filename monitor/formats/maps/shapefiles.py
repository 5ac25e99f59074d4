"""A shapefile has shapes in .shp, fields in .dbf, the coordinate system in .prj and the encoding in .cpg."""

import codecs
import io
import re
import struct
import warnings
from collections.abc import Mapping
from typing import Any

from monitor.errors import InputError
from monitor.formats.maps.features import Features, export_again
from monitor.formats.tabular.text import Decoded, decode
from monitor.messages import by_audience, gettext as _, joined

PARTS = (".shp", ".dbf", ".prj", ".cpg")
"""These are the parts that are read."""


def read_shapefile(parts: Mapping[str, bytes], name: str) -> Features:
    import shapefile

    shapefile.VERBOSE = False  # It would print a paragraph for each ring drawn anticlockwise.
    if ".dbf" not in parts:
        problem = _("{file}: the .dbf file, which holds the area ids, is missing.", file=name)
        remedy = by_audience(
            terminal=_("Put it beside the .shp."), browser=_("Choose it together with the .shp.")
        )
        raise InputError(joined([problem, remedy]))
    try:
        with warnings.catch_warnings(action="ignore"):
            # Latin-1 keeps every byte, so that the text can be decoded below, all in one way.
            reader = shapefile.Reader(
                shp=io.BytesIO(parts[".shp"]), dbf=io.BytesIO(parts[".dbf"]), encoding="latin-1"
            )
            records = reader.iterRecords(deleted_as_None=True)
            kept = [
                (record, shape)
                for record, shape in zip(records, reader.iterShapes(), strict=True)
                if record is not None
            ]
            properties = [record.as_dict() for record, _shape in kept]
            geometries = [shape.__geo_interface__ if shape.points else None for _record, shape in kept]
    except (
        shapefile.ShapefileException,
        struct.error,
        ValueError,
        LookupError,
        ArithmeticError,
        MemoryError,
    ):
        raise export_again(_("{file} is not a whole shapefile.", file=name)) from None
    properties, notes = _decoded(properties, _text(parts.get(".cpg", b"")), name)
    return Features(properties, geometries, _text(parts.get(".prj", b"")) or None, warnings=notes)


def _text(data: bytes) -> str:
    return data.removeprefix(codecs.BOM_UTF8).decode("latin-1").replace("\0", "").strip()


def _decoded(
    rows: list[dict[str, Any]], declared: str, name: str
) -> tuple[list[dict[str, Any]], tuple[str, ...]]:
    """Decode the fields' names and texts, and give any warnings."""
    items = (item for row in rows for pair in row.items() for item in pair)
    texts = list(dict.fromkeys(item for item in items if isinstance(item, str)))
    lines = [text.replace("\n", " ").replace("\0", "").encode("latin-1") for text in texts]
    decoded = _decode_lines(lines, declared, name)
    meaning = dict(zip(texts, decoded.text.split("\n"), strict=False))
    return [
        {meaning[field]: meaning[value] if isinstance(value, str) else value for field, value in row.items()}
        for row in rows
    ], decoded.warnings


def _decode_lines(lines: list[bytes], declared: str, name: str) -> Decoded:
    data = b"\n".join(lines)
    if data.isascii():
        return Decoded(data.decode("ascii"))
    if not declared:
        return decode(data, name)
    try:
        decoder = codecs.getincrementaldecoder(_code_page(declared))
        # A field's fixed width may cut its last letter in two; a decoder that waits for more leaves that out.
        return Decoded("\n".join(decoder().decode(line) for line in lines))
    except (LookupError, UnicodeError):
        guessed = decode(data, name)
        doubt = _(
            "{file}: its .cpg file names no encoding that fits its text, and was passed over.", file=name
        )
        return Decoded(guessed.text, (doubt, *guessed.warnings))


def _code_page(declared: str) -> str:
    """Give Python's name for `CP1250`, `windows-1250`, `ANSI 1250`, `ISO 88592`, `28592` and their like."""
    spelling = re.sub(r"[^A-Z0-9]", "", declared.upper())
    if spelling in ("UTF8", "65001", "CP65001"):
        return "utf-8"
    if iso := re.fullmatch(r"(?:ISO)?(?:8859|2859)(\d\d?)", spelling):
        return f"iso8859-{iso[1]}"
    if numbered := re.fullmatch(r"(?:CP|WINDOWS|WIN|ANSI|OEM|IBM)?(\d{3,4})", spelling):
        return f"cp{numbered[1]}"
    if re.fullmatch(r"LATIN\d+|KOI8[RU]|GBK|GB\d+|BIG5|S(?:HIFT)?JIS|EUC\w\w", spelling):
        return spelling
    raise LookupError
