"""Simulating the table of critical values."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from monitor.stats.arrays import Floats
from monitor.stats.temporal.lookup import DEFICIT, EXCESS, LambdaTable
from monitor.stats.temporal.null import simulate_null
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


def tabled_replicates(cases: int) -> int:
    if cases <= 50:
        return 4_000_000
    if cases <= 100:
        return 1_000_000
    if cases <= 700:
        return 200_000
    return 20_000


def build_table(counts: Sequence[int], replicates: int | None, seed: int, workers: Workers) -> LambdaTable:
    tasks = [(cases, replicates or tabled_replicates(cases)) for cases in counts]
    rows = list(workers.map(partial(_critical_values, seed), tasks, "Building the table"))
    return LambdaTable(
        np.array(counts),
        np.array(P_VALUES),
        {sign: np.array([row[sign] for row in rows]) for sign in (EXCESS, DEFICIT)},
        np.array([count for _, count in tasks]),
        seed,
    )


def _critical_values(seed: int, task: tuple[int, int]) -> dict[int, Floats]:
    """By sign."""
    cases, replicates = task
    quantiles = 1 - np.array(P_VALUES)
    return {
        sign: np.quantile(simulate_null(cases, sign, replicates, seed=seed + cases).maxima, quantiles)
        for sign in (EXCESS, DEFICIT)
    }
