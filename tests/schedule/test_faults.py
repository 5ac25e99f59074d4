"""Clocks, disks and connections that fail, and what `status --check` makes of it."""

import sys
import threading
from datetime import UTC, datetime, timedelta

import pytest
from apscheduler.schedulers.background import BackgroundScheduler

import monitor
from monitor.schedule import service
from tests.processes import finished, held_at, kill_at
from tests.registries import Home, births, outbreak, steady
from tests.schedule.test_due_rounds import ANNUAL_ONLY, NOW, check, problems, statuses, tick

COMPLETE = [("complete", 1)]


def april(year):
    return datetime(year, 4, 1, tzinfo=UTC)


@pytest.fixture
def served(tmp_path, postgres_url):
    home = Home(tmp_path / "home", postgres_url)
    home.configure(ANNUAL_ONLY + "retry_minutes = 0")
    return home.filled(steady() + steady(centre="B"), births() + births(centre="B"))


def drop_connections(home, condition):
    import psycopg

    with psycopg.connect(home.url, autocommit=True) as connection:
        dropped = connection.execute(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = current_database() "
            f"AND backend_type = 'client backend' AND pid <> pg_backend_pid() AND {condition}"
        )
        assert dropped.fetchall()


def test_rounds_go_on_after_a_tick_with_the_clock_two_years_ahead(any_home):
    any_home.configure(ANNUAL_ONLY)
    any_home.filled()
    assert tick(any_home, april(2025)) == COMPLETE
    assert tick(any_home, april(2027)) == COMPLETE * 2
    assert "clock is or was wrong" in problems(any_home, april(2025))
    assert tick(any_home, april(2025)) == []
    status = monitor.schedule_status(workspace=any_home.folder, now=april(2025))
    assert (status["problems"], "clock was ahead" in status["remarks"][0]) == ([], True)
    assert "due on 15 Mar" in problems(any_home, april(2026))
    assert [tick(any_home, april(year)) for year in (2026, 2026, 2027)] == [COMPLETE, [], COMPLETE]
    assert sum(run["scheduled"] for run in any_home("runs", "list")["runs"]) == 3


def test_a_clock_that_falls_far_behind_does_not_have_every_round_repeated(home):
    home.configure(ANNUAL_ONLY + "attempts = 1")
    assert [len(tick(home, april(year))) for year in (2020, 2025, 2001, 2025, 2025)] == [1, 5, 1, 1, 0]


def test_a_running_scheduler_does_not_sleep_until_a_wrong_time_comes_again():
    ticked = threading.Event()
    clock = BackgroundScheduler(timezone=UTC)
    job = clock.add_job(
        ticked.set, "interval", seconds=60, next_run_time=NOW + timedelta(730), misfire_grace_time=None
    )
    clock.start()
    service._follow_clock_back(clock, job.id)
    woke = ticked.wait(30)
    clock.shutdown()
    assert woke


def test_a_pause_set_while_the_clock_was_ahead_ends(home):
    home.configure(ANNUAL_ONLY)
    assert tick(home, april(2025) + timedelta(200)) == [("due", 1)]
    assert tick(home.filled(), april(2025)) == [("complete", 2)]


def test_a_registry_is_tried_again_when_its_connection_drops(served):
    with held_at("FROM diagnoses", served, "schedule", "tick") as (ticking, go_on):
        drop_connections(served, "state = 'idle in transaction'")
        go_on()
        assert (ticking.wait(), "again" in ticking.stderr.read()) == (0, True)
    assert [registry["failed"] for registry in served("runs", "show", 1)["registries"]] == [False, False]


def test_a_round_that_has_lost_its_lock_saves_nothing_and_is_run_again(served):
    with held_at("FROM diagnoses", served, "schedule", "tick") as (ticking, go_on):
        drop_connections(served, "true")
        go_on()
        out, err = ticking.communicate()
    assert (ticking.returncode, "connection" in out, "File " in err) == (1, True, False)
    assert (statuses(served), check(served)) == (["failed"], 1)
    assert (tick(served), statuses(served), check(served)) == ([("complete", 2)], ["failed", "complete"], 0)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a process's files")
def test_a_full_disk_gives_one_line_and_loses_nothing(home):
    home.configure(ANNUAL_ONLY)
    home.filled(steady())
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
    file = home.file(outbreak())
    refused = finished(home, "import", "cases", file, after=full)
    assert (refused.code, refused.err.count("\n"), "disk" in refused.err) == (1, 1, True)
    ticked = finished(home, "schedule", "tick", after=full)
    assert (ticked.code, "disk" in ticked.out, 'File "' in ticked.err) == (1, True, False)
    assert (check(home), home("import", "cases", file)["added"], tick(home)) == (1, 12, COMPLETE)


def test_a_read_only_database_gives_one_line(any_home):
    any_home.filled()
    if any_home.url:
        import psycopg

        with psycopg.connect(any_home.url, autocommit=True) as connection:
            connection.execute(
                f"ALTER DATABASE {connection.info.dbname} SET default_transaction_read_only = on"
            )
    else:
        with (any_home.folder / "monitor.db").open("r+b") as file:
            file.seek(18)  # The format's write version. Permissions would not bind root.
            file.write(b"\3")
    for command in (["run", "annual"], ["cases", "withdraw", "A", "c001"]):
        failed = finished(any_home, *command)
        assert (failed.code, failed.err.count("\n"), "cannot be written" in failed.err) == (1, 1, True)


def test_the_check_fails_when_a_round_is_overdue_or_the_ticks_have_stopped(home):
    home.configure(ANNUAL_ONLY)
    home.filled()
    assert (check(home), home.run("schedule", "status").code, "overdue" in problems(home)) == (1, 0, True)
    kill_at("FROM diagnoses", home, "schedule", "tick")
    assert "overdue" in problems(home)
    tick(home)
    assert (check(home), datetime.fromisoformat(home("schedule", "status")["last_tick"])) == (0, NOW)
    assert ["no tick" in problems(home, NOW + timedelta(hours=hours)) for hours in (25, 27)] == [False, True]


def test_a_failed_round_fails_the_check_until_a_whole_later_one_succeeds(home):
    home.filled(steady() + steady(centre="B"), births() + births(centre="B"))("run", "annual")
    home.configure(ANNUAL_ONLY + 'attempts = 1\n[codes]\nsubgroups = "absent.csv"')
    assert tick(home) == [("failed", 1)]
    home.configure(ANNUAL_ONLY)
    home.annual()
    home("run", "annual", "--registry", "A")
    assert check(home) == 1
    home("run", "annual")
    assert (check(home), len(home("schedule", "status")["failures"])) == (0, 1)


def test_conflicts_that_staff_have_not_settled_are_noted(home):
    home.load("cases", steady())
    home("cases", "withdraw", "A", "s000")
    assert home("schedule", "status")["remarks"] == []
    home.load("cases", [steady()[0] | {"malfo1": "Q792"}])
    assert "differ on 1 case." in home("schedule", "status")["remarks"][0]
