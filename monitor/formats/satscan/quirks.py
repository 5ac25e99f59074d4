"""These warnings say where SaTScan does something that looks unintended, and so gives another figure."""

from collections.abc import Iterator, Sequence

import numpy as np

from monitor.formats.satscan.kinds import SEASONAL
from monitor.formats.satscan.study import Study
from monitor.messages import gettext as _
from monitor.stats.spatial.geometry import Points
from monitor.stats.spatial.results import ScanCluster


def quirk_warnings(study: Study, clusters: Sequence[ScanCluster]) -> Iterator[str]:
    analysis, places = study.analysis, study.places
    adjustments, is_poisson = analysis.adjustments, analysis.model == "poisson"
    if adjustments.trend == "log-quadratic":
        yield _(
            "SaTScan's figures may differ from these, because it applies the quadratic trend one bin late. "
            "Here it is applied as fitted."
        )
    if adjustments.by_period and not analysis.kind.startswith("prospective"):
        yield _(
            "SaTScan's expected counts may differ from these, because it adds in the bins after a "
            "time-stratified cluster's last. Here only the cluster's own bins count. The statistic and the "
            "relative risk are the same."
        )
    if adjustments.weekdays and is_poisson:
        yield _(
            "SaTScan's figures may differ from these, because it spreads each weekday's effect over the "
            "days on either side. Here each weekday expects the cases that it has."
        )
    if study.known_risks and study.known_risks.changes_within_a_bin(len(places.ids), analysis.study_edges):
        yield _(
            "SaTScan's figures may differ from these, because it keeps only the last known risk in a time "
            "bin. Here each holds for its own days."
        )
    if analysis.kind == SEASONAL and is_poisson:
        yield _(
            "SaTScan's figures may differ from these, because it leaves the study's last bin out of every "
            "season. Here that bin counts."
        )
    if places.links and places.links.has_loop:
        yield _(
            "SaTScan's clusters may differ from these, because it keeps the first way that it finds through "
            "a network. Here distances are the shortest paths."
        )
    if analysis.periods and (analysis.periods.starts is not None or any(places.grid_ranges)):
        yield _(
            "SaTScan's clusters and p-values may differ from these, because it leaves out windows that "
            "begin in the last bin of the start range. Here they count, in the data and the replicates."
        )
    if analysis.ellipses and analysis.is_spatial:
        if not study.parameters["Elliptic Scan"].text("EllipseShapes"):
            yield _(
                "SaTScan's clusters may differ from these, because it scans only circles without "
                "EllipseShapes. Here the usual shapes are scanned."
            )
        elif analysis.kind == "retrospective space-time":
            yield _(
                "SaTScan's secondary clusters may differ from these, because it takes a centre's other "
                "periods only from the last of EllipseShapes. Here they come from every shape."
            )
    if _touch_at_a_rim(study, clusters):
        yield _(
            "SaTScan's secondary clusters may differ from these, because it takes a location on another "
            "circle's rim to be shared with it. Here clusters overlap only if they share a member."
        )


def _touch_at_a_rim(study: Study, clusters: Sequence[ScanCluster]) -> bool:
    """Say whether one cluster has a member exactly as far from another's centre as that one's furthest."""
    places, selection = study.places, study.analysis.selection
    if places.points is None or selection.iterative or (selection.overlap != "none" and not selection.gini):
        return False
    points = places.points.take(places.first_ids)
    circles = [each for each in clusters if each.outline and each.outline.shape == 1]
    members = np.array([area for each in circles for area in each.areas], dtype=np.int64)
    sizes = [len(each.areas) for each in circles]
    starts, ends = np.repeat([c.start for c in circles], sizes), np.repeat([c.end for c in circles], sizes)
    held = points.take(members)
    for cluster in circles:
        assert cluster.outline
        centre = np.array(cluster.outline.centre)
        if points.spherical:
            (centre,) = Points.on_globe(latitude=centre[1:], longitude=centre[:1]).coordinates
        (reach,) = points.take(cluster.areas[-1:]).distances_from(centre)
        on_rim = np.isclose(held.distances_from(centre), reach, rtol=1e-10, atol=0)
        if set(members[on_rim & (starts <= cluster.end) & (ends >= cluster.start)]) - set(cluster.areas):
            return True
    return False
