"""The Monte Carlo driver and its p-value are defined here, once."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np

from monitor import defaults, limits
from monitor.errors import InputError, option
from monitor.messages import gettext as _
from monitor.stats.arrays import Floats
from monitor.stats.workers import SERIAL, Progress, Workers, start_workers

TIE = 1e-9
"""Statistics this close count as equal."""

Draw = Callable[[np.random.Generator, int], Floats]
"""A draw gives that many replicates' statistics under the null, one row each."""


@dataclass(frozen=True)
class MonteCarlo:
    """This says how much to simulate, from which seed, and where."""

    replicates: int = defaults.REPLICATES
    seed: int = defaults.SEED
    workers: Workers = SERIAL


@contextmanager
def start_monte_carlo(
    replicates: int, seed: int, jobs: int | None, progress: Progress | None
) -> Iterator[MonteCarlo]:
    check_replicates(replicates)
    with start_workers(jobs, progress=progress) as workers:
        yield MonteCarlo(replicates, seed, workers)


def generator(seed: int, *stream: int) -> np.random.Generator:
    """Make an independent random stream, which depends only on the seed and the stream's numbers."""
    if seed < 0:
        raise InputError(f"{option('seed')} is {seed}. Give a whole number, 0 or more.")
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=stream))


def check_replicates(replicates: int) -> None:
    if replicates < 0:
        raise InputError(f"{option('replicates')} is {replicates}. Give 0 or more; 999 is usual.")
    limits.require_within(replicates, limits.REPLICATES, _("Replicates"), _("Ask for fewer"))


def simulate(
    draw: Draw,
    replicates: int,
    *,
    seed: int,
    batch: int = 256,
    workers: Workers = SERIAL,
    enough: Callable[[Floats], bool] | None = None,
    after: int = 0,
) -> Floats:
    """Draw replicates in batches, each with a stream of its own, until `enough` says so or all are drawn.

    To go on where an earlier call stopped, give the number that it drew as `after`.
    """
    check_replicates(replicates)
    batches = list(enumerate(min(batch, replicates - first) for first in range(0, replicates, batch)))
    batches = batches[math.ceil(after / batch) :]
    drawn: list[Floats] = []
    with closing(workers.map(partial(_draw_batch, draw, seed), batches, _("Simulating"))) as results:
        for statistics in results:
            drawn.append(statistics)
            if enough and enough(np.concatenate(drawn)):
                break
    return np.concatenate(drawn) if drawn else np.empty(0)


def _draw_batch(draw: Draw, seed: int, batch: tuple[int, int]) -> Floats:
    number, size = batch
    return draw(generator(seed, number), size)


def is_out_of_reach(observed: float, alpha: float, replicates: int, simulated: Floats) -> bool:
    """Say whether p would be above alpha even if none of the remaining replicates were as extreme."""
    return (1 + int(np.count_nonzero(simulated >= observed - TIE))) / (1 + replicates) > alpha


def p_value(observed: float, simulated: Floats) -> float:
    """Give the share of replicates at least as extreme, counting ties and the observed data themselves."""
    return (1 + int(np.count_nonzero(simulated >= observed - TIE))) / (1 + len(simulated))
