"""When a case became known: its `registered`, or else its first import, unless that was a backlog."""

from datetime import date, timedelta

import pytest

from monitor.registry.known_dates import Arrival, days_known

BEGAN = date(2024, 3, 1)
FIRST = Arrival("first", "2020-01-01", "", 1, BEGAN)


@pytest.mark.parametrize(
    ("registered", "known"),
    [
        ("2023-05-02", date(2023, 5, 2)),
        ("2023-05-xx", date(2023, 5, 15)),
        ("2062-05-02", BEGAN),
        *((text, None) for text in ("2023-xx-xx", "", "yes", "02/05/2023", "2023-13-01")),
    ],
)
def test_the_column_gives_the_day_if_it_has_at_least_the_month(registered, known):
    assert days_known([FIRST._replace(registered=registered)]).get("first") == known


@pytest.mark.parametrize(("days_later", "is_dated"), [(0, False), (14, False), (15, True)])
def test_the_imports_of_the_first_two_weeks_are_a_backlog(days_later, is_dated):
    day = BEGAN + timedelta(days_later)
    assert days_known([FIRST, Arrival("next", "2024-02-01", "", 2, day)]) == (
        {"next": day} if is_dated else {}
    )


@pytest.mark.parametrize(
    ("old_births", "is_dated"),
    [(["2023-05-31"] * 3, False), (["2023-05-31"] * 2, True), (["2023-06-01"] * 3, True)],
)
def test_so_is_one_whose_new_cases_are_mostly_over_a_year_old(old_births, is_dated):
    births = ["2024-02-01", "2024-05-01", *old_births]
    later = [Arrival(str(n), born, "", 2, date(2024, 6, 1)) for n, born in enumerate(births)]
    known = days_known([FIRST, *later])
    assert ("0" in known) is is_dated
    assert known["1"] == date(
        2024, 6, 1
    )  # It was born after the registry began, so it is never part of a backlog.
