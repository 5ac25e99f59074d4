"""This module draws a small-area or focused result, as a page or as a section of another page.

A page that holds sections includes "map.css" and "chart.css", and the drawer's `outlines` once.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from markupsafe import Markup

from monitor.messages import gettext as _
from monitor.reporting.area_report import cluster_maps, found_and_expected, is_unusual, ratios_and_notes
from monitor.reporting.figures import charts, shading
from monitor.reporting.figures.charts import Dot
from monitor.reporting.figures.maps import MapDrawer, Marker
from monitor.reporting.html import render, write_page
from monitor.results.small_areas import (
    BesagNewellResult,
    FocusedResult,
    GamResult,
    Ring,
    SmallAreaResult,
    TurnbullResult,
    WhittemoreResult,
)

_Counts = Sequence[float]
"""There is a count for each area, in the drawer's order."""

SMOOTHED_MAP = (
    "smoothed",
    shading.SMOOTHED,
    _("Smoothed: the best guide to risk. Small areas are pulled to the mean."),
)
PROBABILITY_MAP = (
    "p_value",
    shading.PROBABILITY,
    _("Probability: up to 1 area in 20 is under 0.05 by chance alone."),
)
_MOST_CIRCLES = 400
_UNITS = {"km": _("km"), "units of x and y": _("units of x and y")}
_SCORES = {
    "inverse-distance": _("inverse-distance"),
    "inverse-rank": _("inverse-rank"),
    "linear": _("linear"),
    "exponential": _("exponential"),
    "step": _("step"),
}


def title(result: SmallAreaResult | FocusedResult) -> str:
    return _SECTIONS[type(result)].title


def section(
    result: SmallAreaResult | FocusedResult, drawer: MapDrawer, observed: _Counts, expected: _Counts
) -> Markup:
    return Markup(_SECTIONS[type(result)].render(result, drawer, observed, expected))


def write_section_page(
    path: Path,
    result: SmallAreaResult | FocusedResult,
    drawer: MapDrawer,
    observed: _Counts,
    expected: _Counts,
) -> None:
    body = section(result, drawer, observed, expected)
    write_page(
        path, "area_page.html", title=title(result), warnings=result.warnings, drawer=drawer, body=body
    )


def _besag_newell(result: BesagNewellResult, drawer: MapDrawer, observed: _Counts, expected: _Counts) -> str:
    # P-values that ignore the search are believed only if a test of the whole map bears them out.
    maps = cluster_maps(
        result.clusters, drawer, observed, expected, credible=is_unusual(result.overall.p_value)
    )
    return render("sections/besag-newell.html", result=result, drawer=drawer, maps=maps)


def _turnbull(result: TurnbullResult, drawer: MapDrawer, observed: _Counts, expected: _Counts) -> str:
    maps = cluster_maps(result.clusters, drawer, observed, expected)
    return render("sections/turnbull.html", result=result, drawer=drawer, maps=maps)


def _gam(result: GamResult, drawer: MapDrawer, observed: _Counts, expected: _Counts) -> str:
    circles = [Marker("", (circle.x, circle.y), [result.radius]) for circle in result.circles[:_MOST_CIRCLES]]
    maps = cluster_maps(result.clusters, drawer, observed, expected, credible=False, markers=circles)
    facts = {"circles_drawn": len(circles), "unit": _UNITS[result.unit]}
    return render("sections/gam.html", result=result, drawer=drawer, maps=maps, **facts)


def _whittemore(result: WhittemoreResult, drawer: MapDrawer, observed: _Counts, expected: _Counts) -> str:
    (whole_map,) = cluster_maps([], drawer, observed, expected)
    return render("sections/whittemore.html", result=result, whole_map=whole_map, unit=_UNITS[result.unit])


def _focused(result: FocusedResult, drawer: MapDrawer, observed: _Counts, expected: _Counts) -> str:
    ratios, notes = ratios_and_notes(observed, expected)
    markers = [
        Marker(source.name, source.point, [ring.to for ring in source.rings if ring.to is not None])
        for source in result.sources
    ]
    without_rings = [Marker(source.name, source.point) for source in result.sources]
    return render(
        "sections/focused.html",
        result=result,
        unit=_UNITS[result.unit],
        score=_SCORES[result.score],
        overview=drawer.draw(ratios, notes=notes, markers=without_rings) if len(markers) > 1 else None,
        maps=[drawer.draw(ratios, notes=notes, markers=[marker], zoom_to_rings=True) for marker in markers],
        distances=[_risk_by_distance(source.rings, _UNITS[result.unit]) for source in result.sources],
    )


def _risk_by_distance(rings: Sequence[Ring], unit: str) -> Markup:
    dots = [
        Dot(
            ring.mean_distance,
            ring.sir,
            found_and_expected(ring.observed, ring.expected),
            ring.lower,
            ring.upper,
        )
        for ring in rings
        if ring.sir is not None and ring.mean_distance is not None
    ]
    return charts.plot(
        dots,
        [("reference", [0, max((dot.x for dot in dots), default=1)], [1, 1])],
        x_label=_("Distance from the source ({unit})", unit=unit),
        y_label=shading.RATIO.title,
        ceiling=2 * max([2, *(dot.y for dot in dots)]),
        caption=_("Each dot is a ring, at its mean distance. A bar that crosses 1 fits an ordinary risk."),
    )


class _PageSection(NamedTuple):
    title: str
    render: Callable[[Any, MapDrawer, _Counts, _Counts], str]


_SECTIONS: dict[type, _PageSection] = {
    BesagNewellResult: _PageSection(_("Besag and Newell's test"), _besag_newell),
    TurnbullResult: _PageSection(_("Turnbull's test"), _turnbull),
    GamResult: _PageSection(_("Geographical analysis machine"), _gam),
    WhittemoreResult: _PageSection(_("Whittemore's test"), _whittemore),
    FocusedResult: _PageSection(_("Risk near a source"), _focused),
}
