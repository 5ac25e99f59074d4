"""Files that are damaged, held open or half copied."""

import errno
import os
import shutil
import sys
import time
from pathlib import Path

import pytest

from monitor.schedule import inbox as inbox_module
from tests.processes import finished, held_at, kill_at
from tests.registries import births, outbreak, steady
from tests.schedule.test_due_rounds import ANNUAL_ONLY, check, statuses, tick
from tests.support import INPUTS, write_table
from tests.windows import held_open

NO_ROUNDS = ANNUAL_ONLY + 'annual = "never"\n'


def with_inbox(home, settings=NO_ROUNDS):
    home.configure(settings + 'inbox = "inbox"')
    (home.folder / "inbox").mkdir()
    return home.folder / "inbox"


def aged(path, minutes=5):
    os.utime(path, (time.time() - 60 * minutes,) * 2)
    return path


def codes(home, numloc="c000"):
    return [version["record"].get("malfo1") for version in home("cases", "show", "A", numloc)["versions"]]


def stored(home):
    return home("export", "cases", home.folder.parent / "export.csv")["cases"]


def test_damaged_workbooks_are_refused_and_the_round_runs(home):
    inbox = with_inbox(home.filled(), ANNUAL_ONLY)
    for name in ("cut-off.xls", "zero-tail.xls"):
        aged(shutil.copyfile(INPUTS / "damaged-xls" / name, inbox / f"cases {name}"))
    assert (finished(home, "schedule", "tick").code, statuses(home)) == (0, ["complete"])
    assert "2 files could not be imported" in home.run("schedule", "status").out


@pytest.mark.parametrize(("error", "fate"), [(KeyError(), "refused"), (OSError(28, "No space"), "failed")])
def test_an_unforeseen_error_fails_one_file_alone(home, monkeypatch, error, fate):
    def fail(*_, **__):
        raise error

    inbox = with_inbox(home)
    monkeypatch.setitem(inbox_module.IMPORTS, "cases", fail)
    aged(write_table(inbox / "cases.csv", steady()))
    aged(write_table(inbox / "births.csv", births()))
    tick(home)
    assert len(list(inbox.glob("imported/*.csv"))) == 1
    assert ((inbox / "cases.csv").exists(), check(home)) == ((True, 1) if fate == "failed" else (False, 0))


def test_a_file_that_cannot_be_read_for_a_while_is_not_refused(home, monkeypatch):
    def fail(path):
        raise OSError(errno.EIO, "Input/output error")

    file = aged(write_table(with_inbox(home) / "cases.csv", steady()))
    read = Path.open
    with monkeypatch.context() as patch:
        patch.setattr(inbox_module.inbox_files, "digest", lambda *_: "the same")
        patch.setattr(inbox_module.inbox_files, "sign_of_stall", lambda _: None)
        patch.setattr(Path, "open", lambda path, *a, **k: fail(path) if path == file else read(path, *a, **k))
        tick(home)
    assert (file.exists(), check(home)) == (True, 1)
    tick(home)
    assert (stored(home), check(home)) == (30, 0)


def test_a_file_that_kills_the_process_is_refused_in_the_end(home, monkeypatch):
    monkeypatch.setattr(inbox_module, "_MOST_CRASHES", 1)
    inbox = with_inbox(home.filled(), ANNUAL_ONLY)
    aged(write_table(inbox / "cases.csv", outbreak(sex=1)))
    kill_at("INSERT INTO diagnoses", home, "schedule", "tick")
    assert tick(home) == [("complete", 1)]
    assert "died" in next(inbox.glob("refused/*.errors.txt")).read_text(encoding="utf-8")


def test_a_slip_in_the_settings_has_no_file_refused(home):
    inbox = with_inbox(home, '[codes]\nsubgroups = "absent.csv"\n' + NO_ROUNDS)
    file = aged(write_table(inbox / "cases.csv", steady()))
    assert (home.run("schedule", "tick").code, file.exists(), check(home)) == (1, True, 1)


