"""This module reads areas' boundaries: polygons by id, with their centres and their neighbours."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping, shape

from monitor import wording
from monitor.errors import Fault, InputError, option
from monitor.files import PathLike
from monitor.formats.maps import fields
from monitor.formats.maps.features import require_few_enough
from monitor.formats.maps.layer import Layer
from monitor.formats.maps.opening import open_layers
from monitor.formats.tabular.ids import IdMatcher
from monitor.formats.tabular.table import column_key
from monitor.messages import gettext as _, joined
from monitor.registry.coordinate_systems import Geometry, system_of, to_degrees, with_system
from monitor.registry.places import Place, places_at
from monitor.stats.arrays import Floats
from monitor.stats.longitudes import middle_longitude, unwrapped

_TOUCHING = 1e-7
"""Borders this close, as a share of the map's width, are one border that was rounded twice."""


@dataclass(frozen=True)
class Boundaries:
    ids: tuple[str, ...]
    names: tuple[str, ...]
    geometries: tuple[Geometry, ...]
    lonlat: bool
    warnings: tuple[str, ...] = ()
    id_field: str = ""
    other_ids: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """Where the field was only guessed, this has each area's id in the other field that tables may use."""

    @property
    def system(self) -> str | None:
        """Give the coordinate system of a projected map that names it."""
        return system_of(self.geometries[0])

    def centroids(self) -> Floats:
        """Give a row for each area: longitude and latitude, or x and y."""
        centres: Floats = shapely.get_coordinates(shapely.centroid(self._whole_shapes()))
        return unwrapped(centres, 0) if self.lonlat else centres

    def places(self) -> list[Place]:
        """Place each area at its centre. A projected map gives x and y, and degrees if it names a system."""
        centres = self.centroids()
        if self.lonlat:
            places = places_at(self.ids, self.names, None, centres)
        else:
            degrees = to_degrees(centres, self.system) if self.system else None
            places = places_at(self.ids, self.names, centres, degrees)
        return [replace(place, geometry=each) for place, each in zip(places, self.geometries, strict=True)]

    def adjacency(self) -> list[tuple[int, int]]:
        """List the pairs of positions in `ids` whose areas share a border or a corner, the smaller first."""
        shapes = self._whole_shapes()
        west, south, east, north = shapely.total_bounds(shapes)
        gap = _TOUCHING * max(east - west, north - south)
        pairs = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=gap)
        return sorted((first, second) for first, second in pairs.T.tolist() if first < second)

    def _whole_shapes(self) -> Any:
        """Give valid polygons, with no break at the date line."""
        shapes = np.array([shape(geometry) for geometry in self.geometries])
        if self.lonlat:
            middle = middle_longitude(shapely.get_coordinates(shapes)[:, 0])
            shapes = shapely.transform(shapes, lambda points: unwrapped(points, middle))
        return shapely.make_valid(shapes)

    def match(self, ids: Sequence[str], file: str) -> tuple[list[int | None], list[str]]:
        """Find each of these areas among the boundaries, with None for nowhere, and give any warnings."""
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
                "Write them alike in both files, "
                f"or name the field that holds them with {option('id_field')}."
            )
        warnings = [*self.warnings, *matcher.warnings(file)]
        if missing := [area for area in ids if area not in found]:
            number, area = wording.number(len(missing)), missing[0]
            warnings.append(
                _("{file} has no boundary for {n} area(s), such as {area}.", file=file, n=number, area=area)
            )
        if spare := len(self.ids) - len(found):
            note = _(
                "{number} boundaries belong to none of the areas and are not used.",
                number=wording.number(spare),
            )
            warnings.append(joined([file, note], ": "))
        return [found.get(area) for area in ids], warnings


