"""An invented island, cut into districts."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import shapely

from monitor.documents import Document
from monitor.stats.arrays import Floats

# In the open Atlantic, where it can be mistaken for no real place.
_LON, _LAT = -24.0, 50.0
_KM_IN_A_DEGREE = np.array([71.5, 111.2])
_BEGINNINGS = ("Ash", "Bram", "Cold", "Dun", "Elm", "Fen", "Gorse", "Hal", "Ivy", "Kel", "Lyn", "Mar")
_ENDINGS = ("beck", "by", "combe", "ford", "holm", "mere", "stead", "wick")


@dataclass(frozen=True)
class Island:
    ids: list[str]
    names: list[str]
    centres: Floats
    """In km from the middle."""
    shapes: list[shapely.Polygon]
    shares: Floats
    """Of the births."""

    def nearest(self, x: float, y: float, count: int) -> list[int]:
        return list(np.argsort(np.hypot(*(self.centres - (x, y)).T))[:count].tolist())

    def along(self, *points: tuple[float, float]) -> list[int]:
        return list(np.flatnonzero(shapely.intersects(self.shapes, shapely.LineString(points))).tolist())

    def geojson(self) -> Document:
        features = [
            {
                "type": "Feature",
                "properties": {"id": area, "name": name},
                "geometry": shapely.geometry.mapping(shapely.transform(shape, lon_lat)),
            }
            for area, name, shape in zip(self.ids, self.names, self.shapes, strict=True)
        ]
        return {"type": "FeatureCollection", "features": features}


def lon_lat(km: Floats) -> Floats:
    return np.asarray((km / _KM_IN_A_DEGREE + (_LON, _LAT)).round(5))


def invent_island(random: np.random.Generator, districts: int = 80) -> Island:
    turn = np.linspace(0, 2 * np.pi, 160, endpoint=False)
    reach = 1 + sum(0.16 / k * np.sin(k * turn + random.uniform(0, 6)) for k in range(2, 14))
    coast = shapely.Polygon(np.column_stack([80 * reach * np.cos(turn), 55 * reach * np.sin(turn)]))
    scattered = random.uniform((-95, -70), (95, 70), (20 * districts, 2))
    centres = scattered[shapely.contains_xy(coast, *scattered.T)][:districts]
    for _ in range(4):  # Moving each point to the middle of its cell evens the districts out.
        cells = shapely.voronoi_polygons(shapely.MultiPoint(centres), extend_to=coast, ordered=True)
        shapes = shapely.intersection(shapely.get_parts(cells), coast)
        centres = shapely.get_coordinates(shapely.centroid(shapes))
    sizes = random.lognormal(0, 0.35, districts)
    names = random.permutation(["".join(parts) for parts in product(_BEGINNINGS, _ENDINGS)])
    ids = [f"{1001 + number:05}" for number in range(districts)]
    return Island(ids, names[:districts].tolist(), centres, list(shapes), sizes / sizes.sum())
