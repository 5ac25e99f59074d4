"""A timeline shows cases along a line of dates, with the significant windows of each group beneath them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from markupsafe import Markup

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.reporting.html import render
from monitor.results.annual import TemporalCluster
from monitor.results.rounds import DatedCase

_LEFT, _WIDTH = 70, 810
_DOT = 9
_TALLEST_STACK = 14
_GROUPS_DRAWN = 8
_WINDOW_PITCH = 4


@dataclass(frozen=True)
class _Bar:
    first: date
    last: date
    x: float
    width: float


@dataclass(frozen=True)
class _DateAxis:
    start: date
    end: date

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    def x(self, when: date, part_of_day: float = 0.5) -> float:
        share = ((when - self.start).days + part_of_day) / self.days
        return round(_LEFT + _WIDTH * min(max(share, 0), 1), 1)

    def bar(self, first: date, last: date) -> _Bar:
        return _Bar(first, last, self.x(first, 0), round(max(self.x(last, 1) - self.x(first, 0), 2), 1))

    def ticks(self) -> list[tuple[float, str]]:
        if self.days < 75:
            days = (self.start + timedelta(day) for day in range(0, self.days, math.ceil(self.days / 7)))
            return [(self.x(day), wording.day(day)) for day in days]
        step = next((months for months in (1, 2, 3, 6, 12, 24, 60) if self.days / 30 / months <= 10), 240)
        months = range(self.start.year * 12, self.end.year * 12 + 12)
        firsts = (date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0)
        return [
            (self.x(first, 0), wording.month(first) if step < 12 else str(first.year))
            for first in firsts
            if self.start <= first <= self.end
        ]


def timelines(
    cases: Sequence[DatedCase], start: date, end: date, groups: Sequence[TemporalCluster], dated_by: str
) -> Markup:
    """Draw the whole period, then a close-up if the windows are short. The first group is picked out."""
    drawn = groups[:_GROUPS_DRAWN]
    period = wording.from_to(wording.day(start), wording.day(end))
    total = wording.count(len(cases), "case")
    caption = _("All {cases} by {dated_by}, {period}.", cases=total, dated_by=dated_by, period=period)
    omitted = ""
    if len(groups) > len(drawn):
        omitted = _(
            "Only the strongest {drawn} of {all} groups are drawn.", drawn=len(drawn), all=len(groups)
        )
    whole = _DateAxis(start, end)
    if not drawn:
        return _figure(cases, whole, None, [], caption)
    first = min(opens for group in drawn for opens, _closes in group.spans)
    last = max(closes for group in drawn for _opens, closes in group.spans)
    margin = timedelta(max((last - first).days // 8, 5))
    close = _DateAxis(max(first - margin, start), min(last + margin, end))
    if close.days > whole.days / 2:
        return _figure(cases, whole, drawn[0], drawn, joined([caption, omitted]))
    return _figure(cases, whole, drawn[0], [], caption) + _figure(
        cases, close, drawn[0], drawn, joined([_("Close-up."), omitted])
    )


def _figure(
    cases: Sequence[DatedCase],
    axis: _DateAxis,
    picked: TemporalCluster | None,
    groups: Sequence[TemporalCluster],
    caption: str,
) -> Markup:
    inside = set(picked.case_ids) if picked else set()
    days_in_stack = math.ceil(axis.days / (_WIDTH // _DOT))
    stacks = defaultdict(list)
    for case in cases:
        if axis.start <= case.date <= axis.end:
            stacks[(case.date - axis.start).days // days_in_stack].append(case)
    tallest = max(map(len, stacks.values()), default=1)
    as_dots = tallest <= _TALLEST_STACK
    base = 14 + _DOT * max(min(tallest, _TALLEST_STACK), 3)
    columns = [
        {
            "x": axis.x(axis.start, (number + 0.5) * days_in_stack),
            "cases": sorted(stack, key=lambda case: case.case_id not in inside),
            "inside": sum(case.case_id in inside for case in stack),
        }
        for number, stack in stacks.items()
    ]
    rows, height = _window_rows(axis, groups, base + 34)
    page = render(
        "timeline.html",
        columns=columns,
        inside=inside,
        pitch=_DOT if as_dots else (base - 14) / tallest,
        as_dots=as_dots,
        tallest=tallest,
        days_in_stack=days_in_stack,
        any_estimated=any(case.estimated for stack in stacks.values() for case in stack),
        band=axis.bar(picked.first_date, picked.last_date) if picked else None,
        ticks=axis.ticks(),
        rows=rows,
        base=base,
        left=_LEFT,
        right=_LEFT + _WIDTH,
        height=height,
        caption=caption,
    )
    return Markup(page)


def _window_rows(
    axis: _DateAxis, groups: Sequence[TemporalCluster], top: int
) -> tuple[list[dict[str, Any]], int]:
    rows = []
    for group in groups:
        bars = [(axis.bar(*span), top + _WINDOW_PITCH * k) for k, span in enumerate(group.spans)]
        rows.append({"top": top, "bars": bars})
        top += max(_WINDOW_PITCH * len(bars), 8) + 12
    return rows, top
