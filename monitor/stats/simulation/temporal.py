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
class ScanDesign:
    """A period, and how it is scanned."""

    length: int
    method: Method
    relevance: Relevance = ANY_WINDOW
    weights: Floats | None = None
    """The days' weights, for the births-adjusted scan."""

    def trial(self, days: Ints) -> Trial:
        return Trial(Series(np.sort(days), self.length, self.weights), self.method)


Finder = Callable[[ScanDesign, int, int, float, np.random.Generator, int], Floats]
"""Given cases, raised months and their risk, says of each replicate whether the rise was found."""


@dataclass(frozen=True)
class EvenRisk:
    """Series of this many cases with no true cluster."""

    design: ScanDesign
    cases: int
    births: Floats | None = None
    """Each day's, which the cases follow; level if None."""

    def critical_value(self) -> float:
        """It does not depend on the cases' dates, so one null serves every series."""
        return self.design.trial(np.zeros(self.cases, np.int64)).critical()

    def false_alarms(self, critical: float, random: np.random.Generator, count: int) -> Floats:
        """[replicate, 2]: is a window significant, and is one reported?"""
        chances = None if self.births is None else self.births / self.births.sum()
        significant, reported = np.zeros(count), np.zeros(count)
        for replicate in range(count):
            trial = self.design.trial(random.choice(self.design.length, self.cases, p=chances))
            if trial.strongest() > critical:
                first_cases, _ = trial.windows(critical, self.design.relevance)
                significant[replicate], reported[replicate] = True, len(first_cases) > 0
        return np.column_stack([significant, reported])


def days_in(months: int) -> int:
    return round(months * DAYS_IN_YEAR / 12)


def _raised_days(design: ScanDesign, months: int, random: np.random.Generator) -> tuple[int, int]:
    """The first and last day of a spell placed at random in the recent part of the period."""
    span = days_in(months)
    first = int(random.integers(design.relevance.earliest_end, design.length - span, endpoint=True))
    return first, first + span - 1


def overlapped(
    design: ScanDesign, cases: int, months: int, risk: float, random: np.random.Generator, count: int
) -> Floats:
    """Does a reported window overlap the raised months? Their extra cases come on top of `cases`."""
    outcomes = np.zeros(count)
    for replicate in range(count):
        first, last = _raised_days(design, months, random)
        extra = random.poisson((risk - 1) * cases * (last - first + 1) / design.length)
        days = np.append(random.integers(design.length, size=cases), random.integers(first, last + 1, extra))
        outcomes[replicate] = reports_overlap(design, np.sort(days), first, last)
    return outcomes


def reports_overlap(design: ScanDesign, days: Ints, first_day: int, last_day: int) -> bool:
    trial, rules = design.trial(days), design.relevance
    critical = trial.critical()
    # No window between these two days can break a rule, so one of them settles it without listing the rest.
    start = max(first_day, rules.earliest_end)
    end = last_day if rules.latest_end is None else min(last_day, int(rules.latest_end[start]))
    if trial.strongest(start, end) > critical:
        return True
    first, last = trial.windows(critical, rules)
    return bool(np.any((days[first] <= last_day) & (days[last] >= first_day)))


def matched(
    design: ScanDesign, cases: int, months: int, risk: float, random: np.random.Generator, count: int
) -> Floats:
    """Do a reported window and the raised months share most of their cases? `cases` includes the excess."""
    outcomes = np.zeros(count)
    for replicate in range(count):
        first_day, last_day = _raised_days(design, months, random)
        chances = np.ones(design.length)
        chances[first_day : last_day + 1] = risk
        days = np.sort(random.choice(design.length, cases, p=chances / chances.sum()))
        trial = design.trial(days)
        first, last = trial.windows(trial.critical(), design.relevance)
        start, stop = np.searchsorted(days, [first_day, last_day + 1])
        shared = np.minimum(last + 1, stop) - np.maximum(first, start)
        either = (last + 1 - first) + (stop - start) - shared
        outcomes[replicate] = np.any(shared >= design.method.overlap * either)
    return outcomes
