"""Every format gives the same map; what is not a map is named; what is damaged is refused."""

import gzip
import json
import os
import random

import pytest
from shapely.geometry import shape

from monitor import limits
from monitor.errors import InputError
from monitor.formats.boundaries import read_boundaries
from monitor.formats.maps import topology
from tests.map_files import BRITISH_GRID, geojson, geopackage, saved, shapefile_parts, square, zipped
from tests.support import INPUTS

TOWNS = [({"code": "01", "name": "Łódź"}, square(10, 50)), ({"code": "02", "name": "Città"}, square(11, 50))]
ARCS = [
    [[11, 50], [11, 51]],
    [[11, 51], [10, 51], [10, 50], [11, 50]],
    [[11, 50], [12, 50], [12, 51], [11, 51]],
]
STEPS = [[[2, 0], [0, 4]], [[2, 4], [-2, 0], [0, -4], [2, 0]], [[2, 0], [2, 0], [0, 4], [-2, 0]]]


def topojson(arcs, **members):
    geometries = [
        {"type": "Polygon", "arcs": [[0, 1]], "properties": TOWNS[0][0]},
        {"type": "MultiPolygon", "arcs": [[[2, -1]], [[0, -1]]], "properties": TOWNS[1][0]},
    ]
    objects = {
        "border": {"type": "LineString", "arcs": [0]},
        "towns": {"type": "GeometryCollection", "geometries": geometries},
    }
    return json.dumps({"type": "Topology", "objects": objects, "arcs": arcs, **members}).encode()


FILES = {
    "GeoJSON": geojson(TOWNS),
    "TopoJSON": topojson(ARCS),
    "quantised TopoJSON": topojson(STEPS, transform={"scale": [0.5, 0.25], "translate": [10, 50]}),
    "GeoPackage": geopackage({"towns": TOWNS}),
}
SHAPEFILE = shapefile_parts(TOWNS)
NESTED = "010700000001000000" * 200_000


def assert_is_the_towns(found):
    assert (found.ids, found.names, found.lonlat) == (("01", "02"), ("Łódź", "Città"), True)
    assert all(
        shape(ours).equals(shape(given)) for ours, (_, given) in zip(found.geometries, TOWNS, strict=True)
    )
    assert (found.adjacency(), found.warnings) == ([(0, 1)], ())


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, lambda data: zipped({"a/b": data, "notes.json": b"{}"})]
)
def test_a_map_is_known_by_its_content(tmp_path, kind, pack):
    assert_is_the_towns(read_boundaries(saved(tmp_path, {"download.txt": pack(FILES[kind])})))


def test_shapefiles_loose_and_zipped(tmp_path):
    assert_is_the_towns(read_boundaries(saved(tmp_path, SHAPEFILE)))
    packed = zipped({f"folder/{name.upper()}": data for name, data in SHAPEFILE.items()})
    assert_is_the_towns(read_boundaries(saved(tmp_path, {"all.zip": packed})))


def test_geojson_with_a_member_of_esris_json_is_geojson(tmp_path):
    document = json.loads(FILES["GeoJSON"]) | {"spatialReference": {"wkid": 4326}}
    assert_is_the_towns(read_boundaries(saved(tmp_path, {"map.json": json.dumps(document).encode()})))


def test_a_geopackage_is_imported(home):
    done = home("import", "boundaries", INPUTS / "map-formats" / "map.gpkg")
    assert (done["added"], done["id_field"], done["warnings"]) == (2, "code", [])


def test_heights_and_stray_points_and_lines_are_passed_over(tmp_path):
    raised = [[[x, y, 99] for x, y in TOWNS[0][1]["coordinates"][0]]]
    parts = [
        {"type": "Point", "coordinates": [10, 50]},
        {"type": "LineString", "coordinates": [[10, 50], [11, 50]]},
        {"type": "MultiPolygon", "coordinates": [TOWNS[1][1]["coordinates"]]},
    ]
    shapes = {"type": "Polygon", "coordinates": raised}, {"type": "GeometryCollection", "geometries": parts}
    features = [(fields, each) for (fields, _), each in zip(TOWNS, shapes, strict=True)]
    assert_is_the_towns(read_boundaries(saved(tmp_path, {"map": geopackage({"towns": features})})))


def test_a_geopackage_left_in_write_ahead_mode(tmp_path):
    path = saved(tmp_path, {"map.gpkg": FILES["GeoPackage"][:18] + b"\2\2" + FILES["GeoPackage"][20:]})
    assert_is_the_towns(read_boundaries(path))
    assert list(tmp_path.iterdir()) == [path]
    saved(tmp_path, {"map.gpkg-wal": b"changes"})
    with pytest.raises(InputError, match="Close it there first"):
        read_boundaries(path)


def test_a_geopackages_own_sql_is_never_run(tmp_path):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
    script = f"""
        CREATE VIEW endless AS {endless};
        CREATE TRIGGER busy AFTER UPDATE ON towns BEGIN SELECT * FROM endless; END;
        INSERT INTO gpkg_geometry_columns VALUES ('endless', 'geom', 'POLYGON', 7);
    """
    path = saved(tmp_path, {"map.gpkg": geopackage({"towns": TOWNS}, script=script)})
    with pytest.raises(InputError, match="endless is a view"):
        read_boundaries(path)
    assert_is_the_towns(read_boundaries(path, layer="Towns"))