def read_boundaries(
    path: PathLike,
    *,
    id_field: str | None = None,
    layer: str | None = None,
    known_ids: Sequence[str] = (),
    points: Sequence[Place] = (),
) -> Boundaries:
    """Read a map. Features that share an id are parts of one area.

    Unless they are named, the layer and the id field are those that best fit `known_ids` and their `points`.
    """
    known = [*points, *(Place(area, area) for area in known_ids)]
    chosen, layer_warnings = _choose_layer(Path(path), layer, id_field, known)
    field, field_warnings = fields.settle_id_field(chosen, id_field)
    ids, names = chosen.fields[field], chosen.fields[fields.name_field(chosen) or field]
    parts, frame = _parts_by_area(chosen, ids), chosen.frame
    shapes = [
        polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons) for polygons in parts.values()
    ]
    name_of = {area: name for area, name in zip(ids, names, strict=True) if name}
    return Boundaries(
        tuple(parts),
        tuple(name_of.get(area, area) for area in parts),
        tuple(with_system(mapping(each), frame.system) for each in shapes),
        frame.lonlat,
        (
            *layer_warnings,
            *chosen.features.warnings,
            *frame.warnings,
            *field_warnings,
            *_apart(chosen, field),
        ),
        field,
        {} if id_field else fields.other_ids(chosen, field),
    )


def _choose_layer(
    path: Path, wanted: str | None, id_field: str | None, known: Sequence[Place]
) -> tuple[Layer, list[str]]:
    readers = open_layers(path)
    if wanted:
        titles = [title for title in readers if title.casefold() == wanted.casefold()]
        if not titles:
            raise InputError(
                _(
                    "{file} has no layer of polygons called {wanted}. It has: {layers}.",
                    file=path,
                    wanted=wanted,
                    layers=", ".join(readers),
                )
            )
        readers = {title: readers[title] for title in titles}
    layers = {}
    for title, read in readers.items():
        features = read()
        require_few_enough(len(features.geometries), str(path))
        layers[title] = Layer(features, str(path), known)
    usable = {title: layer for title, layer in layers.items() if layer.has_polygons}
    if not usable:
        count = sum(len(layer.shapes) for layer in layers.values())
        if layers and not count:
            problem = _("{file} holds no features.", file=path)
        else:
            problem = _("{file} holds no usable polygon, only points, lines or nothing.", file=path)
        raise InputError(joined([problem, _("Export the layer with the areas' polygons.")]))
    scores = {title: _score(layer, id_field) for title, layer in usable.items()} if len(usable) > 1 else {}
    best, *others = sorted(usable, key=lambda title: scores.get(title, ()), reverse=True)
    if not others:
        return usable[best], []
    if scores[best] == scores[others[0]]:
        raise InputError(
            _(
                "{file} has several layers of polygons: {layers}. Name the areas' with {option}.",
                file=path,
                layers=", ".join(usable),
                option=option("layer"),
            )
        )
    return usable[best], [
        _(
            "{file}: the layer {best} was read, as fitting the areas best, and not {others}. {option} names "
            "the right one.",
            file=path,
            best=best,
            others=", ".join(others),
            option=option("layer"),
        )
    ]


def _score(layer: Layer, id_field: str | None) -> tuple[bool, int, int, bool]:
    """Rank a layer by having the field, then points held, ids matched, and having no other features."""
    if id_field is None:
        fits = [fit for fit in fields.fitting_fields(layer) if fields.is_evidence(layer, fit)]
    elif column_key(id_field) in layer.fields:
        fits = [layer.fit(column_key(id_field))]
    else:
        return False, 0, 0, False
    return max(
        ((True, fit.held, fit.matched, None not in fit.areas) for fit in fits), default=(True, 0, 0, False)
    )


def _parts_by_area(layer: Layer, ids: list[str]) -> dict[str, list[Any]]:
    parts: dict[str, list[Any]] = {}
    faults = []
    for row, (area, whole) in enumerate(zip(ids, layer.frame.shapes, strict=True), start=1):
        if not area:
            faults.append(Fault(layer.file, row, None, _("this feature has no id"), _("Fill it in")))
        elif whole.is_empty:
            problem = _("area {area} has no usable polygon", area=area)
            faults.append(Fault(layer.file, row, None, problem, _("Redraw or remove it")))
        parts.setdefault(area, []).extend(whole.geoms)
    if faults:
        raise InputError.from_faults(faults)
    return parts


def _apart(layer: Layer, field: str) -> list[str]:
    """Warn if the same areas are in two places, though both files say where on Earth they are."""
    fit = layer.fit(field)
    on_globe = {place.code for place in layer.known if place.lon is not None} & set(fit.areas)
    if not (layer.frame.lonlat or layer.frame.system) or len(on_globe) < 2 or fit.located:
        return []
    return [
        _(
            "{file}: none of its areas has its point on this map. Check the map's coordinate system, and "
            "that the areas' longitude and latitude are not swapped.",
            file=layer.file,
        )
    ]
