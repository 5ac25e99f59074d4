import json
from datetime import date
from pathlib import Path

import pytest
from scipy.stats import false_discovery_control, poisson

from monitor.formats.births_file import AGE_COLUMNS
from tests.maps import AREAS, area_births, cases_by_area, mapped, points, squares
from tests.registries import YEARS, births, spaced, steady
from tests.support import read_rows, reference, run_json

RAISED = [3, 3, 15, 14, 3, 3, 3, 3]


def spatial(home, *options):
    document = home("run", "spatial", "--subgroup", "gastroschisis", *options)
    return document, document["registries"][0]["subgroups"][0]


def test_the_round_gives_smercs_answer_for_north_carolina(home):
    folder = reference("areas/ncsids")
    counties = read_rows(folder / "areas.csv")
    home.filled(
        [
            row
            for c in counties
            for row in spaced(c["id"], int(c["sids"]), date(2020, 2, 1), 1400, residmo=c["id"])
        ]
    )
    home("import", "areas", folder / "areas.csv")
    home("import", "boundaries", folder / "areas.geojson")
    home.load(
        "area-births",
        [{"id": c["id"], "year": year, "births": c["births"]} for c in counties for year in YEARS],
    )
    home.configure('[spatial]\nscans = ["circular"]')
    answer = json.loads(reference("answers/ncsids-circular_poisson.json").read_text())["runs"][0]["clusters"][
        0
    ]
    cluster = spatial(home)[1]["clusters"][0]
    assert set(cluster["areas"]) == set(answer["members"])
    assert (cluster["statistic"], cluster["expected"]) == pytest.approx(
        (answer["statistic"], answer["expected"])
    )
    assert len(cluster["case_ids"]) == answer["observed"]


def test_a_cluster_is_found_stored_tracked_and_repeated(any_home):
    document, found = spatial(mapped(any_home, cases_by_area(RAISED)))
    cluster = found["clusters"][0]
    assert (sorted(cluster["areas"]), cluster["observed"], cluster["expected"]) == (
        AREAS[2:4],
        29,
        pytest.approx(47 / 4),
    )
    assert document["history"][0]["state"] == "new"
    (geojson,) = Path(document["report"]).parent.glob("areas-*gastro*.geojson")
    assert [f["properties"]["cluster"] for f in json.loads(geojson.read_text())["features"]] == [
        None,
        None,
        1,
        1,
        *[None] * 4,
    ]
    assert spatial(any_home, "--jobs", 1)[0]["history"][0]["state"] == "seen"
    any_home.load("areas", [point | {"x": -point["x"] * (n % 2)} for n, point in enumerate(points())])
    any_home.load("area-births", area_births(total=900))
    assert any_home("rerun", 1)["identical"]


def test_a_recent_rise_is_found_by_conception_date(home):
    recent = spaced("r", 7, date(2023, 10, 5), 160, residmo=AREAS[5])
    cluster = spatial(mapped(home, cases_by_area([8] * 8) + recent))[1]["clusters"][0]
    assert (cluster["scan"], cluster["areas"]) == ("prospective", [AREAS[5]])
    assert (cluster["first_date"], cluster["last_date"]) == ("2023-10-01", "2024-03-31")
    assert cluster["expected"] == pytest.approx(71 / 8 * 183 / 1552, rel=0.01)
    assert cluster["recurrence_years"] == pytest.approx(0.25 / cluster["p_value"])


def test_older_mothers_explain_an_apparent_cluster(home):
    def ages(row):
        older = 500 if row["id"] in AREAS[2:4] else 100
        return row | dict(zip(AGE_COLUMNS, [0, 0, 1000 - older, 0, 0, older, 0], strict=True))

    cases = (
        cases_by_area([3, 3, 15, 15, 3, 3, 3, 3], agemo=42)
        + spaced("u", 8, date(2021, 1, 1), 900, residmo=AREAS[0])[:1]
    )
    document, found = spatial(mapped(home, cases, [ages(row) for row in area_births()]))
    assert (found["clusters"], found["unknown_age"], document["registries"][0]["adjusted_for_age"]) == (
        [],
        1,
        True,
    )
    assert found["figures"]["expected"] == pytest.approx([n + 1 / 8 for n in (3, 3, 15, 15, 3, 3, 3, 3)])
    assert found["figures"]["standardised"][1:] == pytest.approx([10_000 * 48 / 40_000] * 7)
    home.configure("[spatial]\nadjust_for_age = false")
    assert spatial(home)[1]["clusters"]


def test_cases_that_cannot_be_placed_or_dated_are_named(home):
    odd = [
        {"residmo": ""},
        {"residmo": "9"},
        {"residmo": "1001.0"},
        {"birth_date": "xxxx/01/01"},
        {"birth_date": "2022/xx/xx"},
    ]
    extra = [row | change for row, change in zip(steady(5, residmo=AREAS[0]), odd, strict=True)]
    document, found = spatial(mapped(home, cases_by_area([2] * 8) + extra))
    assert (found["unplaced_ids"], found["unknown_year_ids"], found["undated_ids"]) == (
        ["s000", "s001"],
        ["s003"],
        ["s004"],
    )
    assert (found["born"], found["cases"], [scan["cases"] for scan in found["scans"]]) == (21, 18, [18, 17])
    assert "only as a number" in document["warnings"][0]
    assert "2 of 21 records could not be put on the map" in document["warnings"][1]


