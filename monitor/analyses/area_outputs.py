"""The files that a command on areas can write beside its document: a page and GeoJSON."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.areas import Areas
from monitor.formats.boundaries import Boundaries, Geometry, read_boundaries
from monitor.formats.tabular.table import NOT_AVAILABLE
from monitor.reporting.area_report import write_cluster_report
from monitor.reporting.document import Document
from monitor.reporting.geojson import write_geojson
from monitor.reporting.maps import Geography
from monitor.stats.smallarea.null import rescaled
from monitor.stats.spatial.geometry import Points


@dataclass(frozen=True, eq=False)
class AreaMap:
    """Where a table's areas are. Read it before a long analysis, so that a faulty file is refused at once."""

    areas: Areas
    geometries: list[Geometry | None] | None = None
    geometries_lonlat: bool = True
    warnings: tuple[str, ...] = ()

    @classmethod
    def read(cls, areas: Areas, boundaries: PathLike | None) -> "AreaMap":
        names = [
            area if name in NOT_AVAILABLE else name for area, name in zip(areas.ids, areas.names, strict=True)
        ]
        if boundaries is None:
            return cls(replace(areas, names=tuple(names)))
        found = read_boundaries(boundaries, known_ids=areas.ids)
        positions, warnings = found.match(areas.ids, str(boundaries))
        if found.lonlat and areas.points is not None and areas.points.spherical:
            _refuse_swapped(areas.points, found, positions, str(boundaries))
        for area, position in enumerate(positions):
            if (
                position is not None
                and names[area] == areas.ids[area]
                and found.names[position] not in NOT_AVAILABLE
            ):
                names[area] = found.names[position]
        geometries = [None if position is None else found.geometries[position] for position in positions]
        return cls(replace(areas, names=tuple(names)), geometries, found.lonlat, tuple(warnings))

    def geography(self) -> Geography:
        points = self.areas.points
        if points is None and self.geometries:
            return Geography.of_boundaries(
                self.areas.ids, self.areas.names, self.geometries, lonlat=self.geometries_lonlat
            )
        return Geography(
            self.areas.ids,
            self.areas.names,
            self.areas.located.positions(),
            lonlat=self.areas.located.spherical,
            geometries=self.geometries,
            geometries_lonlat=self.geometries_lonlat,
        )

    def write_geojson(self, path: PathLike, rows: list[Document], clusters: list[Document]) -> None:
        points = () if self.geometries else self.areas.located.positions()
        write_geojson(Path(path), rows, points, self.geometries, clusters)

    def write_scan(
        self,
        document: Document,
        *,
        html: PathLike | None = None,
        geojson: PathLike | None = None,
        title: str = "",
        method: str = "",
    ) -> None:
        """Write whichever were asked for, for a document with "clusters"."""
        observed, expected = (
            self.areas.cases.tolist(),
            rescaled(self.areas.expected, self.areas.cases).tolist(),
        )
        if html is not None:
            geography = self.geography()
            write_cluster_report(
                Path(html), document, geography, observed, expected, title=title, method=method
            )
        if geojson is not None:
            rows = [
                {
                    "id": area,
                    "name": name,
                    "observed": found,
                    "expected": due,
                    "sir": found / due if due else None,
                }
                for area, name, found, due in zip(
                    self.areas.ids, self.areas.names, observed, expected, strict=True
                )
            ]
            self.write_geojson(geojson, rows, document.get("clusters", []))


def _refuse_swapped(points: Points, found: Boundaries, positions: list[int | None], file: str) -> None:
    """In Europe both orders are places on Earth, so a swap shows only when two files are compared."""
    matched = {area: position for area, position in enumerate(positions) if position is not None}
    own, centres = points.positions()[list(matched)], found.centroids()[list(matched.values())]
    if 10 * np.median(np.abs(own - centres[:, ::-1])) < np.median(np.abs(own - centres)):
        raise InputError(f"Latitude and longitude are swapped in {file} or in the areas. Swap them back.")
