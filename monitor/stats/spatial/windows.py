"""A family of windows says where a cluster may lie, and when."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from monitor import defaults, limits
from monitor.errors import InputError, option
from monitor.messages import gettext as _
from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.geometry import DistinctPoints, Points
from monitor.stats.spatial.kernels.chains import ByDistance, Caps, Listed, member_type
from monitor.stats.spatial.network import AlongLinks, NetworkLinks


@dataclass(frozen=True, eq=False)
class SizeLimit:
    """Every limit given applies, and a window exactly at a limit is within it."""

    share: float = defaults.MAX_POPULATION
    """This is a share of the expected cases or, for the Bernoulli model, of the people."""
    areas: int | None = None
    """Areas at one point count as one."""
    distance: float | None = None
    """This is the radius, or an ellipse's short semi-axis. On the globe it is a chord in km."""
    other_population: Floats | None = None
    other_share: float = 0.5
    """This is a share of `other_population`, which has a figure for each area."""

    def __post_init__(self) -> None:
        if not (0 < self.share <= 1 and 0 < self.other_share <= 1):
            raise InputError(
                f"{option('max_population')} is a share. Give a number above 0 and up to 1, such as 0.5."
            )
        if self.areas is not None and self.areas < 1:
            raise InputError(f"{option('max_areas')} is {self.areas}. Give 1 or more.")
        if self.distance is not None and not self.distance >= 0:
            raise InputError(f"{option('max_distance')} is {self.distance}. Give 0 or more.")

    def caps(self, locations: Ints, measure: Floats) -> Caps:
        sizes = [(measure, self.share)]
        if self.other_population is not None:
            sizes.append((np.bincount(locations, self.other_population).astype(float), self.other_share))
        shares = np.array([size / (share * size.sum() or 1.0) for size, share in sizes])
        most = min(self.areas or len(measure), len(measure))
        return Caps(shares, most, math.inf if self.distance is None else float(self.distance))


@dataclass(frozen=True)
class Ellipses:
    """These shapes are tried besides the circle, each at its number of evenly spaced angles."""

    shapes: tuple[float, ...] = (1.5, 2, 3, 4, 5)
    angles: tuple[int, ...] = (4, 6, 9, 12, 15)
    penalty: float = 0.5
    """This is the power of 4s / (s + 1)^2 that multiplies the score of shape s: 0 for none, 1 for strong."""

    def __post_init__(self) -> None:
        if not 0 <= self.penalty <= 10:
            raise InputError(
                f"{option('penalty')} is {self.penalty}. Give 0 (none), 0.5 (medium) or 1 (strong)."
            )


class Ranges(NamedTuple):
    """These are the bins at which a run may start, and the edges at which it may end."""

    starts: range
    ends: range


@dataclass(frozen=True, eq=False)
class Circles:
    """Circles, and optionally ellipses, grow from each distinct point or from each point of a grid."""

    points: Points
    limit: SizeLimit = SizeLimit()
    ellipses: Ellipses | None = None
    grid: Points | None = None
    reported_limit: SizeLimit | None = None
    """This takes the place of `limit` for the real data, but not for the replicates."""
    grid_ranges: tuple[Ranges | None, ...] = ()
    """Each point of the grid may have ranges that take the place of the scan's own."""

    def by_ranges(self, periods: "Periods") -> list[tuple["Circles", "Periods"]]:
        """Give the centres that share their periods, with those periods."""
        if self.grid is None or not any(self.grid_ranges):
            return [(self, periods)]
        centres: dict[Ranges | None, list[int]] = {}
        for centre, ranges in enumerate(self.grid_ranges):
            centres.setdefault(ranges, []).append(centre)
        return [
            (
                replace(self, grid=self.grid.take(sharing), grid_ranges=()),
                replace(periods, starts=ranges.starts, ends=ranges.ends) if ranges else periods,
            )
            for ranges, sharing in centres.items()
        ]

    @cached_property
    def _distinct(self) -> DistinctPoints:
        return self.points.distinct()

    @property
    def locations(self) -> Ints:
        """Areas at one point are one location."""
        return self._distinct.which

    def orders(self, measure: Floats, *, reported: bool) -> ByDistance:
        points = self._distinct.points
        ellipses = self.ellipses or Ellipses((), ())
        shapes = np.repeat([1.0, *ellipses.shapes], [1, *ellipses.angles])
        angles = np.concatenate([np.pi * np.arange(count) / count for count in (1, *ellipses.angles)])
        limit = self.reported_limit if reported and self.reported_limit else self.limit
        return ByDistance(
            points,
            points if self.grid is None else self.grid.distinct().points,
            shapes,
            angles,
            (4 * shapes / (shapes + 1) ** 2) ** ellipses.penalty,
            limit.caps(self.locations, measure),
        )


