"""A registry that has fallen silent, or cannot be searched, stays a problem until that ends."""

import re
from pathlib import Path

import pytest

from tests.months import HEART, HYPOSPADIAS, born, every_month
from tests.registries import births, steady
from tests.schedule.test_mail_notices import mail_server
from tests.schedule.test_mailing_rules import MONTHLY_ONLY, Office
from tests.web.serving import Client, words_of

RETIRED = MONTHLY_ONLY + 'retired_registries = ["B"]\n'
UNTIL_2023 = range(13, 61)


@pytest.fixture
def office(home):
    with mail_server() as box:
        yield Office(home, box)


def problems(office):
    return " ".join(office.status()["problems"])


def on_home(home):
    with Client.of(home) as client:
        return words_of(client.get("/"))


def test_a_year_of_silence_is_mailed_every_month_and_its_reports_stay_until_the_cases_come(office):
    home = office.home
    home.load("cases", every_month(months=UNTIL_2023))
    assert (office.tick(4), problems(office)) == ([], "")
    texts = []
    for month in (5, 6, 12):
        texts += office.tick(month)
        assert office.tick(month, 20) == []
        assert problems(office).startswith("A: Reporting has stopped")
    assert ["A: Reporting has stopped" in text for text in texts] == [True] * 3
    assert "Reporting has stopped" in on_home(home)

    home.load("cases", every_month("late", months=range(1, 13)))
    assert (office.tick(12, 21), "Reporting has stopped" in on_home(home)) == ([], False)
    assert problems(office).startswith("A: The monthly round of 1 Dec 2024 found that cases were missing.")
    assert (office.tick(1, year=2025), problems(office)) == ([], "")
    assert [Path(re.search(r"run \d: (.+)", text)[1]).is_file() for text in texts] == [True] * 3
    assert not list(home.folder.glob("output/*-run-1"))


def test_the_check_fails_until_a_silent_registry_is_said_to_have_retired(office):
    home = office.home
    home.load("cases", every_month(centre="B", months=UNTIL_2023))
    home("schedule", "tick")
    outcome = home.run("schedule", "status", "--check")
    assert (outcome.code, "retired_registries" in outcome.out, len(office.box.take())) == (1, True, 1)
    office.configure(schedule=RETIRED)
    assert home.run("schedule", "status", "--check").code == 0


def test_a_run_for_one_registry_or_an_earlier_month_does_not_end_it(office):
    home = office.home
    home.load("cases", every_month() + every_month("b", centre="B", months=UNTIL_2023))
    assert len(office.tick(7)) == 1
    home("run", "monthly", "--as-of", "2023-07-01")
    home("run", "monthly", "--as-of", "2024-07-02", "--registry", "A")
    assert (office.tick(7, 3), problems(office)[:24]) == ([], "B: Reporting has stopped")
    office.configure(schedule=RETIRED)
    assert (office.tick(8), office.tick(9), problems(office)) == ([], [], "")
    assert not list(home.folder.glob("output/monthly-2024-08-*"))


def test_a_sharp_fall_is_a_problem_too(office):
    few = born("h", range(11, 24, 2), HEART) + born("g", range(12, 24, 2), HYPOSPADIAS)
    office.home.load("cases", every_month(months=range(24, 61)) + few)
    (text,) = office.tick(2)
    assert ("fallen sharply" in text, "fallen sharply" in problems(office)) == (True, True)


def test_a_silent_area_is_mailed_once_and_only_noted(office):
    closed = every_month("x", months=range(19, 61), residmo="02002")
    office.home.load("cases", every_month(residmo="01001") + every_month("v", residmo="01003") + closed)
    assert [len(office.tick(month)) for month in (7, 8)] == [1, 0]
    status = office.status()
    assert (status["problems"], "from 02002 has stopped" in status["remarks"][0]) == ([], True)


def test_a_registry_is_a_problem_while_no_scheduled_round_can_search_it(office):
    """The monthly round has nothing to compare one anomaly with, and the annual round needs births."""
    home = office.home
    home.load("cases", steady())
    home.load("births", births()[-1:])
    (text,) = office.tick(12)
    assert text.startswith("monitor: a registry is not being searched\nA: The last monthly round, run 1")
    office.configure(schedule=MONTHLY_ONLY.replace('annual = "never"\n', ""))
    office.tick(3, 16, year=2025)
    assert "A: The last annual round, run 3, could not search it." in problems(office)
    home.load("births", births())
    home("run", "annual")
    assert problems(office) == ""


@pytest.mark.parametrize("last_month", [13, 24])
@pytest.mark.parametrize(("months_ago", "has_stopped"), [(1, True), (2, False)])
def test_reporting_has_not_stopped_if_a_case_was_born_in_the_runs_own_month(
    home, last_month, months_ago, has_stopped
):
    home.load("cases", every_month(months=range(last_month, 61)) + born("new", [months_ago], HEART))
    found = home("run", "monthly", "--as-of", "2024-11-20")
    page = Path(found["report"]).read_text("utf-8")
    assert ("has stopped" in page, "Reporting has begun again" in page) == (has_stopped, not has_stopped)
    assert ("born in the last" in page) == has_stopped
