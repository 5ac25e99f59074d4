"""Synthetic series of case dates, put through the temporal scan."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.temporal.lookup import EXCESS
from monitor.stats.temporal.relevance import ANY_WINDOW, Relevance
from monitor.stats.temporal.scan import Method, Scan, Series, window_columns

DAYS_IN_YEAR = 365.25


class Trial(Scan):
    """The scan as far as its verdict, without the groups' p-values, which take most of its time."""

    def critical(self) -> float:
        table = self._method.table
        if not self._calibrated and self._cases > table.cases[-1]:
            # An excess can carry a series just past the table, where the critical value hardly moves.
            return table.null(int(table.cases[-1]), EXCESS).critical(self._method.alpha)
        return self._deciding_null().critical(self._method.alpha)

    def strongest(self, first_day: int = 0, last_day: int | None = None) -> float:
        last_day = self._series.length if last_day is None else last_day
        return self._strongest_between(self._series.days, first_day, last_day)

    def windows(self, critical: float, relevance: Relevance) -> tuple[Ints, Ints]:
        """The first and last case of every window that would be reported."""
        found = np.empty((0, 3))
        if self.strongest() > critical:
            found, _, _ = self._windows(self._series.times(hourly=not self._calibrated), critical, relevance)
        first, last, _ = window_columns(found)
        return first, last


@dataclass(frozen=True)
class Watch:
    """A period, and how it is scanned."""

    length: int
    method: Method
    relevance: Relevance = ANY_WINDOW
    weights: Floats | None = None
    """The days' weights, for the births-adjusted scan."""

    def trial(self, days: Ints) -> Trial:
        return Trial(Series(np.sort(days), self.length, self.weights), self.method)


Finder = Callable[[Watch, int, int, float, np.random.Generator, int], Floats]
"""Given cases, raised months and their risk, says of each replicate whether the rise was found."""


def critical_value(task: tuple[Watch, int]) -> float:
    """For this many cases. It does not depend on their dates, so one null serves every series."""
    watch, cases = task
    return watch.trial(np.zeros(cases, np.int64)).critical()


def false_alarms(
    watch: Watch, cases: int, critical: float, births: Floats | None, random: np.random.Generator, count: int
) -> Floats:
    """For series whose cases only follow the days' `births`: is a window significant, and is one reported?"""
    chances = None if births is None else births / births.sum()
    outcomes = np.zeros((count, 2))
    for outcome in outcomes:
        trial = watch.trial(random.choice(watch.length, cases, p=chances))
        if trial.strongest() > critical:
            outcome[:] = True, len(trial.windows(critical, watch.relevance)[0]) > 0
    return outcomes


def days_in(months: int) -> int:
    return round(months * DAYS_IN_YEAR / 12)


def _raised_days(watch: Watch, months: int, random: np.random.Generator) -> tuple[int, int]:
    """The first and last day of a spell placed at random in the recent part of the period."""
    span = days_in(months)
    first = int(random.integers(watch.relevance.earliest_end, watch.length - span, endpoint=True))
    return first, first + span - 1


def overlapped(
    watch: Watch, cases: int, months: int, risk: float, random: np.random.Generator, count: int
) -> Floats:
    """Does a reported window overlap the raised months? Their extra cases come on top of `cases`."""
    outcomes = np.zeros(count)
    for replicate in range(count):
        first, last = _raised_days(watch, months, random)
        extra = random.poisson((risk - 1) * cases * (last - first + 1) / watch.length)
        days = np.append(random.integers(watch.length, size=cases), random.integers(first, last + 1, extra))
        outcomes[replicate] = reports_overlap(watch, np.sort(days), first, last)
    return outcomes


def reports_overlap(watch: Watch, days: Ints, first_day: int, last_day: int) -> bool:
    trial, rules = watch.trial(days), watch.relevance
    critical = trial.critical()
    # No window between these two days can break a rule, so one of them settles it without listing the rest.
    start = max(first_day, rules.earliest_end)
    end = last_day if rules.latest_end is None else min(last_day, int(rules.latest_end[start]))
    if trial.strongest(start, end) > critical:
        return True
    first, last = trial.windows(critical, rules)
    return bool(np.any((days[first] <= last_day) & (days[last] >= first_day)))


def matched(
    watch: Watch, cases: int, months: int, risk: float, random: np.random.Generator, count: int
) -> Floats:
    """Do a reported window and the raised months share most of their cases? `cases` includes the excess."""
    outcomes = np.zeros(count)
    for replicate in range(count):
        first_day, last_day = _raised_days(watch, months, random)
        chances = np.ones(watch.length)
        chances[first_day : last_day + 1] = risk
        days = np.sort(random.choice(watch.length, cases, p=chances / chances.sum()))
        trial = watch.trial(days)
        first, last = trial.windows(trial.critical(), watch.relevance)
        start, stop = np.searchsorted(days, [first_day, last_day + 1])
        shared = np.minimum(last + 1, stop) - np.maximum(first, start)
        either = (last + 1 - first) + (stop - start) - shared
        outcomes[replicate] = np.any(shared >= watch.method.overlap * either)
    return outcomes
