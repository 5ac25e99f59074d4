"""These functions measure the size and power of the spatial tests on the user's own map."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from monitor import defaults, limits
from monitor.analyses.simulation.common import RunOptions, require_range, run
from monitor.analyses.simulation.map_power import cluster_test_power, ratio_power, read_raised_map
from monitor.documents import Document
from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.formats.areas import read_adjacency
from monitor.messages import gettext as _
from monitor.stats.simulation.maps import ScanTest, TurnbullTest, even_model
from monitor.stats.smallarea.turnbull import equal_windows
from monitor.stats.spatial.flexible import ConnectedSets
from monitor.stats.spatial.windows import Circles, SizeLimit
from monitor.stats.workers import Progress
from monitor.wording import number


def simulate_circular(
    areas: PathLike,
    *,
    cases: int,
    max_population: float = defaults.MAX_POPULATION,
    max_areas: int | None = None,
    raised: Sequence[str] = (),
    risk: Sequence[float] = defaults.SIMULATED_RISKS,
    population: str | None = None,
    expected: str | None = None,
    alpha: float = defaults.ALPHA,
    html: PathLike | None = None,
    replicates: int = defaults.SIMULATED_DATA_SETS,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Find how often the circular Poisson scan is significant with `cases` on the map, any excess included.

    The risk is multiplied by each `risk` in turn in the areas whose ids are `raised`.
    """
    options = RunOptions(html, replicates, seed, jobs, cluster, progress)
    limit = SizeLimit(max_population, max_areas)
    require_range("cases", cases, 2, limits.SCAN_CASES)
    raised_map = read_raised_map(areas, population, expected, raised, risk, alpha)
    test = ScanTest(even_model(raised_map.areas.at_risk, cases), Circles(raised_map.areas.located, limit))
    result = run(partial(cluster_test_power, _("the circular scan"), test, raised_map, cases), options)
    return result.model_dump(mode="json")


def simulate_flexible(
    areas: PathLike,
    *,
    cases: int,
    adjacency: PathLike,
    max_areas: int = defaults.FLEXIBLE_AREAS,
    restricted: float | None = None,
    raised: Sequence[str] = (),
    risk: Sequence[float] = defaults.SIMULATED_RISKS,
    population: str | None = None,
    expected: str | None = None,
    alpha: float = defaults.ALPHA,
    html: PathLike | None = None,
    replicates: int = defaults.SIMULATED_DATA_SETS,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Find how often the flexible Poisson scan is significant with `cases` on the map, any excess included.

    The risk is multiplied by each `risk` in turn in the areas whose ids are `raised`.
    """
    options = RunOptions(html, replicates, seed, jobs, cluster, progress)
    require_range("cases", cases, 2, limits.SCAN_CASES)
    raised_map = read_raised_map(areas, population, expected, raised, risk, alpha)
    touching = read_adjacency(adjacency, raised_map.areas.ids)
    raised_map = replace(raised_map, warnings=[*raised_map.warnings, *touching.warnings])
    windows = ConnectedSets(raised_map.areas.located, touching.pairs, max_areas, restricted)
    test = ScanTest(even_model(raised_map.areas.at_risk, cases), windows)
    result = run(partial(cluster_test_power, _("the flexible scan"), test, raised_map, cases), options)
    return result.model_dump(mode="json")


def simulate_turnbull(
    areas: PathLike,
    *,
    cases: int,
    population_radius: float,
    raised: Sequence[str] = (),
    risk: Sequence[float] = defaults.SIMULATED_RISKS,
    population: str | None = None,
    expected: str | None = None,
    alpha: float = defaults.ALPHA,
    html: PathLike | None = None,
    replicates: int = defaults.SIMULATED_DATA_SETS,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Find how often Turnbull's test is significant with `cases` on the map, any excess included.

    The risk is multiplied by each `risk` in turn in the areas whose ids are `raised`.
    """
    options = RunOptions(html, replicates, seed, jobs, cluster, progress)
    require_range("cases", cases, 2, limits.SCAN_CASES)
    raised_map = read_raised_map(areas, population, expected, raised, risk, alpha)
    at_risk = raised_map.areas.at_risk
    if not 0 < population_radius <= at_risk.sum():
        raise InputError(
            f"{option('population_radius')} is {population_radius:g}. "
            f"Give a number above 0 and up to the whole map's {number(float(at_risk.sum()))}."
        )
    windows = equal_windows(raised_map.areas.located, at_risk, population_radius)
    test = TurnbullTest(even_model(at_risk, cases), windows)
    result = run(partial(cluster_test_power, _("Turnbull's test"), test, raised_map, cases), options)
    return result.model_dump(mode="json")


def simulate_sir(
    areas: PathLike,
    *,
    cases: int | None = None,
    raised: Sequence[str] = (),
    risk: Sequence[float] = defaults.SIMULATED_RISKS,
    population: str | None = None,
    expected: str | None = None,
    alpha: float = defaults.ALPHA,
    html: PathLike | None = None,
    replicates: int = defaults.SIMULATED_DATA_SETS,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Find how often an area's standardised ratio is significantly high. `cases` is without the excess.

    The risk is multiplied by each `risk` in turn in the areas whose ids are `raised`.
    """
    options = RunOptions(html, replicates, seed, jobs, cluster, progress)
    if cases is not None:
        require_range("cases", cases, 1, limits.SCAN_CASES)
    elif expected is None:
        raise InputError(
            "A population does not say how many cases to expect. "
            f"Add {option('cases')}, or {option('expected')}."
        )
    raised_map = read_raised_map(areas, population, expected, raised, risk, alpha, need_points=False)
    total = float(raised_map.areas.at_risk.sum()) if cases is None else cases
    limits.require_within(total, limits.SCAN_CASES, "Expected cases on the map", "Check the column")
    result = run(partial(ratio_power, raised_map, total, internal=not expected), options)
    return result.model_dump(mode="json")
