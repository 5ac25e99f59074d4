"""Which cases lie in the period, and how births are spread over it."""

from datetime import date, timedelta

import numpy as np
import pytest

from monitor.formats.code_lists import shipped_classifier
from monitor.registry.cohort import Cohort
from monitor.registry.dating import date_cases
from monitor.registry.partial_date import PartialDate
from monitor.registry.period import scan_period
from monitor.registry.population import daily_weights
from monitor.registry.records import Births, Case

YEARS = range(2020, 2025)


@pytest.mark.parametrize(
    ("conceived", "days", "outside"),
    [
        (date(2019, 12, 31), [], 1),
        (date(2020, 1, 1), [0], 0),
        (date(2024, 3, 31), [366 + 3 * 365 + 90], 0),
        (date(2024, 4, 1), [], 1),
    ],
)
def test_both_ends_of_the_period_count(conceived, days, outside):
    born = PartialDate.from_iso(str(conceived + timedelta(weeks=30)))
    cohort = Cohort([Case("1", born, (), gestation=30)], shipped_classifier())
    dated = date_cases(cohort, np.arange(1), YEARS, 0.10)
    assert (dated.days.tolist(), dated.outside_period) == (days, outside)


@pytest.mark.parametrize(
    ("by_month", "in_january"),
    [
        ((200, *[100] * 11), 2600 * 200 / 1300),  # Half the births have no month, and are shared out.
        ((0, *[100] * 11), 2600 * 31 / 366),  # A month with none is not believed: the year is spread evenly.
    ],
)
def test_months_shape_a_year_but_its_total_stands(by_month, in_january):
    births = {year: Births(year, 2600, by_month=by_month) for year in YEARS}
    weights = daily_weights(births, YEARS, scan_period(YEARS, "birth"), "birth")
    assert weights[:366].sum() == pytest.approx(2600)
    assert weights[:31].sum() == pytest.approx(in_january, rel=0.01)
