"""Synthetic maps that a release accepted. Add stories, but change none: each has its record."""

import json

from tests.release.accepted import Story

_NUMBERS = [1, 2, 3]
_CODES = ["N07", "N02", "N05"]
_NAMES = ["Upper Town", "Old Town", "Lower Town"]
_MAP = "import boundaries map.geojson --registry N"
_BIRTHS = "import area-births births.csv"


def _geojson(own_ids=None, **fields):
    """Three squares in a row. `own_ids` are the features' own, which stand outside their properties."""
    features = []
    for place in range(3):
        ring = [[2 + place + x, 49 + y] for x, y in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))]
        features.append(
            {
                "type": "Feature",
                **({"id": own_ids[place]} if own_ids else {}),
                "properties": {field: values[place] for field, values in fields.items()},
                "geometry": {"type": "Polygon", "coordinates": [ring]},
            }
        )
    return json.dumps({"type": "FeatureCollection", "features": features})


def _births(ids, year=2021):
    return "centre,id,year,total\n" + "".join(f"N,{area},{year},{500 + n}\n" for n, area in enumerate(ids))


def _story(geojson, ids, commands=(_MAP, _BIRTHS), **options):
    files = {
        "map.geojson": geojson,
        "births.csv": _births(ids),
        "next-births.csv": _births(ids, 2022),
        "areas.csv": "centre,id,lon,lat\n"
        + "".join(f"N,{area},{2.4 + n},49.4\n" for n, area in enumerate(ids)),
    }
    return Story(files, list(commands), ["import area-births next-births.csv"], **options)


_NUMBERED = _geojson(_NUMBERS, code=_CODES, name=_NAMES)
_DECIMALS = [1.1, 1.2, 2.1]

MAPS = {
    "numbered features with codes, and births by the numbers": _story(_NUMBERED, _NUMBERS),
    "numbered features with codes, and births by the codes": _story(_NUMBERED, _CODES),
    "numbered features with codes, and points by the numbers": _story(
        _NUMBERED, _NUMBERS, [_MAP, "import areas areas.csv", _BIRTHS], misread_by="0.2"
    ),
    "numbered features for every registry, and births by the numbers": _story(
        _geojson(_NUMBERS, code=_CODES), _NUMBERS, ["import boundaries map.geojson", _BIRTHS]
    ),
    "numbered features with codes, and births by the numbers only later": _story(_NUMBERED, _NUMBERS, [_MAP]),
    "numbered features with codes, and births by the codes only later": _story(_NUMBERED, _CODES, [_MAP]),
    "numbered features with two other codes": _story(
        _geojson(_NUMBERS, nuts_code=_CODES, postcode=["801", "802", "803"]), _NUMBERS
    ),
    "numbered features with a rank": _story(_geojson(_NUMBERS, rank=[3, 1, 2]), _NUMBERS),
    "births, and then a map with ids and row numbers": _story(
        _geojson(id=[3, 1, 2], OBJECTID=_NUMBERS), _NUMBERS, [_BIRTHS, _MAP]
    ),
    "births, and then numbered features whose codes are the same numbers": _story(
        _geojson(_NUMBERS, code=[3, 1, 2]), _NUMBERS, [_BIRTHS, _MAP], refused="give them different polygons"
    ),
    "decimal ids": _story(_geojson(id=_DECIMALS, name=_NAMES), _DECIMALS),
    "decimal ids of the features": _story(_geojson(_DECIMALS, name=_NAMES), _DECIMALS),
    "decimal ids beside a code": _story(_geojson(id=_DECIMALS, lau_code=_CODES), _DECIMALS),
    "areas in square kilometres beside a code": _story(
        _geojson(area=[81.5, 80.25, 79.75], code=_CODES), _CODES
    ),
    "an id field that is named": _story(_NUMBERED, _CODES, [f"{_MAP} --id-field code", _BIRTHS]),
    "features that are parts of one area": _story(_geojson(id=["A", "B", "A"]), ["A", "B"]),
    "numbered features for a plain file": Story(
        {
            "map.geojson": _geojson(_NUMBERS, rank=[3, 1, 2]),
            "counts.csv": "id,cases,population\n1,9,5210\n2,11,9120\n3,7,5400\n",
        },
        ["rates sir counts.csv --boundaries map.geojson --geojson out.geojson"],
    ),
}
