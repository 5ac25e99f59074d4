"""These rules say when each case became known, and which cases were known at this time in earlier years."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.dating import CasesByMonth
from monitor.registry.period import RECENT_MONTHS, WATCHED_MONTHS, add_months
from monitor.stats.arrays import Bools, Ints

Days = NDArray[np.datetime64]
"""A day that is not known is NaT."""

_SETTING_UP = timedelta(days=14)
_MID_MONTH = "15"
_DAY_OR_MONTH = re.compile(r"\d{4}-\d\d-(\d\d|xx)", re.ASCII)
_LEAST_SHARE_DATED = 0.95
_USUAL_QUIET_DAYS, _FURTHEST_BACK_DAYS = 14, 183
FEWEST_EARLIER_YEARS = 2


class Arrival(NamedTuple):
    """An arrival has what decides when one case became known."""

    numloc: str
    birth_date: str
    """This is stored as year-month-day, with an x for each digit that is not known."""
    registered: str
    first_import: int
    imported: date


def days_known(arrivals: Sequence[Arrival]) -> dict[str, date]:
    """Give the day on which each of one registry's cases became known, for those that have one."""
    if not arrivals:
        return {}
    began = min(case.imported for case in arrivals)
    backlogs, known = _backlogs(arrivals, began), {}
    for case in arrivals:
        if registered := _day_of(case.registered):
            # A later date is a slip, since the registry knew of the case when it sent it.
            known[case.numloc] = min(registered, case.imported)
        elif case.first_import not in backlogs or (_day_of(case.birth_date) or began) > began + _SETTING_UP:
            known[case.numloc] = case.imported
    return known


def _backlogs(arrivals: Sequence[Arrival], began: date) -> set[int]:
    """Give the imports of the first two weeks, and those whose new cases were mostly over a year old."""
    days = {case.first_import: case.imported for case in arrivals}
    year_before = {number: add_months(day, -12).isoformat() for number, day in days.items()}
    added = Counter(case.first_import for case in arrivals)
    old = Counter(case.first_import for case in arrivals if case.birth_date < year_before[case.first_import])
    return {
        number
        for number, day in days.items()
        if day <= began + _SETTING_UP or 2 * old[number] > added[number]
    }


@lru_cache(maxsize=16384)
def _day_of(text: str) -> date | None:
    """Releases 0.1 and 0.2 stored `registered` as it stood, so it may be anything."""
    try:
        return date.fromisoformat(text.replace("xx", _MID_MONTH)) if _DAY_OR_MONTH.fullmatch(text) else None
    except ValueError:
        return None


@dataclass(frozen=True)
class SameTimeOfYear:
    """These are the cases of each year's last twelve months, as they were known on one day of the year.

    Each array has a value for every case of the cohort.
    """

    years_ago: Ints
    ages: Ints
    """A case born in the month before that day's has the age 0. One that is not counted has `UNKNOWN`."""
    earlier_years: list[int]
    """These earlier years can be compared with this one, which is year 0."""
    is_equally_fresh: bool
    """If not, the years' cases came at such different times that their totals cannot be compared."""

    def within(self, months: int) -> Bools:
        return np.asarray((self.ages != UNKNOWN) & (self.ages < months))


def same_time_of_year(
    cohort: Cohort, born: CasesByMonth, known: Days, day: date, most_years: int
) -> SameTimeOfYear | None:
    """Give None unless it is known when the cases of this year, and of two earlier ones, became known."""
    months = born.months_of(cohort.birth_month)
    months_ago = np.where(months == UNKNOWN, UNKNOWN, WATCHED_MONTHS - 1 - months)
    years_ago, ages = np.divmod(months_ago, RECENT_MONTHS)
    years = [year for year in range(most_years + 1) if _is_dated(cohort, born, known, years_ago, year)]
    if len(years) <= FEWEST_EARLIER_YEARS or years[0] != 0:
        return None
    fresh_day = _day_fresh_in_every_year(known, day, years)
    last_day = fresh_day or day
    was_known = np.zeros(len(known), bool)
    for year in years:
        was_known |= (years_ago == year) & (known <= np.datetime64(add_months(last_day, -12 * year)))
    return SameTimeOfYear(years_ago, np.where(was_known, ages, UNKNOWN), years[1:], bool(fresh_day))


def _is_dated(cohort: Cohort, born: CasesByMonth, known: Days, years_ago: Ints, year: int) -> bool:
    """Say whether the registry was at work all through a year, and nearly all its cases have their day."""
    first_month = np.datetime64(born.first_day(WATCHED_MONTHS - RECENT_MONTHS * (year + 1)), "M")
    days = known[born.positions[years_ago[born.positions] == year]]
    is_dated = len(days) > 0 and np.count_nonzero(~np.isnat(days)) >= _LEAST_SHARE_DATED * len(days)
    return bool(is_dated and (cohort.birth_month <= first_month).any())


def _day_fresh_in_every_year(known: Days, day: date, years: Sequence[int]) -> date | None:
    """Find the latest day on which each year had had a new case within two weeks.

    Cases often come in files. On another day, one year might have a month's file that another still lacks.
    """
    arrivals = set(np.unique(known[~np.isnat(known)]).tolist())

    def is_fresh(on: date) -> bool:
        return any(on - timedelta(back) in arrivals for back in range(_USUAL_QUIET_DAYS + 1))

    days = (day - timedelta(back) for back in range(_FURTHEST_BACK_DAYS + 1))
    return next((on for on in days if all(is_fresh(add_months(on, -12 * year)) for year in years)), None)
