"""Tango and Takahashi's flexible scan tries every connected set within a centre's nearest areas."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from monitor import defaults, limits
from monitor.errors import InputError, option
from monitor.messages import gettext as _
from monitor.stats.arrays import Bools, Floats, Ints
from monitor.stats.spatial.geometry import Points
from monitor.stats.spatial.kernels.branching import raise_best_sets
from monitor.stats.spatial.kernels.chains import ByDistance, Caps
from monitor.stats.spatial.kernels.scores import HIGH, Scoring
from monitor.stats.spatial.models import CountModel, Counts
from monitor.stats.spatial.search import Window
from monitor.stats.spatial.settings import Target
from monitor.stats.workers import Workers

_CENTRES_IN_A_TASK = 40_000  # With 15 nearest areas; each further one makes a centre dearer.


@dataclass(frozen=True, eq=False)
class ConnectedSets:
    """These windows keep their tables, so reuse them for several scans of a map."""

    points: Points
    adjacent: Ints
    """These are the areas that touch, in either order, as [pair, 2]."""
    max_areas: int = defaults.FLEXIBLE_AREAS
    """Sets lie within this many nearest areas, the centre counted."""
    restricted: float | None = None
    """If given, only areas whose own mid-p is under it may enter."""

    def __post_init__(self) -> None:
        if self.max_areas < 1:
            raise InputError(f"{option('max_areas')} is {self.max_areas}. Give 1 or more.")
        limits.require_within(
            self.max_areas, limits.FLEXIBLE_AREAS, option("max_areas"), _("15 or 20 is usual")
        )
        if self.restricted is not None and not 0 < self.restricted <= 1:
            raise InputError(
                f"{option('restricted')} is {self.restricted}. Give a p-value above 0, such as 0.2."
            )

    @cached_property
    def nearest(self) -> Ints:
        """Give [centre, place], with the centre first even if another area is at the same point."""
        size = len(self.points)
        width, centres = min(self.max_areas, size), np.arange(size)
        order = np.lexsort(self.points.coordinates.T[::-1])
        orders = ByDistance(
            self.points.take(order),
            origins=self.points,
            shapes=np.ones(1),
            angles=np.zeros(1),
            penalties=np.ones(1),
            caps=Caps(np.zeros((1, size)), width),
        )
        nearest = order[orders.chains(centres).members].reshape(size, width)
        crowded_out = (nearest != centres[:, None]).all(axis=1)
        nearest[crowded_out, -1] = centres[crowded_out]
        return np.take_along_axis(nearest, np.argsort(nearest != centres[:, None], kind="stable"), axis=1)

    @cached_property
    def touching(self) -> Ints:
        """Give [centre, place], with a bit for each of the centre's places that touches this one."""
        size = len(self.points)
        one, other = np.asarray(self.adjacent, dtype=np.int64).reshape(-1, 2).T
        pairs = np.sort(np.concatenate([one * size + other, other * size + one, [size * size]]))
        touching = np.zeros_like(self.nearest)
        for place, areas in enumerate(self.nearest.T):
            wanted = areas[:, None] * size + self.nearest
            touching |= (pairs[np.searchsorted(pairs, wanted)] == wanted).astype(np.int64) << place
        return touching


@dataclass(frozen=True, eq=False)
class _Job:
    nearest: Ints
    touching: Ints
    measure: Floats
    scoring: Scoring
    restricted: float | None

    def allowed(self, cases: Floats, sign: int) -> Bools:
        if self.restricted is None:
            return np.ones(cases.shape, dtype=np.bool_)
        allowed: Bools = sign * cases > sign * self._cut_offs[sign]
        return allowed

    @cached_property
    def _cut_offs(self) -> dict[int, Floats]:
        return {sign: self._cut_off(sign) for sign in self.scoring.signs}

    def _cut_off(self, sign: int) -> Floats:
        """Find the count at which each area's mid-p crosses the threshold, by bisection."""
        assert self.restricted is not None
        upper_tail = self.restricted if sign == HIGH else 1 - self.restricted
        low, high = np.full(len(self.measure), -1.0), np.full(len(self.measure), self.scoring.cases + 1)
        for _halving in range(64):
            middle = (low + high) / 2
            beyond = self._at_least(middle) + self._at_least(middle + 1) < 2 * upper_tail
            low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
        return high

    def _at_least(self, cases: Floats) -> Floats:
        """Give P(X >= cases), in the form that also takes fractions."""
        from scipy import special

        some, spare = np.maximum(cases, 1e-300), self.measure - cases + 1
        if self.scoring.bernoulli:
            tail = special.betainc(some, np.maximum(spare, 1e-300), self.scoring.rate) * (spare > 0)
        else:
            tail = special.gammainc(some, self.measure * self.scoring.rate)
        return np.where(cases > 0, tail, 1.0)


