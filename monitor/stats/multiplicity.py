"""Allowing for many tests. A NaN stands for a test that was not made: it stays NaN and is not counted."""

import numpy as np
from numpy.typing import ArrayLike

from monitor.stats.arrays import Floats, Ints


def false_discovery_q(p_values: ArrayLike) -> Floats:
    """Benjamini and Hochberg: of the results with q up to this, at most about that share are false."""
    adjusted, order = _ascending(p_values)
    scaled = adjusted[order] * len(order) / np.arange(1, len(order) + 1)
    adjusted[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return adjusted


def holm(p_values: ArrayLike) -> Floats:
    """P-values that hold the chance of any false alarm, however the tests depend on each other."""
    adjusted, order = _ascending(p_values)
    adjusted[order] = np.minimum(np.maximum.accumulate(adjusted[order] * np.arange(len(order), 0, -1)), 1)
    return adjusted


def _ascending(p_values: ArrayLike) -> tuple[Floats, Ints]:
    values = np.array(p_values, dtype=np.float64)
    return values, np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
