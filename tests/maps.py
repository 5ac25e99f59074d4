"""A synthetic registry on a row of square areas."""

import json
from datetime import date

from tests.registries import YEARS, births, spaced

AREAS = [f"{1001 + n:05}" for n in range(8)]


def points():
    return [{"id": area, "name": f"Town {n}", "x": 1000 + 10 * n, "y": 1000} for n, area in enumerate(AREAS)]


def area_births(**columns):
    return [
        {"centre": "A", "id": area, "year": year, "total": 1000, **columns}
        for area in AREAS
        for year in YEARS
    ]


def squares(path):
    def feature(point):
        x, y = point["x"], point["y"]
        ring = [[x - 5, y - 5], [x + 5, y - 5], [x + 5, y + 5], [x - 5, y + 5], [x - 5, y - 5]]
        return {
            "type": "Feature",
            "properties": {"id": point["id"]},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }

    path.write_text(json.dumps({"type": "FeatureCollection", "features": list(map(feature, points()))}))
    return path


def cases_by_area(counts, **columns):
    return [
        row
        for area, count in zip(AREAS, counts, strict=True)
        for row in spaced(f"case{area}-", count, date(2020, 2, 1), 1400, residmo=area, **columns)
    ]


def mapped(home, cases, counts=None):
    home.filled(cases, births())
    home.load("areas", points())
    home.load("area-births", counts or area_births())
    return home
