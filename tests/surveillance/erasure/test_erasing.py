"""Erasure finishes, whatever interrupts it, and says what it leaves."""

import gzip
import json
import shutil
import zipfile
from datetime import date, timedelta
from pathlib import Path

import pytest

from tests.processes import kill_at
from tests.registries import Home, outbreak, steady
from tests.support import files_under, write_table
from tests.windows import held_open

ID = "SECRET-7"
ERASE = ("cases", "erase", "A", ID, "--yes")
OWN = {"numloc": ID, "illbef1": "E1099", "residmo": "LONELY", "malfo2": "K409"}
START = date(2023, 3, 2)  # Not the 1st, which is how an investigation stores its first month.


def with_secret(home, place=3, **columns):
    cases = outbreak(start=START)
    cases[place] |= OWN | columns
    # None lies close to the outbreak, so that the cluster begins and ends with it.
    others = [case for case in steady() if not date(2023, 9, 1) < case["birth_date"] < date(2024, 4, 1)]
    return Path(home.filled(others + cases).annual()["report"]).parent


def traces(home, *texts):
    home("db", "backup", home.folder / "now.db")
    files = [path for path in home.folder.rglob("*") if path.is_file()]
    found = {path.name for path in files for text in texts or [ID] if text.encode() in path.read_bytes()}
    (home.folder / "now.db").unlink()
    return found


def tick(home):
    home.configure('[schedule]\nannual = "never"\nspatial = "never"\n')
    return home.run("schedule", "tick")


def names(paths):
    return {Path(path).name for path in paths}


@pytest.mark.parametrize("moment", ["DELETE FROM cases", "open about.html"])
def test_the_scheduler_finishes_a_killed_erasure(any_home, moment):
    with_secret(any_home)
    with held_open():
        kill_at(moment, any_home, *ERASE)
        assert "line-list.csv" in traces(any_home)
        assert ID not in tick(any_home).err
    assert traces(any_home) == set()
    assert any_home("runs", "show", 1)["erased_cases"] == 1


def test_an_open_report_leaves_it_pending_until_it_is_asked_again(any_home):
    report = with_secret(any_home)
    any_home("report", 1, "--public")
    public = report.with_name(f"{report.name}-public") / "index.html"
    public.write_text(ID, encoding="utf-8")
    with held_open(report / "line-list.csv"):
        outcome = any_home.run(*ERASE)
    assert (outcome.code, ID in outcome.out + outcome.err) == (1, False)
    assert f"{report / 'line-list.csv'}: open" in outcome.out.partition("NOT FINISHED")[2]
    again = any_home(*ERASE)
    assert (again["pending"], again["runs"], again["not_erased"]) == ([], ["1"], [])
    assert traces(any_home) == set()
    assert "no case with that numloc" in any_home.refusal("cases", "erase", "A", "never-there")


@pytest.mark.parametrize("place", [0, 11])
def test_its_values_and_dates_go_and_those_of_others_stay(any_home, place):
    with_secret(any_home, place)
    born = outbreak(start=START)[place]["birth_date"]
    any_home("cases", "withdraw", "A", ID, "--reason", "Mother objected")
    any_home("cases", "withdraw", "A", *(case["numloc"] for case in outbreak()[1:11]), "--reason", "Twice")
    assert any_home.annual()["history"][0]["state"] == "gone-corrected"
    own = ["E1099", "LONELY", "K409", "Mother objected", str(born), str(born - timedelta(weeks=40))]
    assert all(traces(any_home, text) for text in own)
    any_home(*ERASE)
    assert {text: traces(any_home, text) for text in own} == {text: set() for text in own}
    cluster = any_home("runs", "show", 1)["registries"][0]["subgroups"][0]["clusters"][0]
    assert "Q793: 12 of 12 (100%)" in [lead["inside"] for lead in cluster["leads"]]
    assert traces(any_home, "Twice")


def test_what_a_restore_leaves_behind_is_removed_or_listed_and_the_erasure_is_repeated(any_home):
    with_secret(any_home)
    early = any_home.folder / "early.db"
    any_home("db", "backup", early)
    any_home.annual()
    any_home("db", "restore", early)
    kill_at("open backup.db", any_home, "db", "restore", early)
    assert list(any_home.folder.glob("backups/.draft-*"))
    left = any_home.in_own_process(*ERASE)["not_erased"]
    assert not list(any_home.folder.rglob(".draft-*"))
    assert names(left) == {"early.db", "annual-2024-run-2", *names(any_home.folder.glob("backups/*.db"))}
    any_home("db", "restore", early)
    assert "no case" in any_home.refusal("cases", "show", "A", ID)
    assert "this numloc was erased" in str(any_home.load("cases", [outbreak()[3] | OWN])["warnings"])
    assert "no case" in any_home.refusal("cases", "show", "A", ID)


