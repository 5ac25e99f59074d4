"""These models hold changes in how many anomalies of every kind a registry reports."""

import math
from datetime import date, timedelta

from monitor.messages import gettext as _
from monitor.registry.period import DAYS_TO_BIRTH, Basis
from monitor.results.common import Model
from monitor.results.fields import Sentence
from monitor.sentences.reporting_changes import rose_or_fell

_LARGE = 0.2


def is_large(ratio: float) -> bool:
    return round(abs(ratio - 1), 9) >= _LARGE


class ReportingChange(Model):
    year: int
    ratio: float
    """The ratio compares all anomalies in that year of birth with the years just before."""
    description: Sentence

    @property
    def in_brief(self) -> str:
        return _(
            "Reporting of all anomalies {changed} in {year}.",
            changed=rose_or_fell(self.ratio),
            year=self.year,
        )


class Reporting(Model):
    reporting_changes: list[ReportingChange] = []
    incomplete_year: ReportingChange | None = None
    """This is the last year, if it looks short. A large shortfall is among the changes too."""

    @property
    def reporting_warnings(self) -> list[str]:
        found = [*self.reporting_changes, self.incomplete_year]
        return list(dict.fromkeys(change.description for change in found if change))

    def changes_bearing_on(
        self, first_date: date, last_date: date, basis: Basis | None, since: int
    ) -> list[str]:
        """Word the changes in these cases' birth years, and those that leave these years higher than others.

        `since` is the first birth year that the cases were compared with.
        """
        delay = timedelta(DAYS_TO_BIRTH if basis == "conception" else 0)
        first, last = (first_date + delay).year, (last_date + delay).year

        def bears(change: ReportingChange) -> bool:
            if change.year < first:
                lasting = self._ratio_over(change.year, first)
                return change.ratio > 1 and lasting > 1 and is_large(lasting)
            if change.year > last:
                lasting = self._ratio_over(last + 1, change.year)
                return change.ratio < 1 and lasting < 1 and is_large(lasting)
            return True

        return [change.in_brief for change in self.reporting_changes if change.year > since and bears(change)]

    def _ratio_over(self, first: int, last: int) -> float:
        return math.prod(change.ratio for change in self.reporting_changes if first <= change.year <= last)
