"""What a finding's cases were chosen for is never a lead, on its own page or on its investigation's."""

import pytest

from tests.investigated import EAR, HEART, LIMB, born as born_in, details_of, found, investigation_of
from tests.months import SPINA_BIFIDA, born, every_month
from tests.old_release import rerun_as_of_release

VALPROATE = "N03AG01"
APRIL, WHOLE_YEAR = ("2023-04", "2023-04"), ("2023-01", "2023-12")
EARS = {"subgroups": ["ear-face-and-neck"], "name": "Ear, face and neck"}
LIMBS = {"subgroups": ["limb"], "name": "Limb"}
SCATTERED, RECENT = list(range(3, 60, 6)), [*range(3, 8)] * 2
PAIR = born("p", SCATTERED, "Q391", malfo2="Q600") + born("q", range(1, 61, 2), "Q750", malfo2="Q893")


@pytest.mark.parametrize(
    ("kind", "cases", "usual_code", "topic"),
    [
        ("pair", PAIR, "Q391", "class"),
        ("time", born("p", RECENT, "Q391", malfo2="Q600"), "Q391 Q600", "class"),
        ("time", born("p", RECENT, "Q052"), SPINA_BIFIDA, "codes"),
    ],
)
def test_a_signal_has_no_lead_that_repeats_its_name_but_has_others(home, kind, cases, usual_code, topic):
    usual = [row for code in usual_code.split() for row in born(code, range(1, 61), code, agemo=30)]
    home.filled(every_month() + usual + [row | {"agemo": 18} for row in cases])
    signals = home("run", "annual", "--year", 2024)["signals"]
    (signal,) = [each for each in signals if each["kind"] == kind and "p000" in each["case_ids"]["A"]]
    standing_out = {lead["key"] for lead in signal["leads"] if lead["stands_out"]}
    assert standing_out & {topic, "mother-age"} == {"mother-age"}
    (chosen_for,) = [lead["answers"][0] for lead in signal["leads"] if lead["key"] == topic]
    assert (chosen_for["inside"], chosen_for["others"]["cases"]) == ({"cases": 10, "total": 10}, 0)


def test_a_rerun_of_release_0_2_keeps_its_leads(home):
    home.filled(every_month() + PAIR + born("u", range(1, 61), "Q391"))("run", "annual", "--year", 2024)
    (signal,) = rerun_as_of_release(home, "0.2.0")["signals"]
    assert "class" in [lead["key"] for lead in signal["leads"] if lead["stands_out"]]


def leads_of(home, *evidence):
    excess = details_of(home, investigation_of(*evidence)).excesses[0]
    assert excess.name == EARS["name"]
    associated = [row.trait for row in excess.associated if row.stands_out]
    return [check.topic for check in excess.checks if check.advice] + associated


def test_the_second_anomaly_of_a_pair_is_no_lead_but_a_third_is(home):
    event = born_in("2023-04", 6, EAR, malfo2=LIMB, malfo3=HEART)
    home.load("cases", event + born_in("2021-01", 12, EAR))
    pair = found(event, *APRIL, subgroups=["ear-face-and-neck", "limb"], name=EARS["name"])
    assert leads_of(home, pair) == ["Ventricular septal defect"]


@pytest.mark.parametrize(("month", "is_a_lead"), [("2023-04", True), ("2023-09", False)])
def test_an_anomaly_is_no_lead_if_a_finding_of_it_brought_further_cases_in(home, month, is_a_lead):
    """Those of April are in the finding of ears anyway. Those of September are there for their limbs."""
    ears, both = born_in("2023-04", 9, EAR), born_in(month, 8, EAR, malfo2=LIMB)
    home.load("cases", ears + both + born_in("2021-01", 30, EAR))
    of_ears = found(ears + both * is_a_lead, *APRIL, **EARS)
    leads = leads_of(home, of_ears, found(both, *WHOLE_YEAR, **LIMBS))
    every = ["Isolated or multiple", "Transverse limb reduction", "Vascular disruption anomalies"]
    assert leads == every * is_a_lead


def test_a_drug_is_no_lead_if_a_finding_of_it_brought_further_cases_in(home):
    ears, exposed = born_in("2023-04", 9, EAR), born_in("2022-01", 8, EAR, drugs1=VALPROATE)
    home.load("cases", ears + exposed + born_in("2021-01", 30, EAR))
    of_drug = found(exposed, signal="medication", drug=VALPROATE, **EARS)
    assert leads_of(home, found(ears, *APRIL, **EARS), of_drug) == []
