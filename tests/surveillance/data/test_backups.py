"""One zip file makes a whole workspace again, and no restore undoes an erasure or a removed account."""

import json
import shutil
import zipfile
from datetime import date
from pathlib import Path

import pytest

from monitor import resources
from monitor.store.access_log import AccessLog
from tests.maps import AREAS, cases_by_area, mapped
from tests.processes import kill_at
from tests.registries import Home, case, outbreak
from tests.support import files_under, refusal, run_json
from tests.surveillance.erasure.test_erasing import ERASE, ID, names, traces, with_secret
from tests.web.serving import Client, add_accounts

LAYOUT = '[columns]\nnumloc = "Nr"\nbirth_date = "Born"\nmalfo1 = "ICD"\n'
QUICK = "[spatial]\nreplicates = 99\n[signals]\nreplicates = 99\n"


def own_code_list(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    shipped = (resources.LOOKUP_TABLES / "subgroups.csv").read_text("utf-8")
    path.write_text(shipped.replace("Gastroschisis", "Laparoschisis"), encoding="utf-8")
    return path


def lived_in(home, outside):
    """A workspace with a code list outside it, layouts, accounts, an enquiry, a log and an erasure."""
    secret = case(ID, date(2023, 3, 9), residmo=AREAS[0])
    mapped(home, [*cases_by_area([3] * 8), *outbreak(residmo=AREAS[0]), secret])
    for layout in ("layouts/saved.toml", "drafted.toml", "mine/default.toml"):
        (home.folder / layout).parent.mkdir(exist_ok=True)
        (home.folder / layout).write_text(LAYOUT, encoding="utf-8")
    codes = own_code_list(outside / "our codes.csv").as_posix()
    home.configure(
        f'# Ours\n{QUICK}[codes]\nsubgroups = "{codes}"  # checked\n[import]\nlayout = "mine/default.toml"\n'
    )
    home.annual()
    home("clusters", "record", 1, "--conclusion", "concern", "--note", "Ask the surgeons")
    home("enquiry", "--registry", "A", "--subgroup", "gastroschisis", "--area", AREAS[0])
    add_accounts(home)
    log = AccessLog(home.folder)
    log.prepare()
    log.record("reader", "opened a case", [("A", ID), ("A", "c001")])
    home(*ERASE)
    return home


def pages(folder):
    run_json("-C", folder, "report", 1)
    output = folder / "output"
    return {
        path.relative_to(output): path.read_bytes()
        for path in files_under(output)
        if path.name not in ("results.json", "conclusions.csv")
    }


def test_a_workspace_is_made_again_on_a_new_machine(any_home, tmp_path):
    old, new, backup = lived_in(any_home, tmp_path / "share").folder, tmp_path / "new", tmp_path / "all.zip"
    shutil.copy(next(old.glob("output/enquiry-*")), old / "output" / "enquiry-of-release-0-2-12345678.html")
    (old / "letter.txt").write_text("Dear colleague", encoding="utf-8")
    made, before = any_home("db", "backup", backup), pages(old)
    assert (made["left_out"], made["warnings"]) == (["letter.txt"], [])
    assert any_home.load("cases", [case("later", date(2021, 1, 1))], "--layout", "eurocat")["added"] == 1
    shutil.rmtree(tmp_path / "share")

    restored = run_json("-C", new, "db", "restore", backup)
    assert (restored["database"], restored["previous"], restored["replaced"]) == (
        str(new / "monitor.db"),
        None,
        [],
    )
    assert ("database.url" in str(restored["warnings"])) == bool(any_home.url)
    assert pages(new) == before
    assert "# checked" in (new / "monitor.toml").read_text("utf-8")
    assert (new / "drafted.toml").read_text("utf-8") == LAYOUT

    home = Home.existing(new)
    assert home.scanned()["name"] == "Laparoschisis"
    sent = [{"Nr": numloc, "Born": "2022-01-05", "ICD": "Q793"} for numloc in (ID, "later")]
    for options in ([], ["--layout", "saved"]):
        assert home.load("cases", sent, "--registry", "A", *options)["account"]["erased_cases"] == 1
    assert [entry.account for entry in AccessLog(new).of_case("A", "c001")] == ["reader"]
    with Client.of(home) as anonymous:
        assert "Laparoschisis in Town 0" in anonymous.another("editor").get("/runs").text


def test_a_backup_never_names_the_live_database(home, tmp_path):
    live = tmp_path / "disk" / "live.db"
    home.configure(f'[database]\nurl = "sqlite:///{live.as_posix()}"\n')
    home("db", "upgrade")
    home.filled()("db", "backup", tmp_path / "all.zip")
    home.load("cases", [case("later", date(2021, 1, 1))])

    run_json("-C", tmp_path / "trial", "db", "restore", tmp_path / "all.zip")
    assert home("cases", "show", "A", "later")["versions"]
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        assert b"live.db" not in archive.read("files/monitor.toml")


def test_a_new_workspace_keeps_its_own_database_and_takes_the_rest(home, postgres_url, tmp_path):
    lived_in(home, tmp_path / "share")("db", "backup", tmp_path / "all.zip")
    central = Home(tmp_path / "central", postgres_url)
    restored = central("db", "restore", tmp_path / "all.zip")

    assert (restored["database"].startswith("postgresql"), restored["warnings"]) == (True, [])
    assert central.scanned()["name"] == "Laparoschisis"
    assert not (central.folder / "monitor.db").exists()


def test_going_back_restores_settings_but_no_erased_case_or_removed_account(any_home, tmp_path):
    home, backup = lived_in(any_home, tmp_path / "share"), tmp_path / "all.zip"
    (stored_page,) = home.folder.glob("output/enquiry-*")
    old_page = shutil.copy(stored_page, stored_page.with_name("enquiry-of-release-0-2-12345678.html"))
    home("db", "backup", backup)
    settings = (home.folder / "monitor.toml").read_bytes()
    unchanged = home("db", "restore", backup)
    Path(unchanged["previous"]).unlink()
    assert unchanged["replaced"] == []
    assert (home.folder / "monitor.toml").read_bytes() == settings

    home("users", "remove", "reader")
    home("cases", "erase", "A", "c001", "--yes")
    old_page.unlink()
    AccessLog(home.folder).record("editor", "opened run 1")
    home.configure("[annual]\nalpha = 0.01\n")
    restored = home("db", "restore", backup)

    (saved,) = restored["replaced"]
    assert "alpha = 0.01" in Path(saved).read_text("utf-8")
    assert home.annual()["settings"]["annual"]["alpha"] == 0.05
    assert [user["name"] for user in home("users", "list")["users"]] == ["editor"]
    assert [entry.account for entry in AccessLog(home.folder).latest(9)] == ["editor", "reader"]
    assert traces(home, "c001") == set()
    assert ["accounts differ" in restored["warnings"][0], old_page.name in restored["warnings"][1]] == [
        True
    ] * 2


def test_two_workspaces_erasures_are_both_kept(home, tmp_path):
    other = Home(tmp_path / "other")
    for workspace, numloc in ((home, "c001"), (other, "c002")):
        workspace.filled()("cases", "erase", "A", numloc, "--yes")
    home("db", "backup", tmp_path / "all.zip")
    other("db", "restore", tmp_path / "all.zip")
    assert other.load("cases", outbreak())["account"]["erased_cases"] == 2


@pytest.mark.parametrize("name", ["early.db", "early.zip"])
@pytest.mark.parametrize("moment", ["DELETE FROM cases", "open about.html"])
def test_a_killed_restore_never_leaves_an_erased_case_live(any_home, tmp_path, name, moment):
    with_secret(any_home)
    any_home("db", "backup", tmp_path / name)
    any_home(*ERASE)
    kill_at(moment, any_home, "db", "restore", tmp_path / name)
    assert "no case" in any_home.refusal("cases", "show", "A", ID)
    assert ID not in json.dumps(any_home("runs", "show", 1))


@pytest.mark.parametrize("numloc", [ID, "7"])
def test_an_erasure_lists_the_backups_that_hold_the_case_and_no_others(home, numloc):
    home.configure("seed = 7\n")
    home("db", "backup", home.folder / "before-it-came.zip")
    with_secret(home, numloc=numloc)
    home("db", "backup", home.folder / "with-it.zip")
    home("cases", "erase", "A", numloc, "--yes")
    home("db", "backup", home.folder / "after.zip")
    again = home("cases", "erase", "A", numloc, "--yes")
    assert (names(again["not_erased"]), again["unsearched"]) == ({"with-it.zip"}, [])


def rewritten(backup, change):
    with zipfile.ZipFile(backup) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["monitor-backup.json"])
    change(manifest, members)
    with zipfile.ZipFile(backup, "w") as archive:
        for name, content in (members | {"monitor-backup.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)


def with_file(name):
    def change(manifest, members):
        manifest["files"][name], members[f"files/{name}"] = 0, b"x"

    return change


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-200]), "not a whole backup"),
        (
            lambda path: path.write_bytes(path.read_bytes()[:900] + bytes(99) + path.read_bytes()[999:]),
            "whole",
        ),
        (lambda path: rewritten(path, lambda _, members: members.pop("files/monitor.toml")), "whole"),
        (lambda path: rewritten(path, lambda _, members: members.update({"monitor.db": b"x"})), "whole"),
        (lambda path: rewritten(path, with_file("../../beside.txt")), "whole"),
        (lambda path: rewritten(path, with_file("C:beside.txt")), "whole"),
        (lambda path: rewritten(path, lambda manifest, _: manifest.update(format=2)), "newer release"),
    ],
)
def test_a_backup_that_is_not_whole_changes_nothing(home, tmp_path, spoil, message):
    backup = tmp_path / "all.zip"
    home.filled()("db", "backup", backup)
    spoil(backup)
    before = {path: path.read_bytes() for path in files_under(tmp_path)}
    for folder in (home.folder, tmp_path / "new"):
        assert message in refusal("-C", folder, "db", "restore", backup)
    assert {path: path.read_bytes() for path in files_under(tmp_path) if path.suffix != ".lock"} == before


def test_a_missing_code_list_is_named_and_the_rest_is_backed_up(home, tmp_path):
    home.filled().configure('[codes]\nsubgroups = "gone.csv"\n')
    made = home("db", "backup", tmp_path / "all.zip")
    assert (made["files"], "codes.subgroups names gone.csv" in made["warnings"][0]) == (
        ["monitor.toml"],
        True,
    )


def test_a_database_that_an_earlier_release_saved_under_a_zip_name_is_restored(home, tmp_path):
    assert not home.filled()("db", "backup", tmp_path / "backup.db")["whole_workspace"]
    misnamed = (tmp_path / "backup.db").rename(tmp_path / "backup.zip")
    other = Home(tmp_path / "other")
    assert not other("db", "restore", misnamed)["whole_workspace"]
    assert other("cases", "show", "A", "c001")["versions"]