@dataclass(frozen=True, eq=False)
class NeighbourLists:
    """These windows grow along given lists of areas, each of which starts with its centre."""

    areas: int
    lists: Sequence[Sequence[int]]
    limit: SizeLimit = SizeLimit()
    reported_limit: SizeLimit | None = None

    def __post_init__(self) -> None:
        for members in self.lists:
            if len(set(members)) < len(members) or not all(0 <= area < self.areas for area in members):
                raise ValueError("a list of neighbours repeats an area or names one that is not on the map")

    @property
    def locations(self) -> Ints:
        return np.arange(self.areas)

    def orders(self, measure: Floats, *, reported: bool) -> Listed:
        limit = self.reported_limit if reported and self.reported_limit else self.limit
        caps = limit.caps(self.locations, measure)
        return Listed(tuple(np.array(members, dtype=member_type(self.areas)) for members in self.lists), caps)


@dataclass(frozen=True, eq=False)
class Network:
    """Every area is a centre. Others join by their shortest path from it, the lower index first at a tie."""

    links: NetworkLinks
    limit: SizeLimit
    reported_limit: SizeLimit | None = None

    @property
    def locations(self) -> Ints:
        return np.arange(self.links.areas)

    def orders(self, measure: Floats, *, reported: bool) -> AlongLinks:
        limit = self.reported_limit if reported and self.reported_limit else self.limit
        return AlongLinks(self.links.matrix(), limit.caps(self.locations, measure))


@dataclass(frozen=True)
class WholeMap:
    """This is the one window of a purely temporal scan."""

    areas: int = 1

    @property
    def locations(self) -> Ints:
        return np.zeros(self.areas, dtype=np.int64)

    def orders(self, measure: Floats, *, reported: bool) -> Listed:
        return Listed((np.zeros(1, dtype=member_type(1)),), Caps(np.zeros((1, 1)), 1))


NestedWindows = Circles | NeighbourLists | Network | WholeMap


@dataclass(frozen=True)
class Periods:
    """A period is a run of consecutive bins, from its start up to, but not including, its end."""

    longest: int
    shortest: int = 1
    prospective: bool = False
    """This allows only runs that reach the last bin."""
    earlier_analyses: int = 0
    """In a prospective scan, the replicates also try runs that end up to this many bins sooner."""
    earlier_longest: tuple[int, ...] = ()
    """This is the longest run for each of those ends, the earliest first, where it is less than `longest`."""
    starts: range | None = None
    ends: range | None = None
    include_whole_period: bool = False
    """Purely spatial clusters compete too."""
    include_whole_map: bool = False
    """Purely temporal clusters compete too."""
    ring: bool = False
    """The first bin follows the last, so that a run may end past it."""

    def runs(self, bins: int, *, simulated: bool = False) -> Ints:
        """Give each run's start and end, as [run, 2]: earlier ends first, then shorter runs."""
        ends = np.arange(1, bins + (min(self.longest, bins) if self.ring else 1))
        if self.prospective:
            ends = ends[-1 - (self.earlier_analyses if simulated else 0) :]
        if self.ends is not None:
            ends = ends[(ends >= self.ends.start) & (ends < self.ends.stop)]
        lengths = np.arange(max(self.shortest, 1), min(self.longest, bins) + 1)
        limits.require_within(
            len(ends) * len(lengths), limits.SCAN_PERIODS, _("Periods"), _("Use longer time bins")
        )
        starts = ends[:, None] - lengths
        allowed = range(bins) if self.starts is None else self.starts
        fits = (starts >= max(allowed.start, 0)) & (starts < allowed.stop)
        if simulated and self.earlier_longest:
            fits &= lengths <= np.array([*self.earlier_longest, self.longest])[:, None]
        runs = np.column_stack([starts[fits], np.repeat(ends, fits.sum(axis=1))])
        if not len(runs):
            raise InputError(_("No period fits the limits on a cluster's duration. Allow longer clusters."))
        return np.vstack([runs, [0, bins]]) if self.include_whole_period else runs
