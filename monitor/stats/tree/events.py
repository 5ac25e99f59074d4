"""The tree-based scan with time is conditional on each node's total, or each time's total too."""

from dataclasses import dataclass

import numpy as np

from monitor import limits
from monitor.messages import gettext as _
from monitor.stats.arrays import Floats, Ints
from monitor.stats.tree.cuts import Cut, Tree, baseline_given_total
from monitor.stats.tree.search import NodeWindow, TreeSearch
from monitor.stats.tree.windows import TimeWindows


def events_by_branch(tree: Tree, nodes: Ints) -> list[Ints]:
    """Give, for each branch, the positions in `nodes` of the events that it holds."""
    counts = np.bincount(nodes, minlength=len(tree.branches))
    held = sum(int(counts[branch].sum()) for branch in tree.branches)
    limits.require_within(
        held, limits.TREE_MEMBERS, _("Cases, added over all branches"), _("Use a smaller tree")
    )
    own = np.split(np.argsort(nodes, kind="stable"), np.cumsum(counts[:-1]))
    return [np.concatenate([own[node] for node in branch]) for branch in tree.branches]


@dataclass(frozen=True, eq=False)
class TimedEvents:
    search: TreeSearch
    windows: TimeWindows

    @property
    def total(self) -> int:
        return len(self.search.times)

    @property
    def batch(self) -> int:
        return self.search.batch

    def cuts(self) -> list[Cut]:
        return [
            Cut(
                best.node,
                (best.first, best.last),
                best.observed,
                best.expected,
                self._baseline(best),
                best.score,
            )
            for node in range(len(self.search.nodes))
            if (best := self.search.best(node, self.windows))
        ]

    def maxima(self, rng: np.random.Generator, replicates: int) -> Floats:
        return self.search.maxima(self.windows, rng, replicates)

    def _baseline(self, best: NodeWindow) -> float:
        search = self.search
        in_node = len(search.nodes[best.node])
        if search.uniform:
            return baseline_given_total(best.observed, best.expected, in_node)
        in_window = int(search.mass_before[best.last + 1] - search.mass_before[best.first])
        in_neither = self.total - in_node - in_window + best.observed
        return (in_node - best.observed) * (in_window - best.observed) / in_neither
