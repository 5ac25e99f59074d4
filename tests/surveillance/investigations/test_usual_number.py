"""The sentence that heads an investigation, against small tables that were worked by hand."""

import pytest

from monitor.surveillance.data.renaming import data_rename_registry
from tests import maps
from tests.investigated import EAR, HEART, LIMB, born, details_of, excess_of, found, investigation_of, monthly
from tests.support import reference

OPEN = ("investigations", "open", "--registry", "A")
SPRING = ("2023-03", "2023-05")


def spring(cases=3, **columns):
    return [row for month in ("03", "04", "05") for row in born(f"2023-{month}", cases, **columns)]


def two_a_year(**columns):
    """Ten of these are in the five years before March 2023."""
    return monthly(2015, 2022, code="Q793", months=(6, 12), **columns)


def test_the_usual_number_is_of_the_five_years_before_whatever_came_earlier_or_later(home):
    event = spring()
    edges = born("2018-02", 20) + born("2018-03", 2) + born("2023-02", 3) + born("2023-06", 20)
    home.load("cases", monthly(2015, 2024) + two_a_year() + edges + event)
    excess = excess_of(home, found(event, *SPRING))
    assert excess.usual.cases == pytest.approx((10 + 2 + 3) / 60 * 3)
    assert excess.sentence == (
        "Gastroschisis: 9 cases in A were born from Mar 2023 to May 2023. The usual number is about 0.8."
    )


@pytest.mark.parametrize(("others", "usual"), [(19, 10 * 3 / 60), (20, 10 * 20 / 60)])
def test_it_follows_the_other_anomalies_once_they_are_twenty(home, others, usual):
    event = spring()
    home.load("cases", monthly(2015, 2024) + born("2023-04", others - 3, HEART) + two_a_year() + event)
    excess = excess_of(home, found(event, *SPRING))
    assert (excess.usual.cases, excess.usual.follows_other_cases) == (pytest.approx(usual), others == 20)


def test_no_finding_of_the_event_inflates_it(home):
    event, earlier = spring(), born("2022-09", 3) + born("2022-10", 3)
    home.load("cases", monthly(2015, 2024) + two_a_year() + earlier + event)
    excess = excess_of(home, found(event, *SPRING), found(earlier, "2022-09", "2022-10"))
    assert (excess.cases, excess.own_cases, excess.usual.cases) == (9, 15, pytest.approx(10 / 58 * 3))


@pytest.mark.parametrize(
    ("first_month", "last_year", "ending"),
    [
        (3, 2024, "There was none in the months before, looking back up to five years."),
        (4, 2024, "There was none in the other months."),
        (4, 2022, "These data give no usual number."),
    ],
)
def test_it_needs_twelve_months_before_or_else_twelve_outside(home, first_month, last_year, ending):
    event = spring()
    home.load("cases", monthly(2022, 2022, months=range(first_month, 13)) + monthly(2023, last_year) + event)
    assert excess_of(home, found(event, *SPRING)).sentence.endswith(f"May 2023. {ending}")


def test_years_that_were_never_sent_are_not_years_without_cases(home):
    event, stray = spring(), born("2018-07", 1, HEART)
    home.load("cases", stray + monthly(2021, 2024) + born("2021-06", 2) + event)
    assert excess_of(home, found(event, *SPRING)).usual.cases == pytest.approx(2 / 26 * 3)


def test_each_registry_has_its_own_rate_and_one_outside_the_event_has_no_part(home):
    event = spring() + spring(2, centre="B")
    others = monthly(2021, 2024, centre="B") + born("2021-06", 13, centre="B") + two_a_year(centre="C")
    home.load("cases", monthly(2015, 2024) + two_a_year() + others + event)
    excess = excess_of(home, found(event, *SPRING))
    assert excess.cases_by_registry == {"A": 9, "B": 6}
    assert excess.sentence.endswith(
        "in A and B were born from Mar 2023 to May 2023. The usual number is about 2."
    )


def test_conception_is_dated_from_gestation_and_a_month_only_date_counts(home):
    event = born("2023-12", 2) + born("2023-12", birth_date="2023-12-xx")
    event += born("2023-07", birth_date="2023-07-30", gestlength=20, type=4)
    event[0]["birth_date"], event[1]["birth_date"] = "2023-12-06", "2023-12-31"
    too_early = born("2023-12", birth_date="2023-12-05")
    home.load("cases", monthly(2015, 2024) + event + too_early + born("2023-12", birth_date="2023-xx-xx"))
    excess = excess_of(home, found(event, "2023-03", "2023-03", basis="conception"))
    assert excess.sentence.startswith("Gastroschisis: 4 cases in A were conceived in Mar 2023.")
    assert excess.undated == 1


def test_genetic_cases_count_only_where_staff_chose_the_cases(home):
    event = spring()
    home.load("cases", monthly(2015, 2024) + event + born("2023-04", malfo2="Q909"))
    home(*OPEN, "--subgroup", "gastroschisis", "--from", "2023-03-10", "--to", "2023-05-31")
    by_round, by_hand = excess_of(home, found(event, *SPRING)), excess_of(home)
    assert (by_round.cases, by_round.excludes_genetic, by_round.is_chosen) == (9, True, False)
    assert (by_hand.cases, by_hand.excludes_genetic, by_hand.is_chosen) == (10, False, True)


def test_cases_chosen_by_number_are_counted_over_their_own_months(home):
    event = spring()
    home.load("cases", monthly(2015, 2024) + two_a_year() + event)
    home(*OPEN, "--case", event[0]["numloc"], event[3]["numloc"])
    assert excess_of(home).sentence == (
        "Gastroschisis: 6 cases in A were born from Mar 2023 to Apr 2023. The usual number is about 0.3."
    )


