from datetime import date

import numpy as np
import pytest

from monitor.formats.code_lists import shipped_classifier
from monitor.registry import population
from monitor.registry.cohort import Cohort
from monitor.registry.dating import date_cases
from monitor.registry.partial_date import PartialDate
from monitor.registry.period import relevance, scan_period
from monitor.registry.records import Births, Case
from monitor.settings import AnnualSettings

YEARS = range(2020, 2025)
BORN = PartialDate(2022, 12, 31)


def by_year(*totals):
    return {year: Births(year, total) for year, total in zip(YEARS, totals, strict=True) if total is not None}


@pytest.mark.parametrize(
    ("totals", "comparison", "said", "gradual"),
    [
        ((1000, 1050, 1099, 1000, 1000), "any", None, False),
        ((1000, 1050, 1100, 1050, 1000), "any", "rose by 10.0% from 2020 (1,000) to 2022 (1,100)", True),
        ((1000, 970, 940, 920, 900), "any", "fell by 10.0% from 2020 (1,000) to 2024 (900)", True),
        ((1000, 970, 940, 920, 901), "any", None, False),
        ((1000, 970, 940, 920, 900), "consecutive", None, False),
        ((1000, 1000, 1400, 1400, 1400), "consecutive", "a sudden step", False),
        ((1000, None, 1000, 0, 1000), "any", "No births are recorded for 2021, 2023", False),
    ],
)
def test_population_rule(totals, comparison, said, gradual):
    verdict = population.eligibility(
        by_year(*totals), YEARS, AnnualSettings(population_comparison=comparison)
    )
    assert verdict.reason is None if said is None else said in verdict.reason
    assert verdict.gradual is gradual


def test_daily_weights_follow_falling_births_without_steps():
    births = by_year(*(round(100_000 * 0.95**n) for n in range(5)))
    by_birth, by_conception = (
        population.daily_weights(births, YEARS, scan_period(YEARS, basis), basis)
        for basis in ("birth", "conception")
    )
    assert by_birth[:366].sum() == pytest.approx(100_000)
    assert by_birth == pytest.approx(
        by_birth[900] * 0.95 ** ((np.arange(len(by_birth)) - 900) / 365.25), rel=0.01
    )
    assert by_conception == pytest.approx(by_birth[273 : 273 + len(by_conception)])


def test_births_by_month_are_used_when_every_year_has_them():
    births = {year: Births(year, 1300, by_month=(200, *[100] * 11)) for year in YEARS}
    weights = population.daily_weights(births, YEARS, scan_period(YEARS, "birth"), "birth")
    assert weights[:31].sum() == pytest.approx(200)


def dated(*outcomes_and_weeks):
    cases = [Case(f"{n:02}", BORN, (), *pair) for n, pair in enumerate(outcomes_and_weeks)]
    return date_cases(Cohort(cases, shipped_classifier(), "all"), np.arange(len(cases)), YEARS, 0.10)


@pytest.mark.parametrize(("outcome", "weeks"), [(1, 39), (None, 39), (2, 30), (3, 18), (4, 21)])
def test_a_gap_in_gestation_takes_the_mean_of_its_outcome_or_the_usual_weeks(outcome, weeks):
    found = dated((outcome, None), *[(4, 20), (4, 21)] * 5)
    (day,) = found.days[found.estimated]
    assert (BORN.exact - found.period.date_of(day)).days == 7 * weeks


def test_over_a_tenth_without_gestation_means_dates_of_birth():
    assert dated((1, None), *[(1, 40)] * 9).basis == "conception"
    found = dated((1, None), *[(1, 40)] * 8)
    assert (found.basis, found.period.end, found.estimated.any()) == ("birth", date(2024, 12, 31), False)


def test_length_and_recency_go_by_the_calendar():
    period = scan_period(YEARS, "conception")
    rules = relevance(period, 18, 24)
    assert period.date_of(rules.earliest_end) == date(2022, 4, 1)
    assert period.date_of(rules.latest_end[period.day_of(date(2021, 8, 31))]) == date(2023, 2, 28)
    assert scan_period(YEARS, "birth").recent_from(24) == date(2023, 1, 1)


@pytest.mark.parametrize(
    ("both", "second", "kind"),
    [
        ({}, {}, "duplicates"),
        ({}, {"weight": None, "codes": ("Q792",)}, "duplicates"),
        ({}, {"sex": 2}, None),
        ({}, {"birth": PartialDate(2022, 12, 30)}, None),
        ({}, {"codes": ("Q210",)}, None),
        ({"weight": None, "mother_age": None}, {}, None),
        ({"babies": 2}, {"weight": 2100}, "twins"),
        ({"babies": 2, "weight": None}, {}, "twins"),
        ({"babies": 2}, {}, "duplicates"),
        ({"babies": 2}, {"mother_age": 31}, None),
    ],
)
def test_duplicates_and_twins(both, second, kind):
    first = Case("1", BORN, ("Q793",), 1, 38, sex=1, babies=1, mother_age=30, weight=3000)._replace(**both)
    found = vars(Cohort([first, first._replace(numloc="2", **second)], shipped_classifier()).repeats)
    assert found == {name: {1: 0} if name == kind else {} for name in found}
