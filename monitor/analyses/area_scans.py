"""Kulldorff's circular and elliptic scans and Tango and Takahashi's flexible scan, on a table of areas."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypedDict, Unpack

import numpy as np

from monitor import defaults, limits
from monitor.documents import Document, as_document
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.areas import AreaCounts, as_points, read_adjacency, read_areas, read_positions
from monitor.formats.axes import read_with_axes
from monitor.stats.choices import AreaModel, Overlap, PValueMethod, Rates, require_choice
from monitor.stats.spatial import models
from monitor.stats.spatial.flexible import ConnectedSets
from monitor.stats.spatial.geometry import Points
from monitor.stats.spatial.results import ScanCluster, ScanResult
from monitor.stats.spatial.scan import Windows, scan
from monitor.stats.spatial.settings import Inference, Selection, Target
from monitor.stats.spatial.windows import Circles, Ellipses, SizeLimit
from monitor.stats.workers import Progress, start_workers

if TYPE_CHECKING:
    from monitor.analyses.area_outputs import MapOutputs

_METHODS = {
    "circular": "Circles of every size were laid around each area",
    "elliptic": "Circles and ellipses of every size were laid around each area",
    "flexible": "Every connected group among each area's nearest neighbours was tried",
}
COMPARISON = (
    "and the cases inside each were compared with the rest. The same search was then run on simulated data "
    "with an even risk, so the p-values allow for how much was searched."
)


class ScanOptions(TypedDict, total=False):
    """The options that both scans take, named as the flags. `_scan_file` has their defaults."""

    cases: str
    population: str | None
    expected: str | None
    model: AreaModel
    rates: Rates
    min_cases: int
    p_value: PValueMethod
    iterative: bool
    max_clusters: int
    id_field: str | None
    layer: str | None
    html: PathLike | None
    geojson: PathLike | None
    replicates: int
    seed: int
    jobs: int | None
    cluster: str | None
    progress: Progress | None


def scan_circular(
    areas: PathLike,
    *,
    max_population: float = 0.5,
    max_areas: int | None = None,
    max_distance: float | None = None,
    elliptic: bool = False,
    penalty: float = 0.5,
    grid: PathLike | None = None,
    overlap: Overlap = "none",
    boundaries: PathLike | None = None,
    **options: Unpack[ScanOptions],
) -> Document:
    """Scan circles, and with `elliptic` ellipses too, around each area or each point of `grid`."""
    limit = SizeLimit(max_population, max_areas, max_distance)
    ellipses = Ellipses(penalty=penalty) if elliptic else None

    def windows(read: AreaCounts, where: "MapOutputs | None", warnings: list[str]) -> Windows:
        centres = None if grid is None else _read_grid(grid, read.located, warnings)
        return Circles(read.located, limit, ellipses, centres)

    settings = {"max_population": max_population, "max_areas": max_areas, "max_distance": max_distance}
    method = "elliptic" if elliptic else "circular"
    return _scan_file(areas, method, settings, windows, boundaries, overlap, **options)


def scan_flexible(
    areas: PathLike,
    *,
    adjacency: PathLike | None = None,
    max_areas: int = 15,
    restricted: float | None = None,
    boundaries: PathLike | None = None,
    **options: Unpack[ScanOptions],
) -> Document:
    """Scan every connected set within each area's `max_areas` nearest, itself counted.

    Which areas touch comes from `adjacency`, or else from `boundaries`. With `restricted`, only areas whose
    own mid-p is under it may enter.
    """

    def windows(read: AreaCounts, where: "MapOutputs | None", warnings: list[str]) -> Windows:
        if adjacency is not None:
            listed = read_adjacency(adjacency, read.ids)
            warnings.extend(listed.warnings)
            pairs = listed.pairs
        elif where and where.boundaries:
            pairs = where.touching()
        else:
            raise InputError(
                "The flexible scan must know which areas touch. Give --adjacency or --boundaries."
            )
        if len(alone := np.setdiff1d(np.arange(len(read.ids)), pairs[pairs[:, 0] != pairs[:, 1]])):
            warnings.append(
                f"{len(alone):,} area(s), such as {read.label(alone[0])}, touch no other, "
                "so each can be a cluster only by itself."
            )
        return ConnectedSets(read.located, pairs, max_areas, restricted)

    settings = {"max_areas": max_areas, "restricted": restricted}
    return _scan_file(areas, "flexible", settings, windows, boundaries, "none", **options)


def _scan_file(
    path: PathLike,
    method: str,
    settings: Document,
    make_windows: Callable[[AreaCounts, "MapOutputs | None", list[str]], Windows],
    boundaries: PathLike | None,
    overlap: Overlap,
    *,
    cases: str = "cases",
    population: str | None = None,
    expected: str | None = None,
    model: AreaModel = "poisson",
    rates: Rates = "high",
    min_cases: int = 2,
    p_value: PValueMethod = "standard",
    iterative: bool = False,
    max_clusters: int = 500,
    id_field: str | None = None,
    layer: str | None = None,
    html: PathLike | None = None,
    geojson: PathLike | None = None,
    replicates: int = defaults.REPLICATES,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    require_choice("--model", model, AreaModel)
    target, inference = Target(rates, min_cases), Inference(replicates, seed, p_value)
    selection = Selection(overlap, max_clusters, iterative)
    areas = read_areas(
        path,
        cases=cases,
        population=population,
        expected=expected,
        cases_among_population=model == "bernoulli",
        distances_matter=settings.get("max_distance") is not None,
    )
    warnings, where = list(areas.warnings), None
    if html or geojson or boundaries or id_field or layer:
        from monitor.analyses.area_outputs import MapOutputs  # Drawing is slow to load.

        where = MapOutputs.read(areas, boundaries, id_field, layer)
        areas = where.areas
        warnings.extend(where.warnings(geojson))
    windows = make_windows(areas, where, warnings)
    counts = (models.bernoulli if model == "bernoulli" else models.poisson)(areas.cases, areas.at_risk)
    with start_workers(jobs, cluster, progress) as workers:
        result = scan(
            counts, windows, target=target, inference=inference, selection=selection, workers=workers
        )
    document = as_document(
        method=method,
        model=model,
        rates=rates,
        **settings,
        **describe_test(result, inference),
        cases=counts.total,
        area_count=len(areas.ids),
        clusters=[_describe(found, areas) for found in result.clusters],
        warnings=warnings + why_nothing(result, counts.total, target),
    )
    if where:
        title, words = f"{method.capitalize()} scan", f"{_METHODS[method]}, {COMPARISON}"
        where.write_scan(document, html=html, geojson=geojson, title=title, method=words)
    return document


def _describe(cluster: ScanCluster, areas: AreaCounts) -> Document:
    members = list(cluster.areas)
    population = None if areas.population is None else areas.population[members].sum()
    ids = [areas.ids[area] for area in members]
    names = [areas.names[area] for area in members]
    return {**describe_cluster(cluster, ids, population, areas.located.spherical), "area_names": names}


def describe_test(result: ScanResult, inference: Inference) -> Document:
    return {
        "p_value_method": inference.method,
        "replicates": inference.replicates,
        "replicates_run": len(result.maxima[0]) if result.maxima else 0,
        "seed": inference.seed,
    }


def describe_cluster(
    cluster: ScanCluster, ids: Sequence[str], population: float | None, on_globe: bool
) -> Document:
    described: Document = {
        "areas": ids,
        "observed": cluster.observed,
        "expected": cluster.expected,
        "relative_risk": cluster.relative_risk,
        "population": population,
        "statistic": cluster.statistic,
        "log_likelihood_ratio": cluster.log_likelihood_ratio,
        "p_value": cluster.p_value,
        "gumbel_p_value": cluster.gumbel_p_value,
        "rank": cluster.rank,
    }
    if outline := cluster.outline:
        axes = ["lon", "lat"] if on_globe else ["x", "y", *(f"z{n}" for n in range(1, len(outline.centre)))]
        centre = dict(zip(axes, outline.centre, strict=False))
        described |= {
            "centre": centre,
            "radius": outline.radius,
            "shape": outline.shape,
            "angle": outline.angle,
        }
    return described


def why_nothing(result: ScanResult, cases: float, target: Target) -> list[str]:
    if result.clusters:
        return []
    if not cases:
        return ["There are no cases, so there is nothing to scan."]
    wanted = {
        "high": f"more cases than expected, and at least {target.min_cases_high:g}",
        "low": "fewer cases than expected",
        "both": "more or fewer cases than expected",
    }
    return [f"No window within the limits has {wanted[target.rates]}."]


def _read_grid(path: PathLike, areas: Points, warnings: list[str]) -> Points:
    table, axes = read_with_axes(path, [], lonlat=areas.spherical)
    limits.require_within(len(table), limits.AREAS, f"Points in {table.name}", "Use a coarser grid")
    if not table.rows:
        table.fault(None, None, "there are no points under the header", "Add a row for each centre")
    positions = read_positions(table, axes, lonlat=areas.spherical)
    table.check()
    warnings.extend(table.warnings)
    return as_points(positions, lonlat=areas.spherical)
