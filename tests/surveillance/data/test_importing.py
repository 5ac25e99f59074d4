import stat
import sys
from datetime import date

import pytest
from sqlalchemy import Engine, event

from tests.registries import Home, births, case, steady
from tests.support import read_rows

ONE = case("007", date(2021, 1, 1))


def counts(document):
    return document["added"], document["updated"], document["unchanged"]


def test_importing_again_adds_nothing_and_a_correction_keeps_the_old_version(any_home):
    assert counts(any_home.load("cases", steady(), "--dry-run")) == (30, 0, 0)
    assert counts(any_home.load("cases", steady())) == (30, 0, 0)
    assert counts(any_home.load("cases", steady())) == (0, 0, 30)
    assert counts(any_home.load("cases", [steady()[0] | {"malfo1": "Q792"}, ONE])) == (1, 1, 0)
    versions = any_home("cases", "show", "A", "s000")["versions"]
    assert [(v["since"], v["until"], v["record"]["malfo1"]) for v in versions] == [
        (1, 2, "Q793"),
        (2, None, "Q792"),
    ]


def test_births_are_versioned_too(any_home):
    assert counts(any_home.load("births", births(), "--dry-run")) == (5, 0, 0)
    assert counts(any_home.load("births", births())) == (5, 0, 0)
    assert counts(any_home.load("births", births([10_000] * 4 + [9_000]))) == (0, 1, 4)
    assert any_home.load("births", births()[:3], "--replace")["retired"] == 2


def test_another_spelling_is_not_a_correction(home):
    home.load("cases", [ONE])
    respelled = ONE | {"birth_date": "8 Oct 2021", "malfo1": "q79.3 ", "gestlength": "40.0"}
    assert counts(home.load("cases", [dict(reversed(respelled.items()))])) == (0, 0, 1)


def test_every_fault_is_named_without_its_value_and_nothing_is_saved(any_home):
    faults = [
        {"birth_date": "31/11/2018"},
        {"birth_date": "17/20/2018"},
        {"birth_date": "25"},
        {"birth_date": "2150-01-01"},
        {"malfo1": "spina bifida"},
        {"gestlength": 280},
        {"type": "live"},
        {"numloc": ""},
        {"centre": ""},
    ]
    file = any_home.file([ONE, *(row | fault for row, fault in zip(steady(), faults, strict=False))])
    message = any_home.refusal("import", "cases", file)
    for row, fault in enumerate(faults, start=3):
        assert f"{file}, row {row}, column {next(iter(fault))}: " in message
    assert not any(value in message for value in ("31/11/2018", "spina bifida", "s00"))
    assert any_home("check")["registries"] == []


@pytest.mark.parametrize(
    ("fault", "column"),
    [
        ({"live": 9000, "still": 10}, "total"),
        ({"total": -1}, "total"),
        ({"year": 20}, "year"),
        ({"total": ""}, "total"),
        ({"year": 2021, "total": 5}, "year"),
        ({"obs_45": 3}, "obs_0_19"),
    ],
)
def test_faulty_births_are_refused(home, fault, column):
    assert f"column {column}" in home.refusal(
        "import", "births", home.file([births()[0] | fault, births()[1]])
    )


def test_dates_that_fit_two_orders_need_the_option(home):
    file = home.file([ONE | {"birth_date": "03/04/2020"}])
    assert "--date-order" in home.refusal("import", "cases", file)
    home("import", "cases", file, "--date-order", "mdy")
    assert home("cases", "show", "A", "007")["versions"][0]["record"]["birth_date"] == "2020-03-04"


def test_a_repeated_row_counts_once_and_a_conflicting_one_is_refused(home):
    twice = home.load("cases", [ONE, ONE])
    assert counts(twice) == (1, 0, 0)
    assert "row 3: the same as an earlier row" in twice["warnings"][0]
    assert "row 3, column numloc: row 2" in home.refusal(
        "import", "cases", home.file([ONE, ONE | {"type": 2}])
    )


