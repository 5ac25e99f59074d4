"""The search over circles, ellipses, lists of neighbours and periods."""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from monitor import limits
from monitor.stats.arrays import Floats, Ints
from monitor.stats.choices import Overlap
from monitor.stats.montecarlo import TIE
from monitor.stats.spatial.kernels import offers, sweep
from monitor.stats.spatial.kernels.chains import ByDistance, Caps, Chains, Listed, Orders
from monitor.stats.spatial.kernels.lanes import LANES
from monitor.stats.spatial.kernels.scores import Scoring
from monitor.stats.spatial.models import CountModel, Counts
from monitor.stats.spatial.overlap import ReportedZones, SourceChain
from monitor.stats.spatial.search import Window
from monitor.stats.spatial.settings import Target
from monitor.stats.spatial.windows import NestedWindows, Periods, WholeMap
from monitor.stats.workers import Workers

# Rough costs in nanoseconds. They only cut the work into tasks of a fraction of a second.
_TASK = 2e8
_SORTING_A_POINT = 15
_ADDING_A_BIN = 20
_TESTING_A_PERIOD = 3

_MEMBERS_KEPT = 55_000_000  # Chains that fit in about 200 MB are sorted once, not for every batch.


class _Share(NamedTuple):
    """One task's chains."""

    orders: Orders
    numbers: Ints
    made: Chains | None = None

    def chains(self) -> Chains:
        return self.orders.chains(self.numbers) if self.made is None else self.made


