"""Repeating experiments, and the share of repeats in which something happened."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import betaincinv

from monitor.stats import montecarlo
from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import MonteCarlo


@dataclass(frozen=True)
class _Batch:
    experiment: montecarlo.Draw
    stream: tuple[int, ...]
    size: int


def exact_interval(hits: int, replicates: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval for a share."""
    misses = replicates - hits
    low = float(betaincinv(hits, misses + 1, 0.025)) if hits else 0.0
    high = float(betaincinv(hits + 1, misses, 0.975)) if misses else 1.0
    return low, high


def repeat(
    experiments: Sequence[montecarlo.Draw], simulation: MonteCarlo, *, stage: int = 0, batch: int = 100
) -> list[Floats]:
    """Each experiment's outcomes, a row for each replicate.

    No random numbers are shared between experiments, between stages, or with the tests' own nulls.
    """
    firsts = range(0, simulation.replicates, batch)
    tasks = [
        _Batch(experiment, (stage, number, first), min(batch, simulation.replicates - first))
        for number, experiment in enumerate(experiments)
        for first in firsts
    ]
    batches = list(simulation.workers.map(partial(_run_batch, simulation.seed), tasks, "Simulating"))
    return [np.concatenate(batches[at : at + len(firsts)]) for at in range(0, len(tasks), len(firsts))]


def _run_batch(seed: int, batch: _Batch) -> Floats:
    return batch.experiment(montecarlo.generator(seed, *batch.stream), batch.size)
