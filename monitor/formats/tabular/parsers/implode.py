"""This module unpacks PKWARE's "implode" format, in which DATASUS packs the records of a .dbc file.

The compiled libraries for it lack wheels for current Pythons. The pure-Python dbc-to-dbf reads one bit at a
time, so it takes minutes over a large state's year, and it has no limit on what it unpacks.

After two bytes of options, the stream is a series of items, read from each byte's lowest bit. An item is a 0
and a literal byte; or a 1, a length and a distance, which say to copy earlier bytes. Here each part of an
item is looked up whole, in a table that has an entry for every value of the next 16 bits.
"""

from collections.abc import Iterator
from typing import TypeVar

_Entry = TypeVar("_Entry", bound=tuple[int, ...])

# The format's three fixed Huffman codes, with the values that dbc-to-dbf has from Mark Adler's blast.c.
# Each hexadecimal digit is the width, in bits, of one symbol's code.
_LITERAL_WIDTHS = (
    "bcccccccc87cc7ccccccccccccdccccc4a8caca87789767876777787788cb79b"
    "c676657886b967667b66679899b8b9c8c566656665b756556a55558788abbccc"
    "ddddddddddddddddddddddddddddddddddddddddddddddddcccccccccccccccc"
    "ccccccccccccccccccccccccccccccccdcdddcdddcddddcdddcccddddddddddd"
)
_LENGTH_WIDTHS = "2333444555566677"
_DISTANCE_WIDTHS = "2445555666666666666666777777777777777777777777778888888888888888"
# For each symbol of length: the least length that it stands for, and how many plain bits add to that.
_LEAST_LENGTHS = (3, 2, 4, 5, 6, 7, 8, 9, 10, 12, 16, 24, 40, 72, 136, 264)
_EXTRA_LENGTH_BITS = (0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8)
_LENGTH_THAT_ENDS = 519

_TABLE_SIZE = 1 << 16
_NEXT_BITS = _TABLE_SIZE - 1
_LONGEST_ITEM_BITS = 30
_BYTES_AT_A_TIME = 16


def explode(packed: bytes, most_bytes: int) -> bytearray:
    """Return the unpacked bytes. A stream that is damaged, cut off or too long raises ValueError."""
    if len(packed) < 2 or packed[0] not in (0, 1) or packed[1] not in (4, 5, 6):
        raise ValueError("the stream's options are unknown")
    openings = _opening_table(has_coded_literals=packed[0] == 1)
    pair_distances, other_distances = _distance_table(2), _distance_table(packed[1])
    unpacked = bytearray()
    bits, bits_held = 0, 0
    for start in range(2, len(packed), _BYTES_AT_A_TIME):
        piece = packed[start : start + _BYTES_AT_A_TIME]
        bits |= int.from_bytes(piece, "little") << bits_held
        bits_held += 8 * len(piece)
        is_last_piece = start + len(piece) == len(packed)
        bits_needed = 1 if is_last_piece else _LONGEST_ITEM_BITS
        while bits_held >= bits_needed:
            width, length, literal = openings[bits & _NEXT_BITS]
            bits >>= width
            bits_held -= width
            if not length:
                unpacked.append(literal)
            elif length == _LENGTH_THAT_ENDS:
                if bits_held < 0 or len(unpacked) > most_bytes:
                    raise ValueError("the stream is cut off, or too long")
                return unpacked
            else:
                width, distance = (pair_distances if length == 2 else other_distances)[bits & _NEXT_BITS]
                bits >>= width
                bits_held -= width
                source = len(unpacked) - distance
                if source < 0:
                    raise ValueError("a copy starts before the first byte")
                if length <= distance:
                    unpacked += unpacked[source : source + length]
                else:  # The copy runs into its own output, and so repeats.
                    unpacked += (unpacked[source:] * (length // distance + 1))[:length]
        if len(unpacked) > most_bytes:
            raise ValueError("the stream is too long")
    raise ValueError("the stream is cut off")


def _opening_table(has_coded_literals: bool) -> list[tuple[int, int, int]]:
    """The table gives the width of an item's opening, the length to copy or else 0, and the literal byte."""
    table = [(0, 0, 0)] * _TABLE_SIZE
    literals = _codes(_LITERAL_WIDTHS) if has_coded_literals else ((byte, byte, 8) for byte in range(256))
    for byte, code, width in literals:
        _enter(table, code << 1, (1 + width, 0, byte))
    for symbol, code, width in _codes(_LENGTH_WIDTHS):
        extra_bits = _EXTRA_LENGTH_BITS[symbol]
        for extra in range(1 << extra_bits):
            entry = (1 + width + extra_bits, _LEAST_LENGTHS[symbol] + extra, 0)
            _enter(table, (extra << width | code) << 1 | 1, entry)
    return table


def _distance_table(low_bits: int) -> list[tuple[int, int]]:
    """The table gives a distance's width and value. Its high bits are coded, and its low bits are plain."""
    table = [(0, 0)] * _TABLE_SIZE
    for high, code, width in _codes(_DISTANCE_WIDTHS):
        for low in range(1 << low_bits):
            _enter(table, low << width | code, (width + low_bits, (high << low_bits) + low + 1))
    return table


def _enter(table: list[_Entry], code: int, entry: _Entry) -> None:
    """Put the entry wherever the lowest bits are `code`. An entry starts with the code's width."""
    step = 1 << entry[0]
    table[code::step] = [entry] * (_TABLE_SIZE // step)


def _codes(widths: str) -> Iterator[tuple[int, int, int]]:
    """Yield each symbol with its canonical Huffman code and that code's width.

    The stream has a code's bits inverted, and its highest bit first.
    """
    code, last_width = 0, 0
    for width, symbol in sorted((int(digit, 16), symbol) for symbol, digit in enumerate(widths)):
        code <<= width - last_width
        inverted = code ^ ((1 << width) - 1)
        yield symbol, int(f"{inverted:0{width}b}"[::-1], 2), width
        code, last_width = code + 1, width
