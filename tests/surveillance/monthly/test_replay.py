"""A replay leaves out the cases that became known later, whether a column or the imports say when."""

from datetime import date

import pytest

from tests.clocks import SystemClock
from tests.months import SPINA_BIFIDA, TODAY, born, every_month, monthly_round, page_of, registered

RISE = born("c", [2] * 6, SPINA_BIFIDA)


@pytest.mark.parametrize(("day", "alarms", "left_out"), [(TODAY, 1, 0), (date(2025, 1, 2), 0, 6)])
def test_a_case_counts_from_the_day_on_which_it_was_registered(any_home, day, alarms, left_out):
    any_home.load("cases", registered(every_month()) + [row | {"registered": day} for row in RISE])
    done = monthly_round(any_home)
    assert (len(done["signals"]), done["registries"][0]["known_later"]) == (alarms, left_out)
    assert "It leaves out the cases that became known later" in done["warnings"][0]
    assert ("6 cases became known after this day, and are left out" in page_of(done)) is bool(left_out)
    assert any_home("rerun", done["run"])["identical"]


@pytest.mark.parametrize(
    ("delay", "words"), [(0, "It knows cases that were"), (45, "some cases have no such date")]
)
def test_a_replay_says_so_if_some_cases_have_no_date(home, delay, words):
    home.load("cases", registered(every_month(), delay) + RISE)
    done = monthly_round(home)
    assert len(done["signals"]) == 1
    assert words in done["warnings"][0]


def test_a_round_for_today_leaves_no_case_out(home, monkeypatch):
    SystemClock(monkeypatch).set(2025, 1, 2)
    home.load("cases", registered(every_month()) + [row | {"registered": date(2025, 1, 2)} for row in RISE])
    done = monthly_round(home)
    assert (len(done["signals"]), done["warnings"]) == (1, [])


def test_the_imports_date_the_cases_through_a_correction_and_a_rename(any_home, monkeypatch):
    clock = SystemClock(monkeypatch)
    clock.set(2024, 11, 5)
    any_home.load("cases", every_month(months=range(3, 61)))
    clock.set(2024, 12, 28)
    any_home.load("cases", every_month("v", months=range(1, 3)))
    clock.set(2025, 1, 20)
    any_home.load("cases", RISE)
    clock.set(2025, 6, 1)
    any_home.load("cases", [row | {"weight": 3000} for row in RISE])
    any_home("data", "rename-registry", "A", "B")
    replays = [monthly_round(any_home, day=day) for day in ("2025-01-19", "2025-01-20")]
    assert [(len(done["signals"]), done["registries"][0]["known_later"]) for done in replays] == [
        (0, 6),
        (1, 0),
    ]


def test_years_imported_one_by_one_on_the_first_day_are_all_in_a_replay(home, monkeypatch):
    SystemClock(monkeypatch).set(2025, 3, 1)
    home.load("cases", every_month(months=range(7, 61)))
    home.load("cases", every_month("v", months=range(1, 7)) + RISE)
    assert len(monthly_round(home)["signals"]) == 1


def test_monthly_imports_in_time_give_the_dates_that_the_test_of_all_anomalies_needs(home, monkeypatch):
    clock, ran = SystemClock(monkeypatch), {}
    clock.set(2021, 12, 31)
    home.load("cases", every_month(months=range(37, 61)))
    for year, first_month_ago in ((2022, 25), (2023, 13), (2024, 1)):
        for half, day in ((6, (6, 30)), (0, (12, 31))):
            clock.set(year, *day)
            months = range(first_month_ago + half, first_month_ago + half + 6)
            home.load("cases", every_month(f"{year}{half}", months))
        clock.set(year + 1, 1, 1)
        tests = monthly_round(home, day=date(year + 1, 1, 1))["monthly_tests"]
        ran[year] = next(test["registries"] for test in tests if test["test"] == "all-anomalies")
    assert ran == {2022: [], 2023: [], 2024: ["A"]}
