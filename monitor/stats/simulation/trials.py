"""Repeating experiments, and the share of repeats in which something happened."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import betaincinv

from monitor.stats import montecarlo
from monitor.stats.arrays import Bools, Floats
from monitor.stats.workers import Workers


@dataclass(frozen=True)
class Share:
    """A share of the replicates, with its exact (Clopper-Pearson) 95% interval."""

    share: float
    low: float
    high: float


def share_of(happened: Bools | Floats) -> Share:
    hits, misses = int(np.count_nonzero(happened)), int(np.count_nonzero(happened == 0))
    return Share(
        hits / (hits + misses),
        float(betaincinv(hits, misses + 1, 0.025)) if hits else 0.0,
        float(betaincinv(hits + 1, misses, 0.975)) if misses else 1.0,
    )


def repeat(
    experiments: Sequence[montecarlo.Draw],
    replicates: int,
    seed: int,
    workers: Workers,
    *,
    stage: int = 0,
    batch: int = 100,
) -> list[Floats]:
    """Each experiment's outcomes, a row for each replicate.

    No random numbers are shared between experiments, between stages, or with the tests' own nulls.
    """
    firsts = range(0, replicates, batch)
    tasks = [
        (experiment, (stage, number, first), min(batch, replicates - first))
        for number, experiment in enumerate(experiments)
        for first in firsts
    ]
    batches = list(workers.map(partial(_run_batch, seed), tasks, "Simulating"))
    return [np.concatenate(batches[at : at + len(firsts)]) for at in range(0, len(tasks), len(firsts))]


def _run_batch(seed: int, task: tuple[montecarlo.Draw, tuple[int, ...], int]) -> Floats:
    experiment, stream, count = task
    return experiment(montecarlo.generator(seed, *stream), count)
