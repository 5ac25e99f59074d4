"""These functions run Kulldorff's circular and elliptic scans, and Tango and Takahashi's flexible scan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from monitor import defaults, wording
from monitor.analyses.map_files import MapFiles
from monitor.analyses.scan_parts import (
    method_in_words,
    scan_replicates,
    scanned_cluster,
    why_nothing,
    with_outputs,
)
from monitor.documents import Document
from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.formats.areas import AreaCounts, read_adjacency, read_areas
from monitor.formats.sources import read_grid
from monitor.messages import gettext as _
from monitor.results.scans import AreaScanResult, CircularResult, FlexibleResult, NamedCluster
from monitor.stats.arrays import Ints
from monitor.stats.choices import AreaModel, Overlap, PValueMethod, Rates, require_choice
from monitor.stats.spatial import models
from monitor.stats.spatial.flexible import ConnectedSets
from monitor.stats.spatial.results import ScanCluster
from monitor.stats.spatial.scan import Windows, scan
from monitor.stats.spatial.settings import Inference, Selection, Target
from monitor.stats.spatial.windows import Circles, Ellipses, SizeLimit
from monitor.stats.workers import Progress, Workers, start_workers

if TYPE_CHECKING:
    from monitor.analyses.area_outputs import MapOutputs

_TITLES = {"circular": _("Circular scan"), "elliptic": _("Elliptic scan"), "flexible": _("Flexible scan")}
_METHODS = {
    "circular": _("Circles of every size were laid around each area"),
    "elliptic": _("Circles and ellipses of every size were laid around each area"),
    "flexible": _("Every connected group among each area's nearest neighbours was tried"),
}


@dataclass(frozen=True)
class _ScanRules:
    model: AreaModel
    target: Target
    inference: Inference
    selection: Selection

    def __post_init__(self) -> None:
        require_choice(option("model"), self.model, AreaModel)


def scan_circular(
    areas: PathLike,
    *,
    max_population: float = defaults.MAX_POPULATION,
    max_areas: int | None = None,
    max_distance: float | None = None,
    elliptic: bool = False,
    penalty: float = defaults.PENALTY,
    grid: PathLike | None = None,
    overlap: Overlap = defaults.OVERLAP,
    model: AreaModel = defaults.AREA_MODEL,
    rates: Rates = defaults.RATES,
    min_cases: int = defaults.MIN_CASES,
    p_value: PValueMethod = defaults.P_VALUE,
    iterative: bool = False,
    max_clusters: int = defaults.MAX_CLUSTERS,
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
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Scan circles, and with `elliptic` ellipses too, around each area or each point of `grid`."""
    limit = SizeLimit(max_population, max_areas, max_distance)
    ellipses = Ellipses(penalty=penalty) if elliptic else None
    selection = Selection(overlap, max_clusters, iterative)
    rules = _ScanRules(model, Target(rates, min_cases), Inference(replicates, seed, p_value), selection)
    files = MapFiles(html=html, boundaries=boundaries, id_field=id_field, layer=layer, geojson=geojson)
    table = read_areas(
        areas,
        cases=cases,
        population=population,
        expected=expected,
        cases_among_population=model == "bernoulli",
        distances_matter=max_distance is not None,
    )
    table, outputs = with_outputs(table, files)
    centres, warnings = (None, []) if grid is None else read_grid(grid, lonlat=table.located.spherical)
    windows = Circles(table.located, limit, ellipses, centres)
    with start_workers(jobs, cluster, progress) as workers:
        found = _scan(table, windows, rules, workers, warnings)
    result = CircularResult(
        method="elliptic" if elliptic else "circular",
        model=model,
        rates=rates,
        max_population=max_population,
        max_areas=max_areas,
        max_distance=max_distance,
        **dict(found),
    )
    return _written(result, outputs)


