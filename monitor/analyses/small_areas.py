"""Besag and Newell's, Turnbull's, Openshaw's and Whittemore's methods.

Each `scan_` function reads a file of areas and calls the `_result` function, which takes areas in memory.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TypedDict, Unpack

from monitor import defaults
from monitor.analyses.area_outputs import MapOutputs
from monitor.analyses.small_area_results import (
    besag_newell_result,
    gam_result,
    turnbull_result,
    whittemore_result,
)
from monitor.documents import Document
from monitor.files import PathLike
from monitor.formats.areas import AreaCounts, read_areas
from monitor.reporting.sections import write_section_page
from monitor.results.common import Model
from monitor.stats.montecarlo import MonteCarlo, check_replicates
from monitor.stats.smallarea.null import rescaled
from monitor.stats.workers import Progress, start_workers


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
    analyse: Callable[[AreaCounts, MonteCarlo], Model],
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
        document = analyse(areas, MonteCarlo(replicates, seed, workers)).model_dump(mode="json")
    document["warnings"] += warnings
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
    return analyse_file(
        areas, lambda read, null: besag_newell_result(read, k, null, alpha, named=True), **options
    )


def scan_turnbull(areas: PathLike, *, population_radius: float, **options: Unpack[AreaOptions]) -> Document:
    """Find the circles of `population_radius` people, or expected cases, with most cases."""
    return analyse_file(
        areas, lambda read, null: turnbull_result(read, population_radius, null, named=True), **options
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
        areas,
        lambda read, _: gam_result(read, radius, step, alpha, named=True),
        distances_matter=True,
        **options,
    )


def scan_whittemore(areas: PathLike, **options: Unpack[AreaOptions]) -> Document:
    """Test whether the mean distance between cases is smaller than chance would make it."""
    return analyse_file(areas, whittemore_result, distances_matter=True, **options)