def test_impossible_births_are_pointed_out_and_no_births_lose_no_cluster(home):
    spatial(mapped(home, cases_by_area(RAISED)))
    home.load("area-births", [row | {"total": 1} for row in area_births() if row["id"] == AREAS[2]])
    assert f"more cases than births: {AREAS[2]}" in spatial(home)[0]["warnings"][0]
    home.load("area-births", area_births(total=0))
    document = home("run", "spatial")
    assert (document["registries"][0]["eligible"], document["history"]) == (False, [])


def test_q_values_are_benjamini_and_hochbergs(home):
    (registry,) = mapped(home, cases_by_area(RAISED))("run", "spatial")["registries"]
    scans = [scan for subgroup in registry["subgroups"] for scan in subgroup["scans"]]
    assert len(scans) == 6
    assert [scan["q_value"] for scan in scans] == pytest.approx(
        false_discovery_control([s["p_value"] for s in scans])
    )


def test_a_registry_without_a_map_gets_the_reason(home):
    home.filled(steady() + steady(centre="B"))
    assert "area-births" in home.refusal("run", "spatial")
    other = spatial(mapped(home, cases_by_area(RAISED)))[0]["registries"][1]
    assert (other["eligible"], "No births by area" in other["reason"]) == (False, True)


def test_an_id_that_lost_its_zero_is_one_area_or_is_refused(home):
    home.filled()
    home.load("areas", points())
    done = home.load("area-births", [row | {"id": row["id"].lstrip("0")} for row in area_births()])
    assert "1001 to 01001" in done["warnings"][0]
    assert home.load("area-births", area_births())["unchanged"] == 40
    assert "row 2, column id: area 77 is not in" in home.refusal(
        "import", "area-births", home.file([area_births()[0] | {"id": "77"}])
    )
    home.load("areas", [points()[0] | {"id": "07"}, points()[1] | {"id": "007"}])
    assert "could be 007 or 07" in home.refusal(
        "import", "area-births", home.file([area_births()[0] | {"id": "7"}])
    )
    assert "swapped" in home.refusal("import", "areas", home.file([{"id": "a", "lon": 40, "lat": -120}]))


def test_boundaries_alone_make_a_map_for_every_scan_and_test(home, tmp_path):
    home.filled(cases_by_area(RAISED), births())
    assert [home("import", "boundaries", squares(tmp_path / "map.geojson"))["added"] for _ in range(2)] == [
        8,
        0,
    ]
    home.load("area-births", area_births())
    home.load("sources", [{"name": "Works", "x": 1024, "y": 1000}, {"name": "Abroad", "x": 9000, "y": 0}])
    home.configure(
        '[spatial]\nscans = ["elliptic", "flexible"]\n'
        'tests = ["besag-newell", "turnbull", "gam", "whittemore"]'
    )
    document, found = spatial(home)
    assert [sorted(scan["areas"]) for scan in found["scans"]] == [AREAS[2:4]] * 2
    assert [source["name"] for source in found["sources"]["sources"]] == ["Works"]
    table = home.file(
        [point | {"cases": n, "population": 5000} for point, n in zip(points(), RAISED, strict=True)]
    )
    assert found["tests"]["whittemore"]["p_value"] == run_json("scan", "whittemore", table)["p_value"]
    assert "Works" in Path(document["report"]).read_text(encoding="utf-8")
    assert home("rerun", 1)["identical"]


def test_an_enquiry_answers_for_a_town_or_a_source_and_warns(home):
    mapped(home, cases_by_area(RAISED)).load("sources", [{"name": "Works", "x": 1024, "y": 1000}])
    ask = ("enquiry", "--registry", "A", "--subgroup", "gastroschisis")
    town = home(*ask, "--area", "town 2")
    assert (town["areas"]["observed"], town["areas"]["p_value"]) == (
        15,
        pytest.approx(poisson.sf(14, 47 / 8)),
    )
    near = home(*ask, "--source", "Works", "--rings", 10)
    assert (near["focused"]["rings"][0]["observed"], near["focused"]["bithell"]["p_value"]) == (29, 0.001)
    assert home(*ask, "--place", "1024,1000")["focused"]["bithell"] == near["focused"]["bithell"]
    assert all(
        "overstate the evidence" in Path(d["report"]).read_text(encoding="utf-8") for d in (town, near)
    )
    assert "Town 2" in home.refusal(*ask, "--area", "Twon 2")
    assert "--area" in home.refusal(*ask)


@pytest.mark.parametrize(("radius", "is_made"), [(10, True), (0.000_001, False)])
def test_a_test_that_is_too_large_for_the_map_costs_the_registry_no_scan(home, radius, is_made):
    mapped(home, cases_by_area(RAISED))
    home.configure(f'[spatial]\nscans = ["circular"]\ntests = ["gam"]\ngam_radius = {radius:f}')
    document, found = spatial(home)
    assert (sorted(found["clusters"][0]["areas"]), "gam" in found["tests"]) == (AREAS[2:4], is_made)
    assert ("Raise spatial.gam_radius" in str(document["warnings"])) != is_made
