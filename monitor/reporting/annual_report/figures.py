"""This module draws the report's figures. They have no text: a table's row or a caption names each one."""

from collections.abc import Sequence

from markupsafe import Markup

from monitor.reporting.annual_report.cells import WithLimits, rate
from monitor.reporting.figures.charts import Axis
from monitor.reporting.figures.lettering import lettered, svg
from monitor.results.annual_report import CasesInYear, ReportedTrend
from monitor.results.reference import ReferenceCount

_BLUE, _PALE_BLUE, _ORANGE, _GREY, _GRID = "#0b5c9c", "#8fb4d4", "#d55e00", "#77828e", "#dfe4e9"
_WIDTH, _HEIGHT, _LEFT, _TOP, _BASE = 640, 200, 40, 10, 178
_ROW_WIDTH, _ROW_HEIGHT, _ROW_MARGIN = 240, 16, 16
_SMALL_WIDTH, _SMALL_HEIGHT = 120, 24
_REACHES_OF_AXIS, _SHARE_WITHIN_AXIS = (10, 20, 40, 100), 0.8
_COLOURS_OF_VERDICTS = {"increasing": _ORANGE, "decreasing": _BLUE}


def prevalence_by_year(own: Sequence[CasesInYear], reference: Sequence[ReferenceCount]) -> Markup:
    """Draw each year's prevalence with its interval, and the reference's as level lines."""
    rates = {each.year: found for each in own if (found := rate(each))}
    highest = [found.upper for found in rates.values()] + [each.per_10000 for each in reference]
    x = Axis.over([own[0].year, own[-1].year], _LEFT, _WIDTH, years=True)
    y = Axis.over([0, *highest], _BASE, _TOP)
    parts = []
    for tick, _text in y.ticks:
        parts.append(_line(_LEFT, y(tick), _WIDTH, y(tick), _GRID if tick else _GREY, 1))
        parts.append(lettered(f"{tick:f}".rstrip("0").rstrip("."), _LEFT / 2, y(tick) - 4.5))
    parts += [lettered(str(year), x(year), _BASE + 8) for year in range(own[0].year, own[-1].year + 1)]
    parts += [
        _line(x(year), y(found.lower), x(year), y(found.upper), _PALE_BLUE, 2)
        for year, found in rates.items()
    ]
    return svg(_WIDTH, _HEIGHT, parts + _both_series(own, reference, x, y, 2))


def small_prevalence_by_year(
    own: Sequence[CasesInYear], reference: Sequence[ReferenceCount], years: Sequence[int]
) -> Markup:
    x = Axis.over(years, 0, _SMALL_WIDTH, years=True)
    rates = [each.per_10000 for each in own] + [each.per_10000 for each in reference]
    y = Axis(0, max(filter(None, rates), default=1), _SMALL_HEIGHT - 5, 5, ())
    return svg(_SMALL_WIDTH, _SMALL_HEIGHT, _both_series(own, reference, x, y, 1.1))


def _both_series(
    own: Sequence[CasesInYear], reference: Sequence[ReferenceCount], x: Axis, y: Axis, pen: float
) -> list[str]:
    """A year that is hidden or missing breaks the line."""
    parts = [
        _line(
            x(each.first_year - 0.5),
            y(each.per_10000),
            x(each.last_year + 0.5),
            y(each.per_10000),
            _ORANGE,
            pen,
        )
        for each in reference
        if each.per_10000 is not None
    ]
    heights = {each.year: y(each.per_10000) for each in own if each.per_10000 is not None}
    for year, height in heights.items():
        if year + 1 in heights:
            parts.append(_line(x(year), height, x(year + 1), heights[year + 1], _BLUE, pen))
        parts.append(_dot(x(year), height, _BLUE, 1.8 * pen))
    return parts


def bar(found: WithLimits | None, longest: float) -> Markup:
    x, middle = Axis(0, longest or 1, 0, _ROW_WIDTH, ()), _ROW_HEIGHT / 2
    parts = []
    if found:
        parts.append(_line(0, middle, x(found.value), middle, _PALE_BLUE, 10))
        parts.append(_line(x(found.lower), middle, x(found.upper), middle, _BLUE, 1.2))
    return svg(_ROW_WIDTH, _ROW_HEIGHT, parts)


def forest_axis(trends: Sequence[ReportedTrend]) -> Axis:
    """Make an axis with no change in its middle. One wide interval must not squeeze the others."""
    furthest = sorted(max(abs(trend.lower or 0), abs(trend.upper or 0)) for trend in trends)
    most = furthest[int(_SHARE_WITHIN_AXIS * len(furthest))]
    reach = next((each for each in _REACHES_OF_AXIS if each >= most), _REACHES_OF_AXIS[-1])
    ticks = (step * reach / 2 for step in range(-2, 3))
    labelled = tuple((tick, f"{tick:+g}".replace("-", "−") if tick else "0") for tick in ticks)
    return Axis(-reach, reach, _ROW_MARGIN, _ROW_WIDTH - _ROW_MARGIN, labelled)


def forest_scale(x: Axis) -> Markup:
    return svg(_ROW_WIDTH, _ROW_HEIGHT, [lettered(text, x(tick), 3) for tick, text in x.ticks])


def forest_row(trend: ReportedTrend, x: Axis) -> Markup:
    """Draw a yearly change with its interval. An arrow's head stands for what lies beyond the axis."""
    parts = [_line(x(tick), 0, x(tick), _ROW_HEIGHT, _GRID if tick else _GREY, 1) for tick, _text in x.ticks]
    if trend.change is not None and trend.lower is not None and trend.upper is not None:
        colour, middle = _COLOURS_OF_VERDICTS.get(trend.verdict, _GREY), _ROW_HEIGHT / 2
        parts.append(_line(x(trend.lower), middle, x(trend.upper), middle, colour, 1.6))
        if x.low <= trend.change <= x.high:
            parts.append(_dot(x(trend.change), middle, colour, 3.2))
        for is_beyond, end, point in ((trend.lower < x.low, x.start, -6), (trend.upper > x.high, x.end, 6)):
            if is_beyond:
                parts.append(f'<path d="M{end} {middle - 3}v6l{point} -3z" fill="{colour}"/>')
    return svg(_ROW_WIDTH, _ROW_HEIGHT, parts)


def _line(x1: float, y1: float, x2: float, y2: float, colour: str, width: float) -> str:
    return f'<path d="M{x1} {y1}L{x2} {y2}" stroke="{colour}" stroke-width="{width}"/>'


def _dot(x: float, y: float, colour: str, radius: float) -> str:
    return f'<circle cx="{x}" cy="{y}" r="{radius:.1f}" fill="{colour}"/>'
