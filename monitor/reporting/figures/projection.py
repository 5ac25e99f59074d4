"""Laying areas out on a flat sheet, north up, and writing shapes as SVG paths."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from monitor.registry.coordinate_systems import Geometry
from monitor.stats.arrays import Floats
from monitor.stats.longitudes import middle_longitude, unwrapped

Transform = Callable[[Floats], Floats]

SHEET = 10_000
"""The longer side, in the whole units that paths are written in: fine enough to zoom in on a town."""
_EARTH_KM = 6371.0


@dataclass(frozen=True)
class ProjectedMap:
    shapes: Any
    """An array with a polygon for each area: its boundary, or a dot."""
    is_dot: list[bool]
    place: Transform
    """From the coordinates of the areas' points to the sheet."""
    per_distance: float
    """Sheet units in a kilometre or, where nothing is in degrees, in one unit of the coordinates."""
    in_km: bool
    fitted: bool
    """Whether points and boundaries are in different coordinates, so that `place` is approximate."""


def lay_out(
    points: Floats, lonlat: bool, geometries: Sequence[Geometry | None], geometries_lonlat: bool
) -> ProjectedMap:
    shapes = np.array([shape(geometry) if geometry else None for geometry in geometries], dtype=object)
    bounded = ~shapely.is_missing(shapes)
    located = np.isfinite(points).all(axis=1)
    is_dot = located & ~bounded
    both = located & bounded
    same = not both.any() or (lonlat and geometries_lonlat) or _coincide(points[both], shapes[both])
    flatten = _flattening(points[located] if located.any() else shapely.get_coordinates(shapes), lonlat)
    flatten_shapes = flatten if same else _flattening(shapely.get_coordinates(shapes), geometries_lonlat)
    shapes = shapely.transform(shapes, flatten_shapes)
    align = np.eye(3, 2)
    if not same:
        align = _alignment(flatten(points[both]), shapely.get_coordinates(shapely.centroid(shapes[both])))

    def on_plane(given: Floats) -> Floats:
        return np.asarray(flatten(given) @ align[:2] + align[2])

    shapes[is_dot] = shapely.points(on_plane(points[is_dot]))
    shapes[~located & ~bounded] = shapely.Polygon()
    west, south, east, north = shapely.total_bounds(shapes)
    scale = SHEET / (max(east - west, north - south) or 1)

    def on_sheet(flat: Floats) -> Floats:
        return np.asarray((flat - (west, north)) * (scale, -scale))

    shapes = _drawable(shapely.transform(shapes, on_sheet), is_dot)
    shapes_in_km = geometries_lonlat and not same
    stretch = 1 if shapes_in_km else float(np.sqrt(abs(np.linalg.det(align[:2])))) or 1
    return ProjectedMap(
        shapes,
        is_dot.tolist(),
        lambda given: on_sheet(on_plane(given)),
        scale * stretch,
        lonlat or shapes_in_km,
        not same,
    )


def _coincide(points: Floats, shapes: Any) -> bool:
    """Whether the points lie in or near their own shapes, as they do when their coordinates are alike."""
    gaps = shapely.distance(shapely.points(points), shapes)
    return bool(np.mean(gaps <= np.sqrt(shapely.area(shapes)) / 10) > 0.5)


def _flattening(points: Floats, lonlat: bool) -> Transform:
    """Lambert's azimuthal equal-area projection about the middle of the points, in kilometres."""
    if not lonlat:
        return lambda planar: planar
    middle = middle_longitude(points[:, 0])
    centre = np.radians((points[:, 1].min() + points[:, 1].max()) / 2)

    def project(degrees: Floats) -> Floats:
        lon, lat = np.radians(unwrapped(degrees, middle) - (middle, 0)).T
        nearness = 1 + np.sin(centre) * np.sin(lat) + np.cos(centre) * np.cos(lat) * np.cos(lon)
        north = np.cos(centre) * np.sin(lat) - np.sin(centre) * np.cos(lat) * np.cos(lon)
        size = _EARTH_KM * np.sqrt(2 / np.maximum(nearness, 1e-9))
        return np.column_stack([size * np.cos(lat) * np.sin(lon), size * north])

    return project


def _alignment(points: Floats, centres: Floats) -> Floats:
    """The affine map that takes the points nearest to the centres of their boundaries."""
    mean, target = points.mean(axis=0), centres.mean(axis=0)
    linear, _, rank, _ = np.linalg.lstsq(points - mean, centres - target, rcond=1e-3)
    if rank < 2:  # Points in a line say nothing of the other direction.
        linear = np.eye(2) * (float(np.linalg.norm(linear)) or 1)
    return np.vstack([linear, target - mean @ linear])


def _drawable(shapes: Any, is_dot: Any) -> Any:
    """Boundaries without the detail that would not show, and dots that shrink where they crowd."""
    outlines = shapes[~is_dot]
    shapes[~is_dot] = shapely.simplify(outlines, np.clip(np.sqrt(shapely.area(outlines)) / 60, 0.5, 5))
    dots = shapes[is_dot]
    gaps = np.full(len(dots), np.inf)
    if len(dots) > 1:
        (found, _), distances = shapely.STRtree(dots).query_nearest(
            dots, exclusive=True, return_distance=True
        )
        gaps[found] = distances
    shapes[is_dot] = shapely.buffer(dots, np.clip(0.45 * gaps, 22, 150), quad_segs=4)
    return shapes


def circle(centre: Sequence[float], radius: float, lonlat: bool) -> Floats:
    """Points all round a centre; in degrees, the radius is in kilometres along the ground."""
    bearings = np.linspace(0, 2 * np.pi, 73)
    if not lonlat:
        return np.asarray(np.add(centre, radius * np.column_stack([np.sin(bearings), np.cos(bearings)])))
    (lon, lat), arc = np.radians(centre), radius / _EARTH_KM
    sines = np.clip(np.sin(lat) * np.cos(arc) + np.cos(lat) * np.sin(arc) * np.cos(bearings), -1, 1)
    turns = np.arctan2(np.sin(bearings) * np.sin(arc) * np.cos(lat), np.cos(arc) - np.sin(lat) * sines)
    return np.asarray(np.degrees(np.column_stack([lon + turns, np.arcsin(sines)])))


def svg_path(polygons: Any) -> str:
    rings = []
    for ring in shapely.get_rings(shapely.get_parts(polygons)):
        corners = np.rint(shapely.get_coordinates(ring)[:-1]).astype(int)
        steps = " ".join(map(str, np.diff(corners, axis=0).ravel().tolist())).replace(" -", "-")
        rings.append(f"M{corners[0, 0]} {corners[0, 1]}l{steps}z")
    return "".join(rings)
