from datetime import date

import pytest
from hypothesis import given, settings, strategies as st

from monitor.formats.cases.diagnoses import read_diagnoses
from monitor.formats.cases.names import warn_of_unread_columns
from monitor.formats.cases.values import read_coded
from monitor.formats.tabular.date_columns import DateReading, read_date_column
from monitor.formats.tabular.table import Table

REFUSED = "refused"


def column(name, *cells):
    return Table("t.csv", [name], [name], [[cell] for cell in cells], list(range(2, len(cells) + 2)))


@pytest.mark.parametrize(
    ("cell", "codes"),
    [
        ("q05.9", "Q059"),
        ("Q870B", "Q870B"),
        ("Q05,9", "Q059"),
        ("Q059Q039", "Q059 Q039"),
        ("D180Q02X", "D180 Q02"),
        ("Q02XQ870", "Q02 Q870"),
        ("Q02Q039", "Q02 Q039"),
        ("q05.9 q03.9", "Q059 Q039"),
        ("Q05.9/Q03.9", "Q059 Q039"),
        ("Q210,Q211", "Q210 Q211"),
        ("Q05.9\nQ03.9", "Q059 Q039"),
        ("741.0; 742.3", "7410 7423"),
        ("Spina bifida (Q05.9)", "Q059"),
        ("Q05.7 Spina bifida at T12", "Q057"),
        ("Q90.9 Trisomy 21, not otherwise specified", "Q909"),
        ("Q21.0 VSD", "Q210"),
        ("Q21.0 A large defect", "Q210"),
        ("DQ059A", "Q059"),
        ("DD180", "D180"),
        ("Q66.0 G L", "Q660"),
        ("Q21.0 Z", "Q210"),
        ("Q05.9 V", ""),
        ("Q05.9 A Spina bifida", ""),
        ("Q05.9?", ""),
        ("?Q05.9", ""),
        ("V.a. Q05.9", ""),
        ("Q05.9, suspected Q03.9", "Q059"),
        ("Q05.9 Spina bifida, ruled out; Q03.9", "Q039"),
        ("NULL", ""),
        ("\uff17\uff14\uff11", REFUSED),
        ("spina bifida", REFUSED),
        ("Q0", REFUSED),
        ("Q05.9/.1", REFUSED),
        ("Q059; Q0", REFUSED),
        ("Q059 039", "Q059039"),
        ("Q059123456", REFUSED),
    ],
)
def test_codes_are_read_out_of_a_cell(cell, codes):
    table = column("malfo1", cell)
    (found,) = read_diagnoses(table)
    assert (REFUSED if table.faults else " ".join(found)) == codes
    assert ("does not count" in "".join(table.warnings)) == any(
        mark in cell for mark in ("?", "V.a.", "suspected", "ruled out", "9 V", "9 A")
    )


def test_a_last_letter_is_a_german_mark_only_where_most_codes_have_one():
    assert read_diagnoses(column("malfo1", "Q05.9G", "Q03.9A", "Q21.0V")) == [("Q059",), (), ()]
    assert read_diagnoses(column("malfo1", "Q059", "Q870A", "Q210")) == [("Q059",), ("Q870A",), ("Q210",)]


@settings(max_examples=500)
@given(st.text("QDqAVX0159.,; ?-/\n", max_size=14))
def test_a_column_of_codes_reads_the_same_once_it_is_tidied(cell):
    table = column("malfo1", cell, "Q210", "Q211", "Q212")
    first = read_diagnoses(table)
    assert table.faults or [set(codes) for codes in read_diagnoses(table)] == [set(codes) for codes in first]


@pytest.mark.parametrize(
    ("name", "cell", "value"),
    [
        ("gestlength", "38.9", 38),
        ("gestlength", "38 weeks", 38),
        ("gestlength", "38w+6d", 38),
        ("gestlength", "38+9", REFUSED),
        ("gestlength", "386", REFUSED),
        ("gestlength", "\\N", None),
        ("weight", "3,25 kg", 3250),
        ("weight", "3250 g", 3250),
        ("weight", "3.250", 3250),
        ("agemo", "34.9", 34),
        ("type", "Live birth", 1),
        ("type", "4 - Termination", 4),
        ("sex", "Unknown", None),
        ("sex", "9 (not known)", None),
        ("sex", "1 - Female", REFUSED),
        ("sex", "0", REFUSED),
    ],
)
def test_coded_values(name, cell, value):
    table = column(name, cell)
    (found,) = read_coded(table, name)
    assert (REFUSED if table.faults else found) == value


