"""These counts set a node's cases in a window against all its cases. Every scan scores them alike."""

import math
from typing import NamedTuple

from monitor.stats.rates.ratios import share_at_least


class WindowCounts(NamedTuple):
    """Of a node's `total` cases, so many are in the window, and so many would be if it followed all cases."""

    observed: int
    expected: float
    total: int

    @property
    def score(self) -> float:
        """This is the log likelihood ratio, or 0 if there is no excess."""
        observed, expected, total = self
        if observed <= expected:
            return 0
        inside = observed * math.log(observed / expected)
        if observed == total:
            return inside
        return inside + (total - observed) * math.log((total - observed) / (total - expected))

    @property
    def usual(self) -> float:
        """This is what the cases outside the window predict. `expected` counts the excess itself too."""
        observed, expected, total = self
        return (total - observed) * expected / (total - expected) if total > expected else expected

    @property
    def binomial_p(self) -> float:
        """This is the chance of so many cases in the window, for this node and window alone."""
        return share_at_least(self.observed, self.total, self.expected / self.total) if self.total else 1
