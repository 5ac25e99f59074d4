"""The table of critical values, which gives the same p-value every time and at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.temporal.null import DEFICIT, EXCESS, simulate_null
from monitor.stats.workers import Workers

P_VALUES = (
    *(0.001, 0.002, 0.003),
    *(step / 200 for step in range(1, 11)),
    *(0.06, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5),
)
CASE_COUNTS = (
    *range(7, 50),
    *range(50, 700, 5),
    *range(700, 1000, 50),
    *range(1000, 2000, 100),
    *range(2000, 5000, 250),
    *range(5000, 10001, 500),
)


@dataclass(frozen=True)
class TabledNull:
    p_values: Floats
    """Ascending."""
    values: Floats

    def critical(self, alpha: float) -> float:
        return float(np.interp(np.log(alpha), np.log(self.p_values), self.values))

    def p_value(self, statistic: float) -> float:
        """Beyond the table this is an upper bound: its smallest p-value, or 1."""
        if statistic >= self.values[0]:
            return float(self.p_values[0])
        return float(np.exp(np.interp(statistic, self.values[::-1], np.log(self.p_values[::-1]), left=0.0)))


@dataclass(frozen=True)
class LambdaTable:
    cases: Ints
    p_values: Floats
    values: dict[int, Floats]
    """Critical ln lambda by sign, then case count and p-value."""
    replicates: Ints
    seed: int

    def covers(self, cases: int, alpha: float = 0.05) -> bool:
        return bool(
            self.cases[0] <= cases <= self.cases[-1] and self.p_values[0] <= alpha <= self.p_values[-1]
        )

    def null(self, cases: int, sign: int) -> TabledNull:
        """Linear between tabled counts, as in the published method."""
        above = int(np.searchsorted(self.cases, cases))
        values = self.values[sign][above]
        if self.cases[above] != cases:
            weight = (self.cases[above] - cases) / (self.cases[above] - self.cases[above - 1])
            values = (1 - weight) * values + weight * self.values[sign][above - 1]
        return TabledNull(self.p_values, values)


def tabled_replicates(cases: int) -> int:
    return next(
        replicates
        for most, replicates in ((50, 4_000_000), (100, 1_000_000), (700, 200_000), (np.inf, 20_000))
        if cases <= most
    )


def build_table(counts: Sequence[int], replicates: int | None, seed: int, workers: Workers) -> LambdaTable:
    tasks = [(cases, replicates or tabled_replicates(cases)) for cases in counts]
    rows = np.array(list(workers.map(partial(_critical_values, seed), tasks, "Building the table")))
    return LambdaTable(
        np.array(counts),
        np.array(P_VALUES),
        {EXCESS: rows[:, 0], DEFICIT: rows[:, 1]},
        np.array([count for _, count in tasks]),
        seed,
    )


def _critical_values(seed: int, task: tuple[int, int]) -> list[Floats]:
    cases, replicates = task
    return [
        np.quantile(simulate_null(cases, sign, replicates, seed=seed + cases).maxima, 1 - np.array(P_VALUES))
        for sign in (EXCESS, DEFICIT)
    ]
