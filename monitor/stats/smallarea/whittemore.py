"""Whittemore's test: are cases closer to each other, on average, than the population is?"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.smallarea.null import MonteCarloResult, given_total
from monitor.stats.spatial.geometry import Points

_DISTANCES_AT_A_TIME = 2_000_000
_SPARSE = 8
"""With cases in under one area in this many, taking each replicate's own areas beats one large product."""


@dataclass(frozen=True)
class Whittemore:
    statistic: float
    """The mean distance between two cases."""
    p_value: float | None
    """The lower tail."""
    null_mean: float
    null_variance: float


def whittemore(points: Points, cases: Floats, expected: Floats, monte_carlo: MonteCarlo) -> Whittemore | None:
    """None with fewer than two cases."""
    total = float(cases.sum())
    if total < 2:
        return None
    statistic = partial(mean_distances, points)
    observed = float(statistic(cases[None])[0])
    found = MonteCarloResult.against(-observed, -given_total(statistic, cases, expected, monte_carlo))

    shares = expected / expected.sum()
    moments = [(block @ shares, block**2 @ shares) for _, block in _distances(points)]
    to_others, squared = (np.concatenate(parts) for parts in zip(*moments, strict=True))
    mean = float(shares @ to_others)
    one_shared, both_shared = float(shares @ to_others**2) - mean**2, float(shares @ squared) - mean**2
    variance = (4 * (total - 2) * one_shared + 2 * both_shared) / (total * (total - 1))
    return Whittemore(observed, found.p_value, mean, max(variance, 0))


def mean_distances(points: Points, counts: Floats) -> Floats:
    """For each row of `counts`, [replicate, area]. Cases of one area are no distance apart."""
    if len(counts) > 1 and _SPARSE * np.count_nonzero(counts) < counts.size:
        return np.concatenate([mean_distances(points, row[None]) for row in counts])
    occupied = np.flatnonzero(counts.any(axis=0))
    counts = counts[:, occupied]
    sums = np.zeros(len(counts))
    for rows, block in _distances(points.take(occupied)):
        sums += ((counts @ block.T) * counts[:, rows]).sum(axis=1)
    totals: Floats = counts.sum(axis=1)
    return sums / (totals * (totals - 1))


def _distances(points: Points) -> Iterator[tuple[slice, Floats]]:
    """The distance matrix a few rows at a time, since the whole may not fit in memory."""
    height = max(_DISTANCES_AT_A_TIME // len(points), 1)
    for first in range(0, len(points), height):
        rows = slice(first, first + height)
        yield rows, points.over_ground(cdist(points.coordinates[rows], points.coordinates))
