"""The least rise in risk that the temporal scan finds four times in five."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtri

from monitor.stats import montecarlo
from monitor.stats.simulation.temporal import Watch, days_in, overlapped
from monitor.stats.workers import Workers

POWER = 0.8
MONTHS = 6
CASE_COUNTS = (7, 10, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500, 700, 1000, 1500, 2000, 3000, 5000, 10000)
_HALVINGS = 6
_STEP = 0.15


@dataclass(frozen=True)
class Detectable:
    cases: int
    risk: float
    replicates: int


def detectable_risks(
    watch: Watch, counts: Sequence[int], replicates: int, seed: int, workers: Workers
) -> list[Detectable]:
    # Large series are slow to scan, and their risks so near 1 that fewer replicates give two figures.
    tasks = [(cases, replicates if cases <= 1000 else replicates // 4) for cases in counts]
    return list(workers.map(partial(_search, watch, seed), tasks, "Searching"))


def _search(watch: Watch, seed: int, task: tuple[int, int]) -> Detectable:
    """Close in on the logarithm of the extra cases roughly, then interpolate between two careful points."""
    cases, replicates = task
    usual = cases * days_in(MONTHS) / watch.length
    random = montecarlo.generator(seed, cases, MONTHS)

    def risk(log_extra: float) -> float:
        return 1 + math.exp(log_extra) / usual

    def surplus_power(log_extra: float, count: int) -> float:
        found = overlapped(watch, cases, MONTHS, risk(log_extra), random, count).sum()
        return float(ndtri((found + 0.5) / (count + 1)) - ndtri(POWER))

    low, high = math.log(2 * math.sqrt(usual)), math.log(30 + 10 * math.sqrt(usual))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if surplus_power(middle, replicates // 8) < 0 else (low, middle)
    points = np.array([low - _STEP, high + _STEP])
    below, above = (surplus_power(point, replicates) for point in points)
    return Detectable(cases, risk(points[0] + (points[1] - points[0]) * below / (below - above)), replicates)
