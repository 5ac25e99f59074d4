"""Areas and sources of exposure, and the map that a registry's areas make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from monitor.stats.spatial.geometry import Points

ANY_REGISTRY = ""


@dataclass(frozen=True)
class Place:
    code: str
    name: str
    x: float | None = None
    y: float | None = None
    lon: float | None = None
    lat: float | None = None
    geometry: Mapping[str, Any] | None = None

    def position(self, *, on_globe: bool) -> tuple[float, float] | None:
        first, second = (self.lon, self.lat) if on_globe else (self.x, self.y)
        return None if first is None or second is None else (first, second)


def points_of(places: Sequence[Place], *, on_globe: bool) -> Points | None:
    """None unless every place has coordinates of that kind."""
    positions = [place.position(on_globe=on_globe) for place in places]
    if not positions or None in positions:
        return None
    first, second = np.array(positions).T
    return Points.on_globe(longitude=first, latitude=second) if on_globe else Points.planar(first, second)


@dataclass(frozen=True)
class RegistryMap:
    """Areas in order of id, each with a point, and with a boundary where one was imported."""

    areas: Sequence[Place]
    on_globe: bool
    boundaries_on_globe: bool

    @classmethod
    def of(
        cls, codes: Sequence[str], areas: Mapping[str, Place], boundaries: Mapping[str, Place]
    ) -> "RegistryMap":
        """The areas among `codes` that have a point, or a boundary whose centre can stand in."""
        merged = [_merged(areas.get(code), boundaries.get(code)) for code in sorted(codes)]
        planar, globe = (
            [place for place in merged if place and place.position(on_globe=on_globe)]
            for on_globe in (False, True)
        )
        lonlat = all(boundaries[code].lon is not None for code in codes if code in boundaries)
        return cls(globe, True, lonlat) if len(globe) > len(planar) else cls(planar, False, lonlat)

    @property
    def ids(self) -> list[str]:
        return [area.code for area in self.areas]

    @cached_property
    def points(self) -> Points:
        points = points_of(self.areas, on_globe=self.on_globe)
        assert points is not None
        return points

    @property
    def geometries(self) -> list[Mapping[str, Any] | None] | None:
        shapes = [area.geometry for area in self.areas]
        return shapes if any(shapes) else None


def _merged(area: Place | None, boundary: Place | None) -> Place | None:
    if area is None or boundary is None:
        return area or boundary
    planar = area if area.x is not None else boundary
    globe = area if area.lon is not None else boundary
    if area.x is None and area.lon is not None:
        planar = area  # The point that was given is preferred to a boundary's centre.
    name = area.name if area.name != area.code else boundary.name
    return Place(area.code, name, planar.x, planar.y, globe.lon, globe.lat, boundary.geometry)
