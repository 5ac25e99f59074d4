"""Coordinates under their usual names, and those that are unlikely to mean what they say."""

import numpy as np
import pytest

from monitor.formats.areas import read_areas
from monitor.formats.coordinate_checks import stray_warnings
from tests.support import EXAMPLES, INPUTS, read_rows, reference, run_json, write_table

TOWNS = [(-6.95 + n % 4 / 10, 53.05 + n // 4 / 10) for n in range(16)]


@pytest.fixture
def table(tmp_path):
    def write(headers, positions):
        rows = [
            {"id": f"A{n}", **dict(zip(headers, position, strict=True)), "population": 500, "cases": n % 3}
            for n, position in enumerate(positions)
        ]
        return write_table(tmp_path / "areas.csv", rows)

    return write


def test_longitude_and_latitude_spelt_out_are_scanned():
    document = run_json("scan", "circular", INPUTS / "coordinate-headers" / "areas.csv")
    assert (document["clusters"][0]["centre"], document["warnings"]) == ({"lon": -6.4, "lat": 53.4}, [])


@pytest.mark.parametrize(
    ("headers", "on_globe"),
    [
        (("Long", "Lat"), True),
        (("lng", "lat"), True),
        (("Longitude (WGS84)", "Latitude (WGS84)"), True),
        (("Längengrad", "Breitengrad"), True),
        (("Długość geograficzna", "Szerokość geograficzna"), True),
        (("INTPTLONG", "INTPTLAT"), True),
        (("Easting", "Northing"), False),
        (("x_coord", "y_coord"), False),
        (("POINT_X", "POINT_Y"), False),
        (("Rechtswert", "Hochwert"), False),
        (("BNG_E", "BNG_N"), False),
    ],
)
def test_usual_names(table, headers, on_globe):
    points = read_areas(table(headers, [(1, 2), (3, 5)])).points
    assert (points.spherical, points.positions().tolist()) == (on_globe, [[1, 2], [3, 5]])


def test_only_x_and_y_go_before_degrees(table, home):
    both = [(1000, 2000, 1, 2), (3000, 5000, 3, 5)]
    assert read_areas(table(("easting", "northing", "lon", "lat"), both)).points.spherical
    assert not read_areas(table(("x", "y", "longitude", "latitude"), both)).points.spherical
    gappy = table(("x", "y", "longitude", "latitude"), [both[0], (3000, 5000, "", "?")])
    assert read_areas(gappy).degrees is None
    assert "only x and y were kept" in home("import", "areas", gappy)["warnings"][0]


def test_sources_grids_and_imports_take_the_same_names(table, tmp_path, home):
    areas = table(("longitude", "latitude"), TOWNS)
    places = write_table(tmp_path / "places.csv", [{"name": "Works", "Lat": 53.1, "Lng": -6.9}])
    assert run_json("scan", "focused", areas, "--sources", places)["sources"][0]["point"] == [-6.9, 53.1]
    (cluster,) = run_json("scan", "circular", areas, "--grid", places, "--replicates", 0)["clusters"]
    assert cluster["centre"] == {"lon": -6.9, "lat": 53.1}
    assert [home("import", *given)["added"] for given in (("areas", areas), ("sources", places))] == [16, 1]


def test_degrees_under_x_and_y_bring_a_warning(home):
    path = INPUTS / "degrees-as-xy" / "areas.csv"
    for document in run_json("scan", "circular", path, "--max-distance", 5), home("import", "areas", path):
        (warning,) = document["warnings"]
        assert "x and y look like degrees" in warning
    assert home("import", "sources", path)["warnings"] == []


@pytest.mark.parametrize(
    ("positions", "without_distance", "with_distance"),
    [
        (TOWNS, True, True),
        ([(-6.2, 53.3), (-6.4, 53.4), (-6.7, 53.1)], False, True),
        ([(10 + n % 4, 20.5 + n // 4) for n in range(16)], False, False),
        (np.random.default_rng(1).random((30, 2)) * 80, False, False),
        (np.random.default_rng(1).random((30, 2)) + 200, False, False),
    ],
)
def test_less_evidence_of_degrees_is_needed_where_a_distance_matters(
    table, positions, without_distance, with_distance
):
    path = table("xy", positions)
    assert bool(read_areas(path).warnings) == without_distance
    assert bool(read_areas(path, distances_matter=True).warnings) == with_distance


def test_the_tables_own_degrees_settle_what_x_and_y_are(table):
    headers = ("x", "y", "lon", "lat")
    assert "Remove them" in read_areas(table(headers, [town * 2 for town in TOWNS])).warnings[0]
    assert not read_areas(table(headers, [(x + 30, y, x, y) for x, y in TOWNS])).warnings


def test_an_area_at_zero_is_named(home):
    path = INPUTS / "zero-coordinates" / "areas.csv"
    for document in run_json("scan", "circular", path), home("import", "areas", path):
        (warning,) = document["warnings"]
        assert "A2 in row 3 lies far from all the others: it is at 0, 0" in warning


@pytest.mark.parametrize(
    ("headers", "scale", "strays", "cause"),
    [
        (("lon", "lat"), 1, [(53.1, -6.9), (53.2, -6.8)], "swapped"),
        (("lon", "lat"), 1, [(6.9, 53.1)], "minus sign"),
        (("lon", "lat"), 1, [(-6.9, 5.31)], "decimal mark"),
        (("lon", "lat"), 1, [(20, 41)], "times as far"),
        (("lon", "lat"), 1, [(0, 0)] * 5, "0, 0"),
        ("xy", 10_000, [(0, 0)], "0, 0"),
        ("xy", 10_000, [(-69_000, 5_310_000)], "decimal mark"),
    ],
)
def test_strays_are_named_with_their_likely_cause(table, headers, scale, strays, cause):
    warnings = read_areas(table(headers, [*np.round(np.array(TOWNS) * scale, 2), *strays])).warnings
    assert len(warnings) == len(strays)
    for number, warning in enumerate(warnings, start=len(TOWNS)):
        assert f"area A{number} " in warning
        assert cause in warning


@pytest.mark.parametrize("islands", [[(-8.5, 53.9)], [(-16.3, 28.4), (-16.4, 28.5)]])
def test_islands_are_no_strays(table, islands):
    assert not read_areas(table(("lon", "lat"), TOWNS + islands)).warnings


def test_a_registry_is_not_compared_with_another(home):
    rows = [{"centre": "A", "id": n, "lon": lon, "lat": lat} for n, (lon, lat) in enumerate(TOWNS)]
    assert home.load("areas", [*rows, {"centre": "B", "id": "b", "lon": 14.4, "lat": 35.9}])["warnings"] == []


@pytest.mark.parametrize("name", ["ncsids", "neast", "ny281", "ny790", "pennlc", "scotland", "example"])
def test_real_maps_bring_no_doubt(table, name):
    rows = read_rows(
        EXAMPLES / "areas/areas.csv" if name == "example" else reference(f"areas/{name}/areas.csv")
    )
    for axes in [axes for axes in (("x", "y"), ("lon", "lat")) if set(axes) <= set(rows[0])]:
        path = table(axes, [[row[axis] for axis in axes] for row in rows])
        assert read_areas(path, distances_matter=True).warnings == ()


def test_many_strays_are_counted():
    warnings = stray_warnings("f", list(map(str, range(24))), np.array(TOWNS + [(0, 0)] * 8), lonlat=True)
    assert warnings[5:] == ["f: so do 3 more, from 21 on."]