@pytest.mark.parametrize("numloc", [ID, "7", "000620"])
def test_copies_are_listed_and_chance_likenesses_are_not(home, numloc):
    import openpyxl

    report = with_secret(home, numloc=numloc)
    home.load("conclusions", [{"cluster": 1, "conclusion": "concern", "note": f"Ask about {numloc}."}])
    rows = (report / "line-list.csv").read_bytes()
    shutil.copy(report / "line-list.csv", report / "line-list - Copy.csv")
    (home.folder / "list.csv.gz").write_bytes(gzip.compress(rows))
    with zipfile.ZipFile(home.folder / "sent.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("readme.txt", "nothing")
        archive.writestr("list.csv", rows)
    book = openpyxl.Workbook()
    book.active.append(["numloc"])
    book.active.append([int(numloc) if numloc.isdecimal() else numloc])
    book.save(home.folder / "book.xlsx")
    (home.folder / "scan.pdf").write_bytes(b"%PDF-1.4\0")
    write_table(home.folder / "others.csv", steady(weight=7))
    (home.folder / "counts.json").write_text(json.dumps({"cases": 7, "p": 0.000620}), encoding="utf-8")
    copies = {"line-list - Copy.csv", "list.csv.gz", "sent.zip", "book.xlsx", "scan.pdf"}
    assert names(home("cases", "erase", "A", numloc)["not_erased"]) == copies
    done = home("cases", "erase", "A", numloc, "--yes")
    assert (names(done["unsearched"]), done["staff_words"]) == ({"scan.pdf"}, ["A note on investigation 1"])
    pages_with_the_note = {
        file.name for file in files_under(report) if numloc != "7" and b"Ask about" in file.read_bytes()
    }
    assert names(done["not_erased"]) == copies | pages_with_the_note


@pytest.mark.parametrize(("centre", "numloc"), [("5", "7"), ("05", '="7"'), ("05", "7.0"), ("05", "007")])
def test_a_file_that_would_import_as_the_case_is_listed(home, centre, numloc):
    (case,) = outbreak(1, centre="05")
    home.load("cases", [case | {"numloc": "7"}])
    copy = write_table(home.folder / "copy.csv", [case | {"centre": centre, "numloc": numloc}])
    assert home("import", "cases", copy)["unchanged"] == 1
    assert names(home("cases", "erase", "05", "7")["not_erased"]) == {"copy.csv"}


@pytest.mark.parametrize(
    ("rule", "numloc"),
    [
        ('{ from = "Nr", restarts_each_year = true }', "2021-17"),
        ('{ join = ["Ward", "Nr"] }', "W-17"),
        ("{ number_rows = true }", "2021-03-row1"),
    ],
)
def test_the_file_that_an_id_was_made_from_is_listed(home, rule, numloc):
    layout = home.folder / "own.toml"
    layout.write_text(f'[columns]\nnumloc = {rule}\nbirth_date = "Born"\nmalfo1 = "ICD"', encoding="utf-8")
    sent = write_table(
        home.folder / "sent.csv", [{"Ward": "W", "Nr": 17, "Born": "14.03.2021", "ICD": "Q793"}]
    )
    write_table(home.folder / "other.csv", [{"Ward": "X", "Nr": 17, "Born": "14.03.2022", "ICD": "Q793"}])
    home("import", "cases", sent, "--layout", layout, "--registry", "A")
    assert names(home("cases", "erase", "A", numloc)["unsearched"]) == {"sent.csv"}


def test_postgresql_keeps_it_in_no_statistics(postgres_url, tmp_path):
    import psycopg

    home = Home(tmp_path / "home", postgres_url)
    with_secret(home)
    quoting = "SELECT count(*) FROM pg_stats s WHERE s::text LIKE %s OR s::text LIKE %s"
    files = "SELECT pg_relation_filenode(name) FROM unnest('{cases,runs,pg_statistic}'::regclass[]) name"
    with psycopg.connect(postgres_url, autocommit=True) as connection:
        connection.execute("ANALYZE")
        assert connection.execute(quoting, [f"%{ID}%", "%E1099%"]).fetchone() > (0,)
        before = set(connection.execute(files))
        home(*ERASE)
        assert connection.execute(quoting, [f"%{ID}%", "%E1099%"]).fetchone() == (0,)
        assert before.isdisjoint(connection.execute(files))
