"""This module turns cases and dates into the spatial round's scans, and their findings into clusters."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from monitor.registry.births_on_map import bin_starts
from monitor.registry.dating import date_cases
from monitor.registry.period import Basis, scan_period
from monitor.results.clusters import Recheck
from monitor.results.spatial import ScanSummary, SpatialCluster
from monitor.sentences.spatial import flexible_scan_needs_boundaries
from monitor.settings import SpatialScan
from monitor.stats.arrays import Bools, Floats, Ints
from monitor.stats.spatial.flexible import ConnectedSets
from monitor.stats.spatial.results import ScanCluster
from monitor.stats.spatial.scan import Windows
from monitor.stats.spatial.settings import Inference
from monitor.stats.spatial.task import MapFindings, MapTask
from monitor.stats.spatial.windows import Circles, Ellipses, Periods, SizeLimit
from monitor.surveillance.spatial.placing import CasesOnMap, Placed


@dataclass(frozen=True, eq=False)
class PlannedScan:
    kind: SpatialScan
    task: MapTask
    positions: Ints
    areas: Ints
    bins: Ints
    doubtful: Bools
    starts: list[date]
    basis: Basis
    undated: Ints

    def inside(self, cluster: ScanCluster) -> Bools:
        return np.asarray(
            np.isin(self.areas, cluster.areas) & (self.bins >= cluster.start) & (self.bins < cluster.end)
        )


class MapScans:
    def __init__(self, registry: CasesOnMap) -> None:
        self._registry, self._map = registry, registry.births_on_map.map
        self._settings = registry.snapshot.settings
        self._rules = self._settings.spatial
        has_borders = bool(self._map.geometries)
        self.kinds = [kind for kind in dict.fromkeys(self._rules.scans) if kind != "flexible" or has_borders]
        self.notes = []
        if "flexible" in self._rules.scans and not has_borders:
            self.notes.append(flexible_scan_needs_boundaries())

    def plan(self, kind: SpatialScan, placed: Placed) -> PlannedScan:
        if kind == "prospective":
            return self._plan_in_time(placed, self._settings.annual.missing_gestation)
        whole = scan_period(self._registry.births_on_map.years, "birth")
        bins = np.zeros(len(placed.areas), dtype=np.int64)
        doubtful = self._registry.cohort.repeated(placed.positions)
        task = self._task(self._windows[kind], None, (placed.areas, bins), placed.expected[:, None], doubtful)
        starts = [whole.start, whole.end + timedelta(1)]
        return PlannedScan(
            kind, task, placed.positions, placed.areas, bins, doubtful, starts, "birth", bins[:0]
        )

    def plan_like(self, planned: PlannedScan, placed: Placed) -> PlannedScan:
        """Put other cases in the same cells, dated on the same basis however many lack gestation."""
        if planned.kind != "prospective":
            return self.plan(planned.kind, placed)
        return self._plan_in_time(placed, missing_gestation=1 if planned.basis == "conception" else -1)

    def _plan_in_time(self, placed: Placed, missing_gestation: float) -> PlannedScan:
        births_on_map, cohort = self._registry.births_on_map, self._registry.cohort
        dated = date_cases(cohort, placed.positions, births_on_map.years, missing_gestation)
        starts = bin_starts(dated.period, self._rules.bin_months)
        births = births_on_map.births_by_bin(starts, dated.basis)
        order = np.searchsorted(placed.positions, dated.positions)
        areas, strata = placed.areas[order], placed.strata[order]
        bins = np.searchsorted([dated.period.day_of(start) for start in starts], dated.days, side="right") - 1
        strata = np.where(births[strata, areas, bins] > 0, strata, len(births) - 1)
        kept = births[strata, areas, bins] > 0
        positions, cells = dated.positions[kept], (areas[kept], bins[kept])
        doubtful = cohort.repeated(positions) | dated.estimated[kept]
        longest = min(self._rules.longest_months // self._rules.bin_months, max((len(starts) - 1) // 2, 1))
        periods = Periods(longest, prospective=True)
        task = self._task(
            self._windows["circular"], periods, cells, births_on_map.expected(strata[kept], births), doubtful
        )
        undated = np.concatenate([dated.incomplete, dated.positions[~kept]])
        return PlannedScan("prospective", task, positions, *cells, doubtful, starts, dated.basis, undated)

    def _task(
        self,
        windows: Windows,
        periods: Periods | None,
        cells: tuple[Ints, Ints],
        expected: Floats,
        doubtful: Bools,
    ) -> MapTask:
        cases, doubts = np.zeros_like(expected), np.zeros_like(expected)
        np.add.at(cases, cells, 1)
        np.add.at(doubts, cells, doubtful)
        inference = Inference(self._rules.replicates, self._settings.seed, "auto")
        refine = self._registry.snapshot.rules.refines_map_scans
        return MapTask(cases, expected, windows, periods, inference, self._rules.alpha, doubts, refine)

    @cached_property
    def _windows(self) -> dict[SpatialScan, Windows]:
        points, rules = self._map.points, self._rules
        limit = SizeLimit(rules.max_population, distance=rules.max_distance)
        windows: dict[SpatialScan, Windows] = {
            "circular": Circles(points, limit),
            "elliptic": Circles(points, limit, Ellipses()),
        }
        if "flexible" in self.kinds:
            windows["flexible"] = ConnectedSets(
                points, self._adjacent(), rules.flexible_areas, rules.flexible_restricted
            )
        return windows

    def _adjacent(self) -> Ints:
        from monitor.formats.boundaries import Boundaries

        drawn = {position: area.geometry for position, area in enumerate(self._map.areas) if area.geometry}
        labels = tuple(map(str, drawn))
        pairs = Boundaries(labels, labels, tuple(drawn.values()), self._map.boundaries_on_globe).adjacency()
        return np.array(list(drawn), dtype=np.int64)[np.array(pairs, dtype=np.int64).reshape(-1, 2)]

    def summary(self, planned: PlannedScan, found: MapFindings) -> ScanSummary:
        if not found.clusters:
            return ScanSummary(scan=planned.kind, cases=len(planned.positions), p_value=1)
        best = self.cluster(planned, found, found.clusters[0])
        shared = best.model_dump(include={"scan", "p_value", "areas", "observed", "expected", "statistic"})
        return ScanSummary(cases=len(planned.positions), **shared)

    def cluster(self, planned: PlannedScan, found: MapFindings, cluster: ScanCluster) -> SpatialCluster:
        inside, ids = planned.inside(cluster), self._map.ids
        recheck = None
        if left_out := int(planned.doubtful[inside].sum()):
            remaining = (
                other.p_value or 1
                for other in found.without_doubtful
                if set(other.areas) & set(cluster.areas)
            )
            p = min(remaining, default=1)
            recheck = Recheck(p_value=p, significant=p <= self._rules.alpha, left_out=left_out)
        return SpatialCluster(
            scan=planned.kind,
            basis=planned.basis,
            areas=[ids[area] for area in cluster.areas],
            first_date=planned.starts[cluster.start],
            last_date=planned.starts[cluster.end] - timedelta(1),
            observed=round(cluster.observed),
            expected=cluster.expected,
            statistic=cluster.statistic,
            relative_risk=cluster.relative_risk if np.isfinite(cluster.relative_risk) else None,
            p_value=cluster.p_value or 1,
            recurrence_years=cluster.recurrence and cluster.recurrence * self._rules.bin_months / 12,
            case_ids=self._registry.cohort.ids(planned.positions[inside]),
            without_doubtful=recheck,
        )