def test_an_unmovable_file_is_imported_once_and_the_round_runs(any_home):
    inbox = with_inbox(any_home.filled(steady()), ANNUAL_ONLY)
    file = aged(write_table(inbox / "cases.csv", outbreak()))
    with held_open(file):
        assert (any_home.run("schedule", "tick").code, statuses(any_home)) == (0, ["complete"])
        aged(write_table(inbox / "corrected cases.csv", outbreak(1, code="Q792")), 1)
        tick(any_home)
        assert "cannot be moved" in any_home.run("schedule", "status").out
    tick(any_home)
    assert (codes(any_home), file.exists()) == (["Q793", "Q792"], False)
    assert "cannot be moved" not in any_home.run("schedule", "status").out


def test_a_file_imported_just_before_a_kill_does_not_undo_a_later_correction(home):
    inbox = with_inbox(home)
    file = aged(write_table(inbox / "cases.csv", outbreak()))
    die = "import os, monitor.schedule.inbox_state as r; r.FileStatus.decide = lambda *_: os._exit(9)"
    assert finished(home, "schedule", "tick", after=die).code == 9
    home.load("cases", outbreak(1, code="Q792"))
    tick(home)
    assert (codes(home), file.exists()) == (["Q793", "Q792"], False)


@pytest.mark.parametrize("lacking", [b"3\r\n", b"Q793\r\n", b",1,40,Q793\r\n"])
def test_a_copy_that_stalls_in_mid_row_waits_and_holds_up_later_corrections(home, lacking):
    inbox = with_inbox(home.filled(outbreak(1)))
    whole, first_row = home.file(outbreak()).read_bytes(), home.file(outbreak(1)).read_bytes()
    (inbox / "cases.csv").write_bytes(first_row.removesuffix(lacking))
    aged(inbox / "cases.csv", 20)
    aged(write_table(inbox / "more cases.csv", steady()))
    done = home("import", "inbox")
    assert (len(done["waiting"]), done["imported"], done["refused"]) == (2, [], [])
    (inbox / "cases.csv").write_bytes(whole)
    aged(inbox / "cases.csv")
    tick(home)
    assert (codes(home), stored(home)) == (["Q793"], 42)


def test_a_whole_file_without_a_last_line_break_is_imported_after_half_an_hour(home):
    file = with_inbox(home) / "cases.csv"
    file.write_bytes(home.file(outbreak()).read_bytes().rstrip())
    aged(file, 31)
    tick(home)
    assert stored(home) == 12


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux shows who is writing")
@pytest.mark.parametrize(("minutes", "meanwhile"), [(5, 0), (60, 1)])
def test_a_copy_that_stalls_between_rows_loses_no_row(home, minutes, meanwhile):
    file = with_inbox(home) / "cases.csv"
    whole, start = home.file(outbreak()).read_bytes(), home.file(outbreak(1)).read_bytes()
    with file.open("wb", buffering=0) as copy:
        copy.write(start)
        aged(file, minutes)
        assert (finished(home, "schedule", "tick").code, stored(home)) == (0, meanwhile)
        copy.write(whole.removeprefix(start))
        aged(copy.fileno())
    tick(home)
    assert stored(home) == 12


def test_a_file_that_changes_while_it_is_read_is_read_again(home):
    file = aged(write_table(with_inbox(home) / "cases.csv", outbreak(1)))
    with held_at("INSERT INTO diagnoses", home, "schedule", "tick") as (ticking, go_on):
        aged(write_table(file, outbreak()))
        go_on()
        assert ticking.wait() == 0
    tick(home)
    assert stored(home) == 12


def test_a_file_that_staff_edit_after_its_import_is_left_alone(home):
    inbox = with_inbox(home)
    aged(write_table(inbox / "cases.csv", outbreak()))
    (done,) = home("import", "inbox")["imported"]
    aged(write_table(inbox / done["file"], outbreak(code="Q7920")))
    tick(home)
    assert codes(home) == ["Q793"]
