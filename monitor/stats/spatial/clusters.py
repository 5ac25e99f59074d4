"""A window's figures, as they are reported."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.montecarlo import TIE
from monitor.stats.spatial.adjustments import matched_by_bins
from monitor.stats.spatial.data_sets import DataSets, sets_of
from monitor.stats.spatial.models import CountModel
from monitor.stats.spatial.results import ClusterPart, ScanCluster
from monitor.stats.spatial.search import Window
from monitor.stats.spatial.significance import ScanNull
from monitor.stats.spatial.windows import Periods


def relative_risk(observed: float, expected: float, total: float) -> float:
    """Inside against outside: infinite when every case is inside, NaN when none is expected there."""
    if expected <= 0:
        return math.nan
    outside = total - observed
    return observed / expected * (total - expected) / outside if outside > TIE else math.inf


def bins_between(start: int, end: int, bins: int) -> slice | Ints:
    """On a ring, the end may lie past the last bin."""
    return slice(start, end) if end <= bins else np.arange(start, end) % bins


@dataclass(frozen=True, eq=False)
class ClusterMaker:
    model: CountModel
    periods: Periods | None
    null: ScanNull

    def cluster(self, window: Window) -> ScanCluster:
        parts = [self._part(window, *each) for each in zip(sets_of(self.model), self._expected, strict=True)]
        if isinstance(self.model, DataSets) and len(parts) > 1 and not self.model.adjusting:
            parts = self._marked(window, parts)
        counted = [part for part in parts if part.counts]
        cluster = ScanCluster(
            areas=tuple(window.areas.tolist()),
            observed=sum(part.observed for part in counted),
            expected=sum(part.expected for part in counted),
            relative_risk=parts[0].relative_risk if len(parts) == 1 else math.nan,
            log_likelihood_ratio=window.statistic / window.penalty,
            statistic=window.statistic,
            start=window.start,
            end=window.end,
            outline=window.outline,
            whole_map=window.whole_map,
            parts=tuple(parts) if len(parts) > 1 else (),
        )
        if not len(self.null.maxima):
            return cluster
        p_value = self.null.p_value(window.statistic)
        return replace(
            cluster,
            p_value=p_value,
            gumbel_p_value=self.null.gumbel_p_value(window.statistic),
            rank=self.null.rank(window.statistic),
            recurrence=self._recurrence(p_value),
        )

    @property
    def _by_period(self) -> bool:
        return isinstance(self.model, DataSets) and self.model.by_period

    @cached_property
    def _expected(self) -> list[Floats]:
        if not self._by_period:
            return [each.expected for each in sets_of(self.model)]
        every_bin = np.arange(self.model.cases.shape[1])
        return [matched_by_bins(each.measure, each.cases, every_bin) for each in sets_of(self.model)]

    def _part(self, window: Window, data_set: CountModel, expected_cases: Floats) -> ClusterPart:
        bins = bins_between(window.start, window.end, data_set.cases.shape[1])

        def inside(table: Floats) -> float:
            return float(table[:, bins][window.areas].sum())

        observed, expected = inside(data_set.cases), inside(expected_cases)
        if not self._by_period:
            return ClusterPart(observed, expected, relative_risk(observed, expected, data_set.total))
        # The statistic pools the period's bins, and so does the relative risk.
        total, measure = float(data_set.cases[:, bins].sum()), float(data_set.measure[:, bins].sum())
        pooled = inside(data_set.measure) * total / (measure or 1.0)
        return ClusterPart(observed, expected, relative_risk(observed, pooled, total))

    def _marked(self, window: Window, parts: list[ClusterPart]) -> list[ClusterPart]:
        """Only the data sets that lean the window's way count towards it."""
        return [replace(part, counts=window.sign * (part.relative_risk - 1) > TIE) for part in parts]

    def _recurrence(self, p_value: float) -> float | None:
        if not (self.periods and self.periods.prospective):
            return None
        if p_value >= 1:
            return 1.0
        return -1 / math.expm1(math.log1p(-p_value) / (self.periods.earlier_analyses + 1))
