"""SaTScan's dates, and the study period's bins. A day is its ordinal number."""

import calendar
import re
from dataclasses import dataclass
from datetime import date
from enum import IntEnum
from itertools import count, takewhile

import numpy as np

from monitor.formats.tabular.table import BadValueError
from monitor.stats.arrays import Ints

GENERIC_ORIGIN = date(2000, 1, 1).toordinal()
_DATE = re.compile(r"[0-9]{1,4}([/.*-][0-9]{1,4}){0,2}")
_YEARS = range(1000, 9000)


class Unit(IntEnum):
    """Numbered as in the .prm: coarser units first."""

    NONE = 0
    YEAR = 1
    MONTH = 2
    DAY = 3
    GENERIC = 4

    @property
    def months(self) -> int:
        return {Unit.YEAR: 12, Unit.MONTH: 1}.get(self, 0)

    def starts_on(self, day: int) -> bool:
        given = date.fromordinal(day)
        return not self.months or (given.day == 1 and (given.month - 1) % self.months == 0)

    @property
    def days(self) -> float:
        return self.months * 365.25 / 12 or 1.0


@dataclass(frozen=True)
class Moment:
    """A year, a month or a day."""

    first: int
    last: int
    unit: Unit
    could_be_day_first: bool = False
    only_month_first: bool = False

    @property
    def census_day(self) -> int:
        """1 July of a year; the 15th of a month."""
        if self.unit is Unit.YEAR:
            return date.fromordinal(self.first).replace(month=7).toordinal()
        return self.first + 14 if self.unit is Unit.MONTH else self.first


def parse_moment(text: str, *, generic: bool, near_year: int = 2000) -> Moment:
    """Year first, unless the last number is the year: then month first. `near_year` picks a century."""
    if generic:
        if not re.fullmatch(r"[+-]?[0-9]{1,7}", text) or not -300_000 <= int(text) <= 2_500_000:
            raise BadValueError("this is not a generic time", "Give a whole number, -300,000 to 2,500,000")
        return Moment(GENERIC_ORIGIN + int(text), GENERIC_ORIGIN + int(text), Unit.GENERIC)
    parts = [int(part) for part in re.split(r"[/.*-]", text)] if _DATE.fullmatch(text) else [999]
    year_last = len(parts) > 1 and parts[-1] > 999
    year, *rest = [parts[-1], *parts[:-1]] if year_last else parts
    if year < 100:
        year += round((near_year - year) / 100) * 100
    month, day = (*rest, 1, 1)[:2]
    if year not in _YEARS or not 1 <= month <= 12 or not 1 <= day <= _days_in(year, month):
        raise BadValueError("this is not a date", "Write it as year/month/day, such as 2023/4/3")
    unit, first = Unit(len(parts)), date(year, month, day).toordinal()
    last = first if unit is Unit.DAY else add_months(first, unit.months) - 1
    in_doubt = year_last and unit is Unit.DAY
    return Moment(first, last, unit, in_doubt and month != day <= 12, in_doubt and day > 12)


def add_months(day: int, months: int) -> int:
    given = date.fromordinal(day)
    year, month = divmod(given.year * 12 + given.month - 1 + months, 12)
    if year < 1:
        return 0
    return date(year, month + 1, min(given.day, _days_in(year, month + 1))).toordinal()


def _days_in(year: int, month: int) -> int:
    _, days = calendar.monthrange(year, month)
    return days


@dataclass(frozen=True)
class Timeline:
    first: int
    last: int
    precision: Unit
    unit: Unit = Unit.NONE
    """Of the bins; NONE makes the whole period one bin."""
    length: int = 1

    def in_study(self, day: int) -> int:
        if not self.first <= day <= self.last:
            raise BadValueError("this is outside the study period", "Give a date within it")
        return day

    def moment(self, text: str) -> Moment:
        middle = date.fromordinal((self.first + self.last) // 2)
        return parse_moment(text, generic=self.precision is Unit.GENERIC, near_year=middle.year)

    def edges(self) -> Ints:
        """Counted back from the end. A piece left over at the start joins the first whole bin."""
        edges = [self.last + 1] if self.unit is Unit.NONE else self._steps_back(self.length)
        return np.array([self.first, *reversed(edges[:-1] or edges)])

    def units(self) -> float:
        """The length of the study."""
        steps = self._steps_back(1)
        return len(steps) - 1 + (steps[-1] - self.first) / self.unit.days

    def _steps_back(self, length: int) -> list[int]:
        if not self.unit.months:
            return list(range(self.last + 1, self.first - 1, -length))
        back = _months_before if self.unit is Unit.MONTH else _years_before
        steps = (back(self.last + 1, step * length) for step in count(1))
        return [self.last + 1, *takewhile(lambda day: day >= self.first, steps)]


def _years_before(day: int, years: int) -> int:
    return add_months(day, -12 * years)


def _months_before(day: int, months: int) -> int:
    """A month's last day counts as the 31st, but for 29 February. A day that is lacking moves to the 1st."""
    given = date.fromordinal(day)
    is_last = given.day == _days_in(given.year, given.month) and given.day != 29
    first = day - given.day + 1
    return min(add_months(first, -months) + (30 if is_last else given.day - 1), add_months(first, 1 - months))