def test_chosen_cases_of_unlike_anomalies_have_no_usual_number(home):
    event = born("2023-03", code=EAR) + born("2023-05", code=LIMB)
    home.load("cases", monthly(2015, 2024) + event)
    home(*OPEN, "--case", *(row["numloc"] for row in event))
    assert excess_of(home).sentence == (
        "Various anomalies: 2 cases in A were born from Mar 2023 to May 2023. "
        "These data give no usual number."
    )


def test_a_sub_region_and_a_cluster_on_the_map_count_only_their_areas(home):
    coast, hills = maps.AREAS[:2]
    event = spring(residmo=coast)
    elsewhere = two_a_year(residmo=hills) + born("2023-04", 7, residmo=hills)
    maps.mapped(home, monthly(2015, 2024) + born("2020-01", 4, residmo=coast) + elsewhere + event)
    home.configure(f'[[sub_regions]]\nname = "COAST"\nregistry = "A"\nareas = ["{coast}"]')
    assert excess_of(home, found(event, *SPRING, registry="COAST")).sentence == (
        "Gastroschisis: 9 cases in COAST (part of A) were born from Mar 2023 to May 2023. "
        "The usual number is about 0.2."
    )
    in_time = excess_of(home, found(event, *SPRING, areas=[coast]))
    assert (in_time.place, in_time.usual.cases) == ("1 area of A", pytest.approx(0.2))
    # The seven other areas have seven cases in 2023, and each has as many births.
    in_space = excess_of(home, found(event, areas=[coast]))
    assert (in_space.cases, in_space.usual.cases, in_space.usual.source) == (9, 1, "other-areas")
    assert in_space.place_on_map.areas == {coast: f"{coast} Town 0"}
    assert in_space.place_on_map.map.ids == maps.AREAS


def test_a_drug_is_compared_with_its_use_in_other_anomalies(home):
    drug = {"drugs1": "N03AG01"}
    event = born("2022-03", 3, **drug) + born("2023-03", 3, **drug)
    controls = monthly(2021, 2024) + born("2022-05", 2, HEART, **drug)
    home.load("cases", event + born("2023-08", 18) + controls)
    excess = excess_of(home, found(event, drug="N03AG01", name="Gastroschisis with valproate"))
    assert (excess.cases, excess.usual.cases) == (6, pytest.approx(18 * 2 / 24))
    assert "6 cases in A were born from Jan 2022 to Dec 2023" in excess.sentence


def test_a_pair_is_compared_among_cases_with_several_anomalies(home):
    event = born("2023-03", 6, EAR, malfo2=LIMB)
    others = born("2023-04", 4, EAR, malfo2=HEART) + born("2023-05", 3, LIMB, malfo2=HEART)
    home.load("cases", event + others + born("2023-06", 12, "Q793", malfo2=HEART) + monthly(2023, 2023))
    excess = excess_of(
        home, found(event, subgroups=["ear-face-and-neck", "limb"], name="Ear, face and neck with limb")
    )
    assert (excess.cases, excess.usual.cases) == (6, 4 * 3 / 12)


def test_a_signal_of_one_code_counts_that_code_alone(home):
    event = spring(code="Q248")
    home.load("cases", monthly(2015, 2024) + born("2020-01", 4, "Q248") + event)
    find = found(
        event, *SPRING, subgroups=["congenital-heart-defects"], name="Q248 Other specified", code="Q248"
    )
    excess = excess_of(home, find)
    assert (excess.cases, excess.usual.cases) == (9, pytest.approx(0.2))


@pytest.mark.parametrize(("with_both", "names"), [(2, ["Gastroschisis", "Limb"]), (3, ["Gastroschisis"])])
def test_a_merged_finding_has_its_own_sentence_unless_most_of_its_cases_are_told(home, with_both, names):
    both, limbs = born("2023-04", with_both, malfo2=LIMB), born("2023-04", 5 - with_both, LIMB)
    event = spring() + both
    home.load("cases", monthly(2015, 2024) + event + limbs)
    merged = investigation_of(
        found(event, *SPRING), found(both + limbs, *SPRING, subgroups=["limb"], name="Limb")
    )
    assert [excess.name for excess in details_of(home, merged).excesses] == names


def test_two_questions_that_staff_have_merged_keep_a_sentence_each(home):
    home.load("cases", monthly(2015, 2024) + spring() + spring(1, code=LIMB))
    for subgroup in ("gastroschisis", "limb"):
        home(*OPEN, "--subgroup", subgroup, "--from", "2023-03-01", "--to", "2023-05-31")
    home("investigations", "merge", 1, 2)
    assert [(each.name, each.cases) for each in details_of(home).excesses] == [
        ("Gastroschisis", 9),
        ("Limb", 3),
    ]


def test_a_round_s_cluster_keeps_its_facts_when_its_registry_is_renamed(home):
    home.filled().annual()
    before = excess_of(home)
    data_rename_registry("A", "Coast", workspace=home.folder)
    assert before.sentence.startswith("Gastroschisis: 1")
    assert excess_of(home).sentence == before.sentence.replace(" A ", " Coast ")
    assert {(case.registry, case.change) for case in details_of(home).cases} == {("Coast", None)}


def test_acre_s_zika_is_over_twenty_times_the_usual_number(home):
    acre = reference("real/acre")
    home("import", "cases", acre / "cases.csv", "--layout", "sinasc", "--registry", "AC")
    home("import", "births", acre / "births.csv")
    home("run", "monthly", "--as-of", "2016-11-01")
    excess = details_of(home).excesses[0]
    # The round counts 46 pregnancies, of which two are of twins.
    assert (excess.name, excess.cases, round(excess.usual.cases)) == ("Severe microcephaly", 48, 2)
