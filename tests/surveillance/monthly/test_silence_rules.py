import numpy as np
import pytest

from monitor.surveillance.monthly.silence import area_silences, registry_silence


def verdict(usual, last_months, delay=2):
    counts = np.array([usual] * (60 - len(last_months)) + last_months)
    found = registry_silence(counts, delay)
    return found and ("stopped" if found.stopped else "cut", found.months)


@pytest.mark.parametrize(
    ("usual", "last_months", "expected"),
    [
        (50, [], None),
        (50, [42, 38, 34, 30, 21, 6], None),  # An ordinary delay in registering.
        (50, [0, 0], None),
        (50, [0, 0, 0], ("stopped", 3)),
        (2, [0] * 5, None),  # Six were due, and chance gives none 1 time in 400.
        (2, [0] * 6, ("stopped", 6)),
        (50, [15] * 6, ("cut", 6)),
        (50, [25] * 12, None),
        (50, [24] * 12, ("cut", 12)),
        (50, [0] * 40, ("stopped", 40)),
        (0, [50] * 8, None),  # A new registry.
    ],
)
def test_a_registry_that_stops_or_cuts_its_reporting(usual, last_months, expected):
    assert verdict(usual, last_months) == expected


def test_the_allowance_for_delay_is_a_setting():
    assert [verdict(50, [0], 0), verdict(50, [0] * 5, 5)] == [("stopped", 1), None]


@pytest.mark.parametrize(
    ("usual", "lately", "expected"),
    [(10, 0, [("x", True)]), (10, 2, [("x", False)]), (10, 5, []), (2, 0, [])],
)
def test_a_large_area_that_falls_silent(usual, lately, expected):
    cases = [(month, "rest") for month in range(60) for _ in range(50)]
    cases += [(month, "x") for month in range(60) for _ in range(usual if month < 52 else lately)]
    months, areas = zip(*cases, strict=True)
    found = area_silences(np.array(months), areas, 60, {})
    assert [(silence.area, silence.stopped) for silence in found] == expected


@pytest.mark.parametrize(("elsewhere", "silent_areas"), [(95, ["x"]), (96, [])])
def test_an_area_is_large_with_5_per_cent_of_the_cases(elsewhere, silent_areas):
    cases = [(month, "rest") for month in range(60) for _ in range(elsewhere)]
    cases += [(month, "x") for month in range(52) for _ in range(5)]
    months, areas = zip(*cases, strict=True)
    assert [silence.area for silence in area_silences(np.array(months), areas, 60, {})] == silent_areas
