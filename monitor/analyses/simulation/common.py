"""What every simulation shares: its options, its run and its document."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TypedDict, TypeVar

from monitor import defaults, limits
from monitor.documents import Document, as_document
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.reporting.simulation import write_simulation
from monitor.stats.arrays import Bools, Floats
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation.trials import share_of
from monitor.stats.workers import Progress, start_workers

Number = TypeVar("Number", int, float)
RISKS = (1.5, 2, 3, 4)


class RunOptions(TypedDict, total=False):
    """The options that every simulation takes, named as the flags. `run` has their defaults."""

    html: PathLike | None
    replicates: int
    seed: int
    jobs: int | None
    cluster: str | None
    progress: Progress | None


def run(
    work: Callable[[MonteCarlo], Document],
    *,
    html: PathLike | None = None,
    replicates: int = 2000,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """`work` gives a title, a summary and tables of rows, which the reporting layer knows by name."""
    within("--replicates", [replicates], 100, limits.SIMULATED_DATA_SETS)
    with start_workers(jobs, cluster, progress) as workers:
        found = work(MonteCarlo(replicates, seed, workers))
    document = as_document(**{"replicates": replicates, "seed": seed, "warnings": [], **found})
    if html is not None:
        write_simulation(Path(html), document)
    return document


def within(option: str, values: Sequence[Number], least: float, most: float) -> list[Number]:
    """The values in order, once each."""
    if not values:
        raise InputError(f"{option} is empty. Give at least one value.")
    for value in values:
        if not least <= value <= most:
            raise InputError(f"{option} is {value:,}. Give a number from {least:,} to {most:,}.")
    limits.require_within(len(values), limits.SIMULATED_SCENARIOS, f"Values of {option}", "Ask for fewer")
    return sorted(set(values))


def checked_risks(risks: Sequence[float], alpha: float) -> list[float]:
    within("--alpha", [alpha], 0.001, 0.5)
    return within("--risk", risks, 1, 100)


def share(happened: Bools | Floats) -> Document:
    return asdict(share_of(happened))
