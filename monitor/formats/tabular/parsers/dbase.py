"""This parser reads dBase and FoxPro tables, and DATASUS's packed form of them.

pyshp's reader is not used: it refuses FoxPro's header, and gives a blank for a number that it cannot read.
"""

import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import chain

from monitor import wording
from monitor.formats.tabular import signatures
from monitor.formats.tabular.contents import Sheet, require_table_size
from monitor.formats.tabular.parsers import cells
from monitor.formats.tabular.parsers.implode import explode
from monitor.formats.tabular.parsers.legacy_text import LegacyText
from monitor.messages import gettext as _

_LANGUAGE_BYTES = {
    "cp437": b"\x01\x09\x0b\x0d\x0f\x11\x15\x18\x19\x1b",
    "cp850": b"\x02\x0a\x0e\x10\x12\x14\x16\x1a\x1d\x25\x37",
    "cp852": b"\x1f\x22\x23\x40\x64\x87",
    "cp857": b"\x6b\x88",
    "cp860": b"\x24",
    "cp861": b"\x67",
    "cp863": b"\x1c\x6c",
    "cp865": b"\x08\x17\x66",
    "cp866": b"\x26\x65",
    "cp737": b"\x6a\x86",
    "cp874": b"\x50\x7c",
    "cp932": b"\x13\x7b",
    "cp936": b"\x4d\x7a",
    "cp949": b"\x4e\x79",
    "cp950": b"\x4f\x78",
    "cp1250": b"\xc8",
    "cp1251": b"\xc9",
    "cp1252": b"\x03\x58\x59",
    "cp1253": b"\xcb",
    "cp1254": b"\xca",
    "cp1255": b"\x7d",
    "cp1256": b"\x7e",
    "cp1257": b"\xcc",
    "mac_roman": b"\x04",
    "mac_cyrillic": b"\x96",
    "mac_latin2": b"\x97",
    "mac_greek": b"\x98",
}
_WHATEVER_WINDOWS_USES = 0x57
_JULIAN_DAY_OF_YEAR_1 = 1_721_426
_NULL_FLAGS = "0"
_CHECKSUM_BYTES = 4
_MOST_PADDING_BYTES = 1_000_000


@dataclass(frozen=True)
class _Field:
    name: bytes
    kind: str
    width: int
    nullable: bool

    @property
    def is_memo(self) -> bool:
        return self.kind in "MGPW" or (self.kind == "B" and self.width != 8)


def read(data: bytes, name: str, encoding: str | None) -> Iterator[Sheet | str]:
    count, header_bytes, record_bytes = struct.unpack_from("<IHH", data, 4)
    fields = _fields(data[:header_bytes], record_bytes)
    require_table_size(name, rows=count, columns=len(fields))
    end = header_bytes + count * record_bytes
    if signatures.identify(data) == "DATASUS":
        packed = data[header_bytes + _CHECKSUM_BYTES :]
        data = data[:header_bytes] + explode(packed, count * record_bytes + _MOST_PADDING_BYTES)
    uncounted = len(data) - end >= record_bytes and data[end] in b" *"
    if len(data) < end or uncounted or (count and not any(data[end - record_bytes : end])):
        raise ValueError("the records are not those that the header counts")

    text = LegacyText(name, _declared_encoding(data[29], encoding))
    widths = "".join(f"{field.width}s" for field in fields)
    record = struct.Struct(f"x{widths}{record_bytes - 1 - struct.calcsize(widths)}x")
    starts = [start for start in range(header_bytes, end, record_bytes) if data[start] != ord("*")]
    accented = (record.unpack_from(data, at) for at in starts if not data[at : at + record_bytes].isascii())
    texts = (cell for row in accented for cell, field in zip(row, fields, strict=True) if field.kind in "CV")
    text.learn(chain((field.name for field in fields), (cell.rstrip(b" \0") for cell in texts)))

    shown = [field for field in fields if field.kind != _NULL_FLAGS]
    yield Sheet(None, [[text.text(field.name) for field in shown]])
    converters = [_converter(field, text) for field in shown]
    step = cells.CELLS_IN_A_PIECE // len(fields)
    for first in range(0, len(starts), step):
        columns = list(
            zip(*(record.unpack_from(data, at) for at in starts[first : first + step]), strict=True)
        )
        yield Sheet(None, cells.rows_of(_with_nulls_blank(columns, fields), converters))
    yield from text.warnings
    if deleted := count - len(starts):
        number = wording.number(deleted)
        yield _("{name}: {number} record(s) marked as deleted were passed over.", name=name, number=number)
    if memos := [text.text(field.name) for field in fields if field.is_memo]:
        yield _(
            "{name}: the memo column(s) {columns} were not read, as their text is in another file. "
            "If you need them, export the table as CSV UTF-8.",
            name=name,
            columns=", ".join(memos),
        )


