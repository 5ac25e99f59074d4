"""The search over circles, ellipses, lists of neighbours and periods."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from monitor.messages import gettext as _
from monitor.stats.arrays import Floats, Ints
from monitor.stats.montecarlo import TIE
from monitor.stats.spatial.kernels import joint, sweep
from monitor.stats.spatial.kernels.candidates import best_windows
from monitor.stats.spatial.kernels.chains import ByDistance, Caps, Chains, Listed, Orders, member_type
from monitor.stats.spatial.kernels.lanes import LANES
from monitor.stats.spatial.kernels.scores import HIGH, LOW, Scoring, Sets, joint_scores
from monitor.stats.spatial.models import CountModel, Counts
from monitor.stats.spatial.overlap import ReportedZones, SourceChain
from monitor.stats.spatial.search import Window
from monitor.stats.spatial.settings import Selection, Target
from monitor.stats.spatial.tables import KernelTables
from monitor.stats.spatial.windows import Circles, NestedWindows, Periods, WholeMap
from monitor.stats.workers import Workers

# Rough costs in nanoseconds. They only cut the work into tasks of a fraction of a second.
_TASK = 2e8
_SORTING_A_POINT = 15
_ADDING_A_BIN = 20
_TESTING_A_PERIOD = 3
_KEEPING_A_PERIOD = 200  # Overstated, to bound the memory that a task takes for its centres' best windows.

_MEMBERS_KEPT = 55_000_000  # Chains that fit in about 100 MB are sorted once, not for every batch.


class _Family(NamedTuple):
    """Chains that share their periods."""

    orders: Orders
    runs: Ints
    is_whole_map: bool = False


class _Share(NamedTuple):
    """One task's chains."""

    family: _Family
    periods: Ints
    numbers: Ints
    made: Chains | None = None

    def chains(self) -> Chains:
        return self.family.orders.chains(self.numbers) if self.made is None else self.made


_CandidateFinder = Callable[[_Share], tuple[list[np.ndarray], Chains]]


