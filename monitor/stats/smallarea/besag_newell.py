"""Besag and Newell's test: how few people does it take, round each area, to find k cases?"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaincinv

from monitor.stats.arrays import Floats, Ints
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.rates.ratios import ROUNDING, at_least
from monitor.stats.smallarea.null import MonteCarloResult, given_total, rescaled
from monitor.stats.smallarea.windows import AreaWindow, apart, grown_until, membership
from monitor.stats.spatial.geometry import Points


@dataclass(frozen=True, eq=False)
class BesagNewell:
    clusters: tuple[AreaWindow, ...]
    """Smallest p first, sharing no area. The statistic is the number of areas; p ignores the search."""
    sizes: Ints
    p_values: Floats
    """For the window round each area; 1 if the whole map has fewer than k cases."""
    overall: MonteCarloResult
    """The number of centres with p of `alpha` or less, against simulated maps."""


def besag_newell(
    points: Points, cases: Floats, expected: Floats, k: int, monte_carlo: MonteCarlo, alpha: float = 0.05
) -> BesagNewell:
    if cases.sum() < k - ROUNDING:
        return BesagNewell((), np.full(len(cases), len(cases)), np.ones(len(cases)), MonteCarloResult(0, 1.0))
    expected = rescaled(expected, cases)
    windows = grown_until(points, cases, k)
    p_values = at_least(k, membership(windows) @ expected)
    order = np.argsort(p_values, kind="stable")
    clusters = tuple(
        AreaWindow.of(areas, cases, expected, len(areas), float(p_values[order[place]]))
        for place, areas in apart(windows[centre] for centre in order)
    )
    # A centre is significant exactly when k cases fall in its largest window that expects few enough.
    most = float(gammaincinv(k, alpha))
    largest = [areas[np.cumsum(expected[areas]) <= most] for areas in grown_until(points, expected, most)]
    statistic = partial(_significant_centres, membership(largest), k)
    overall = MonteCarloResult.against(
        statistic(cases[None])[0], given_total(statistic, cases, expected, monte_carlo)
    )
    return BesagNewell(clusters, np.array([len(areas) for areas in windows]), p_values, overall)


def _significant_centres(windows: csr_array, k: int, counts: Floats) -> Floats:
    return np.asarray((windows @ counts.T >= k - ROUNDING).sum(axis=0), dtype=np.float64)
