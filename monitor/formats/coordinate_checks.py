"""These checks warn of coordinates that can be read, but that are unlikely to mean what they say."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from monitor import wording
from monitor.formats.axes import Axes
from monitor.messages import gettext as _, joined
from monitor.stats.arrays import Floats
from monitor.stats.spatial.geometry import Points

Row = TypeVar("Row")

_FEWEST_ON_GLOBE, _FEWEST_ON_PLANE = 3, 5
# In radii of the rest of the map. Real islands lie several radii out, so it takes more to doubt them.
_APART, _FAR_APART = 3, 10
_FAR_KM = 100
_MOST_NAMED = 5
_AT_ZERO = _("it is at 0, 0, as after a failed search for an address")
_SWAPPED = _("its two coordinates seem to be swapped")
_WRONG_SIGN = _("a minus sign seems to be lost or added")
_WRONG_DECIMAL = _("a decimal mark seems to be lost or misplaced")


def stray_warnings(
    file: str, rows: Sequence[Row], positions: Floats, *, lonlat: bool, label: Callable[[Row], str] = str
) -> list[str]:
    """Name the points that lie implausibly far from all the rest. `positions` run east, then north."""
    strays = [(rows[index], cause) for index, cause in _strays(positions, lonlat).items()]
    warnings = [
        _(
            "{file}: {place} lies far from all the others: {cause}. Check its coordinates.",
            file=file,
            place=label(row),
            cause=cause,
        )
        for row, cause in strays[:_MOST_NAMED]
    ]
    if unnamed := [row for row, _cause in strays[_MOST_NAMED:]]:
        warnings.append(
            _(
                "{file}: so do {number} more, from {first} on.",
                file=file,
                number=wording.number(len(unnamed)),
                first=label(unnamed[0]),
            )
        )
    return warnings


def _strays(positions: Floats, lonlat: bool) -> dict[int, str]:
    """Give each stray's likely cause, by row."""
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
            times = wording.figure(distances[point] / radius, ",.0f")
            causes[point] = _("it is {times} times as far from their middle as any", times=times)
    return {row: causes[point] for row, point in enumerate(which.ravel().tolist()) if point in causes}


def _typing_mistake(position: Floats, low: Floats, high: Floats) -> str | None:
    """Find the typing mistake which, undone, would put the point between `low` and `high`."""
    powers = [10.0**power for power in range(-8, 9)]
    repairs = {
        _SWAPPED: position[None, ::-1],
        _WRONG_SIGN: position * [(-1, 1), (1, -1), (-1, -1)],
        _WRONG_DECIMAL: position * [(a, b) for a in powers for b in powers],
    }
    for mistake, repaired in repairs.items():
        if ((low <= repaired) & (repaired <= high)).all(axis=1).any():
            return mistake
    return None


def degree_warnings(
    file: str, axes: Axes, positions: Floats, degrees: Floats | None, *, distances_matter: bool
) -> list[str]:
    """Warn of planar coordinates that look like degrees. `degrees` are the table's own, if it has both."""
    if degrees is not None:
        alike = any(np.allclose(positions, order, atol=1e-3) for order in (degrees, degrees[:, ::-1]))
        remedy = _("Remove them, so that longitude and latitude are used")
    else:
        alike = _look_like_degrees(positions[positions.any(axis=1)], distances_matter)
        remedy = _("If they are, call the longitude lon and the latitude lat")
    if not alike:
        return []
    return [
        _(
            "{file}: {axes} look like degrees, but are read as a flat grid, so that distances are not in km "
            "and circles are not round. {remedy}.",
            file=file,
            axes=joined(axes, _(" and ")),
            remedy=remedy,
        )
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
