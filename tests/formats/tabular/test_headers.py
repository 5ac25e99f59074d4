"""Which row is the header, columns that share a name, and files with no separators."""

import pytest

from monitor.errors import InputError
from monitor.formats.tabular.headers import require_header_row
from monitor.formats.tabular.numbers import without_footnote
from monitor.formats.tabular.reader import TableSearch, find_tables
from tests.binary_tables import dbase, package, xls, xlsx
from tests.support import MORE_INPUTS


def table_of(content, **search):
    data = content.encode() if isinstance(content, str) else content
    return find_tables(data, "t", TableSearch(**search))[0]


def given(name):
    return (MORE_INPUTS / name).read_bytes()


@pytest.mark.parametrize(
    ("text", "headers", "rows"),
    [
        (given("year-has-no-header/births.csv").decode(), "column_1 male female total", 3),
        (given("year-has-no-header/two-years.csv").decode(), "column_1 male female total", 2),
        ("Title;;;\n;;male;female\n2019;May;41;39\n2019;June;42;38\n", "column_1 column_2 male female", 2),
        (";total\n2019;2010\n2020;1980\n", "column_1 total", 2),
        ("Title;;\n;2019;2020\nNorth;800;810\n", "column_1 2019 2020", 1),
        ("Title;;\n;15-19;20-24\n2019;80;810\n", "column_1 15-19 20-24", 1),
        ("id;born;;dx\n1;2021-03-14;;Q793\n2;2021-03-15;x;Q793\n", "id born column_3 dx", 2),
        (";Births;\nRegion;2019;2020\nNorth;800;810\n", "Region 2019 2020", 1),
        (";;Diagnoses;Mother\nid;born;d1;age\n1;2021-03-14;Q793;30\n", "id born d1 age", 1),
        ("Source;Office;\nUpdated;2024-05-06;\nyear;live;still\n2019;800;4\n", "year live still", 1),
    ],
)
def test_words_with_blanks_are_the_header_only_over_data(text, headers, rows):
    cells = [line.split(";") for line in text.splitlines()]
    for content in (text, xlsx(cells), xls(cells)):
        table = table_of(content)
        assert (table.headers, len(table)) == (headers.split(), rows)


@pytest.mark.parametrize(
    ("text", "has_header"),
    [
        (given("short-headers/cases.csv"), True),
        ("id,born,Q793,Q059,Q210\n1,2021-03-14,1,0,0\n2,2021-03-15,0,1,1\n", True),
        ("id,Q793,Q059\n1,Q793,\n2,,Q059\n", True),
        ("V1,V2,V3\n1,2021-03-14,Q793\n", True),
        ("region,2019,2020\nNorth,8000,8100\n", True),
        ("N,1,2021-03-14,Q793\nN,2,2021-03-15,Q059\n", False),
        ("Doe,Jo,female,North,14/03/2021\nRoe,Al,male,North,15/03/2021\n", False),
        ("A17,Q793\nA18,Q059\n", False),
        ("2019,950\n2020,1010\n", False),
        ("id,born\n", False),
    ],
)
def test_short_headers_are_told_from_a_record(text, has_header):
    if has_header:
        require_header_row(table_of(text))
    else:
        with pytest.raises(InputError, match="has no header"):
            require_header_row(table_of(text))


def test_a_format_that_stores_its_names_always_has_a_header():
    columns = {"Q100": ["Q793"], "Q200": ["Q059"]}
    for data in (dbase(columns), package("sav", columns), package("xport", columns)):
        require_header_row(table_of(data))


def test_columns_that_share_a_name_are_refused_only_if_that_name_is_read():
    table = table_of("id,note,Note,note\n1,a,b,c\n")
    table.check()
    assert [table.cells(f"note ({number})") for number in (1, 2, 3)] == [["a"], ["b"], ["c"]]
    table.tell_apart(["Note", "note"])
    assert table.cells("Note") == ["b"]
    with pytest.raises(InputError, match=r"3 columns have this name.*note \(1\) or Note \(2\) or note \(3\)"):
        table.cells("note")


