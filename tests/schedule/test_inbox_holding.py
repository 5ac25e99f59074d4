"""Nobody confirms what the inbox imports, so it holds a file that would change the data in a doubtful way."""

import pytest

from tests.registries import births
from tests.schedule.test_inbox import aged, with_inbox
from tests.support import files_under, write_table
from tests.surveillance.data.second_imports import babies, baby, exported

STORED = [baby(1, weight="4321"), *babies(12)[1:]]


@pytest.fixture
def inbox(home):
    home.load("cases", babies(12))
    home.load("cases", STORED)
    home.load("births", births(centre="N"))
    return with_inbox(home)


@pytest.mark.parametrize(
    ("kind", "rows", "reason", "options"),
    [
        ("cases", [baby(2, numloc="1")], "plainly of another baby", ["--replace"]),
        ("cases", babies(12), "goes back to an older version", []),
        ("cases", babies(12, centre="North"), "already stored under N", []),
        ("cases", babies(12, weight=""), "the column weight is emptied", []),
        ("births", births([10_000] * 4 + [600], centre="N"), "10,000", []),
    ],
    ids=["other babies", "backwards", "second name", "large change", "births"],
)
def test_a_doubtful_file_is_held_with_its_reason_and_staff_can_import_it(
    home, inbox, kind, rows, reason, options
):
    aged(write_table(inbox / f"{kind}.csv", rows))
    done = home("import", "inbox")
    assert (done["imported"], [each["held"] for each in done["refused"]]) == ([], [True])
    held, receipt = files_under(inbox)
    written = receipt.read_text("utf-8") + (home.folder / ".inbox.json").read_text("utf-8")
    assert (reason in written, "Import in the browser" in written) == (True, True)
    assert [value for value in ("2021-01-", "Q059") if value in written] == []
    assert list(exported(home).values()) == [*STORED[1:], STORED[0]]
    imported = home("import", kind, held, *options)
    assert imported["added"] + imported["updated"] > 0


def test_an_ordinary_export_passes_a_held_file_and_a_faulty_one(home, inbox):
    aged(write_table(inbox / "cases 1.csv", babies(12)), minutes=7)
    aged(write_table(inbox / "cases 2.csv", [baby(1, sex="7")]), minutes=6)
    aged(write_table(inbox / "cases 3.csv", [*STORED[:-1], baby(12, sex="3"), baby(13)]))
    aged(write_table(inbox / "births.csv", births([10_000] * 4 + [10_050], centre="N")))
    done = home("import", "inbox")
    assert [each["held"] for each in done["refused"]] == [True, False]
    assert [(each["added"], each["updated"], each["warnings"]) for each in done["imported"]] == [
        (1, 1, []),
        (0, 1, []),
    ]


def test_an_office_s_table_of_births_is_known_without_a_word_in_its_name(home):
    inbox = with_inbox(home)
    (inbox / "table.csv").write_text("Live births by year\n\nRegistry,2020,2021\nN,9120,9340\n")
    aged(inbox / "table.csv")
    assert [each["added"] for each in home("import", "inbox")["imported"]] == [2]
