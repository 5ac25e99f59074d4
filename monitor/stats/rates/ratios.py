"""Observed over expected, with exact Poisson limits and p-values."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, gammainc, gammaincinv, pdtr, pdtrik

from monitor.stats.arrays import Floats

LEVEL = 0.95
SMALLEST_P = 1e-300
"""Stands in for a p-value too small for a float, since none is truly 0."""
ROUNDING = 1e-9
"""Fractional counts that add up to within this of a whole number are that number."""


@dataclass(frozen=True, eq=False)
class Ratios:
    """Where nothing is expected, the ratio and its limits are NaN."""

    ratio: Floats
    lower: Floats
    upper: Floats
    p_value: Floats
    mid_p: Floats


def divide(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """NaN where the denominator is 0."""
    below = np.asarray(denominator, dtype=np.float64)
    quotient: Floats = np.asarray(numerator, dtype=np.float64) / np.where(below == 0, np.nan, below)
    return quotient


def at_least(observed: ArrayLike, expected: ArrayLike) -> Floats:
    """The Poisson chance of this many cases or more. To reach a fractional count takes the next whole one."""
    whole = np.ceil(np.asarray(observed, dtype=np.float64) - ROUNDING)
    return np.where(whole > 0, np.maximum(gammainc(np.maximum(whole, 1), expected), SMALLEST_P), 1.0)


def share_at_least(observed: int, total: int, share: float) -> float:
    """The binomial chance of so many of `total` cases or more, where each has this chance."""
    return float(betainc(observed, total - observed + 1, share)) if observed else 1.0


def exact_limits(observed: ArrayLike) -> tuple[Floats, Floats]:
    """Garwood's 95% limits for the mean of a Poisson count."""
    counts = np.asarray(observed, dtype=np.float64)
    lower = np.where(counts > 0, gammaincinv(counts, (1 - LEVEL) / 2), 0.0)
    return lower, gammaincinv(counts + 1, (1 + LEVEL) / 2)


def standardised_ratios(observed: Floats, expected: Floats) -> Ratios:
    lower, upper = exact_limits(observed)
    p_value = at_least(observed, expected)
    more = at_least(np.floor(observed + ROUNDING) + 1, expected)
    return Ratios(
        divide(observed, expected),
        divide(lower, expected),
        divide(upper, expected),
        p_value,
        (p_value + more) / 2,
    )


def funnel_limit(expected: Floats, probability: float) -> Floats:
    """The ratio that chance stays under with this probability, by Spiegelhalter's interpolation."""
    count = np.ceil(pdtrik(probability, expected))
    upto = pdtr(count, expected)
    below = np.where(count > 0, pdtr(np.maximum(count - 1, 0), expected), 0.0)
    limit: Floats = np.maximum(count - (upto - probability) / (upto - below), 0) / expected
    return limit
