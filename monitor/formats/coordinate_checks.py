"""These checks warn of coordinates that can be read, but that are unlikely to mean what they say."""

from collections.abc import Sequence

import numpy as np

from monitor.formats.axes import Axes
from monitor.stats.arrays import Floats
from monitor.stats.spatial.geometry import Points

_FEWEST_ON_GLOBE, _FEWEST_ON_PLANE = 3, 5
# In radii of the rest of the map. Real islands lie several radii out, so it takes more to doubt them.
_APART, _FAR_APART = 3, 10
_FAR_KM = 100
_MOST_NAMED = 5
_AT_ZERO = "it is at 0, 0, as after a failed search for an address"


def stray_warnings(file: str, labels: Sequence[str], positions: Floats, *, lonlat: bool) -> list[str]:
    """Names the points that lie implausibly far from all the rest. `positions` run east, then north."""
    causes = _strays(positions, lonlat)
    warnings = [
        f"{file}: {labels[row]} lies far from all the others: {cause}. Check its coordinates."
        for row, cause in list(causes.items())[:_MOST_NAMED]
    ]
    if unnamed := [labels[row] for row in list(causes)[_MOST_NAMED:]]:
        warnings.append(f"{file}: so do {len(unnamed):,} more, from {unnamed[0]} on.")
    return warnings


def _strays(positions: Floats, lonlat: bool) -> dict[int, str]:
    """The likely cause, by row."""
    distinct, which = np.unique(positions + 0.0, axis=0, return_inverse=True)
    if len(distinct) < (_FEWEST_ON_GLOBE if lonlat else _FEWEST_ON_PLANE):
        return {}
    east, north = distinct.T
    points = Points.on_globe(longitude=east, latitude=north) if lonlat else Points.planar(east, north)
    distances = points.distances_from(np.median(points.coordinates, axis=0))
    ordered = np.sort(distances)
    outermost = ordered[-1 - max(1, len(ordered) // 5) :]
    (breaks,) = np.nonzero(outermost[1:] > _APART * outermost[:-1])
    if not len(breaks):
        return {}
    radius = outermost[breaks[0]]
    rest = distinct[distances <= radius]
    low, high = rest.min(axis=0), rest.max(axis=0)
    margin = (high - low).max() / 2
    causes = {}
    for point in np.flatnonzero(distances > radius).tolist():
        far = distances[point] > _FAR_APART * radius
        if lonlat and distances[point] < _FAR_KM:
            far = False
        if not distinct[point].any():
            if far or (lonlat and distances[point] > _FAR_KM):
                causes[point] = _AT_ZERO
        elif mistake := _typing_mistake(distinct[point], low - margin, high + margin):
            if far or lonlat:
                causes[point] = mistake
        elif far and np.count_nonzero(points.distances_from(points.coordinates[point]) <= radius) == 1:
            causes[point] = f"it is {distances[point] / radius:,.0f} times as far from their middle as any"
    return {row: causes[point] for row, point in enumerate(which.ravel().tolist()) if point in causes}


def _typing_mistake(position: Floats, low: Floats, high: Floats) -> str | None:
    """The typing mistake which, undone, would put it between `low` and `high`."""
    powers = [10.0**power for power in range(-8, 9)]
    repairs = {
        "its two coordinates seem to be swapped": position[None, ::-1],
        "a minus sign seems to be lost or added": position * [(-1, 1), (1, -1), (-1, -1)],
        "a decimal mark seems to be lost or misplaced": position * [(a, b) for a in powers for b in powers],
    }
    for mistake, repaired in repairs.items():
        if ((low <= repaired) & (repaired <= high)).all(axis=1).any():
            return mistake
    return None


def degree_warnings(
    file: str, axes: Axes, positions: Floats, degrees: Floats | None, *, distances_matter: bool
) -> list[str]:
    """For planar coordinates that look like degrees. `degrees` are the table's own, if it has both kinds."""
    if degrees is not None:
        alike = any(np.allclose(positions, order, atol=1e-3) for order in (degrees, degrees[:, ::-1]))
        remedy = "Remove them, so that longitude and latitude are used"
    else:
        alike = _look_like_degrees(positions[positions.any(axis=1)], distances_matter)
        remedy = "If they are, call the longitude lon and the latitude lat"
    if not alike:
        return []
    return [
        f"{file}: {' and '.join(axes)} look like degrees, but are read as a flat grid, so that distances "
        f"are not in km and circles are not round. {remedy}."
    ]


def _look_like_degrees(positions: Floats, distances_matter: bool) -> bool:
    """A flat grid with numbers this small has its origin on or near the map, or has round coordinates."""
    if len(positions) < 2:
        return False
    smaller, larger = np.sort(np.abs(positions).max(axis=0))
    if smaller > 90 or larger > 180:
        return False
    low, high = positions.min(axis=0), positions.max(axis=0)
    from_origin = float(np.linalg.norm(np.clip(0, low, high)))
    width = float(np.linalg.norm(high - low))
    # Where a distance is given or shown, a mistake costs more, and less evidence is enough.
    round_step, widths_away = (0.5, 0.25) if distances_matter else (0.1, 0.5)
    steps = positions / round_step
    fine = ~np.isclose(steps, steps.round(), rtol=0, atol=1e-6)
    return bool(fine.any(axis=1).mean() > 0.5 and from_origin > max(2, widths_away * width))
