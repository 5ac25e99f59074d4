"""The English that releases 0.1 and 0.2 stored for a lead is read back into the facts that made it."""

import json

import pytest
from hypothesis import given, strategies as st

from monitor.registry.multiples import CLASS_NAMES
from monitor.results.leads import OUTCOME_KEYS, Answer, Count, Lead
from monitor.sentences.heaped_dates import heaped_day
from monitor.store.old_runs import with_facts

TEXT = st.lists(
    st.sampled_from(["a", " ", "; ", ": ", "\n", "“", "1 of 2 (50%)", "Q793", "not recorded"]), min_size=1
)
VALUES = {
    "class": st.sampled_from(list(CLASS_NAMES)),
    "outcome": st.sampled_from(list(OUTCOME_KEYS.values())),
    "discovery": st.sampled_from(["prenatally", "later"]),
    "mother-age": st.sampled_from(["under-20", "20-34", "35-or-over"]),
    "residence": TEXT.map("".join),
    "exposures": TEXT.map("".join),
}


def read_back(lead):
    english = lead.model_dump(mode="json", include={"topic", "inside", "others", "hint"})
    once = with_facts(json.dumps(english), "0.2.0")
    assert with_facts(once, "0.2.0") == once
    return Lead.model_validate_json(once)


@st.composite
def compared_leads(draw):
    key = draw(st.sampled_from(list(VALUES)))
    total, others = draw(st.integers(3, 2000)), draw(st.sampled_from([0, 9, 1500]))
    answers = [
        Answer(
            column="illdur" if key == "exposures" else "",
            value=value,
            inside=Count(cases=draw(st.integers(1, total)), total=total),
            others=Count(cases=draw(st.integers(0, others)), total=others),
        )
        for value in draw(st.lists(VALUES[key], min_size=1, max_size=3, unique=True))
    ]
    return Lead(
        key=key, answers=answers, unrecorded=draw(st.integers(0, 1200)), stands_out=draw(st.booleans())
    )


@given(compared_leads())
def test_any_answers_are_read_back(lead):
    assert read_back(lead) == lead


TRAIT = [Answer(inside=Count(cases=4, total=9), others=Count(cases=0, total=0))]
DAYS = [(2023, 3, 5), (None, 3, 5), (None, None, 22), (None, None, None)]


@pytest.mark.parametrize(
    "lead",
    [
        *(
            Lead(key="codes", why_no_answers=why)
            for why in ("none-recorded", "none-in-cluster", "no-two-alike")
        ),
        *(
            Lead(key="heaped-dates", answers=TRAIT, stands_out=True, heaped_day=heaped_day(*day))
            for day in DAYS
        ),
        Lead(key="twins", answers=TRAIT, stands_out=True),
        Lead(key="residence"),
        Lead(key="residence", unrecorded=2),
        Lead(key="residence", answers=[Answer(value="N1", inside=Count(cases=2, total=3), others=None)]),
    ],
)
def test_traits_and_what_an_erasure_left_are_read_back(lead):
    assert read_back(lead) == lead


def test_a_later_release_is_not_parsed():
    document = json.dumps({"topic": "Residence", "inside": "–", "others": "–", "hint": None})
    assert with_facts(document, "0.3.0") == document != with_facts(document, "0.1.0")


@pytest.mark.parametrize(
    ("name", "code"), [("Q900 Trisomy 21", "Q900"), ("Q16", "Q16"), ("Limb with N03AG01", None)]
)
def test_an_old_signal_of_one_code_gets_that_code(name, code):
    stored = json.dumps({"signals": [{"name": name, "also_as": []}]})
    assert json.loads(with_facts(stored, "0.2.0"))["signals"][0].get("code") == code
