"""An analysis's times, and the windows that it asks for."""

import calendar
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from monitor import limits
from monitor.formats.parameters import Parameters, Section
from monitor.formats.tabular.table import BadValueError
from monitor.stats.tree.windows import TimeWindows

Precision = Literal["integer", "year", "month", "day"]

_PRECISIONS: tuple[Precision, ...] = ("integer", "year", "month", "day")
_DATE = re.compile(r"([0-9]{4})(?:[/-]([0-9]{1,2})(?:[/-]([0-9]{1,2}))?)?")
_RANGE = re.compile(r"\[([^,]*),([^,]*)\]")
_DAYS_BETWEEN_ANALYSES = (1, 365.25 / 52, 365.25 / 12, 365.25 / 4, 365.25)


@dataclass(frozen=True)
class TreeTimeline:
    """Times are counted in the precision's own unit, and bins from the first of them."""

    precision: Precision
    first: int
    last: int

    @property
    def bins(self) -> int:
        return self.last - self.first + 1

    def bin_of(self, text: str) -> int:
        time = _time(text, self.precision)
        if not self.first <= time <= self.last:
            raise BadValueError("this is outside data-time-range", "Correct it, or widen the range")
        return time - self.first

    def span(self, first_bin: int, last_bin: int) -> tuple[int, int] | tuple[date, date]:
        """From the first bin's first day to the last bin's last, where times are dates."""
        first, last = self.first + first_bin, self.first + last_bin
        if self.precision == "integer":
            return first, last
        if self.precision == "year":
            return date(first, 1, 1), date(last, 12, 31)
        if self.precision == "day":
            return date.fromordinal(first), date.fromordinal(last)
        year, month = last // 12, last % 12 + 1
        _, days = calendar.monthrange(year, month)
        return date(first // 12, first % 12 + 1, 1), date(year, month, days)


@dataclass(frozen=True)
class Timing:
    timeline: TreeTimeline
    windows: TimeWindows
    days_between_analyses: float | None
    """Only a prospective analysis has them."""


def read_timing(given: Parameters) -> Timing:
    precision = given["Input"].choice("date-precision", _PRECISIONS, default=1, first=1)
    times = _range(given["Input"], "data-time-range", precision)
    given.check()
    timeline = TreeTimeline(precision, *times)
    what = f"Times in the data-time-range of {given.path}"
    limits.require_within(timeline.bins, limits.TREE_TIMES, what, "Use a longer unit of time")
    section, days = given["Temporal Window"], None
    starts = ends = (0, timeline.bins - 1)
    if section.switch("prospective-analysis"):
        ends = (timeline.bins - 1, timeline.bins - 1)
        repeats = given["Miscellaneous Analysis"]
        days = repeats.choice("prospective-frequency-type", _DAYS_BETWEEN_ANALYSES)
        days *= repeats.whole("prospective-frequency", 1, 1)
    elif section.switch("restricted-window-range"):
        starts, ends = (_bins(section, key, timeline) for key in ("window-start-range", "window-end-range"))
    return Timing(timeline, _windows(section, timeline, starts, ends), days)


def _windows(
    section: Section, timeline: TreeTimeline, starts: tuple[int, int], ends: tuple[int, int]
) -> TimeWindows:
    if section.choice("maximum-window-type", ("percentage", "fixed")) == "fixed":
        longest = section.whole("maximum-window-fixed", 1, 1)
    else:
        longest = int(timeline.bins * section.number("maximum-window-percentage", 50, 0, 100) / 100)
    end_times = timeline.first + np.arange(max(ends) + 1)
    shortest = np.full(len(end_times), section.whole("minimum-window-fixed", 2, 1))
    if section.switch("apply-risk-window-restriction", default=True):
        if timeline.precision != "integer":
            section.fault(
                "apply-risk-window-restriction",
                "is on, which monitor allows only where times are whole numbers",
                "Set it to n: it suits days since an exposure, and not dates",
            )
        least = np.ceil(end_times * section.number("risk-window-percentage", 20, 0, 100) / 100)
        shortest = np.maximum(shortest, least.astype(np.int64))
    section.parameters.check()
    windows = TimeWindows.lasting(shortest, longest, starts=starts, ends=ends)
    if not windows.any():
        section.fault(
            "minimum-window-fixed",
            f"leaves no window to scan, with a longest window of {longest:,}",
            "Allow shorter or longer ones, widen their ranges, or set apply-risk-window-restriction=n",
        )
    return windows


def _bins(section: Section, key: str, timeline: TreeTimeline) -> tuple[int, int]:
    first, last = _range(section, key, timeline.precision)
    section.parameters.check()
    if first < timeline.first or last > timeline.last:
        section.fault(key, "reaches outside data-time-range", "Narrow it")
        section.parameters.check()
    return first - timeline.first, last - timeline.first


def _range(section: Section, key: str, precision: Precision) -> tuple[int, int]:
    if found := _RANGE.fullmatch(section.text(key)):
        with suppress(BadValueError):
            first, last = (_time(text.strip(), precision) for text in found.groups())
            if first <= last:
                return first, last
    example = "[1,60]" if precision == "integer" else "[2020/01/01,2024/12/31]"
    section.fault(key, "is not a range of times", f"Give the first and the last, as in {example}")
    return 0, 0


def _time(text: str, precision: Precision) -> int:
    if precision == "integer":
        if not re.fullmatch(r"[+-]?[0-9]{1,12}", text):
            raise BadValueError("this is not a whole number", "Give one, or set date-precision for dates")
        return int(text)
    if found := _DATE.fullmatch(text):
        year, month, day = found.groups()
        with suppress(ValueError):
            when = date(int(year), int(month or 1), int(day or 1))
            if precision == "year":
                return when.year
            if precision == "month" and month:
                return 12 * when.year + when.month - 1
            if precision == "day" and day:
                return when.toordinal()
    raise BadValueError(f"this is not a date that gives the {precision}", "Write it as yyyy/mm/dd")
