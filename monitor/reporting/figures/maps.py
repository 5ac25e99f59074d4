"""Maps are inline SVG. A MapDrawer projects its areas once; each map that it draws refers to their paths.

A page includes "map.css" in its style, and the drawer's `outlines` once, anywhere in its body.
"""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from markupsafe import Markup
from numpy.typing import ArrayLike

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.registry.coordinate_systems import Geometry, in_degrees, system_of
from monitor.registry.places import RegistryMap
from monitor.reporting.figures.projection import SHEET, circle, lay_out, svg_path
from monitor.reporting.figures.shading import MEMBERSHIP, RATIO, Shading
from monitor.reporting.html import render

_NO_CASES = "#fff"
_CLOSEST_VIEW = SHEET / 16
_UNSEEN_IN_THUMBNAIL = SHEET / 250


@dataclass(frozen=True)
class Highlight:
    """This is a cluster to draw round. One that chance could well explain is not `strong`, and is dashed."""

    label: str
    areas: Sequence[int]
    strong: bool = True
    meaning: str = ""
    """The legend calls it this, if it is no cluster."""


@dataclass(frozen=True)
class Marker:
    """A marker is a place, in the coordinates of the areas' points, with the radii of any rings round it.

    One with no name shows only its rings.
    """

    name: str
    point: Sequence[float]
    rings: Sequence[float] = ()


@dataclass(frozen=True)
class _View:
    left: float
    top: float
    width: float
    height: float

    @classmethod
    def around(cls, shapes: Any, margin: float) -> "_View":
        left, top, right, bottom = shapely.total_bounds(shapes)
        longer = max(right - left, bottom - top, _CLOSEST_VIEW)
        width = max(right - left, 0.7 * longer) + 2 * margin * longer
        height = max(bottom - top, (0.25 if longer > SHEET / 2 else 0.7) * longer) + 2 * margin * longer
        return cls((left + right - width) / 2, (top + bottom - height) / 2, width, height)

    def position(self, x: float, y: float) -> tuple[str, str] | None:
        """Give a place in percent. Labels are laid over the map, so that they keep their size on a phone."""
        across, down = (x - self.left) / self.width, (y - self.top) / self.height
        return (f"{across:.1%}", f"{down:.1%}") if 0 <= across <= 1 and 0 <= down <= 1 else None


def _name_their_system(geometries: Sequence[Geometry | None]) -> bool:
    return all(system_of(geometry) for geometry in geometries if geometry)


def _merged(shapes: Any) -> Any:
    """Merge shapes into one rough outline. Growing each part closes the slivers between neighbours."""
    rough = shapely.make_valid(shapely.simplify(shapes, _UNSEEN_IN_THUMBNAIL / 2))
    return shapely.union_all(shapely.buffer(rough, _UNSEEN_IN_THUMBNAIL, quad_segs=1)).simplify(
        _UNSEEN_IN_THUMBNAIL
    )


