"""The HTML of a small-area or trend result, as a page or as a section of another page.

Each method has a macro `result(document, geography, figures)` in reports/sections/METHOD.html. A page that
holds sections includes "map.css" and "chart.css", and `geography.outlines` once.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from monitor import wording
from monitor.documents import Document, column
from monitor.reporting.area_report import UNUSUAL, cluster_maps, ratios_and_notes
from monitor.reporting.figures import charts, shading
from monitor.reporting.figures.charts import Dot, Estimate, Line
from monitor.reporting.figures.maps import MapDrawer, Marker
from monitor.reporting.figures.trends import changes_forest, yearly_plot, yearly_sparkline
from monitor.reporting.html import render, write_page
from monitor.results.small_areas import FocusedResult, SmallAreaResult
from monitor.results.trends import TrendResult
from monitor.stats.rates.ratios import funnel_limit

Figures = dict[str, Any]

TITLES = {
    "sir": "Cases found and expected, area by area",
    "standardise": "Standardised rates",
    "trend": "Change over the years",
    "besag-newell": "Besag and Newell's test",
    "turnbull": "Turnbull's test",
    "gam": "Geographical analysis machine",
    "whittemore": "Whittemore's test",
    "focused": "Risk near a source",
}
SMOOTHED_MAP = (
    "smoothed",
    shading.SMOOTHED,
    "Smoothed: the best guide to risk. Small areas are pulled to the mean.",
)
PROBABILITY_MAP = (
    "p_value",
    shading.PROBABILITY,
    "Probability: up to 1 area in 20 is under 0.05 by chance alone.",
)
_MOST_CIRCLES = 400
_MOST_FOREST_ROWS = 70


def figures(
    document: Document,
    geography: MapDrawer | None = None,
    observed: Sequence[float] = (),
    expected: Sequence[float] = (),
) -> Figures:
    """What the document's macro shows. Rates and trends need no counts, and do without a geography."""
    method = document["method"]
    if method == "sir":
        return {"funnel": _funnel(document["areas"]), "maps": _ratio_maps(document["areas"], geography)}
    if method == "standardise":
        return _rate_figures(document, geography)
    if geography is None:
        raise ValueError(f"the figures of {method} need a geography")
    if method == "focused":
        return _focused_figures(document, geography, observed, expected)
    circles = [
        Marker("", (circle["x"], circle["y"]), [document["radius"]])
        for circle in document.get("circles", ())[:_MOST_CIRCLES]
    ]
    return {"maps": cluster_maps(document, geography, observed, expected, circles), "circles": len(circles)}


def title(result: SmallAreaResult | FocusedResult) -> str:
    return TITLES[result.method]


def section(
    result: SmallAreaResult | FocusedResult,
    drawer: MapDrawer,
    observed: Sequence[float],
    expected: Sequence[float],
) -> Markup:
    return document_section(result.model_dump(mode="json"), drawer, observed, expected)


def document_section(
    document: Document,
    geography: MapDrawer | None = None,
    observed: Sequence[float] = (),
    expected: Sequence[float] = (),
) -> Markup:
    """The document's macro, called with its figures."""
    drawn = figures(document, geography, observed, expected)
    return Markup(render("section.html", document=document, geography=geography, figures=drawn))


def write_section_page(
    path: Path,
    document: Document,
    geography: MapDrawer | None = None,
    observed: Sequence[float] = (),
    expected: Sequence[float] = (),
) -> None:
    title = TITLES[document["method"]]
    body = document_section(document, geography, observed, expected)
    write_page(path, "area_page.html", title=title, document=document, geography=geography, body=body)


def _in_map_order(areas: list[Document], geography: MapDrawer) -> list[Document]:
    by_id = {area["id"]: area for area in areas}
    return [by_id[area] for area in geography.ids]


def _ratio_maps(areas: list[Document], geography: MapDrawer | None) -> list[Markup]:
    if geography is None:
        return []
    areas = _in_map_order(areas, geography)
    _, counts = ratios_and_notes(column(areas, "observed"), column(areas, "expected"))
    maps = (
        SMOOTHED_MAP,
        ("sir", shading.RATIO, "Raw: areas with few expected cases often look extreme by chance."),
        PROBABILITY_MAP,
    )
    return [
        geography.draw(
            column(areas, field),
            classes,
            caption=caption,
            notes=[
                f"{classes.worded(area[field])} ({count})" for area, count in zip(areas, counts, strict=True)
            ],
        )
        for field, classes, caption in maps
    ]


