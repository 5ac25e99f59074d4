import json
import sqlite3
from contextlib import closing
from datetime import date, datetime

import pytest
from sqlalchemy import MetaData, text

from monitor.store import schema
from monitor.store.database import Database, sqlite_url
from monitor.store.models import REVISION
from monitor.surveillance.workspace import locate
from tests.processes import kill_at, process
from tests.registries import Home

SAMPLES = {
    int: 1,
    float: 0.5,
    str: "é",
    bool: True,
    bytes: b"\0",
    datetime: datetime(2020, 1, 2, 3),
    date: date(2020, 1, 2),
}
# A migration reads these.
JSON_SAMPLES = {
    "settings": "{}",
    "overall": '{"signals": [{}, {}]}',
    "case_ids": '["é"]',
    "cases_by_registry": "{}",
}


def tables_of(connection):
    found = MetaData()
    found.reflect(connection)
    return [table for table in found.sorted_tables if table.name != "alembic_version"]


def fill(database, revision):
    """A row in every table, with a value in every column."""
    if database.file:
        database.file.unlink(missing_ok=True)
    schema.migrate(database, revision)
    with database.transaction(write=True) as connection:
        for table in tables_of(connection):
            row = {c.name: JSON_SAMPLES.get(c.name, SAMPLES[c.type.python_type]) for c in table.columns}
            connection.execute(table.insert(), row)


def everything(database):
    with database.transaction(write=False) as connection:
        return {
            t.name: [dict(row) for row in connection.execute(t.select().order_by(*t.primary_key)).mappings()]
            for t in tables_of(connection)
        }


def as_conclusion(entry):
    """Revision 0011 moves each conclusion into an investigation's entries."""
    facts = json.loads(entry["facts"])
    return {
        "id": entry["id"],
        "cluster_id": int(*facts["findings"]),
        "run_id": int(facts["run"]),
        "conclusion": facts["conclusion"],
        "note": entry["text"],
        "recorded_by": entry["made_by"],
        "recorded_at": entry["made_at"],
    }


def assert_holds(database, before):
    after = everything(database)
    after["conclusions"] = [as_conclusion(entry) for entry in after["investigation_entries"]]
    for name, rows in before.items():
        assert [{column: row[column] for column in rows[0]} for row in after[name]] == rows


def test_the_models_name_the_last_migration():
    assert schema.known_revisions()[-1] == REVISION


def test_alembic_runs_from_the_root_and_finds_no_drift(any_home, monkeypatch):
    monkeypatch.setenv("MONITOR_DATABASE_URL", any_home.url or f"sqlite:///{any_home.folder / 'a.db'}")
    for command in (["upgrade", "head"], ["check"]):
        with process("-m", "alembic", *command) as alembic:
            assert alembic.wait() == 0, alembic.communicate()


@pytest.mark.parametrize("revision", schema.known_revisions()[:-1])
def test_each_earlier_revision_upgrades_with_every_row_after_a_backup(any_home, revision):
    database = locate(any_home.folder).database
    fill(database, revision)
    before = everything(database)
    done = any_home("db", "upgrade")
    assert (done["previous"], schema.revision_of(database)) == (revision, REVISION)
    assert_holds(database, before)
    assert everything(Database(f"sqlite:///{done['backup']}")) == before


def test_a_backup_in_the_released_format_restores_and_its_cases_follow_the_setting(any_home, tmp_path):
    old = Database(sqlite_url(tmp_path / "old.db"))
    fill(old, "0004")
    any_home("db", "restore", tmp_path / "old.db")
    database = locate(any_home.folder).database
    assert_holds(database, everything(old))
    assert [case["code_system"] for case in everything(database)["cases"]] == [None]
    assert schema.revision_of(old) == "0004"


def test_a_killed_migration_changes_nothing_and_the_next_command_works(any_home):
    database = locate(any_home.folder).database
    fill(database, "0001")
    before = everything(database)
    kill_at("CREATE TABLE sightings", any_home, "db", "upgrade")
    assert (schema.revision_of(database), everything(database)) == ("0001", before)
    any_home("db", "upgrade")
    assert_holds(database, before)


def test_sqlite_is_upgraded_on_opening_but_a_shared_server_is_not(any_home):
    (any_home.folder / "monitor.db").unlink(missing_ok=True)
    schema.migrate(locate(any_home.folder).database, "0001")
    if any_home.url:
        assert "monitor db upgrade" in any_home.refusal("runs", "list")
    else:
        assert any_home("runs", "list") == {"runs": []}
        assert len(list((any_home.folder / "backups").iterdir())) == 1


def test_a_database_from_a_newer_release_is_refused(any_home):
    any_home.filled()
    with locate(any_home.folder).database.transaction(write=True) as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    for command in (["runs", "list"], ["db", "upgrade"]):
        assert "newer release" in any_home.refusal(*command)


def test_other_files_are_not_taken_for_a_database(home):
    (home.folder / "monitor.db").unlink()
    with closing(sqlite3.connect(home.folder / "monitor.db")) as connection:
        connection.execute("CREATE TABLE payroll (name)")
    assert "not monitor's" in home.refusal("runs", "list")
    (home.folder / "monitor.db").write_text("not a database at all " * 20)
    assert "restore a backup" in home.refusal("runs", "list")


def test_a_backup_restores_everything_and_what_was_there_is_kept(any_home, tmp_path):
    any_home.filled().annual()
    database = locate(any_home.folder).database
    before = everything(database)
    any_home("db", "backup", tmp_path / "backup.db")
    any_home("cases", "withdraw", "A", "c001")
    changed = everything(database)
    previous = any_home("db", "restore", tmp_path / "backup.db")["previous"]
    assert everything(database) == before
    assert everything(Database(f"sqlite:///{previous}"))["imports"] == changed["imports"]
    assert any_home("rerun", 1)["identical"]


def test_a_report_made_since_the_backup_is_not_mixed_with_a_new_runs(home, tmp_path):
    home.filled()("db", "backup", tmp_path / "backup.db")
    home.annual()
    home("db", "restore", tmp_path / "backup.db")
    home.annual(subgroup="omphalocele")
    (old,) = home.folder.glob("output/*/pages/cluster-*.html")
    assert old.parent.parent.name.startswith("superseded-")


def test_a_backup_moves_a_registry_to_postgresql(home, postgres_url, tmp_path):
    home.filled().annual()
    home("db", "backup", tmp_path / "backup.db")
    central = Home(tmp_path / "central", postgres_url)
    central("db", "restore", tmp_path / "backup.db")
    assert central("rerun", 1)["identical"]


def test_a_damaged_backup_is_refused_and_a_damaged_database_can_be_restored(home, tmp_path):
    home.filled()
    backup = tmp_path / "backup.db"
    home("db", "backup", backup)
    (tmp_path / "cut.db").write_bytes(backup.read_bytes()[:20_000])
    assert "not a whole backup" in home.refusal("db", "restore", tmp_path / "cut.db")
    assert "own file" in home.refusal("db", "backup", home.folder / "monitor.db")
    (home.folder / "monitor.db").write_text("damaged " * 100)
    home("db", "restore", backup)
    assert everything(locate(home.folder).database) == everything(Database(sqlite_url(backup)))


def test_a_password_is_never_shown(home, postgres_url):
    home.configure(f'[database]\nurl = "{postgres_url.replace("@", ":se%40cret@")}_absent"')
    message = home.refusal("runs", "list")
    assert ("Cannot open" in message, "cret" in message) == (True, False)
