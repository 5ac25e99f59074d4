"""An investigation's cases, timeline and comparisons, against small tables that were worked by hand."""

import re
from datetime import date

import pytest

from monitor.reporting.html import _environment
from monitor.reporting.investigations import figures
from tests import maps
from tests.investigated import EAR, HEART, LIMB, born, details_of, excess_of, found, investigation_of, monthly
from tests.pseudo_locale import pseudo_locale, unmarked_on_page

APRIL = ("2023-04", "2023-04")
EARS = {"subgroups": ["ear-face-and-neck"], "name": "Ear, face and neck"}
PAGE = """{% import "investigations/details.html" as facts with context %}
{{ facts.what_where_when(details, figures) }}{{ facts.check_first(details) }}
{{ facts.case_table(_("Cases"), details.cases) }}{{ facts.associated(details) }}"""


def page_of(details):
    return _environment().from_string(PAGE).render(details=details, figures=figures)


def rows(comparisons):
    return [(row.trait, row.inside.fraction, row.others.fraction, row.stands_out) for row in comparisons]


def test_a_case_is_in_words_and_says_what_corrections_have_made_of_it(any_home):
    event = born(
        "2023-04", 4, weight=2450, place="St <b>Mary", drugs1="N03AG01", drugs2="NA", sex=2, agemo=19
    )
    any_home.load("cases", monthly(2020, 2024) + event)
    any_home.load("cases", [event[1] | {"malfo1": "Q792"}, event[2] | {"type": 3, "gestlength": 15}])
    any_home("cases", "withdraw", "A", event[3]["numloc"])
    details = details_of(any_home, investigation_of(found(event, *APRIL)))
    assert [case.change for case in details.cases] == [None, "other-diagnosis", "not-a-case", "withdrawn"]
    first = details.cases[0]
    assert (first.diagnoses, first.drugs) == ("Q793 Gastroschisis", "valproate (N03AG01)")
    assert (first.weight, first.hospital, first.sex, first.mother_age) == (2450, "St <b>Mary", "female", 19)
    assert details.excesses[0].sentence.startswith("Gastroschisis: 1 case in A was born in Apr 2023.")
    page = page_of(details)
    assert "St &lt;b&gt;Mary" in page
    assert ("now withdrawn" in page, "not of this subgroup today" in page) == (True, True)


def test_nothing_is_said_to_be_compared_when_corrections_have_left_no_case(home):
    event = born("2023-04", 2)
    home.load("cases", monthly(2020, 2024) + [row | {"malfo1": "Q792"} for row in event])
    page = page_of(details_of(home, investigation_of(found(event, *APRIL))))
    assert "0 cases in A were born in Apr 2023" in page
    assert ("so nothing was compared" in page, "Nothing stands out" in page) == (True, False)
    assert "has no case left" in page_of(details_of(home, investigation_of(found([], *APRIL))))


def test_the_timeline_has_all_years_and_the_cases_born_since(home):
    event, same_day = born("2023-04", 5), born("2023-04", birth_date="2023-04-05")
    since = born("2023-04", birth_date="2023-04-06") + born("2024-02", 2)
    home.load("cases", monthly(2020, 2024) + born("2020-03", 2) + event + same_day + since)
    excess = excess_of(home, found(event, *APRIL))
    assert [(each.month, each.cases, each.own) for each in excess.timeline if each.cases] == [
        (date(2020, 3, 1), 2, 0),
        (date(2023, 4, 1), 7, 5),
        (date(2024, 2, 1), 2, 0),
    ]
    assert [case.numloc for case in excess.born_since.first_cases] == [row["numloc"] for row in since]
    # There were 2 in the 39 months before, and 20 months have passed.
    assert excess.born_since.usual.cases == pytest.approx(2 / 39 * 20)
    heights = re.findall(r'class="(bar[ a-z]*)"[^>]*height="([\d.]+)"', figures.timeline(excess))
    assert [(style, round(float(height) / 164 * 8, 1)) for style, height in heights] == [
        ("bar", 2),
        ("bar", 7),
        ("bar high", 5),
        ("bar", 2),
    ]


@pytest.mark.parametrize(
    ("first_year", "bar"),
    [(2018, "Apr 2023: 5 cases"), (2017, "Apr 2023 to Jun 2023: 6"), (2002, "Jan 2023 to Dec 2023: 7")],
)
def test_a_long_timeline_has_quarters_or_years(home, first_year, bar):
    event = born("2023-04", 5)
    home.load("cases", monthly(first_year, 2024, months=(1, 12)) + event + born("2023-06") + born("2023-07"))
    assert f"<title>{bar}" in figures.timeline(excess_of(home, found(event, *APRIL)))


def test_an_ear_signal_shows_that_its_babies_have_limb_defects_too(home):
    event = born("2023-04", 5, EAR, malfo2=LIMB) + born("2023-04", 1, EAR, malfo2=HEART, malfo3="Q160")
    others = born("2021-01", 8, EAR) + born("2021-02", 2, EAR, malfo2=HEART)
    home.load("cases", event + others + born("2021-03", 9, LIMB))
    assert rows(excess_of(home, found(event, *APRIL, **EARS)).associated) == [
        ("Transverse limb reduction", "5 of 6", "0 of 10", True),
        ("Vascular disruption anomalies", "5 of 6", "0 of 10", True),
        ("Ventricular septal defect", "1 of 6", "2 of 10", False),
    ]


