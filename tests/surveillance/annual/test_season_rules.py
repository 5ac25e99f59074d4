"""Which cases the seasonal scan counts, and when a cluster is said to fall in the usual season."""

from datetime import date
from pathlib import Path

import pytest

from tests.old_release import rerun_as_of_release
from tests.registries import case, outbreak, spaced
from tests.support import reference

FIRST, DAYS = date(2015, 4, 1), 3287  # To 31 March 2024.
USUAL = "usual season"


def others(count=432):
    """With one more that is conceived too early to count, and shows that 2015's births were sent."""
    return [*spaced("o", count, FIRST, DAYS, code="Q210"), case("born-2015", date(2015, 1, 1), code="Q210")]


def winters(years=range(2015, 2023)):
    return [each for year in years for each in spaced(f"w{year}", 4, date(year, 12, 3), 70)]


def run(home, cases):
    document = home.filled(cases).annual()
    seasons = document["registries"][0]["seasons"]
    return document, seasons, seasons["subgroups"][0] if seasons["subgroups"] else None


def trends_page(document):
    (path,) = Path(document["report"]).parent.glob("pages/trends-*.html")
    return path.read_text(encoding="utf-8")


def test_a_season_passes_the_new_year_and_explains_a_cluster_in_it(home):
    document, seasons, found = run(home, others() + winters() + outbreak(14, date(2023, 12, 20)))
    season = found["season"]
    assert (season["first_month"], season["last_month"], season["observed"]) == (12, 2, 46)
    by_month = seasons["cases_by_month"]
    assert season["expected"] == pytest.approx(46 * (by_month[11] + sum(by_month[:2])) / sum(by_month))
    assert found["q_value"] < 0.001
    check = found["without_strongest_year"]
    assert check["first_date"] <= "2023-12-20" < "2024-01-31" <= check["last_date"]
    assert "The season <b>remains</b>" in trends_page(document)
    assert "Gastroschisis: December to February" in trends_page(document)
    assert found["clusters"][0]["season"]["observed"] == 32
    assert USUAL in home.cluster_page(document)


def test_a_cluster_out_of_season_is_not_explained(home):
    document, _, found = run(home, others() + winters() + outbreak(14, date(2023, 7, 1)))
    assert found["clusters"] == []
    assert USUAL not in home.cluster_page(document)


def test_a_cluster_cannot_make_its_own_season(home):
    document, _, found = run(home, others() + spaced("s", 40, FIRST, DAYS) + outbreak(25, date(2023, 7, 1)))
    assert (found["significant"], found["without_strongest_year"]["remains"]) == (True, False)
    assert "It may be one episode and not a season" in trends_page(document)
    assert USUAL not in home.cluster_page(document)


def test_only_whole_years_and_known_months_count(home):
    cases = [
        case("early", date(2015, 3, 31)),
        case("first", FIRST),
        case("last", date(2024, 3, 31), weeks=20),
        case("late", date(2024, 4, 1), weeks=20),
        case("no-gestation", date(2020, 6, 15), weeks=99),
        case("no-day", date(2020, 6, 15)) | {"birth_date": "2021-03"},
        case("no-month", date(2020, 6, 15)) | {"birth_date": "2021"},
    ]
    _, seasons, found = run(home, others() + winters() + cases)
    assert (seasons["first_date"], seasons["last_date"], seasons["years"]) == ("2015-04-01", "2024-03-31", 9)
    assert found["cases_by_month"][2:6] == [1, 1, 0, 2]
    assert (seasons["estimated"], seasons["undated"]) == (2, 1)


def test_a_year_that_was_not_sent_takes_its_conceptions_with_it(home):
    cases = [each for each in others() + winters() if each["birth_date"].year != 2019]
    _, seasons, found = run(home, cases)
    assert (seasons["years"], sum(found["cases_by_month"])) == (7, 24)


def test_a_placeholder_birthday_makes_no_season(home):
    heaped = [
        case(f"h{n}", FIRST, agemo=15 + n // 8) | {"birth_date": date(2016 + n % 8, 1, 1)} for n in range(80)
    ]
    _, seasons, found = run(home, others() + spaced("s", 40, FIRST, DAYS) + heaped)
    assert (found["significant"], seasons["undated"] >= 80) == (False, True)


@pytest.mark.parametrize(
    ("own", "other", "words"), [(9, 60, "fewer than 10"), (10, 60, None), (40, 40, None), (41, 40, "most of")]
)
def test_what_is_not_tested_says_why(home, own, other, words):
    cases = spaced("s", own, date(2016, 4, 1), 2700) + spaced("o", other, date(2016, 4, 9), 2700, code="Q210")
    document, _, found = run(home, [*cases, case("born-2016", date(2016, 1, 1), code="Q210")])
    assert (found["q_value"] is None) == bool(words)
    assert (words or "Of 1 subgroup tested") in trends_page(document)


def test_too_few_years_are_not_tested(home):
    document, seasons, _ = run(home, spaced("s", 40, date(2021, 6, 1), 900))
    assert seasons["subgroups"] == []
    assert "Seasons were not tested" in trends_page(document)


def test_an_epidemic_on_both_sides_of_april_is_one_episode(home):
    epidemic = spaced("e", 44, date(2021, 2, 1), 145)
    document, _, found = run(home, others() + spaced("s", 30, FIRST, DAYS) + epidemic)
    check = found["without_strongest_year"]
    assert (found["significant"], check["remains"]) == (True, False)
    assert check["first_date"] <= "2021-02-01" < "2021-06-30" <= check["last_date"]
    page = trends_page(document)
    assert "none has a season that clearly comes back" in page
    assert "Gastroschisis: perhaps one episode, in February to June" in page
    (old,) = rerun_as_of_release(home, "0.2.0")["registries"][0]["seasons"]["subgroups"]
    assert [old["without_strongest_year"][name] for name in ("first_date", "remains")] == ["2021-04-01", True]


def test_one_earlier_epidemic_is_no_usual_season_for_a_cluster(home):
    epidemics = spaced("e", 25, date(2016, 7, 1), 50) + outbreak(25, date(2023, 7, 1))
    document, _, found = run(home, others() + spaced("s", 40, FIRST, DAYS) + epidemics)
    assert found["clusters"] == []
    assert USUAL not in home.cluster_page(document)


def test_acre_s_zika_is_no_season(home):
    acre = reference("real/acre")
    home("import", "cases", acre / "cases.csv", "--layout", "sinasc", "--registry", "AC")
    home("import", "births", acre / "births.csv")
    document = home.annual("--year", 2017, subgroup="severe-microcephaly")
    check = document["registries"][0]["seasons"]["subgroups"][0]["without_strongest_year"]
    assert (check["first_date"], check["last_date"], check["remains"]) == ("2015-02-01", "2016-01-31", False)
    assert "conceived more often" not in trends_page(document)
