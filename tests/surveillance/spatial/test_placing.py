"""The spatial round on projected maps, and when cases or births are not on the map."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from monitor.formats.boundaries import read_boundaries
from monitor.messages import from_stored, to_stored, worded
from monitor.surveillance.spatial.off_map import explain_mismatch
from tests.map_files import geojson, saved, square
from tests.maps import AREAS, area_births, cases_by_area, mapped, points
from tests.pseudo_locale import pseudo_locale, unmarked_text
from tests.registries import births

RAISED = [3, 3, 15, 14, 3, 3, 3, 3]


def spatial(home):
    return home("run", "spatial", "--subgroup", "gastroschisis")


def with_check_digit(cases):
    return [case | {"residmo": f"{case['residmo']}7"} for case in cases]


@pytest.mark.parametrize(
    ("axes", "unit"), [("", "units of x and y"), ("x y", "units of x and y"), ("lon lat", "km")]
)
def test_a_projected_map_serves_areas_and_sources_of_either_kind(home, tmp_path, axes, unit):
    features = [({"id": area}, square(400_000 + 2000 * n, 300_000, 2000)) for n, area in enumerate(AREAS)]
    path = saved(tmp_path, {"map.json": geojson(features, "EPSG:27700")})
    places = read_boundaries(path).places()
    home.filled(cases_by_area(RAISED), births())
    if axes:
        home.load("areas", [{"id": p.code, **{axis: vars(p)[axis] for axis in axes.split()}} for p in places])
    assert home("import", "boundaries", path)["warnings"] == []
    assert home("import", "boundaries", path)["unchanged"] == 8
    home.load("area-births", area_births())
    home.load("sources", [{"name": "Mill", "x": places[2].x, "y": places[2].y}])
    home.load("sources", [{"name": "Works", "lon": places[2].lon, "lat": places[2].lat}])
    home.configure('[spatial]\nscans = ["flexible"]')
    document = spatial(home)
    found = document["registries"][0]["subgroups"][0]
    assert (sorted(found["clusters"][0]["areas"]), found["sources"]["unit"]) == (AREAS[2:4], unit)
    mill, works = found["sources"]["sources"]
    assert mill["point"] == pytest.approx(works["point"], rel=1e-6)
    for file in Path(document["report"]).parent.glob("*.geojson"):
        corner = json.loads(file.read_text(encoding="utf-8"))["features"][0]["geometry"]["coordinates"][0][0]
        assert corner == pytest.approx([-2.0014, 52.5978], abs=1e-3)


def test_with_no_case_on_the_map_nothing_is_scanned(home):
    (registry,) = spatial(mapped(home, with_check_digit(cases_by_area(RAISED))))["registries"]
    assert (registry["eligible"], registry["subgroups"]) == (False, [])
    for words in "None of its records", "it has 6 digits; the areas' ids have 5 digits", "with length = 5":
        assert words in registry["reason"]
    assert AREAS[0] not in registry["reason"]
    assert "47" not in registry["reason"]
    assert home("rerun", 1)["identical"]


def test_with_some_on_the_map_the_notes_give_the_remedy(home):
    cases = cases_by_area(RAISED)
    (registry,) = spatial(mapped(home, with_check_digit(cases[:10]) + cases[10:]))["registries"]
    assert registry["eligible"]
    assert "In 21% of the records, residmo is no area's id" in registry["notes"][-1]


def test_a_run_of_the_first_release_is_repeated_as_it_was(home):
    spatial(mapped(home, with_check_digit(cases_by_area(RAISED))))
    with closing(sqlite3.connect(next(home.folder.glob("*.db")))) as database, database:
        database.execute("UPDATE runs SET software = '0.1.0', settings = json_remove(settings, '$.codes')")
    for run in 1, 2:
        (registry,) = home("rerun", run)["registries"]
        assert (registry["eligible"], registry["notes"]) == (
            True,
            ["47 of 47 records could not be put on the map."],
        )


def test_births_and_cases_of_an_area_with_no_point_are_accounted_for(home):
    home.filled(cases_by_area(RAISED), births())
    home.load("area-births", area_births())
    (warning,) = home.load("areas", points()[1:])["warnings"]
    assert warning.endswith(f"leave them out: {AREAS[0]}.")
    (registry,) = spatial(home)["registries"]
    assert AREAS[0] in registry["notes"][0]
    assert "have 5,000 births (12%) and 3 records" in registry["notes"][-1]
    assert (len(registry["unplaced_ids"]), registry["subgroups"][0]["cases"]) == (3, 44)


@pytest.mark.parametrize(
    ("residences", "words"),
    [
        ([None, None, "120001"], "no residmo in 67% of the records"),
        (["12000", "12000"], "only the start"),
        (["E0101", "Ash"], "1 letter and 4 digits or 3 letters"),
    ],
)
def test_each_pattern_has_its_remedy(residences, words):
    causes = from_stored(to_stored(explain_mismatch(residences, ["120001", "120005"])))
    assert words in " ".join(causes)
    with pseudo_locale():
        assert unmarked_text(" ".join(map(worded, causes))) == []


def test_a_few_unknown_areas_need_no_explaining():
    assert explain_mismatch(["120001"] * 9 + ["999999", None], ["120001", "120005"]) == []