def test_a_case_s_own_diagnosis_is_not_associated_with_itself(home):
    event = born("2023-04", 4, "Q02") + born("2023-04", 1, "Q02", malfo2="Q048") + born("2023-04", 3)
    home.load("cases", event)
    microcephaly = found(event[:5], *APRIL, subgroups=["severe-microcephaly"], name="Severe microcephaly")
    assert [row.trait for row in excess_of(home, microcephaly).associated] == [
        "Nervous system: another anomaly"
    ]
    assert excess_of(home, found(event[5:], *APRIL)).associated == []


def test_a_rise_in_all_anomalies_shows_what_it_is_made_of(home):
    event = born("2023-04", 3) + born("2023-04", 1, HEART)
    home.load("cases", event + born("2021-01", 2, HEART))
    excess = excess_of(home, found(event, *APRIL, subgroups=["all-anomalies"], name="All anomalies"))
    assert ("Gastroschisis", "3 of 4", "0 of 2", False) in rows(excess.associated)


@pytest.mark.parametrize(
    "facts",
    [
        {"first": "2023-04", "last": "2023-04", "basis": "conception"},
        {"drug": "N03A"},
        {"areas": ["1"]},
        {"subgroups": ["dropped"]},
    ],
)
def test_a_registry_that_has_no_case_left_or_no_month_of_birth_still_has_a_page(home, facts):
    undated, gone = born("2023-04", 2, birth_date="2023-xx-xx"), born("2023-04", 2, centre="B")
    home.load("cases", undated)
    for event, changes in ((undated, {None}), (gone, {"withdrawn"})):
        details = details_of(home, investigation_of(found(event, **facts)))
        assert {case.change for case in details.cases} == changes
        assert "These data give no usual number." in page_of(details)


@pytest.mark.parametrize(("at_the_coast", "stands_out"), [(2, True), (3, False)])
def test_hospitals_are_compared_among_the_cases_that_have_one(home, at_the_coast, stands_out):
    # Fisher's test gives 0.015 and 0.035, and there are two hospitals.
    event = born("2023-04", 5, place="Coast") + born("2023-04", 1, place="Hill") + born("2023-04", place="NA")
    others = born("2021-01", at_the_coast, place="Coast") + born("2021-02", 11 - at_the_coast, place="Hill")
    home.load("cases", event + others + born("2021-03", 4))
    assert rows(excess_of(home, found(event, *APRIL)).hospitals) == [
        ("Coast", "5 of 6", f"{at_the_coast} of 11", stands_out),
        ("Hill", "1 of 6", f"{11 - at_the_coast} of 11", False),
    ]


def test_a_signal_across_registries_has_leads_though_they_share_numbers_of_cases_and_areas(home):
    own = born("2023-04", 4, drugs1="N03AG01", residmo="01", place="Coast")
    event = own + [row | {"centre": "B"} for row in own]
    home.load(
        "cases", event + born("2021-01", 9, residmo="01") + born("2021-01", 9, centre="B", residmo="01")
    )
    excess = excess_of(home, found(event, *APRIL, signal="across-registries"))
    checks = {check.topic: check for check in excess.checks}
    assert [topic for topic, check in checks.items() if check.advice] == ["Recorded exposures"]
    assert checks["Recorded exposures"].inside == ["valproate (N03AG01): 8 of 8 (100%)"]
    assert checks["Residence"].others == ["01 (A): 9 of 18 (50%)", "01 (B): 9 of 18 (50%)"]
    assert [row.trait for row in excess.hospitals] == ["Coast (A)", "Coast (B)"]
    chosen_for_it = excess_of(home, found(event, drug="N03AG01", signal="medication"))
    assert [check for check in chosen_for_it.checks if check.advice] == []


def test_a_hand_opened_investigation_has_leads_and_says_that_its_cases_were_chosen(home):
    twice = born("2023-04", 2, birth_date="2023-04-09", sex=1, agemo=30, weight=3000)
    home.load("cases", monthly(2020, 2024) + twice)
    home("investigations", "open", "--registry", "A", "--case", *(row["numloc"] for row in twice))
    page = page_of(details_of(home))
    assert "Staff chose these cases after they had seen them, so there is no p-value." in page
    assert f"compare them. Cases: {twice[0]['numloc']} and {twice[1]['numloc']}." in " ".join(page.split())


def test_a_wider_finding_leads_and_has_the_map_of_a_stronger_one_and_all_can_be_translated(home):
    coast, hills = maps.AREAS[:2]
    near, far = born("2023-04", 6, residmo=coast, place="H1"), born("2023-04", 2, residmo=hills, malfo2=LIMB)
    maps.mapped(home, monthly(2020, 2024) + born("2021-01") + born("2024-01") + near + far)
    evidence = found(near, *APRIL, areas=[coast], expected=0.1), found(near + far, *APRIL)
    details = details_of(home, investigation_of(*evidence))
    assert [(excess.cases, excess.place) for excess in details.excesses] == [(8, "A")]
    assert f"these areas of A: {coast} Town 0." in page_of(details)
    data = ["Gastroschisis", "Town", "Transverse limb reduction", "Vascular disruption anomalies"]
    with pseudo_locale():
        assert (
            unmarked_on_page(page_of(details), [*data, "Congenital absence of both forearm and hand"]) == []
        )
