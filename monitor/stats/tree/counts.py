"""The tree-based scan without time: Poisson or Bernoulli counts, given their total or not."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.sparse import csr_array
from scipy.special import rel_entr

from monitor.stats.arrays import Floats, Ints
from monitor.stats.tree.cuts import Cut, Tree, baseline_given_total

_CELLS = 2_000_000
_LEAST_EXCESS = 0.0001


class _Counts(ABC):
    """Each node has its own cases, and its own amount at risk. `rate` is None where the total is given."""

    def __init__(self, tree: Tree, cases: Ints, at_risk: Floats, rate: float | None, fewest: int) -> None:
        members = np.concatenate(tree.branches)
        starts = np.cumsum([0, *map(len, tree.branches)])
        self.add_up = csr_array((np.ones(len(members)), members, starts))
        self.cases, self.at_risk, self.fewest = cases, at_risk, fewest
        self.total, self.all_at_risk = int(cases.sum()), float(at_risk.sum())
        self.conditional = rate is None
        self.rate = self.total / self.all_at_risk if rate is None else rate
        self.branch_at_risk = self.add_up @ at_risk
        self.expected = self.branch_at_risk * self.rate
        self.batch = max(1, min(256, _CELLS // len(cases)))

    @abstractmethod
    def draw(self, rng: np.random.Generator, replicates: int) -> Ints:
        """Each node's own cases under the null, with a row for each replicate."""

    @abstractmethod
    def ratio(self, observed: Floats, expected: Floats, at_risk: Floats) -> Floats:
        """The log likelihood ratios of branches that have an excess."""

    def cuts(self) -> list[Cut]:
        observed = self.add_up @ self.cases
        statistics = self._statistics(observed[:, np.newaxis]).ravel()
        cuts = []
        for node in np.flatnonzero(statistics > 0).tolist():
            found, expected = int(observed[node]), float(self.expected[node])
            baseline = baseline_given_total(found, expected, self.total) if self.conditional else expected
            cuts.append(Cut(node, None, found, expected, baseline, float(statistics[node])))
        return cuts

    def maxima(self, rng: np.random.Generator, replicates: int) -> Floats:
        return np.asarray(self._statistics(self.add_up @ self.draw(rng, replicates).T).max(axis=0))

    def _statistics(self, observed: Floats) -> Floats:
        excess = (observed >= self.fewest) & (observed - self.expected[:, np.newaxis] >= _LEAST_EXCESS)
        nodes, _ = np.nonzero(excess)
        statistics = np.zeros(observed.shape)
        statistics[excess] = self.ratio(observed[excess], self.expected[nodes], self.branch_at_risk[nodes])
        return statistics


class PoissonCounts(_Counts):
    def draw(self, rng: np.random.Generator, replicates: int) -> Ints:
        if self.conditional:
            return rng.multinomial(self.total, self.at_risk / self.all_at_risk, replicates)
        return rng.poisson(self.at_risk * self.rate, (replicates, len(self.at_risk)))

    def ratio(self, observed: Floats, expected: Floats, at_risk: Floats) -> Floats:
        if self.conditional:
            outside = rel_entr(self.total - observed, self.total - expected)
        else:
            outside = expected - observed
        return np.asarray(rel_entr(observed, expected) + outside)


class BernoulliCounts(_Counts):
    """Those at risk are the cases and the controls."""

    def draw(self, rng: np.random.Generator, replicates: int) -> Ints:
        people = self.at_risk.astype(np.int64)
        if self.conditional:
            return rng.multivariate_hypergeometric(people, self.total, replicates)
        return rng.binomial(people, self.rate, (replicates, len(people)))

    def ratio(self, observed: Floats, expected: Floats, at_risk: Floats) -> Floats:
        inside = self._departure(observed, at_risk)
        if self.conditional:
            return inside + self._departure(self.total - observed, self.all_at_risk - at_risk)
        return inside

    def _departure(self, cases: Floats, people: Floats) -> Floats:
        controls = people - cases
        return np.asarray(rel_entr(cases, people * self.rate) + rel_entr(controls, people * (1 - self.rate)))
