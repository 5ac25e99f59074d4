"""Ids that could be a slip, a missing value or a total, on each side of the rule that decides."""

import json

import pytest

from monitor.surveillance.data.corrections import cases_set
from tests.map_files import geojson, saved, square
from tests.support import read_rows


def case(centre, numloc, born="2021-03-14", **columns):
    return {"centre": centre, "numloc": numloc, "birth_date": born, "malfo1": "Q793", **columns}


def births(year=2021, **totals):
    return [{"centre": name.strip("_"), "year": year, "total": total} for name, total in totals.items()]


def exported(home):
    return read_rows(home.folder / home("export", "cases", home.folder / "out.csv")["file"])


def centres(done):
    return sorted(entry["registry"] for entry in done["account"]["by_year"])


@pytest.mark.parametrize(
    ("other", "expected", "warning"),
    [
        (case("5", "2", "2021-04-15"), ["05"], "centre 5 was taken to be 05"),
        (case("5", "1", "14/03/2021"), ["05"], "centre 5 was taken to be 05"),
        (case("5", "1", "2021-04-15"), ["05", "5"], "centre 5 was kept apart from 05"),
    ],
)
def test_two_spellings_are_two_registries_only_if_their_rows_contradict(home, other, expected, warning):
    done = home.load("cases", [case("05", "1"), other])
    assert (centres(done), warning in done["warnings"][0]) == (expected, True)


def test_two_registries_stay_apart_in_the_following_months(home):
    home.load("births", births(_5=900, _05=1200))
    done = home.load("cases", [case("05", "1"), case("5", "2")])
    assert (centres(done), done["warnings"]) == (["05", "5"], [])
    assert centres(home.load("cases", [case("5", "3")])) == ["5"]


def test_births_cannot_divide_a_registry_whose_cases_were_joined(home):
    home.load("cases", [case("05", "1"), case("5", "2")])
    assert "gives other births" in home.refusal("import", "births", home.file(births(_5=900, _05=1200)))


def test_one_baby_may_be_numbered_na_but_a_second_never_replaces_it(home):
    first, second = case("A", "NA"), case("A", "NA", "2021-04-15")
    assert "row 2, column numloc: this is blank" in home.refusal(
        "import", "cases", home.file([first, second])
    )
    assert "was taken as the numloc" in home.load("cases", [first, case("B", "NA")])["warnings"][0]
    assert home.load("cases", [first | {"sex": 2}])["updated"] == 1
    assert "Give this baby a number of its own" in home.refusal("import", "cases", home.file([second]))
    assert [row["birth_date"] for row in exported(home)] == ["2021-03-14"] * 2
    cases_set("A", "NA", {"birth_date": second["birth_date"]}, workspace=home.folder)
    assert home.load("cases", [second | {"sex": 1}])["updated"] == 1


def test_rows_without_a_number_are_not_gathered_into_one_baby(home, tmp_path):
    (layout := tmp_path / "own.toml").write_text("gather_rows = true\n")
    rows = [case("A", "NA"), case("A", "NA", malfo1="Q359")]
    assert "this is blank" in home.refusal("import", "cases", home.file(rows), "--layout", layout)


def test_a_word_for_nothing_is_a_residence_once_the_map_has_that_area(home):
    rows = [case("A", "1", residmo="None")]
    home.load("cases", rows)
    assert [row["residmo"] for row in exported(home)] == [""]
    home.load("areas", [{"id": "None", "x": 0, "y": 0}])
    home.load("cases", rows)
    assert [row["residmo"] for row in exported(home)] == ["None"]


def test_a_slip_for_a_coding_system_is_refused_but_an_own_column_is_kept(home):
    assert "no coding system" in home.refusal(
        "import", "cases", home.file([case("A", "1", codes_system="ICD-10")])
    )
    done = home.load("cases", [case("A", "1", codes_system="hospital")])
    assert "the workspace's coding system applies" in done["warnings"][0]


def test_a_sum_of_the_others_is_a_total_unless_it_is_a_known_registry(home):
    rows = births(NORTH=2137, COAST=903, INLAND=1234)
    assert centres(home.load("births", rows)) == ["COAST", "INLAND"]
    home.load("cases", [case("NORTH", "1")])
    assert centres(home.load("births", rows)) == ["COAST", "INLAND", "NORTH"]


