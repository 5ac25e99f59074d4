"""Empirical-Bayes smoothing: the fewer cases a ratio rests on, the more it is drawn to the mean."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.sparse import coo_array, eye_array
from scipy.special import betaln, gammaln, xlogy

from monitor.stats.arrays import Floats, Ints
from monitor.stats.rates.ratios import divide

_LOG_SHAPES = np.linspace(-7, 14, 43)
"""A gamma prior of a shape past these is a single value for every purpose."""


@dataclass(frozen=True, eq=False)
class Smoothed:
    ratio: Floats
    """NaN where nothing is expected."""
    prior_mean: float | None
    prior_variance: float | None
    """0 when areas differ no more than chance allows. None when each has its own prior."""


def poisson_gamma(observed: Floats, expected: Floats) -> Smoothed:
    """The gamma prior by maximum likelihood."""
    found, expectation = _informative(observed, expected)
    overall = _overall(found, expectation)
    ratios = found / expectation
    if not overall or np.ptp(ratios) < 1e-9:
        return _shrunk(observed, expected, overall, 0)
    nonzero = found[found > 0]

    def best_mean(shape: float) -> float:
        def slope(mean: float) -> float:
            return float(((found - mean * expectation) / (shape + mean * expectation)).sum())

        return float(brentq(slope, 0, ratios.max()))

    def loss(log_shape: float) -> float:
        """Minus the log of the likelihood over that of the Poisson model."""
        shape = np.exp(log_shape)
        means = best_mean(shape) * expectation
        negative_binomial = (xlogy(found, means / (shape + means)) - shape * np.log1p(means / shape)).sum()
        negative_binomial -= (betaln(nonzero, shape) - gammaln(nonzero)).sum()
        return float((xlogy(found, overall * expectation) - overall * expectation).sum() - negative_binomial)

    # The likelihood can have two peaks, so a grid finds the higher before it is refined.
    best = int(np.argmin([loss(log_shape) for log_shape in _LOG_SHAPES]))
    around = _LOG_SHAPES[[max(best - 1, 0), min(best + 1, len(_LOG_SHAPES) - 1)]]
    peak = minimize_scalar(loss, bounds=around, method="bounded", options={"xatol": 1e-9})
    if peak.fun > -1e-6:
        return _shrunk(observed, expected, overall, 0)
    mean = best_mean(np.exp(peak.x))
    return _shrunk(observed, expected, mean, mean**2 / float(np.exp(peak.x)))


def clayton_kaldor(observed: Floats, expected: Floats) -> Smoothed:
    """The gamma prior by Clayton and Kaldor's iterated moments."""
    found, expectation = _informative(observed, expected)
    if len(found) > 1 and found.any():
        mean, variance = float(np.mean(found / expectation)), float(np.var(found / expectation, ddof=1))
        for _ in range(100_000):
            if variance < 1e-12 * mean**2:
                return _shrunk(observed, expected, mean, 0)
            last_mean, last_variance = mean, variance
            rate = mean / variance
            ratios = (found + mean * rate) / (expectation + rate)
            mean = float(ratios.mean())
            variance = float((1 + rate / expectation) @ (ratios - mean) ** 2) / (len(found) - 1)
            if abs(mean / last_mean - 1) + abs(variance / last_variance - 1) < 1e-11:
                break
        return _shrunk(observed, expected, mean, variance)
    return _shrunk(observed, expected, _overall(found, expectation), 0)


def marshall_global(observed: Floats, expected: Floats) -> Smoothed:
    """The prior's mean and variance by Marshall's moments."""
    found, expectation = _informative(observed, expected)
    mean = _overall(found, expectation)
    if not mean:
        return _shrunk(observed, expected, mean, 0.0)
    spread = expectation @ (found / expectation - mean) ** 2 / expectation.sum()
    variance = float(spread - mean / expectation.mean())
    return _shrunk(observed, expected, mean, max(variance, 0))


def marshall_local(observed: Floats, expected: Floats, pairs: Ints) -> Smoothed:
    """Marshall's moments from each area and those that it touches, as R's spdep has them.

    An area with no neighbour keeps its own ratio.
    """
    size = len(observed)
    touching = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(size, size))
    near = ((touching + touching.T + eye_array(size)) > 0).astype(np.float64)
    expected_near = near @ expected
    means = divide(near @ observed, expected_near)
    squares = near @ np.nan_to_num(expected * (divide(observed, expected) - means) ** 2)
    variances = np.maximum(divide(squares - means * (near @ (expected > 0)), expected_near), 0)
    return Smoothed(_posterior(observed, expected, means, variances), None, None)


def _informative(observed: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """The counts of the areas in which anything is expected, which alone bear on the prior."""
    return observed[expected > 0], expected[expected > 0]


def _overall(observed: Floats, expected: Floats) -> float:
    return float(observed.sum() / (expected.sum() or 1))


def _shrunk(observed: Floats, expected: Floats, mean: float, variance: float) -> Smoothed:
    return Smoothed(_posterior(observed, expected, mean, variance), mean, variance)


def _posterior(observed: Floats, expected: Floats, mean: Floats | float, variance: Floats | float) -> Floats:
    own_weight = np.nan_to_num(divide(variance * expected, variance * expected + mean))
    ratios: Floats = mean + own_weight * (divide(observed, expected) - mean)
    return ratios
