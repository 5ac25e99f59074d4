"""A command on areas can write a page and GeoJSON beside its document."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from monitor.analyses.map_files import MapFiles
from monitor.documents import as_rows
from monitor.errors import InputError, option
from monitor.formats.areas import AreaCounts
from monitor.formats.boundaries import Boundaries, read_boundaries
from monitor.messages import gettext as _
from monitor.registry.coordinate_systems import Geometry
from monitor.registry.missing import is_missing
from monitor.registry.places import Place, places_at
from monitor.reporting.area_report import write_cluster_report
from monitor.reporting.figures.maps import MapDrawer
from monitor.reporting.geojson import NOT_DEGREES, OfAreas, geojson_text, write_geojson
from monitor.results.scans import ScannedCluster
from monitor.stats.arrays import Ints
from monitor.stats.rates.ratios import divide
from monitor.stats.smallarea.null import rescaled
from monitor.stats.spatial.geometry import Points


@dataclass(frozen=True, eq=False)
class MapOutputs:
    """This places a table's areas. Read it before a long analysis, so that a faulty file is refused early."""

    areas: AreaCounts
    files: MapFiles
    boundaries: Boundaries | None = None
    positions: Sequence[int | None] = ()
    """These are the areas' positions among the boundaries."""
    doubts: tuple[str, ...] = ()

    @classmethod
    def read(cls, areas: AreaCounts, files: MapFiles) -> "MapOutputs":
        boundaries = files.boundaries
        names = [
            area if is_missing(name) else name for area, name in zip(areas.ids, areas.names, strict=True)
        ]
        if boundaries is None:
            if files.id_field or files.layer:
                raise InputError(
                    f"{option('id_field')} and {option('layer')} describe a map. "
                    f"Give it with {option('boundaries')}."
                )
            return cls(replace(areas, names=tuple(names)), files)
        found = read_boundaries(
            boundaries, id_field=files.id_field, layer=files.layer, known_ids=areas.ids, points=_places(areas)
        )
        positions, warnings = found.match(areas.ids, str(boundaries))
        if (found.lonlat or found.system) and areas.points is not None and areas.points.spherical:
            _refuse_swapped(areas.points, found, positions, str(boundaries))
        for area, position in enumerate(positions):
            if (
                position is not None
                and names[area] == areas.ids[area]
                and not is_missing(found.names[position])
                and found.names[position] != found.ids[position]
            ):
                names[area] = found.names[position]
        return cls(replace(areas, names=tuple(names)), files, found, positions, tuple(warnings))

    @property
    def geometries(self) -> list[Geometry | None] | None:
        if self.boundaries is None:
            return None
        return [None if at is None else self.boundaries.geometries[at] for at in self.positions]

    @property
    def geometries_lonlat(self) -> bool:
        return self.boundaries is None or self.boundaries.lonlat

    @property
    def warnings(self) -> list[str]:
        if self.files.geojson is None or self._is_on_earth():
            return list(self.doubts)
        remedy = _("Add lon and lat to the areas")
        if self.boundaries:
            remedy = _("Give boundaries that name their system, such as a shapefile with its .prj")
        warning = _(
            "{file}: {problem} {remedy}.", file=self.files.geojson, problem=NOT_DEGREES, remedy=remedy
        )
        return [*self.doubts, warning]

    def _is_on_earth(self) -> bool:
        """Say whether what a GIS would be given can be put in longitude and latitude."""
        if self.boundaries:
            return self.boundaries.lonlat or self.boundaries.system is not None
        return self.areas.located.spherical or self.areas.degrees is not None

    def touching(self) -> Ints:
        """Give the indices of areas whose boundaries touch, as [pair, 2]."""
        areas = {position: area for area, position in enumerate(self.positions)}
        pairs = self.boundaries.adjacency() if self.boundaries else []
        own = [(areas[one], areas[other]) for one, other in pairs if one in areas and other in areas]
        return np.array(own, dtype=np.int64).reshape(-1, 2)

    def drawer(self) -> MapDrawer:
        points = self.areas.points
        if points is None and self.geometries:
            return MapDrawer.of_boundaries(
                self.areas.ids, self.areas.names, self.geometries, lonlat=self.geometries_lonlat
            )
        return MapDrawer(
            self.areas.ids,
            self.areas.names,
            self.areas.located.positions()[:, :2],  # SaTScan's places may have further axes.
            lonlat=self.areas.located.spherical,
            geometries=self.geometries,
            geometries_lonlat=self.geometries_lonlat,
        )

    def write_geojson(self, rows: Sequence[Mapping[str, Any]], clusters: Sequence[OfAreas] = ()) -> None:
        """Write the GeoJSON, if it was asked for. There is a row for each area."""
        if self.files.geojson is None:
            return
        points = self.areas.degrees
        if points is None and not self.boundaries:
            points = self.areas.located.positions()
        text = geojson_text(rows, points, self.geometries, clusters, on_earth=self._is_on_earth())
        write_geojson(Path(self.files.geojson), text)

    def write_counts_geojson(self, clusters: Sequence[OfAreas]) -> None:
        """Write each area's cases, found and expected, and its cluster, if GeoJSON was asked for."""
        if self.files.geojson is None:
            return
        areas = self.areas
        expected = rescaled(areas.expected, areas.cases)
        rows = as_rows(
            id=areas.ids,
            name=areas.names,
            observed=areas.cases,
            expected=expected,
            sir=divide(areas.cases, expected),
        )
        self.write_geojson(rows, clusters)

    def write_scan(
        self,
        clusters: Sequence[ScannedCluster],
        *,
        title: str,
        method: str,
        warnings: Sequence[str],
        dated: bool = False,
    ) -> None:
        """Write whichever of the page and the GeoJSON were asked for."""
        if self.files.html is not None:
            write_cluster_report(
                Path(self.files.html),
                clusters,
                self.drawer(),
                self.areas.cases.tolist(),
                rescaled(self.areas.expected, self.areas.cases).tolist(),
                title=title,
                method=method,
                warnings=warnings,
                dated=dated,
            )
        self.write_counts_geojson(clusters)


def _places(areas: AreaCounts) -> list[Place]:
    if areas.points is None:
        return []
    if areas.points.spherical:
        return places_at(areas.ids, areas.names, None, areas.points.positions())
    positions = areas.points.positions()
    # SaTScan's places may have any number of axes.
    return (
        places_at(areas.ids, areas.names, positions[:, :2], areas.degrees) if positions.shape[1] > 1 else []
    )


def _refuse_swapped(points: Points, found: Boundaries, positions: list[int | None], file: str) -> None:
    """In Europe both orders are places on Earth, so a swap shows only when two files are compared."""
    matched = {area: position for area, position in enumerate(positions) if position is not None}
    degrees = np.array([place.position(on_globe=True) for place in found.places()])
    own, centres = points.positions()[list(matched)], degrees[list(matched.values())]
    if 10 * np.median(np.abs(own - centres[:, ::-1])) < np.median(np.abs(own - centres)):
        raise InputError(f"Latitude and longitude are swapped in {file} or in the areas. Swap them back.")
