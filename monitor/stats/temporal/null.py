"""What the strongest window looks like when cases fall at random."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from monitor.stats import montecarlo
from monitor.stats.arrays import Floats
from monitor.stats.temporal import kernels
from monitor.stats.workers import SERIAL, Workers

_STANDARD_ERRORS = 5
"""With this margin, under one significant series in 100,000 is given up early."""
_WHOLE_DAY_BATCH = 128


class Null(Protocol):
    def critical(self, alpha: float) -> float:
        """The statistic that a window must exceed to be significant."""

    def p_value(self, statistic: float) -> float: ...


@dataclass(frozen=True)
class SimulatedNull:
    maxima: Floats

    def critical(self, alpha: float) -> float:
        # This many replicates at least as extreme make a statistic not significant.
        rank = math.floor(alpha * (len(self.maxima) + 1) + montecarlo.TIE)
        return float(np.sort(self.maxima)[-rank]) + montecarlo.TIE if rank else math.inf

    def p_value(self, statistic: float) -> float:
        return montecarlo.p_value(statistic, self.maxima)


@dataclass(frozen=True)
class EarlyStop:
    """Drawing stops once the observed statistic is plainly not significant at alpha."""

    observed: float
    alpha: float

    def reached(self, maxima: Floats) -> bool:
        by_chance = self.alpha * len(maxima)
        matched = np.count_nonzero(maxima >= self.observed - montecarlo.TIE)
        return bool(matched > by_chance + _STANDARD_ERRORS * (math.sqrt(by_chance) + 1))


def uniform_series(cases: int, random: np.random.Generator, count: int) -> Floats:
    """Sorted uniform times, from exponential gaps, which needs no sorting."""
    return kernels.from_gaps(random.standard_exponential((count, cases + 1)))


def _draw(
    cases: int, sign: int, edges: Floats | None, floor: float, random: np.random.Generator, count: int
) -> Floats:
    series = uniform_series(cases, random, count)
    if edges is not None:
        series = kernels.on_whole_days(series, edges)
    return kernels.strongest_of_each(series, cases, sign, floor)


def simulate_null(
    cases: int,
    sign: int,
    replicates: int,
    *,
    seed: int,
    edges: Floats | None = None,
    early_stop: EarlyStop | None = None,
    weakest: float = 0,
    workers: Workers = SERIAL,
) -> SimulatedNull:
    """The null on continuous time, or on the whole days that `edges` bound.

    It is quicker if it need give no p-value or critical value below `weakest`.
    """
    floor = max(weakest - 2 * montecarlo.TIE, 0.0)
    largest_batch = replicates // 8 + 1 if edges is None else _WHOLE_DAY_BATCH
    return SimulatedNull(
        montecarlo.simulate(
            partial(_draw, cases, sign, edges, floor),
            replicates,
            seed=seed,
            batch=max(8, min(largest_batch, 250_000 // cases)),
            workers=workers,
            enough=early_stop.reached if early_stop else None,
        )
    )


def usual_replicates(cases: int) -> int:
    """More where they are cheap, so that the p-value does not wander with the seed."""
    if cases <= 100:
        return 9999
    if cases <= 2000:
        return 4999
    return 1999
