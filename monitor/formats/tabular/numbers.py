"""Numbers as people write them: decimal points or commas, and grouped thousands."""

import math
import re
from collections.abc import Collection, Iterable

_SPACES = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(?!\d))")
_IN_DOUBT = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_WITH_DECIMAL_MARK = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{group}]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?([eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_FOOTNOTE = re.compile(r"(?<=\d)(?: +\(?\w\)| ?[(\[]\w[)\]]| ?[*†¹²³⁴-⁹]+[)⁾]?)$")


def without_footnote(text: str) -> str:
    """Take the mark of a footnote off a year or a date: 2023 1), 2023 (a), 2023* or 2023¹."""
    return _FOOTNOTE.sub("", text)


def parse_number(text: str, decimal_mark: str = ".") -> float | None:
    text = _SPACES.sub("", text).replace("−", "-")
    if not _WITH_DECIMAL_MARK[decimal_mark].fullmatch(text):
        return None
    number = float(text.replace("," if decimal_mark == "." else ".", "").replace(",", "."))
    return number if math.isfinite(number) else None


def doubtful_mark(text: str) -> str | None:
    """The mark in a number such as 1,234 or 1.234, which could be a decimal or a thousand."""
    match = _IN_DOUBT.fullmatch(text)
    return match[1] if match else None


def evident_decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that most of the numbers which can be read in only one way have."""
    points = commas = 0
    for text in texts:
        if "." in text or "," in text:
            as_point, as_comma = parse_number(text, ".") is not None, parse_number(text, ",") is not None
            points += as_point and not as_comma
            commas += as_comma and not as_point
    if points == commas == 0:
        return None
    return "." if points >= commas else ","


def are_grouped_thousands(doubtful: Collection[str], others: Collection[str]) -> bool:
    """A program that writes the decimal 12.400 writes 950.000 too, and one that writes 950 writes 12.4."""
    plain = [int(text) for text in others if text.isascii() and text.isdigit() and int(text)]
    if not plain or max(plain) >= 1000:
        return False
    smallest = min(float(text.replace(",", ".")) for text in doubtful)
    return any(text.endswith("0") for text in doubtful) or max(plain) > 5 * smallest
