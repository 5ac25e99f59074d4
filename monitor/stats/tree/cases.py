"""The scan of cases that keep all their nodes while their times are permuted.

Of N cases a node has n, a window m, and c are in both. With e = n m / N, an excess scores
c ln(c / e) + (n - c) ln((n - c) / (n - e)).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from monitor import defaults
from monitor.stats.arrays import Floats, Ints
from monitor.stats.montecarlo import is_out_of_reach, p_value, simulate
from monitor.stats.tree.search import NodeWindow, StratifiedSearch, TreeSearch
from monitor.stats.tree.windows import TimeWindows
from monitor.stats.workers import SERIAL, Workers

__all__ = ["CaseScan", "CaseScanTask", "NodeWindow", "best_window", "scan_cases"]


@dataclass(frozen=True, eq=False)
class CaseScanTask:
    nodes: Sequence[Ints]
    """Each node's cases, as distinct positions in `times`. Nodes may overlap."""
    times: Ints
    """Each case's bin, from 0 to `bins` - 1."""
    bins: int
    longest: int
    """Windows last from 1 to this many bins."""
    earliest_end: int
    """A window's last bin is this or later."""
    fewest: int = 3
    """A window with fewer of the node's cases scores 0; with strata, in that stratum."""
    strata: Ints | None = None
    """Each case's stratum. Strata are scored and permuted apart, and their scores added."""
    replicates: int = defaults.REPLICATES
    seed: int = defaults.SEED
    only_if_under: float | None = None
    """If no p above this is wanted, drawing stops once every node's must be."""
    or_score_up_to: float = 0
    """Then it goes on for the p of any window's score up to this, however large that p is."""


@dataclass(frozen=True, eq=False)
class CaseScan:
    best: list[NodeWindow]
    """The best window of every node that scores above 0, strongest first."""
    maxima: Floats
    """Each replicate's highest score over all nodes and windows, as far as the task asked for it."""

    def significant(self, alpha: float) -> list[tuple[NodeWindow, float]]:
        """The best windows whose p is at most alpha, each with its p, strongest first."""
        tested = ((window, p_value(window.score, self.maxima)) for window in self.best)
        return [(window, p) for window, p in tested if p <= alpha]


def scan_cases(task: CaseScanTask, workers: Workers = SERIAL) -> CaseScan:
    search, windows = _search(task), _windows(task, 0, task.bins - 1)
    best = [found for node in range(len(task.nodes)) if (found := search.best(node, windows))]
    best.sort(key=lambda found: -found.score)
    run = partial(simulate, replicates=task.replicates, seed=task.seed, batch=search.batch, workers=workers)
    if task.only_if_under is None:
        return CaseScan(best, run(partial(search.maxima, windows)))
    highest = best[0].score if best else 0
    enough = partial(is_out_of_reach, highest, task.only_if_under, task.replicates)
    maxima = run(partial(search.maxima, windows, ceiling=max(highest, task.or_score_up_to)), enough=enough)
    if task.or_score_up_to:
        rest = run(partial(search.maxima, windows, ceiling=task.or_score_up_to), after=len(maxima))
        maxima = np.concatenate([maxima, rest])
    return CaseScan(best, maxima)


def best_window(task: CaseScanTask, node: int, overlapping: tuple[int, int]) -> NodeWindow | None:
    """The node's best window among those that share a bin with this range, which includes both limits."""
    found = _search(replace(task, nodes=[task.nodes[node]])).best(0, _windows(task, *overlapping))
    return found and replace(found, node=node)


def _windows(task: CaseScanTask, first: int, last: int) -> TimeWindows:
    ends = (max(task.earliest_end, first), task.bins - 1)
    return TimeWindows.lasting(1, task.longest, starts=(0, last), ends=ends)


def _search(task: CaseScanTask) -> TreeSearch | StratifiedSearch:
    times = np.asarray(task.times, np.int64)
    nodes = [np.ascontiguousarray(cases, np.int64) for cases in task.nodes]
    # The kernels check no index.
    if not _within(times, task.bins) or not _within(np.concatenate([times[:0], *nodes]), len(times)):
        raise ValueError("A time is outside the bins, or a node holds a case that has no time.")
    fewest = max(task.fewest, 1)
    if task.strata is None or not len(times):
        return TreeSearch(nodes, times, task.bins, fewest)
    strata = []
    for stratum in np.unique(task.strata):
        inside = task.strata == stratum
        position = np.cumsum(inside) - 1
        own = [position[cases[inside[cases]]] for cases in nodes]
        strata.append(TreeSearch(own, times[inside], task.bins, fewest))
    return StratifiedSearch(strata)


def _within(values: Ints, count: int) -> bool:
    return bool(((values >= 0) & (values < count)).all())
