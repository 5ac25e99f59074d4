"""The Bernoulli scan on a ring of twelve months, lean enough to run for thousands of subgroups."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.jit import kernel
from monitor.stats.montecarlo import TIE

MONTHS = 12
LONGEST = 6
_FEWEST_IN_SEASON = 2
_ENOUGH_MATCHES = 20
_MOST_REPLICATES = 9999
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class MonthRun:
    first: int
    """Counted from 0."""
    length: int
    """0 where no run of months has an excess."""
    statistic: float
    p_value: float

    @property
    def months(self) -> list[int]:
        return [(self.first + step) % MONTHS for step in range(self.length)]


@dataclass(frozen=True, eq=False)
class MonthRing:
    people: Ints
    """[month]: the cases and the controls together."""

    def scan(self, cases: Ints, seed: int) -> MonthRun:
        """The run of months with the strongest excess. Replicates stop once enough have matched it."""
        # Sums of k ln k are large, and so is their rounding.
        tie = TIE + 1e-14 * self._logs[-1]
        first, length, statistic = _best_run(cases, self.people, self._logs, tie)
        if not length:
            return MonthRun(0, 0, 0.0, 1.0)
        matches, drawn = _simulate(
            self._months.copy(), int(cases.sum()), self.people, self._logs, statistic, tie, seed % 2**63
        )
        p_value = matches / drawn if matches == _ENOUGH_MATCHES else (matches + 1) / (drawn + 1)
        return MonthRun(first, length, statistic, p_value)

    @cached_property
    def _logs(self) -> Floats:
        """k ln k, for every count that can arise."""
        counts = np.arange(self.people.sum() + 1.0)
        return np.asarray(counts * np.log(np.maximum(counts, 1)))

    @cached_property
    def _months(self) -> Ints:
        return np.repeat(np.arange(MONTHS), self.people)


@kernel
def _best_run(cases: Ints, people: Ints, logs: Floats, tie: float) -> tuple[int, int, float]:
    total, everyone = 0, len(logs) - 1
    for month in range(MONTHS):
        total += cases[month]
    pooled = logs[total] + logs[everyone - total] - logs[everyone]
    best_first, best_length, best = 0, 0, 0.0
    for first in range(MONTHS):
        inside = among = 0
        for length in range(1, LONGEST + 1):
            month = (first + length - 1) % MONTHS
            inside += cases[month]
            among += people[month]
            outside, rest = total - inside, everyone - among
            within = logs[inside] + logs[among - inside] - logs[among]
            ratio = within + logs[outside] + logs[rest - outside] - logs[rest] - pooled
            if ratio > best + tie and inside * everyone > among * total and inside >= _FEWEST_IN_SEASON:
                best_first, best_length, best = first, length, ratio
    return best_first, best_length, best


@kernel
def _below(limit: int, state: np.uint64) -> int:
    """A random number by SplitMix64, as numba's own generator would double the time of the shuffle."""
    bits = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(bits >> np.uint64(32)) * limit >> 32)


@kernel
def _simulate(
    months: Ints, total: int, people: Ints, logs: Floats, statistic: float, tie: float, seed: int
) -> tuple[int, int]:
    """Deal the cases among the people by a partial shuffle. Gives the matches and the replicates."""
    state, cases = np.uint64(seed), people.copy()
    matches = drawn = 0
    while matches < _ENOUGH_MATCHES and drawn < _MOST_REPLICATES:
        for month in range(MONTHS):
            cases[month] = 0
        for place in range(total):
            state += _GOLDEN
            other = place + _below(len(months) - place, state)
            months[place], months[other] = months[other], months[place]
            cases[months[place]] += 1
        matches += _best_run(cases, people, logs, tie)[2] >= statistic - tie
        drawn += 1
    return matches, drawn
