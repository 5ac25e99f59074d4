"""What the spatial round places and scans, and which clusters need attention."""

from datetime import date

import pytest

from tests.maps import AREAS, area_births, cases_by_area, mapped
from tests.registries import case, spaced

RAISED = [12, 3, 3, 3, 3, 3, 3, 3]
OTHER_SUBGROUPS = {"omphalocele": "Q792", "spina-bifida": "Q052"}


def run(home, settings="", scans=("circular",), others=()):
    home.configure(f"[spatial]\nreplicates = 99\nscans = {list(scans)}\n{settings}")
    return home("run", "spatial", "--year=2024", *(f"--subgroup={key}" for key in ("gastroschisis", *others)))


def gastroschisis(document):
    (registry,) = document["registries"]
    return next(found for found in registry["subgroups"] if found["subgroup"] == "gastroschisis")


@pytest.mark.parametrize(
    ("setting", "observed", "left_out"), [("", 1, 3), ("[annual]\nexclude_genetic = false", 1 + 3, 0)]
)
def test_genetic_cases_are_off_the_map_unless_the_settings_keep_them(home, setting, observed, left_out):
    genetic = spaced("g", 3, date(2021, 1, 5), 700, residmo=AREAS[0], syndrome="Q909")
    found = gastroschisis(run(mapped(home, cases_by_area([1] * 8) + genetic), setting))
    assert (found["figures"]["observed"], found["genetic_left_out"]) == ([observed, *[1] * 7], left_out)


@pytest.mark.parametrize(("placed", "status", "scans"), [(6, "too-few-cases", 0), (7, "scanned", 1)])
def test_seven_cases_on_the_map_are_enough_to_scan(home, placed, status, scans):
    nowhere = case("x", date(2021, 6, 1), residmo="")
    found = gastroschisis(run(mapped(home, [*cases_by_area([placed, *[0] * 7]), nowhere])))
    assert (found["cases"], found["status"], len(found["scans"])) == (placed, status, scans)


@pytest.mark.parametrize(("born", "unplaced"), [("2021-12-31", []), ("2022-01-01", ["x"])])
def test_a_case_is_off_the_map_if_its_area_had_no_births_that_year(home, born, unplaced):
    counts = [row for row in area_births() if (row["id"], row["year"]) != (AREAS[0], 2022)]
    extra = case("x", date(2021, 3, 1), residmo=AREAS[0], birth_date=born)
    found = gastroschisis(run(mapped(home, [*cases_by_area([2] * 8), extra], counts)))
    assert (found["unplaced_ids"], found["cases"]) == (unplaced, 17 - len(unplaced))


@pytest.mark.parametrize(
    ("conceived", "first_date"), [(date(2023, 12, 31), "2023-10-01"), (date(2024, 1, 1), "2024-01-01")]
)
def test_a_quarter_holds_its_first_day(home, conceived, first_date):
    recent = spaced("a", 4, conceived, 0, residmo=AREAS[5]) + spaced(
        "b", 4, date(2024, 2, 2), 30, residmo=AREAS[5]
    )
    document = run(mapped(home, cases_by_area([4] * 8) + recent), scans=["prospective"])
    (cluster,) = gastroschisis(document)["clusters"]
    assert cluster["first_date"] == first_date
    assert set(cluster["case_ids"]) >= {row["numloc"] for row in recent}


def p_of_the_raised_area(home):
    (cluster,) = gastroschisis(run(mapped(home, cases_by_area(RAISED))))["clusters"]
    return cluster["p_value"]


def test_a_p_value_equal_to_alpha_is_significant(home):
    p = p_of_the_raised_area(home)
    found = [gastroschisis(run(home, f"alpha = {alpha}"))["clusters"] for alpha in (p, 0.999 * p)]
    assert list(map(len, found)) == [1, 0]


@pytest.mark.parametrize(("tests", "likely_chance"), [(1, False), (2, False), (3, True)])
def test_a_cluster_among_too_many_tests_is_likely_chance(home, tests, likely_chance):
    """The other subgroups are even, with p = 1, so q = tests × p. Up to 2 × p needs attention."""
    p, others = p_of_the_raised_area(home), list(OTHER_SUBGROUPS)[: tests - 1]
    for key in others:
        code = OTHER_SUBGROUPS[key]
        home.load("cases", [case(f"{code}-{area}", date(2022, 2, 2), code, residmo=area) for area in AREAS])
    document = run(home, f"attention_q = {2 * p}", others=others)
    (cluster,) = gastroschisis(document)["clusters"]
    assert (cluster["q_value"], cluster["likely_chance"]) == (pytest.approx(tests * p), likely_chance)
    assert len(document["needing_attention"]) == (0 if likely_chance else 1)


def test_an_episode_needs_attention_if_any_one_scan_finds_it_strongly_enough(home):
    """The excess lasts all five years, and the prospective scan sees only the last two of them."""
    mapped(home, cases_by_area([14, 3, 3, 3, 3, 3, 3, 3]))
    document = run(home, "alpha = 0.5\nattention_q = 0.02", scans=["circular", "prospective"])
    strong, weak = gastroschisis(document)["clusters"]
    assert (strong["scan"], weak["scan"], weak["variant_of"]) == ("circular", "prospective", 0)
    assert strong["q_value"] < 0.02 < weak["q_value"]
    assert (strong["likely_chance"], len(document["needing_attention"])) == (False, 1)
