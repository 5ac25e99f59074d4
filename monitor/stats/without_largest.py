"""A rise is several registries' only if it stands without the registry that has the largest excess."""

from dataclasses import dataclass

import numpy as np

from monitor.stats.arrays import Ints
from monitor.stats.stratified import TwoByTwo, rough_p

_SIGNIFICANT = 0.01


@dataclass(frozen=True)
class WithoutLargest:
    """These are the other registries' cases of a node in a window, added up."""

    left_out: int
    """This is the number of the registry with the largest excess."""
    observed: int
    expected: float
    p_value: float
    """It is exact and one-sided, and allows for no other node or window."""

    @property
    def stands(self) -> bool:
        return self.p_value <= _SIGNIFICANT


def without_largest(
    *, registries: Ints, totals: Ints, in_window: Ints, in_node: Ints, in_both: Ints
) -> WithoutLargest:
    """Test the sum of the other registries' strata, each of which is hypergeometric by chance.

    Each array has a value for each stratum: its registry's number from 0, and its N, m, n and c.
    """
    expected = in_node * in_window / np.maximum(totals, 1)
    largest = int(np.bincount(registries, weights=in_both - expected).argmax())
    kept = registries != largest
    tables = map(TwoByTwo, *(counts[kept].tolist() for counts in (in_both, in_window, in_node, totals)))
    return WithoutLargest(
        largest, int(in_both[kept].sum()), float(expected[kept].sum()), min(rough_p(tables), 1)
    )
