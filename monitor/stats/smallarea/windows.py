"""This module grows a window from each area until it holds enough, and chooses among overlapping ones."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from monitor import limits
from monitor.messages import gettext as _
from monitor.stats.arrays import Floats, Ints
from monitor.stats.rates.ratios import ROUNDING
from monitor.stats.spatial.geometry import Points

MOST_LISTED = 100


@dataclass(frozen=True)
class AreaWindow:
    areas: tuple[int, ...]
    """The areas are listed from the centre outwards."""
    observed: float
    expected: float
    statistic: float
    p_value: float | None

    @classmethod
    def of(
        cls, areas: Ints, cases: Floats, expected: Floats, statistic: float, p_value: float | None
    ) -> "AreaWindow":
        observed, expectation = float(cases[areas].sum()), float(expected[areas].sum())
        return cls(tuple(areas.tolist()), observed, expectation, float(statistic), p_value)


def grown_until(points: Points, weights: Floats, target: float) -> list[Ints]:
    """Grow a window from each area, nearest first, until its weight reaches `target` or it has every area."""
    tree = KDTree(points.coordinates)
    windows, members, count = [], 0, 8
    for origin in points.coordinates:
        while True:
            (reach,), _nearest = tree.query(origin, [min(count, len(points))])
            # Everything as near as the last is taken too, so that ties are settled as in the scans.
            near = np.array(tree.query_ball_point(origin, reach * (1 + 1e-9), return_sorted=True))
            near = near[points.take(near).order_from(origin)]
            short = int(np.searchsorted(np.cumsum(weights[near]), target - ROUNDING))
            if short < min(count, len(near)) or len(near) == len(points):
                break
            count *= 2
        windows.append(near[: short + 1].copy())
        count = 2 * short + 8
        members += short + 1
        limits.require_within(
            members, limits.SMALL_AREA_WINDOW_MEMBERS, _("Areas in all windows"), _("Use smaller ones")
        )
    return windows


def membership(windows: Sequence[Ints]) -> csr_array:
    """Give the matrix [window, area]. Multiplying counts by it adds them up in every window."""
    starts = np.cumsum([0, *map(len, windows)])
    return csr_array(
        (np.ones(starts[-1]), np.concatenate(windows), starts), shape=(len(windows), len(windows))
    )


def apart(windows: Iterable[Ints]) -> Iterator[tuple[int, Ints]]:
    """Give each window that shares no area with one already taken, and its place in the list."""
    used: set[int] = set()
    taken = 0
    for place, window in enumerate(windows):
        if used.isdisjoint(areas := window.tolist()):
            used.update(areas)
            yield place, window
            if (taken := taken + 1) == MOST_LISTED:
                return