def _fields(header: bytes, record_bytes: int) -> list[_Field]:
    fields = []
    for start in range(32, len(header) - 31, 32):
        if header[start] in b"\r\0":
            break
        name, kind, width, decimals, flags = struct.unpack_from("<11sc4xBBB", header, start)
        if kind == b"C" and width + 256 * decimals < record_bytes:
            width += 256 * decimals  # Clipper's long text
        if kind not in b"CVNFDLIYTBMGPW0":
            raise ValueError("an unknown type of field")
        is_foxpro = header[0] in b"012"
        fields.append(_Field(name.partition(b"\0")[0], kind.decode(), width, is_foxpro and bool(flags & 2)))
    return fields


def _declared_encoding(language: int, asked: str | None) -> str | None:
    if language == _WHATEVER_WINDOWS_USES:
        return asked or "cp1252"
    return next((page for page, marks in _LANGUAGE_BYTES.items() if language in marks), asked)


def _with_nulls_blank(columns: Sequence[Sequence[bytes]], fields: list[_Field]) -> Sequence[Sequence[bytes]]:
    """FoxPro ends a record with bits that say which fields are null, and which end with their own length."""
    if fields[-1].kind != _NULL_FLAGS:
        return columns
    flags = [int.from_bytes(cell, "little") for cell in columns[-1]]
    mended, bit = [], 1
    for field, column in zip(fields[:-1], columns, strict=False):
        if field.kind == "V":
            column = [
                cell[: cell[-1]] if flag & bit else cell for cell, flag in zip(column, flags, strict=True)
            ]
            bit <<= 1
        if field.nullable:
            column = [b"" if flag & bit else cell for cell, flag in zip(column, flags, strict=True)]
            bit <<= 1
        mended.append(column)
    return mended


def _converter(field: _Field, text: LegacyText) -> cells.Converter:
    if field.is_memo:
        return lambda cell: ""
    if field.kind in "CV":
        return lambda cell: text.text(cell.partition(b"\0")[0].rstrip())
    if field.kind in "IYTB":
        return lambda cell: _binary_text(cell, field.kind) if cell else ""
    return lambda cell: _written_text(cells.cell_text(cell.decode("latin-1")), field.kind)


def _written_text(cell: str, kind: str) -> str:
    """What cannot be understood is passed on as it stands, for the checks of the table to name."""
    if not cell.strip("*?."):
        return ""
    if kind == "L":
        return str(cell in "TtYy1")
    if kind == "D":
        return re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cell) if cell.strip("0 ") else ""
    if re.fullmatch(r"[+-]?\d*[.,]\d+", cell):
        return cells.decimal_text(f"{Decimal(cell.replace(',', '.')):f}")
    if re.fullmatch(r"[+-]?\d+(\.\d*)?[Ee][+-]?\d+", cell):
        return cells.cell_text(float(cell))
    return cell


def _binary_text(cell: bytes, kind: str) -> str:
    if kind == "B":
        return cells.cell_text(*struct.unpack("<d", cell))
    if kind == "T":
        day, milliseconds = struct.unpack("<II", cell)
        if not day or not cell.strip():
            return ""
        since_year_1 = timedelta(day - _JULIAN_DAY_OF_YEAR_1, round(milliseconds / 1000))
        return cells.cell_text(datetime.min + since_year_1)
    number = int.from_bytes(cell, "little", signed=True)
    return cells.decimal_text(f"{Decimal(number).scaleb(-4):f}") if kind == "Y" else str(number)
