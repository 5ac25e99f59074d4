"""Running a SaTScan analysis from its own files."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path, PureWindowsPath

import numpy as np

from monitor.analyses.area_scans import COMPARISON, describe_cluster, describe_test, why_nothing
from monitor.documents import Document, as_document
from monitor.errors import InputError
from monitor.files import PathLike, private_folder, write_text
from monitor.formats.areas import AreaCounts
from monitor.formats.satscan.parameters import Parameters
from monitor.formats.satscan.study import Study, read_study
from monitor.formats.satscan.timeline import GENERIC_ORIGIN, Unit
from monitor.reporting import satscan_tables as tables
from monitor.reporting.satscan_summary import summary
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
    layout = tables.TableStyle(
        given["Other Output"].switch("PrintAsciiColumnHeaders"), given["Inference"].switch("ReportGumbel")
    )
    given.check()
    where = None
    if html or geojson or boundaries or id_field or layer:
        from monitor.analyses.area_outputs import MapOutputs  # Drawing is slow to load.

        where = MapOutputs.read(_as_areas(study), boundaries, id_field, layer)
        given.warnings.extend(where.warnings(geojson))
    files = _result_files(given, out)
    with start_workers(jobs, cluster, progress) as workers:
        result = scan(
            study.model,
            study.windows,
            analysis.periods,
            target=analysis.target,
            inference=inference,
            selection=analysis.selection,
            workers=workers,
        )
    document = as_document(
        **_describe_study(study),
        **describe_test(result, inference),
        critical_values=_critical_values(result),
        clusters=[_describe(found, study) for found in result.clusters],
        files=files,
        warnings=given.warnings + why_nothing(result, study.model.total, analysis.target),
    )
    _write_tables(files, document, study, result, layout)
    if where:
        words = f"Windows of every size that {given.path.name} allows were tried, {COMPARISON}"
        title = f"{analysis.kind.capitalize()} scan"
        where.write_scan(document, html=html, geojson=geojson, title=title, method=words)
    return document


def _result_files(given: Parameters, out: PathLike | None) -> dict[str, Path]:
    """A .prm is somebody's data, so it chooses the files' name but never their folder."""
    named = given["Output"].text("ResultsFile")
    folder = given.path.parent if out is None else private_folder(Path(out))
    if out is None and not os.access(folder, os.W_OK):
        folder = Path()
    if out is None and (PureWindowsPath(named).name != named or folder != given.path.parent):
        given["Output"].warn(f"the results are in {folder.resolve()}. Choose another folder with --out.")
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write to {folder.resolve()}. Choose another folder with --out.")
    name = PureWindowsPath(named.strip('"'))
    usable = name.stem.strip(". ") and len(name.stem.encode()) < 200 and not set(name.stem) & set('<>:"|?*')
    stem = name.stem if usable else given.path.stem
    files = {kind: folder / f"{stem}{suffix}" for kind, suffix in _SUFFIXES.items()}
    for path in files.values():
        if path.exists() and any(path.samefile(source) for source in given.files_read):
            raise InputError(
                f"The results would replace {path}, an input. Change ResultsFile, or give --out."
            )
    return files


def _as_areas(study: Study) -> AreaCounts:
    ids, points = study.places.ids, study.places.points
    if points is None:
        raise InputError(
            "This analysis has no coordinates to map. Leave out --html, --geojson and --boundaries."
        )
    return AreaCounts(ids, ids, points, study.cases.sum(axis=1), None, study.expected.sum(axis=1), ())


def _describe_study(study: Study) -> Document:
    analysis, points = study.analysis, study.places.points
    return {
        "method": "satscan",
        "analysis": analysis.kind,
        "model": analysis.model,
        "rates": analysis.target.rates,
        "elliptic": analysis.ellipses is not None and analysis.is_spatial,
        "coordinates": None if points is None else "lonlat" if points.spherical else "planar",
        "precision": analysis.timeline.precision.name.lower(),
        "period": _dates(study, analysis.timeline.first, analysis.timeline.last),
        "cases": study.model.total,
        "population": None if study.population is None else study.population.sum(),
        "area_count": len(study.model.cases) if analysis.is_spatial else None,
    }


def _dates(study: Study, first: int, last: int) -> Document:
    dates: Document = {"first_date": date.fromordinal(first), "last_date": date.fromordinal(last)}
    if study.analysis.timeline.precision is Unit.GENERIC:
        dates |= {"first_time": first - GENERIC_ORIGIN, "last_time": last - GENERIC_ORIGIN}
    return dates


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


def _describe(cluster: ScanCluster, study: Study) -> Document:
    members, points, analysis = _members(cluster, study), study.places.points, study.analysis
    populations = _populations(study, members, slice(cluster.start, cluster.end))
    described = describe_cluster(
        cluster,
        [study.places.ids[member] for member in members],
        None if populations is None else sum(populations),
        points is not None and points.spherical,
    )
    described["locations"] = len(cluster.areas)
    if analysis.model == "permutation":
        described["relative_risk"] = None
    if points is not None:
        described["span"] = points.take(members).span()
    if analysis.periods:
        edges = analysis.timeline.edges().tolist()
        described |= _dates(study, edges[cluster.start], edges[cluster.end] - 1)
    if cluster.recurrence:
        described["recurrence_interval_days"] = cluster.recurrence * analysis.days_between_analyses
    return described


def _populations(study: Study, members: Ints, bins: slice) -> list[float] | None:
    if study.population is None:
        return None
    people = study.population[members]
    return list((people if people.ndim == 1 else people[:, bins].sum(axis=1)).tolist())


def _locations(study: Study, members: Ints, bins: slice) -> list[tables.Location]:
    points, total = study.places.points, study.model.total
    populations: Sequence[float | None] = _populations(study, members, bins) or [None for _ in members]
    return [
        tables.Location(
            study.places.ids[member], found, due, relative_risk(found, due, total), people, position
        )
        for member, found, due, people, position in zip(
            members.tolist(),
            study.cases[members, bins].sum(axis=1).tolist(),
            study.expected[members, bins].sum(axis=1).tolist(),
            populations,
            [()] * len(members) if points is None else points.take(members).positions().tolist(),
            strict=True,
        )
    ]


def _write_tables(
    files: dict[str, Path], document: Document, study: Study, result: ScanResult, layout: tables.TableStyle
) -> None:
    inside = [_locations(study, _members(c, study), slice(c.start, c.end)) for c in result.clusters]
    everywhere = _locations(study, np.arange(len(study.places.ids)), slice(None))
    texts = {
        "summary": summary(document),
        "col": tables.cluster_table(document, layout),
        "gis": tables.member_table(document, inside, layout),
        "rr": tables.risk_table(document, everywhere, layout),
        "llr": tables.maxima_table(document, [value for each in result.maxima for value in each], layout),
    }
    for kind, text in texts.items():
        write_text(files[kind], text)
