"""This module writes the pages of `monitor rates`. They have maps if a drawer has the result's areas."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from markupsafe import Markup

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.reporting.area_report import found_and_expected, is_unusual
from monitor.reporting.figures import charts, shading
from monitor.reporting.figures.charts import Dot, Estimate, Line
from monitor.reporting.figures.maps import MapDrawer
from monitor.reporting.figures.trends import changes_forest, yearly_plot, yearly_sparkline
from monitor.reporting.html import write_page
from monitor.reporting.sections import PROBABILITY_MAP, SMOOTHED_MAP
from monitor.results.rates import AreaRate, AreaRatio, SirResult, StandardisedResult
from monitor.results.trends import TrendResult
from monitor.stats.rates.ratios import funnel_limit

_RAW_MAP = ("sir", shading.RATIO, _("Raw: areas with few expected cases often look extreme by chance."))
_MOST_FOREST_ROWS = 70


def write_sir_page(path: Path, result: SirResult, drawer: MapDrawer | None) -> None:
    write_page(
        path,
        "sir.html",
        title=_("Cases found and expected, area by area"),
        result=result,
        warnings=result.warnings,
        drawer=drawer,
        maps=_ratio_maps(result.areas, drawer) if drawer else [],
        funnel=_funnel(result.areas),
    )


def write_standardised_page(path: Path, result: StandardisedResult, drawer: MapDrawer | None) -> None:
    per = wording.figure(result.per, ",.10g")
    write_page(
        path,
        "standardise.html",
        title=_("Standardised rates"),
        result=result,
        warnings=result.warnings,
        drawer=drawer,
        maps=_rate_maps(result.areas, drawer, per) if drawer else [],
        forest=_rates_forest(result, per),
    )


def write_trend_page(path: Path, result: TrendResult, subject: str) -> None:
    changes = [(group.name, group.adjusted or group) for group in result.groups]
    write_page(
        path,
        "trend.html",
        title=_("Change over the years: {subject}", subject=subject),
        result=result,
        warnings=result.warnings,
        drawer=None,
        forest=changes_forest(changes, result.pooled) if result.pooled else None,
        plot=yearly_plot,
        sparkline=yearly_sparkline,
    )


def _ratio_maps(areas: Sequence[AreaRatio], drawer: MapDrawer) -> list[Markup]:
    counts = [found_and_expected(area.observed, area.expected) for area in areas]
    maps = []
    for field, classes, caption in (SMOOTHED_MAP, _RAW_MAP, PROBABILITY_MAP):
        values = [getattr(area, field) for area in areas]
        notes = [
            _("{value} ({counts})", value=classes.worded(value), counts=count)
            for value, count in zip(values, counts, strict=True)
        ]
        maps.append(drawer.draw(values, classes, caption=caption, notes=notes))
    return maps


def _funnel(areas: Sequence[AreaRatio]) -> Markup | None:
    dots = [
        Dot(
            area.expected,
            area.sir,
            joined([area.name, wording.figure(area.sir, ".2f")], ": "),
            high=is_unusual(area.q_value),
        )
        for area in areas
        if area.sir is not None
    ]
    if not dots:
        return None
    largest = max(dot.x for dot in dots)
    grid = np.geomspace(min(largest / 50, *(dot.x for dot in dots)), largest, 80)
    limits = {0.025: "limit", 0.975: "limit", 0.001: "limit outer", 0.999: "limit outer"}
    lines: list[Line] = [
        (style, grid.tolist(), funnel_limit(grid, p).tolist()) for p, style in limits.items()
    ]
    return charts.plot(
        dots,
        [*lines, ("reference", [0, largest], [1, 1])],
        x_label=_("Cases expected"),
        y_label=shading.RATIO.title,
        ceiling=2.5,
        caption=_(
            "Each dot is an area. Chance keeps 95% of areas between the dashed lines and 99.8% "
            "between the dotted ones. Large orange dots are high even allowing for the number of areas."
        ),
    )


def _rate_maps(areas: Sequence[AreaRate], drawer: MapDrawer, per: str) -> list[Markup]:
    adjusted, crude = [area.adjusted for area in areas], [area.crude for area in areas]
    classes = shading.rate_shading(_("Crude rate per {per}", per=per), adjusted + crude)
    return [
        drawer.draw(adjusted, replace(classes, title=_("Standardised rate per {per}", per=per))),
        drawer.draw(crude, classes),
    ]


def _rates_forest(result: StandardisedResult, per: str) -> Markup | None:
    areas = result.areas
    rated = [area for area in areas if area.adjusted is not None]
    if not 0 < len(rated) <= _MOST_FOREST_ROWS:
        return None
    rated.sort(key=lambda area: area.adjusted or 0, reverse=True)
    overall = result.per * sum(area.cases for area in areas) / sum(area.population for area in areas)
    return charts.forest_plot(
        [Estimate(area.name, area.adjusted, area.lower, area.upper) for area in rated],
        label=_("Cases per {per}, with 95% interval", per=per),
        reference=overall if result.standard == "pooled" else 0,
    )
