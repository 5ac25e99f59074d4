"""Han and others' choice of a size for clusters: the one whose clusters have the greatest Gini index."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from monitor.stats.spatial.results import GiniChoice, ScanCluster
from monitor.stats.spatial.settings import Gini

_LEAST_REPLICATES = 99
_EQUAL = 1e-12


def gini_index(pieces: Sequence[tuple[float, float]], total: float) -> float:
    """Of pieces that do not overlap, each observed and expected, with the rest of the map as one more."""
    if not pieces:
        return 0.0
    shares = np.array(pieces) / total
    observed, expected = np.vstack([shares, (1 - shares.sum(axis=0)).clip(0)]).T
    rising = np.argsort(np.arctan2(observed, expected))
    heights = 2 * np.cumsum(observed[rising]) - observed[rising]
    return float(1 - expected[rising] @ heights)


def choose_by_gini(
    by_share: Mapping[float, Sequence[ScanCluster]],
    usual: Sequence[ScanCluster],
    total: float,
    replicates: int,
    rules: Gini,
) -> tuple[list[ScanCluster], GiniChoice]:
    """The clusters to report, strongest first, from the list of each size and the usual one."""

    def counts(cluster: ScanCluster) -> bool:
        return replicates < _LEAST_REPLICATES or (cluster.p_value or 1) < rules.cut_off

    shares = sorted(by_share)
    indices = {
        share: gini_index([(c.observed, c.expected) for c in by_share[share] if counts(c)], total)
        for share in shares
    }
    if (greatest := max(indices.values())) > _EQUAL:
        chosen = next(share for share in shares if indices[share] >= greatest - _EQUAL)
    else:
        chosen = max((share for share in shares if by_share[share]), default=shares[-1])
    reported = {frozenset(c.areas): replace(c, gini=False) for c in usual if rules.with_usual}
    for share in shares if rules.every_share else [chosen]:
        for cluster in by_share[share]:
            areas = frozenset(cluster.areas)
            reported[areas] = replace(reported.get(areas, cluster), gini=counts(cluster))
    ranked = sorted(reported.values(), key=lambda cluster: (-round(cluster.statistic, 9), len(cluster.areas)))
    return ranked, GiniChoice(indices, chosen)
