"""These are the figures of an investigation's page. The page includes "chart.css" and "map.css"."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from markupsafe import Markup

from monitor import wording
from monitor.messages import gettext as _
from monitor.reporting.figures.charts import Axis
from monitor.reporting.html import render
from monitor.results.investigation_details import Column, Excess

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 640, 44, 630, 26, 190
_MOST_BARS, _MOST_LABELS = 90, 12
_MONTHS_IN_A_BAR = {
    1: _("Cases by month of birth or termination"),
    3: _("Cases by quarter of birth or termination"),
    12: _("Cases by year of birth or termination"),
}


class _Bar(NamedTuple):
    left: float
    label: str
    cases: int
    own: int


def timeline(excess: Excess) -> Markup:
    """Draw the anomaly's cases over whole years, with the investigation's own picked out."""
    if not excess.timeline:
        return Markup()
    years = range(excess.timeline[0].month.year, excess.timeline[-1].month.year + 1)
    length = next((each for each in _MONTHS_IN_A_BAR if 12 * len(years) <= each * _MOST_BARS), 12)
    year_width = (_RIGHT - _LEFT) / len(years)
    step = year_width * length / 12

    def place(column: Column) -> int:
        return (12 * (column.month.year - years[0]) + column.month.month - 1) // length

    bars = [_bar(_LEFT + step * (at + 0.1), list(columns)) for at, columns in groupby(excess.timeline, place)]
    labelled = years[:: math.ceil(len(years) / _MOST_LABELS)]
    page = render(
        "investigations/timeline.html",
        width=_WIDTH,
        left=_LEFT,
        right=_RIGHT,
        y=Axis.over([0, 5, *(bar.cases for bar in bars)], _BOTTOM, _TOP),
        bars=[bar for bar in bars if bar.cases],
        bar_width=round(0.8 * step, 1),
        years=[(year, round(_LEFT + year_width * (year - years[0]), 1)) for year in labelled],
        year_width=round(year_width, 1),
        heading=_MONTHS_IN_A_BAR[length],
        excess=excess,
    )
    return Markup(page)


def _bar(left: float, columns: Sequence[Column]) -> _Bar:
    first, last = wording.month(columns[0].month), wording.month(columns[-1].month)
    label = first if first == last else wording.from_to(first, last)
    return _Bar(round(left, 1), label, sum(each.cases for each in columns), sum(each.own for each in columns))


def area_map(excess: Excess) -> Markup:
    place = excess.place_on_map
    if place is None:
        return Markup()
    caption = _(
        "A round found an excess in these areas of {registry}: {areas}.",
        registry=place.registry,
        areas=wording.listed(place.areas.values(), 20),
    )
    if place.map is None:
        return Markup("<p>{}</p>").format(caption)
    from monitor.reporting.figures.maps import drawer_of

    drawer = drawer_of(place.map)
    return drawer.outlines + drawer.draw_cluster(list(place.areas), caption)
