"""Work that waits for a lock goes by the workspace as it is once it has the lock."""

from contextlib import contextmanager
from datetime import UTC, date, datetime

import pytest

import monitor
from monitor.formats.code_lists import SHIPPED_SUBGROUPS
from monitor.store.database import Database
from monitor.surveillance.workspace import REPORT_LOCK, ROUND_LOCK
from tests.registries import spaced, steady
from tests.schedule.test_due_rounds import ANNUAL_ONLY, NOW, tick

LATE_CASES = spaced("late", 3, date(2022, 1, 1), 300)


@pytest.fixture
def while_waiting(monkeypatch):
    """Gives a function that sets what happens between the next request for a lock and its being given."""
    real_lock, waits = Database.lock, {}

    @contextmanager
    def lock(database, name, *, wait=True):
        if wait and name in waits:
            waits.pop(name)()
        with real_lock(database, name, wait=wait) as held:
            yield held

    monkeypatch.setattr(Database, "lock", lock)
    yield lambda happening, name=ROUND_LOCK: waits.update({name: happening})
    assert not waits


def backup_of(home, name="backup.db"):
    """Gives a function that restores it."""
    path = home.folder.parent / name
    home("db", "backup", path)
    return lambda: monitor.db_restore(path, workspace=home.folder)


def test_a_round_that_waits_through_a_restore_is_repeated_identically(any_home, while_waiting):
    restore = backup_of(any_home.filled())
    any_home.load("cases", steady(centre="B"))
    while_waiting(restore)
    document = any_home.annual()
    assert (document["data_version"], document["scope"]) == (2, ["A"])
    any_home.load("cases", LATE_CASES)
    assert any_home("rerun", document["run"])["identical"]


def test_a_round_that_waits_reads_the_settings_and_code_lists_again(home, while_waiting):
    before = home.filled().annual()
    (home.folder / "own.csv").write_bytes(SHIPPED_SUBGROUPS.read_bytes() + b"\n")
    while_waiting(lambda: home.configure('seed = 77\n[codes]\nsubgroups = "own.csv"'))
    after = home.annual()
    assert after["settings"]["seed"] == 77
    assert after["code_lists"]["subgroups"] != before["code_lists"]["subgroups"]


def test_a_round_that_waits_through_the_restore_of_a_whole_workspace_has_its_settings(home, while_waiting):
    home.configure("seed = 77")
    restore = backup_of(home.filled(), "backup.zip")
    home.configure("seed = 78")
    while_waiting(restore)
    assert home.annual()["settings"]["seed"] == 77


def test_a_round_that_waits_follows_the_workspace_to_another_database(home, while_waiting):
    restore = backup_of(home.filled())

    def move():
        home.configure('[database]\nurl = "sqlite:///moved.db"')
        restore()

    while_waiting(move)
    home.annual()
    assert len(home("runs", "list")["runs"]) == 1
    home.configure("")
    assert home("runs", "list")["runs"] == []


def test_a_rerun_does_not_repeat_a_run_that_a_restore_has_removed(home, while_waiting):
    restore = backup_of(home.filled())
    home.annual()
    while_waiting(restore)
    assert "There is no run 1" in home.refusal("rerun", 1)
    assert home("runs", "list")["runs"] == []


def test_a_rerun_on_current_data_takes_the_restored_data(home, while_waiting):
    home.filled().annual()
    restore = backup_of(home)
    home.load("cases", LATE_CASES)
    while_waiting(restore)
    document = home("rerun", 1, "--current-data")
    assert (document["data_version"], document["identical"]) == (2, True)


def test_a_scheduled_round_goes_by_the_restored_data_and_ledger(any_home, while_waiting):
    any_home.configure(ANNUAL_ONLY)
    restore = backup_of(any_home.filled())
    assert tick(any_home, NOW.replace(year=NOW.year - 1, day=1)) == [("complete", 1)]
    any_home.load("cases", LATE_CASES)
    while_waiting(restore)
    assert [tick(any_home), tick(any_home)] == [[("complete", 1)], []]
    (run,) = any_home("runs", "list")["runs"]
    assert (run["data_version"], run["scheduled"]) == (2, True)


def test_a_scheduled_round_that_the_restored_database_has_done_is_not_done_again(home, while_waiting):
    home.configure(ANNUAL_ONLY)
    home.filled()("db", "backup", home.folder.parent / "before.db")
    now = datetime(2025, 4, 1, tzinfo=UTC)
    assert tick(home, now) == [("complete", 1)]
    restore = backup_of(home)
    home("db", "restore", home.folder.parent / "before.db")
    while_waiting(restore)
    assert (tick(home, now), len(home("runs", "list")["runs"])) == ([], 1)


def test_a_public_report_that_waits_hides_counts_by_the_settings_as_they_then_are(home, while_waiting):
    home.filled().annual()
    usual = home("report", 1, "--public")
    while_waiting(lambda: home.configure("[report]\nsmallest_public_count = 20"), REPORT_LOCK)
    waited = home("report", 1, "--public")
    assert usual != waited == home("report", 1, "--public")
