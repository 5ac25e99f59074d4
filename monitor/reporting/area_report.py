"""This module draws the page, and the maps, of any scan that finds clusters of areas."""

from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.reporting.figures.maps import Highlight, MapDrawer, Marker
from monitor.reporting.geojson import OfAreas
from monitor.reporting.html import write_page
from monitor.results.scans import ScannedCluster

UNUSUAL = 0.05
_MOST_OUTLINED = 10
_MOST_CLOSE_UPS = 4


def found_and_expected(observed: float, expected: float) -> str:
    cases = wording.count(observed, "case")
    return _("{cases}, {expected} expected", cases=cases, expected=wording.number(expected))


def ratios_and_notes(
    observed: Sequence[float], expected: Sequence[float]
) -> tuple[list[float | None], list[str]]:
    """Give observed over expected for each area, and the words shown on hovering over it."""
    ratios = [cases / usual if usual else None for cases, usual in zip(observed, expected, strict=True)]
    return ratios, list(map(found_and_expected, observed, expected))


def is_unusual(p_value: float | None) -> bool:
    return p_value is not None and p_value <= UNUSUAL


def cluster_maps(
    clusters: Sequence[OfAreas],
    drawer: MapDrawer,
    observed: Sequence[float],
    expected: Sequence[float],
    *,
    credible: bool = True,
    dated: bool = False,
    markers: Sequence[Marker] = (),
) -> list[Markup]:
    """Draw the whole map, then close-ups of small clusters. The first cluster is outlined even if it is weak.

    Unless their p-values are `credible`, all are drawn as weak.
    """
    outlines = [
        Highlight(
            str(number),
            [drawer.position[area] for area in cluster.areas],
            credible and is_unusual(cluster.p_value),
        )
        for number, cluster in enumerate(clusters[:_MOST_OUTLINED], start=1)
        if number == 1 or is_unusual(cluster.p_value)
    ]
    ratios, notes = ratios_and_notes(observed, expected)
    caption = _("Areas with few expected cases often look extreme by chance.")
    if dated:
        caption = joined([caption, _("The shading covers the whole period, not just a cluster's dates.")])

    def draw(words: str, zoom: Sequence[int] = ()) -> Markup:
        return drawer.draw(ratios, notes=notes, clusters=outlines, markers=markers, caption=words, zoom=zoom)

    maps = [draw(caption)]
    if len(drawer.ids) > 100:
        small = [outline for outline in outlines if outline.areas and drawer.is_small(outline.areas)]
        for each in small[:_MOST_CLOSE_UPS]:
            maps.append(draw(_("Close-up of number {number}.", number=each.label), each.areas))
    return maps


def write_cluster_report(
    path: Path,
    clusters: Sequence[ScannedCluster],
    drawer: MapDrawer,
    observed: Sequence[float],
    expected: Sequence[float],
    *,
    title: str,
    method: str = "",
    warnings: Sequence[str] = (),
    dated: bool = False,
) -> None:
    """`observed` and `expected` are in the drawer's order; `method` says in plain words what was done.

    Clusters that are `dated` have a first and a last date.
    """
    write_page(
        path,
        "area_scan.html",
        title=title,
        method=method,
        found=clusters,
        dated=dated,
        warnings=warnings,
        drawer=drawer,
        maps=cluster_maps(clusters, drawer, observed, expected, dated=dated),
    )
