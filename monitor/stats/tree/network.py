"""The test across a network compares this year's cases with earlier years' of the same age, in strata.

Of a stratum's N cases, m are this year's. A window holds the strata up to some age. In it, a node has n
cases, C of them this year's, and E adds up n m / N over the strata. The null deals each stratum's m again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from monitor.stats.arrays import Bools, Floats, Ints
from monitor.stats.montecarlo import is_out_of_reach, simulate
from monitor.stats.tree import network_kernels
from monitor.stats.tree.cases import CaseScan, NodeWindow
from monitor.stats.tree.network_kernels import Counts
from monitor.stats.tree.window_counts import WindowCounts
from monitor.stats.workers import SERIAL, Workers

FEWEST_CASES = 3
LEAST_RATIO = 1.25
"""A smaller rise scores 0, since slow drifts in many registries would otherwise add up to an alarm."""
_BATCH = 32
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class NetworkScanTask:
    nodes: Sequence[Ints]
    """These are each node's cases, as distinct positions in the other arrays. Nodes may overlap."""
    registries: Ints
    ages: Ints
    """A case's age in its own year is from 0 to `longest` - 1. With its registry, it makes a stratum."""
    is_this_years: Bools
    longest: int
    alpha: float
    replicates: int
    seed: int


def scan_network(task: NetworkScanTask, workers: Workers = SERIAL) -> CaseScan:
    """Find each node's best window, whose `last` is its oldest age. Drawing stops once no p can be small."""
    search = _NetworkSearch(task)
    best = sorted(search.best_windows(), key=lambda window: -window.score)
    if not best:
        return CaseScan([], np.empty(0))
    enough = partial(is_out_of_reach, best[0].score, task.alpha, task.replicates)
    run = partial(simulate, seed=task.seed, batch=_BATCH, workers=workers, enough=enough)
    return CaseScan(best, run(search.maxima, task.replicates))


def network_score(excess: WindowCounts) -> float:
    is_scored = excess.observed >= _fewest_scored(np.array(excess.total), np.array(excess.expected))
    return excess.score if is_scored else 0


def _fewest_scored(totals: Floats, expected: Floats) -> Counts:
    """Give the smallest C that is an excess, is at least 3, and has C (n - E) >= 1.25 E (n - C)."""
    weighted = LEAST_RATIO * expected
    by_ratio = np.ceil(weighted * totals / np.maximum(totals - expected + weighted, _ROUNDING) - _ROUNDING)
    above_expected = np.floor(expected + _ROUNDING) + 1
    return np.asarray(np.maximum(np.maximum(by_ratio, above_expected), FEWEST_CASES), np.int32)


class _NetworkSearch:
    def __init__(self, task: NetworkScanTask) -> None:
        ages, is_this_years = np.asarray(task.ages, np.int64), np.asarray(task.is_this_years, np.bool_)
        cases = np.concatenate([ages[:0], *task.nodes])
        nodes = np.repeat(np.arange(len(task.nodes)), [len(own) for own in task.nodes])
        # The kernel checks no index.
        if ((ages < 0) | (ages >= task.longest)).any() or ((cases < 0) | (cases >= len(ages))).any():
            raise ValueError("An age is outside the windows, or a node holds a case that has no age.")
        registries = int(task.registries.max(initial=0)) + 1
        strata = ages * registries + task.registries
        sizes = np.bincount(strata, minlength=task.longest * registries)
        self._this_years = np.bincount(strata[is_this_years], minlength=len(sizes))
        self._stratum_starts = np.cumsum([0, *sizes])
        self._window_ends = registries * np.arange(1, task.longest + 1)

        def by_window(weights: Floats | None) -> Floats:
            cells = ages[cases] * len(task.nodes) + nodes
            by_age = np.bincount(cells, weights, minlength=task.longest * len(task.nodes))
            return np.cumsum(by_age.reshape(task.longest, -1), axis=0, dtype=np.float64)

        self._totals = by_window(None)
        self._observed = by_window(is_this_years[cases].astype(np.float64))
        self._expected = by_window((self._this_years / np.maximum(sizes, 1))[strata[cases]])
        self._fewest = _fewest_scored(self._totals, self._expected)
        place_in_order = np.argsort(np.argsort(strata, kind="stable"))[cases]
        self._nodes = nodes[np.argsort(place_in_order, kind="stable")].astype(np.int32)
        self._node_starts = np.cumsum(
            np.bincount(place_in_order + 1, minlength=len(ages) + 1), dtype=np.int32
        )

    def best_windows(self) -> list[NodeWindow]:
        """Of windows that tie, the shortest wins."""
        best: dict[int, NodeWindow] = {}
        for age, node in np.argwhere(self._observed >= self._fewest).tolist():
            observed, expected = int(self._observed[age, node]), float(self._expected[age, node])
            score = WindowCounts(observed, expected, int(self._totals[age, node])).score
            if node not in best or score > best[node].score:
                best[node] = NodeWindow(node, 0, age, observed, expected, score)
        return [best[node] for node in sorted(best)]

    def maxima(self, rng: np.random.Generator, replicates: int) -> Floats:
        return network_kernels.maxima(
            rng,
            replicates,
            self._stratum_starts,
            self._this_years,
            self._window_ends,
            self._node_starts,
            self._nodes,
            self._totals,
            self._expected,
            self._fewest,
        )
