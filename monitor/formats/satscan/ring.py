"""The ring of a seasonal analysis: the months or days of a year, or the generic times of the study."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from monitor.formats.satscan.timeline import GENERIC_ORIGIN, Timeline, Unit
from monitor.stats.arrays import Floats, Ints

_COMMON_YEAR = 2001
_NEW_YEAR = date(_COMMON_YEAR, 1, 1).toordinal()


class RingPoint(NamedTuple):
    month: int | None = None
    day: int | None = None
    time: int | None = None


@dataclass(frozen=True)
class TimeRing:
    timeline: Timeline

    @property
    def units(self) -> int:
        study = self.timeline.last - self.timeline.first + 1
        return {Unit.MONTH: 12, Unit.DAY: 365}.get(self.timeline.unit, study)

    @cached_property
    def edges(self) -> Ints:
        """Of its bins, in units. As on a timeline, a piece left over joins the first."""
        return np.array([0, *reversed(range(self.units, 0, -self.timeline.length)[: self.bins])])

    @property
    def bins(self) -> int:
        return max(self.units // self.timeline.length, 1)

    @cached_property
    def study_edges(self) -> Ints:
        """The study period, cut at the start of every unit."""
        days = range(self.timeline.first + 1, self.timeline.last + 1)
        return np.array([self.timeline.first, *filter(self.timeline.unit.starts_on, days), days.stop])

    def folded(self, table: Floats) -> Floats:
        """[row, bin of the ring], from [row, piece of the study period]."""
        units = [self._unit_of(day) for day in self.study_edges[:-1].tolist()]
        folded = np.zeros((len(table), self.bins))
        np.add.at(folded.T, np.searchsorted(self.edges, units, side="right") - 1, table.T)
        return folded

    def ends(self, start: int, end: int) -> tuple[RingPoint, RingPoint]:
        """The first and the last unit of a run of bins, which may pass the end of the ring."""
        return self._point(int(self.edges[start])), self._point(
            int(self.edges[(end - 1) % self.bins + 1]) - 1
        )

    def _unit_of(self, day: int) -> int:
        given = date.fromordinal(day)
        if self.timeline.unit is Unit.MONTH:
            return given.month - 1
        if self.timeline.unit is Unit.DAY:
            day_of_month = min(given.day, 28) if given.month == 2 else given.day
            return date(_COMMON_YEAR, given.month, day_of_month).toordinal() - _NEW_YEAR
        return day - self.timeline.first

    def _point(self, unit: int) -> RingPoint:
        if self.timeline.unit is Unit.MONTH:
            return RingPoint(month=unit + 1)
        if self.timeline.unit is Unit.DAY:
            day = date.fromordinal(_NEW_YEAR + unit)
            return RingPoint(month=day.month, day=day.day)
        return RingPoint(time=self.timeline.first + unit - GENERIC_ORIGIN)
