"""The least rise in risk that the temporal scan finds four times in five."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from scipy.special import ndtri

from monitor.stats import montecarlo
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation.temporal import ScanDesign, days_in, overlapped

POWER = 0.8
MONTHS = 6
_HALVINGS = 6
_STEP = 0.15


@dataclass(frozen=True)
class Detectable:
    cases: int
    risk: float
    replicates: int


def detectable_risks(design: ScanDesign, counts: Sequence[int], simulation: MonteCarlo) -> list[Detectable]:
    replicates = simulation.replicates
    # Large series are slow to scan, and their risks so near 1 that fewer replicates give two figures.
    tasks = [(cases, replicates if cases <= 1000 else replicates // 4) for cases in counts]
    return list(simulation.workers.map(partial(_search, design, simulation.seed), tasks, "Searching"))


def _search(design: ScanDesign, seed: int, task: tuple[int, int]) -> Detectable:
    """Close in on the logarithm of the extra cases roughly, then interpolate between two careful points."""
    cases, replicates = task
    usual = cases * days_in(MONTHS) / design.length
    random = montecarlo.generator(seed, cases, MONTHS)

    def risk(log_extra: float) -> float:
        return 1 + math.exp(log_extra) / usual

    def surplus_power(log_extra: float, count: int) -> float:
        found = overlapped(design, cases, MONTHS, risk(log_extra), random, count).sum()
        return float(ndtri((found + 0.5) / (count + 1)) - ndtri(POWER))

    low, high = math.log(2 * math.sqrt(usual)), math.log(30 + 10 * math.sqrt(usual))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if surplus_power(middle, replicates // 8) < 0 else (low, middle)
    low, high = low - _STEP, high + _STEP
    below, above = surplus_power(low, replicates), surplus_power(high, replicates)
    return Detectable(cases, risk(low + (high - low) * below / (below - above)), replicates)
