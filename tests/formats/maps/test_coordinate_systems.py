"""Projected maps, against places whose longitude and latitude follow from their systems' definitions."""

import json
import re

import pyproj
import pytest

from monitor.formats.boundaries import read_boundaries
from monitor.registry.coordinate_systems import transformer
from monitor.registry.places import Place, RegistryMap
from monitor.reporting.geojson import registry_geojson
from tests.map_files import BRITISH_GRID, geojson, geopackage, saved, shapefile_parts, square
from tests.support import INPUTS, read_rows, refusal, run_json, write_table

WARDS = INPUTS / "geojson-loses-crs"


def around(x, y, side):
    return [({"id": "a"}, square(x - side / 2, y - side / 2, side))]


def centre(path, **options):
    found = read_boundaries(path, **options)
    return found.places()[0], found.warnings


def written(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("crs", "x", "y", "degrees"),
    [
        ("urn:ogc:def:crs:EPSG::3035", 4_321_000, 3_210_000, (10, 52)),  # Its axes are listed north first.
        ("http://www.opengis.net/def/crs/EPSG/0/32631", 500_000, 0, (3, 0)),
        ("EPSG:2263", 984_250, 0, (-74, 40 + 1 / 6)),  # In US survey feet.
    ],
)
def test_a_projections_origin_is_where_its_definition_puts_it(tmp_path, crs, x, y, degrees):
    place, warnings = centre(saved(tmp_path, {"map": geojson(around(x, y, 1000), crs)}))
    assert (place.x, place.y, warnings) == (x, y, ())
    assert (place.lon, place.lat) == pytest.approx(degrees, abs=1e-4)


@pytest.mark.parametrize("kind", ["prj", "code", "definition"])
def test_the_british_grid_in_each_format(tmp_path, kind):
    """The Airy transit circle at Greenwich, which WGS 84 puts 5.3 seconds west of its own meridian."""
    features = around(538_882, 177_321, 100)
    files = {
        "prj": shapefile_parts(features, prj=BRITISH_GRID),
        "code": {"map": geopackage({"t": features}, ("epsg", 27700, "undefined"))},
        "definition": {"map": geopackage({"t": features}, ("NONE", 1, BRITISH_GRID))},
    }
    place, warnings = centre(saved(tmp_path, files[kind]))
    assert ((place.lon, place.lat), warnings) == (pytest.approx((-0.00147, 51.47781), abs=2e-4), ())


def test_a_geographic_system_in_grads_from_paris(tmp_path):
    place, _ = centre(saved(tmp_path, {"map": geojson(around(0, 54, 0.1), "EPSG:4807")}))
    assert (place.x, (place.lon, place.lat)) == (None, pytest.approx((2.337, 48.6), abs=2e-3))


@pytest.mark.parametrize(
    ("crs", "north", "east", "side", "degrees"),
    [("EPSG:4326", -33, 151, 1, (151, -33)), ("EPSG:31467", 5_540_280, 3_500_000, 1000, (9, 50))],
)
def test_north_first_is_seen_from_where_the_system_is_used(tmp_path, crs, north, east, side, degrees):
    place, (warning,) = centre(saved(tmp_path, {"map": geojson(around(north, east, side), crs)}))
    assert (place.lon, place.lat) == pytest.approx(degrees, abs=0.01)
    assert "north before east" in warning


def test_north_first_is_seen_from_the_areas_points(tmp_path):
    path = saved(tmp_path, {"map": geojson(around(3_210_000, 4_321_000, 1000), "EPSG:3035")})
    place, (warning,) = centre(path, points=[Place("a", "a", lon=10, lat=52)])
    assert (place.x, "north before east" in warning) == (4_321_000, True)


@pytest.mark.parametrize(
    ("crs", "features", "words"),
    [
        ("urn:ogc:def:crs:OGC:1.3:CRS84", around(4e5, 3e5, 900), "do not fit.*a flat grid"),
        ("EPSG:27700", around(-2, 53, 0.1), "do not fit.*longitude and latitude"),
        ("EPSG:27700", around(4e5, 9e6, 900), "do not fit.*a flat grid"),
        ("EPSG:999999", around(4e5, 3e5, 900), "not one that is known.*a flat grid"),
        ('PROJCS["Local grid"]', around(1, 1, 1), "not one that is known.*a flat grid"),
    ],
)
def test_a_system_that_cannot_be_right_is_not_believed(tmp_path, crs, features, words):
    found = read_boundaries(saved(tmp_path, {"map": geojson(features, crs)}))
    assert (found.system, found.lonlat) == (None, "longitude" in words)
    assert re.search(words, found.warnings[0])


