"""Case files with empty dates, bands, further dates and drugs, repeating rows and free text."""

import sqlite3
from contextlib import closing
from datetime import date

import pytest
from hypothesis import given, settings, strategies as st

from monitor.errors import InputError
from monitor.formats.cases.case_file import read_cases
from monitor.formats.cases.other_dates import completed_years
from monitor.formats.layouts.applying import LaidOut
from monitor.formats.layouts.layout import ColumnRule, Layout
from monitor.formats.tabular.reader import parse_table
from monitor.registry.exposures import atc_codes
from monitor.registry.partial_date import PartialDate
from tests.binary_tables import xlsx
from tests.support import MORE_INPUTS, read_rows

LENIENT = ColumnRule(unreadable="unknown")


def read(content, order=None, **layout):
    data = content.encode() if isinstance(content, str) else content
    table = parse_table(data, "t", ["numloc"])
    (file,) = read_cases([LaidOut(table, Layout.model_construct(**layout), "", order)], date(2024, 6, 1))
    return file


def cases_with(**columns):
    """A file of ordinary cases, but for these columns."""
    count = len(next(iter(columns.values())))
    usual = {"centre": "N", "birth_date": "2021-03-14", "malfo1": "Q793"}
    columns = {"numloc": range(count), **{name: [cell] * count for name, cell in usual.items()}, **columns}
    return "".join("\t".join(map(str, row)) + "\n" for row in [columns, *zip(*columns.values(), strict=True)])


def stored(file, column):
    return [submission.record.get(column, "") for submission in file.submissions]


def warned(file):
    return "\n".join(file.table.warnings)


def test_an_empty_date_is_imported_as_unknown(home):
    done = home("import", "cases", MORE_INPUTS / "empty-date-1900" / "cases.csv")
    home("export", "cases", home.folder / "out.csv")
    assert [row["birth_date"] for row in read_rows(home.folder / "out.csv")] == ["2021-03-14", "xxxx-xx-xx"]
    assert "row 3, column birth_date: programs write this for an empty date" in done["warnings"][0]


@pytest.mark.parametrize(
    "cell",
    [
        *("1899-12-30", "30/12/1899", "12/30/1899 12:00:00 AM", "18991231", "1/0/1900", "00.01.1900", "0"),
        *("01JAN1900", "1-Jan-1904", "1011900", "0001-01-01T00:00:00Z", "1753-01-01 00:00:00.000"),
        *("1582-10-14", "31.12.2999", "00:00:00", "1970-01-01", "01JAN1960"),
    ],
)
def test_the_usual_empty_dates(cell):
    file = read(cases_with(birth_date=["14/03/2021", cell]))
    assert stored(file, "birth_date") == ["2021-03-14", "xxxx-xx-xx"]
    assert "row 3, column birth_date: programs write this" in warned(file)


def test_a_workbooks_empty_dates():
    rows = [["N", n, day, "Q793"] for n, day in enumerate([date(1899, 12, 30), date(1900, 1, 1)])]
    file = read(xlsx([["centre", "numloc", "birth_date", "malfo1"], *rows]))
    assert stored(file, "birth_date") == ["xxxx-xx-xx"] * 2


@pytest.mark.parametrize(
    ("others", "first"),
    [
        (["1979-12-31"], "1970-01-01"),
        (["1980-01-01"], "xxxx-xx-xx"),
        (["1970-01-01", "1971-05-06"], "1970-01-01"),
        (["1970-01-01", "1970-01-01", "1971-05-06"], "xxxx-xx-xx"),
    ],
)
def test_the_first_day_of_1970_is_a_date_among_its_like(others, first):
    assert stored(read(cases_with(birth_date=["1970-01-01", *others])), "birth_date")[0] == first


def test_another_impossible_year_is_refused_as_one():
    with pytest.raises(InputError, match="the year of this date is impossible"):
        read(cases_with(birth_date=["1021-03-14"]))


def test_a_footnote_beside_a_date():
    file = read(cases_with(birth_date=["2023 1)", "14.03.2023*"]))
    assert stored(file, "birth_date") == ["2023-xx-xx", "2023-03-14"]
    assert "rows 2, 3, column birth_date: the mark of a footnote" in warned(file)


def test_bands_of_age_are_not_taken_for_ages():
    file = read((MORE_INPUTS / "age-in-bands" / "cases.csv").read_bytes())
    assert {submission.case.mother_age for submission in file.submissions} == {None}
    assert stored(file, "agemo_as_given")[:3] == ["3", "4", "5"]
    assert "column agemo: these numbers are impossibly low, and seem to stand for bands" in warned(file)


