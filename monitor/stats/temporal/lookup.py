"""The table of critical values, which gives the same p-value every time and at once."""

from dataclasses import dataclass

import numpy as np

from monitor.stats.arrays import Floats, Ints

EXCESS, DEFICIT = 1, -1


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