def test_a_gestation_in_days_is_refused_with_the_way_to_say_so():
    table = column("gestlength", "268")
    read_coded(table, "gestlength")
    assert 'unit = "days"' in str(table.faults[0])


def test_a_statistics_file_s_labels_outrank_its_numbers():
    table = column("sex", "1", "2")
    table.labels = {"sex": {"1": "Female", "2": "Male"}}
    assert read_coded(table, "sex") == [2, 1]
    assert "labels differ" in table.warnings[0]


@pytest.mark.parametrize(
    ("cells", "dates", "warned"),
    [
        (["14 de marzo de 2021", "1er août 2021"], ["2021-03-14", "2021-08-01"], False),
        (["2021. március 14.", "14 марта 2021 г."], ["2021-03-14", "2021-03-14"], False),  # noqa: RUF001
        (["Sunday, 14 March 2021", "14.III.2021", "14.X.2021"], ["2021-03-14"] * 2 + ["2021-10-14"], False),
        (["14-Mrz-21", "3-Okt-21"], ["2021-03-14", "2021-10-03"], False),
        (["3 listopada 2021", "3 marca 2021"], ["2021-11-03", "2021-03-03"], False),
        (["3. listopada 2021.", "3. ožujka 2021."], ["2021-10-03", "2021-03-03"], False),
        (["3 listopada 2021"], REFUSED, False),
        (["04/2021", "Apr 2021", "2021-04-00"], ["2021-04-xx"] * 3, False),
        (["202104", "202211", "201913"], REFUSED, False),
        (["", "NA", "0000-00-00"], ["xxxx-xx-xx"] * 3, False),
        (["1042021", "5112021", "25112021"], ["2021-04-01", "2021-11-05", "2021-11-25"], False),
        (["10421", "251198"], ["2021-04-01", "1998-11-25"], False),
        (["43301", "44000.5"], ["2018-07-20", "2020-06-18"], True),
        (["22350"], REFUSED, False),
        (["2021-03-14 00:30:00+01"], ["2021-03-14"], False),
        (["2021-01-14T00:00:00Z", "2021-07-13T23:00:00Z"], ["2021-01-14", "2021-07-14"], True),
        (["2021-01-14T03:00:00Z", "2021-07-14T02:00:00Z"], ["2021-01-14", "2021-07-14"], False),
        (["2021-01-14T23:17:00Z", "2021-07-14T08:02:00Z"], ["2021-01-14", "2021-07-14"], True),
        (["2021-03-04", "25/03/2021", "2021-03-20"], ["2021-03-04", "2021-03-25", "2021-03-20"], False),
        (["2021-03-04", "25/03/2021"], ["2021-03-04", "2021-03-25"], True),
    ],
)
def test_a_column_of_dates(cells, dates, warned):
    table = column("born", *cells)
    found = read_date_column(table, "born", DateReading(date(2025, 1, 1)))
    assert (REFUSED if table.faults else list(map(str, found)), bool(table.warnings)) == (dates, warned)


def test_a_time_zone_decides_the_day():
    table = column("born", "2021-01-14T23:17:00Z", "2021-07-14T08:02:00Z")
    found = read_date_column(table, "born", DateReading(date(2025, 1, 1), time_zone="Europe/Rome"))
    assert (list(map(str, found)), table.warnings) == (["2021-01-15", "2021-07-14"], [])


@pytest.mark.parametrize(
    ("name", "cell", "warned"),
    [
        ("icd", "Q793", True),
        ("remarks", "also Q79.3", True),
        ("malf_2", "756.7", True),
        ("birthweight", "3000", True),
        ("residm0", "12", True),
        ("drug1", "N03AG01", True),
        ("sp_malfo1", "Q793", False),
        ("moanom", "Q793", False),
        ("agefa", "30", False),
        ("hospital", "H12", False),
        ("height", "170", False),
        ("icd", "Q210", False),
    ],
)
def test_an_unread_column_is_a_warning_only_if_it_may_matter(name, cell, warned):
    table = column(name, cell)
    warn_of_unread_columns(table, [("Q210",)])
    assert bool(table.warnings) == warned
