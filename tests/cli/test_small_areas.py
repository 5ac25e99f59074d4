"""The small-area and rates commands, as a user meets them."""

import csv
import json
import re

import pytest

from tests.support import EXAMPLES, ROOT, refusal, run, run_json

ISLAND = EXAMPLES / "areas"
COMMANDS = {
    "besag-newell": ["scan", "besag-newell", "--k", 3],
    "turnbull": ["scan", "turnbull", "--population-radius", 100],
    "gam": ["scan", "gam", "--radius", 1.2],
    "whittemore": ["scan", "whittemore"],
    "focused": ["scan", "focused", "--source", "1,0", "--score", "inverse-distance"],
    "sir": ["rates", "sir"],
}
every_command = pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
LINE = "id,x,y,population,cases\na,0,0,100,1\nb,1,0,100,9\nc,2,0,100,9\nd,3,0,100,1\ne,4,0,100,1\n"
STRATA = "id,age,population,cases\na,0-49,1000,1\na,50+,500,5\nb,0-49,2000,0\nb,50+,0,0\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return save


def p_values(value):
    if isinstance(value, dict):
        own = [value["p_value"]] if value.get("p_value") is not None else []
        return own + p_values(list(value.values()))
    return [p for item in value for p in p_values(item)] if isinstance(value, list) else []


@every_command
@pytest.mark.parametrize(
    "rows",
    [
        "a,0,0,100,0\nb,1,0,100,0",
        "a,0,0,100,4",
        "a,0,0,100,1\nb,0,0,100,5",
        "a,0,0,0,0\nb,1,0,100,1\nc,2,0,100,5",
        "a,0,0,100,4\nb,1,0,100,0\nc,2,1,100,0",
        LINE.partition("\n")[2],
    ],
    ids=["no cases", "one area", "one point", "no births", "all in one", "line"],
)
def test_degenerate_maps_give_a_result_and_a_page(saved, tmp_path, command, rows):
    path = saved(f"id,x,y,population,cases\n{rows}")
    document = run_json(*command, path, "--html", tmp_path / "page.html", "--geojson", tmp_path / "map.json")
    assert all(0 < p <= 1 for p in p_values(document))
    members = [area for cluster in document.get("clusters", []) for area in cluster["areas"]]
    assert len(members) == len(set(members))
    body = (tmp_path / "page.html").read_text(encoding="utf-8").partition("<main")[2]
    assert not re.search(r"\b(nan|inf|None)\b", body)
    features = json.loads((tmp_path / "map.json").read_text(encoding="utf-8"))["features"]
    assert len(features) == len(rows.split())
    assert run(*command, path).code == 0


@every_command
def test_the_way_a_file_is_saved_and_the_cores_used_do_not_show(saved, command):
    header, *rows = LINE.replace(",", ";").replace(";100;", ";100,0;").splitlines()
    awkward = saved("\r\n".join(["Our areas", "", header.upper(), *reversed(rows)]), "awkward.csv", "utf-16")
    cores = [] if command[0] == "rates" else ["--jobs", 1]
    assert run_json(*command, awkward, *cores) == run_json(*command, saved(LINE))


@every_command
@pytest.mark.parametrize(
    ("table", "message"),
    [
        (LINE.replace("b,1,0,100,9", "b,1,0,0,9"), "row 3, column population: area b has cases"),
        (LINE.replace("b,1,0,100,9", "b,1,0,100,-9"), "row 3, column cases: area b has a negative"),
        ("id,lon,lat,population,cases\na,-33,151,100,5", "swapped"),
    ],
)
def test_impossible_areas_are_refused(saved, command, table, message):
    assert message in refusal(*command, saved(table))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("scan besag-newell --k 0", "--k is 0"),
        ("scan besag-newell --k 3 --alpha 2", "--alpha is 2"),
        ("scan turnbull --population-radius 501", "the whole map has 500 people"),
        ("scan gam --radius nan", "--radius is nan"),
        ("scan gam --radius 1 --step 1e-9", "limit of 20,000,000"),
        ("scan whittemore --replicates 99999999", "limit of 10,000,000"),
        ("scan focused", "--source X,Y"),
        ("scan focused --source 1,5,2,5", "two numbers"),
        ("scan focused --source 1,0 --score step", "--reach"),
        ("scan focused --source 1,0 --rings 2,far", "--rings is 2,far"),
        ("rates sir --smoothing marshall-local", "--adjacency"),
        ("rates sir --strata x.csv", "need --by"),
        ("rates standardise --by id", "column of strata"),
    ],
)
def test_unusable_options_are_refused(saved, arguments, message):
    assert message in refusal(*arguments.split(), saved(LINE))


