"""This module tells a file of cases from a table of births, as one is easily given for the other."""

from monitor.formats.births_file import has_counts_of_births
from monitor.formats.births_tables.finding import find_births_tables, holds_births
from monitor.formats.births_tables.grid import PublishedTable
from monitor.formats.cases.names import holds_diagnoses
from monitor.formats.layouts.guessing_dates import dated_columns
from monitor.formats.layouts.guessing_values import filled_cells
from monitor.formats.layouts.headers import column_named
from monitor.formats.tabular.reader import Table, TableSearch, find_tables
from monitor.messages import by_audience, gettext as _, joined
from monitor.registry.records import DIAGNOSIS_COLUMN

COUNTS = {
    "total": "total births totalbirths n count nascimentos nacimientos naissances nascite geburten geboorten "
    "obsvalue",
    "live": "live livebirths liveborn nascidosvivos nacidosvivos nativivi lebendgeborene",
    "still": "still stillbirths stillborn natimortos mortinatos natimorti totgeborene",
}


def find_cases_or_births(data: bytes, name: str, search: TableSearch) -> list[Table]:
    """Find the tables of a file that is expected to hold cases, but may be an office's table of births."""
    tables = find_tables(data, name, search)
    if search.positions or any(map(diagnosis_columns, tables)):
        return tables
    if any(map(looks_like_births, tables)) or holds_births(data, name, search):
        return find_births_tables(data, name, search)
    return tables


def find_births_or_cases(data: bytes, name: str, search: TableSearch) -> list[Table]:
    """Find the tables of a file that is expected to hold births. Cases' numbers must not pass for counts."""
    tables = find_births_tables(data, name, search)
    if any(isinstance(table, PublishedTable) and diagnosis_columns(table) for table in tables):
        return find_tables(data, name, search)
    return tables


def looks_like_births(table: Table) -> bool:
    """Say whether a table counts births, and so has no row for each baby."""
    if diagnosis_columns(table):
        return False
    has_counts = any(column_named(table, words) for words in COUNTS.values())
    # One date, such as that of the last update, may stand in every row of a table of counts.
    has_birthdays = any(len(filled_cells(table, column)) > 1 for column in dated_columns(table))
    return has_counts_of_births(table) or (has_counts and not has_birthdays)


def other_kind(table: Table, *, of_cases: bool) -> str | None:
    """Say what a table looks like, if it was given as cases and counts births, or the reverse."""
    if of_cases and looks_like_births(table):
        likeness = _("{file} looks like a table of numbers of births, and not of cases.", file=table.name)
        command = _("Import it with `monitor import births`.")
        return by_audience(terminal=joined([likeness, command]), browser=likeness)
    if not of_cases and not has_counts_of_births(table) and diagnosis_columns(table):
        likeness = _(
            "{file} looks like a file of cases: it has a row for each baby, with diagnoses.", file=table.name
        )
        terminal = _(
            "Import it with `monitor import cases`. If it has every birth, healthy babies included, a layout "
            "with one_row_per_birth = true counts its rows."
        )
        browser = _(
            "If it has every birth, healthy babies included, match “Date of birth”, and its rows are counted."
        )
        return joined([likeness, by_audience(terminal=terminal, browser=browser)])
    return None


def diagnosis_columns(table: Table) -> list[str]:
    columns = filter(None, table.columns)
    return [c for c in columns if DIAGNOSIS_COLUMN.fullmatch(c) or holds_diagnoses(table, c)]
