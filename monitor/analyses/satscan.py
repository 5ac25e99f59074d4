"""Running a SaTScan analysis from its own files."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Literal

import numpy as np

from monitor.analyses.map_files import MapFiles
from monitor.analyses.result_files import result_files
from monitor.analyses.scan_parts import (
    COMPARISON,
    scan_replicates,
    scanned_cluster,
    why_nothing,
    with_outputs,
)
from monitor.documents import Document
from monitor.errors import InputError, option
from monitor.files import PathLike, write_text
from monitor.formats.areas import AreaCounts
from monitor.formats.satscan.study import Study, read_study
from monitor.formats.satscan.timeline import GENERIC_ORIGIN, Unit
from monitor.reporting import satscan_tables as tables
from monitor.reporting.satscan_summary import summary
from monitor.results.scans import SatscanCluster, SatscanFiles, SatscanPeriod, SatscanResult, SatscanStudy
from monitor.stats.arrays import Ints
from monitor.stats.spatial.results import ScanCluster, ScanResult
from monitor.stats.spatial.scan import relative_risk, scan
from monitor.stats.workers import Progress, start_workers

_SUFFIXES = {"summary": ".txt", **{table: f".{table}.txt" for table in ("col", "gis", "rr", "llr")}}


def satscan(
    parameters: PathLike,
    *,
    out: PathLike | None = None,
    html: PathLike | None = None,
    boundaries: PathLike | None = None,
    id_field: str | None = None,
    layer: str | None = None,
    geojson: PathLike | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Run a .prm file, and write the summary and the .col, .gis, .rr and .llr tables.

    They go into `out`, or else beside the .prm. `replicates`, `seed` and `jobs` override the file's own.
    """
    study = read_study(Path(parameters))
    given, analysis = study.parameters, study.analysis
    inference = analysis.inference
    inference = replace(
        inference,
        replicates=inference.replicates if replicates is None else replicates,
        seed=inference.seed if seed is None else seed,
    )
    if jobs is None:
        jobs = min(given["Run Options"].whole("NumberParallelProcesses", 0, 0), os.cpu_count() or 1) or None
    style = tables.TableStyle(
        given["Other Output"].switch("PrintAsciiColumnHeaders"), given["Inference"].switch("ReportGumbel")
    )
    given.check()
    map_files, outputs = (
        MapFiles(html=html, boundaries=boundaries, id_field=id_field, layer=layer, geojson=geojson),
        None,
    )
    if map_files.any_given:
        areas, outputs = with_outputs(_as_areas(study), map_files)
        given.warnings.extend(areas.warnings)
    files = SatscanFiles(**result_files(given, "ResultsFile", _SUFFIXES, out))
    with start_workers(jobs, cluster, progress) as workers:
        found = scan(
            study.model,
            study.windows,
            analysis.periods,
            target=analysis.target,
            inference=inference,
            selection=analysis.selection,
            workers=workers,
        )
    result = SatscanResult(
        **dict(_describe_study(study)),
        **dict(scan_replicates(found, inference)),
        critical_values=_critical_values(found),
        clusters=[_describe(each, study) for each in found.clusters],
        files=files,
        warnings=given.warnings + why_nothing(found, study.model.total, analysis.target),
    )
    _write_tables(result, study, found, style)
    if outputs:
        outputs.write_scan(
            result.clusters,
            title=f"{analysis.kind.capitalize()} scan",
            method=f"Windows of every size that {given.path.name} allows were tried, {COMPARISON}",
            warnings=result.warnings,
            dated=any(each.period for each in result.clusters),
        )
    return result.model_dump(mode="json")


def _as_areas(study: Study) -> AreaCounts:
    ids, points = study.places.ids, study.places.points
    if points is None:
        raise InputError(
            "This analysis has no coordinates to map. "
            f"Leave out {option('html')}, {option('geojson')} and {option('boundaries')}."
        )
    return AreaCounts(ids, ids, points, study.cases.sum(axis=1), None, study.expected.sum(axis=1), ())