class NestedSearch:
    def __init__(
        self,
        model: CountModel,
        windows: NestedWindows,
        periods: Periods | None,
        target: Target,
        overlap: Overlap,
    ) -> None:
        bins = model.cases.shape[1]
        self._runs = periods.runs(bins) if periods else np.array([[0, bins]])
        null_runs = periods.runs(bins, simulated=True) if periods and periods.prospective else self._runs
        # Bins that no period tells apart become one, which spares a prospective scan its long past.
        is_edge = np.zeros(bins + 1, dtype=np.bool_)
        is_edge[0] = is_edge[bins] = is_edge[null_runs] = True
        edge_numbers = np.cumsum(is_edge) - 1
        self._periods, self._null_periods = edge_numbers[self._runs], edge_numbers[null_runs]
        self.locations, self.bins = windows.locations, edge_numbers[:-1]
        self.model = model.regrouped(self.locations, self.bins)
        limits.require_within(
            self.model.cases.size, limits.SCAN_CELLS, "Areas × time bins", "Use longer bins"
        )

        self._windows, self._target, self._overlap = windows, target, overlap
        self._other_periods = periods is not None and not periods.prospective
        self._whole_map = bool(periods and periods.include_whole_map) and not isinstance(windows, WholeMap)
        self._measure = self._cumulative(self.model.measure)
        self._found: list[tuple[Orders, np.ndarray]] = []

    def look(self, workers: Workers) -> float:
        scoring = self._target.scoring(self.model, self.model.total)
        other_periods = self._runs if self._other_periods else None
        cases = self._cumulative(self.model.cases)
        work = partial(_offers, self._periods, cases, self._measure, scoring, other_periods)
        kept, room = [], _MEMBERS_KEPT
        for orders in self._families(reported=True):
            shares, found = self._shares(orders), []
            for share, (offered, chains) in zip(shares, workers.map(work, shares, "Scanning"), strict=True):
                found.append(offered)
                room -= len(chains.members)
                kept.append(share._replace(made=chains) if room > 0 else share)
            self._found.append((orders, np.concatenate(found)))
        if getattr(self._windows, "reported_limit", None) is None:
            self._null_shares = kept
        return max(float(found["statistic"].max(initial=0.0)) for _, found in self._found)

    def windows(self, above: float) -> Iterator[Window]:
        by_location = np.argsort(self.locations, kind="stable")
        firsts = np.searchsorted(self.locations[by_location], np.arange(len(self.model.cases) + 1))
        reported = ReportedZones(self._overlap, len(self.model.cases))
        for orders, offer in self._ranked(np.append(by_location[firsts[:-1]], 0), above):
            chain, size, period, first, statistic = offer.item()
            start, end = self._runs[period].tolist()
            if first == len(self.model.cases):
                members = np.arange(first)
            elif reported.blocks(first, start, end):
                continue
            else:
                members = orders.chains(np.array([chain])).members[:size].astype(np.int64)
            source = SourceChain(orders, chain) if isinstance(orders, ByDistance) else None
            if zone := reported.admit(members, start, end, source):
                areas = np.concatenate([by_location[firsts[each] : firsts[each + 1]] for each in members])
                penalty = source.penalty if source else 1.0
                yield Window(areas, statistic, start, end, zone.outline(), penalty)

    def maxima(self, counts: Counts, total: int, workers: Workers) -> Floats:
        if self._whole_map:
            counts = np.concatenate([counts, counts.sum(axis=0, keepdims=True, dtype=counts.dtype)])
        lanes = sweep.cumulative_lanes(counts)
        best = np.zeros((len(lanes), LANES))
        scoring = self._target.scoring(self.model, total)
        # A task starts from whatever `best` holds by then. That prunes more, but cannot change a maximum.
        work = partial(_maxima, best, self._null_periods, self._measure, lanes, scoring)
        for raised in workers.map(work, self._null_shares, "Simulating"):
            np.maximum(best, raised, out=best)
        return best.ravel()[: counts.shape[2]]

    @cached_property
    def _null_shares(self) -> list[_Share]:
        return [share for orders in self._families(reported=False) for share in self._shares(orders)]

    def _shares(self, orders: Orders) -> list[_Share]:
        """Each task takes centres from all over the map, so that the first ones raise every lane's best."""
        per_window = self.model.cases.shape[1] * _ADDING_A_BIN + len(self._null_periods) * _TESTING_A_PERIOD
        cost = len(self.model.cases) * _SORTING_A_POINT + orders.caps.typical_length * per_window
        numbers = np.arange(orders.centres * orders.variants).reshape(orders.centres, -1)
        tasks = min(math.ceil(numbers.size * cost / _TASK), orders.centres)
        return [_Share(orders, numbers[task::tasks].ravel()) for task in range(tasks)]

    def _cumulative(self, table: Floats) -> Floats:
        """[location, 1 + bin]. When the whole map is a window too, it is one more location."""
        rows = np.vstack([table, table.sum(axis=0)]) if self._whole_map else table
        return np.hstack([np.zeros((len(rows), 1)), np.cumsum(rows, axis=1)])

    def _families(self, *, reported: bool) -> list[Orders]:
        families: list[Orders] = [self._windows.orders(self.model.measure.sum(axis=1), reported=reported)]
        if self._whole_map:
            last = np.array([len(self.model.cases)], dtype=np.int32)
            families.append(Listed((last,), Caps(np.zeros((0, 1)), 1)))
        return families

    def _ranked(self, first_areas: Ints, above: float) -> Iterator[tuple[Orders, np.void]]:
        """Strongest first. Ties go to fewer locations, then the lower central area, then the lower centre."""
        found = np.concatenate([offered for _, offered in self._found])
        families = np.repeat(np.arange(len(self._found)), [len(offered) for _, offered in self._found])
        order = np.argsort(-found["statistic"], kind="stable")
        found, families = found[order], families[order]
        tiers = np.cumsum(np.diff(found["statistic"], prepend=math.inf) < -TIE)
        ranking = np.lexsort((found["chain"], first_areas[found["first"]], found["size"], families, tiers))
        for place, index in enumerate(ranking):
            if place and found["statistic"][index] <= above:
                return
            orders, _ = self._found[families[index]]
            yield orders, found[index]


def _offers(
    periods: Ints, cases: Floats, measure: Floats, scoring: Scoring, other_periods: Ints | None, share: _Share
) -> tuple[np.ndarray, Chains]:
    chains = share.chains()
    found = offers.best_windows(
        chains, share.orders.variants, periods, cases, measure, scoring, other_periods
    )
    found["chain"] = share.numbers[found["chain"]]
    return found, chains


def _maxima(
    so_far: Floats, periods: Ints, measure: Floats, counts: Counts, scoring: Scoring, share: _Share
) -> Floats:
    best = so_far.copy()
    sweep.raise_maxima(best, share.chains(), periods, measure, counts, scoring)
    return best
