"""Longitudes on a map that may cross the date line."""

import numpy as np

from monitor.stats.arrays import Floats


def middle_longitude(longitudes: Floats) -> float:
    """The middle of the shortest arc that holds them all, which lies opposite the widest gap."""
    ordered = np.unique(longitudes % 360)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = int(gaps.argmax())
    return float((ordered[widest] + gaps[widest] / 2) % 360 - 180)


def unwrapped(points: Floats, middle: float) -> Floats:
    """Longitude-latitude rows, each moved by whole turns to lie within 180 degrees of `middle`."""
    moved = points.copy()
    moved[:, 0] -= 360 * np.round((points[:, 0] - middle) / 360)
    return moved
