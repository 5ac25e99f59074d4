"""Turnbull's cluster evaluation permutation procedure: the most cases in any window of a set population."""

from functools import partial

import numpy as np
from scipy.sparse import csr_array

from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.smallarea.null import MonteCarloResult, given_total, rescaled
from monitor.stats.smallarea.windows import AreaWindow, apart, grown_until, membership
from monitor.stats.spatial.geometry import Points


def equal_windows(points: Points, population: Floats, radius: float) -> csr_array:
    """[centre, area]: the share of each area in the window of `radius` people. Nearest first."""
    windows = membership(grown_until(points, population, radius))
    last = windows.indptr[1:] - 1
    surplus = np.maximum(windows @ population - radius, 0)
    size = population[windows.indices[last]]
    windows.data[last] -= surplus / np.where(size > 0, size, 1)
    return windows


def most_cases(windows: csr_array, counts: Floats) -> Floats:
    """Turnbull's statistic for each row of `counts`, [replicate, area]."""
    return np.asarray((windows @ counts.T).max(axis=0), dtype=np.float64)


def turnbull(
    points: Points,
    cases: Floats,
    population: Floats,
    expected: Floats,
    radius: float,
    monte_carlo: MonteCarlo,
) -> tuple[AreaWindow, ...]:
    """Strongest first, sharing no area. Only the statistic takes the last area in part."""
    if not cases.any():
        return ()
    expected = rescaled(expected, cases)
    windows = equal_windows(points, population, radius)
    simulated = given_total(partial(most_cases, windows), cases, expected, monte_carlo)
    statistics = windows @ cases
    order = np.argsort(-statistics, kind="stable")
    members = np.split(windows.indices, windows.indptr[1:-1])
    clusters: list[AreaWindow] = []
    for place, areas in apart(members[centre] for centre in order):
        found = MonteCarloResult.against(statistics[order[place]], simulated)
        if clusters and (found.p_value == 1 or not found.statistic):
            break
        clusters.append(AreaWindow.of(areas, cases, expected, found.statistic, found.p_value))
    return tuple(clusters)