def _describe_study(study: Study) -> SatscanStudy:
    analysis, points = study.analysis, study.places.points
    coordinates: Literal["lonlat", "planar"] | None = None
    if points is not None:
        coordinates = "lonlat" if points.spherical else "planar"
    return SatscanStudy(
        analysis=analysis.kind,
        model=analysis.model,
        rates=analysis.target.rates,
        elliptic=analysis.ellipses is not None and analysis.is_spatial,
        coordinates=coordinates,
        precision=analysis.timeline.precision.name.lower(),
        period=_period(study, analysis.timeline.first, analysis.timeline.last),
        cases=study.model.total,
        population=None if study.population is None else study.population.sum(),
        area_count=len(study.model.cases) if analysis.is_spatial else None,
    )


def _period(study: Study, first: int, last: int) -> SatscanPeriod:
    generic = study.analysis.timeline.precision is Unit.GENERIC
    return SatscanPeriod(
        first_date=date.fromordinal(first),
        last_date=date.fromordinal(last),
        first_time=first - GENERIC_ORIGIN if generic else None,
        last_time=last - GENERIC_ORIGIN if generic else None,
    )


def _critical_values(result: ScanResult) -> dict[str, float]:
    """The statistic that a cluster must pass to reach each p-value, where there are replicates enough."""
    falling = np.sort(result.maxima[0])[::-1] if result.maxima else np.empty(0)
    ranks = {p: (len(falling) + 1) // one_in for p, one_in in (("0.05", 20), ("0.01", 100), ("0.001", 1000))}
    return {p: falling[rank - 1] for p, rank in ranks.items() if rank}


def _members(cluster: ScanCluster, study: Study) -> Ints:
    """The cluster's ids, from the centre outwards."""
    place = np.full(len(study.model.cases), -1)
    place[list(cluster.areas)] = np.arange(len(cluster.areas))
    places = place[study.places.locations]
    return np.argsort(places, kind="stable")[np.count_nonzero(places < 0) :]


def _describe(cluster: ScanCluster, study: Study) -> SatscanCluster:
    members, points, analysis = _members(cluster, study), study.places.points, study.analysis
    populations = _populations(study, members, slice(cluster.start, cluster.end))
    described = scanned_cluster(
        cluster,
        [study.places.ids[member] for member in members],
        None if populations is None else sum(populations),
        points is not None and points.spherical,
    )
    if analysis.model == "permutation":
        described = described.model_copy(update={"relative_risk": None})
    period = None
    if analysis.periods:
        edges = analysis.timeline.edges().tolist()
        period = _period(study, edges[cluster.start], edges[cluster.end] - 1)
    return SatscanCluster(
        **dict(described),
        locations=len(cluster.areas),
        span=None if points is None else points.take(members).span(),
        **dict(period or {}),
        recurrence_interval_days=cluster.recurrence * analysis.days_between_analyses
        if cluster.recurrence
        else None,
    )


def _populations(study: Study, members: Ints, bins: slice) -> list[float] | None:
    if study.population is None:
        return None
    people = study.population[members]
    return list((people if people.ndim == 1 else people[:, bins].sum(axis=1)).tolist())


def _locations(study: Study, members: Ints, bins: slice) -> list[tables.Location]:
    points, total = study.places.points, study.model.total
    populations: Sequence[float | None] = _populations(study, members, bins) or [None for _ in members]
    observed = study.cases[members, bins].sum(axis=1).tolist()
    expected = study.expected[members, bins].sum(axis=1).tolist()
    positions = [()] * len(members) if points is None else points.take(members).positions().tolist()
    return [
        tables.Location(
            study.places.ids[member],
            observed[row],
            expected[row],
            relative_risk(observed[row], expected[row], total),
            populations[row],
            positions[row],
        )
        for row, member in enumerate(members.tolist())
    ]


def _write_tables(result: SatscanResult, study: Study, found: ScanResult, style: tables.TableStyle) -> None:
    inside = [_locations(study, _members(c, study), slice(c.start, c.end)) for c in found.clusters]
    everywhere = _locations(study, np.arange(len(study.places.ids)), slice(None))
    files = result.files
    texts = {
        files.summary: summary(result),
        files.col: tables.cluster_table(result, style),
        files.gis: tables.member_table(result, inside, style),
        files.rr: tables.risk_table(result, everywhere, style),
        files.llr: tables.maxima_table(result, [value for each in found.maxima for value in each], style),
    }
    for file, text in texts.items():
        write_text(Path(file), text)