class _BestSets(NamedTuple):
    statistics: Floats
    """There is one for each replicate."""
    sets: Ints
    """These are the centre and the mask of its places, as [replicate, 2]."""


def _best_sets(job: _Job, cases: Floats, free: Bools | bool = True, above: float = 0.0) -> _BestSets:
    best, found = np.full(len(cases), above), np.zeros((len(cases), 2), dtype=np.int64)
    for sign in job.scoring.signs:
        allowed = job.allowed(cases, sign) & free
        raise_best_sets(
            best, found, job.nearest, job.touching, cases, allowed, job.measure, sign, job.scoring
        )
    return _BestSets(best, found)


def _maxima(job: _Job, counts: Counts) -> Floats:
    return _best_sets(job, counts.T.astype(np.float64, order="C")).statistics


class FlexibleSearch:
    def __init__(self, model: CountModel, windows: ConnectedSets, target: Target) -> None:
        areas, bins = model.cases.shape
        self.locations, self.bins = np.arange(areas), np.zeros(bins, dtype=np.int64)
        self.model = model.regrouped(self.locations, self.bins)
        self._windows, self._target = windows, target
        self._jobs: dict[float, _Job] = {}

    def look(self, workers: Workers) -> float:
        return self._strongest

    @cached_property
    def _strongest(self) -> float:
        return float(_best_sets(self._job(self.model.total), self.model.cases.reshape(1, -1)).statistics[0])

    def windows(self, above: float) -> Iterator[Window]:
        """Each cluster is the best set among the areas not yet used."""
        job, cases = self._job(self.model.total), self.model.cases.reshape(1, -1)
        free = np.ones(cases.shape, dtype=np.bool_)
        while True:
            best, found = _best_sets(job, cases, free, 0.0 if free.all() else above)
            centre, mask = found[0].tolist()
            if not mask:
                return
            areas = job.nearest[centre, self._needed_places(centre, mask)]
            free[0, areas] = False
            yield Window(areas, float(best[0]), 0, len(self.bins))

    def maxima(self, counts: Counts, total: int, workers: Workers) -> Floats:
        job = self._job(total)
        centres = _CENTRES_IN_A_TASK / 1.4 ** max(job.nearest.shape[1] - 15, 0)
        step = math.ceil(centres / len(counts))
        tasks = [counts[:, 0, first : first + step] for first in range(0, counts.shape[2], step)]
        return np.concatenate(list(workers.map(partial(_maxima, job), tasks, _("Simulating"))))

    def _job(self, total: float) -> _Job:
        if total not in self._jobs:
            sets, scoring = self._windows, self._target.scoring(self.model, total)
            measure = self.model.measure.ravel()
            self._jobs[total] = _Job(sets.nearest, sets.touching, measure, scoring, sets.restricted)
        return self._jobs[total]

    def _needed_places(self, centre: int, mask: int) -> list[int]:
        """An area where nobody lives belongs to a cluster only if it holds the cluster together."""
        nearest, links = self._windows.nearest[centre], self._windows.touching[centre].tolist()
        places = [place for place in range(len(nearest)) if mask >> place & 1]
        while True:
            empty = [place for place in places if self.model.measure[nearest[place], 0] == 0]
            smaller = ([other for other in places if other != place] for place in reversed(empty))
            if (fewer := next((rest for rest in smaller if _connected(rest, links)), None)) is None:
                return places
            places = fewer


def _connected(places: list[int], links: list[int]) -> bool:
    reached = places[:1]
    for place in reached:
        reached.extend([other for other in places if links[place] >> other & 1 and other not in reached])
    return len(reached) == len(places)
