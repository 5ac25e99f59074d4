"""These null models are conditional on more than the total of cases: on each area's, bin's or weekday's."""

from dataclasses import dataclass

import numpy as np

from monitor import limits
from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.models import (
    LARGEST_HYPERGEOMETRIC,
    Bernoulli,
    CountModel,
    Counts,
    ModelName,
    Poisson,
    regroup,
)


@dataclass(frozen=True, eq=False)
class _Regrouped(CountModel):
    """Draws on the source's own areas and bins, since merging them first would merge the fixed totals."""

    source: CountModel
    areas: Ints
    bins: Ints

    @property
    def name(self) -> ModelName:
        return self.source.name

    @property
    def draw_cost(self) -> int:
        return self.source.cases.size

    def draw(self, rng: np.random.Generator, replicates: int) -> Counts:
        return regroup(self.source.draw(rng, replicates), self.areas, self.bins).astype(self._count_type)


class _Conditional(CountModel):
    def regrouped(self, areas: Ints, bins: Ints) -> CountModel:
        cases, measure = regroup(self.cases, areas, bins), regroup(self.measure, areas, bins)
        return _Regrouped(cases, measure, self, areas, bins)


class PoissonWithinAreas(_Conditional, Poisson):
    """Each area keeps its cases, which fall among the bins."""

    def draw(self, rng: np.random.Generator, replicates: int) -> Counts:
        counts = _within_rows(rng, self.cases, self.measure, replicates)
        return counts.transpose(1, 2, 0).astype(self._count_type)


class PoissonWithinBins(_Conditional, Poisson):
    """Each bin keeps its cases, which fall among the areas."""

    def draw(self, rng: np.random.Generator, replicates: int) -> Counts:
        counts = _within_rows(rng, self.cases.T, self.measure.T, replicates)
        return counts.transpose(2, 1, 0).astype(self._count_type)


@dataclass(frozen=True, eq=False)
class BernoulliWithinBins(_Conditional, Bernoulli):
    """Each group of bins keeps its cases, which fall among its people."""

    groups: Ints
    """[bin]"""

    def draw(self, rng: np.random.Generator, replicates: int) -> Counts:
        counts = np.zeros((*self.cases.shape, replicates), dtype=self._count_type)
        for group in np.unique(self.groups[self.cases.any(axis=0)]):
            bins = np.flatnonzero(self.groups == group)
            people, total = self.measure[:, bins].astype(np.int64), round(self.cases[:, bins].sum())
            limits.require_within(
                people.sum(), LARGEST_HYPERGEOMETRIC - 1, "People in a stratum", "Use the Poisson model"
            )
            drawn = rng.multivariate_hypergeometric(people.ravel(), total, replicates)
            counts[:, bins] = drawn.T.reshape(*people.shape, replicates)
        return counts


def _within_rows(rng: np.random.Generator, cases: Floats, measure: Floats, replicates: int) -> Ints:
    """[replicate, row, column]: a multinomial for each row."""
    totals = cases.sum(axis=1).round().astype(np.int64)
    rows = np.flatnonzero(totals)
    shares = measure[rows] / measure[rows].sum(axis=1, keepdims=True)
    counts = np.zeros((replicates, *cases.shape), dtype=np.int64)
    counts[:, rows] = rng.multinomial(totals[rows], shares, (replicates, len(rows)))
    return counts
