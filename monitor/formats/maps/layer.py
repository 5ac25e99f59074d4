"""One layer's fields and polygons, and how well each field fits the areas that are known."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from monitor.formats.maps.features import Features
from monitor.formats.maps.frames import Frame, in_box, settle_frame
from monitor.formats.tabular.ids import IdMatcher
from monitor.formats.tabular.table import column_key
from monitor.registry.coordinate_systems import from_degrees
from monitor.registry.places import Place
from monitor.stats.arrays import Floats


@dataclass(frozen=True)
class Fit:
    field: str
    areas: list[str | None]
    """The known area that each feature would be."""
    matched: int
    located: int
    """Of the matched areas, those with a point on the map."""
    held: int
    """Of those, the ones whose point is in their own polygon."""

    @property
    def is_borne_out(self) -> bool:
        return 2 * self.held > self.located


class Layer:
    def __init__(self, features: Features, file: str, known: Sequence[Place]) -> None:
        self.features, self.file, self.known = features, file, known
        rows = features.properties
        keys = dict.fromkeys(key for row in rows for key in row)
        self.fields = {column_key(key): [_text(row.get(key)) for row in rows] for key in keys}
        self.fractional = {column_key(key) for key in keys if any(_is_fraction(row.get(key)) for row in rows)}
        self.shapes = np.array([shapely.MultiPolygon(_polygons(each)) for each in features.geometries])

    @property
    def has_polygons(self) -> bool:
        return len(self.shapes) > 0 and not shapely.is_empty(self.shapes).all()

    @cached_property
    def frame(self) -> Frame:
        _, landmarks = self._positions(on_globe=True)
        return settle_frame(self.shapes, self.features.system, self.file, landmarks)

    @cached_property
    def points(self) -> dict[str, Floats]:
        """Those of the known areas that lie on this map, in its coordinates."""
        frame = self.frame
        (planar_codes, planar), (codes, positions) = (
            self._positions(on_globe=kind) for kind in (False, True)
        )
        if frame.system and codes:
            positions = from_degrees(positions, frame.system)
        corners = shapely.total_bounds(frame.shapes).reshape(2, 2)
        options = [
            dict(compress(zip(own_codes, points, strict=True), in_box(points, corners)))
            for own_codes, points in ((codes, positions), (planar_codes, planar))
        ]
        return max(options, key=len)

    def _positions(self, *, on_globe: bool) -> tuple[list[str], Floats]:
        found = {place.code: point for place in self.known if (point := place.position(on_globe=on_globe))}
        return list(found), np.array(list(found.values()), dtype=np.float64).reshape(-1, 2)

    @cached_property
    def _matcher(self) -> IdMatcher:
        return IdMatcher(place.code for place in self.known)

    def fit(self, field: str) -> Fit:
        areas = list(map(self._matcher.find, self.fields[field]))
        located = {row: area for row, area in enumerate(areas) if area is not None and area in self.points}
        points = np.array([self.points[area] for area in located.values()]).reshape(-1, 2)
        inside = shapely.intersects_xy(self.frame.shapes[list(located)], points)
        held = {area for area, is_inside in zip(located.values(), inside, strict=True) if is_inside}
        return Fit(field, areas, len(set(areas) - {None}), len(set(located.values())), len(held))


def _is_fraction(value: object) -> bool:
    return isinstance(value, float) and not value.is_integer()


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if value is None or isinstance(value, bytes):
        return ""
    return unicodedata.normalize("NFC", str(value).replace("\0", "")).strip()


def _polygons(geometry: Any) -> list[Any]:
    try:
        with np.errstate(invalid="ignore"):
            whole = shapely.force_2d(geometry if isinstance(geometry, shapely.Geometry) else shape(geometry))
    except (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError, OverflowError):
        return []
    if not (np.abs(shapely.get_coordinates(whole)) < 1e15).all():
        return []
    parts = shapely.get_parts(shapely.get_parts(whole))
    return [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]
