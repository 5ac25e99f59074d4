"""This module gives typed values as the text that a tidy CSV file would have for them."""

import math
import struct
import sys
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time
from typing import Any

from monitor.formats.tabular.text import without_controls

Converter = Callable[[Any], str]

CELLS_IN_A_PIECE = 500_000


def cell_text(value: object) -> str:
    if isinstance(value, str):
        if not value.isprintable():
            value = without_controls(value)
        return unicodedata.normalize("NFC", value).strip()
    if value is None:
        return ""
    if isinstance(value, float):
        return _float_text(value)
    if isinstance(value, datetime) and value.tzinfo is None and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    return str(value)


def _float_text(number: float) -> str:
    if math.isnan(number):
        return ""
    if number.is_integer() and abs(number) < 1e16:
        return str(int(number))
    return _unambiguous(repr(number))


def single_text(number: float | None) -> str:
    """Write a 32-bit number in the fewest digits that give it back: 0.1, and not 0.10000000149."""
    if number is None or not math.isfinite(number) or number.is_integer():
        return cell_text(number)
    roundings = (float(f"{number:.{digits}g}") for digits in range(6, 10))
    stored = struct.pack("f", number)
    return cell_text(next(rounded for rounded in roundings if struct.pack("f", rounded) == stored))


def decimal_text(digits: str) -> str:
    """Write a number of fixed decimal places, which may be too long for a float."""
    return _unambiguous(digits.rstrip("0").rstrip(".")) if "." in digits else digits


def _unambiguous(number: str) -> str:
    """A number cell is never in doubt, so 1.234 must not look like a grouped thousand."""
    return number + "0" if len(number.partition(".")[2]) == 3 and "e" not in number else number


def rows_of(columns: Iterable[Sequence[Any]], converters: Sequence[Converter]) -> list[list[str]]:
    """Turn columns of values into rows of text. Most values repeat, so each is converted only once."""
    converted = []
    for column, convert in zip(columns, converters, strict=True):
        texts = {value: sys.intern(convert(value)) for value in set(column)}
        converted.append(map(texts.__getitem__, column))
    return list(map(list, zip(*converted, strict=True)))
