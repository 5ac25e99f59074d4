"""Which months' warnings are mailed."""

from datetime import UTC, datetime

import pytest

import monitor
from tests.months import HEART, HYPOSPADIAS, SPINA_BIFIDA, born, every_month
from tests.schedule.test_mail_notices import mail_server

MONTHLY_ONLY = '[schedule]\nannual = "never"\nspatial = "never"\nmonthly = 1\n'
ALARM, SILENCE = "monitor: the monthly warning has an alarm", "monitor: the monthly warning lacks cases"
JUNE, JULY, SEPTEMBER = 7, 6, 4
"""In months before 2025."""


@pytest.fixture
def mail_in(home):
    """Give a function that runs the scheduler in a month of 2024, and returns its mail's subjects."""
    with mail_server() as box:
        home.configure(MONTHLY_ONLY + box.settings + 'security = "none"')

        def subjects(month):
            box.clear()
            done = monitor.schedule_tick(workspace=home.folder, now=datetime(2024, month, 1, 12, tzinfo=UTC))
            assert [entry["status"] for entry in done["rounds"]] == ["complete"]
            return [message["Subject"] for message in box]

        yield subjects


def cases_in_the_alarm(home):
    latest = home("runs", "list")["runs"][-1]["run"]
    (alarm,) = home("runs", "show", latest)["signals"]
    return alarm["observed"]


def test_an_alarm_is_mailed_when_it_is_new_and_when_it_grows_after_a_conclusion(home, mail_in):
    home.load("cases", every_month() + born("c", [JUNE] * 4 + [JULY, SEPTEMBER], SPINA_BIFIDA))
    assert mail_in(6) == []
    assert (mail_in(7), cases_in_the_alarm(home)) == ([ALARM], 4)
    assert (mail_in(8), cases_in_the_alarm(home)) == ([], 5)  # Staff have yet to conclude on it.
    home("clusters", "record", 1, "--conclusion", "explained")
    assert (mail_in(9), cases_in_the_alarm(home)) == ([], 5)
    assert (mail_in(10), cases_in_the_alarm(home)) == ([ALARM], 6)
    assert (mail_in(11), cases_in_the_alarm(home)) == ([], 6)


@pytest.mark.parametrize(("conclusion", "mail"), [("explained", []), ("not-investigated", [ALARM])])
def test_an_alarm_that_staff_found_first_is_mailed_unless_they_settled_it(home, mail_in, conclusion, mail):
    home.load("cases", every_month() + born("c", [JUNE] * 4, SPINA_BIFIDA))
    home("run", "monthly", "--as-of", "2024-07-01")
    home("clusters", "record", 1, "--conclusion", conclusion)
    assert mail_in(7) == mail


def test_reporting_is_mailed_once_when_it_falls_and_again_when_it_stops(home, mail_in):
    """Four cases a month become one in February 2023, and the last is born in February 2024."""
    few = born("h", range(11, 24, 2), HEART) + born("g", range(12, 24, 2), HYPOSPADIAS)
    home.load("cases", every_month(months=range(24, 61)) + few)
    assert [mail_in(month) for month in (2, 3, 12)] == [[SILENCE], [], [SILENCE]]


def test_growth_after_a_conclusion_is_mailed_though_a_run_by_hand_saw_it_first(home, mail_in):
    home.load("cases", every_month() + born("c", [JUNE] * 4 + [JULY], SPINA_BIFIDA))
    assert mail_in(7) == [ALARM]
    home("clusters", "record", 1, "--conclusion", "explained")
    home("run", "monthly", "--as-of", "2024-08-01")
    assert (mail_in(8), cases_in_the_alarm(home)) == ([ALARM], 5)