def scan_flexible(
    areas: PathLike,
    *,
    adjacency: PathLike | None = None,
    max_areas: int = defaults.FLEXIBLE_AREAS,
    restricted: float | None = None,
    model: AreaModel = defaults.AREA_MODEL,
    rates: Rates = defaults.RATES,
    min_cases: int = defaults.MIN_CASES,
    p_value: PValueMethod = defaults.P_VALUE,
    iterative: bool = False,
    max_clusters: int = defaults.MAX_CLUSTERS,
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
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Scan every connected set within each area's `max_areas` nearest, itself counted.

    Which areas touch comes from `adjacency`, or else from `boundaries`. With `restricted`, only areas whose
    own mid-p is under it may enter.
    """
    selection = Selection("none", max_clusters, iterative)
    rules = _ScanRules(model, Target(rates, min_cases), Inference(replicates, seed, p_value), selection)
    files = MapFiles(html=html, boundaries=boundaries, id_field=id_field, layer=layer, geojson=geojson)
    table = read_areas(
        areas,
        cases=cases,
        population=population,
        expected=expected,
        cases_among_population=model == "bernoulli",
    )
    table, outputs = with_outputs(table, files)
    pairs, warnings = _touching(table, adjacency, outputs)
    windows = ConnectedSets(table.located, pairs, max_areas, restricted)
    with start_workers(jobs, cluster, progress) as workers:
        found = _scan(table, windows, rules, workers, warnings)
    result = FlexibleResult(
        model=model, rates=rates, max_areas=max_areas, restricted=restricted, **dict(found)
    )
    return _written(result, outputs)


def _touching(
    areas: AreaCounts, adjacency: PathLike | None, outputs: "MapOutputs | None"
) -> tuple[Ints, list[str]]:
    """Give the pairs of areas that touch, and warnings."""
    if adjacency is not None:
        listed = read_adjacency(adjacency, areas.ids)
        pairs, warnings = listed.pairs, list(listed.warnings)
    elif outputs and outputs.boundaries:
        pairs, warnings = outputs.touching(), []
    else:
        raise InputError(
            "The flexible scan must know which areas touch. "
            f"Give {option('adjacency')} or {option('boundaries')}."
        )
    if len(alone := np.setdiff1d(np.arange(len(areas.ids)), pairs[pairs[:, 0] != pairs[:, 1]])):
        warnings.append(
            _(
                "{number} area(s), such as {area}, touch no other, so each can be a cluster only by itself.",
                number=wording.number(len(alone)),
                area=areas.label(alone[0]),
            )
        )
    return pairs, warnings


def _scan(
    areas: AreaCounts, windows: Windows, rules: _ScanRules, workers: Workers, warnings: Sequence[str]
) -> AreaScanResult:
    counts = (models.bernoulli if rules.model == "bernoulli" else models.poisson)(areas.cases, areas.at_risk)
    found = scan(
        counts,
        windows,
        target=rules.target,
        inference=rules.inference,
        selection=rules.selection,
        workers=workers,
    )
    return AreaScanResult(
        **dict(scan_replicates(found, rules.inference)),
        cases=counts.total,
        area_count=len(areas.ids),
        clusters=[_named(cluster, areas) for cluster in found.clusters],
        warnings=[*areas.warnings, *warnings, *why_nothing(found, counts.total, rules.target)],
    )


def _named(cluster: ScanCluster, areas: AreaCounts) -> NamedCluster:
    members = list(cluster.areas)
    population = None if areas.population is None else areas.population[members].sum()
    described = scanned_cluster(
        cluster, [areas.ids[area] for area in members], population, areas.located.spherical
    )
    return NamedCluster(**dict(described), area_names=[areas.names[area] for area in members])


def _written(result: CircularResult | FlexibleResult, outputs: "MapOutputs | None") -> Document:
    if outputs:
        outputs.write_scan(
            result.clusters,
            title=_TITLES[result.method],
            method=method_in_words(_METHODS[result.method]),
            warnings=result.warnings,
        )
    return result.model_dump(mode="json")
