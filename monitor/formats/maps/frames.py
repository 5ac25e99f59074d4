"""This module settles what a map's coordinates mean, checking what the file declares against the numbers."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from monitor.errors import InputError
from monitor.messages import gettext as _, joined
from monitor.registry.coordinate_systems import to_degrees, transformer
from monitor.stats.arrays import Bools, Floats

if TYPE_CHECKING:
    import pyproj

_WGS84 = re.compile(r'.*CRS:?84$|GEOGCS\["(GCS_WGS_1984|WGS 84)"', re.IGNORECASE)
_CODE = re.compile(
    r"\b(?P<authority>EPSG|ESRI|IGNF)(?:\.xml)?[:/#](?:[\d.]*[:/])?(?P<number>\w+)", re.IGNORECASE
)
_PLANAR = re.compile("PROJC", re.IGNORECASE)
# Degrees beyond the region that a system is meant for. A country may stretch one UTM zone over four.
_NEAR, _STRETCHED = 1, 25
_POINTS_SAMPLED = 1000


@dataclass(frozen=True, eq=False)
class Frame:
    shapes: Any
    """The shapes are in degrees on WGS 84 if `lonlat`, and else in the file's own units. East is first."""
    lonlat: bool
    system: str | None = None
    """This is the coordinate system of planar shapes, where it is known."""
    warnings: tuple[str, ...] = ()


def settle_frame(shapes: Any, declared: str | None, file: str, landmarks: Floats) -> Frame:
    """`landmarks` are the longitudes and latitudes of any areas that should be on this map."""
    corners = shapely.get_coordinates(shapes)
    if declared is None or (_is_wgs84(declared) and _are_degrees(corners)):
        return _by_the_numbers(shapes, file)
    crs = _understood(declared)
    if crs is None:
        frame = Frame(shapes, False) if _PLANAR.search(declared) else _by_the_numbers(shapes, file)
        return _doubted(
            frame, _("{file}: the coordinate system that it names is not one that is known", file=file)
        )
    if not (crs.is_geographic or crs.is_projected):
        return _by_the_numbers(shapes, file)
    sample = corners[:: max(1, len(corners) // _POINTS_SAMPLED)]
    mismatch = _(
        "{file}: its coordinates do not fit {system}, the system that it names", file=file, system=crs.name
    )
    if crs.is_projected and _are_degrees(corners) and crs.area_of_use and _within(sample, crs, _NEAR):
        return _doubted(Frame(shapes, True), mismatch)
    authority = crs.to_authority()
    system = ":".join(authority) if authority else crs.to_wkt()
    warnings: tuple[str, ...] = ()
    if _is_north_first(sample, crs, system, landmarks):
        shapes = shapely.transform(shapes, lambda points: points[:, ::-1])
        corners = corners[:, ::-1]
        warnings = (
            _(
                "{file} gives north before east, as {system} allows, and was read so.",
                file=file,
                system=crs.name,
            ),
        )
    degrees = to_degrees(corners, system)
    if not _are_degrees(degrees) or (crs.is_projected and not _within(degrees, crs, _STRETCHED)):
        return _doubted(Frame(shapes, False) if crs.is_projected else _by_the_numbers(shapes, file), mismatch)
    if crs.is_projected:
        return Frame(shapes, False, system, warnings)
    return Frame(shapely.set_coordinates(shapes.copy(), degrees), True, None, warnings)


def _is_wgs84(declared: str) -> bool:
    """Most maps are on WGS 84, and need not wait for the library."""
    code = None if "[" in declared else _CODE.search(declared)
    return bool(_WGS84.match(declared) or (code and code["number"] == "4326"))


def _understood(declared: str) -> "pyproj.CRS | None":
    """Read only codes and definitions: PROJ would take other text for the nearest name that it knows."""
    import pyproj

    if "[" in declared or declared.startswith("+proj="):
        definition = declared
    elif _is_wgs84(declared):
        definition = "EPSG:4326"
    elif code := _CODE.search(declared):
        definition = f"{code['authority']}:{code['number']}".upper()
    else:
        return None
    try:
        crs = pyproj.CRS(definition).to_2d()
        if crs.is_geographic or crs.is_projected:
            transformer(definition)
        # A .prj file seldom says where its system is used, but the authority's entry for it does.
        authority = crs.to_authority()
        return pyproj.CRS.from_authority(*authority) if authority else crs
    except pyproj.exceptions.ProjError:
        return None


def _is_north_first(sample: Floats, crs: "pyproj.CRS", system: str, landmarks: Floats) -> bool:
    """Files put east first whatever their system says, but some map servers follow it to the letter."""
    if crs.axis_info[0].direction != "north":
        return False
    as_given, swapped = to_degrees(sample, system), to_degrees(sample[:, ::-1], system)
    # In degrees it may be the areas that are swapped, so they can vouch only for a projected map.
    if crs.is_projected and len(landmarks) and _are_degrees(swapped) and _are_degrees(as_given):
        return bool(in_box(landmarks, as_given).mean() < 0.5 < in_box(landmarks, swapped).mean())
    return _within(swapped, crs, _NEAR) and not _within(as_given, crs, _NEAR)


def in_box(points: Floats, corners: Floats) -> Bools:
    return np.asarray(((corners.min(axis=0) <= points) & (points <= corners.max(axis=0))).all(axis=1))


def _within(degrees: Floats, crs: "pyproj.CRS", margin: float) -> bool:
    """Say whether the middle of the map is about where the system is meant to be used."""
    if not _are_degrees(degrees):
        return False
    if crs.area_of_use is None:
        return True
    west, south, east, north = crs.area_of_use.bounds
    longitude, latitude = np.quantile(degrees, 0.5, axis=0, method="lower")
    width = east - west if east > west else east - west + 360
    is_along = (longitude - west + margin) % 360 <= width + 2 * margin
    return bool(is_along and south - margin <= latitude <= north + margin)


def _are_degrees(points: Floats) -> bool:
    return bool(((points >= (-180.001, -90)) & (points <= (360, 90))).all())


def _by_the_numbers(shapes: Any, file: str) -> Frame:
    west, south, east, north = shapely.total_bounds(shapes)
    if max(-west, east) <= 90 and 90 < max(-south, north) <= 180 and (south > 60 or north < -60):
        raise InputError(
            _("{file}: latitude and longitude seem to be swapped. Put longitude first.", file=file)
        )
    return Frame(shapes, _are_degrees(np.array([[west, south], [east, north]])))


def _doubted(frame: Frame, doubt: str) -> Frame:
    if frame.lonlat:
        reading = _("{doubt}, so it was read as longitude and latitude.", doubt=doubt)
    else:
        reading = _("{doubt}, so it was read as a flat grid.", doubt=doubt)
    remedy = _("Set the right system in your GIS, and export it again.")
    return replace(frame, warnings=(joined([reading, remedy]),))
