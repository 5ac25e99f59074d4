"""Giving a subgroup's cases the dates that are scanned."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.period import Basis, Period, add_months, scan_period
from monitor.registry.records import LIVE_BIRTH, STILLBIRTH
from monitor.stats.arrays import Bools, Ints

_USUAL_WEEKS = {LIVE_BIRTH: 39, UNKNOWN: 39, STILLBIRTH: 30}
_USUAL_WEEKS_OTHERWISE = 18
_MID_MONTH = 15


@dataclass(frozen=True)
class DatedCases:
    """The cases dated inside the period, earliest first, and an account of the others."""

    basis: Basis
    period: Period
    positions: Ints
    days: Ints
    estimated: Bools
    incomplete: Ints
    lacking_gestation: int
    outside_period: int


def date_cases(cohort: Cohort, members: Ints, years: range, missing_gestation: float) -> DatedCases:
    candidates = cohort.possibly_born_in(members, years)
    complete = cohort.birth_ordinal[candidates] != UNKNOWN
    positions = candidates[complete]
    lacking = cohort.gestation[positions] == UNKNOWN
    basis: Basis = "birth" if lacking.sum() > missing_gestation * len(positions) + 1e-9 else "conception"
    period = scan_period(years, basis)
    days = cohort.birth_ordinal[positions] - period.start.toordinal()
    if basis == "conception":
        days -= 7 * _filled_gestation(cohort.gestation[positions], cohort.outcome[positions])
    inside = np.flatnonzero((days >= 0) & (days < period.length))
    order = inside[np.argsort(days[inside], kind="stable")]
    return DatedCases(
        basis=basis,
        period=period,
        positions=positions[order],
        days=days[order],
        estimated=lacking[order] & (basis == "conception"),
        incomplete=candidates[~complete],
        lacking_gestation=int(lacking.sum()),
        outside_period=len(positions) - len(order),
    )


def _filled_gestation(weeks: Ints, outcomes: Ints) -> Ints:
    """A gap takes the mean of the cases with the same outcome, rounded half up."""
    lacking = weeks == UNKNOWN
    filled = weeks.copy()
    for outcome in set(outcomes[lacking].tolist()):
        known = weeks[~lacking & (outcomes == outcome)]
        filled[lacking & (outcomes == outcome)] = (
            (2 * known.sum() + len(known)) // (2 * len(known))
            if len(known)
            else _USUAL_WEEKS.get(outcome, _USUAL_WEEKS_OTHERWISE)
        )
    return filled


@dataclass(frozen=True)
class CasesByMonth:
    """The pregnancies with an anomaly that were conceived, or that ended, in a period."""

    period: Period
    positions: Ints
    months: Ints
    """Counted from the period's first."""

    @property
    def count(self) -> int:
        return self.month_of(self.period.end) + 1

    def month_of(self, day: date) -> int:
        return 12 * (day.year - self.period.start.year) + day.month - self.period.start.month

    def months_of(self, days: NDArray[np.datetime64]) -> Ints:
        """Give each day's month, or `UNKNOWN` if the day is not known or not in the period's months."""
        months = (days.astype("M8[M]") - np.datetime64(self.period.start, "M")).astype(np.int64)
        return np.where(~np.isnat(days) & (months >= 0) & (months < self.count), months, UNKNOWN)

    def first_day(self, month: int) -> date:
        return add_months(self.period.start, month)

    def last_day(self, month: int) -> date:
        return min(self.first_day(month + 1) - timedelta(1), self.period.end)


def conception_days(cohort: Cohort, positions: Ints) -> NDArray[np.datetime64]:
    """A missing gestation is filled in by outcome, and a birth known only to the month is in mid-month."""
    day = np.where(cohort.birth_day == UNKNOWN, _MID_MONTH, cohort.birth_day)[positions]
    born = cohort.birth_month[positions] + (day - 1).astype("m8[D]")
    weeks = _filled_gestation(cohort.gestation[positions], cohort.outcome[positions])
    return np.asarray(born - (7 * weeks).astype("m8[D]"))


def conception_months(cohort: Cohort, years: range) -> CasesByMonth:
    period = scan_period(years, "conception")
    positions = _pregnancies_born_in(cohort, Period(date(years[0], 1, 1), date(years[-1], 12, 31)))
    conceived = conception_days(cohort, positions)
    inside = (conceived >= np.datetime64(period.start)) & (conceived <= np.datetime64(period.end))
    months = (conceived[inside].astype("M8[M]") - np.datetime64(period.start, "M")).astype(np.int64)
    return CasesByMonth(period, positions[inside], months)


def birth_months(cohort: Cohort, period: Period) -> CasesByMonth:
    """By month of birth or termination."""
    positions = _pregnancies_born_in(cohort, period)
    months = cohort.birth_month[positions] - np.datetime64(period.start, "M")
    return CasesByMonth(period, positions, months.astype(np.int64))


def _pregnancies_born_in(cohort: Cohort, period: Period) -> Ints:
    """Those with a major anomaly. The period is of whole months."""
    first, last = np.datetime64(period.start, "M"), np.datetime64(period.end, "M")
    usable = (cohort.birth_month >= first) & (cohort.birth_month <= last) & cohort.has_major_anomaly
    return cohort.pregnancies(np.flatnonzero(usable))
