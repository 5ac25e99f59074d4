"""One scan of a round as a task of numbers, which any worker can take."""

from dataclasses import dataclass, replace

from monitor.stats.arrays import Floats
from monitor.stats.spatial.flexible import ConnectedSets
from monitor.stats.spatial.models import poisson
from monitor.stats.spatial.results import ScanCluster, ScanResult
from monitor.stats.spatial.scan import Windows, scan
from monitor.stats.spatial.settings import Inference
from monitor.stats.spatial.windows import Periods

_STRONG_RANK = 2
_MOST_REPLICATES = 9999


@dataclass(frozen=True, eq=False)
class MapTask:
    cases: Floats
    expected: Floats
    windows: Windows
    periods: Periods | None
    inference: Inference
    alpha: float
    doubtful: Floats
    """Those of `cases` that may not be separate events."""
    refine: bool = True
    """Whether a strong cluster gets ten times the replicates, where no fitted tail gives it a finer p."""


@dataclass(frozen=True, eq=False)
class MapFindings:
    clusters: tuple[ScanCluster, ...]
    maxima: Floats
    """The best statistic of each replicate."""
    without_doubtful: tuple[ScanCluster, ...] = ()


def scan_map(task: MapTask) -> MapFindings:
    def scan_of(cases: Floats, inference: Inference) -> ScanResult:
        return scan(poisson(cases, task.expected), task.windows, task.periods, inference=inference)

    found = scan_of(task.cases, task.inference)
    if _needs_more_replicates(task, found):
        replicates = min(10 * task.inference.replicates + 9, _MOST_REPLICATES)
        found = scan_of(task.cases, replace(task.inference, replicates=replicates))
    clusters, (maxima,) = found.clusters, found.maxima
    if clusters and (clusters[0].p_value or 1) <= task.alpha and task.doubtful.any():
        return MapFindings(clusters, maxima, scan_of(task.cases - task.doubtful, task.inference).clusters)
    return MapFindings(clusters, maxima)


def _needs_more_replicates(task: MapTask, found: ScanResult) -> bool:
    """Whether the strongest cluster's p is about the least that so few replicates can give."""
    if not (task.refine and isinstance(task.windows, ConnectedSets) and found.clusters):
        return False
    rank = found.clusters[0].rank
    return rank is not None and rank <= _STRONG_RANK and task.inference.replicates < _MOST_REPLICATES
