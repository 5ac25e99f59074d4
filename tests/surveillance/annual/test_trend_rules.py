"""Which cases and years the annual round's trends are made of."""

from datetime import date

import pytest

from monitor.formats.births_file import AGE_COLUMNS
from tests.registries import births, case, spaced


@pytest.mark.parametrize(
    ("sent_of_2022", "series"),
    [
        ({}, {2021: 1, 2022: 1, 2023: 1, 2024: 1}),
        ({"malfo1": "Q792"}, {2021: 1, 2022: 0, 2023: 1, 2024: 1}),
        ({"syndrome": "Q909"}, {2021: 1, 2022: 0, 2023: 1, 2024: 1}),
        (None, {2021: 1, 2023: 1, 2024: 1}),
    ],
)
def test_a_trend_counts_non_genetic_cases_in_the_years_that_were_sent(home, sent_of_2022, series):
    """A year with no case of any kind was not sent, which is not a prevalence of nought."""
    cases = [case(f"n{year}", date(year, 1, 5)) for year in (2021, 2023, 2024)]
    if sent_of_2022 is not None:
        cases.append(case("n2022", date(2022, 1, 5), **sent_of_2022))
    trend = home.filled(cases).scanned()["trend"]
    assert {year["year"]: year["cases"] for year in trend["years"]} == series


@pytest.mark.parametrize(("births_have_ages", "percent_a_year"), [(True, 0), (False, 100)])
def test_the_pooled_trend_is_adjusted_for_mothers_age_where_it_can_be(home, births_have_ages, percent_a_year):
    """The risk stays 1 in 1,000 at 22 and 6 in 1,000 at 42. Age alone makes 5, 10 and 20 cases."""
    mothers = {2022: (5000, 0), 2023: (4000, 1000), 2024: (2000, 3000)}
    cases, counts = [], births([5000] * 3, years=mothers)
    for row, (year, (younger, older)) in zip(counts, mothers.items(), strict=True):
        cases += spaced(f"y{year}", younger // 1000, date(year, 1, 5), 60, agemo=22)
        cases += spaced(f"o{year}", 6 * older // 1000, date(year, 1, 6), 60, agemo=42)
        if births_have_ages:
            row.update(dict.fromkeys(AGE_COLUMNS, 0), obs_20_24=younger, obs_40_44=older)
    (pooled,) = home.filled(cases, counts).annual()["pooled_trends"]
    assert pooled["annual_percent_change"] == pytest.approx(percent_a_year, abs=1e-6)
