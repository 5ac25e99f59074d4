"""Areas' boundaries: polygons by id, with their centres and their neighbours."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping, shape

from monitor import limits
from monitor.errors import Fault, InputError
from monitor.files import PathLike
from monitor.formats.features import Features, read_features
from monitor.formats.tabular.ids import IdMatcher
from monitor.formats.tabular.table import column_key
from monitor.stats.arrays import Floats
from monitor.stats.longitudes import middle_longitude, unwrapped

Geometry = Mapping[str, Any]
"""A GeoJSON Polygon or MultiPolygon."""

_ID_FIELDS = ("id", "area", "area_id", "code", "area_code", "geoid", "fips", "nuts_id", "lau_id", "gisco_id")
_NAME_FIELDS = ("name", "area_name", "nom", "nome", "nombre", "naam", "label")
_TOUCHING = 1e-7
"""Borders this close, as a share of the map's width, are one border that was rounded twice."""


@dataclass(frozen=True)
class Boundaries:
    ids: tuple[str, ...]
    names: tuple[str, ...]
    geometries: tuple[Geometry, ...]
    lonlat: bool
    warnings: tuple[str, ...] = ()

    def centroids(self) -> Floats:
        """One row for each area: longitude and latitude, or x and y."""
        centres: Floats = shapely.get_coordinates(shapely.centroid(self._whole_shapes()))
        return unwrapped(centres, 0) if self.lonlat else centres

    def adjacency(self) -> list[tuple[int, int]]:
        """Each pair of positions in `ids` whose areas share a border or a corner, the smaller first."""
        shapes = self._whole_shapes()
        west, south, east, north = shapely.total_bounds(shapes)
        gap = _TOUCHING * max(east - west, north - south)
        pairs = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=gap)
        return sorted((first, second) for first, second in pairs.T.tolist() if first < second)

    def _whole_shapes(self) -> Any:
        """Valid polygons, with no break at the date line."""
        shapes = np.array([shape(geometry) for geometry in self.geometries])
        if self.lonlat:
            middle = middle_longitude(shapely.get_coordinates(shapes)[:, 0])
            shapes = shapely.transform(shapes, lambda points: unwrapped(points, middle))
        return shapely.make_valid(shapes)

    def match(self, ids: Sequence[str], file: str) -> tuple[list[int | None], list[str]]:
        """Where each of these areas is among the boundaries, None if nowhere, and what to warn of."""
        matcher = IdMatcher(ids)
        found: dict[str, int] = {}
        for position, own in enumerate(self.ids):
            area = matcher.find(own)
            if area in found or (area is None and matcher.candidates(own)):
                raise InputError(
                    f"{file}: area {own} has no single match. Write the ids alike in both files."
                )
            if area is not None:
                found[area] = position
        if not found:
            raise InputError(
                f"{file}: none of its ids (such as {self.ids[0]}) is an area's id (such as {ids[0]}). "
                "Give the boundaries a field that holds the areas' ids."
            )
        warnings = [*self.warnings, *matcher.warnings(file)]
        if missing := [area for area in ids if area not in found]:
            warnings.append(f"{file} has no boundary for {len(missing):,} area(s), such as {missing[0]}.")
        if spare := len(self.ids) - len(found):
            warnings.append(f"{file}: {spare:,} boundaries belong to none of the areas and are not used.")
        return [found.get(area) for area in ids], warnings


def read_boundaries(
    path: PathLike,
    *,
    id_field: str | None = None,
    name_field: str | None = None,
    known_ids: Sequence[str] = (),
) -> Boundaries:
    """Read GeoJSON or a shapefile. Features that share an id are parts of one area.

    Unless it is named, the id field is the one that holds most of `known_ids`, or else one with a usual name.
    """
    file = str(path)
    features = read_features(Path(path))
    if not features.geometries:
        raise InputError(f"{file} holds no features. Export the layer with the areas' polygons.")
    limits.require_within(len(features.geometries), limits.AREAS, f"Features in {file}", "Split the map")
    fields = _fields(features)
    ids = _named(fields, id_field, file) if id_field else _likeliest_ids(fields, known_ids, file)
    usual_names = (fields[field] for field in (*_NAME_FIELDS, *fields) if field in fields and _names(field))
    names = _named(fields, name_field, file) if name_field else next(usual_names, ids)
    parts = _parts_by_area(features, ids, file)
    shapes = [
        polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons) for polygons in parts.values()
    ]
    name_of = {area: name for area, name in zip(ids, names, strict=True) if name}
    return Boundaries(
        tuple(parts),
        tuple(name_of.get(area, area) for area in parts),
        tuple(map(mapping, shapes)),
        not features.projected and _is_lonlat(shapes, file),
        features.warnings,
    )


def _names(field: str) -> bool:
    return field in _NAME_FIELDS or "name" in field


def _fields(features: Features) -> dict[str, list[str]]:
    keys = dict.fromkeys(key for row in features.properties for key in row)
    return {column_key(key): [_text(row.get(key)) for row in features.properties] for key in keys}


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else unicodedata.normalize("NFC", str(value)).strip()


def _named(fields: dict[str, list[str]], field: str, file: str) -> list[str]:
    if column_key(field) not in fields:
        raise InputError(f"{file} has no field called {field}. Choose from: {', '.join(fields)}.")
    return fields[column_key(field)]


def _likeliest_ids(fields: dict[str, list[str]], known_ids: Sequence[str], file: str) -> list[str]:
    usual = [field for field in _ID_FIELDS if field in fields]
    matcher = IdMatcher(known_ids)
    matches = {field: len(set(map(matcher.find, fields[field])) - {None}) for field in (*usual, *fields)}
    if any(matches.values()):
        return fields[max(matches, key=lambda field: matches[field])]
    candidates = usual or [field for field, values in fields.items() if len(set(values)) == len(values)]
    if not usual and len(candidates) != 1:
        raise InputError(
            f"{file}: which field holds the area ids is not clear (it has {', '.join(fields) or 'none'}). "
            "Call that field id."
        )
    return fields[candidates[0]]


def _parts_by_area(features: Features, ids: list[str], file: str) -> dict[str, list[Any]]:
    parts: dict[str, list[Any]] = {}
    faults = []
    for row, (area, geometry) in enumerate(zip(ids, features.geometries, strict=True), start=1):
        polygons = _polygons(geometry)
        if not area:
            faults.append(Fault(file, row, None, "this feature has no id", "Fill it in"))
        elif not polygons:
            faults.append(Fault(file, row, None, f"area {area} has no usable polygon", "Redraw or remove it"))
        parts.setdefault(area, []).extend(polygons)
    if faults:
        raise InputError.from_faults(faults)
    return parts


def _polygons(geometry: Any) -> list[Any]:
    try:
        with np.errstate(invalid="ignore"):
            whole = shapely.force_2d(shape(geometry))
    except (shapely.errors.ShapelyError, AttributeError, KeyError, TypeError, ValueError, IndexError):
        return []
    if not np.isfinite(shapely.get_coordinates(whole)).all():
        return []
    parts = shapely.get_parts(shapely.get_parts(whole))
    return [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]


def _is_lonlat(shapes: list[Any], file: str) -> bool:
    west, south, east, north = shapely.total_bounds(shapes)
    if max(-west, east) <= 90 and 90 < max(-south, north) <= 180 and (south > 60 or north < -60):
        raise InputError(f"{file}: latitude and longitude seem to be swapped. Put longitude first.")
    return bool(west >= -180.001 and east <= 360 and south >= -90 and north <= 90)
