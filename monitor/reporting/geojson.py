"""This module writes areas, with their figures and clusters, for a GIS."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from monitor.documents import plain
from monitor.files import require_replaceable, write_text
from monitor.messages import gettext as _
from monitor.registry.coordinate_systems import Geometry, in_degrees
from monitor.registry.places import RegistryMap, points_of

_HEADING = {"type": "FeatureCollection", "generator": "monitor"}
NOT_DEGREES = _(
    "The coordinates are x and y in an unknown system, but a GIS will take them for longitude and latitude."
)


class OfAreas(Protocol):
    """This is a cluster, found by any method."""

    @property
    def areas(self) -> Sequence[str]: ...

    @property
    def p_value(self) -> float | None: ...


def write_geojson(path: Path, text: str) -> None:
    require_replaceable(path, json.dumps(_HEADING).removesuffix("}"))
    write_text(path, text)


def geojson_text(
    rows: Sequence[Mapping[str, Any]],
    points: ArrayLike | None,
    geometries: Sequence[Geometry | None] | None = None,
    clusters: Sequence[OfAreas] = (),
    *,
    on_earth: bool = True,
) -> str:
    """Write one feature for each row, which holds an area's "id" and figures.

    Boundaries that name their system are put in degrees. If the map is not `on_earth`, the file says so.
    An area carries the number and p-value of the strongest cluster that it is in. Without any boundaries the
    areas are points; among boundaries an area that lacks one has no geometry, since its point may be in other
    coordinates.
    """
    membership: dict[str, dict[str, float | None]] = {}
    for number, cluster in enumerate(clusters, start=1):
        for area in cluster.areas:
            membership.setdefault(area, {"cluster": number, "cluster_p_value": cluster.p_value})
    outside = {"cluster": None, "cluster_p_value": None} if clusters else {}
    if geometries:
        shapes = list(map(in_degrees, geometries))
    else:
        shapes = [{"type": "Point", "coordinates": point} for point in np.asarray(points).tolist()]
    features = [
        {
            "type": "Feature",
            "properties": plain({**row, **membership.get(row["id"], outside)}),
            "geometry": shape,
        }
        for row, shape in zip(rows, shapes, strict=True)
    ]
    heading = _HEADING if on_earth else {**_HEADING, "warning": NOT_DEGREES}
    return json.dumps({**heading, "features": features}, allow_nan=False)


def registry_geojson(
    rows: Sequence[Mapping[str, Any]], registry_map: RegistryMap, clusters: Sequence[OfAreas] = ()
) -> str:
    points = points_of(registry_map.areas, on_globe=True) or registry_map.points
    on_earth = points.spherical
    if registry_map.geometries:
        on_earth = registry_map.boundaries_on_globe or registry_map.system is not None
    return geojson_text(rows, points.positions(), registry_map.geometries, clusters, on_earth=on_earth)
