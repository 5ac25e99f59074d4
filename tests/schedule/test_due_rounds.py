import os
import signal
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

import monitor
from tests.maps import cases_by_area, mapped
from tests.processes import held_at, kill_at, process
from tests.registries import births, outbreak, steady
from tests.support import wait_until, write_table

ANNUAL_ONLY = '[schedule]\nspatial = "never"\n'
NOW = datetime.now(UTC)
needs_signals = pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="Windows has no SIGTERM to catch")


def tick(home, now=NOW):
    return [
        (done["status"], done["attempts"])
        for done in monitor.schedule_tick(workspace=home.folder, now=now)["rounds"]
    ]


def statuses(home):
    return [run["status"] for run in home("runs", "list")["runs"]]


def last_annual(home):
    return home("schedule", "status")["jobs"][0]["last"] or {}


def check(home):
    return home.run("schedule", "status", "--check").code


def problems(home, now=NOW):
    return " ".join(monitor.schedule_status(workspace=home.folder, now=now)["problems"])


def down_over_the_due_date(home):
    """The scheduler last ran a year ago."""
    home.configure(ANNUAL_ONLY)
    home.filled()
    this_year = datetime.fromisoformat(home("schedule", "status")["jobs"][0]["overdue"][0])
    assert tick(home, this_year - timedelta(1)) == [("complete", 1)]
    assert len(home("schedule", "status")["jobs"][0]["overdue"]) == 1


@needs_signals
def test_two_schedulers_make_up_a_missed_round_once_and_end_on_sigterm(any_home):
    down_over_the_due_date(any_home)
    with (
        process("scheduler.py", "-C", any_home.folder) as first,
        process("-m", "monitor", "-C", any_home.folder, "schedule", "start") as second,
    ):
        assert all("Next annual round" in scheduler.stderr.readline() for scheduler in (first, second))
        wait_until(lambda: len(statuses(any_home)) > 1 and last_annual(any_home)["status"] == "complete")
        for scheduler in (first, second):
            scheduler.terminate()
            assert (scheduler.wait(), "Traceback" in scheduler.stderr.read()) == (0, False)
    assert (tick(any_home), statuses(any_home)) == ([], ["complete", "complete"])


def test_a_second_scheduler_leaves_a_round_in_progress_alone(any_home):
    down_over_the_due_date(any_home)
    with held_at("FROM diagnoses", any_home, "schedule", "tick") as (first, go_on):
        assert any_home("schedule", "tick") == {"busy": True, "rounds": []}
        go_on()
        assert first.wait() == 0
    assert (tick(any_home), statuses(any_home)) == ([], ["complete", "complete"])


def test_a_crashed_round_is_retried_up_to_the_limit(any_home):
    any_home.configure(ANNUAL_ONLY + "attempts = 2")
    any_home.filled()
    for _ in range(2):
        kill_at("FROM diagnoses", any_home, "schedule", "tick")
    assert (tick(any_home), tick(any_home), statuses(any_home)) == ([("failed", 2)], [], ["failed", "failed"])
    assert "died" in any_home.run("schedule", "status").out


def test_a_crash_after_the_results_were_saved_only_redraws_the_report(home):
    home.configure(ANNUAL_ONLY + "attempts = 1")
    home.filled()
    kill_at("open about.html", home, "schedule", "tick")
    assert (tick(home)[0][0], statuses(home)) == ("complete", ["complete"])
    assert Path(home("runs", "show", 1)["report"]).is_file()


@needs_signals
def test_sigterm_during_a_round_uses_up_no_attempt(home):
    home.configure(ANNUAL_ONLY + "attempts = 1")
    home.filled()
    with held_at("FROM diagnoses", home, "schedule", "start") as (scheduler, go_on):
        scheduler.terminate()
        wait_until(lambda: "Stopping" in scheduler.stderr.readline())
        go_on()
        assert scheduler.wait() == 0
    assert (tick(home), statuses(home)) == ([("complete", 1)], ["failed", "complete"])


def test_a_failure_is_tried_again_after_a_pause(any_home):
    any_home.configure(ANNUAL_ONLY)
    any_home("db", "upgrade")
    assert (tick(any_home), tick(any_home)) == ([("due", 1)], [])
    any_home.filled()
    assert tick(any_home, NOW + timedelta(minutes=30)) == [("complete", 2)]
    assert any_home("schedule", "status")["failures"] == []


def test_spatial_rounds_run_quarterly_where_there_is_a_map(home):
    home.configure('[schedule]\nannual = "never"')
    home.filled()
    assert tick(home, datetime(2025, 2, 1, tzinfo=UTC)) == [("skipped", 1)]
    mapped(home, cases_by_area([2] * 8))
    assert tick(home, datetime(2025, 8, 1, tzinfo=UTC)) == [("complete", 1)] * 2
    assert [(run["kind"], run["scheduled"]) for run in home("runs", "list")["runs"]] == [
        ("spatial", True)
    ] * 2


def fill_inbox(home):
    inbox = home.folder / "inbox"
    inbox.mkdir()
    faulty = [steady()[0] | {"birth_date": "31/02/2021"}]
    files = {
        "extract.csv": steady() + outbreak(),
        "Births 2024.csv": births(),
        "late cases.csv": faulty,
        "notes.csv": [{"a": 1}],
    }
    for name, rows in files.items():
        os.utime(write_table(inbox / name, rows), (0, 0))
    return inbox


def test_the_inbox_is_imported_first_and_refused_files_are_kept_with_their_errors(home, caplog):
    home.configure(ANNUAL_ONLY + 'inbox = "inbox"')
    inbox = fill_inbox(home)
    refused = (inbox / "late cases.csv").read_bytes()
    assert tick(home) == [("complete", 1)]
    assert len(home("runs", "show", 1)["needing_attention"]) == 1
    assert sorted(path.name for path in inbox.iterdir()) == ["imported", "refused"]
    assert next(inbox.glob("refused/*late cases.csv")).read_bytes() == refused
    assert "row 2, column birth_date" in next(inbox.glob("refused/*late cases.csv.errors.txt")).read_text(
        encoding="utf-8"
    )
    assert "2 file(s)" in caplog.text
