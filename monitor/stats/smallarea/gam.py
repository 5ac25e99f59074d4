"""Openshaw's geographical analysis machine tests overlapping circles on a lattice, each on its own."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from monitor import limits
from monitor.errors import option
from monitor.messages import gettext as _
from monitor.stats.arrays import Floats, Ints
from monitor.stats.longitudes import middle_longitude, unwrapped
from monitor.stats.rates.ratios import at_least
from monitor.stats.smallarea.null import rescaled
from monitor.stats.smallarea.windows import AreaWindow, apart
from monitor.stats.spatial.geometry import EARTH_RADIUS_KM, Points

_PAIRS_AT_A_TIME = 20_000_000


@dataclass(frozen=True, eq=False)
class LatticeCircles:
    """These are of the circles with p of `alpha` or less, smallest p first."""

    centres: Floats
    """A centre is x and y, or longitude and latitude."""
    observed: Floats
    expected: Floats
    p_values: Floats
    tested: int
    """This counts the circles that held any area."""
    clusters: tuple[AreaWindow, ...]
    """These are the best that share no area, or the very best if none passed. They are scored by cases."""


def analysis_machine(
    points: Points, cases: Floats, expected: Floats, radius: float, step: float, alpha: float = 0.002
) -> LatticeCircles:
    """On the globe, `radius` and `step` are kilometres over the ground."""
    expected = rescaled(expected, cases)
    tree = KDTree(points.coordinates)
    if points.spherical:
        radius = 2 * EARTH_RADIUS_KM * float(np.sin(min(radius / EARTH_RADIUS_KM, np.pi) / 2))
    kept, tested = [], 0
    for centres in _lattice(points, step):
        pairs = KDTree(centres).sparse_distance_matrix(tree, radius, output_type="ndarray")
        found, expectation = (
            np.bincount(pairs["i"], counts[pairs["j"]], len(centres)) for counts in (cases, expected)
        )
        tested += len(np.unique(pairs["i"]))
        p_values = at_least(found, expectation)
        # The best is kept regardless, to be shown if nothing passes.
        worthy = (p_values <= max(alpha, p_values.min())) & (found > 0)
        kept.append(np.column_stack([p_values, found, expectation, centres])[worthy])
    rows = np.concatenate(kept)
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    p_values, observed, expectations, centres = rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3:]
    passed = int(np.count_nonzero(p_values <= alpha))

    def members(centre: Floats) -> Ints:
        near = np.array(tree.query_ball_point(centre, radius, return_sorted=True))
        return near[points.take(near).order_from(centre)]

    clusters = tuple(
        AreaWindow.of(areas, cases, expected, observed[place], float(p_values[place]))
        for place, areas in apart(map(members, centres[: max(passed, 1)]))
    )
    positions = Points(centres[:passed], points.spherical).positions()
    return LatticeCircles(
        positions, observed[:passed], expectations[:passed], p_values[:passed], tested, clusters
    )


def _lattice(points: Points, step: float) -> Iterator[Floats]:
    """Yield centres from the map's south-west corner to its north-east one, a block at a time."""
    corners = points.positions()
    steps = np.array([step, step])
    if points.spherical:
        corners = unwrapped(corners, middle_longitude(corners[:, 0]))
        # Meridians are a step apart on the side nearest the equator, and closer elsewhere.
        widest = np.cos(np.radians(np.clip(0, corners[:, 1].min(), corners[:, 1].max())))
        steps = np.degrees(steps / EARTH_RADIUS_KM) / (widest, 1)
    across, up = np.floor(np.ptp(corners, axis=0) / steps + 1e-10) + 1
    circles = float(across) * float(up)
    limits.require_within(
        circles,
        limits.LATTICE_CIRCLES,
        _("Circles on the lattice"),
        _("Give a larger {option}", option=option("step")),
    )
    block = max(_PAIRS_AT_A_TIME // max(len(points), 100), 1)
    for first in range(0, int(circles), block):
        rows, columns = np.divmod(np.arange(first, min(first + block, int(circles))), int(across))
        centres = corners.min(axis=0) + np.column_stack([columns, rows]) * steps
        if points.spherical:
            centres = Points.on_globe(longitude=centres[:, 0], latitude=centres[:, 1]).coordinates
        yield centres
