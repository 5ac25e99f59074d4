"""These tests read synthetic references: plain tables, and tables in the shape of EUROCAT's download."""

import csv
import io

import pytest
import xlsxwriter

from monitor.errors import InputError
from monitor.formats.reference_file import parse_reference

HEADER = "subgroup,years,cases,births\n"
DOWNLOAD = """Years,Registry,Anomaly,Population,LB N,FD N,TOPFA N,Total N,Total prevalence
2019,North,All anomalies,"50,000",900,10,190,"1,100",220.00 (207.2 - 233.4)
,,– Spina Bifida,,10,0,20,30,6.00 (4.0 - 8.6)
,South,All anomalies,"20,000",300,10,90,400,200.00 (180.9 - 220.6)
,,– Spina Bifida,,*,*,*,*,*
2015-2019,North,All anomalies,"250,000","4,000",50,950,"5,000",200.00 (194.5 - 205.6)
,,– Spina Bifida,,40,0,80,120,4.80 (4.0 - 5.7)
"""


def read(content):
    counts, warnings = parse_reference(content if isinstance(content, bytes) else content.encode(), "r.csv")
    return [(c.registry, c.subgroup, c.first_year, c.last_year, c.cases, c.births) for c in counts], warnings


def as_workbook(text):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(csv.reader(io.StringIO(text))):
            plain = [cell.replace(",", "") for cell in row]
            sheet.write_row(number, 0, [int(cell) if cell.isdecimal() else cell for cell in plain])
    return content.getvalue()


@pytest.mark.parametrize("saved", [str, as_workbook])
@pytest.mark.parametrize("preamble", [0, 18, 54])
def test_eurocat_s_download_is_read_under_its_preamble(preamble, saved):
    above = ["Prevalence per 10000 births", "Years,2015-2019", "", "Registry,North", *["Anomaly,Eye"] * 50]
    text = "".join(f"{line}\n" for line in above[:preamble]) + DOWNLOAD + "\nSource: a synthetic table\n"
    assert read(saved(text))[0] == [
        ("North", "All anomalies", 2019, 2019, 1100, 50_000),
        ("North", "– Spina Bifida", 2019, 2019, 30, 50_000),
        ("South", "All anomalies", 2019, 2019, 400, 20_000),
        ("South", "– Spina Bifida", 2019, 2019, None, 20_000),
        ("North", "All anomalies", 2015, 2019, 5000, 250_000),
        ("North", "– Spina Bifida", 2015, 2019, 120, 250_000),
    ]


def test_the_first_of_two_totals_is_read_and_that_is_said():
    counts, (warning,) = read("Years,Anomaly,Population,Total N,Total N\n2019,Eye,900,7,5\n")
    assert counts == [("", "Eye", 2019, 2019, 7, 900)]
    assert "The first was read" in warning


@pytest.mark.parametrize(
    "text",
    [
        *(
            HEADER + f"eye,{years},7,12400\n"
            for years in ("2015-2019", "2015 – 2019", "2015 to 2019", "2015-19")
        ),
        "Births;Cases;Year;Subgroup\n12.400;7;2015-2019;eye\n",
        "subgroup,first_year,last_year,cases,births\neye,2015,2019,7,12400\n",
        "subgroup,name,from,to,cases,births\neye,Eyes,2015,2019,7.0,12 400\n",
    ],
)
def test_a_range_of_years_may_be_written_in_several_ways(text):
    assert read(text) == ([("", "eye", 2015, 2019, 7, 12_400)], [])


@pytest.mark.parametrize("cell", ["<5", "< 3", "≤5", "1-4", "*", "..", "-", "[c]", "suppressed"])
def test_a_hidden_count_is_never_a_number(cell):
    assert read(HEADER + f"eye,2019,{cell},900\n")[0] == [("", "eye", 2019, 2019, None, 900)]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("eye,2020,,900", "no count is given"),
        ("eye,2020,NA,", "no count is given"),
        ("eye,2020,0,0", "no count is given"),
        ("eye,2019,7,900", "the same as an earlier row"),
        ("eye,Total,7,900", "a total of the other rows"),
    ],
)
def test_a_row_that_adds_nothing_is_passed_over_aloud(row, reason):
    counts, warnings = read(HEADER + f"eye,2019,7,900\n{row}\nlimb,2019,0,900\n")
    assert [count[4] for count in counts] == [7, 0]
    assert warnings == [f"r.csv: row 3: passed over, as {reason}."]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("eye,2019,8,900", "row 3: row 2 has other counts"),
        ("eye,2020,8,", "row 3, column births: there are no births"),
        ("eye,2020,901,900", "row 3, column cases: the cases are below 0, or more"),
        ("eye,2020,-1,900", "row 3, column cases: the cases are below 0"),
        ("eye,2020,2.5,900", "row 3, column cases: this is not a whole number"),
        ("eye,2020,many,900", "row 3, column cases: this is not a usable number"),
        ("eye,2020-2019,1,900", "row 3, column years: the last year is before the first"),
        ("eye,2019/20,1,900", "row 3, column years: this is not a year"),
    ],
)
def test_a_fault_is_named_with_its_row_and_column(row, fault):
    with pytest.raises(InputError, match=f"r.csv, {fault}"):
        read(HEADER + f"eye,2019,7,900\n{row}\nlimb,2019,900,900\n")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (HEADER, "no counts in it"),
        ("subgroup,year,cases\neye,2019,7\n", "column births: there is no such column"),
        ("numloc,birth_date\n1,2020-01-01\n", "no row near the top names"),
    ],
)
def test_another_kind_of_table_is_refused(text, fault):
    with pytest.raises(InputError, match=fault):
        read(text)
