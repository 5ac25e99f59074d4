"""The tree-based scan of Kulldorff, Fang and Walsh (2003): its tree, and which cuts are reported.

A cut is a node with everything below it. Every count is an independent event.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.montecarlo import MonteCarlo, p_value, simulate

_WEAKEST = 0.001


@dataclass(frozen=True, eq=False)
class Tree:
    children: Sequence[Sequence[int]]
    branches: Sequence[Ints]
    """Each node and its descendants, once each however many paths lead to them."""


@dataclass(frozen=True)
class Cut:
    node: int
    window: tuple[int, int] | None
    observed: int
    expected: float
    baseline: float
    """The cases that the cut would have at the risk outside it."""
    statistic: float

    def repeats(self, other: "Cut") -> bool:
        same_cases = (self.window, self.observed) == (other.window, other.observed)
        return same_cases and math.isclose(self.expected, other.expected)


class TreeModel(Protocol):
    @property
    def total(self) -> int:
        """Of cases."""

    @property
    def batch(self) -> int:
        """How many replicates to draw at a time."""

    def cuts(self) -> list[Cut]:
        """The best cut of each node that has an excess."""

    def maxima(self, rng: np.random.Generator, replicates: int) -> Floats: ...


def scan_tree(
    tree: Tree, model: TreeModel, monte_carlo: MonteCarlo, *, identical_parents: bool
) -> list[tuple[Cut, float | None]]:
    """Cuts and their p-values, strongest first and then by node. Those that every replicate matches go."""
    maxima = simulate(
        model.maxima,
        monte_carlo.replicates,
        seed=monte_carlo.seed,
        batch=model.batch,
        workers=monte_carlo.workers,
    )
    cuts = {cut.node: cut for cut in model.cuts() if cut.statistic > _WEAKEST}
    reported = []
    # Rounding must not decide the order of equal statistics.
    for cut in sorted(cuts.values(), key=lambda cut: (-round(cut.statistic, 9), cut.node)):
        repeated = any(cut.repeats(cuts[child]) for child in tree.children[cut.node] if child in cuts)
        p = p_value(cut.statistic, maxima) if len(maxima) else None
        if p != 1 and (identical_parents or not repeated):
            reported.append((cut, p))
    return reported


def baseline_given_total(observed: float, expected: float, total: float) -> float:
    return expected * (total - observed) / (total - expected)
