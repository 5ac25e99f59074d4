"""Testing a cluster again, against a higher expectation."""

from scipy.special import xlogy

from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import p_value
from monitor.stats.spatial.results import ScanCluster


def p_allowing_for(risk: float, cluster: ScanCluster, total: float, maxima: Floats) -> float:
    """Its p-value if its areas are granted this relative risk.

    It is judged against the scan's own replicates, so the search that chose these areas is allowed for.
    """
    granted = risk * cluster.expected
    expected = total * granted / (granted + total - cluster.expected)
    if cluster.observed <= expected:
        return 1.0
    outside = total - cluster.observed
    score = xlogy(cluster.observed, cluster.observed / expected) + xlogy(
        outside, outside / (total - expected)
    )
    penalty = cluster.statistic / cluster.log_likelihood_ratio
    return p_value(float(score) * penalty, maxima)