def _funnel(areas: list[Document]) -> Markup | None:
    areas = [area for area in areas if area["sir"] is not None]
    if not areas:
        return None
    dots = [
        Dot(
            area["expected"],
            area["sir"],
            f"{area['name']}: {area['sir']:.2f}",
            high=area["q_value"] <= UNUSUAL,
        )
        for area in areas
    ]
    largest = max(dot.x for dot in dots)
    grid = np.geomspace(min(largest / 50, *(dot.x for dot in dots)), largest, 80)
    limits = {0.025: "limit", 0.975: "limit", 0.001: "limit outer", 0.999: "limit outer"}
    lines: list[Line] = [
        (style, grid.tolist(), funnel_limit(grid, p).tolist()) for p, style in limits.items()
    ]
    return charts.plot(
        dots,
        [*lines, ("reference", [0, largest], [1, 1])],
        x_label="Cases expected",
        y_label=shading.RATIO.title,
        ceiling=2.5,
        caption="Each dot is an area. Chance keeps 95% of areas between the dashed lines and 99.8% "
        "between the dotted ones. Large orange dots are high even allowing for the number of areas.",
    )


def _rate_figures(document: Document, geography: MapDrawer | None) -> Figures:
    areas, unit = document["areas"], f"per {document['per']:,.10g}"
    maps = []
    if geography is not None:
        areas = _in_map_order(areas, geography)
        classes = shading.rate_shading(
            f"Crude rate {unit}", [*column(areas, "adjusted"), *column(areas, "crude")]
        )
        maps = [
            geography.draw(column(areas, "adjusted"), replace(classes, title=f"Standardised rate {unit}")),
            geography.draw(column(areas, "crude"), classes),
        ]
    rated = sorted(
        (area for area in areas if area["adjusted"] is not None), key=lambda area: -area["adjusted"]
    )
    if not 0 < len(rated) <= _MOST_FOREST_ROWS:
        return {"maps": maps, "forest": None}
    overall = document["per"] * sum(column(areas, "cases")) / sum(column(areas, "population"))
    forest = charts.forest_plot(
        [Estimate(area["name"], area["adjusted"], area["lower"], area["upper"]) for area in rated],
        label=f"Cases {unit}, with 95% interval",
        reference=overall if document["standard"] == "pooled" else 0,
    )
    return {"maps": maps, "forest": forest}


def write_trend_page(path: Path, result: TrendResult, subject: str) -> None:
    changes = [(group.name, group.adjusted or group) for group in result.groups]
    drawn = {
        "overall": yearly_plot(result.years, result.unit),
        "forest": result.pooled and changes_forest(changes, result.pooled),
        "groups": [yearly_plot(group.years, result.unit) for group in result.groups],
        "sparklines": [yearly_sparkline(group.years) for group in result.groups],
    }
    body = Markup(render("section.html", document=result, geography=None, figures=drawn))
    title = f"{TITLES['trend']}: {subject}"
    write_page(path, "area_page.html", title=title, document=dict(result), geography=None, body=body)


def _focused_figures(
    document: Document, geography: MapDrawer, observed: Sequence[float], expected: Sequence[float]
) -> Figures:
    ratios, notes = ratios_and_notes(observed, expected)
    sources = document["sources"]
    markers = [
        Marker(source["name"], source["point"], column(source["rings"][:-1], "to")) for source in sources
    ]
    overview = [Marker(marker.name, marker.point) for marker in markers]
    return {
        "overview": geography.draw(ratios, notes=notes, markers=overview) if len(sources) > 1 else None,
        "maps": [
            geography.draw(ratios, notes=notes, markers=[marker], zoom_to_rings=True) for marker in markers
        ],
        "distances": [_risk_by_distance(source["rings"], document["unit"]) for source in sources],
    }


def _risk_by_distance(rings: list[Document], unit: str) -> Markup:
    rings = [ring for ring in rings if ring["sir"] is not None]
    dots = [
        Dot(
            ring["mean_distance"],
            ring["sir"],
            f"{wording.count(ring['observed'], 'case')}, {wording.number(ring['expected'])} expected",
            ring["lower"],
            ring["upper"],
        )
        for ring in rings
    ]
    return charts.plot(
        dots,
        [("reference", [0, max((dot.x for dot in dots), default=1)], [1, 1])],
        x_label=f"Distance from the source ({unit})",
        y_label=shading.RATIO.title,
        ceiling=2 * max([2, *(dot.y for dot in dots)]),
        caption="Each dot is a ring, at its mean distance. A bar that crosses 1 fits an ordinary risk.",
    )
