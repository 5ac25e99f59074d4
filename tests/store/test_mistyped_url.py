"""A slip in the database's URL never gives an empty database that is taken for the workspace's own."""

import os
import shutil

import pytest

import monitor
from tests.registries import births, outbreak
from tests.support import write_table
from tests.web.serving import Client, words_of

INBOX = '[schedule]\ninbox = "inbox"\nannual = "never"\nspatial = "never"\n'


def use_database(home, name):
    home.configure(f'{INBOX}[database]\nurl = "sqlite:///{name}"')


def databases(home):
    return sorted(path.name for path in home.folder.glob("*.db") if path.name != "access.db")


def check(home):
    return home.run("schedule", "status", "--check").code


@pytest.mark.parametrize("place", ["monitor.toml", "the environment"])
def test_a_slip_under_a_running_server_makes_no_database_and_loses_no_file(home, monkeypatch, place):
    home.configure(INBOX)
    home.filled()("schedule", "tick")
    with Client.of(home) as client:
        assert (client.get("/").status_code, check(home)) == (200, 0)
        waiting = write_table(home.folder / "inbox" / "cases.csv", outbreak(centre="B"))
        os.utime(waiting, (0, 0))
        if place == "monitor.toml":
            use_database(home, "monitr.db")
        else:
            monkeypatch.setenv("MONITOR_DATABASE_URL", "sqlite:///monitr.db")
        for address in ("/", "/runs", "/import"):
            shown = client.get(address)
            assert shown.status_code == 503
            assert all(
                words in words_of(shown) for words in ("cannot be opened", "monitr.db", "database.url")
            )
        for command in (["schedule", "tick"], ["import", "inbox"], ["runs", "list"], ["run", "annual"]):
            assert "no database" in home.refusal(*command)
        assert (check(home), databases(home), waiting.exists()) == (1, ["monitor.db"], True)

        home.configure(INBOX)
        monkeypatch.delenv("MONITOR_DATABASE_URL", raising=False)
        home("schedule", "tick")
        assert (client.get("/").status_code, check(home), waiting.exists()) == (200, 0, False)


@pytest.mark.parametrize("command", ["init", "upgrade", "restore"])
def test_a_database_is_made_at_a_new_url_when_that_is_asked_for(home, tmp_path, command):
    home.filled()("db", "backup", tmp_path / "backup.db")
    use_database(home, "new.db")
    home(
        *{
            "init": ["init"],
            "upgrade": ["db", "upgrade"],
            "restore": ["db", "restore", tmp_path / "backup.db"],
        }[command]
    )
    assert home.load("births", births())["added"] == (0 if command == "restore" else 5)


def test_the_url_may_be_changed_between_init_and_the_first_import(home):
    monitor.init(home.folder)
    use_database(home, "new.db")
    assert "no database" in home.refusal("schedule", "tick")
    assert home.load("births", births())["added"] == 5
    use_database(home, "nwe.db")
    assert "no database" in home.refusal("runs", "list")


def test_one_import_after_init_is_enough_to_fix_the_url(home):
    monitor.init(home.folder)
    home.load("births", births())
    use_database(home, "new.db")
    assert "no database" in home.refusal("runs", "list")


def test_a_settings_file_written_by_hand_gets_its_first_database_but_no_second(home):
    (home.folder / "monitor.db").unlink()
    use_database(home, "own.db")
    assert home.load("births", births())["added"] == 5
    use_database(home, "onw.db")
    assert "no database" in home.refusal("runs", "list")
    assert databases(home) == ["own.db"]


def test_data_from_the_first_release_count_though_it_left_no_marks(home):
    home.filled()
    shutil.rmtree(home.folder / ".databases")
    use_database(home, "monitr.db")
    assert "no database" in home.refusal("runs", "list")


def test_losing_the_url_does_not_lead_back_to_the_empty_database_from_init(home):
    monitor.init(home.folder)
    use_database(home, "own.db")
    home.filled()
    home.configure(INBOX)
    for command in (["schedule", "tick"], ["runs", "list"]):
        assert "it is empty" in home.refusal(*command)
    assert "it is empty" in home("schedule", "status")["problems"][0]
    home("db", "upgrade")
    assert home("runs", "list") == {"runs": []}


def test_two_databases_that_hold_data_can_be_used_in_turn(home):
    home.filled()
    use_database(home, "second.db")
    home("db", "upgrade")
    home.configure("")
    assert home.load("births", births())["unchanged"] == 5
    use_database(home, "second.db")
    assert [home.load("births", births())["added"] for _ in range(2)] == [5, 0]
    home.configure("")
    assert home.load("births", births())["unchanged"] == 5


def test_an_import_at_a_new_url_makes_a_database_and_warns_of_it(home, caplog):
    home.filled()
    use_database(home, "other.db")
    home.refusal("import", "births", home.file(outbreak()))
    assert "it is empty" in home.refusal("schedule", "tick")
    assert home.load("births", births())["added"] == 5
    assert "starts a new database" in caplog.text
    assert home("runs", "list") == {"runs": []}
    assert databases(home) == ["monitor.db", "other.db"]
