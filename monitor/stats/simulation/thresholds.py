"""Where the temporal scan turns significant on evenly spaced cases. Nothing here is random."""

from itertools import count

import numpy as np
from scipy.optimize import brentq

from monitor.stats.arrays import Floats
from monitor.stats.simulation.temporal import Watch
from monitor.stats.temporal import kernels
from monitor.stats.temporal.lookup import EXCESS


def stepped_births(length: int, years: int, growth: float) -> Floats:
    """Each day's births, level within a year and 1 in the first."""
    return np.power(1 + growth, np.arange(length) * years // length, dtype=np.float64)


def growth_that_alarms(watch: Watch, years: int, first_year_cases: int) -> tuple[float, int]:
    """The least yearly growth in births, to 0.1%, that is a cluster by itself; and the cases in all."""

    def grown(growth: float) -> tuple[bool, int]:
        due = np.cumsum(stepped_births(watch.length, years, growth)) * first_year_cases * years / watch.length
        cases = round(due[-1])
        trial = watch.trial(np.searchsorted(due, (np.arange(cases) + 0.5) * due[-1] / cases))
        return trial.strongest() > trial.critical(), cases

    growth = next(step / 1000 for step in count(1) if grown(step / 1000)[0])
    return growth, grown(growth)[1]


def longest_share(cases: int, critical: float) -> float:
    """The greatest share of the period that a significant window can span: it holds all but two cases."""
    size = cases - 2
    return float(
        brentq(lambda span: kernels.log_lambda(size, cases, span, EXCESS) - critical, 1e-9, size / cases)
    )
