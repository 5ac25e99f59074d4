"""These tests read the prevalence workbook's sheets, against a small table that was worked by hand."""

import io
from datetime import date

import openpyxl
import pytest

from tests.registries import Home, births, spaced
from tests.web.serving import Client

RELEASED = ["subgroup", "name", "year", "births", "cases", "per_10000", "lower", "upper"]
RELEASED += [f"{name}_without_genetic" for name in RELEASED[4:]] + ["note"]


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    """A has 10 cases of gastroschisis in 2020, 3 of them genetic, and 4 in 2021. =B has 6 in 2021."""
    home = Home(tmp_path_factory.mktemp("workbook") / "home")
    cases = [
        *spaced("a", 7, date(2019, 6, 1), 100),
        *spaced("g", 3, date(2019, 6, 1), 100, syndrome="Q900"),
        *spaced("b", 4, date(2020, 6, 1), 100),
        *spaced("c", 6, date(2020, 6, 1), 100, centre="=B"),
    ]
    return home.filled(cases, births([10_000, 40_000], years=[2020, 2021]) + births([30_000], "=B", [2021]))


def book_of(home, options):
    home("prevalence", *options.split(), "--out", home.folder / "out.xlsx")
    return openpyxl.load_workbook(home.folder / "out.xlsx")


def rows(sheet, first=6):
    return [
        [cell for cell in row if cell not in (None, "")] for row in sheet.iter_rows(first, values_only=True)
    ]


def test_programs_find_the_released_sheets_first(filled):
    book = book_of(filled, "--by year")
    assert (book.sheetnames[:2], book.active.title) == (["Prevalence", "Notes"], "Prevalence")
    assert rows(book.active, 1)[0][: len(RELEASED)] == RELEASED


def test_subgroups_go_down_and_years_across(filled):
    book = book_of(filled, "--subgroup gastroschisis --by year --by registry")
    sheet = book["With genetic cases"]
    assert rows(sheet, 4) == [
        ["2020", "2021", "All years"],
        ["Subgroup", "Registry", *["Cases", "Per 10,000 births"] * 3],
        ["Gastroschisis", "=B", "–", "–", 6, 2, 6, 2],
        ["Gastroschisis", "A", 10, 10, 4, 1, 14, 2.8],
    ]
    assert rows(book["Without genetic cases"])[1] == ["Gastroschisis", "A", 7, 7, 4, 1, 11, 2.2]
    assert (sheet.freeze_panes, sheet["B6"].data_type) == ("C6", "s")
    assert (sheet["C7"].number_format, sheet["D7"].number_format) == ("#,##0", "#,##0.00")


def test_every_figure_is_under_a_heading_in_words(filled):
    book = book_of(filled, "--subgroup gastroschisis --registry A --to 2020")
    groups, headings, (name, *figures) = rows(book["All figures"], 4)
    assert (groups, name) == (["With genetic cases", "Without genetic cases"], "Gastroschisis")
    assert headings[1:6] == ["Births", "Cases", "Per 10,000 births", "Lower 95% limit", "Upper 95% limit"]
    assert figures == pytest.approx([10_000, 10, 10, 4.795, 18.39, 7, 7, 2.814, 14.42], rel=5e-4)
    assert book.sheetnames[2:] == ["All figures"]


def test_without_years_the_last_breakdown_goes_across(filled):
    sheet = book_of(filled, "--subgroup gastroschisis --by registry")["With genetic cases"]
    assert (rows(sheet, 4)[0], rows(sheet)) == (["=B", "A"], [["Gastroschisis", 6, 2, 14, 2.8]])


def test_a_suppressed_table_has_no_total_to_work_back_from(filled):
    book = book_of(filled, "--subgroup gastroschisis --registry A --by year --suppress")
    assert rows(book["With genetic cases"]) == [["Gastroschisis", 10, 10, "suppressed", "–"]]


def test_a_subgroup_is_indented_under_the_one_that_holds_it(filled):
    keys = "spina-bifida", "eye", "nervous-system"
    sheet = book_of(filled, " ".join(f"--subgroup {key}" for key in keys))["All figures"]
    shown = [(cell.value, cell.alignment.indent) for cell in sheet["A"][5:]]
    assert shown == [("Eye", 0), ("Nervous system", 0), ("Spina bifida", 1)]


def test_the_browser_s_download_opens_at_the_sheet_for_reading(filled):
    with Client.of(filled) as client:
        book = openpyxl.load_workbook(io.BytesIO(client.get("/prevalence.xlsx?by=year").data))
    assert (book.sheetnames[0], book.active.title) == ("Prevalence", "With genetic cases")


def test_the_notes_name_the_code_lists_and_the_rounding_that_is_set(home):
    cases = [*spaced("a", 14, date(2019, 6, 1), 100), *spaced("b", 15, date(2020, 6, 1), 100)]
    home.filled(cases).configure("[report]\npublic_rounding = 10")
    book = book_of(home, "--subgroup gastroschisis --by year --suppress")
    assert rows(book["With genetic cases"]) == [["Gastroschisis", 10, 10, 20, 20]]
    notes = " ".join(note for (note,) in book["Notes"].values)
    assert "multiple of 10" in notes
    assert "Code lists: subgroups (" in notes


def test_a_note_names_the_years_that_it_holds_for(home):
    cases = [*spaced("a", 2, date(2019, 6, 1), 365), *spaced("m", 1, date(2020, 2, 1), 0, type=3, weeks=14)]
    sheet = book_of(home.filled(cases), "--subgroup gastroschisis --by year")["With genetic cases"]
    assert [row[-1] for row in rows(sheet, 5)] == [
        "Note",
        "2020: 1 early fetal death is not counted as a case.",
    ]
