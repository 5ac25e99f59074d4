"""Mail is worded for its reader, and so is what the scheduler remembers of its failures."""

import json
import re
from datetime import UTC, datetime

import pytest

import monitor
from monitor.messages import reading_as, worded
from monitor.schedule.status import status_with_messages
from monitor.surveillance.workspace import locate
from tests.months import SPINA_BIFIDA, born, every_month
from tests.pseudo_locale import pseudo_locale, unmarked_text
from tests.schedule.test_due_rounds import ANNUAL_ONLY, NOW, fill_inbox, tick
from tests.schedule.test_mail_notices import mail_server
from tests.schedule.test_mailing_rules import JUNE, MONTHLY_ONLY


@pytest.fixture
def mail_of_tick(home):
    """Give a function that runs a tick in the made-up language, and returns the lines of its mail."""

    def lines(schedule, now=NOW):
        with mail_server() as box, pseudo_locale():
            home.configure(schedule + box.settings + 'security = "none"')
            tick(home, now)
        return re.sub(rf"({re.escape(str(home.folder))}|http://).*", "", "".join(box.take())).splitlines()

    return lines


def unmarked(lines):
    return [found for line in lines for found in unmarked_text(line)]


def shown_problems(home):
    return list(map(worded, status_with_messages(locate(home.folder), NOW)["problems"]))


def test_a_finished_round_and_its_alerts(home, mail_of_tick):
    fill_inbox(home)
    lines = mail_of_tick(ANNUAL_ONLY + 'inbox = "inbox"')
    assert any("2024" in line for line in lines)
    assert lines[-1].startswith("2 ")  # So many files were refused.
    assert unmarked(lines) == []


def test_a_monthly_alarm(home, mail_of_tick):
    home.load("cases", every_month() + born("c", [JUNE] * 4, SPINA_BIFIDA))
    lines = mail_of_tick(MONTHLY_ONLY, datetime(2024, 7, 1, 12, tzinfo=UTC))
    assert " 4 " in lines[1]
    assert unmarked(lines) == []


def test_a_silent_registry(home, mail_of_tick):
    home.load("cases", every_month(months=range(24, 61)))
    lines = mail_of_tick(MONTHLY_ONLY, datetime(2024, 7, 1, 12, tzinfo=UTC))
    assert lines[1].startswith("A: ")
    assert unmarked(lines) == []


def test_a_failed_round_and_its_error_in_the_ledger(home, mail_of_tick):
    lines = mail_of_tick(ANNUAL_ONLY + "attempts = 1")
    assert "`monitor run annual`" in lines[2]
    with pseudo_locale():
        assert unmarked([*lines, *shown_problems(home)]) == []
    with reading_as(in_browser=True):
        assert shown_problems(home)[0].endswith("The workspace has no current cases. Import cases.")


def test_an_alert_and_its_error_in_the_state_file(home, mail_of_tick):
    lines = mail_of_tick('[schedule]\nannual = "never"\nspatial = "never"\ninbox = "."')
    with pseudo_locale():
        (problem,) = shown_problems(home)
    assert (len(lines), unmarked([*lines, problem])) == (3, [])


def test_state_files_in_plain_english_still_load(home):
    failure = {"step": "backup", "since": str(NOW), "tried_at": str(NOW), "error": "The disk is full."}
    state = {"last_tick": str(NOW), "troubles": {"backup": failure}}
    (home.folder / ".schedule.json").write_text(json.dumps(state))
    (home.folder / ".inbox.json").write_text(json.dumps({"remarks": ["a.csv is still in the inbox."]}))
    status = monitor.schedule_status(workspace=home.folder, now=NOW)
    assert "No backup can be made: The disk is full." in status["problems"]
    assert status["remarks"] == ["a.csv is still in the inbox."]
