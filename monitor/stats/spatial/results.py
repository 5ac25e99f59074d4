"""What a scan finds."""

from dataclasses import dataclass

from monitor.stats.arrays import Floats


@dataclass(frozen=True)
class Outline:
    """The smallest circle or ellipse of the window's kind that holds the cluster's areas."""

    centre: tuple[float, ...]
    """x and y, or longitude and latitude."""
    radius: float
    """The short semi-axis of an ellipse. On the globe, km over the ground."""
    shape: float = 1.0
    """The long axis over the short one."""
    angle: float = 0.0
    """Of the long axis, in degrees anticlockwise from the x axis or east: above -90, up to 90."""


@dataclass(frozen=True)
class ClusterPart:
    """A cluster in one of several data sets."""

    observed: float
    expected: float
    relative_risk: float
    counts: bool = True
    """Whether it adds to the statistic, and to the cluster's own observed and expected cases."""


@dataclass(frozen=True)
class ScanCluster:
    areas: tuple[int, ...]
    """From the centre outwards."""
    observed: float
    expected: float
    relative_risk: float
    """Inside against outside; infinite when the cluster holds every case, NaN with several data sets."""
    log_likelihood_ratio: float
    statistic: float
    """The log likelihood ratio, times the penalty if the window is an ellipse."""
    start: int = 0
    end: int = 1
    """Its bins run from `start` up to, but not including, `end`. On a ring they may pass the last."""
    outline: Outline | None = None
    p_value: float | None = None
    """None when nothing was simulated."""
    gumbel_p_value: float | None = None
    rank: int | None = None
    """One more than the number of replicates that scored as high."""
    recurrence: float | None = None
    """Prospective scans: chance alone gives so strong a cluster once in this many analyses."""
    whole_map: bool = False
    """Whether it is the purely temporal cluster of a space-time scan."""
    parts: tuple[ClusterPart, ...] = ()
    gini: bool | None = None
    """Whether it counts towards the Gini index of a reported list."""


@dataclass(frozen=True)
class GiniChoice:
    indices: dict[float, float]
    """By the limit on a cluster's share."""
    share: float


@dataclass(frozen=True, eq=False)
class ScanResult:
    clusters: tuple[ScanCluster, ...]
    """Strongest first. Empty when no window has the excess, or deficit, that was looked for."""
    maxima: tuple[Floats, ...]
    """The best statistic of each replicate: one array, or one for each round of an iterative scan."""
    gini: GiniChoice | None = None
