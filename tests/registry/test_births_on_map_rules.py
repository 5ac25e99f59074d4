"""The births that the spatial round compares a case with."""

from datetime import date

import numpy as np
import pytest

from monitor.registry.births_on_map import BirthsOnMap, bin_starts
from monitor.registry.period import Period
from monitor.registry.places import Place, RegistryMap
from monitor.registry.records import AGE_BANDS, Births, age_band

YEARS = range(2023, 2025)


def catchment(*births_of_each_area):
    births = {str(n): {row.year: row for row in rows} for n, rows in enumerate(births_of_each_area)}
    places = {area: Place(area, area, x=float(area), y=0) for area in births}
    return BirthsOnMap.of(RegistryMap.of(list(places), places, {}), births, YEARS, by_age=True)


def by_age(total, younger, older):
    """The births of 2023, to mothers of 30 to 34 and of 35 to 39."""
    return [Births(2023, total, by_age=(0, 0, 0, younger, older, 0, 0))]


@pytest.mark.parametrize(
    ("band", "youngest", "oldest"),
    [
        ("0_19", 12, 19),
        ("20_24", 20, 24),
        ("25_29", 25, 29),
        ("30_34", 30, 34),
        ("35_39", 35, 39),
        ("40_44", 40, 44),
        ("45", 45, 60),
    ],
)
def test_an_age_band_holds_both_its_ends(band, youngest, oldest):
    assert [AGE_BANDS[age_band(age)] for age in (youngest, oldest)] == [band, band]


@pytest.mark.parametrize(
    ("own_area", "age", "share"),
    [
        (by_age(1000, 700, 300), 34, 700 / (700 + 2900)),
        (by_age(1000, 700, 300), 35, 300 / (300 + 100)),
        (by_age(1000, 350, 150), 35, 300 / (300 + 100)),  # The 500 of unknown age double each band.
        (by_age(1000, 1000, 0), 35, 1000 / (1000 + 3000)),  # None of her age: all births stand in.
        ([Births(2023, 1000)], 35, 1000 / (1000 + 3000)),  # One area without ages: none is adjusted.
    ],
)
def test_a_case_is_expected_where_mothers_of_her_age_give_birth(own_area, age, share):
    both = catchment(own_area, by_age(3000, 2900, 100))
    strata = both.strata(np.array([age_band(age)]), np.array([0]), np.array([2023]))
    assert both.expected(strata) == pytest.approx([share, 1 - share])


@pytest.mark.parametrize(
    ("basis", "first_quarter", "second_quarter"),
    [
        ("birth", 90, 91),
        # 273 days on, the quarters are 1 October to 29 December, and 30 December to 29 March.
        ("conception", 90, 2 + 89 * 10),
    ],
)
def test_conceptions_are_the_births_of_39_weeks_later(basis, first_quarter, second_quarter):
    one_a_day_then_ten = catchment([Births(2023, 365), Births(2024, 3660)])
    births = one_a_day_then_ten.births_by_bin([date(2023, 1, 1), date(2023, 4, 1), date(2023, 7, 1)], basis)
    assert births.ravel() == pytest.approx([first_quarter, second_quarter])


@pytest.mark.parametrize(
    ("months", "starts"),
    [
        (3, ["2023-01", "2023-04", "2023-07", "2023-10", "2024-01", "2024-04"]),
        (6, ["2023-01", "2023-10", "2024-04"]),  # 15 months are 9 + 6.
    ],
)
def test_bins_are_counted_back_and_a_leftover_joins_the_first(months, starts):
    found = bin_starts(Period(date(2023, 1, 1), date(2024, 3, 31)), months)
    assert found == [date.fromisoformat(f"{month}-01") for month in starts]
