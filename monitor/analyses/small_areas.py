"""Besag and Newell's, Turnbull's, Openshaw's and Whittemore's methods.

Each `scan_` function reads a file of areas and calls the `_document` function, which takes areas in memory.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypedDict, Unpack

from monitor import defaults
from monitor.analyses.area_outputs import MapOutputs
from monitor.analyses.option_checks import require_positive, require_probability
from monitor.documents import Document, as_document, as_rows
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.areas import AreaCounts, read_areas
from monitor.reporting.sections import write_section_page
from monitor.stats.montecarlo import MonteCarlo, check_replicates
from monitor.stats.smallarea.besag_newell import besag_newell
from monitor.stats.smallarea.gam import analysis_machine
from monitor.stats.smallarea.null import rescaled
from monitor.stats.smallarea.turnbull import turnbull
from monitor.stats.smallarea.whittemore import whittemore
from monitor.stats.smallarea.windows import AreaWindow
from monitor.stats.workers import Progress, start_workers
from monitor.wording import number


class AreaOptions(TypedDict, total=False):
    """The options that these commands share. `analyse_file` has their defaults."""

    cases: str
    population: str | None
    expected: str | None
    html: PathLike | None
    boundaries: PathLike | None
    id_field: str | None
    layer: str | None
    geojson: PathLike | None
    replicates: int
    seed: int
    jobs: int | None
    progress: Progress | None


def analyse_file(
    path: PathLike,
    analyse: Callable[[AreaCounts, MonteCarlo], Document],
    *,
    distances_matter: bool = False,
    cases: str = "cases",
    population: str | None = None,
    expected: str | None = None,
    html: PathLike | None = None,
    boundaries: PathLike | None = None,
    id_field: str | None = None,
    layer: str | None = None,
    geojson: PathLike | None = None,
    replicates: int = defaults.REPLICATES,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Document:
    """Read the areas, analyse them, and write whichever files were asked for."""
    check_replicates(replicates)
    table = read_areas(
        path, cases=cases, population=population, expected=expected, distances_matter=distances_matter
    )
    where = MapOutputs.read(table, boundaries, id_field, layer)
    areas, warnings = where.areas, where.warnings(geojson)
    with start_workers(jobs, progress=progress) as workers:
        document = analyse(areas, MonteCarlo(replicates, seed, workers))
    document["warnings"] += warnings
    names = dict(zip(areas.ids, areas.names, strict=True))
    for cluster in document.get("clusters", ()):
        cluster["area_names"] = [names[area] for area in cluster["areas"]]
    where.write_scan(document, geojson=geojson)
    if html is not None:
        # Rings keep the expected counts as given, so their map must too.
        due = areas.expected if document["method"] == "focused" else rescaled(areas.expected, areas.cases)
        write_section_page(Path(html), document, where.geography(), areas.cases.tolist(), due.tolist())
    return document


def scan_besag_newell(
    areas: PathLike, *, k: int, alpha: float = 0.05, **options: Unpack[AreaOptions]
) -> Document:
    """Grow a circle from each area until it holds `k` cases, and count those with p of `alpha` or less."""
    return analyse_file(areas, lambda read, null: besag_newell_document(read, k, null, alpha), **options)


def besag_newell_document(
    areas: AreaCounts, k: int, monte_carlo: MonteCarlo, alpha: float = 0.05
) -> Document:
    require_positive(k, "--k")
    require_probability(alpha, "--alpha")
    found = besag_newell(areas.located, areas.cases, areas.expected, k, monte_carlo, alpha)
    caution = (
        "Each cluster's p-value ignores how many places were searched. Judge by the overall test."
        if found.clusters
        else f"The whole map has fewer than {k:,} cases. Give a smaller --k."
    )
    return method_document(
        "besag-newell",
        areas,
        [caution],
        k=k,
        alpha=alpha,
        replicates=monte_carlo.replicates,
        adjusted_for_multiple_testing=False,
        overall=vars(found.overall),
        clusters=_clusters(areas, found.clusters),
        centres=as_rows(id=areas.ids, area_count=found.sizes, p_value=found.p_values),
    )


def scan_turnbull(areas: PathLike, *, population_radius: float, **options: Unpack[AreaOptions]) -> Document:
    """Find the circles of `population_radius` people, or expected cases, with most cases."""
    return analyse_file(areas, lambda read, null: turnbull_document(read, population_radius, null), **options)


def turnbull_document(areas: AreaCounts, population_radius: float, monte_carlo: MonteCarlo) -> Document:
    require_positive(population_radius, "--population-radius")
    if population_radius > (total := float(areas.at_risk.sum())):
        what = "expected cases" if areas.population is None else "people"
        raise InputError(
            f"--population-radius is {number(population_radius)}, but the whole map has "
            f"{number(total)} {what}. Give a smaller one."
        )
    found = turnbull(
        areas.located, areas.cases, areas.at_risk, areas.expected, population_radius, monte_carlo
    )
    return method_document(
        "turnbull",
        areas,
        population_radius=population_radius,
        replicates=monte_carlo.replicates,
        clusters=_clusters(areas, found),
    )


def scan_gam(
    areas: PathLike,
    *,
    radius: float,
    step: float | None = None,
    alpha: float = 0.002,
    **options: Unpack[AreaOptions],
) -> Document:
    """Lay circles of `radius` every `step` (by default a fifth of it); keep those with p up to `alpha`."""
    return analyse_file(
        areas, lambda read, _: gam_document(read, radius, step, alpha), distances_matter=True, **options
    )


def gam_document(
    areas: AreaCounts, radius: float, step: float | None = None, alpha: float = 0.002
) -> Document:
    require_positive(radius, "--radius")
    step = radius / 5 if step is None else require_positive(step, "--step")
    require_probability(alpha, "--alpha")
    found = analysis_machine(areas.located, areas.cases, areas.expected, radius, step, alpha)
    warnings = ["The p-values ignore how many circles were tried: this describes the map and is not a test."]
    if step > radius:
        warnings.append("--step is larger than --radius, so some areas may be in no circle.")
    x, y = found.centres.T
    return method_document(
        "gam",
        areas,
        warnings,
        radius=radius,
        step=step,
        alpha=alpha,
        adjusted_for_multiple_testing=False,
        clusters=_clusters(areas, found.clusters),
        circles_tested=found.tested,
        circles=as_rows(x=x, y=y, observed=found.observed, expected=found.expected, p_value=found.p_values),
    )


def scan_whittemore(areas: PathLike, **options: Unpack[AreaOptions]) -> Document:
    """Test whether the mean distance between cases is smaller than chance would make it."""
    return analyse_file(areas, whittemore_document, distances_matter=True, **options)


def whittemore_document(areas: AreaCounts, monte_carlo: MonteCarlo) -> Document:
    found = whittemore(areas.located, areas.cases, areas.expected, monte_carlo)
    fields = vars(found) if found else dict.fromkeys(("statistic", "p_value", "null_mean", "null_variance"))
    warnings = [] if found else ["The test needs at least two cases."]
    return method_document("whittemore", areas, warnings, replicates=monte_carlo.replicates, **fields)


def method_document(
    method: str, areas: AreaCounts, warnings: Sequence[str] = (), **fields: object
) -> Document:
    return as_document(
        method=method,
        cases=areas.cases.sum(),
        unit="km" if areas.located.spherical else "units of x and y",
        **fields,
        warnings=[*areas.warnings, *(warnings if areas.cases.any() else ["There are no cases."])],
    )


def window_fields(areas: AreaCounts, window: AreaWindow) -> Document:
    return {**vars(window), "areas": [areas.ids[area] for area in window.areas]}


def _clusters(areas: AreaCounts, windows: Sequence[AreaWindow]) -> list[Document]:
    return [window_fields(areas, window) for window in windows]
