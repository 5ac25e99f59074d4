"""This module draws the counts that chance alone would give, and takes their statistics."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from monitor import limits
from monitor.messages import gettext as _
from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import Draw, MonteCarlo, p_value, simulate

Statistic = Callable[[Floats], Floats]
"""A statistic turns counts, [replicate, area], into a value or a row for each replicate. It must pickle."""

_COUNTS_IN_A_BATCH = 4_000_000


@dataclass(frozen=True)
class MonteCarloResult:
    statistic: float
    p_value: float | None
    """This is None when nothing was simulated."""

    @classmethod
    def against(cls, statistic: float, simulated: Floats) -> "MonteCarloResult":
        return cls(float(statistic), p_value(statistic, simulated) if len(simulated) else None)


def given_total(statistic: Statistic, cases: Floats, expected: Floats, monte_carlo: MonteCarlo) -> Floats:
    """Simulate the statistic with the cases, their total rounded, dealt out in proportion to the expected."""
    limits.require_within(cases.sum(), limits.SCAN_CASES, _("Cases on the map"), _("Check the counts"))
    shares = expected / expected.sum() if expected.any() else np.full(len(cases), 1 / len(cases))
    draw = partial(_multinomial, statistic, round(float(cases.sum())), shares)
    return _in_batches(draw, len(cases), monte_carlo)


def free_total(statistic: Statistic, expected: Floats, monte_carlo: MonteCarlo) -> Floats:
    """Simulate the statistic with each area's cases Poisson about its expected count."""
    return _in_batches(partial(_poisson, statistic, expected), len(expected), monte_carlo)


def rescaled(expected: Floats, cases: Floats) -> Floats:
    """Scale the expected counts to add up to the cases."""
    return expected * (float(cases.sum()) / (float(expected.sum()) or 1))


def _in_batches(draw: Draw, areas: int, monte_carlo: MonteCarlo) -> Floats:
    batch = min(256, max(1, _COUNTS_IN_A_BATCH // areas))
    return simulate(
        draw, monte_carlo.replicates, seed=monte_carlo.seed, batch=batch, workers=monte_carlo.workers
    )


def _multinomial(
    statistic: Statistic, total: int, shares: Floats, random: np.random.Generator, size: int
) -> Floats:
    return statistic(random.multinomial(total, shares, size).astype(np.float64))


def _poisson(statistic: Statistic, expected: Floats, random: np.random.Generator, size: int) -> Floats:
    return statistic(random.poisson(expected, (size, len(expected))).astype(np.float64))