@pytest.mark.parametrize(
    ("declared", "encoding", "name"),
    [
        *(
            (spelling, "cp1250", "Świętość")
            for spelling in ("CP1250", "windows-1250", "1250", "ANSI 1250\r\n")
        ),
        *((spelling, "iso8859-2", "Świętość") for spelling in ("ISO 88592", "ISO-8859-2", "88592", "28592")),
        ("1252", "cp1252", "Città"),
        ("OEM 852", "cp852", "Ródów"),
        ("\ufeffUTF-8", "utf-8", "Città"),
    ],
)
def test_the_cpg_file_is_honoured(tmp_path, declared, encoding, name):
    parts = shapefile_parts([({"id": "a", "name": name}, square(0, 0))], encoding, cpg=declared)
    found = read_boundaries(saved(tmp_path, parts))
    assert (found.names, found.warnings) == ((name,), ())


def test_a_cpg_file_that_is_wrong_is_named(tmp_path):
    parts = shapefile_parts([({"id": "a", "name": "Zürich"}, square(0, 0))], "cp1252", cpg="UTF-8")
    found = read_boundaries(saved(tmp_path, parts))
    assert found.names == ("Zürich",)
    assert ".cpg file names no encoding that fits" in found.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"id,x\n1,2", "a table or other plain text"),
        (b'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2">', "it is KML"),
        (zipped({"doc.kml": b"<kml/>"}), "KMZ"),
        (b'<wfs:FeatureCollection xmlns:gml="http://www.opengis.net/gml">', "it is GML"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"fgb\x03fgb\0", "FlatGeobuf"),
        (zipped({"xl/workbook.xml": b""}), "a workbook"),
        (zipped({"a.gdb/a1.gdbtable": b"\3"}), "geodatabase"),
        (SHAPEFILE["map.dbf"], "dBase table.*Give the .shp"),
        (SHAPEFILE["map.shx"], "one part of a shapefile"),
        (zipped({"map.shp": SHAPEFILE["map.shp"]}), r"\.dbf file.*is missing"),
        (zipped(SHAPEFILE | {"map.shp": SHAPEFILE["map.shp"][:150]}), "not a whole shapefile"),
        (BRITISH_GRID.encode(), "only the coordinate system"),
        (b'{"geometryType": "esriGeometryPolygon", "features": []}', "Esri JSON"),
        (FILES["GeoJSON"] + b"\n" + FILES["GeoJSON"], "GeoJSON sequence"),
        (FILES["GeoJSON"][:-9], "cut short"),
        (b"[1]", "is JSON, but"),
        (topojson(ARCS[:1]), "whole TopoJSON"),
        (FILES["GeoPackage"][:5000], "damaged"),
        (geopackage({}, script="DROP TABLE gpkg_geometry_columns"), "no GeoPackage"),
        (
            geopackage({"t": TOWNS}, script="UPDATE t SET geom = x'4750000100000000010c00000001000000'"),
            "curved",
        ),
        (geopackage({"t": TOWNS}, script=f"UPDATE t SET geom = x'4750000100000000{NESTED}'"), "no usable"),
        (gzip.compress(FILES["GeoJSON"])[:-9], "damaged"),
        (b"PK\x03\x04", "damaged"),
        (b"\0\1\0\0", "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_true_cause_is_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_boundaries(saved(tmp_path, {"map.json": content}))


def test_limits_hold_for_what_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    monkeypatch.setattr(topology, "_MOST_POINTS", 10)
    for content in zipped({"map.shp": bytes(5000)}), gzip.compress(bytes(5000)), FILES["TopoJSON"]:
        with pytest.raises(InputError, match=r"Unpacked .* over the limit"):
            read_boundaries(saved(tmp_path, {"map": content}))


@pytest.mark.parametrize("name", [*FILES, "map.shp", "map.dbf"])
def test_damage_is_read_or_refused_and_never_crashes(tmp_path, name):
    rng, whole, refused = random.Random(1), {**FILES, **SHAPEFILE}[name], 0
    filled = [position for position, byte in enumerate(whole) if byte or name in SHAPEFILE]
    for _ in range(100):
        data = bytearray(whole)
        for position in rng.sample(filled, 2):
            data[position] = rng.choice(b"\0\x7f\xff19[]-")
        try:
            read_boundaries(saved(tmp_path, SHAPEFILE | {name: data} if name in SHAPEFILE else {"map": data}))
        except InputError:
            refused += 1
    assert refused


def test_the_inbox_knows_a_map_and_keeps_a_shapefile_together(home):
    home.configure('[schedule]\ninbox = "inbox"')
    inbox = home.folder / "inbox"
    inbox.mkdir()
    wards = shapefile_parts([({"id": "w"}, square(400_000, 300_000, 900))], stem="wards", prj=BRITISH_GRID)
    saved(inbox, {"areas.gpkg": FILES["GeoPackage"], **wards})
    for path in inbox.iterdir():
        os.utime(path, (0, 0))
    done = home("import", "inbox")
    assert ([each["added"] for each in done["imported"]], done["refused"]) == ([2, 1], [])
    assert read_boundaries(next((inbox / "imported").glob("*.shp"))).system == "EPSG:27700"
