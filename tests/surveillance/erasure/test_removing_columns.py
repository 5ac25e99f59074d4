"""A column leaves every version, result and report, and neither an import nor a restore brings it back."""

import shutil
from pathlib import Path

import pytest

from tests.registries import Home, outbreak, steady
from tests.stored_data import baby, current_cases
from tests.support import files_under, write_table

SURNAME = "Featherstonehaugh"
FORGET = ("data", "forget-column")


def holding(home, text=SURNAME):
    home("db", "backup", home.folder / "now.db")
    found = {path.name for path in files_under(home.folder) if text.encode() in path.read_bytes()}
    (home.folder / "now.db").unlink()
    return found


def export(header="Surname", value=SURNAME):
    return steady() + [row | {header: value} for row in outbreak()]


def test_a_surname_leaves_every_version_and_decision(any_home):
    home = any_home.filled(export())
    home.load("cases", export(value=f"{SURNAME}-Smith"))
    home("cases", "set", "A", "c001", "sex=2")
    home("cases", "set", "A", "c002", f"surname=Mc{SURNAME}")
    home("cases", "withdraw", "A", "c003")
    home.load("cases", export(value=f"{SURNAME}-Jones"))
    assert len(home("cases", "conflicts")["conflicts"]) == 2
    home.annual()
    preview = home(*FORGET, "SURNAME")
    assert (preview["removed"], preview["runs"], "now.db" in holding(home)) == (False, ["1"], True)
    before = current_cases(home)
    assert home(*FORGET, "Surname", "--yes") == preview | {"removed": True}
    assert holding(home) == set()
    assert current_cases(home) == {
        key: {c: v for c, v in row.items() if c != "Surname"} for key, row in before.items()
    }
    assert home("cases", "conflicts")["conflicts"] == []
    shown = [home("cases", "show", "A", number) for number in ("c001", "c002", "c003")]
    assert [(each["corrections"], each["withdrawn"]) for each in shown] == [
        ({"sex": "2"}, False),
        ({}, False),
        ({}, True),
    ]
    assert home("rerun", 1)["identical"]
    home("data", "undo", 7)
    assert holding(home) == set()


@pytest.mark.parametrize("column", ["occupmo", "illbef2", "sp_malfo1", "karyo"])
def test_a_column_that_reports_show_leaves_them_and_the_stored_leads(home, column):
    home.filled([row | {"consang": "cousins"} for row in export(column)]).annual()
    assert "line-list.csv" in holding(home)
    assert home(*FORGET, column, "--yes")["not_erased"] == []
    assert holding(home) == set()
    assert "line-list.csv" in holding(home, "cousins")
    assert home("runs", "show", 1)["registries"][0]["subgroups"][0]["clusters"]


def test_later_imports_leave_the_column_out_and_say_so(home):
    home.filled(export())
    home(*FORGET, "surname", "--yes")
    again = home.run("import", "cases", home.file(export()))
    assert "surname" in (again.out + again.err).lower()
    assert len(home("data", "history")["versions"]) == 2
    assert "surname" in home.refusal("cases", "set", "A", "c001", f"surname={SURNAME}")
    assert holding(home) == set()


@pytest.mark.parametrize("name", ["old.db", "old.zip"])
def test_a_backup_is_listed_and_its_restore_does_not_bring_the_column_back(home, tmp_path, name):
    home.filled(export())
    home("db", "backup", home.folder / name)
    write_table(home.folder / "sent.csv", export())
    write_table(home.folder / "harmless.csv", steady())
    for _again in range(2):
        left = home(*FORGET, "surname", "--yes")["not_erased"]
        assert [Path(path).name for path in left] == [name, "sent.csv"]
    (home.folder / "sent.csv").unlink()
    home("db", "restore", shutil.move(home.folder / name, tmp_path))
    assert holding(home) == set()


def test_a_new_workspace_from_a_backup_keeps_the_column_out(home, tmp_path):
    home.filled(export())
    home(*FORGET, "surname", "--yes")
    home("db", "backup", tmp_path / "all.zip")
    other = Home(tmp_path / "other")
    other("db", "restore", tmp_path / "all.zip")
    other.load("cases", export())
    assert holding(other) == set()


def test_an_interrupted_removal_is_finished_by_the_scheduler(home, monkeypatch):
    home.filled(export())
    with monkeypatch.context() as patch:
        patch.setattr("monitor.store.stored_columns.remove", lambda *_: 1 / 0)
        assert home.run(*FORGET, "surname", "--yes").code == 1
    assert holding(home)
    home.configure('[schedule]\nannual = "never"\nspatial = "never"\n')
    home.run("schedule", "tick")
    assert holding(home) == set()


@pytest.mark.parametrize("erased_first", [True, False])
def test_an_erased_row_without_an_id_is_still_held_back(home, erased_first):
    layout = home.folder / "l.toml"
    layout.write_text("[columns]\nnumloc = { number_rows = true }\n")
    rows = [
        {"centre": "A", "birth_date": "2021-03-14", "malfo1": code, "surname": SURNAME}
        for code in ("Q793", "Q059")
    ]
    home.load("cases", rows, "--layout", layout)
    home("cases", "set", "A", "2021-03-row2", "sex=2")
    home.load("cases", rows := [row | {"weight": 3100} for row in rows], "--layout", layout)
    steps = [("cases", "erase", "A", "2021-03-row2", "--yes"), (*FORGET, "surname", "--yes")]
    for step in steps if erased_first else reversed(steps):
        home(*step)
    assert home.load("cases", rows, "--layout", layout)["account"]["erased_cases"] == 1


@pytest.mark.parametrize("column", ["birth_date", "malfo1", "Sex", "residmo", "drugs1", "numloc"])
def test_a_column_that_the_rounds_need_is_refused(home, column):
    home.load("cases", [baby("1", sex=1, residmo="7", drugs1="N03AG01")])
    assert "The rounds need the column" in home.refusal(*FORGET, column, "--yes")


def test_the_mother_s_date_of_birth_can_go_and_her_age_stays(home):
    home.load("cases", [baby("1", datemo="1990-01-31")])
    assert "datemo" in home.refusal(*FORGET, "datemom", "--yes")
    home(*FORGET, "datemo", "--yes")
    assert (holding(home, "1990-01-31"), current_cases(home)["A", "1"]["agemo"]) == (set(), "31")
