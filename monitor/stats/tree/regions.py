"""This scan looks for a recent excess of a node within a circle of areas.

The score is that of `cases`, with N, n and m counted inside the circle, so a region that reports more of
everything scores nothing. Times are permuted over the whole registry.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from monitor import limits
from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.stats.arrays import Floats, Ints
from monitor.stats.montecarlo import is_out_of_reach, p_value, simulate
from monitor.stats.spatial.geometry import Points
from monitor.stats.tree import kernels, region_kernels
from monitor.stats.tree.region_kernels import Counts
from monitor.stats.workers import SERIAL, Workers

_BATCH = 16
"""A batch is small, since a quiet month is usually settled by the first two or three batches."""
_SAME_DISTANCE = 1e-9
"""Distances within this share of each other differ only by rounding."""


@dataclass(frozen=True, eq=False)
class RegionalScanTask:
    nodes: Sequence[Ints]
    """These are each node's cases, as distinct positions in `times`. Nodes may overlap."""
    times: Ints
    """This is each case's bin, from 0 to `bins` - 1."""
    areas: Ints
    """This is each case's area, as a row of `points`; -1 if it has none."""
    points: Floats
    """The coordinates are [area, axis]."""
    bins: int
    longest: int
    """Windows are the last 1 to this many bins."""
    fewest: int
    """A circle and window with fewer of the node's cases score 0."""
    alpha: float
    replicates: int
    seed: int


class RegionWindow(NamedTuple):
    """These are a node's cases in a circle, from bin `first` to the last."""

    node: int
    areas: tuple[int, ...]
    """This is empty for the whole registry, which includes the cases with no area."""
    first: int
    observed: int
    expected: float
    score: float
    p_value: float


class RegionalScan(NamedTuple):
    significant: list[RegionWindow]
    """The strongest comes first."""
    maxima: Floats
    """These are the replicates' highest scores. If any window is significant, all were drawn."""


def scan_regions(task: RegionalScanTask, workers: Workers = SERIAL) -> RegionalScan:
    """Find the best circle and window of each node whose p is at most alpha.

    Circles grow about each area while they hold at most half of the cases. The whole registry is one more.
    """
    if not len(task.times):
        return RegionalScan([], np.empty(0))
    if is_too_large(len(task.points), task.areas):
        raise InputError(_("The map has too many areas. Import larger areas, or turn the regional test off."))
    search = _RegionalSearch(task)
    scores, where = search.best(search.ages, together=False)
    if not scores.any():
        return RegionalScan([], np.empty(0))
    enough = partial(is_out_of_reach, float(scores.max()), task.alpha, task.replicates)
    maxima = simulate(
        search.maxima, task.replicates, seed=task.seed, batch=_BATCH, workers=workers, enough=enough
    )
    # After an early stop every p is above alpha, as it would have been at the end.
    significant = [
        search.window(node, where[node], float(scores[node]), p)
        for node in np.argsort(-scores, kind="stable").tolist()
        if scores[node] > 0 and (p := p_value(scores[node], maxima)) <= task.alpha
    ]
    return RegionalScan(significant, maxima)


def is_too_large(points: int, areas: Ints) -> bool:
    """Say whether a map of so many points, with cases in these areas, has too many circles to hold."""
    return points * (len(np.unique(areas[areas >= 0])) + 1) > limits.REGIONAL_PAIRS


class CircleMembers(NamedTuple):
    """These are, for each centre, the areas with cases in the order that they join its circle."""

    members: Counts
    sizes: Counts
    """This counts all the areas of the circle that a member completes, and is 0 if it completes none."""
    starts: Ints
    """Each centre's members start here. After the last centre comes the whole registry."""


