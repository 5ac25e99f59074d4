"""This module runs a simulation study by its name."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from monitor import defaults, limits
from monitor.analyses.simulation import map_studies, scotland, temporal_studies
from monitor.analyses.simulation.common import RunOptions, run
from monitor.documents import Document
from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.results.simulation import SimulationResult
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.workers import Progress
from monitor.synthetic.studies import coding, monthly, network, signals
from monitor.wording import listed

_ON_THEIR_OWN_DATA: dict[str, Callable[[MonteCarlo], SimulationResult]] = {
    "false-positives": temporal_studies.false_positives,
    "power": temporal_studies.power,
    "population-growth": temporal_studies.population_growth,
    "longest-cluster": temporal_studies.longest_cluster,
    "same-day": temporal_studies.same_day,
    "square": map_studies.square_cluster,
    "sir": map_studies.single_ratio,
    "signals": signals.study,
    "monthly": monthly.study,
    "coding": coding.study,
    "network": network.study,
}
# A replicate of these is a whole registry or network, so the other studies' default is beyond their limit.
_USUAL_REGISTRIES = {"signals": 100, "monthly": 20, "coding": 20, "network": 5}


def simulate_study(
    name: str,
    *,
    areas: PathLike | None = None,
    adjacency: PathLike | None = None,
    population: str | None = None,
    expected: str | None = None,
    html: PathLike | None = None,
    replicates: int = defaults.SIMULATED_DATA_SETS,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Repeat a study with monitor's own tests. Only `scotland` takes a map, which must be supplied."""
    options = RunOptions(html, replicates, seed, jobs, cluster, progress)
    if name == "scotland":
        if areas is None or adjacency is None:
            raise InputError(
                "The study scotland needs the 56 districts. "
                f"Give {_areas_option()} and {option('adjacency')}."
            )
        result = run(partial(scotland.study, areas, adjacency, population, expected), options)
    elif name not in _ON_THEIR_OWN_DATA:
        studies = listed([*_ON_THEIR_OWN_DATA, "scotland"])
        raise InputError(f"There is no study {name}. The studies are {studies}.")
    elif areas or adjacency or population or expected:
        of_a_map = listed([_areas_option(), option("adjacency"), option("population"), option("expected")])
        raise InputError(f"The study {name} makes its own data. Leave out {of_a_map}.")
    elif name in _USUAL_REGISTRIES:
        if replicates == defaults.SIMULATED_DATA_SETS:
            options = replace(options, replicates=_USUAL_REGISTRIES[name])
        result = run(_ON_THEIR_OWN_DATA[name], options, fewest=1, most=limits.SIMULATED_REGISTRIES)
    else:
        result = run(_ON_THEIR_OWN_DATA[name], options)
    return result.model_dump(mode="json")


def _areas_option() -> str:
    """`option` takes `areas` for an enquiry's list, whose flag is in the singular. This one is a file."""
    return option("areas", flag="--areas")
