"""This module reads a published table's numbers, which may carry flags, and the marks that replace them."""

import re
from functools import lru_cache

from monitor.registry.missing import is_missing

_FOOTNOTE = re.compile(
    r"(?:\s*(?:[*†‡¹²³⁰⁴-⁹⁾]+|\[[^\]]{1,12}\]|\((?:\d|[a-zA-Z]{1,2})\))|\s\d\d?\)|(?<=\d{4})\d\))+$"
)
_FLAG = re.compile(r"(?<=\d)\s*[bdeprsu]{1,3}$|(?<=\d)\s+[BEPR]$")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., \u00a0\u202f'’])\d{3}(?:\1\d{3})*", re.ASCII)
_WHOLE = re.compile(r"(0|[1-9]\d{0,8})(?:[.,](?:00?|0{4,}))?", re.ASCII)
_IN_POWERS_OF_TEN = re.compile(r"\d(?:\.\d+)?[eE]\+?0?\d", re.ASCII)
_DECIMAL = re.compile(r"[-+−]?(?!0\d)\d[\d., ]*%?", re.ASCII)
_MARK = re.compile(
    r":(?: ?[a-z]{1,2})?|\.+|…|[x/*•-]|[–—]|[\[(][a-z][\])]|<=? ?\d\d?|n\.?d\.?|suppressed|confidential"
    r"|not (?:available|applicable)"
)
_DASHES = ("-", "–", "—")


def without_footnote(text: str) -> str:
    return _FOOTNOTE.sub("", text) or text


@lru_cache(maxsize=4096)
def count_in(cell: str) -> int | None:
    """Read a count such as 7100, "7 100" or "7100 p". Anything else gives None."""
    if _IN_POWERS_OF_TEN.fullmatch(cell) and float(cell).is_integer():
        return int(float(cell))
    return whole_number(_FLAG.sub("", without_footnote(cell)))


def whole_number(text: str) -> int | None:
    if whole := _WHOLE.fullmatch(text):
        return int(whole[1])
    return int(re.sub(r"\D", "", text)) if _GROUPED.fullmatch(text) else None


def is_number(cell: str) -> bool:
    return count_in(cell) is not None or bool(_DECIMAL.fullmatch(without_footnote(cell)))


def is_mark(cell: str) -> bool:
    """Recognise what stands for a figure that is not given, such as ":", "..." or "Suppressed"."""
    return bool(cell) and (is_missing(cell) or bool(_MARK.fullmatch(cell.lower())))


def is_dash(cell: str) -> bool:
    """Offices write a dash for none."""
    return cell in _DASHES


def are_numbers(cells: list[str]) -> bool:
    """Say whether a column holds numbers. A few slips do not make it a column of words."""
    filled = [cell for cell in cells if cell]
    return bool(filled) and 2 * sum(is_number(cell) or is_mark(cell) for cell in filled) >= len(filled)