class NestedSearch:
    def __init__(
        self,
        model: CountModel,
        windows: NestedWindows,
        periods: Periods | None,
        target: Target,
        selection: Selection,
    ) -> None:
        self._windows, self._periods, self._target, self._selection = windows, periods, target, selection
        self._bin_count = model.cases.shape[1]
        self._whole_map = bool(periods and periods.include_whole_map) and not isinstance(windows, WholeMap)
        self._groups: Sequence[tuple[NestedWindows, Periods | None]] = (
            windows.by_ranges(periods) if periods and isinstance(windows, Circles) else [(windows, periods)]
        )
        every = [each for _centres, each in self._groups] + [periods] * self._whole_map
        runs = np.concatenate([self._runs(each, simulated=True) for each in every])
        self.locations = windows.locations
        self._tables = KernelTables(model, self.locations, runs, whole_map=self._whole_map)
        self.bins, self.model = self._tables.bins, self._tables.model
        self._found: dict[float | None, list[tuple[_Family, np.ndarray]]] = {}

    def look(self, workers: Workers) -> float:
        if not self._found:
            shares = [share for family in self._families(reported=True) for share in self._shares(family)]
            kept, found, room = [], [], _MEMBERS_KEPT
            for share, (candidates, chains) in zip(
                shares, workers.map(self._candidate_finder(), shares, _("Scanning")), strict=True
            ):
                found.append(candidates)
                room -= len(chains.members)
                kept.append(share._replace(made=chains) if room > 0 else share)
            self._note(shares, found)
            if self._null_has_the_same_windows:
                self._null_shares = kept
        return max(float(found["statistic"].max(initial=0.0)) for _family, found in self._found[None])

    def windows(self, above: float, share: float | None = None) -> Iterator[Window]:
        """With one of Gini's shares, the list of clusters up to that size. Those never overlap."""
        by_location = np.argsort(self.locations, kind="stable")
        firsts = np.searchsorted(self.locations[by_location], np.arange(len(self.model.cases) + 1))
        reported = ReportedZones("none" if share else self._selection.overlap, len(self.model.cases))
        for family, candidate in _ranked(self._found[share], np.append(by_location[firsts[:-1]], 0), above):
            chain, size, period, first, statistic = candidate.item()
            orders, (start, end) = family.orders, family.runs[period].tolist()
            if family.is_whole_map:  # It neither blocks another cluster nor is blocked.
                sign = self._sign(np.array([first]), start, end)
                yield Window(by_location, statistic, start, end, whole_map=True, sign=sign)
                continue
            if reported.blocks(first, start, end):
                continue
            members = orders.chains(np.array([chain])).members[:size].astype(np.int64)
            source = SourceChain(orders, chain) if isinstance(orders, ByDistance) else None
            if zone := reported.admit(members, start, end, source):
                areas = np.concatenate([by_location[firsts[each] : firsts[each + 1]] for each in members])
                penalty, sign = source.penalty if source else 1.0, self._sign(members, start, end)
                yield Window(areas, statistic, start, end, zone.outline(), penalty, sign=sign)

    def maxima(self, counts: Counts, total: int, workers: Workers, *, looking: bool = False) -> Floats:
        """With `looking`, the real data are scanned on the way if they can be, so that no chain is kept."""
        tables, looking = self._tables, looking and self._null_has_the_same_windows
        lanes = tables.lanes(counts, total)
        best, found = np.zeros((len(lanes), LANES)), []
        scoring, greatest = self._target.scoring(self.model, total), tables.greatest_count(total)
        find_candidates = self._candidate_finder() if looking else None
        # A task starts from whatever `best` holds by then. That prunes more, but cannot change a maximum.
        work = partial(_maxima, best, tables.measure, lanes, scoring, tables.sets, greatest, find_candidates)
        for raised, candidates in workers.map(work, self._null_shares, _("Simulating")):
            np.maximum(best, raised, out=best)
            found.append(candidates)
        if looking:
            self._note(self._null_shares, found)
        return best.ravel()[: counts.shape[2]]

    def _candidate_finder(self) -> _CandidateFinder:
        tables, periods, gini = self._tables, self._periods, self._selection.gini
        sizes = self.model.measure.sum(axis=1)
        smaller = [sizes[None] / (share * sizes.sum()) for share in (gini.shares if gini else ())]
        other_periods = periods is not None and not periods.prospective and not periods.ring
        scoring = self._target.scoring(self.model, self.model.total)
        return partial(
            _candidates, tables.cases, tables.measure, scoring, tables.sets, other_periods, smaller
        )

    def _note(self, shares: list[_Share], found: list[list[np.ndarray]]) -> None:
        """Gather the tasks' candidates by limit on size, and then by family."""
        gini = self._selection.gini
        families = [
            list(tasks) for _family, tasks in groupby(range(len(shares)), lambda n: id(shares[n].family))
        ]
        for place, limit in enumerate([None, *(gini.shares if gini else ())]):
            self._found[limit] = [
                (shares[tasks[0]].family, np.concatenate([found[task][place] for task in tasks]))
                for tasks in families
            ]

    @property
    def _null_has_the_same_windows(self) -> bool:
        earlier = self._periods and self._periods.earlier_analyses
        return getattr(self._windows, "reported_limit", None) is None and not earlier

    @cached_property
    def _null_shares(self) -> list[_Share]:
        return [share for family in self._families(reported=False) for share in self._shares(family)]

    def _shares(self, family: _Family) -> list[_Share]:
        """Each task takes centres from all over the map, so that the first ones raise every lane's best."""
        orders, periods = family.orders, self._tables.periods(family.runs)
        per_window = (self._tables.measure.shape[1] - 1) * _ADDING_A_BIN + len(periods) * _TESTING_A_PERIOD
        cost = len(self.model.cases) * _SORTING_A_POINT + orders.caps.typical_length * per_window
        cost += len(periods) * _KEEPING_A_PERIOD
        numbers = np.arange(orders.centres * orders.variants).reshape(orders.centres, -1)
        tasks = min(math.ceil(numbers.size * cost / _TASK), orders.centres)
        return [_Share(family, periods, numbers[task::tasks].ravel()) for task in range(tasks)]

    def _runs(self, periods: Periods | None, *, simulated: bool) -> Ints:
        bins = self._bin_count
        return periods.runs(bins, simulated=simulated) if periods else np.array([[0, bins]])

    def _families(self, *, reported: bool) -> list[_Family]:
        sizes = self.model.measure.sum(axis=1)
        families = [
            _Family(windows.orders(sizes, reported=reported), self._runs(periods, simulated=not reported))
            for windows, periods in self._groups
        ]
        if self._whole_map:
            row = np.array([len(sizes)], dtype=member_type(len(sizes)))
            last = Listed((row,), Caps(np.zeros((1, len(sizes) + 1)), 1))
            families.append(_Family(last, self._runs(self._periods, simulated=not reported), True))
        return families

    def _sign(self, rows: Ints, start: int, end: int) -> int:
        tables, sets = self._tables, self._tables.sets
        if sets is None or sets.number == 1:
            return 0
        period = tables.periods(np.array([start, end]))
        edges = np.arange(sets.number)[:, None] * sets.columns + period
        cases, measure = (
            np.diff(table[rows].sum(axis=0)[edges]).ravel() for table in (tables.cases, tables.measure)
        )
        scoring = self._target.scoring(self.model, self.model.total)
        high, low = joint_scores(cases, measure, period[0], period[1], scoring, sets)
        return HIGH if high >= low else LOW


