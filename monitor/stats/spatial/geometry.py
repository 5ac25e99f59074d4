"""Points on a plane or on the globe, and the order in which they join a window."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from monitor.stats.arrays import Floats, Ints

EARTH_RADIUS_KM = 6367.0
"""SaTScan's value."""


@dataclass(frozen=True, eq=False)
class Points:
    """Cartesian coordinates, [point, axis]. Latitude and longitude become points on a sphere, in km.

    Distances are straight lines, so chords on the globe; `over_ground` gives the figure to show a reader.
    """

    coordinates: Floats
    spherical: bool = False

    @classmethod
    def planar(cls, *axes: ArrayLike) -> "Points":
        # Adding zero turns -0.0 into 0.0, so that equal points have equal bytes.
        return cls(np.column_stack([np.asarray(axis, dtype=np.float64) for axis in axes]) + 0.0)

    @classmethod
    def on_globe(cls, *, latitude: ArrayLike, longitude: ArrayLike) -> "Points":
        north = np.asarray(latitude, dtype=np.float64) * np.pi / 180
        east = np.asarray(longitude, dtype=np.float64) * np.pi / 180
        # Rounding settles which of two equally distant points is nearer. So the products are in SaTScan's
        # order, and the sines are the C library's, from which NumPy's may differ in the last bit.
        cos, sin = (np.vectorize(function, otypes=[np.float64]) for function in (math.cos, math.sin))
        x, y = EARTH_RADIUS_KM * cos(east) * cos(north), EARTH_RADIUS_KM * sin(east) * cos(north)
        return cls(np.column_stack([x, y, EARTH_RADIUS_KM * sin(north)]) + 0.0, spherical=True)

    def __len__(self) -> int:
        return len(self.coordinates)

    def take(self, indices: ArrayLike) -> "Points":
        return Points(self.coordinates[np.asarray(indices)], self.spherical)

    def positions(self) -> Floats:
        """The points as a map shows them: x and y, or longitude and latitude."""
        if not self.spherical:
            return self.coordinates
        x, y, z = self.coordinates.T
        degrees: Floats = np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
        return degrees.round(10)

    def distances_from(self, origin: Floats) -> Floats:
        """`origin` is a row of `coordinates`, of these points or of others of the same kind."""
        distances: Floats = np.sqrt(np.square(self.coordinates - origin).sum(axis=1))
        return distances

    def is_off_map(self, origin: Floats, margin: float = 0.1) -> bool:
        """Whether it lies beyond the box around these points by more than this share of its diagonal."""
        low, high = self.coordinates.min(axis=0), self.coordinates.max(axis=0)
        beyond = np.linalg.norm(origin - origin.clip(low, high))
        return bool(beyond > margin * np.linalg.norm(high - low) > 0)

    def over_ground(self, distances: ArrayLike) -> Floats:
        straight = np.asarray(distances, dtype=np.float64)
        if not self.spherical:
            return straight
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(straight / (2 * EARTH_RADIUS_KM), 1.0))

    def order_from(self, origin: Floats) -> Ints:
        """Nearest first. At equal distance the smaller first coordinate leads, then the second, and so on."""
        return np.lexsort((*self.coordinates.T[::-1], self.distances_from(origin)))

    def span(self) -> float:
        """The greatest distance between two of the points, over the ground."""
        from_middle, longest = self.distances_from(self.coordinates.mean(axis=0)), 0.0
        for point in np.argsort(-from_middle):
            if 2 * from_middle[point] <= longest:  # No two of the points that are left lie further apart.
                break
            longest = max(longest, self.distances_from(self.coordinates[point]).max())
        return float(self.over_ground(longest))

    def distinct(self) -> "DistinctPoints":
        order = np.lexsort(self.coordinates.T[::-1])
        ordered = self.coordinates[order]
        is_new = np.ones(len(self), dtype=np.bool_)
        is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
        which = np.empty(len(self), dtype=np.int64)
        which[order] = np.cumsum(is_new) - 1
        return DistinctPoints(Points(ordered[is_new], self.spherical), which)

    def directions(self, angles: Floats) -> Floats:
        """At each point, the unit vector at its angle in radians, anticlockwise from the x axis or east."""
        along, across = np.zeros_like(self.coordinates), np.zeros_like(self.coordinates)
        if self.spherical:
            longitude = np.arctan2(self.coordinates[:, 1], self.coordinates[:, 0])
            along[:, 0], along[:, 1] = -np.sin(longitude), np.cos(longitude)
            across[:] = np.cross(self.coordinates / EARTH_RADIUS_KM, along)
        else:
            along[:, :1], across[:, 1:2] = 1.0, 1.0
        directions: Floats = np.cos(angles)[:, None] * along + np.sin(angles)[:, None] * across
        return directions


class DistinctPoints(NamedTuple):
    points: Points
    """In coordinate order."""
    which: Ints
    """Which of them each of the original points is."""
