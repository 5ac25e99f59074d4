"""The trend behind a cluster, fitted to the yearly counts that lie outside it."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.trends import poisson_slope

_STEEPEST = 3


@dataclass(frozen=True, eq=False)
class Background:
    years: Ints
    cases: Floats
    births: Floats
    starts: Floats
    ends: Floats
    """Each year's births belong to the series' days from its start up to its end."""
    birth_years: Ints
    """Of each case of the series."""
    includes_cluster: bool = False
    """As release 0.1 fitted it, which let a cluster explain itself away."""

    def yearly_ratio(self, inside: slice, first_day: int, last_day: int) -> float:
        """By how much prevalence is multiplied each year, without these cases and these days' births."""
        cases, births = self.cases, self.births
        if not self.includes_cluster:
            covered = (np.minimum(self.ends, last_day + 1) - np.maximum(self.starts, first_day)).clip(0)
            births = births * (1 - covered / (self.ends - self.starts))
            cases = cases - (self.birth_years[inside] == self.years[:, None]).sum(axis=1)
        slope = poisson_slope(self.years, cases, births)
        return math.exp(min(max(slope.estimate, -_STEEPEST), _STEEPEST)) if slope else 1.0
