"""Dates as people write them. One order of day, month and year serves a whole column."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Literal

from monitor.errors import InputError, option
from monitor.registry.partial_date import PartialDate
from monitor.stats.choices import require_choice
from monitor.wording import MONTH_NAMES

Order = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[Order, ...] = ("dmy", "mdy", "ymd")

ENGLISH_MONTHS = tuple(name.lower() for name in MONTH_NAMES)
MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(ENGLISH_MONTHS, start=1) for length in (3, 4, 9)
}
_TIME = re.compile(
    r"(?:[t:]|,? +)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b")
_SEPARATORS = re.compile(r"[-/., \u00a0]+")
_SAS_STYLE = re.compile(r"(\d\d)([a-z]{3})(\d\d|\d{4})")
_PART = re.compile(r"[0-9x]{1,4}")
_LONGEST_SPELLING = 60
# A year typed into a spreadsheet's date cell arrives as a day in 1905.
_EARLIEST_YEAR = 1906
_LATEST_YEAR = 2199


@dataclass(frozen=True)
class DateColumn:
    """What each spelling in a column means; those that are no date are absent."""

    dates: dict[str, PartialDate]
    order: Order
    by_order: frozenset[str]
    """The spellings whose meaning depends on the order."""
    in_doubt: str | None = None
    """A spelling that two equally good orders read differently."""


def read_dates(
    spellings: Collection[str], latest: date, order: Order | None = None, *, usual: Order | None = None
) -> DateColumn:
    """Choose the order that fits most spellings, which is the `usual` one if that fits as many as any.

    Two-digit years fall in the century up to `latest`.
    """
    if order:
        require_choice(option("date_order"), order, Order)
    parts = {text: split for text in spellings if (split := _split(text))}
    fixed = {text: day for text, split in parts.items() if (day := _self_evident(split, latest))}
    open_parts = {text: split for text, split in parts.items() if text not in fixed}
    readings = {
        candidate: {
            text: day for text, split in open_parts.items() if (day := _in_order(split, candidate, latest))
        }
        for candidate in ([order] if order else ORDERS)
    }
    best = max(readings, key=lambda candidate: (len(readings[candidate]), candidate == usual))
    rivals = [found for found in readings.values() if len(found) == len(readings[best])]
    in_doubt = next(
        (
            text
            for text, day in readings[best].items()
            if best != usual
            and any(rival.get(text, day) != day for rival in rivals)
            and not (best == "dmy" and _day_first_by_custom(text))
        ),
        None,
    )
    return DateColumn(fixed | readings[best], best, frozenset(readings[best]), in_doubt)


def read_one_date(given: date | str, named: str, order: Order | None = None) -> date:
    if isinstance(given, date):
        return date(given.year, given.month, given.day)
    found = read_dates([given.strip()], date.today(), order)
    day = found.dates.get(given.strip())
    if found.in_doubt or day is None or day.exact is None:
        raise InputError(f"{named} {given} is not one clear date. Write it as year-month-day: 2023-04-03.")
    return day.exact


def digits_of(text: str) -> str:
    """Give a date's digits in the order in which they are written: 1-Jan-1900 0:00 gives 01011900."""
    return "".join(str(MONTH_NUMBERS.get(part, part)).zfill(2) for part in _split(text) or ())


def has_impossible_year(text: str) -> bool:
    years = [int(part) for part in _split(text) or () if len(part) == 4 and part.isdecimal()]
    return any(not _EARLIEST_YEAR <= year <= _LATEST_YEAR for year in years)


def _day_first_by_custom(text: str) -> bool:
    """Nobody puts the month first in 03.04.2023, or the year first in 03-Apr-23."""
    return bool(re.match(r"\d\d?\. ?\d\d?\. ?\d{4}|\d\d?[-. ]*[A-Za-z]{3}", text))


def _split(text: str) -> tuple[str, ...] | None:
    if len(text) > _LONGEST_SPELLING or not text.replace("\u00a0", " ").isascii():
        return None
    text = _ORDINAL.sub("", _TIME.sub("", text.lower())).replace("?", "x").strip(". ")
    if re.fullmatch(r"[0-9x]{8}\.0", text):
        text = text[:8]
    if match := _SAS_STYLE.fullmatch(text):
        return match.groups()
    if re.fullmatch(r"[0-9x]{6}", text):
        return text[:2], text[2:4], text[4:]
    if re.fullmatch(r"[0-9x]{8}", text):
        year_first = text[:2] in ("19", "20", "xx") and text[4:6] not in ("19", "20")
        return (text[:4], text[4:6], text[6:]) if year_first else (text[:2], text[2:4], text[4:])
    parts = tuple(_SEPARATORS.split(text))
    return parts if len(parts) == 3 else _without_day(text, parts)


def _without_day(text: str, parts: tuple[str, ...]) -> tuple[str, ...] | None:
    """A year alone, or a year and month."""
    years = [part for part in parts if re.fullmatch(r"\d{4}", part)]
    # 2021.1 is what a number cell leaves of October too.
    if len(parts) > 2 or len(years) != 1 or re.fullmatch(r"\d{4}[.,]\d", text):
        return None
    return years[0], next((part for part in parts if part not in years), "xx"), "xx"


def _self_evident(parts: tuple[str, ...], latest: date) -> PartialDate | None:
    first, second, third = parts
    if first in MONTH_NUMBERS:
        return _date(third, first, second, latest)
    if len(first) == 4:
        return _date(first, second, third, latest)
    if second in MONTH_NUMBERS and len(third) == 4:
        return _date(third, second, first, latest)
    return None


def _in_order(parts: tuple[str, ...], order: Order, latest: date) -> PartialDate | None:
    return _date(parts[order.index("y")], parts[order.index("m")], parts[order.index("d")], latest)


def _date(year: str, month: str, day: str, latest: date) -> PartialDate | None:
    month = str(MONTH_NUMBERS.get(month, month))
    if not all(map(_PART.fullmatch, (year, month, day))):
        return None
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    # Beside a two-digit year, 00 is more likely the year 2000 in another order.
    unknown = ("99", "00") if len(year) == 4 else ("99",)
    known_month, known_day = (None if "x" in part or part in unknown else int(part) for part in (month, day))
    known_year = None if "x" in year or year in ("9999", "0000") else int(year)
    if known_year is not None and len(year) == 2:
        known_year += latest.year // 100 * 100
        if (known_year, known_month or 1, known_day or 1) > (latest.year, latest.month, latest.day):
            known_year -= 100
    if known_year is not None and not _EARLIEST_YEAR <= known_year <= _LATEST_YEAR:
        return None
    try:
        return PartialDate(known_year, known_month, known_day)
    except ValueError:
        return None
