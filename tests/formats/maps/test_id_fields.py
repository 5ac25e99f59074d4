"""Which layer and which field hold the areas' ids."""

import json

import pytest

from monitor.errors import InputError
from monitor.formats.boundaries import read_boundaries
from monitor.registry.places import Place
from tests.map_files import geojson, geopackage, saved, shapefile_parts, square, zipped
from tests.support import EXAMPLES, INPUTS, read_rows, refusal, run, run_json, write_table

AREAS, CANTONS = (INPUTS / "boundary-row-number" / name for name in ("areas.csv", "map.geojson"))


def in_a_row(**fields):
    rows = zip(*fields.values(), strict=True)
    return [(dict(zip(fields, row, strict=True)), square(10 + n, 50)) for n, row in enumerate(rows)]


def points(*codes):
    return [Place(code, code, lon=10.5 + n, lat=50.5) for n, code in enumerate(codes)]


def test_the_points_settle_between_row_numbers_and_codes():
    command = "scan", "flexible", AREAS, "--boundaries", CANTONS, "--max-areas", 6
    document = run_json(*command)
    assert sorted(document["clusters"][0]["areas"]) == ["1", "2", "5"]
    (warning,) = document["warnings"]
    assert "kantonsnum was taken, since its polygons hold 16" in warning
    assert run_json(*command, "--id-field", "KANTONSNUM") == document | {"warnings": []}
    assert "their point in their own polygon" in run_json(*command, "--id-field", "id")["warnings"][0]


def test_without_points_the_user_is_asked(tmp_path):
    rows = [{key: row[key] for key in ("id", "population", "cases")} for row in read_rows(AREAS)]
    command = "rates", "sir", write_table(tmp_path / "areas.csv", rows), "--boundaries", CANTONS
    assert "Name the right one with --id-field" in refusal(*command)
    assert run_json(*command, "--id-field", "kantonsnum")["areas"][0]["name"] == "Area 1"


def test_an_import_goes_by_the_stored_points_or_else_passes_over_row_numbers(home):
    assert "id only numbers the rows" in home("import", "boundaries", CANTONS, "--dry-run")["warnings"][0]
    home("import", "areas", AREAS, "--registry", "A")
    done = home("import", "boundaries", CANTONS)
    assert (done["id_field"], "polygons hold 16" in done["warnings"][0]) == ("kantonsnum", True)


def test_a_code_is_taken_before_a_name(home):
    done = home("import", "boundaries", INPUTS / "id-field-message" / "map.geojson")
    assert (done["id_field"], done["warnings"]) == ("iso", [])


@pytest.mark.parametrize(
    ("fields", "chosen"),
    [
        ({"FID": [1, 2], "WD23CD": ["E01", "E02"], "WD23NM": ["Ash", "Elm"]}, "wd23cd"),
        ({"CD_MUN": ["120001", "120005"], "NM_MUN": ["Ash", "Elm"], "AREA": [1.5, 2.5]}, "cd_mun"),
        ({"GKZ": [101, 102], "name": ["Ash", "Elm"], "pop": [5000, 6000]}, "gkz"),
        ({"id": [1, 2], "code": ["x", "y"]}, "id"),
        ({"OBJECTID": [1, 2], "name": ["Ash", "Elm"]}, "name"),
    ],
)
def test_the_id_field_by_its_looks(tmp_path, fields, chosen):
    found = read_boundaries(saved(tmp_path, {"map": geojson(in_a_row(**fields))}))
    assert (found.id_field, found.warnings) == (chosen, ())


def test_fields_that_agree_raise_no_doubt(tmp_path):
    path = saved(tmp_path, {"map": geopackage({"t": in_a_row(nr=["01", "02", "03"], region=[1, 1, 2])})})
    found = read_boundaries(path, known_ids=["1", "2", "3"])
    assert (found.match(["1", "2", "3"], "map")[0], found.warnings) == ([0, 1, 2], ())


def test_row_numbers_do_not_win_by_fitting_one_more(tmp_path):
    path = saved(tmp_path, {"map": geopackage({"t": in_a_row(nr=[3, 1, 2, 9])})})
    assert read_boundaries(path, points=points("3", "1", "2", "4")).id_field == "nr"
    with pytest.raises(InputError, match="`id_field`"):
        read_boundaries(path, known_ids=["1", "2", "3", "4"])


def test_row_numbers_that_alone_fit_are_doubted(tmp_path):
    path = saved(tmp_path, {"map": geopackage({"t": in_a_row(code=["ZH", "BE"])})})
    assert "only fid, which numbers the rows" in read_boundaries(path, known_ids=["1", "2"]).warnings[0]
    assert read_boundaries(path, points=points("1", "2")).warnings == ()


@pytest.mark.parametrize("kind", ["GeoPackage", "zip"])
def test_the_layer_is_settled_on_evidence_or_asked_for(tmp_path, kind):
    layers = {"regions": [({"code": "R"}, square(10, 50, 3))], "towns": in_a_row(code=["a", "b", "c"])}
    files = shapefile_parts(layers["regions"], stem="regions") | shapefile_parts(
        layers["towns"], stem="towns"
    )
    path = saved(tmp_path, {"map": zipped(files) if kind == "zip" else geopackage(layers)})
    with pytest.raises(InputError, match=r"regions, towns. Name the areas' with `layer`"):
        read_boundaries(path)
    with pytest.raises(InputError, match="It has: regions, towns"):
        read_boundaries(path, layer="wards")
    found = read_boundaries(path, known_ids=["a", "b"])
    assert (found.ids, "the layer towns was read" in found.warnings[0]) == (("a", "b", "c"), True)
    assert read_boundaries(path, layer="regions").ids == ("R",)


@pytest.mark.parametrize(
    "command",
    [
        "scan circular {areas}",
        "scan flexible {areas}",
        "scan besag-newell {areas} --k 5",
        "scan turnbull {areas} --population-radius 8000",
        "scan gam {areas} --radius 10",
        "scan whittemore {areas}",
        "scan focused {areas} --source 1,1",
        "rates sir {areas}",
        "rates standardise {strata} --by age",
        "satscan {prm}",
    ],
)
def test_every_command_with_boundaries_takes_the_field_and_the_layer(command):
    files = {name: EXAMPLES / "areas" / f"{name}.csv" for name in ("areas", "strata")}
    words = [word.format(**files, prm=EXAMPLES / "satscan" / "elliptic.prm") for word in command.split()]
    boundaries = "--boundaries", EXAMPLES / "areas" / "areas.geojson"
    assert "no field called nope" in refusal(*words, *boundaries, "--id-field", "nope")
    assert "called nope" in refusal(*words, *boundaries, "--layer", "nope")
    assert "Give it with --boundaries" in refusal(*words, "--id-field", "id")


@pytest.mark.parametrize("command", [["circular"], ["besag-newell", "--k", 30]])
def test_clusters_are_printed_with_their_areas_names(tmp_path, command):
    rows = [row | {"name": f"Town {row['id']}"} for row in read_rows(AREAS)]
    assert "Town 1 (1)" in run("scan", *command, write_table(tmp_path / "areas.csv", rows)).out
    by_the_map = run("scan", *command, AREAS, "--boundaries", CANTONS, "--json")
    cluster = json.loads(by_the_map.out)["clusters"][0]
    assert cluster["area_names"] == [f"Area {area}" for area in cluster["areas"]]
