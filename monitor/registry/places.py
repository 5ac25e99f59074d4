"""Areas and sources of exposure, and the map that a registry's areas make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from monitor.registry.coordinate_systems import from_degrees, in_degrees, system_of, to_degrees
from monitor.stats.arrays import Floats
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


def area_label(code: str, name: str) -> str:
    """The id stays beside the name, since many areas may share one."""
    return code if name in ("", code) else f"{name} ({code})"


def places_at(
    codes: Sequence[str], names: Sequence[str], planar: Floats | None, degrees: Floats | None
) -> list[Place]:
    """Coordinates are [place, axis], east first."""
    absent = [[None] * len(codes)] * 2
    x, y = absent if planar is None else planar.T.tolist()
    lon, lat = absent if degrees is None else degrees.T.tolist()
    return list(map(Place, codes, names, x, y, lon, lat))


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
        boundaries = _in_one_system({code: boundaries[code] for code in codes if code in boundaries})
        merged = [_merged(areas.get(code), boundaries.get(code)) for code in sorted(codes)]
        planar, globe = (
            [place for place in merged if place and place.position(on_globe=on_globe)]
            for on_globe in (False, True)
        )
        lonlat = all(boundary.x is None for boundary in boundaries.values())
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

    @cached_property
    def system(self) -> str | None:
        """That of its boundaries, if they are projected and all name it."""
        systems = {system_of(area.geometry) for area in self.areas if area.geometry}
        return systems.pop() if len(systems) == 1 else None

    def position_of(self, place: Place) -> tuple[float, float] | None:
        """In the coordinates of the areas' points, converted if the place has only the other kind."""
        own, other = place.position(on_globe=self.on_globe), place.position(on_globe=not self.on_globe)
        if own or other is None or self.system is None or not (self.on_globe or self._is_in_own_system()):
            return own
        convert = to_degrees if self.on_globe else from_degrees
        ((east, north),) = convert(np.array([other]), self.system).tolist()
        return (east, north) if np.isfinite([east, north]).all() else None

    def _is_in_own_system(self) -> bool:
        """Whether the areas' x and y are the boundaries' too, and not in kilometres, say."""
        import shapely
        from shapely.geometry import shape

        drawn = [area for area in self.areas if area.geometry]
        inside = [shapely.intersects_xy(shape(area.geometry), area.x, area.y) for area in drawn]
        return bool(np.mean(inside) > 0.5)


def _in_one_system(boundaries: dict[str, Place]) -> dict[str, Place]:
    """Boundaries from files in different systems can be compared only in degrees."""
    systems = {system_of(boundary.geometry) for boundary in boundaries.values()}
    if len(systems) < 2 or any(boundary.lon is None for boundary in boundaries.values()):
        return boundaries
    return {
        code: replace(boundary, x=None, y=None, geometry=in_degrees(boundary.geometry))
        for code, boundary in boundaries.items()
    }


def _merged(area: Place | None, boundary: Place | None) -> Place | None:
    if area is None or boundary is None:
        return area or boundary
    planar = area if area.x is not None else boundary
    globe = area if area.lon is not None else boundary
    if area.x is None and area.lon is not None:
        planar = area  # The point that was given is preferred to a boundary's centre.
    name = area.name if area.name != area.code else boundary.name
    return Place(area.code, name, planar.x, planar.y, globe.lon, globe.lat, boundary.geometry)
