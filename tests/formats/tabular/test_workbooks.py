import io

import openpyxl
import pytest
import xlwt
from openpyxl.chart import BarChart

from monitor.formats.tabular.unpacking import unpack
from tests.binary_tables import SAVED, parts, xls, xlsx, zipped
from tests.support import INPUTS


def rows(data):
    return unpack(data, "t").sheets[0].rows


def test_an_error_in_place_of_a_diagnosis_is_not_lost():
    found = rows((INPUTS / "xlsx-lost-cell" / "cases.xlsx").read_bytes())
    assert found[1] == ["N", "1", "2021-01-05", "Q210", "#REF!", "#VALUE!"]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_formulas_give_their_results_and_their_errors(suffix):
    found = rows((SAVED / f"errors.{suffix}").read_bytes())
    assert found[1:] == [["1", "#N/A", "#DIV/0!"], ["2", "", "2"], ["3", "#REF!", "True"]]


def test_errors_at_the_edge_of_a_later_sheet_of_an_xls_file():
    book, file = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("empty")
    sheet = book.add_sheet("cases")
    sheet.write(1, 1, "id")
    sheet.row(3).set_cell_error(2, "#REF!")
    book.save(file)
    empty, cases = unpack(file.getvalue(), "t").sheets
    assert (empty.rows, cases.rows[1], cases.rows[3]) == ([], ["", "id", ""], ["", "", "#REF!"])


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('<c r="B1"><f>1+1</f><v></v></c>', "#UNCALCULATED!"),
        ('<c t="str"><f t="shared" si="0"/></c>', "#UNCALCULATED!"),
        ('<c r="B1"><f>1+1</f><v>0</v></c>', "#UNCALCULATED!"),
        ('<c r="B1"><f>1+1</f><v>2</v></c>', "2"),
        ('<c r="B1" t="str"><f>""</f><v/></c>', ""),
        ('<c t="e" r="B1" vm="1"><v>#SPILL!</v></c>', "#SPILL!"),
        ('<c r="B1" t="inlineStr"><is><t>a t="e" Q21_x0000_0</t></is></c>', 'a t="e" Q210'),
    ],
)
def test_the_cells_of_a_workbook_that_excel_never_opened(cell, text):
    files = parts(xlsx([[1]]))
    sheet = "xl/worksheets/sheet1.xml"
    files[sheet] = files[sheet].replace(b"</row>", f"{cell}<c><v>3</v></c></row>".encode())
    assert rows(zipped(files)) == [["1", text, "3"]]


@pytest.mark.parametrize(
    ("attributes", "content", "text"),
    [
        ('office:value-type="string" office:string-value=""', "<text:p>#N/A</text:p>", "#N/A"),
        ('office:value-type="float" office:value="0"', "<text:p>#DIV/0!</text:p>", "#DIV/0!"),
        ('office:value-type="string" calcext:value-type="error"', "<text:p>#NV</text:p>", "#VALUE!"),
        ('office:value-type="string" calcext:value-type="error"', "<text:p>Err:502</text:p>", "#VALUE!"),
        ("", "", "#UNCALCULATED!"),
    ],
)
def test_the_errors_of_libreoffice(attributes, content, text):
    files = parts((SAVED / "errors.ods").read_bytes())
    cell = f'<table:table-cell table:formula="of:=A2" {attributes}>{content}</table:table-cell>'
    before, first, after = files["content.xml"].partition(b"<table:table-cell ")
    files["content.xml"] = before + cell.encode() + first + after
    assert rows(zipped(files))[0][:2] == [text, "id"]


def test_chart_sheets_and_empty_sheets_do_no_harm():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.create_chartsheet("chart").add_chart(BarChart())
    book.create_sheet("cases").append(["id"])
    book.save(file)
    sheets = unpack(file.getvalue(), "t").sheets
    assert [(sheet.title, sheet.rows) for sheet in sheets] == [("Sheet", []), ("cases", [["id"]])]


def test_a_large_xls_file_is_read_whole():
    table = [[f"{row:0200}{column}" for column in range(40)] for row in range(900)]
    data = xls(table)
    assert len(data) > 109 * 128 * 512  # Past this, the list of its sectors runs on beyond the header.
    assert rows(data) == table


def test_a_nul_does_not_reach_the_database(home, tmp_path):
    header = ["centre", "numloc", "birth_date", "malfo1", "note"]
    (tmp_path / "t.xlsx").write_bytes(xlsx([header, ["N", "1", "2021-01-05", "Q210", "a_x0000_b"]]))
    home("import", "cases", tmp_path / "t.xlsx")
    home("export", "cases", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text("utf-8").split()[-1].endswith(",ab")
