"""The scans of a table of areas share these parts with a SaTScan analysis."""

from dataclasses import replace
from typing import TYPE_CHECKING

from monitor import wording
from monitor.analyses.map_files import MapFiles
from monitor.formats.areas import AreaCounts
from monitor.messages import gettext as _
from monitor.results.scans import ScannedCluster, ScanReplicates
from monitor.stats.spatial.results import ScanCluster, ScanResult
from monitor.stats.spatial.settings import Inference, Target

if TYPE_CHECKING:
    from monitor.analyses.area_outputs import MapOutputs


def method_in_words(windows_tried: str) -> str:
    return _(
        "{windows_tried}, and the cases inside each were compared with the rest. The same search was then "
        "run on simulated data with an even risk, so the p-values allow for how much was searched.",
        windows_tried=windows_tried,
    )


def with_outputs(areas: AreaCounts, files: MapFiles) -> tuple[AreaCounts, "MapOutputs | None"]:
    """If any of the files is given, the areas gain the boundaries' names and warnings."""
    if not files.any_given:
        return areas, None
    from monitor.analyses.area_outputs import MapOutputs  # Drawing is slow to load.

    outputs = MapOutputs.read(areas, files)
    return replace(outputs.areas, warnings=(*areas.warnings, *outputs.warnings)), outputs


def scan_replicates(result: ScanResult, inference: Inference) -> ScanReplicates:
    return ScanReplicates(
        p_value_method=inference.method,
        replicates=inference.replicates,
        replicates_run=len(result.maxima[0]) if result.maxima else 0,
        seed=inference.seed,
    )


def scanned_cluster(
    cluster: ScanCluster, ids: list[str], population: float | None, on_globe: bool
) -> ScannedCluster:
    outline, centre = cluster.outline, None
    if outline:
        axes = ["lon", "lat"] if on_globe else ["x", "y", *(f"z{n}" for n in range(1, len(outline.centre)))]
        centre = dict(zip(axes, outline.centre, strict=False))
    return ScannedCluster(
        areas=ids,
        observed=cluster.observed,
        expected=cluster.expected,
        relative_risk=cluster.relative_risk,
        population=population,
        statistic=cluster.statistic,
        log_likelihood_ratio=cluster.log_likelihood_ratio,
        p_value=cluster.p_value,
        gumbel_p_value=cluster.gumbel_p_value,
        rank=cluster.rank,
        centre=centre,
        radius=outline.radius if outline else None,
        shape=outline.shape if outline else None,
        angle=outline.angle if outline else None,
    )


def why_nothing(result: ScanResult, cases: float, target: Target) -> list[str]:
    if result.clusters:
        return []
    if not cases:
        return [_("There are no cases, so there is nothing to scan.")]
    least = wording.figure(target.min_cases_high)
    lacking = {
        "high": _(
            "No window within the limits has more cases than expected, and at least {least}.", least=least
        ),
        "low": _("No window within the limits has fewer cases than expected."),
        "both": _("No window within the limits has more or fewer cases than expected."),
    }
    return [lacking[target.rates]]
