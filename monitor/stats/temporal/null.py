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


class Null(Protocol):
    def critical(self, alpha: float) -> float:
        """The statistic that a window must exceed to be significant."""

    def p_value(self, statistic: float) -> float: ...


@dataclass(frozen=True)
class SimulatedNull:
    maxima: Floats

    def critical(self, alpha: float) -> float:
        rank = _rank(alpha, len(self.maxima))
        return float(np.sort(self.maxima)[-rank]) + montecarlo.TIE if rank else math.inf

    def p_value(self, statistic: float) -> float:
        return montecarlo.p_value(statistic, self.maxima)


def _rank(alpha: float, replicates: int) -> int:
    """This many replicates at least as extreme make a statistic not significant."""
    return math.floor(alpha * (replicates + 1) + montecarlo.TIE)


def uniform_series(cases: int, random: np.random.Generator, count: int) -> Floats:
    """Sorted uniform times, from exponential gaps, which needs no sorting."""
    times = random.standard_exponential((count, cases + 1)).cumsum(axis=1)
    return np.asarray(times[:, :-1] / times[:, -1:])


def _draw(cases: int, sign: int, edges: Floats | None, random: np.random.Generator, count: int) -> Floats:
    series = uniform_series(cases, random, count)
    return kernels.strongest_of_each(series if edges is None else kernels.on_whole_days(series, edges), sign)


def simulate_null(
    cases: int,
    sign: int,
    replicates: int,
    *,
    seed: int,
    edges: Floats | None = None,
    hopeless: tuple[float, float] | None = None,
    workers: Workers = SERIAL,
) -> SimulatedNull:
    """The null on continuous time, or on the whole days that `edges` bound.

    `hopeless` is an observed maximum and alpha: drawing stops once that can no longer be significant.
    """

    def enough(maxima: Floats) -> bool:
        if hopeless is None:
            return False
        observed, alpha = hopeless
        return int(np.count_nonzero(maxima >= observed - montecarlo.TIE)) >= _rank(alpha, replicates)

    return SimulatedNull(
        montecarlo.simulate(
            partial(_draw, cases, sign, edges),
            replicates,
            seed=seed,
            batch=max(8, min(replicates // 8 + 1, 250_000 // cases)),
            workers=workers,
            enough=enough if hopeless else None,
        )
    )


def usual_replicates(cases: int) -> int:
    """More where they are cheap, so that the p-value does not wander with the seed."""
    return 9999 if cases <= 100 else 4999 if cases <= 2000 else 1999
