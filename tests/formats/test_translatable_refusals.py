"""What is said of a bad file stays translatable, whichever process says it."""

import pickle
import struct
from datetime import date

import pytest

from monitor import limits
from monitor.errors import InputError
from monitor.formats.settings_file import read_settings
from monitor.formats.tabular.date_columns import DateReading, read_date_column
from monitor.formats.tabular.reader import TableSearch, find_tables, parse_table
from monitor.messages import reading_as, worded
from tests.binary_tables import dbase, patched, zipped
from tests.pseudo_locale import pseudo_locale, unmarked_text
from tests.support import INPUTS

DATES = DateReading(date(2026, 1, 1))


def given(name):
    return (INPUTS / name).read_bytes()


def unmarked(messages, data):
    """Messages reach the browser from its worker by pickle."""
    assert messages
    with pseudo_locale():
        texts = [worded(message) for message in pickle.loads(pickle.dumps(messages))]
    return [found for text in texts for line in text.splitlines() for found in unmarked_text(line, data)]


def refusal(read, *arguments):
    with pytest.raises(InputError) as refused:
        read(*arguments)
    error = pickle.loads(pickle.dumps(refused.value))
    assert str(error) == str(refused.value)
    return [error.message, *(fault.message for fault in error.faults)]


def read_counts(data):
    table = parse_table(data, "t", ["n"])
    table.numbers("n", whole=True)
    table.check()


REFUSED = {
    "cells": b"n,m\n1,1\nx,1\n1.5,1\n,1\n#REF!,1\n1,2,3\n4",
    "no header": b"1,2\n3,4\n",
    "quotation mark": b'n,m\n1,"2\n',
    "PDF": b"%PDF-1.7\n",
    "no table in a zip": zipped({"a": b"%PDF-1.7", "b": b"%PDF-1.7"}),
    "damaged workbook": given("damaged-xls/cut-off.xls"),
    "too many rows, found by the parser": zipped({"a": patched(dbase(), 4, "<I", limits.ROWS + 1)}),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_refused_table(kind):
    assert unmarked(refusal(read_counts, REFUSED[kind]), ["REF"]) == []


@pytest.mark.parametrize(
    "name",
    [
        "utc-dates/cases.csv",
        "second-header/cases.csv",
        "excel-half-swapped/cases.xlsx",
        "sheet-dropped/cases.xlsx",
    ],
)
def test_what_an_import_notes_of_a_table(name):
    (table,) = find_tables(given(name), "t", TableSearch(["birth_date", "malfo1"], sheets=()))
    read_date_column(table, "birth_date", DATES)
    assert table.warnings
    said = [table.format, table.date_order, *table.warnings, *table.readings, *table.passed_over]
    assert unmarked(said, table.unread_sheets) == []


def test_the_warnings_of_a_parser_and_of_an_archive():
    data = dbase()
    archive = zipped({"a": patched(data, *struct.unpack_from("<H", data, 8), "c", b"*"), "b": b"%PDF-1.7"})
    (table,) = find_tables(archive, "t", TableSearch())
    assert len(table.warnings) == 2
    assert unmarked([table.format, *table.warnings], []) == []


@pytest.mark.parametrize(
    "text",
    [
        given("toml-message/monitor.toml").decode(),
        "[annual]\nalpah = 1\nalpha = 5\nyears = 'x'\n[spatial]\nbin_months = 2\n[schedule]\nat = 1\n[mail]",
    ],
    ids=["syntax", "values"],
)
def test_refused_settings(tmp_path, text):
    (path := tmp_path / "monitor.toml").write_text(text, encoding="utf-8")
    names = "annual alpah alpha years spatial schedule.at mail host sender recipients docs/settings.md"
    assert unmarked(refusal(read_settings, path), [str(path), *names.split()]) == []


def test_the_browser_is_not_told_to_write_a_layout_or_an_option():
    table = parse_table(given("utc-dates/cases.csv"), "t", ["birth_date"])
    read_date_column(table, "birth_date", DATES)
    search = TableSearch(["birth_date"], sheets=())
    (choose,) = refusal(find_tables, given("sheet-per-year/cases.xlsx"), "t", search)
    assert "; a layout can name the zone" in table.warnings[0]
    assert "Choose with `sheet='NAME'`, or" in choose
    with reading_as(in_browser=True):
        assert worded(table.warnings[0]).endswith("so each was read as the next day.")
        assert worded(choose).endswith("Choose with “Sheet”, or read them together with “Sheet: all”.")
