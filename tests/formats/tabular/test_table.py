import io
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings, strategies as st

from monitor import limits
from monitor.errors import InputError
from monitor.formats.tabular.date_columns import DateReading, read_date_column
from monitor.formats.tabular.reader import parse_table, read_table
from monitor.reporting.csv_files import write_csv
from tests.support import read_rows, run_json

CLEAN = "id,name,birth_date,rate\n01,Sénart,2023-04-03,1.5\n02,Zürich,2023-04-25,1200\n"
SEMICOLONS = CLEAN.replace(",", ";").replace("1.5", "1,5")


def content(data):
    table = parse_table(data, "t.csv", ["id", "rate"])
    dates = [str(day) for day in read_date_column(table, "birth_date", DateReading(date(2025, 1, 1)))]
    found = table.texts("id"), table.texts("name"), dates, table.numbers("rate")
    table.check()
    return found


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def old_workbook(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(
                down, across, cell, xlwt.easyxf(num_format_str="DD/MM/YYYY" if across == 2 else "General")
            )
    book.save(file)
    return file.getvalue()


def opendocument(rows):
    cells = "".join(
        "<table:table-row>"
        + "".join(
            f'<table:table-cell office:value-type="string"><text:p>{c}</text:p></table:table-cell>'
            for c in row
        )
        + "</table:table-row>"
        for row in rows
    )
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="a">{cells}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


CELLS = [
    ["id", "name", "birth_date", "rate"],
    ["01", "Sénart", datetime(2023, 4, 3), 1.5],
    ["02", "Zürich", date(2023, 4, 25), 1200],
]
VARIANTS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "decimal commas": SEMICOLONS.encode(),
    "grouped thousands": SEMICOLONS.replace("1200", "1.200").encode(),
    "spaced thousands": SEMICOLONS.replace("1200", "1\u00a0200").encode(),
    "sep line": f"sep=;\n{SEMICOLONS}".encode(),
    "title": f"Cases, by id; 2023\n\n{CLEAN}".encode(),
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n").encode(),
    "headers": CLEAN.replace("id,name,birth_date", " ID ,Name,Birth Date").encode(),
    "trailing separators": CLEAN.replace("\n", ",,\n").encode(),
    "decomposed accents": CLEAN.replace("é", "e\u0301").encode(),
    "xlsx": workbook([["Notes"]], [[], ["A title"], *CELLS]),
    "xls": old_workbook(CELLS),
    "ods": opendocument([line.split(",") for line in CLEAN.splitlines()]),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_file_saved_another_way_reads_the_same(name):
    assert content(VARIANTS[name]) == (
        ["01", "02"],
        ["Sénart", "Zürich"],
        ["2023-04-03", "2023-04-25"],
        [1.5, 1200],
    )


def test_every_fault_is_reported_at_the_row_that_the_user_sees():
    text = "A title\n\nid,name,Birth date,rate\n1,a,31/11/2018,x\n\n2,,25/11/2018,3\n3,c,25/11/2018,3,4\n"
    with pytest.raises(InputError) as refused:
        content(text.encode())
    assert [(fault.row, fault.column) for fault in refused.value.faults] == [
        (4, "Birth date"),
        (4, "rate"),
        (6, "name"),
        (7, None),
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no row near the top"),
        (CLEAN.encode() + b"03,\xe9,2023-01-01,1", "line 4: the file is UTF-8, but"),
        (CLEAN.replace("2023-04-03", "22350").encode(), "day number"),
        (b"id,rate,rate,name,birth_date\n1,2,3,a,2020-01-01", "2 columns have this name"),
        (CLEAN.replace("Sénart", '"Sénart').encode(), "row 2: a quotation mark"),
        (CLEAN.replace("Sénart", '"Sénart').replace("Zürich", 'Zürich"').encode(), "row 2: a quotation mark"),
        (SEMICOLONS.replace("1,5", "1,234").encode(), "decimal or a number of thousands"),
        (b"\x00\x01\x02\x03" * 50, "not a text file"),
        (b"PK\x03\x04 not really", "cannot be opened as a workbook"),
        (workbook(CELLS, CELLS), "each hold such a table"),
        (workbook([CELLS[0], ["1", "a", date(2023, 1, 1), date(1905, 7, 12)]]), "formatted as a date"),
        (CLEAN.replace("1.5", "1e999").encode(), "not a usable number"),
    ],
    ids=range(12),
)
def test_what_cannot_be_read_safely_is_refused_by_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        content(data)


def test_one_stray_cell_in_the_far_corner_is_refused_before_it_fills_the_memory():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "id", "x"
    book.save(file)
    with pytest.raises(InputError, match="stray cell"):
        parse_table(file.getvalue(), "t.xlsx", ["id"])


def test_a_note_of_several_lines_is_one_cell():
    assert content(CLEAN.replace("Sénart", '"a, b, c, d\ne, f"').encode())[1] == [
        "a, b, c, d\ne, f",
        "Zürich",
    ]


def test_a_row_of_totals_is_not_taken_for_an_area(tmp_path):
    (tmp_path / "a.csv").write_text("id,cases,population\na,1,50\nb,2,50\nTotal,3,100")
    found = run_json("rates", "sir", tmp_path / "a.csv")
    assert [area["id"] for area in found["areas"]] == ["a", "b"]
    assert "row 4: passed over, as a total" in found["warnings"][0]


def test_a_number_cell_is_never_taken_for_thousands():
    table = parse_table(workbook([["id", "n"], [1001.0, 1.234]]), "t.xlsx", ["id"])
    assert table.texts("id") == ["1001"]
    table.numbers("n", whole=True)
    assert "not a whole number" in str(table.faults[0])


@pytest.mark.parametrize(
    ("limit", "data"),
    [
        ("ROWS", CLEAN.encode()),
        ("COLUMNS", CLEAN.encode()),
        ("CELLS", CLEAN.encode()),
        ("LINE_CHARACTERS", CLEAN.encode()),
        ("FILE_BYTES", CLEAN.encode()),
        ("WORKBOOK_CELLS", VARIANTS["ods"]),
        ("UNPACKED_WORKBOOK_BYTES", VARIANTS["xlsx"]),
    ],
    ids=range(7),
)
def test_each_limit_is_named(tmp_path, monkeypatch, limit, data):
    monkeypatch.setattr(limits, limit, 2)
    (tmp_path / "t").write_bytes(data)
    with pytest.raises(InputError, match="over the limit of 2"):
        read_table(tmp_path / "t", ["id"])


@given(st.lists(st.text("=+-@'\",;\n a1", min_size=1).map(str.strip).filter(bool), min_size=1, max_size=5))
def test_our_own_csv_runs_no_formula_and_reads_back_whole(tmp_path_factory, cells):
    path = tmp_path_factory.mktemp("csv") / "t.csv"
    write_csv(path, ["id", "note"], [[1, cell] for cell in cells])
    assert not any(row["note"].startswith(tuple("=+-@")) for row in read_rows(path))
    assert read_table(path, ["id", "note"]).cells("note") == cells


@settings(max_examples=300)
@given(st.binary(max_size=40), st.integers(0, len(CLEAN)), st.sampled_from(sorted(VARIANTS)))
def test_damaged_files_are_read_or_refused_but_never_crash(noise, at, variant):
    data = VARIANTS[variant]
    try:
        ids, *_ = content(data[:at] + noise + data[at:])
    except InputError as error:
        outcome = "t.csv" in str(error)
    else:
        outcome = all(ids)
    assert outcome