def _ranked(
    lists: list[tuple[_Family, np.ndarray]], first_areas: Ints, above: float
) -> Iterator[tuple[_Family, np.void]]:
    """Strongest first. Ties go to fewer locations, then the lower central area, then the lower centre."""
    found = np.concatenate([candidates for _family, candidates in lists])
    families = np.repeat(np.arange(len(lists)), [len(candidates) for _family, candidates in lists])
    order = np.argsort(-found["statistic"], kind="stable")
    found, families = found[order], families[order]
    tiers = np.cumsum(np.diff(found["statistic"], prepend=math.inf) < -TIE)
    is_whole_map = np.array([family.is_whole_map for family, _found in lists])[families]
    ranking = np.lexsort(
        (found["chain"], families, first_areas[found["first"]], found["size"], is_whole_map, tiers)
    )
    for place, index in enumerate(ranking):
        if place and found["statistic"][index] <= above:
            return
        family, _found = lists[families[index]]
        yield family, found[index]


def _candidates(
    cases: Floats,
    measure: Floats,
    scoring: Scoring,
    sets: Sets | None,
    other_periods: bool,
    smaller: list[Floats],
    share: _Share,
) -> tuple[list[np.ndarray], Chains]:
    """The candidates under the scan's own limits, and then under each smaller one."""
    chains, family, candidates = share.chains(), share.family, []
    runs = family.runs if other_periods and not family.is_whole_map else None
    for caps in (None, *smaller):
        cut = chains if caps is None else chains.within(caps)
        found = best_windows(cut, family.orders.variants, share.periods, cases, measure, scoring, sets, runs)
        found["chain"] = share.numbers[found["chain"]]
        candidates.append(found)
    return candidates, chains


def _maxima(
    so_far: Floats,
    measure: Floats,
    counts: Counts,
    scoring: Scoring,
    sets: Sets | None,
    greatest_count: int,
    find_candidates: _CandidateFinder | None,
    share: _Share,
) -> tuple[Floats, list[np.ndarray]]:
    candidates, chains = find_candidates(share) if find_candidates else ([], share.chains())
    best = so_far.copy()
    if sets is None:
        sweep.raise_maxima(best, chains, share.periods, measure, counts, scoring, greatest_count)
    else:
        joint.raise_joint_maxima(best, chains, share.periods, measure, counts, scoring, sets, greatest_count)
    return best, candidates
