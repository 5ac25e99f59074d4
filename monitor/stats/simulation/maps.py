"""Synthetic counts on a map, put through the spatial scans, Turnbull's test and the SIR."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from monitor.stats import montecarlo
from monitor.stats.arrays import Bools, Floats
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.multiplicity import false_discovery_q
from monitor.stats.rates.ratios import at_least
from monitor.stats.simulation.trials import repeat
from monitor.stats.smallarea.null import given_total
from monitor.stats.smallarea.turnbull import most_cases
from monitor.stats.spatial.models import CountModel, poisson
from monitor.stats.spatial.scan import Windows, best_statistics, null_maxima, scan
from monitor.stats.spatial.settings import Inference, Selection

_COUNTS_IN_A_BATCH = 2_000_000
_LARGEST_NULL = 49_999


class MapTest(Protocol):
    def statistics(self, counts: Floats) -> Floats:
        """One for each row of `counts`, [replicate, area]."""

    def null(self, simulation: MonteCarlo) -> Floats:
        """The statistics that the test itself simulates."""


@dataclass(frozen=True)
class ScanTest:
    model: CountModel
    windows: Windows

    def statistics(self, counts: Floats) -> Floats:
        return best_statistics(counts, self.model, self.windows)

    def null(self, simulation: MonteCarlo) -> Floats:
        inference = Inference(simulation.replicates, simulation.seed)
        return null_maxima(self.model, self.windows, inference=inference, workers=simulation.workers)


@dataclass(frozen=True)
class TurnbullTest:
    model: CountModel
    windows: csr_array

    def statistics(self, counts: Floats) -> Floats:
        return most_cases(self.windows, counts)

    def null(self, simulation: MonteCarlo) -> Floats:
        return given_total(self.statistics, self.model.cases.ravel(), self.model.measure.ravel(), simulation)


def even_model(at_risk: Floats, total: int) -> CountModel:
    """A Poisson model of this many cases. Where they lie does not matter to a null."""
    cases = np.zeros(len(at_risk))
    cases[at_risk.argmax()] = total
    return poisson(cases, at_risk)


def with_risk(at_risk: Floats, raised: Bools, risk: float) -> Floats:
    return np.where(raised, risk * at_risk, at_risk)


def dealt(total: int, weights: Floats, random: np.random.Generator, count: int) -> Floats:
    """`total` cases dealt out in proportion to the weights, [replicate, area]."""
    return random.multinomial(total, weights / weights.sum(), count).astype(np.float64)


def batch_for(areas: int) -> int:
    return min(1000, max(1, _COUNTS_IN_A_BATCH // areas))


def p_values(
    test: MapTest, draws: Sequence[montecarlo.Draw], areas: int, simulation: MonteCarlo
) -> list[Floats]:
    """For each way of drawing maps, every map's p-value.

    One null serves them all. It is up to ten times their number, so that its own error adds little.
    """
    null = test.null(replace(simulation, replicates=min(10 * simulation.replicates - 1, _LARGEST_NULL)))
    experiments = [partial(_statistics_of, test.statistics, draw) for draw in draws]
    found = repeat(experiments, simulation, batch=batch_for(areas))
    return [np.array([montecarlo.p_value(statistic, null) for statistic in each]) for each in found]


def _statistics_of(
    statistics: Callable[[Floats], Floats], draw: montecarlo.Draw, random: np.random.Generator, count: int
) -> Floats:
    return statistics(draw(random, count))


def in_strongest_cluster(
    windows: Windows, at_risk: Floats, draw: montecarlo.Draw, random: np.random.Generator, count: int
) -> Floats:
    """[replicate, area]: whether the area is in the most likely cluster, significant or not."""
    inside = np.zeros((count, len(at_risk)))
    for row, counts in zip(inside, draw(random, count), strict=True):
        found = scan(
            poisson(counts, at_risk), windows, inference=Inference(0), selection=Selection(max_clusters=1)
        )
        row[[area for cluster in found.clusters for area in cluster.areas]] = True
    return inside


@dataclass(frozen=True)
class RatioTest:
    """Each area's cases against its expected count, by the exact Poisson test."""

    expected: Floats
    internal: bool
    """Whether the expected counts are rescaled to each map's own total, as those from a population are."""
    counted: Bools
    """The areas whose risk is raised, and whose alarms count."""
    alpha: float

    def outcomes(self, risk: float, random: np.random.Generator, count: int) -> Floats:
        """Is any counted area significant by p; is any by q; and are they when added together?"""
        counts = random.poisson(with_risk(self.expected, self.counted, risk), (count, len(self.expected)))
        scale = counts.sum(axis=1) / self.expected.sum() if self.internal else np.ones(count)
        p = np.where(self.expected > 0, at_least(counts, np.outer(scale, self.expected)), np.nan)
        q = np.array([false_discovery_q(row) for row in p])
        together = at_least(counts[:, self.counted].sum(axis=1), scale * self.expected[self.counted].sum())
        alone = [(values[:, self.counted] <= self.alpha).any(axis=1) for values in (p, q)]
        return np.column_stack([*alone, together <= self.alpha]).astype(np.float64)


def ratio_p_values(expected: float, risk: float, random: np.random.Generator, count: int) -> Floats:
    """One area's p-value, P(X >= O), and beside it the P(X > O) that is sometimes used by mistake."""
    observed = random.poisson(risk * expected, count)
    return np.column_stack([at_least(observed, expected), at_least(observed + 1, expected)])
