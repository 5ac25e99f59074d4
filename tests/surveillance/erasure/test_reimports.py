"""An erased case does not come back with a later export, and no other baby is kept out in its place."""

import json
from datetime import date, timedelta

import pytest

import monitor
from tests.registries import case, steady
from tests.schedule.test_due_rounds import NOW, tick
from tests.schedule.test_inbox import NO_ROUNDS, aged, with_inbox
from tests.schedule.test_mail_notices import mail_server
from tests.support import read_rows, write_table

CONCEIVED = date(2022, 3, 1)


def erase(home, numloc, registry="A"):
    assert home("cases", "erase", registry, numloc, "--yes")["pending"] == []


def stored(home, column="numloc"):
    home("export", "cases", home.folder.parent / "export.csv")
    return sorted(row[column] for row in read_rows(home.folder.parent / "export.csv"))


def as_release_0_2_wrote_it(home):
    path = home.folder / "erasures.json"
    register = json.loads(path.read_bytes())
    for request in register["requests"]:
        del request["unpadded_digest"], request["record_digests"]
    path.write_text(json.dumps(register), encoding="utf-8")


def test_monthly_exports_that_still_hold_it_are_mailed_until_the_source_is_mended(any_home, caplog):
    secret, others = case("SECRET-7", CONCEIVED), steady(5)
    inbox = with_inbox(any_home)
    any_home("db", "upgrade")

    def month(number, rows):
        aged(write_table(inbox / "cases.csv", rows))
        tick(any_home, NOW + timedelta(30 * number))
        return any_home("schedule", "status")["remarks"]

    with mail_server() as mailbox:
        any_home.configure(NO_ROUNDS + 'inbox = "inbox"' + mailbox.settings + 'security = "none"\n')
        assert month(0, [secret, *others[:3]]) == []
        erase(any_home, "SECRET-7")
        (remark,) = month(1, [secret, *others[:4]])
        tick(any_home, NOW + timedelta(31))
        assert remark.startswith("1 file came with a case that was erased")
        assert [remark in message.get_content() for message in mailbox] == [True]

        corrected = secret | {"malfo1": "Q792", "birth_date": date(2023, 1, 1)}
        assert month(2, [corrected, *others[:4]])[0].startswith("2 files")
        for copy in inbox.glob("imported/*cases.csv"):
            copy.unlink()
        assert month(3, others) == []
        assert len(mailbox) == 2

    assert stored(any_home) == [row["numloc"] for row in others]
    assert "1 row(s) of erased cases" in caplog.text
    assert "SECRET" not in caplog.text + "".join(map(str, mailbox))


@pytest.mark.parametrize("release", ["0.2", "today"])
@pytest.mark.parametrize(
    ("erased", "centre", "sent", "comes_in"),
    [
        ("000620", "05", "000620", False),
        ("000620", "05", "620", False),
        ("000620", "5", "620.0", False),
        ("620", "05", "000620", False),
        ("2015-017", "05", "2015-17", False),
        ("000620", "05", "6200", True),
        ("000620", "06", "000620", True),
        ("ab", "05", "AB", False),
        ("AB-007", "05", "ab-7", False),
        ("ab", "05", "abc", True),
    ],
)
def test_it_is_known_in_each_spelling_that_an_import_takes_for_it(
    home, release, erased, centre, sent, comes_in
):
    home.load("cases", [case(erased, CONCEIVED, centre="05")])
    erase(home, erased, "05")
    if release == "0.2":
        as_release_0_2_wrote_it(home)
    done = home.load("cases", [case("other", CONCEIVED, centre=centre), case(sent, CONCEIVED, centre=centre)])

    assert (done["added"], done["account"]["erased_cases"]) == ((2, 0) if comes_in else (1, 1))
    assert ("row 3: passed over, as a case with this numloc was erased" in str(done["warnings"])) != comes_in
    assert sum(year["count"] for year in done["account"]["by_year"]) == done["account"]["files"][0]["rows"]


def test_another_baby_whose_number_differs_only_in_zeros_stays(home):
    both = [case("000620", CONCEIVED), case("620", date(2021, 1, 1))]
    home.load("cases", both)
    erase(home, "000620")
    assert home.load("cases", [both[1] | {"sex": 2}])["updated"] == 1

    home.load("cases", [case("007", CONCEIVED)])
    erase(home, "007")
    home.load("cases", [case("007", CONCEIVED), case("7", date(2020, 1, 1))])
    assert stored(home) == ["620", "7"]


def test_a_dry_run_says_the_same(home):
    home.load("cases", [case("7", CONCEIVED)])
    erase(home, "7")
    trial = home.load("cases", [case("7", CONCEIVED)], "--dry-run")
    assert (trial["added"], trial["account"]["files"][0]["passed_over"][0]["rows"]) == (0, [2])


def test_a_row_with_no_id_is_known_by_its_values_and_not_by_its_place(home):
    layout = home.folder / "own.toml"
    layout.write_text("[columns]\nnumloc = { number_rows = true }", encoding="utf-8")
    rows = [{"birth_date": "2021-03-xx", "malfo1": "Q793", "weight": weight} for weight in (3100, 3200, 3300)]

    def send(rows):
        return monitor.import_cases(home.file(rows), layout=layout, registry="A", workspace=home.folder)

    send(rows)
    erase(home, "2021-03-row2")
    assert send(rows)["account"]["erased_cases"] == 1
    assert stored(home, "weight") == ["3100", "3300"]

    # With the row gone from the source, the next baby has its place.
    mended = send([rows[0], rows[2], rows[2] | {"weight": 3400}])
    assert (mended["account"]["erased_cases"], stored(home, "weight")) == (0, ["3100", "3300", "3400"])
    assert "If it is the same, erase it again" in str(mended["warnings"])
