"""Direct standardisation for age or other strata. Counts are [area, stratum]."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from monitor.stats.arrays import Floats
from monitor.stats.rates.ratios import LEVEL, divide


@dataclass(frozen=True, eq=False)
class DirectRates:
    """Cases for each person; NaN for an area with no population."""

    crude: Floats
    adjusted: Floats
    lower: Floats
    upper: Floats


def direct_rates(cases: Floats, population: Floats, standard: Floats | None = None) -> DirectRates:
    """Rates in a standard population, by default all areas pooled, with Fay and Feuer's 95% gamma limits.

    A stratum in which an area has nobody adds nothing to its rate.
    """
    if standard is None:
        standard = population.sum(axis=0)
    weights = np.nan_to_num(divide(standard / standard.sum(), population))
    largest = np.where(weights.any(axis=1), weights.max(axis=1), np.nan)
    rate = np.where(np.isnan(largest), np.nan, (weights * cases).sum(axis=1))
    variance = (weights**2 * cases).sum(axis=1)
    return DirectRates(
        divide(cases.sum(axis=1), population.sum(axis=1)),
        rate,
        np.where(rate == 0, 0.0, _gamma_quantile(rate, variance, (1 - LEVEL) / 2)),
        _gamma_quantile(rate + largest, variance + largest**2, (1 + LEVEL) / 2),
    )


def _gamma_quantile(mean: Floats, variance: Floats, probability: float) -> Floats:
    quantile: Floats = gammaincinv(divide(mean**2, variance), probability) * divide(variance, mean)
    return quantile
