"""What every simulation shares: how it is run, and how its options are checked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from monitor import limits
from monitor.arguments import as_list
from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.reporting.simulation import write_simulation
from monitor.results.simulation import Proportion, SimulationResult
from monitor.stats.arrays import Bools, Floats
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation.trials import exact_interval
from monitor.stats.workers import Progress, start_workers

_Value = TypeVar("_Value", int, float)


@dataclass(frozen=True)
class RunOptions:
    html: PathLike | None
    replicates: int
    seed: int
    jobs: int | None
    cluster: str | None
    progress: Progress | None


def run(
    work: Callable[[MonteCarlo], SimulationResult],
    options: RunOptions,
    *,
    fewest: int = 100,
    most: int = limits.SIMULATED_DATA_SETS,
) -> SimulationResult:
    """Do the work on the workers that were asked for, and write its page if one was."""
    require_range("replicates", options.replicates, fewest, most)
    with start_workers(options.jobs, options.cluster, options.progress) as workers:
        result = work(MonteCarlo(options.replicates, options.seed, workers))
    if options.html is not None:
        write_simulation(Path(options.html), result)
    return result


def require_range(argument: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise InputError(f"{option(argument)} is {value:,}. Give a number from {least:,} to {most:,}.")


def checked_values(argument: str, values: Sequence[_Value], least: float, most: float) -> list[_Value]:
    """The values in order, once each."""
    values = as_list(values)
    if not values:
        raise InputError(f"{option(argument)} is empty. Give at least one value.")
    for value in values:
        require_range(argument, value, least, most)
    what = f"Values of {option(argument)}"
    limits.require_within(len(values), limits.SIMULATED_SCENARIOS, what, "Ask for fewer")
    return sorted(set(values))


def checked_risks(risks: Sequence[float], alpha: float) -> list[float]:
    require_range("alpha", alpha, 0.001, 0.5)
    return checked_values("risk", risks, 1, 100)


def share(happened: Bools | Floats) -> Proportion:
    hits = int(np.count_nonzero(happened))
    low, high = exact_interval(hits, len(happened))
    return Proportion(share=hits / len(happened), low=low, high=high)