def test_distances_are_right_across_the_date_line(saved):
    path = saved("id,lon,lat,population,cases\na,179.9,0,100,1\nb,-179.9,0,100,1\nc,-179,0,9000,0")
    assert run_json("scan", "whittemore", path)["statistic"] == pytest.approx(22.2, abs=0.05)
    assert sorted(run_json("scan", "gam", path, "--radius", 15)["clusters"][0]["areas"]) == ["a", "b"]
    rings = run_json("scan", "focused", path, "--source", "180,0", "--rings", "11,12")["rings"]
    assert [ring["observed"] for ring in rings] == [0, 2, 0]
    assert "swapped" in refusal("scan", "focused", path, "--source", "0,180")
    assert "off the map" in run("scan", "focused", path, "--source", "0,80").err


def test_a_swap_that_stays_on_the_globe_is_caught_by_the_boundaries(saved):
    swapped = saved((ISLAND / "areas.csv").read_text(encoding="utf-8").replace("lon,lat", "lat,lon"))
    assert "swapped" in refusal("rates", "sir", swapped, "--boundaries", ISLAND / "areas.geojson")


def test_the_planted_source_is_found_and_the_other_is_not():
    document = run_json("scan", "focused", ISLAND / "areas.csv", "--sources", ISLAND / "sources.csv")
    landfill, smelter = (source["bithell"] for source in document["sources"])
    assert (document["source"], landfill["p_value"], landfill["p_value_adjusted"]) == (
        "Landfill",
        0.001,
        0.002,
    )
    assert smelter["p_value_adjusted"] > 0.05
    assert sum(ring["observed"] for ring in document["rings"]) == document["cases"]


def test_geojson_marks_the_clusters_areas(tmp_path):
    files = ["--boundaries", ISLAND / "areas.geojson", "--geojson", tmp_path / "out.json"]
    document = run_json("scan", "turnbull", ISLAND / "areas.csv", "--population-radius", 8000, *files)
    features = json.loads((tmp_path / "out.json").read_text(encoding="utf-8"))["features"]
    first = [feature["properties"]["id"] for feature in features if feature["properties"]["cluster"] == 1]
    assert first == sorted(document["clusters"][0]["areas"])
    assert {feature["geometry"]["type"] for feature in features} == {"Polygon"}