@pytest.mark.parametrize(
    ("column", "cells", "kept", "warning"),
    [
        ("agemo", "10 30 60 99", "10 30 60 99", None),
        ("agemo", "9 30 31", "9 30 31", "row 2: the mother's age is hardly possible"),
        ("agemo", "30 61 85", "30 61 85", "rows 3, 4: the mother's age is hardly possible"),
        ("agemo", "3 4 11 99 99 99 99", "- - - 99 99 99 99", "bands"),
        ("agemo", "0 0 0 31", "- - - 31", "bands"),
        ("gestlength", "16 40 41", "16 40 41", None),
        ("gestlength", "15 40 41", "15 40 41", "row 2: the gestation is too short"),
        ("gestlength", "5 5 4 6", "- - - -", "bands"),
        ("gestlength", "9 9 8", "- - -", "bands"),
    ],
)
def test_impossible_values_are_named(column, cells, kept, warning):
    file = read(cases_with(**{column: cells.split(), "type": ["1"] * len(cells.split())}))
    assert [cell or "-" for cell in stored(file, column)] == kept.split()
    assert warning in warned(file) if warning else not warned(file)


def test_an_early_miscarriage_is_possible():
    file = read(cases_with(gestlength=[9, 10, 12], type=[3, 3, 3]))
    assert (stored(file, "gestlength"), warned(file)) == (["9", "10", "12"], "")


def test_the_mothers_age_is_taken_from_her_date_of_birth():
    born = ["1990-03-14", "1990-03-15", "1990-02-xx", "1990-03-xx", "1990-01-01", "1990-01-01", "", "999944"]
    file = read(cases_with(datemo=born, agemo=["", "", "", "", "25", "99", "", ""]), "dmy")
    ages = [submission.case.mother_age for submission in file.submissions]
    assert ages == [31, 30, 31, None, 25, 31, None, None]
    assert stored(file, "agemo") == [str(age or "") for age in ages]
    assert (stored(file, "datemo"), warned(file)) == (born, "")


@pytest.mark.parametrize(
    ("birth", "mother", "age"),
    [("14/03/2021", "02/04/1990", "30"), ("03/14/2021", "02/04/1990", "31"), ("2021-03-14", "25600", "51")],
)
def test_her_date_of_birth_is_read_as_the_files_other_dates(birth, mother, age):
    assert stored(read(cases_with(birth_date=[birth], datemo=[mother])), "agemo") == [age]


@pytest.mark.parametrize("cell", ["2021-03-14", "1950-03-14", "02/04/1990", "see notes", "#REF!"])
def test_a_date_of_birth_that_gives_no_age_refuses_nothing(cell):
    file = read(cases_with(datemo=[cell]))
    assert (stored(file, "agemo"), len(file.table.warnings)) == ([""], 1)
    assert not warned(read(cases_with(datemo=[cell], agemo=[30])))


@settings(derandomize=True, max_examples=50)
@given(st.dates(date(1960, 1, 1), date(2000, 1, 1)), st.dates(date(2001, 1, 1), date(2024, 1, 1)))
def test_completed_years(born, on):
    expected = (int(f"{on:%Y%m%d}") - int(f"{born:%Y%m%d}")) // 10_000
    assert completed_years(*(PartialDate.from_iso(str(day)) for day in (born, on))) == expected


@pytest.mark.parametrize(
    ("birth", "cells", "kept", "is_warned"),
    [
        ("14/03/2021", ["02/04/2021", ""], ["2021-04-02", ""], False),
        ("03/14/2021", ["04/02/2021 10:30"], ["2021-04-02"], False),
        ("14/03/2021", ["04/02/2021", "04/25/2021"], ["2021-04-02", "2021-04-25"], False),
        ("2021-03-14", ["02/04/2021"], ["02/04/2021"], True),
        ("2021-03-14", ["2021-04-02", "later"], ["2021-04-02", "later"], True),
        ("2021-03-14", ["yes", "0", "1"], ["yes", "0", "1"], False),
    ],
)
def test_the_date_of_registration(birth, cells, kept, is_warned):
    file = read(cases_with(birth_date=[birth] * len(cells), registered=cells))
    assert (stored(file, "registered"), bool(warned(file))) == (kept, is_warned)


@pytest.mark.parametrize(("as_stored", "updated"), [("02/04/2021", 0), ("03/04/2021", 1)])
def test_a_date_of_registration_that_an_earlier_release_stored_as_it_stood(home, as_stored, updated):
    rows = [
        {"centre": "N", "numloc": 1, "birth_date": "14/03/2021", "malfo1": "Q793", "registered": "02/04/2021"}
    ]
    home.load("cases", rows)
    with closing(sqlite3.connect(home.folder / "monitor.db")) as database, database:
        database.execute("UPDATE cases SET record = replace(record, '2021-04-02', ?)", [as_stored])
    assert home.load("cases", rows)["updated"] == updated


