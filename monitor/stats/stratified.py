"""These are Fisher's exact test, and the exact test of one odds ratio that several 2 x 2 tables share."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from monitor.stats.arrays import Floats

_TAIL = 0.025
_LOG_ODDS_LIMIT = 50


class TwoByTwo(NamedTuple):
    """Of `total` cases, `size` are in a group and `marked` have a mark; `hits` are both."""

    hits: int
    size: int
    marked: int
    total: int

    @property
    def expected(self) -> float:
        return self.size * self.marked / self.total if self.total else 0

    @property
    def chance(self) -> float:
        """Of just so many hits, which p cannot be below."""
        ways = ln_choose(self.marked, self.hits) + ln_choose(self.total - self.marked, self.size - self.hits)
        return math.exp(ways - ln_choose(self.total, self.size))


class Odds(NamedTuple):
    """The conditional estimate of the odds ratio, with its exact 95% interval. Any may be infinite."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class ExactTest:
    """The tables' summed hits and their distribution given the margins, both from the fewest possible."""

    hits: int
    log_weights: Floats

    @classmethod
    def of(cls, tables: Iterable[TwoByTwo]) -> "ExactTest":
        hits, log_weights = 0, np.zeros(1)
        for table in tables:
            fewest = max(0, table.size + table.marked - table.total)
            hits += table.hits - fewest
            log_weights = _convolved(log_weights, _hypergeometric(table, fewest))
        return cls(hits, log_weights)

    @property
    def log_p(self) -> float:
        """Of at least so many hits by chance. As a logarithm, it can rank p-values too small to hold."""
        tail = np.logaddexp.reduce(self.log_weights[self.hits :]) - np.logaddexp.reduce(self.log_weights)
        return min(float(tail), 0)

    def odds(self) -> Odds:
        counts = np.arange(len(self.log_weights))
        is_fewest, is_most = self.hits == 0, self.hits == counts[-1]
        lower = 0 if is_fewest else self._odds_at(lambda chances: chances[self.hits :].sum() - _TAIL)
        upper = math.inf if is_most else self._odds_at(lambda chances: chances[: self.hits + 1].sum() - _TAIL)
        if is_fewest or is_most:
            return Odds(0 if is_fewest else math.inf, lower, upper)
        return Odds(self._odds_at(lambda chances: np.dot(chances, counts) - self.hits), lower, upper)

    def _odds_at(self, gap: Callable[[Floats], float]) -> float:
        """The odds ratio under which the chances of each number of hits close the gap."""
        from scipy.optimize import brentq
        from scipy.special import softmax

        counts = np.arange(len(self.log_weights))

        def gap_at(log_odds: float) -> float:
            return gap(softmax(self.log_weights + log_odds * counts))

        return math.exp(brentq(gap_at, -_LOG_ODDS_LIMIT, _LOG_ODDS_LIMIT))


def rough_p(tables: Iterable[TwoByTwo]) -> float:
    """`ExactTest`'s p to within about 1e-12, in a fraction of its time where the tables are many."""
    hits, chances = 0, np.ones(1)
    for table in tables:
        if table.size and table.marked:
            fewest = max(0, table.size + table.marked - table.total)
            log_weights = _hypergeometric(table, fewest)
            weights = np.exp(log_weights - log_weights.max())
            hits, chances = hits + table.hits - fewest, np.convolve(chances, weights / weights.sum())
    return float(chances[hits:].sum())


def _hypergeometric(table: TwoByTwo, fewest: int) -> Floats:
    """The log of each possible number of hits' chance, up to a constant: each follows from the one before."""
    hits = np.arange(fewest, min(table.size, table.marked), dtype=np.float64)
    neither = table.total - table.size - table.marked + hits
    steps = np.log((table.size - hits) * (table.marked - hits) / ((hits + 1) * (neither + 1)))
    return np.concatenate([[0.0], steps.cumsum()])


def _convolved(one: Floats, other: Floats) -> Floats:
    """In logarithms, since a strong association lies where the chances themselves would be rounded to 0."""
    shorter, longer = sorted((one, other), key=len)
    if len(shorter) == 1:
        return np.asarray(longer + shorter[0])
    summed = np.full(len(one) + len(other) - 1, -np.inf)
    for shift, log_weight in enumerate(shorter):
        part = summed[shift : shift + len(longer)]
        np.logaddexp(part, longer + log_weight, out=part)
    return summed


def share_p_value(hits: int, size: int, other_hits: int, other_size: int) -> float:
    """Fisher's test: the chance of at least `hits` in the first group, if both groups have the same share."""
    all_hits, total = hits + other_hits, size + other_size
    return min(
        1.0,
        sum(
            math.exp(ln_choose(size, k) + ln_choose(other_size, all_hits - k) - ln_choose(total, all_hits))
            for k in range(hits, min(size, all_hits) + 1)
        ),
    )


def ln_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