@pytest.mark.parametrize(
    "command",
    [
        COMMANDS["turnbull"],
        COMMANDS["sir"],
        ["scan", "focused", "--source", "<img src=x>=1,0", "--source", "3,0"],
        ["rates", "standardise", "--by", "year"],
        ["rates", "trend", "--by", "id"],
    ],
)
def test_pages_keep_names_as_text_and_fit_a_phone(saved, tmp_path, page, command):
    header, *rows = LINE.replace("b,", '"<img src=x>""",').splitlines()
    path = saved("\n".join([f"{header},year", *(f"{row},{2020 + n % 2}" for n, row in enumerate(rows))]))
    report = tmp_path / "My Registry (é)" / "page.html"
    run_json(*command, path, "--html", report)
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(report.as_uri())
    assert page.locator("img").count() == 0
    assert "<img src=x>" in page.text_content("main")
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_the_shipped_standards_each_add_up_to_100_000():
    totals = {}
    with (ROOT / "lookup_tables" / "standard_populations.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            totals[row["standard"]] = totals.get(row["standard"], 0) + int(row["population"])
    assert totals == dict.fromkeys(["european", "european-1976", "world"], 100_000)


@pytest.mark.parametrize("bands", [("0-49", "50+"), ("<50", "50 and over"), ("0", "50")])
def test_a_named_standard_is_regrouped_into_the_datas_age_bands(saved, bands):
    path = saved(STRATA.replace("0-49", bands[0]).replace("50+", bands[1]))
    document = run_json("rates", "standardise", path, "--by", "age", "--standard", "World")
    first, second = document["areas"]
    assert first["adjusted"] == pytest.approx(80_000 / 1000 + 20_000 * 5 / 500)
    assert (second["adjusted"], second["lower"]) == (0, 0)
    assert second["upper"] == pytest.approx(3.688879 * 80_000 / 2000)
    assert "lowers the rate of: b" in document["warnings"][0]


def test_given_standards_and_rates(saved):
    path, outside = saved(STRATA), saved("age,population,cases\n50+,100,2\n0-49,300,3\n", "outside.csv")
    direct = run_json("rates", "standardise", path, "--by", "age", "--standard", outside, "--per", 1000)
    assert direct["areas"][0]["adjusted"] == pytest.approx(0.75 * 1 + 0.25 * 10)
    for rates in (outside, saved("age,rate\n0-49,0.01\n50+,0.02\n", "rates.csv")):
        indirect = run_json("rates", "sir", path, "--by", "age", "--reference-rates", rates)
        assert [area["expected"] for area in indirect["areas"]] == pytest.approx([20, 20])
    partial = saved("age,rate\n0-49,0.01\n", "partial.csv")
    assert "stratum 50+ is missing" in refusal(
        "rates", "sir", path, "--by", "age", "--reference-rates", partial
    )


@pytest.mark.parametrize(
    ("table", "standard", "message"),
    [
        (STRATA.replace("50+", "52+"), "world", "splits one of"),
        (STRATA.replace("50+", "45+"), "world", "overlaps another"),
        (STRATA.replace("50+", "old"), "world", "old is not an age band"),
        (STRATA, "martian", "european, european-1976, world"),
        (STRATA.replace("b,50+,0,0", "b,50+,0,2"), "world", "row 5, column population: b, 50+ has cases"),
        (STRATA.replace("a,50+", "a,"), "world", "row 3, column age: this is blank"),
        (STRATA + "01,50+,5,0\n1,0-49,5,0\n", "world", "01 and 1 are one area"),
    ],
)
def test_unusable_strata_are_refused(saved, table, standard, message):
    assert message in refusal("rates", "standardise", saved(table), "--by", "age", "--standard", standard)


def test_ids_that_lost_their_zeros_are_matched_with_a_warning(saved):
    places = saved("id,name,x,y\n01001,Ayr,0,0\n01002,Ely,1,1\n01003,Rye,2,0\n", "places.csv")
    strata = saved(STRATA.replace("\na,", "\n1001,").replace("\nb,", "\n1002.0,"))
    document = run_json("rates", "sir", places, "--strata", strata, "--by", "age")
    assert [(area["id"], area["name"]) for area in document["areas"]] == [("01001", "Ayr"), ("01002", "Ely")]
    assert "matched as numbers" in document["warnings"][0]
    assert "01003" in document["warnings"][1]


def test_trends_by_region_find_the_planted_one():
    document = run_json("rates", "trend", ISLAND / "years.csv", "--by", "region")
    south = document["groups"][2]
    assert (south["name"], south["verdict"]) == ("South", "increasing")
    assert south["lower"] < 8 < south["upper"]
    assert document["cases"] == sum(group["cases"] for group in document["groups"])


@pytest.mark.parametrize(
    ("rows", "changes"),
    [("2020,0,0\n2021,100,1\n2022,100,5", True), ("2020,100,0\n2021,100,0", False), ("2020,100,30", False)],
)
def test_thin_series_give_a_plain_statement(saved, tmp_path, rows, changes):
    document = run_json(
        "rates", "trend", saved(f"year,population,cases\n{rows}"), "--html", tmp_path / "t.html"
    )
    assert document["verdict"] == "too-few-cases"
    assert document["annual_percent_change"] == (pytest.approx(400) if changes else None)
    assert "Too few cases or years" in (tmp_path / "t.html").read_text(encoding="utf-8")


def test_groups_with_different_years_are_warned_of_and_bad_years_refused(saved):
    table = "g,year,population,cases\na,2020,99,5\na,2021,99,5\nb,2021,99,50\nb,2022,99,50\n"
    document = run_json("rates", "trend", saved(table), "--by", "g")
    assert "same years" in document["warnings"][0]
    assert document["pooled"]["annual_percent_change"] == pytest.approx(0, abs=1e-8)
    assert "row 5, column year" in refusal("rates", "trend", saved(table.replace("2022", "2022.5")))


def test_an_area_whose_p_value_is_too_small_to_hold_is_listed_first(saved):
    path = saved("id,expected,cases\nempty,0,0\nusual,10,10\nworst,10,2000\n")
    printed = run("rates", "sir", path, "--expected", "expected").out
    assert re.findall("empty|usual |worst", printed.partition("\n")[2]) == ["worst", "usual ", "empty"]
