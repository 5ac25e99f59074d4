"""A rise is a node in a window, with the cases that it was compared with, so that it can be recounted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.registry.nodes import Node, code_nodes
from monitor.stats.arrays import Bools, Ints
from monitor.stats.tree.window_counts import WindowCounts


@dataclass(frozen=True, eq=False)
class ScannedCases:
    """These are one registry's cases, as a scan of time saw them."""

    cohort: Cohort
    positions: Ints
    exclude_genetic: bool

    @cached_property
    def by_code(self) -> dict[str, Ints]:
        """Give the positions of the cases with each code of 3 or 4 characters. Vague codes count here."""
        nodes = code_nodes(self.cohort, self.positions, exclude_genetic=self.exclude_genetic, with_vague=True)
        return {node.code: self.positions[node.cases] for node in nodes if node.code}


@dataclass(frozen=True, eq=False)
class RegistryRise:
    """This is one registry's part of a rise. `strata` and `is_inside` have a value for every case."""

    scanned: ScannedCases
    members: Ints
    """These are the positions of the node's cases."""
    strata: Ints
    """A case is compared with those of its stratum, and with none if that is `UNKNOWN`."""
    is_inside: Bools

    def compared(self, positions: Ints) -> Ints:
        return np.asarray(positions[self.strata[positions] != UNKNOWN])

    def by_stratum(self, positions: Ints) -> tuple[Ints, Ints]:
        """Count these cases in each stratum, and those of them that are inside the window."""
        cases, count = self.compared(positions), int(self.strata.max(initial=0)) + 1
        inside = cases[self.is_inside[cases]]
        return np.bincount(self.strata[cases], minlength=count), np.bincount(
            self.strata[inside], minlength=count
        )

    def excess(self, positions: Ints) -> WindowCounts:
        """Count these cases as a node. Any that the scan left out join all the cases too."""
        own, own_inside = self.by_stratum(positions)
        cases, inside = self.by_stratum(np.union1d(self.scanned.positions, positions))
        return WindowCounts(
            int(own_inside.sum()), float((own * inside / np.maximum(cases, 1)).sum()), int(own.sum())
        )


@dataclass(frozen=True, eq=False)
class NodeRise:
    node: Node
    """This says what rose. Its cases are in the parts."""
    parts: Sequence[RegistryRise]
    years: range
    is_significant: Callable[[WindowCounts], bool]
    """This judges other counts by the null that the scan drew."""

    def excess(self, positions: Sequence[Ints]) -> WindowCounts:
        """Count some cases of each part as one node."""
        counts = [part.excess(own) for part, own in zip(self.parts, positions, strict=True)]
        observed, expected, total = zip(*counts, strict=True)
        return WindowCounts(sum(observed), sum(expected), sum(total))
