"""What a round says of the clusters that earlier rounds found."""

from datetime import date, timedelta

import pytest

from tests.maps import AREAS, cases_by_area, mapped
from tests.registries import births, outbreak, spaced, steady

SIX_YEARS = births([10_000] * 6, years=range(2019, 2025))
# So many more cases, evenly spread, that a dozen in a month are no longer a cluster.
LATE_REPORTS = spaced("late", 300, date(2020, 1, 3), 1545)


def states(document):
    return [(entry["id"], entry["state"]) for entry in document["history"]]


@pytest.mark.parametrize(
    "change", [{}, {"weight": 3000}, {"gestlength": 39}, {"birth_date": date(2023, 12, 25)}]
)
def test_a_correction_is_not_blamed_for_a_cluster_that_would_have_gone_without_it(home, change):
    assert states(home.filled().annual()) == [("1", "new")]
    home.load("cases", [*LATE_REPORTS, outbreak()[5] | change])
    assert states(home.annual()) == [("1", "gone-weaker")]


def test_corrected_dates_are_blamed_if_the_cluster_is_there_without_them(home):
    assert states(home.filled().annual()) == [("1", "new")]
    home.load("cases", spaced("c", 12, date(2020, 2, 1), 1400))
    assert states(home.annual()) == [("1", "gone-corrected")]


@pytest.mark.parametrize(("background", "status"), [(30, "scanned"), (6, "too-few-cases")])
def test_a_cluster_whose_cases_are_withdrawn_was_corrected(home, background, status):
    assert states(home.filled(steady(background) + outbreak()).annual()) == [("1", "new")]
    home("cases", "withdraw", "A", *(row["numloc"] for row in outbreak()))
    document = home.annual()
    assert document["registries"][0]["subgroups"][0]["status"] == status
    assert states(document) == [("1", "gone-corrected")]


@pytest.mark.parametrize(
    ("last", "state"), [(date(2022, 3, 31), "gone-old"), (date(2022, 4, 1), "gone-weaker")]
)
def test_a_cluster_is_old_if_it_ended_before_the_last_two_years(home, last, state):
    home.filled(steady(10) + outbreak(start=last - timedelta(33)), SIX_YEARS)
    assert [entry["last_date"] for entry in home.annual("--year", 2023)["history"]] == [str(last)]
    home.load("cases", LATE_REPORTS)
    assert states(home.annual("--year", 2024)) == [("1", state)]


def test_a_round_for_an_earlier_year_loses_no_later_cluster(home):
    home.filled(steady(10) + outbreak(start=date(2023, 9, 1)), SIX_YEARS)
    said = [states(home.annual("--year", year)) for year in (2024, 2023, 2024)]
    assert said == [[("1", "new")], [], [("1", "seen")]]


def test_the_same_cases_are_one_cluster_in_time_and_another_on_the_map(home):
    mapped(home, cases_by_area([1] * 8) + outbreak(residmo=AREAS[0]))
    home.configure('[spatial]\nreplicates = 99\nscans = ["circular"]')
    said = [states(home("run", kind, "--subgroup", "gastroschisis")) for kind in ("annual", "spatial") * 2]
    assert said == [[("1", "new")], [("2", "new")], [("1", "seen")], [("2", "seen")]]
