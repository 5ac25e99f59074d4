"""The small-area and focused tests on a file of areas."""

from collections.abc import Sequence
from pathlib import Path

from monitor import defaults
from monitor.analyses.area_outputs import MapOutputs
from monitor.analyses.focused import Focus, focused_result
from monitor.analyses.map_files import MapFiles
from monitor.analyses.small_area_results import (
    besag_newell_result,
    gam_result,
    turnbull_result,
    whittemore_result,
)
from monitor.arguments import as_list
from monitor.documents import Document
from monitor.files import PathLike
from monitor.formats.areas import read_areas
from monitor.formats.sources import parse_source, read_sources
from monitor.reporting.sections import write_section_page
from monitor.results.small_areas import AreaCluster, FocusedResult, SmallAreaResult
from monitor.stats.choices import Score
from monitor.stats.montecarlo import start_monte_carlo
from monitor.stats.smallarea.null import rescaled
from monitor.stats.workers import Progress


def scan_besag_newell(
    areas: PathLike,
    *,
    k: int,
    alpha: float = defaults.ALPHA,
    cases: str = defaults.CASES_COLUMN,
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
    """Grow a circle from each area until it holds `k` cases, and count those with p of `alpha` or less."""
    table = read_areas(areas, cases=cases, population=population, expected=expected)
    files = MapFiles(html=html, boundaries=boundaries, id_field=id_field, layer=layer, geojson=geojson)
    outputs = MapOutputs.read(table, files)
    with start_monte_carlo(replicates, seed, jobs, progress) as monte_carlo:
        result = besag_newell_result(outputs.areas, k, monte_carlo, alpha, named=True)
    return _written(result, outputs, result.clusters)


def scan_turnbull(
    areas: PathLike,
    *,
    population_radius: float,
    cases: str = defaults.CASES_COLUMN,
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
    """Find the circles of `population_radius` people, or expected cases, with most cases."""
    table = read_areas(areas, cases=cases, population=population, expected=expected)
    files = MapFiles(html=html, boundaries=boundaries, id_field=id_field, layer=layer, geojson=geojson)
    outputs = MapOutputs.read(table, files)
    with start_monte_carlo(replicates, seed, jobs, progress) as monte_carlo:
        result = turnbull_result(outputs.areas, population_radius, monte_carlo, named=True)
    return _written(result, outputs, result.clusters)


def scan_gam(
    areas: PathLike,
    *,
    radius: float,
    step: float | None = None,
    alpha: float = defaults.GAM_ALPHA,
    cases: str = defaults.CASES_COLUMN,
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
    """Lay circles of `radius` every `step` (by default a fifth of it); keep those with p up to `alpha`.

    It simulates nothing: the last four options are taken only so that it can be called as the others are.
    """
    table = read_areas(areas, cases=cases, population=population, expected=expected, distances_matter=True)
    files = MapFiles(html=html, boundaries=boundaries, id_field=id_field, layer=layer, geojson=geojson)
    outputs = MapOutputs.read(table, files)
    result = gam_result(outputs.areas, radius, step, alpha, named=True)
    return _written(result, outputs, result.clusters)


def scan_whittemore(
    areas: PathLike,
    *,
    cases: str = defaults.CASES_COLUMN,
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
    """Test whether the mean distance between cases is smaller than chance would make it."""
    table = read_areas(areas, cases=cases, population=population, expected=expected, distances_matter=True)
    files = MapFiles(html=html, boundaries=boundaries, id_field=id_field, layer=layer, geojson=geojson)
    outputs = MapOutputs.read(table, files)
    with start_monte_carlo(replicates, seed, jobs, progress) as monte_carlo:
        result = whittemore_result(outputs.areas, monte_carlo)
    return _written(result, outputs)


def scan_focused(
    areas: PathLike,
    *,
    source: Sequence[str | Sequence[float]] = (),
    sources: PathLike | None = None,
    score: Score = defaults.SCORE,
    reach: float | None = None,
    relative_risk: float = defaults.RISK_AT_SOURCE,
    rings: Sequence[float] = (),
    cases: str = defaults.CASES_COLUMN,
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
    """Bithell's and Stone's tests, the one-centre scan and ratios by ring, round each source.

    `source` lists places, each "X,Y", "NAME=X,Y" or two numbers, as in `source=[(12.5, 48.25)]`.
    `sources` is a file of them.
    """
    table = read_areas(areas, cases=cases, population=population, expected=expected, distances_matter=True)
    files = MapFiles(html=html, boundaries=boundaries, id_field=id_field, layer=layer, geojson=geojson)
    outputs, lonlat = MapOutputs.read(table, files), table.located.spherical
    places, warnings = read_sources(sources, lonlat) if sources else ([], [])
    places += [parse_source(given, lonlat) for given in as_list(source)]
    focus = Focus(score, reach, relative_risk, rings)
    with start_monte_carlo(replicates, seed, jobs, progress) as monte_carlo:
        result = focused_result(outputs.areas, places, monte_carlo, focus)
    return _written(result.model_copy(update={"warnings": result.warnings + warnings}), outputs)


def _written(
    result: SmallAreaResult | FocusedResult, outputs: MapOutputs, clusters: Sequence[AreaCluster] = ()
) -> Document:
    result = result.model_copy(update={"warnings": result.warnings + outputs.warnings})
    outputs.write_counts_geojson(clusters)
    if outputs.files.html is not None:
        areas = outputs.areas
        # Rings keep the expected counts as given, so their map must too.
        expected = (
            areas.expected if isinstance(result, FocusedResult) else rescaled(areas.expected, areas.cases)
        )
        write_section_page(
            Path(outputs.files.html), result, outputs.drawer(), areas.cases.tolist(), expected.tolist()
        )
    return result.model_dump(mode="json")
