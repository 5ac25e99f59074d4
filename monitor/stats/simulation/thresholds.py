"""Where the temporal scan turns significant on evenly spaced cases. Nothing here is random."""

from itertools import count

import numpy as np
from scipy.optimize import brentq

from monitor.stats.arrays import Floats
from monitor.stats.simulation.temporal import EvenRisk, ScanDesign
from monitor.stats.temporal import kernels
from monitor.stats.temporal.lookup import EXCESS


def growing(design: ScanDesign, years: int, first_year_cases: int, growth: float) -> EvenRisk:
    """Cases that follow births which step up by `growth` each year."""
    births = _stepped_births(design.length, years, growth)
    return EvenRisk(design, round(_expected_so_far(births, years, first_year_cases)[-1]), births)


def growth_that_alarms(design: ScanDesign, years: int, first_year_cases: int) -> float:
    """The least yearly growth in births, to 0.1%, that is a cluster by itself."""

    def alarms(growth: float) -> bool:
        expected = _expected_so_far(_stepped_births(design.length, years, growth), years, first_year_cases)
        cases = round(expected[-1])
        trial = design.trial(np.searchsorted(expected, (np.arange(cases) + 0.5) * expected[-1] / cases))
        return trial.strongest() > trial.critical()

    return next(step / 1000 for step in count(1) if alarms(step / 1000))


def _stepped_births(length: int, years: int, growth: float) -> Floats:
    """Each day's births, level within a year and 1 in the first."""
    return np.power(1 + growth, np.arange(length) * years // length, dtype=np.float64)


def _expected_so_far(births: Floats, years: int, first_year_cases: int) -> Floats:
    return np.cumsum(births) * first_year_cases * years / len(births)


def longest_share(cases: int, critical: float) -> float:
    """The greatest share of the period that a significant window can span: it holds all but two cases."""
    size = cases - 2
    return float(
        brentq(lambda span: kernels.log_lambda(size, cases, span, EXCESS) - critical, 1e-9, size / cases)
    )
