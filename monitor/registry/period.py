"""Scan periods, and the calendar rules on a cluster's length and recency."""

import calendar
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal

import numpy as np

from monitor.stats.temporal.relevance import Relevance

Basis = Literal["conception", "birth"]
DAYS_TO_BIRTH = 39 * 7
WATCHED_MONTHS = 60
RECENT_MONTHS = 12
"""The monthly warning's longest window."""


@dataclass(frozen=True)
class Period:
    """Both ends count."""

    start: date
    end: date

    @property
    def length(self) -> int:
        return (self.end - self.start).days + 1

    def date_of(self, day: int) -> date:
        return self.start + timedelta(int(day))

    def day_of(self, when: date) -> int:
        return (when - self.start).days

    def recent_from(self, months: int) -> date:
        """The first day of the period's last so many months."""
        return add_months(self.end + timedelta(1), -months)


def birth_years(last: int, count: int) -> range:
    return range(last - count + 1, last + 1)


def watched_period(as_of: date) -> Period:
    """The whole months that the monthly warning looks at on a day."""
    this_month = as_of.replace(day=1)
    return Period(add_months(this_month, -WATCHED_MONTHS), this_month - timedelta(1))


def scan_period(years: range, basis: Basis) -> Period:
    """By conception the period ends on 31 March: later conceptions may not be born within the years."""
    end = date(years[-1], 3, 31) if basis == "conception" else date(years[-1], 12, 31)
    return Period(date(years[0], 1, 1), end)


def add_months(when: date, months: int) -> date:
    year, month = divmod(when.year * 12 + when.month - 1 + months, 12)
    return date(year, month + 1, min(when.day, calendar.monthrange(year, month + 1)[1]))


@lru_cache(maxsize=16)
def relevance(period: Period, longest_months: int | None, recent_months: int | None) -> Relevance:
    latest_end = None
    if longest_months is not None:
        starts = map(period.date_of, range(period.length))
        latest_end = np.array([period.day_of(add_months(start, longest_months)) for start in starts])
    return Relevance(
        latest_end, 0 if recent_months is None else period.day_of(period.recent_from(recent_months))
    )