@pytest.mark.parametrize(
    ("text", "expected", "headers"),
    [
        ("id,x,ID\n1,a,\nNA,b,2\n", ["ID"], ["id", "x", ""]),
        ("id,x,ID\n1,a,\nNA,b,2\n", ["id", "ID"], ["id (1)", "x", "ID (2)"]),
        ("id,x,ID\n1,a,\n3,b,2\n", [], ["id (1)", "x", "ID (2)"]),
        ("id,x,id\n1,a,\n,b,2\n", [], ["id (1)", "x", "id (2)"]),
    ],
)
def test_the_columns_of_stacked_files_are_one(text, expected, headers):
    table = table_of(text, expected=expected)
    assert table.headers == headers
    assert table.namesakes or table.cells("ID") == ["1", "2"]


def test_a_record_with_a_stray_separator_is_not_the_header():
    table = table_of("nr,born,dx\n1,2020-01-05,Q793\n2,2020-01-08,heart, to be seen\n")
    assert (table.headers, [fault.row for fault in table.faults]) == (["nr", "born", "dx"], [3])


def test_each_of_two_namesakes_keeps_its_own_labels():
    labels = {"sex": {1: "male"}, "SEX": {1: "female"}}
    table = table_of(package("dta", {"sex": [1], "SEX": [1]}, variable_value_labels=labels))
    assert table.labels == {"sex_(1)": {"1": "male"}, "sex_(2)": {"1": "female"}}


def test_a_year_that_heads_two_columns_is_a_fault():
    with pytest.raises(InputError, match="column 2019: 2 columns have this name"):
        table_of("centre,2019,2019\nN,1,2\n").check()


@pytest.mark.parametrize(
    ("text", "is_fixed_width"),
    [
        (given("fixed-width/births.txt"), True),
        ("0001202103141Q7930320039\n0002202103152Q0590310040\n", True),
        ("120210314Q793\n220210415Q059\n", True),
        ("20210314\n20210415\n", False),
        ("id  born        dx\n1   2021-03-14  Q793\n22  2021-03-15  Q05\n", True),
        ("1 DOE, JO 20210314 Q793\n2 ROE     20210315 Q059\n3 POE     20210316 Q059\n", True),
        ("2021-03-14 10:00:00\n2021-03-15 11:00:00\n", False),
        ("N, 1, 2021-03-14, Q793\nN, 2, 2021-03-15, Q059\n", False),
    ],
)
def test_a_fixed_width_file_is_named_as_one(text, is_fixed_width):
    for require in (require_header_row, lambda table: table.require_header(["birth_date"])):
        with pytest.raises(InputError) as refused:
            require(table_of(text))
        assert ("fixed-width" in str(refused.value)) == is_fixed_width


def test_positions_make_columns_of_a_fixed_width_file():
    table = table_of(given("fixed-width/births.txt"), positions={"Born": (9, 14), "age": (33, 34)})
    assert (table.columns, table.rows[0], table.rows[-1]) == (
        ["born", "age"],
        ["202101", "20"],
        ["202108", "27"],
    )
    assert table.row_numbers == list(range(1, 9))


def test_a_fixed_width_file_that_is_cut_off_is_refused():
    positions = {"id": (1, 1), "dx": (2, 5)}
    assert table_of("1Q793\r\n2Q059", positions=positions).cells("dx") == ["Q793", "Q059"]
    assert table_of("1Q35\n2Q793\n3Q36", positions=positions).cells("dx") == ["Q35", "Q793", "Q36"]
    with pytest.raises(InputError, match=r"row 2.*cut off"):
        table_of("1Q793\n2Q05", positions=positions)


def test_the_mark_of_a_footnote_is_taken_off():
    marked = ["2023 1)", "2023 (a)", "2023(2)", "2023[1]", "2023*", "2023¹", "2023 ²)"]
    assert set(map(without_footnote, marked)) == {"2023"}
    assert [without_footnote(text) for text in ("20231)", "2023 1", "a*")] == ["20231)", "2023 1", "a*"]