def test_the_somme_is_a_place_if_it_is_smaller_than_another_or_is_known(home):
    done = home.load("births", births(Oise=9120, Aisne=5210, Somme=9119), "--dry-run")
    assert ("Somme" in centres(done), "was read as data" in done["warnings"][0]) == (True, True)
    as_large = home.file(births(Oise=9120, Aisne=5210, Somme=9120))
    assert "row of totals" in home.refusal("import", "births", as_large)
    home.load("cases", [case("Somme", "1")])
    assert home("import", "births", as_large)["warnings"] == []


@pytest.mark.parametrize(("total", "is_refused"), [(1249, False), (1250, True)])
def test_total_in_another_column_is_refused_if_its_row_is_far_the_largest(home, total, is_refused):
    rows = births(A=1000, B=700, C=total)
    rows = [row | {"coverage": word} for row, word in zip(rows, ["part", "part", "total"], strict=True)]
    outcome = home.run("import", "births", home.file(rows))
    assert ("seems to be a row of totals" in outcome.err, outcome.code) == (is_refused, 2 * is_refused)


@pytest.mark.parametrize(("cell", "count", "warnings"), [("7", 957, 0), ("<5", 950, 1)])
def test_stillbirths_under_another_name_count_only_if_they_are_numbers(home, cell, count, warnings):
    done = home.load("births", [{"centre": "A", "year": 2021, "live": 950, "Stillbirths": cell}])
    assert (done["account"]["by_year"][0]["count"], len(done["warnings"])) == (count, warnings)


def test_counts_that_have_only_other_names_must_be_numbers(home):
    rows = [{"centre": "A", "year": 2021, "Live births": 950, "Stillbirths": "<5"}]
    assert "row 2, column Stillbirths" in home.refusal("import", "births", home.file(rows))


def area_births(*ids, centre="A", year=2021):
    return [{"centre": centre, "id": area, "year": year, "total": 500 + n} for n, area in enumerate(ids)]


def test_only_a_new_area_off_the_map_is_refused(home):
    home.load("area-births", area_births("a", "b"))
    home.load("areas", [{"id": "a", "x": 0, "y": 0}])
    assert "cannot be mapped" in home.load("area-births", area_births("a", "b", year=2022))["warnings"][0]
    message = home.refusal("import", "area-births", home.file(area_births("a", "b", "c", year=2023)))
    assert ("area c is not" in message, "area b is not" in message) == (True, False)


@pytest.fixture
def numbered_map(tmp_path):
    """A GIS has numbered its features, so their codes are taken for the ids."""
    document = json.loads(geojson([({"code": f"N{n}0"}, square(10 + n, 50)) for n in (1, 2, 3)]))
    for number, feature in enumerate(document["features"], start=1):
        feature["id"] = number
    return saved(tmp_path, {"map.geojson": json.dumps(document).encode()})


def test_a_map_takes_its_other_ids_from_the_first_births_that_use_them(any_home, numbered_map):
    home, importing = any_home, ("import", "boundaries", numbered_map, "--registry", "A")
    assert home(*importing)["id_field"] == "code"
    assert home(*importing)["unchanged"] == 3
    tried = home.load("area-births", area_births(1, 2, 3), "--dry-run")
    assert home(*importing)["id_field"] == "code"
    done = home.load("area-births", area_births(1, 2, 3))
    assert (done["added"], tried["added"]) == (3, 3)
    assert "area N10 is now 1" in done["warnings"][0]
    again = home(*importing)
    assert (again["id_field"], again["unchanged"]) == ("id", 3)


@pytest.mark.parametrize(
    ("options", "earlier", "ids"),
    [
        (["--id-field", "code"], [], (1, 2, 3)),
        ([], area_births("N10"), (1, 2, 3)),
        ([], [], (1, 2, 7, 8)),
        ([], [], (1, 2, "N10", "N20")),
    ],
    ids=["named", "in use", "half fit", "both fit alike"],
)
def test_a_map_keeps_its_ids_otherwise(home, numbered_map, options, earlier, ids):
    home("import", "boundaries", numbered_map, "--registry", "A", *options)
    if earlier:
        home.load("area-births", earlier)
    assert "area 1 is not in the imported" in home.refusal(
        "import", "area-births", home.file(area_births(*ids))
    )


def test_another_registry_s_births_leave_a_map_alone(home, numbered_map):
    home("import", "boundaries", numbered_map, "--registry", "A")
    assert home.load("area-births", area_births(1, 2, 3, centre="B"))["warnings"] == []
    assert home.load("area-births", area_births("N10", "N20", "N30"))["warnings"] == []