def test_what_cannot_be_classified_is_kept_and_reported(home):
    done = home.load("cases", [ONE | {"malfo1": "741.0"}, ONE | {"numloc": "8", "malfo1": ""}])
    assert done["added"] == 2
    assert ["ICD-9" in done["warnings"][1], "row 3: no diagnosis" in done["warnings"][0]] == [True, True]
    assert home("check")["registries"][0]["unmatched_codes"] == {"7410": 1}


def test_leading_zeros_lost_in_a_spreadsheet_do_not_double_the_cases(home):
    home.load("cases", [ONE | {"centre": "05"}])
    again = home.load("cases", [ONE | {"centre": "5", "numloc": "7"}])
    assert (counts(again), len(again["warnings"])) == ((0, 0, 1), 2)
    other = home.load("cases", [case("7", date(2022, 1, 1), centre="05")])
    assert counts(other) == (1, 0, 0)


def test_local_headers_are_mapped(home):
    home.configure('[import.columns]\n"Date of birth" = "birth_date"\nICD = "malfo1"')
    home.load("cases", [{"Centre": "A", "NUMLOC": "1", "date of  birth": "2020-05-06", "icd": "Q793"}])
    assert home("cases", "show", "A", "1")["versions"][0]["record"] == {
        "birth_date": "2020-05-06",
        "malfo1": "Q793",
    }


def test_a_correction_that_lacks_a_column_says_so(home):
    home.load("cases", [ONE])
    shorter = {column: value for column, value in ONE.items() if column != "gestlength"}
    assert "has no gestlength" in home.load("cases", [shorter])["warnings"][0]


def test_a_withdrawn_case_leaves_later_runs_and_no_import_brings_it_back(any_home):
    any_home.filled(steady())
    assert "place 2" in any_home.refusal("cases", "withdraw", "A", "s001", "nobody")
    assert any_home("cases", "withdraw", "A", "s001", "s002")["withdrawn"] == 2
    assert any_home.scanned()["cases"] == 28
    assert counts(any_home.load("cases", steady())) == (0, 0, 30)
    assert any_home.scanned()["cases"] == 28


def test_an_export_imports_again_whole(any_home, tmp_path):
    awkward = {
        "Local Note": '=SUM(A1); "x"\n<script>',
        "blank": "",
        "drugs1": "'-1",
        "residmo": "01001",
        "agemo": 99,
    }
    any_home.load(
        "cases", [ONE | awkward, ONE | {"numloc": "=8", "birth_date": "2023/05/xx", "centre": "O'Neill é"}]
    )
    any_home("export", "cases", tmp_path / "first.csv")
    assert read_rows(tmp_path / "first.csv")[0]["Local Note"].startswith("'=SUM")
    assert counts(any_home("import", "cases", tmp_path / "first.csv")) == (0, 0, 2)
    other = Home(tmp_path / "other")
    other("import", "cases", tmp_path / "first.csv")
    other("export", "cases", tmp_path / "second.csv")
    assert (tmp_path / "second.csv").read_bytes() == (tmp_path / "first.csv").read_bytes()
    assert other("cases", "show", "A", "007")["versions"][0]["record"]["local_note"] == awkward["Local Note"]


def test_more_cases_take_no_more_queries(tmp_path):
    def queries(count):
        home, seen = Home(tmp_path / str(count)), []
        home("check")

        def note(*_):
            seen.append(1)

        event.listen(Engine, "before_cursor_execute", note)
        home.filled(steady(count)).load("cases", steady(count, sex=1))
        home.annual()
        event.remove(Engine, "before_cursor_execute", note)
        return len(seen)

    assert queries(20) == queries(400)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no permission bits")
def test_only_the_owner_can_read_what_is_written(home, tmp_path):
    folder = tmp_path / "new"
    home("init", folder)
    for kind, rows in (("cases", steady()), ("births", births())):
        home("-C", folder, "import", kind, home.file(rows))
    for command in (
        ["run", "annual"],
        ["db", "backup", folder / "b.db"],
        ["export", "cases", folder / "c.csv"],
    ):
        home("-C", folder, *command)
    assert [path for path in [folder, *folder.rglob("*")] if stat.S_IMODE(path.stat().st_mode) & 0o077] == []
