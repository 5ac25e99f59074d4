"""This module runs a SaTScan analysis from its own files."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor.analyses.map_files import MapFiles
from monitor.analyses.result_files import result_files
from monitor.analyses.satscan_figures import describe_cluster, describe_study, gini_indices, locations
from monitor.analyses.scan_parts import method_in_words, scan_replicates, why_nothing, with_outputs
from monitor.documents import Document
from monitor.errors import InputError, option
from monitor.files import PathLike, write_text
from monitor.formats.areas import AreaCounts
from monitor.formats.satscan.quirks import quirk_warnings
from monitor.formats.satscan.study import Study, read_study
from monitor.messages import gettext as _
from monitor.reporting import satscan_tables as tables
from monitor.reporting.satscan_summary import summary
from monitor.results.scans import SatscanFiles, SatscanResult
from monitor.stats.spatial.results import ScanResult
from monitor.stats.spatial.scan import scan
from monitor.stats.workers import Progress, start_workers

_SUFFIXES = {"summary": ".txt", **{table: f".{table}.txt" for table in ("col", "gis", "rr", "llr")}}
_TITLES = {
    "purely spatial": _("Purely spatial scan"),
    "retrospective purely temporal": _("Retrospective purely temporal scan"),
    "retrospective space-time": _("Retrospective space-time scan"),
    "prospective space-time": _("Prospective space-time scan"),
    "prospective purely temporal": _("Prospective purely temporal scan"),
    "seasonal": _("Seasonal scan"),
}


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
    gumbel = given["Inference"].switch("ReportGumbel") and inference.method in ("standard", "early")
    style = tables.TableStyle(given["Other Output"].switch("PrintAsciiColumnHeaders"), gumbel)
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
        **dict(describe_study(study)),
        **dict(scan_replicates(found, inference)),
        critical_values=_critical_values(found),
        gini_indices=gini_indices(found),
        clusters=[describe_cluster(each, study) for each in found.clusters],
        files=files,
        warnings=[
            *dict.fromkeys(given.warnings),
            *quirk_warnings(study, found.clusters),
            *why_nothing(found, study.model.total, analysis.target),
        ],
    )
    _write_tables(result, study, found, style)
    if outputs:
        outputs.write_scan(
            result.clusters,
            title=_TITLES[analysis.kind],
            method=method_in_words(
                _("Windows of every size that {file} allows were tried", file=given.path.name)
            ),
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


def _critical_values(result: ScanResult) -> dict[str, float]:
    """Give the statistic that a cluster must pass to reach each p-value that the replicates can show."""
    falling = np.sort(result.maxima[0])[::-1] if result.maxima else np.empty(0)
    ranks = {p: (len(falling) + 1) // one_in for p, one_in in (("0.05", 20), ("0.01", 100), ("0.001", 1000))}
    return {p: falling[rank - 1] for p, rank in ranks.items() if rank}


def _write_tables(result: SatscanResult, study: Study, found: ScanResult, style: tables.TableStyle) -> None:
    inside = [
        locations(study, c) if study.analysis.is_spatial and not c.whole_map else [] for c in found.clusters
    ]
    files = result.files
    texts = {
        files.summary: summary(result),
        files.col: tables.cluster_table(result, style),
        files.gis: tables.member_table(result, inside, style),
        files.rr: tables.risk_table(result, locations(study, None), style),
        files.llr: tables.maxima_table(result, [value for each in found.maxima for value in each], style),
    }
    for file, text in texts.items():
        write_text(Path(file), text)
