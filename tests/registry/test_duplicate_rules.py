"""When two records of one day and diagnosis are one baby, or one pregnancy."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from monitor.formats.code_lists import shipped_classifier
from monitor.registry.codes import Code
from monitor.registry.cohort import Cohort
from monitor.registry.duplicates import find_repeats
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import LIVE_BIRTH, STILLBIRTH, Case

CLASSIFIER = shipped_classifier()
BABY = Case("1", PartialDate(2022, 12, 31), (Code("Q793"),), gestation=38, sex=1, mother_age=30)


def pair(**values):
    """Two records that agree but for the values given, each as (the first's, the second's)."""
    first = BABY._replace(**{name: value for name, (value, _) in values.items()})
    second = BABY._replace(numloc="2", **{name: value for name, (_, value) in values.items()})
    return Cohort([first, second], CLASSIFIER)


@pytest.mark.parametrize(
    ("values", "duplicate"),
    [
        ({}, True),  # Gestation, sex and mother's age are three agreements.
        ({"sex": (1, None)}, False),
        ({"sex": (1, None), "residence": ("07", "07")}, True),
        ({"residence": ("07", "08")}, False),
        ({"outcome": (LIVE_BIRTH, None)}, True),
        ({"outcome": (LIVE_BIRTH, STILLBIRTH)}, False),
    ],
)
def test_one_baby_needs_three_agreements_and_no_contradiction(values, duplicate):
    assert pair(**values).repeats.duplicates == ({1: 0} if duplicate else {})


@pytest.mark.parametrize(
    ("babies", "twins"),
    [
        ((1, 1), False),
        ((2, 1), False),
        ((2, None), False),
        ((2, 2), True),
        ((7, 7), True),  # A multiple birth of unknown size.
        ((8, 8), False),  # A single birth that began as a multiple.
    ],
)
def test_twins_are_both_of_a_multiple_birth(babies, twins):
    assert pair(babies=babies, sex=(1, 2)).repeats.twins == ({1: 0} if twins else {})


@pytest.mark.parametrize(
    ("values", "among", "repeated"),
    [
        ({}, [0, 1], [False, True]),
        ({"babies": (2, 2)}, [0, 1], [False, True]),
        ({"babies": (2, 2)}, [1], [False]),
        ({"sex": (1, 2)}, [0, 1], [False, False]),
    ],
)
def test_a_second_record_or_twin_is_no_new_event_where_the_first_is_counted(values, among, repeated):
    assert pair(**values).repeated(np.array(among)).tolist() == repeated


@pytest.mark.parametrize(
    ("values", "kept"), [({}, [0]), ({"babies": (2, 2)}, [0]), ({"sex": (1, 2)}, [0, 1])]
)
def test_a_pregnancy_keeps_its_first_case(values, kept):
    assert pair(**values).pregnancies(np.arange(2)).tolist() == kept


@given(st.integers(0, 10**6), st.integers(0, 60))
def test_setting_aside_the_unique_records_first_loses_no_repeat(seed, count):
    rng = np.random.default_rng(seed)
    choices = {
        "birth": [PartialDate(2022, 12, day) for day in (None, 1, 2, 3, 4)],
        "gestation": [None, *range(34, 42)],
        "mother_age": [None, *range(25, 33)],
        "babies": [1, 2],
        "weight": [None, 3000],
    }
    cases = [
        BABY._replace(numloc=f"{n:02}", **{name: of[rng.integers(len(of))] for name, of in choices.items()})
        for n in range(count)
    ]
    assert Cohort(cases, CLASSIFIER).repeats == find_repeats(dict(enumerate(cases)))