def _circles(points: Points, cases: Ints) -> CircleMembers:
    """`cases` are counted by area, and lastly those with none."""
    with_cases = np.flatnonzero(cases)
    members, sizes = [], []
    for centre in range(len(points)):
        order, reach = _neighbours(points, centre)
        held = np.cumsum(cases[order])
        joins = (cases[order] > 0) & (2 * held[reach - 1] <= cases.sum())
        completes = held == held[reach - 1]
        members.append(order[joins].astype(np.int32))
        sizes.append(np.where(completes, reach, 0)[joins].astype(np.int32))
    members.append(with_cases.astype(np.int32))
    sizes.append(np.where(with_cases == with_cases[-1], len(cases), 0).astype(np.int32))
    return CircleMembers(np.concatenate(members), np.concatenate(sizes), np.cumsum([0, *map(len, members)]))


def _neighbours(points: Points, centre: int) -> tuple[Ints, Ints]:
    """Give the areas, nearest first, and for each the number that are no further away."""
    distances = points.distances_from(points.coordinates[centre])
    order = np.argsort(distances)
    ordered = distances[order]
    ends = np.flatnonzero(np.append(ordered[1:] > ordered[:-1] * (1 + _SAME_DISTANCE), True)) + 1
    return order, np.repeat(ends, np.diff(ends, prepend=0))


class _RegionalSearch:
    def __init__(self, task: RegionalScanTask) -> None:
        self._task = task
        self._points = Points(np.asarray(task.points, np.float64))
        times, areas = np.asarray(task.times, np.int64), np.asarray(task.areas, np.int64)
        nodes = [*(np.asarray(cases, np.int64) for cases in task.nodes), np.arange(len(times))]
        self._cases = np.concatenate(nodes)
        self._nodes = np.repeat(np.arange(len(nodes)), [len(cases) for cases in nodes])
        no_area = len(self._points)
        # The kernels check no index.
        ranges = [(times, 0, task.bins), (areas, -1, no_area), (self._cases, 0, len(times))]
        if len(areas) != len(times) or any(of.min() < low or of.max() >= end for of, low, end in ranges):
            raise ValueError(
                "A time is outside the bins, an area has no point, or a node's case has no time."
            )
        windows = min(task.longest, task.bins)
        self.ages = np.minimum(task.bins - 1 - times, windows).astype(np.min_scalar_type(windows))
        self._areas = np.where(areas < 0, no_area, areas)
        self._shape = (no_area + 1, windows + 1, len(nodes))
        self._circles = _circles(self._points, np.bincount(self._areas, minlength=no_area + 1))

    def best(self, ages: kernels.Lanes, *, together: bool) -> tuple[Floats, Ints]:
        nodes, tables = len(self._task.nodes), np.zeros(self._shape, np.int32)
        scores, where = np.zeros(nodes), np.zeros((nodes, 2), np.int64)
        region_kernels.tally(self._cases, self._nodes, self._areas, ages, tables)
        region_kernels.search(tables, *self._circles, self._task.fewest, together, scores, where)
        return scores, where

    def maxima(self, rng: np.random.Generator, replicates: int) -> Floats:
        maxima = np.empty(replicates)
        for replicate, ages in enumerate(kernels.shuffle(self.ages, replicates, rng).T.copy()):
            scores, _ = self.best(ages, together=True)
            maxima[replicate] = scores.max()
        return maxima

    def window(self, node: int, where: Ints, score: float, p: float) -> RegionWindow:
        place, age = where.tolist()
        centre = int(np.searchsorted(self._circles.starts, place, side="right")) - 1
        areas: list[int] = []
        inside = np.ones(len(self.ages), np.bool_)
        if centre < len(self._points):
            order, _ = _neighbours(self._points, centre)
            areas = sorted(order[: self._circles.sizes[place]].tolist())
            inside = np.isin(self._areas, areas)
        recent, cases = inside & (self.ages <= age), self._task.nodes[node]
        expected = float(inside[cases].sum() * recent.sum() / inside.sum())
        first = self._task.bins - 1 - age
        return RegionWindow(node, tuple(areas), first, int(recent[cases].sum()), expected, score, p)
