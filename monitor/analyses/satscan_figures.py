"""What a scan found, in the ids, dates and data sets of the SaTScan analysis that asked for it."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Literal

import numpy as np

from monitor.analyses.scan_parts import scanned_cluster
from monitor.formats.satscan.study import Study
from monitor.formats.satscan.timeline import GENERIC_ORIGIN, Unit
from monitor.reporting.satscan_tables import Location
from monitor.results.scans import (
    DataSetPart,
    DataSetTotals,
    GiniIndices,
    SatscanCluster,
    SatscanPeriod,
    SatscanStudy,
)
from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.clusters import bins_between, relative_risk
from monitor.stats.spatial.results import ScanCluster, ScanResult


def describe_study(study: Study) -> SatscanStudy:
    analysis, points = study.analysis, study.places.points
    coordinates: Literal["lonlat", "planar"] | None = None
    if points is not None:
        coordinates = "lonlat" if points.spherical else "planar"
    totals = [
        DataSetTotals(
            cases=each.model.total,
            population=None if each.population is None else each.population.sum(),
            trend_percent=each.trend_percent,
        )
        for each in study.data_sets
    ]
    several = len(totals) > 1
    return SatscanStudy(
        analysis=analysis.kind,
        model=analysis.model,
        rates=analysis.target.rates,
        elliptic=analysis.ellipses is not None and analysis.is_spatial,
        coordinates=coordinates,
        precision=analysis.timeline.precision.name.lower(),
        period=_period(study, analysis.timeline.first, analysis.timeline.last),
        cases=study.model.total,
        population=None if several else totals[0].population,
        area_count=len(study.model.cases) if analysis.is_spatial else None,
        adjustments=analysis.adjustments.names or None,
        trend_percent=None if several else totals[0].trend_percent,
        data_sets=totals if several else None,
        purpose=("adjustment" if analysis.adjusting else "multivariate") if several else None,
    )


def gini_indices(found: ScanResult) -> GiniIndices | None:
    if found.gini is None:
        return None
    by_percent = {f"{100 * share:g}": index for share, index in found.gini.indices.items()}
    return GiniIndices(by_percent=by_percent, chosen_percent=round(100 * found.gini.share, 9))


def describe_cluster(cluster: ScanCluster, study: Study) -> SatscanCluster:
    members, points, analysis = _members(cluster, study), study.places.points, study.analysis
    has_risk = analysis.model != "permutation"

    def population(table: Floats | None) -> float | None:
        return None if table is None else sum(_populations(table, members, _bins(cluster, study)))

    described = scanned_cluster(
        cluster,
        [study.places.ids[member] for member in members],
        population(study.population),
        points is not None and points.spherical,
    )
    if not has_risk:
        described = described.model_copy(update={"relative_risk": None})
    parts = [
        DataSetPart(
            observed=part.observed,
            expected=part.expected,
            relative_risk=part.relative_risk if has_risk else None,
            population=population(data_set.population),
            counts=part.counts,
        )
        for part, data_set in zip(cluster.parts, study.data_sets, strict=False)
    ]
    return SatscanCluster(
        **dict(described),
        locations=len(cluster.areas),
        span=None if points is None else points.take(members).span(),
        recurrence_interval_days=cluster.recurrence and cluster.recurrence * analysis.days_between_analyses,
        gini=cluster.gini,
        purely_temporal=cluster.whole_map or None,
        data_sets=parts or None,
    ).model_copy(update=_when(cluster, study))


def locations(study: Study, cluster: ScanCluster | None) -> list[Location]:
    """A cluster's ids over its period, or else every id over the whole study."""
    members = _members(cluster, study) if cluster else np.arange(len(study.places.ids))
    bins, points = _bins(cluster, study) if cluster else slice(None), study.places.points
    total = float(study.cases[:, bins].sum()) if study.analysis.adjustments.by_period else study.model.total
    populations: Sequence[float | None] = [None for _ in members]
    if study.population is not None:
        populations = _populations(study.population, members, bins)
    observed = study.cases[members][:, bins].sum(axis=1).tolist()
    expected = study.expected[members][:, bins].sum(axis=1).tolist()
    positions = [()] * len(members) if points is None else points.take(members).positions().tolist()
    return [
        Location(
            study.places.ids[member],
            observed[row],
            expected[row],
            relative_risk(observed[row], expected[row], total) if len(study.data_sets) == 1 else math.nan,
            populations[row],
            positions[row],
        )
        for row, member in enumerate(members.tolist())
    ]


def _when(cluster: ScanCluster, study: Study) -> dict[str, object]:
    analysis = study.analysis
    if analysis.ring:
        ends = zip(("first", "last"), analysis.ring.ends(cluster.start, cluster.end), strict=True)
        return {f"{end}_{unit}": value for end, point in ends for unit, value in point._asdict().items()}
    if analysis.periods is None:
        return {}
    edges = analysis.study_edges.tolist()
    return dict(_period(study, edges[cluster.start], edges[cluster.end] - 1))


def _period(study: Study, first: int, last: int) -> SatscanPeriod:
    generic = study.analysis.timeline.precision is Unit.GENERIC
    return SatscanPeriod(
        first_date=date.fromordinal(first),
        last_date=date.fromordinal(last),
        first_time=first - GENERIC_ORIGIN if generic else None,
        last_time=last - GENERIC_ORIGIN if generic else None,
    )


def _bins(cluster: ScanCluster, study: Study) -> slice | Ints:
    return bins_between(cluster.start, cluster.end, study.cases.shape[1])


def _members(cluster: ScanCluster, study: Study) -> Ints:
    """The cluster's ids, from the centre outwards."""
    place = np.full(len(study.model.cases), -1)
    place[list(cluster.areas)] = np.arange(len(cluster.areas))
    places = place[study.places.locations]
    return np.argsort(places, kind="stable")[np.count_nonzero(places < 0) :]


def _populations(table: Floats, members: Ints, bins: slice | Ints) -> list[float]:
    people = table[members]
    return list((people if people.ndim == 1 else people[:, bins].sum(axis=1)).tolist())
