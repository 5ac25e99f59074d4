"""The annual report says the same in Word, as a workbook and as a page, from the terminal and the browser."""

import html
import io
import json
import re

import docx
import openpyxl
import pytest

from monitor.reporting.annual_report.document import report_contents
from monitor.reporting.blocks import DocumentContents, NumberCell, TableBlock, page_to_print
from monitor.reporting.word import word_file
from tests.annual_reports import fill, report_of
from tests.any_registry.journey import check_file
from tests.any_registry.registries import MARKUP
from tests.pseudo_locale import pseudo_locale, unmarked_on_page
from tests.registries import Home
from tests.web.serving import Client, words_of

HOSTILE = f'=1+1 {MARKUP} {{year}} & "%s"'


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    home = fill(fill(Home(tmp_path_factory.mktemp("annual") / "home"), HOSTILE), "B")
    home.annual("--year", 2024, subgroup="all-anomalies")
    return home


def written(home, suffix):
    path = home.folder / f"report{suffix}"
    found = home("annual-report", "--year", 2024, "--registry", HOSTILE, "--out", path)
    assert found["file"] == str(path)
    assert found["the_year"]["subgroups"][0]["per_10000"] == 10
    assert not re.search(r"private|\d{4}-\d\d-\d\d", json.dumps(found | {"file": ""}))
    check_file(path.name, path.read_bytes())
    return path


def test_word_has_real_headings_tables_and_described_pictures(filled):
    document = docx.Document(written(filled, ".docx"))
    assert document.paragraphs[0].text == f"Congenital anomalies in {HOSTILE}"
    assert [each.text for each in document.paragraphs if each.style.name == "Heading 1"] == [
        *("Foreword", "Summary", "Prevalence", "Comparison with a reference", "Prenatal detection"),
        *("Public-health indicators", "Trends", "Investigations", "Data quality", "Methods"),
        *("Appendix: 2024", "Appendix: 2020–2024", "Appendix: the reference"),
    ]
    captions = [each.text for each in document.paragraphs if each.style.name == "Table Caption"]
    assert [caption.split(".")[0] for caption in captions] == [
        f"Table {n + 1}" for n in range(len(document.tables))
    ]
    _spans, _headings, first, *_others = document.tables[-3].rows
    assert [cell.text for cell in first.cells][:8] == [
        "All anomalies",
        "5",
        "2",
        "2",
        "1",
        "10",
        "10.00",
        "4.80–18.39",
    ]
    assert "2024: 10.0" in document.inline_shapes[0]._inline.docPr.get("descr")


def test_the_workbook_has_numbers_and_a_column_for_each_limit(filled):
    book = openpyxl.load_workbook(written(filled, ".xlsx"))
    assert (book.sheetnames[0], book.sheetnames[-1]) == ("Summary", "Appendix outcomes")
    rows = {row[0]: row[1:] for row in book["Appendix 2024"].values}
    assert rows["Subgroup"][4:8] == ("Cases", "Per 10,000", "Lower 95% limit", "Upper 95% limit")
    assert rows["All anomalies"][:9] == pytest.approx((5, 2, 2, 1, 10, 10, 4.7954, 18.3904, 8), abs=1e-4)
    assert f"{HOSTILE}: annual report for 2024" in rows


def test_word_widens_a_column_for_a_long_number_and_drops_what_xml_forbids():
    def column_of(text):
        table = TableBlock(["Name\x01", "Cases"], [["All", NumberCell(text, 1)]], widths=[11])
        (drawn,) = docx.Document(io.BytesIO(word_file(DocumentContents("\x0b", [table], "\ufffe")))).tables
        assert drawn.cell(0, 0).text == "Name "
        return drawn.columns[1].width.mm

    assert (column_of("12,345"), column_of("123,456")) == pytest.approx((11, 12.15), abs=0.02)


def test_the_page_needs_no_other_file(filled):
    page = written(filled, ".html").read_text("utf-8")
    assert f"<h1>Congenital anomalies in {HOSTILE}</h1>" in html.unescape(page)
    assert "4.80–18.39" in page
    assert not re.search(r"<script|src=\"(?!data:)|style=|<text", page)


def test_all_its_words_can_be_translated(filled):
    report = report_of(filled, registries=["B"])
    names = [row.name for row in report.pooled.subgroups]
    with pseudo_locale():
        page = page_to_print(report_contents(report))
    assert unmarked_on_page(page, [*names, *map(str.lower, names), HOSTILE, "monitor"]) == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--year 2024 --out x.pdf", "ends in .docx, .xlsx or .html"),
        ("--year 24 --out x.html", "four digits"),
        ("--year 2024 --registry C --out x.html", "There is no registry C"),
        ("--year 2024 --reference r.csv --against-others --out x.html", "--reference or --against-others"),
    ],
)
def test_a_refusal_writes_nothing(filled, options, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert words in filled.refusal("annual-report", *options.split())
    assert list(tmp_path.iterdir()) == []


def test_the_browser_sends_it_at_one_click(filled):
    with Client.of(filled) as client:
        assert 'value="2024"' in client.get("/annual-report").text
        sent = client.get("/annual-report?year=2024&registry=B&form=xlsx")
        assert "annual-report-2024.xlsx" in sent.headers["Content-Disposition"]
        assert (
            openpyxl.load_workbook(io.BytesIO(sent.data))["Summary"]["A1"].value
            == "Congenital anomalies in B"
        )
        assert "2019 has no cases" in words_of(client.get("/annual-report?year=2019&form=html"))
        assert client.get("/annual-report?year=2024&form=exe").status_code == 400
