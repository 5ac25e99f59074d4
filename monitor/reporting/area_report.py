"""The page, and the maps, of any scan whose document lists "clusters" of areas."""

from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup

from monitor import wording
from monitor.documents import Document
from monitor.reporting.figures.maps import Highlight, MapDrawer, Marker
from monitor.reporting.html import write_page

UNUSUAL = 0.05
_MOST_OUTLINED = 10
_MOST_CLOSE_UPS = 4


def ratios_and_notes(
    observed: Sequence[float], expected: Sequence[float]
) -> tuple[list[float | None], list[str]]:
    """Observed over expected for each area, and the words shown on hovering over it."""
    pairs = list(zip(observed, expected, strict=True))
    return [found / due if due else None for found, due in pairs], [
        f"{wording.count(found, 'case')}, {wording.number(due)} expected" for found, due in pairs
    ]


def is_unusual(test: Document) -> bool:
    return test.get("p_value") is not None and test["p_value"] <= UNUSUAL


def cluster_maps(
    document: Document,
    geography: MapDrawer,
    observed: Sequence[float],
    expected: Sequence[float],
    markers: Sequence[Marker] = (),
) -> list[Markup]:
    """The whole map, then close-ups of small clusters. The first cluster is outlined even if it is weak."""
    # P-values that ignore the search are believed only if a test of the whole map bears them out.
    credible = document.get("adjusted_for_multiple_testing", True) or is_unusual(document.get("overall", {}))
    outlines = [
        Highlight(
            str(number),
            [geography.position[area] for area in cluster["areas"]],
            is_unusual(cluster) and credible,
        )
        for number, cluster in enumerate(document.get("clusters", [])[:_MOST_OUTLINED], start=1)
        if number == 1 or is_unusual(cluster)
    ]
    ratios, notes = ratios_and_notes(observed, expected)
    caption = "Areas with few expected cases often look extreme by chance."
    if any("first_date" in cluster for cluster in document.get("clusters", [])):
        caption += " The shading covers the whole period, not just a cluster's dates."
    small = [outline for outline in outlines if outline.areas and geography.is_small(outline.areas)]
    views = [(caption, ())] + [
        (f"Close-up of number {outline.label}.", tuple(outline.areas))
        for outline in (small[:_MOST_CLOSE_UPS] if len(geography.ids) > 100 else ())
    ]
    return [
        geography.draw(ratios, notes=notes, clusters=outlines, markers=markers, caption=words, zoom=zoom)
        for words, zoom in views
    ]


def write_cluster_report(
    path: Path,
    document: Document,
    geography: MapDrawer,
    observed: Sequence[float],
    expected: Sequence[float],
    *,
    title: str,
    method: str = "",
) -> None:
    """`observed` and `expected` are in the geography's order; `method` says in plain words what was done."""
    maps = cluster_maps(document, geography, observed, expected)
    write_page(
        path, "area_scan.html", title=title, method=method, document=document, geography=geography, maps=maps
    )
