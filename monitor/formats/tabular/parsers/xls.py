"""This module finds what calamine does not report: whether an xls file is whole, its errors and appearance.

The file is a small file system (Microsoft's MS-CFB), with the workbook's records (MS-XLS) in one stream.
"""

import struct
from collections.abc import Iterator, Sequence

from monitor.formats.tabular import signatures
from monitor.formats.tabular.contents import DAY_ZERO, DAY_ZERO_OF_1904, Appearance
from monitor.messages import gettext as _

Errors = dict[tuple[int, int], str]

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_FORMULA, _END, _PASSWORD, _SHEET, _BOOLEAN_OR_ERROR, _BEGINNING = 0x06, 0x0A, 0x2F, 0x85, 0x205, 0x809
_DATE_SYSTEM, _COLUMNS, _ROW = 0x22, 0x7D, 0x208
_HIDDEN_COLUMNS, _HIDDEN_ROW = 0x01, 0x20
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR, _ENTRY_BYTES = 4096, 64, 128


def by_sheet(data: bytes, name: str) -> tuple[list[Errors], list[Appearance]]:
    streams = _streams(data)
    if "encryptedpackage" in streams:
        raise signatures.LOCKED_WORKBOOK.refusal(name)
    if "worddocument" in streams:
        raise signatures.WORD.refusal(name)
    if streams and not {"workbook", "book"} & streams.keys():
        other = signatures.Unreadable(_("an Office file, such as a saved e-mail"), signatures.ASK_FOR_TABLE)
        raise other.refusal(name)
    stream = streams.get("workbook") or streams["book"]
    starts, day_zero = [], DAY_ZERO
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            raise signatures.LOCKED_WORKBOOK.refusal(name)
        if kind == _SHEET:
            starts.append(int.from_bytes(body[:4], "little"))
        if kind == _DATE_SYSTEM and any(body):
            day_zero = DAY_ZERO_OF_1904
    errors = [_errors(stream, start) for start in starts]
    return errors, [_appearance(stream, start, day_zero.toordinal()) for start in starts]


def _appearance(stream: bytes, start: int, day_zero: int) -> Appearance:
    appearance = Appearance(day_zero=day_zero)
    for kind, body in _records(stream, start):
        if kind == _ROW:
            row, flags = struct.unpack_from("<H10xB", body)
            if flags & _HIDDEN_ROW:
                appearance.hidden_rows.append((row + 1, row + 1))
        elif kind == _COLUMNS:
            first, last, flags = struct.unpack_from("<HH4xB", body)
            if flags & _HIDDEN_COLUMNS:
                appearance.hidden_columns.append((first + 1, last + 1))
    return appearance


def _errors(stream: bytes, start: int) -> Errors:
    errors: Errors = {}
    for kind, body in _records(stream, start):
        if kind == _BOOLEAN_OR_ERROR:
            row, column, code, is_error = struct.unpack_from("<HH2xBB", body)
        elif kind == _FORMULA:
            row, column, result, code, mark = struct.unpack_from("<HH2xBxB3xH", body)
            is_error = mark == 0xFFFF and result == 2
        else:
            continue
        if is_error:
            errors[row, column] = _ERRORS.get(code, "#VALUE!")
    return errors


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Yield one sheet's records, without its charts'. It fails if the data end before the sheet does."""
    depth = 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, position)
        if kind == _BEGINNING:
            depth += 1
        elif kind == _END:
            depth -= 1
        if depth <= 0:
            if kind != _END:
                raise ValueError("no sheet starts here")
            return
        if kind == length == 0:
            raise ValueError("zeros in place of records")
        if depth == 1:
            yield kind, stream[position + 4 : position + 4 + length]
        position += 4 + length


def _streams(data: bytes) -> dict[str, bytes]:
    """Give the streams of the top folder, by name in small letters."""
    (shift,) = struct.unpack_from("<H", data, 30)
    table_count, first_entry, first_small_table, next_index = struct.unpack_from("<II8xI4xI", data, 44)
    sectors = _cut(data, 1 << shift)[1:]
    index = _numbers(data[76:512])
    while len(index) < min(table_count, len(sectors)):
        *more, next_index = _numbers(sectors[next_index])
        index += more
    table = _numbers(b"".join(sectors[number] for number in index[:table_count]))
    entries = _cut(_chain(sectors, table, first_entry), _ENTRY_BYTES)
    first_child, first_small = struct.unpack_from("<I36xI", entries[0], 76)

    streams: dict[str, bytes] = {}
    waiting, seen = [first_child], set()
    while waiting:
        number = waiting.pop()
        if number > _LAST_SECTOR or number in seen:
            continue
        seen.add(number)
        label, length, kind, left, right, start, size = struct.unpack_from("<64sHBxII40xII", entries[number])
        waiting += [left, right]
        if kind != 2:
            continue
        if size < _SMALL_STREAM:
            small_sectors = _cut(_chain(sectors, table, first_small), _SMALL_SECTOR)
            stream = _chain(small_sectors, _numbers(_chain(sectors, table, first_small_table)), start)
        else:
            stream = _chain(sectors, table, start)
        if len(stream) < size:
            raise ValueError("a stream is cut off")
        streams[label[: length - 2].decode("utf-16-le").lower()] = stream[:size]
    return streams


def _chain(sectors: Sequence[bytes], table: Sequence[int], number: int) -> bytes:
    parts: list[bytes] = []
    while number <= _LAST_SECTOR:
        if len(parts) > len(sectors):
            raise ValueError("a chain of sectors runs in a circle")
        parts.append(sectors[number])
        number = table[number]
    return b"".join(parts)


def _cut(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack(f"<{len(data) // 4}I", data))
