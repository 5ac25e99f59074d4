"""These SVG charts are cheap enough to draw by the thousand. A page includes "chart.css" in its style."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

from markupsafe import Markup, escape

from monitor import wording
from monitor.messages import gettext as _
from monitor.reporting.html import render

# Narrow, so that the lettering is still legible when a phone shrinks it.
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 440, 48, 424, 28, 218
_FOREST_LEFT, _FOREST_RIGHT, _FOREST_ROW = 150, 368, 22
_PREVALENCE, _CHANGE = _("Yearly prevalence"), _("Change a year (%)")


@dataclass(frozen=True)
class Axis:
    """An axis maps values to the drawing. A value beyond an end is drawn at that end."""

    low: float
    high: float
    start: float
    end: float
    ticks: tuple[tuple[float, str], ...]

    @classmethod
    def over(cls, values: Iterable[float | None], start: float, end: float, *, years: bool = False) -> "Axis":
        """Make an axis that starts and ends on a round tick, except that years keep their own range."""
        known = [value for value in values if value is not None and math.isfinite(value)] or [0]
        low, high = min(known), max(known)
        if high - low < 1e-12:
            high = low + 1
        rough = max((high - low) / 5, 1 if years else 0)
        power = 10 ** math.floor(math.log10(rough))
        step = next(step * power for step in (1, 2, 5, 10) if step * power >= rough * 0.999)
        if years:
            low, high = low - 0.5, high + 0.5
        else:
            low, high = step * math.floor(low / step), step * math.ceil(high / step)
        ticks = (step * n for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1))
        form = "g" if years else ",g"
        return cls(low, high, start, end, tuple((tick, wording.figure(tick, form)) for tick in ticks))

    def __call__(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        share = 0 if share < 0 else 1 if share > 1 else share
        return round(self.start + share * (self.end - self.start), 1)


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    note: str
    lower: float | None = None
    upper: float | None = None
    high: bool = False


Line = tuple[str, Sequence[float], Sequence[float | None]]
"""A line is its CSS class, its x values and its y values."""


@dataclass(frozen=True)
class Estimate:
    """This is a row of a forest plot. Its figures are None where there is no estimate."""

    name: str
    value: float | None
    lower: float | None
    upper: float | None


def plot(
    dots: Sequence[Dot],
    lines: Sequence[Line],
    *,
    x_label: str,
    y_label: str,
    caption: str = "",
    years: bool = False,
    ceiling: float = math.inf,
) -> Markup:
    """Plot dots with their intervals, over lines. Intervals and lines above `ceiling` run off the top."""
    across = [*(dot.x for dot in dots), *(x for _, xs, _ in lines for x in xs)]
    reach = [*(dot.upper for dot in dots), *(y for _, _, ys in lines for y in ys)]
    heights = [0, *(dot.y for dot in dots), *(min(y, ceiling) for y in reach if y is not None)]
    x, y = Axis.over(across, _LEFT, _RIGHT, years=years), Axis.over(heights, _BOTTOM, _TOP)
    paths = [(style, _path([x(each) for each in xs], y, ys)) for style, xs, ys in lines]
    context = {"x_label": x_label, "y_label": y_label, "caption": caption}
    return Markup(render("chart.html", width=_WIDTH, x=x, y=y, dots=dots, paths=paths, **context))


def sparkline(values: Sequence[float | None], label: str = _PREVALENCE) -> Markup:
    """Draw a line the size of a word. It starts from zero, so that a small wobble looks small."""
    y = Axis(0, max((value for value in values if value and math.isfinite(value)), default=1), 18, 2, ())
    path = _path(_sparkline_places(len(values)), y, values)
    return Markup(
        f'<svg class="sparkline" width="80" height="20" role="img" aria-label="{escape(label)}">'
        f'<path d="{path}"/></svg>'
    )


@cache
def _sparkline_places(count: int) -> list[str]:
    x = Axis(0, max(count - 1, 1), 2, 78, ())
    return [str(x(place)) for place in range(count)]


def forest_plot(
    rows: Sequence[Estimate],
    pooled: Estimate | None = None,
    *,
    label: str = _CHANGE,
    reference: float = 0,
    caption: str = "",
) -> Markup:
    """Plot estimates with their intervals. A very wide one runs off the side, so the rest stay legible."""
    every = [*rows, *([pooled] if pooled else [])]
    ends = [end for row in every for end in (row.lower, row.upper) if end is not None]
    reach = 3 * sorted(abs(end - reference) for end in ends)[len(ends) // 2] if ends else 1
    shown = [min(max(end, reference - reach), reference + reach) for end in ends]
    x = Axis.over([reference, *shown, *(row.value for row in every)], _FOREST_LEFT, _FOREST_RIGHT)
    context = {"label": label, "reference": reference, "caption": caption, "pooled": pooled}
    return Markup(render("forest.html", width=_WIDTH, x=x, rows=every, step=_FOREST_ROW, **context))


def _path(places: Sequence[float | str], y: Axis, ys: Sequence[float | None]) -> str:
    """Make a path that is broken wherever a value is missing or off the chart."""
    parts, joined = [], False
    for across, up in zip(places, ys, strict=True):
        if up is not None and up <= y.high:
            parts.append(f"L{across} {y(up)}" if joined else f"M{across} {y(up)}h0")
        joined = up is not None and up <= y.high
    return "".join(parts)
