"""A workbook is read as its owner sees it."""

import io
import re
from datetime import date

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from monitor.formats.tabular.date_columns import DateReading, read_date_column
from monitor.formats.tabular.reader import parse_table
from tests.binary_tables import SAVED, parts, xlsx, zipped
from tests.support import MORE_INPUTS, read_rows


def imported(home, folder, *options):
    done = home("import", "cases", MORE_INPUTS / folder / "cases.xlsx", *options)
    home("export", "cases", home.folder / "out.csv")
    return "\n".join(done["warnings"]), read_rows(home.folder / "out.csv")


def test_day_numbers_count_from_the_workbooks_own_day(home):
    warnings, rows = imported(home, "day-number-1904")
    assert [row["birth_date"] for row in rows] == ["2021-03-14", "2021-06-02", "2022-11-25"]
    assert "counting from 1904" in warnings


def test_a_hidden_row_is_imported_and_counted(home):
    warnings, rows = imported(home, "hidden-rows")
    assert (len(rows), "1 row is hidden" in warnings) == (2, True)


def test_merged_cells_give_a_case_its_rows(home):
    _, rows = imported(home, "merged-cells", "--layout", MORE_INPUTS / "merged-cells" / "l.toml")
    assert [(bool(row["malfo1"]), bool(row["malfo2"])) for row in rows] == [(True, True)] * 2
    assert "gather_rows" in home.refusal("import", "cases", MORE_INPUTS / "merged-cells" / "cases.xlsx")


ROWS = [
    ["Cases of 2021"],
    ["centre", "numloc", "birth_date", "malfo1", "sex", "empty"],
    ["N", 1, date(2021, 3, 14), "Q793", 1],
    [None, None, None, "Q210"],
    [None, 2, 42887, "Q059", 2],
    [None, 3, date(2021, 7, 1), "Q000", 1],
    ["S", 4, date(2021, 8, 1), "Q909", 1],
]
# Each has its first and last row, and its first and last column. These count from 0, as do the hidden ones.
MERGED = [(0, 0, 0, 5), (2, 5, 0, 0), (2, 3, 1, 1), (2, 3, 2, 2), (6, 7, 0, 0)]
HIDDEN_ROW, HIDDEN_COLUMNS = 5, (4, 5)


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def as_xlsx():
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    sheet = book.create_sheet("cases")
    for row in ROWS:
        sheet.append(row)
    for top, bottom, left, right in MERGED:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    sheet.row_dimensions[HIDDEN_ROW + 1].hidden = True
    sheet.column_dimensions.group(*("ABCDEF"[column] for column in HIDDEN_COLUMNS), hidden=True)
    return saved(book)


def as_xls():
    book = xlwt.Workbook()
    book.dates_1904 = True
    book.add_sheet("empty")
    sheet, day = book.add_sheet("cases", cell_overwrite_ok=True), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for number, row in enumerate(ROWS):
        for column, value in enumerate(row):
            sheet.write(number, column, value, *([day] if isinstance(value, date) else []))
    sheet.merged_ranges.extend(MERGED)
    for hidden in (sheet.row(HIDDEN_ROW), *map(sheet.col, HIDDEN_COLUMNS)):
        hidden.hidden = True
    return saved(book)


def as_ods():
    spans = {(top, left): bottom - top + 1 for top, bottom, left, _ in MERGED}
    xml = (
        '<table:calculation-settings><table:null-date table:date-value="1904-01-01"/>'
        '</table:calculation-settings><table:table table:name="empty"><table:table-row/></table:table>'
        '<table:table table:name="cases"><table:table-column table:number-columns-repeated="4"/>'
        '<table:table-column table:visibility="collapse" table:number-columns-repeated="1020"/>'
    )
    for number, row in enumerate(ROWS):
        xml += '<table:table-row table:visibility="filter">' if number == HIDDEN_ROW else "<table:table-row>"
        for column, value in enumerate(row):
            cell = f'table:number-rows-spanned="{spans.get((number, column), 1)}" office:value-type="string"'
            filled = f"<table:table-cell {cell}><text:p>{value}</text:p></table:table-cell>"
            xml += filled if value else "<table:covered-table-cell/>"
        xml += "</table:table-row>"
    files = parts((SAVED / "errors.ods").read_bytes())
    inside = re.compile(rb"(?<=<office:spreadsheet>).*(?=</office:spreadsheet>)", re.DOTALL)
    return zipped(files | {"content.xml": inside.sub(f"{xml}</table:table>".encode(), files["content.xml"])})


@pytest.mark.parametrize("written", [as_xlsx, as_xls, as_ods])
def test_every_kind_of_workbook(written):
    table = parse_table(written(), "t", ["numloc"])
    assert table.warnings == [
        "t: row 6: 1 row is hidden or filtered out in the workbook, but was read like the others.",
        "t: column sex is hidden in the workbook, but is treated like the others.",
    ]
    assert (table.cells("centre"), table.cells("numloc")) == (list("NNNNS"), list("11234"))
    dates = read_date_column(table, "birth_date", DateReading(date(2024, 1, 1)))
    assert list(map(str, dates)) == ["2021-03-14", "2021-03-14", "2021-06-02", "2021-07-01", "2021-08-01"]


def changed(rows, change):
    book = openpyxl.load_workbook(io.BytesIO(xlsx(rows)))
    change(book)
    return parse_table(saved(book), "t", ["id"])


def test_a_merged_header_is_not_repeated_in_the_data():
    rows = [["id", "codes", None], [None, "Q793", "Q210"], [2, "Q059", None]]
    table = changed(
        rows, lambda book: [book.active.merge_cells(cells) for cells in ("A1:A2", "B1:C1", "B3:C3")]
    )
    assert table.rows == [["", "Q793", "Q210"], ["2", "Q059", ""]]
    assert (table.warnings, table.readings) == ([], [])


def test_a_hidden_sheet_is_named_if_it_is_read():
    def hide(book):
        book.active.sheet_state = "hidden"
        book.active = book.create_sheet("cover")

    assert changed([["id"], [1]], hide).warnings == ["t: sheet Sheet is hidden, but was read."]