@pytest.mark.parametrize(
    ("cell", "further", "is_warned"),
    [
        ("<N03AG01|valproate><B03BB01|folate, >5 mg, not A11CA01>", {"N03AG01", "B03BB01"}, False),
        ("<N02BE01|again><N03AG01|>", {"N03AG01"}, False),
        ("N03AG01", {"N03AG01"}, False),
        ("<|a herb><N03AG01|valproate>", {"N03AG01"}, True),
        ("NA", set(), False),
    ],
)
def test_extra_drugs(cell, further, is_warned):
    file = read(cases_with(drugs1=["N02BE01"], extra_drugs=[cell]))
    record = file.submissions[0].record
    assert {code for code in atc_codes(record) if len(code) == 7} == {"N02BE01", *further}
    assert (record["extra_drugs"], bool(warned(file))) == (cell, is_warned)
    exported = cases_with(**{column: [value] for column, value in record.items()})
    assert read(exported).submissions[0].record == record


REDCAP = """numloc,redcap_repeat_instrument,redcap_repeat_instance,centre,birth_date,sex,malfo1
1,,,N,2021-03-14,1,
1,diagnosis,1,,,,Q793
1,diagnosis,2,,,,Q210
2,,,S,2022-03-15,2,
2,diagnosis,1,,,,Q059
"""


@pytest.mark.parametrize("numbering", [ColumnRule(), ColumnRule(restarts_each_year=True)])
def test_redcaps_repeating_rows_are_gathered_unasked(numbering):
    file = read(REDCAP, columns={"numloc": numbering})
    found = [(each.registry, each.case.sex, each.case.codes) for each in file.submissions]
    assert (found, warned(file)) == ([("N", 1, ("Q793", "Q210")), ("S", 2, ("Q059",))], "")


@pytest.mark.parametrize(("row", "warning"), [(",1,,Q210", ""), (",,,Q210", "part of the case above")])
def test_other_rows_that_continue_a_case_are_gathered_if_asked(row, warning):
    text = f"centre,numloc,birth_date,malfo1\nN,1,2021-03-14,Q793\n{row}\nS,1,,Q059\n"
    with pytest.raises(InputError, match="If the row continues the case above, write gather_rows"):
        read(text)
    file = read(text, gather_rows=True)
    assert [each.case.codes for each in file.submissions] == [("Q793", "Q210"), ("Q059",)]
    assert warning in warned(file)


@pytest.mark.parametrize("row", [",2,,Q210", "N,,2021-03-15,Q210"])
def test_a_row_of_another_baby_is_not_gathered(row):
    with pytest.raises(InputError, match="this is blank"):
        read(f"centre,numloc,birth_date,malfo1\nN,1,2021-03-14,Q793\n{row}\n", gather_rows=True)


def test_text_that_is_no_code_can_be_kept_as_the_description():
    text = cases_with(malfo1=["Herzfehler, Befund ausstehend", "Q21.0 VSD"], sp_malfo1=["Echo", "small"])
    with pytest.raises(InputError, match=r'row 2.*unreadable = "unknown"'):
        read(text)
    file = read(text, columns={"malfo1": LENIENT})
    assert stored(file, "malfo1") == ["", "Q210"]
    assert stored(file, "sp_malfo1") == ["Herzfehler, Befund ausstehend; Echo", "small"]
    assert "row 2, column malfo1: this is not a diagnosis code, so it is kept" in warned(file)
    with pytest.raises(InputError, match="spreadsheet error"):
        read(cases_with(malfo1=["#REF!"]), columns={"malfo1": LENIENT})


def test_text_that_is_no_date_can_be_read_as_unknown():
    file = read(cases_with(birth_date=["2021-03-14", "im März"]), columns={"birth_date": LENIENT})
    assert stored(file, "birth_date") == ["2021-03-14", "xxxx-xx-xx"]
    assert "row 3, column birth_date: this is not a date, and was read as unknown" in warned(file)


def test_unread_columns_may_share_a_name(home):
    folder = MORE_INPUTS / "headers-differ-in-case"
    done = home("import", "cases", folder / "cases.parquet", "--layout", folder / "l.toml")
    assert done["added"] == 2
    assert "contador" not in "".join(done["warnings"]).lower()


@pytest.mark.parametrize("name", ["sex", "malfo1", "drugs1", "birth_date"])
def test_columns_that_are_read_may_not(name):
    with pytest.raises(InputError, match=f"column {name}: 2 columns have this name"):
        read(cases_with(**{name: ["1"], name.upper(): ["2"]}))
