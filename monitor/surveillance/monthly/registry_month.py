"""This module gives one registry's cases as they were known on the day of a monthly round."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from monitor.registry.cohort import Cohort
from monitor.registry.dating import CasesByMonth, birth_months
from monitor.registry.known_dates import Days, SameTimeOfYear, same_time_of_year
from monitor.registry.period import RECENT_MONTHS
from monitor.surveillance.snapshot import Round


@dataclass(frozen=True)
class RegistryMonth:
    round_: Round
    name: str

    @property
    def day(self) -> date:
        assert self.round_.run.as_of
        return self.round_.run.as_of

    @cached_property
    def cohort(self) -> Cohort:
        return self.as_known(self._whole_cohort)

    @cached_property
    def born(self) -> CasesByMonth:
        return birth_months(self.cohort, self.round_.run.months)

    def as_known(self, cohort: Cohort) -> Cohort:
        """In a replay, leave out the cases that became known later. A case with no such date stays."""
        later = {numloc for numloc, day in self._days_known.items() if day > self.day}
        return cohort.without(later) if later and self.round_.was_changed_after(self.day) else cohort

    @property
    def known_later(self) -> int:
        """A replay leaves out so many of the cases born in its months."""
        whole, known = (
            np.count_nonzero(self.born.months_of(cohort.birth_month) >= 0)
            for cohort in (self._whole_cohort, self.cohort)
        )
        return int(whole - known)

    @property
    def recent_without_day(self) -> int:
        """For so many cases of the last twelve months, it is not known when they became known."""
        recent = self.born.positions[self.born.months >= self.born.count - RECENT_MONTHS]
        return int(np.isnat(self._known[recent]).sum())

    def same_time_of_year(self, most_years: int) -> SameTimeOfYear | None:
        return same_time_of_year(self.cohort, self.born, self._known, self.day, most_years)

    @cached_property
    def _whole_cohort(self) -> Cohort:
        return self.round_.cohort(self.name, self.round_.run.years)[0]

    @cached_property
    def _days_known(self) -> dict[str, date]:
        return self.round_.days_known(self.name)

    @cached_property
    def _known(self) -> Days:
        days = (self._days_known.get(case.numloc) for case in self.cohort.cases)
        ordinals = np.array([day.toordinal() if day else 0 for day in days], np.int64)
        known = np.datetime64(date.min) + (ordinals - 1).astype("m8[D]")
        # A case that came just after midnight in UTC is known to a round of the local day before.
        return np.where(ordinals > 0, np.minimum(known, np.datetime64(self.day)), np.datetime64("NaT", "D"))
