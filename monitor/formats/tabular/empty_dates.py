"""This module recognises the dates that databases and spreadsheets write where there is none."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from monitor.formats.tabular.dates import ORDERS, digits_of
from monitor.registry.partial_date import PartialDate

# Day 0 or 1 of spreadsheets, and the first and last days that databases and statistics packages can store.
_IMPOSSIBLE = (
    *("1899-12-30", "1899-12-31", "1900-01-00", "1900-01-01", "1901-01-01", "1904-01-01"),
    *("0001-01-01", "0100-01-01", "1000-01-01", "1582-10-14", "1601-01-01", "1753-01-01", "1800-01-01"),
    *("2099-12-31", "2999-12-31", "3000-01-01", "4712-12-31"),
)
_DIGITS = {
    "".join(day.split("-")["ymd".index(part)] for part in order) for day in _IMPOSSIBLE for order in ORDERS
}
_ZERO = re.compile(r"0|00:00(?::00)?")  # A workbook gives a date cell that holds 0 as a time of day.
# Day 0 of SAS and Stata, and of Unix. People were born on these days too.
_POSSIBLE = (PartialDate(1960, 1, 1), PartialDate(1970, 1, 1))
_YEARS_APART = 10
_MORE_THAN_TWINS = 3


def is_empty_date(spelling: str) -> bool:
    return bool(_ZERO.fullmatch(spelling)) or digits_of(spelling) in _DIGITS


def cells_of_day_zero(cells: Sequence[str], dates: Mapping[str, PartialDate]) -> set[str]:
    """Find the first days of 1960 and 1970, if they lie far before all other dates or are the commonest."""
    if not any(day in _POSSIBLE for day in dates.values()):
        return set()
    counts = Counter(dates[cell] for cell in cells if cell in dates)
    others = {day: count for day, count in counts.items() if day.year and day not in _POSSIBLE}
    earliest = min((day.year or 0 for day in others), default=0)
    commonest = max(others.values(), default=0)
    empty = {
        day
        for day in _POSSIBLE
        if earliest - (day.year or 0) >= _YEARS_APART or counts[day] >= max(_MORE_THAN_TWINS, 2 * commonest)
    }
    return {cell for cell, day in dates.items() if day in empty}
