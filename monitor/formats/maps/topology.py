"""This module joins TopoJSON's shared arcs into polygons."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from monitor import limits
from monitor.formats.maps.features import SIMPLIFY
from monitor.messages import gettext as _
from monitor.stats.arrays import Floats

_MOST_POINTS = 20_000_000
_FEWEST_IN_RING = 4

_Polygon = list[list[int]]
"""A polygon is its rings, the outer first. Each is a list of arcs' numbers."""


class Topology:
    def __init__(self, document: Any, name: str) -> None:
        self._name = name
        self._arcs = [_arc(positions, document.get("transform")) for positions in document["arcs"]]

    def shapes(self, geometries: Sequence[Any]) -> list[Any]:
        """Give a MultiPolygon for each geometry, which is empty for a point, a line or a damaged shape."""
        parts = [_polygons(geometry) for geometry in geometries]
        # An arc can be used any number of times, so the file's size does not bound the polygons'.
        rings = (ring for polygons in parts for polygon in polygons for ring in polygon)
        points = sum(len(self._directed(number)) for ring in rings for number in ring)
        limits.require_within(points, _MOST_POINTS, _("Unpacked points in {file}", file=self._name), SIMPLIFY)
        return list(map(self._shape, parts))

    def _shape(self, polygons: list[_Polygon]) -> Any:
        usable = list(filter(None, map(self._usable_rings, polygons)))
        # A null has become NaN. As in GeoJSON, the whole shape is then unusable, and not only one part of it.
        if not all(np.isfinite(ring).all() for rings in usable for ring in rings):
            return shapely.MultiPolygon()
        return shapely.MultiPolygon([shapely.Polygon(outer, holes) for outer, *holes in usable])

    def _usable_rings(self, polygon: _Polygon) -> list[Floats]:
        """Simplifying can shrink an islet or a hole to a line, which is then no part of the area."""
        outer, *holes = map(self._ring, polygon)
        if len(outer) < _FEWEST_IN_RING:
            return []
        return [outer, *(hole for hole in holes if len(hole) >= _FEWEST_IN_RING)]

    def _ring(self, numbers: list[int]) -> Floats:
        """Each arc starts where the last one ended."""
        first, *others = map(self._directed, numbers)
        return np.concatenate([first, *(arc[1:] for arc in others)])

    def _directed(self, number: int) -> Floats:
        return self._arcs[number] if number >= 0 else self._arcs[-number - 1][::-1]


def _arc(positions: Any, transform: Any) -> Floats:
    """With a transform an arc is quantised: whole steps, each from the point before."""
    points = np.array([position[:2] for position in positions], dtype=np.float64).reshape(len(positions), 2)
    if transform:
        with np.errstate(all="ignore"):
            points = points.cumsum(axis=0) * transform["scale"] + transform["translate"]
    return points


def _polygons(geometry: Any) -> list[_Polygon]:
    if geometry.get("type") == "GeometryCollection":
        return [polygon for part in geometry["geometries"] for polygon in _polygons(part)]
    if geometry.get("type") == "MultiPolygon":
        return [polygon for polygon in geometry["arcs"] if polygon]
    return [geometry["arcs"]] if geometry.get("type") == "Polygon" and geometry["arcs"] else []
