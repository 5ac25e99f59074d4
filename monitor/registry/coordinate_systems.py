"""Between a map's own coordinates and longitude and latitude on WGS 84.

A system is an authority's code, such as EPSG:27700, or else WKT. Coordinates always run east, then north.
A projected boundary names its system in a `crs` member, as the first edition of GeoJSON allowed.
"""

import functools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from monitor.stats.arrays import Floats

if TYPE_CHECKING:
    import pyproj

Geometry = Mapping[str, Any]
"""A GeoJSON Polygon or MultiPolygon."""

_DECIMALS = 8
"""Of a degree: a millimetre."""


@functools.lru_cache(maxsize=16)
def transformer(system: str) -> "pyproj.Transformer":
    import pyproj

    # PROJ can fetch grids, which would show a server where the map is and make the answer depend on it.
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    return pyproj.Transformer.from_crs(pyproj.CRS(system).to_2d(), "EPSG:4326", always_xy=True)


def to_degrees(points: Floats, system: str) -> Floats:
    """Infinite where a point is nowhere in that system."""
    east, north = points.T.tolist()
    return np.column_stack(transformer(system).transform(east, north)).round(_DECIMALS)


def from_degrees(points: Floats, system: str) -> Floats:
    longitudes, latitudes = points.T.tolist()
    return np.column_stack(transformer(system).transform(longitudes, latitudes, direction="INVERSE"))


def with_system(geometry: Geometry, system: str | None) -> Geometry:
    return {**geometry, "crs": {"type": "name", "properties": {"name": system}}} if system else geometry


def system_of(geometry: Geometry | None) -> str | None:
    return str(geometry["crs"]["properties"]["name"]) if geometry and "crs" in geometry else None


def in_degrees(geometry: Geometry | None) -> Geometry | None:
    """One that names no system stays as it is."""
    import shapely
    from shapely.geometry import mapping, shape

    system = system_of(geometry)
    if system is None:
        return geometry
    return dict(mapping(shapely.transform(shape(geometry), lambda points: to_degrees(points, system))))
