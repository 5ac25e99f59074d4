"""When two signals of one registry are reported as one event."""

from datetime import date

import pytest

from monitor.results.signals import Signal
from monitor.surveillance.signals.building import merge_by_event


def signal(name, cases, months=(2, 3), areas=(), subgroup="spina-bifida"):
    """Each letter of `cases` is a case. `months` are its window's first and last."""
    return Signal(
        kind="monthly",
        registries=["A"],
        name=name,
        subgroups=[subgroup],
        areas=list(areas),
        observed=len(cases),
        expected=0.5,
        p_value=0.001,
        case_ids={"A": list(cases)},
        first_date=date(2024, months[0], 1),
        last_date=date(2024, months[-1], 28),
    )


@pytest.mark.parametrize(
    ("cases", "differences", "is_one_event"),
    [
        ("wxyz", {"areas": ["north", "south"]}, True),
        ("wxyz", {"areas": ["south"]}, False),
        ("wxyz", {"areas": []}, True),  # The whole registry includes every region.
        ("wxyz", {"months": (3, 4)}, True),
        ("wxyz", {"months": (4, 5)}, False),
        ("wxyz", {"subgroup": "limb"}, False),
        ("abyz", {"subgroup": "limb"}, True),  # They share half of their cases.
        ("axyz", {"subgroup": "limb"}, False),
    ],
)
def test_one_event_has_the_same_cases_or_the_same_anomaly_time_and_place(cases, differences, is_one_event):
    stronger = signal("Stronger", "abcd", areas=["north", "west"])
    events = merge_by_event([stronger, signal("Weaker", cases, **differences)])
    reported = [(event.name, event.also_as) for event in events]
    assert reported == ([("Stronger", ["Weaker"])] if is_one_event else [("Stronger", []), ("Weaker", [])])