class MapDrawer:
    """This draws areas: by their GeoJSON geometries where they have them, or else as dots.

    Points and geometries may be in different coordinates. Unless the points are degrees and the geometries
    name their system, markers are then placed by fitting the two.
    """

    def __init__(
        self,
        ids: Sequence[str],
        names: Sequence[str],
        points: ArrayLike,
        *,
        lonlat: bool,
        geometries: Sequence[Geometry | None] | None = None,
        geometries_lonlat: bool = True,
    ) -> None:
        self.ids = list(ids)
        self.names = [name or area for area, name in zip(ids, names, strict=True)]
        self.position = {area: position for position, area in enumerate(ids)}
        self._lonlat = lonlat
        if lonlat and geometries and _name_their_system(geometries):
            geometries, geometries_lonlat = list(map(in_degrees, geometries)), True
        self._layout = lay_out(
            np.asarray(points, dtype=float), lonlat, geometries or [None] * len(ids), geometries_lonlat
        )
        shapes = self._layout.shapes
        paths = [svg_path(polygons) for polygons in shapes]
        self._key = "area-" + hashlib.sha256("".join(paths).encode()).hexdigest()[:4]
        # Small areas come last, so that large ones never hide them.
        self._order: list[int] = np.argsort(-shapely.area(shapes), kind="stable").tolist()
        self._whole = _View.around(shapes, 0.03)
        self.outlines = Markup(render("map_outlines.html", key=self._key, paths=paths))

    @classmethod
    def of_boundaries(
        cls, ids: Sequence[str], names: Sequence[str], geometries: Sequence[Geometry | None], *, lonlat: bool
    ) -> "MapDrawer":
        """Make a drawer for areas that have no points. Those with no geometry are not drawn."""
        nowhere = np.full((len(ids), 2), np.nan)
        lonlat = lonlat or _name_their_system(geometries)
        return cls(ids, names, nowhere, lonlat=lonlat, geometries=geometries, geometries_lonlat=lonlat)

    def names_of(self, ids: Sequence[str]) -> list[str]:
        return [self.names[self.position[area]] for area in ids]

    def is_small(self, areas: Sequence[int]) -> bool:
        """Say whether these areas would be hard to make out on the whole map."""
        left, top, right, bottom = shapely.total_bounds(self._layout.shapes[list(areas)])
        return bool(max(right - left, bottom - top) < SHEET / 7)

    def draw_cluster(self, ids: Sequence[str], caption: str) -> Markup:
        """Draw only where a cluster lies: no area has a figure."""
        inside = [self.position[area] for area in ids]
        values = [float(area in inside) for area in range(len(self.ids))]
        return self.draw(values, MEMBERSHIP, clusters=[Highlight("", inside)], caption=caption)

    def thumbnail(self, ids: Sequence[str]) -> Markup:
        """Show where these areas lie, in a picture that needs no `outlines`."""
        inside = [self.position[area] for area in ids]
        merged = _merged(self._layout.shapes[inside])
        ring = svg_path(merged.centroid.buffer(SHEET / 8)) if self.is_small(inside) else ""
        paths = {"land": self._land, "inside": svg_path(merged), "ring": ring}
        return Markup(render("glance_map.html", view=self._whole, areas=len(ids), **paths))

    @cached_property
    def _land(self) -> str:
        shapes = self._layout.shapes
        if any(self._layout.is_dot):
            return svg_path(shapely.geometrycollections(shapes).convex_hull.simplify(_UNSEEN_IN_THUMBNAIL))
        return svg_path(_merged(shapes))

    def draw(
        self,
        values: Sequence[float | None],
        shading: Shading = RATIO,
        *,
        caption: str = "",
        notes: Sequence[str] | None = None,
        clusters: Sequence[Highlight] = (),
        markers: Sequence[Marker] = (),
        zoom: Sequence[int] = (),
        zoom_to_rings: bool = False,
    ) -> Markup:
        """Draw one map. None or NaN is "no data"; `notes` replace the values on hover.

        `zoom` names areas to fill the frame.
        """
        shapes = self._layout.shapes
        rings = [self._ring(marker, radius) for marker in markers for radius in marker.rings]
        view, shown = self._whole, self._order
        # A ring far wider than the first would leave that one too small to see.
        inner = [ring for ring in rings if ring.length < 6 * rings[0].length] if zoom_to_rings else []
        if focus := [*shapes[list(zoom)], *inner]:
            view = _View.around(focus, 0.1)
            frame = shapely.box(view.left, view.top, view.left + view.width, view.top + view.height)
            visible = shapely.intersects(shapely.envelope(shapes), frame)
            shown = [area for area in shown if visible[area]]
        areas = [
            (area, self.names[area], *self._paint(values[area], shading, notes[area] if notes else None))
            for area in shown
        ]
        named = [marker for marker in markers if marker.name]
        spots = [self._layout.place(np.array([marker.point], dtype=float))[0] for marker in named]
        page = render(
            "map.html",
            key=self._key,
            view=view,
            areas=areas,
            fills={fill for _area, _name, fill, _note in areas},
            no_cases=_NO_CASES,
            shading=shading,
            caption=caption,
            clusters=[self._outline(cluster, view) for cluster in clusters if len(cluster.areas)],
            markers=[(marker.name, view.position(*spot)) for marker, spot in zip(named, spots, strict=True)],
            rings=[svg_path(ring) for ring in rings],
            dots=any(self._layout.is_dot),
            fitted=self._layout.fitted,
            bar=self._scale_bar(view) if len(self.ids) > 1 or not self._layout.is_dot[0] else None,
        )
        return Markup(page)

    @staticmethod
    def _paint(value: float | None, shading: Shading, note: str | None) -> tuple[str, str]:
        if value is None or not math.isfinite(value):
            return "missing", note or _("no data")
        fill = _NO_CASES if value == 0 and shading.zero_apart else shading.colour(value)
        return fill, note or shading.worded(value)

    def _ring(self, marker: Marker, radius: float) -> Any:
        return shapely.Polygon(self._layout.place(circle(marker.point, radius, self._lonlat)))

    def _outline(self, cluster: Highlight, view: _View) -> dict[str, Any]:
        members = self._layout.shapes[list(cluster.areas)]
        # Growing each part a little closes the slivers between neighbours that were simplified apart.
        whole = shapely.union_all(shapely.buffer(shapely.make_valid(members), 10, quad_segs=2))
        if all(self._layout.is_dot[area] for area in cluster.areas):
            hull = whole.convex_hull
            if shapely.contains(hull, shapely.centroid(self._layout.shapes)).sum() == len(members):
                whole = hull
            whole = whole.buffer(view.width / 250)
        else:
            whole = whole.buffer(-8, quad_segs=2)
        corners = shapely.get_coordinates(max(shapely.get_parts(whole), key=lambda part: part.area))
        return {
            "label": cluster.label,
            "strong": cluster.strong,
            "meaning": cluster.meaning,
            "path": svg_path(whole.simplify(1)),
            "position": view.position(*corners[corners[:, 1].argmin()]),
        }

    def _scale_bar(self, view: _View) -> tuple[float, str]:
        """Give the bar's share of the map's width, and its length in words."""
        longest = view.width / 4 / self._layout.per_distance
        power = 10 ** math.floor(math.log10(longest))
        length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= longest)
        unit = _("km") if self._layout.in_km else _("in the units of x and y")
        return length / longest / 4, joined([wording.figure(length, ",.10g"), unit])


def drawer_of(registry_map: RegistryMap) -> MapDrawer:
    return MapDrawer(
        registry_map.ids,
        [area.name for area in registry_map.areas],
        registry_map.points.positions(),
        lonlat=registry_map.on_globe,
        geometries=registry_map.geometries,
        geometries_lonlat=registry_map.boundaries_on_globe,
    )
