"""Good data are never traded for a damaged copy or an empty database."""

import shutil

import pytest

import monitor
from monitor.store.backup import is_backup
from tests.registries import births, steady
from tests.support import write_table
from tests.windows import held_open

BLOCK = 4096


def zero_block(path, holding):
    data = bytearray(path.read_bytes())
    start = data.index(holding) // BLOCK * BLOCK
    data[start : start + BLOCK] = bytes(BLOCK)
    path.write_bytes(data)


@pytest.mark.parametrize("holding", [b"c001", b"last words"], ids=["rows", "the end of a long value"])
def test_a_damaged_database_does_not_replace_the_last_backup(home, tmp_path, holding):
    home.filled()("cases", "withdraw", "A", "s001", "--reason", "long " * 2000 + "last words" + " long" * 20)
    backup = tmp_path / "kept" / "backup.db"
    home("db", "backup", backup)
    good = backup.read_bytes()
    zero_block(home.folder / "monitor.db", holding)
    refused = home.run("db", "backup", backup)
    assert (refused.code, "damaged" in refused.err) == (2, True)
    assert (backup.read_bytes() == good, list(backup.parent.iterdir())) == (True, [backup])
    home("db", "restore", backup)
    assert is_backup(home.folder / "monitor.db")


def test_a_backup_that_is_open_is_kept(any_home, tmp_path):
    backup = tmp_path / "backup.db"
    any_home.filled()("db", "backup", backup)
    with held_open(backup):
        failed = any_home.run("db", "backup", backup)
        any_home("db", "restore", backup)
    assert (failed.code != 0, failed.err.count("\n"), is_backup(backup)) == (True, 1, True)


def test_an_unmounted_database_is_not_replaced_by_an_empty_one(home, tmp_path):
    monitor.init(home.folder)
    disk = tmp_path / "disk"
    home.configure(f'[database]\nurl = "sqlite:///{disk.as_posix()}/monitor.db"\n[schedule]\ninbox = "inbox"')
    home.filled()
    disk.rename(tmp_path / "unmounted")
    (home.folder / "inbox").mkdir()
    waiting = write_table(home.folder / "inbox" / "cases.csv", steady())
    assert "no database" in home.refusal("schedule", "tick")
    for command in (["import", "inbox"], ["runs", "list"], ["db", "backup", tmp_path / "backup.db"]):
        assert "disk" in home.refusal(*command)
    assert [home.run("schedule", "status", *flags).code for flags in ([], ["--check"])] == [0, 1]
    assert (disk.exists(), waiting.exists()) == (False, True)
    (tmp_path / "unmounted").rename(disk)
    assert home.load("births", births())["unchanged"] == 5


def test_an_emptied_database_is_made_again_only_when_asked(any_home):
    any_home.filled()
    if any_home.url:
        import psycopg

        with psycopg.connect(any_home.url, autocommit=True) as connection:
            connection.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    else:
        (any_home.folder / "monitor.db").write_bytes(b"")
    for command in (["schedule", "tick"], ["import", "births", any_home.file(births())]):
        assert "no database" in any_home.refusal(*command)
    any_home("db", "upgrade")
    assert any_home.load("births", births())["added"] == 5


def test_a_workspace_from_the_first_release_is_known_to_have_had_a_database(tmp_path):
    monitor.init(tmp_path)
    shutil.rmtree(tmp_path / ".databases")
    (tmp_path / "monitor.db").unlink()
    with pytest.raises(monitor.InputError, match="no database"):
        monitor.runs_list(workspace=tmp_path)
