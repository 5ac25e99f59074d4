"""One scan of a round as a task of numbers, which any worker can take."""

from dataclasses import dataclass

from monitor.stats.arrays import Floats
from monitor.stats.spatial.models import poisson
from monitor.stats.spatial.results import ScanCluster
from monitor.stats.spatial.scan import Windows, scan
from monitor.stats.spatial.settings import Inference
from monitor.stats.spatial.windows import Periods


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


@dataclass(frozen=True)
class MapFindings:
    clusters: tuple[ScanCluster, ...]
    without_doubtful: tuple[ScanCluster, ...] = ()


def scan_map(task: MapTask) -> MapFindings:
    def clusters_in(cases: Floats) -> tuple[ScanCluster, ...]:
        return scan(
            poisson(cases, task.expected), task.windows, task.periods, inference=task.inference
        ).clusters

    found = clusters_in(task.cases)
    if found and (found[0].p_value or 1) <= task.alpha and task.doubtful.any():
        return MapFindings(found, clusters_in(task.cases - task.doubtful))
    return MapFindings(found)
