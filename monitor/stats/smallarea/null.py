"""The counts that chance alone would give, and the statistics of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from monitor import defaults, limits
from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import p_value, simulate
from monitor.stats.workers import SERIAL, Workers

Statistic = Callable[[Floats], Floats]
"""From counts, [replicate, area], to a value or a row of values for each replicate. It must be picklable."""

_COUNTS_IN_A_BATCH = 4_000_000


@dataclass(frozen=True)
class Simulation:
    replicates: int = defaults.REPLICATES
    seed: int = defaults.SEED
    workers: Workers = SERIAL

    def given_total(self, statistic: Statistic, cases: Floats, expected: Floats) -> Floats:
        """The statistic with the cases, their total rounded, dealt out in proportion to the expected."""
        limits.require_within(cases.sum(), limits.SCAN_CASES, "Cases on the map", "Check the counts")
        shares = expected / expected.sum() if expected.any() else np.full(len(cases), 1 / len(cases))
        return self._run(partial(_multinomial, statistic, round(float(cases.sum())), shares), len(cases))

    def free_total(self, statistic: Statistic, expected: Floats) -> Floats:
        """The statistic with each area's cases Poisson about its expected count."""
        return self._run(partial(_poisson, statistic, expected), len(expected))

    def _run(self, draw: Callable[[np.random.Generator, int], Floats], areas: int) -> Floats:
        batch = min(256, max(1, _COUNTS_IN_A_BATCH // areas))
        return simulate(draw, self.replicates, seed=self.seed, batch=batch, workers=self.workers)


@dataclass(frozen=True)
class Evidence:
    statistic: float
    p_value: float | None
    """None when nothing was simulated."""

    @classmethod
    def against(cls, statistic: float, simulated: Floats) -> "Evidence":
        return cls(float(statistic), p_value(statistic, simulated) if len(simulated) else None)


def rescaled(expected: Floats, cases: Floats) -> Floats:
    """The expected counts, made to add up to the cases."""
    return expected * (float(cases.sum()) / (float(expected.sum()) or 1))


def _multinomial(
    statistic: Statistic, total: int, shares: Floats, random: np.random.Generator, size: int
) -> Floats:
    return statistic(random.multinomial(total, shares, size).astype(np.float64))


def _poisson(statistic: Statistic, expected: Floats, random: np.random.Generator, size: int) -> Floats:
    return statistic(random.poisson(expected, (size, len(expected))).astype(np.float64))
