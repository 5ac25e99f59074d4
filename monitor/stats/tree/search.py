"""The search over nodes and windows, in the data and under the null."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.tree import kernels
from monitor.stats.tree.kernels import Lanes
from monitor.stats.tree.windows import TimeWindows

_LANES = 128
_NODES_BETWEEN_LOOKS = 16
_CELLS = 8_000_000
"""A batch has fewer lanes where its cases or bins would fill more cells than this."""


@dataclass(frozen=True)
class NodeWindow:
    """A node's cases from bin `first` to bin `last`, both included."""

    node: int
    first: int
    last: int
    observed: int
    expected: float
    score: float


@dataclass(frozen=True, eq=False)
class TreeSearch:
    """Each node holds distinct positions in `times`, which are bins from 0."""

    nodes: Sequence[Ints]
    times: Ints
    bins: int
    fewest: int
    uniform: bool = False
    """Under the null every bin is equally likely. Otherwise the times are permuted."""
    against_all: bool = False
    """A window is compared with all other cases. Otherwise, with the rest of its node."""

    @property
    def batch(self) -> int:
        return max(1, min(_LANES, _CELLS // max(len(self.times), self.bins)))

    @cached_property
    def mass_before(self) -> Ints:
        if self.uniform:
            return np.arange(self.bins + 1)
        return np.cumsum(np.bincount(self.times + 1, minlength=self.bins + 1))

    @cached_property
    def as_observed(self) -> Lanes:
        return self.times.astype(np.min_scalar_type(self.bins)).reshape(-1, 1)

    def deal(self, rng: np.random.Generator, lanes: int) -> Lanes:
        if self.uniform:
            drawn = rng.integers(self.bins, size=(len(self.times), lanes), dtype=np.int32)
            return drawn.astype(self.as_observed.dtype)
        return kernels.shuffle(self.as_observed.ravel(), lanes, rng)

    def counts(self, node: int, first: int, last: int) -> tuple[int, float]:
        """The node's observed and expected cases in a window."""
        times = self.times[self.nodes[node]]
        mass = self.mass_before[last + 1] - self.mass_before[first]
        observed = np.count_nonzero((first <= times) & (times <= last))
        return int(observed), float(len(times) * mass / self.mass_before[-1])

    def best(self, node: int, windows: TimeWindows) -> NodeWindow | None:
        scores = np.zeros(1)
        where = self._search([self.nodes[node]], self.as_observed, windows, scores)
        if scores[0] <= 0:
            return None
        first, last = where[0].tolist()
        return NodeWindow(node, first, last, *self.counts(node, first, last), float(scores[0]))

    def maxima(
        self, windows: TimeWindows, rng: np.random.Generator, lanes: int, ceiling: float = math.inf
    ) -> Floats:
        """A replicate that has reached `ceiling` may be searched no further."""
        # Small nodes are quick, and give every lane a score that lets much of the large ones be skipped.
        nodes, dealt = sorted(self.nodes, key=len), self.deal(rng, lanes)
        maxima, searched = np.zeros(lanes), np.arange(lanes)
        for first in range(0, len(nodes), _NODES_BETWEEN_LOOKS):
            scores = maxima[searched]
            self._search(nodes[first : first + _NODES_BETWEEN_LOOKS], dealt, windows, scores)
            maxima[searched] = scores
            below = np.flatnonzero(scores < ceiling)
            if not len(below):
                break
            if 2 * len(below) <= len(searched):
                searched, dealt = searched[below], dealt.take(below, axis=1)
        return maxima

    def _search(self, nodes: Sequence[Ints], dealt: Lanes, windows: TimeWindows, scores: Floats) -> Ints:
        """Raises each lane's score to its best, and gives the ends of the windows that did so."""
        lanes = dealt.shape[1]
        where = np.zeros((lanes, 2), np.int64)
        if not windows.any():
            return where
        room = np.empty((self.bins + 1, lanes), np.int32)
        for cases in nodes:
            if len(cases) >= self.fewest:
                kernels.search_node(
                    cases,
                    dealt,
                    self.mass_before,
                    windows.earliest_start,
                    windows.latest_start,
                    windows.earliest_end,
                    self.fewest,
                    len(self.times) if self.against_all else len(cases),
                    room,
                    scores,
                    where,
                )
        return where


@dataclass(frozen=True, eq=False)
class StratifiedSearch:
    """Adds up the scores of strata that have the same nodes and bins. Every window is scored."""

    strata: Sequence[TreeSearch]

    @property
    def batch(self) -> int:
        return min(stratum.batch for stratum in self.strata)

    def best(self, node: int, windows: TimeWindows) -> NodeWindow | None:
        firsts, lasts = windows.listed()
        sums = np.zeros((1, len(firsts), 1))
        for stratum in self.strata:
            _add_scores(stratum, [stratum.nodes[node]], stratum.as_observed, firsts, lasts, sums)
        if not sums.any():
            return None
        first, last = int(firsts[sums.argmax()]), int(lasts[sums.argmax()])
        observed, expected = zip(*(stratum.counts(node, first, last) for stratum in self.strata), strict=True)
        return NodeWindow(node, first, last, sum(observed), sum(expected), float(sums.max()))

    def maxima(
        self, windows: TimeWindows, rng: np.random.Generator, lanes: int, ceiling: float = math.inf
    ) -> Floats:
        """No sum is known before the last stratum, so `ceiling` spares nothing."""
        firsts, lasts = windows.listed()
        sums = np.zeros((len(self.strata[0].nodes), len(firsts), lanes))
        for stratum in self.strata:
            _add_scores(stratum, stratum.nodes, stratum.deal(rng, lanes), firsts, lasts, sums)
        return np.asarray(sums.max(axis=(0, 1), initial=0.0))


def _add_scores(
    stratum: TreeSearch, nodes: Sequence[Ints], dealt: Lanes, firsts: Ints, lasts: Ints, sums: Floats
) -> None:
    room = np.empty((stratum.bins + 1, dealt.shape[1]), np.int32)
    for cases, node_sums in zip(nodes, sums, strict=True):
        if len(cases) >= stratum.fewest:
            kernels.add_scores(
                cases, dealt, stratum.mass_before, firsts, lasts, stratum.fewest, room, node_sums
            )