def test_no_grid_is_fetched():
    transformer.cache_clear()
    pyproj.network.set_network_enabled(True)
    assert not transformer("EPSG:27700").is_network_enabled


def test_geojson_is_written_in_degrees_and_distances_stay_in_metres(tmp_path):
    files = "--boundaries", WARDS / "map.geojson", "--geojson", tmp_path / "out.json"
    document = run_json("scan", "circular", WARDS / "areas.csv", *files)
    assert document["warnings"] == []
    assert document["clusters"][0]["centre"] == {"x": 401_000, "y": 301_000}
    geometry = written(tmp_path / "out.json")["features"][0]["geometry"]
    assert geometry["coordinates"][0][0] == pytest.approx([-2.0014, 52.5978], abs=1e-3)
    assert "crs" not in geometry


def test_areas_in_degrees_go_on_a_projected_map(tmp_path):
    places = read_boundaries(WARDS / "map.geojson").places()
    rows = [{"id": p.code, "lon": p.lon, "lat": p.lat, "population": 5000, "cases": 5} for p in places]
    areas, boundaries = write_table(tmp_path / "areas.csv", rows), ("--boundaries", WARDS / "map.geojson")
    source = "--source", f"Works={places[0].lon},{places[0].lat}"
    document = run_json("scan", "focused", areas, *source, *boundaries, "--html", tmp_path / "page.html")
    assert (document["unit"], document["warnings"]) == ("km", [])
    assert "approximately" not in (tmp_path / "page.html").read_text(encoding="utf-8")
    write_table(areas, [row | {"lon": row["lat"], "lat": row["lon"]} for row in rows])
    assert "swapped" in refusal("rates", "sir", areas, *boundaries)
    write_table(areas, [row | {"lon": row["lon"] + 6} for row in rows])
    assert (
        "none of its areas has its point on this map"
        in run_json("rates", "sir", areas, *boundaries)["warnings"][-1]
    )


def test_geojson_in_an_unknown_system_comes_with_a_warning(tmp_path):
    out = tmp_path / "out.json"
    unnamed = saved(tmp_path, {"map": json.dumps(written(WARDS / "map.geojson") | {"crs": None}).encode()})
    for boundaries in [], ["--boundaries", unnamed]:
        (warning,) = run_json("rates", "sir", WARDS / "areas.csv", "--geojson", out, *boundaries)["warnings"]
        assert written(out)["warning"] in warning
    rows = [row | {"lon": -2, "lat": 52.6} for row in read_rows(WARDS / "areas.csv")]
    assert (
        run_json("rates", "sir", write_table(tmp_path / "both.csv", rows), "--geojson", out)["warnings"] == []
    )
    assert written(out)["features"][0]["geometry"]["coordinates"] == [-2, 52.6]


def test_a_registrys_points_are_written_in_degrees_if_it_has_them():
    for place, expected in (Place("a", "a", 5, 6), [5, 6]), (Place("a", "a", 5, 6, -2, 52), [-2, 52]):
        found = json.loads(registry_geojson([{"id": "a"}], RegistryMap.of("a", {"a": place}, {})))
        assert found["features"][0]["geometry"]["coordinates"] == expected
        assert ("warning" in found) == (place.lon is None)


def test_boundaries_in_two_systems_meet_in_degrees(tmp_path):
    west, east = (
        centre(saved(tmp_path, {"map": geojson(around(500_000, 5_000_000, 1000), f"EPSG:{code}")}))[0]
        for code in (32631, 32632)
    )
    where = RegistryMap.of(["w", "e"], {}, {"w": west, "e": east})
    assert (where.on_globe, where.boundaries_on_globe) == (True, True)
    assert where.points.positions()[:, 0] == pytest.approx([9, 3])
    assert where.geometries[0]["coordinates"][0][0][0] == pytest.approx(9, abs=0.01)
