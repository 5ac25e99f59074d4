"""This module reads tables of births by year, for registries and for their areas."""

import difflib
import re
from collections.abc import Sequence
from copy import deepcopy
from datetime import date
from typing import TypeVar

from monitor import wording
from monitor.errors import option
from monitor.formats.births_tables.grid import PublishedTable
from monitor.formats.cases.identities import note_repeated_rows
from monitor.formats.cases.names import squashed, unread_column_warning
from monitor.formats.tabular.numbers import parse_number
from monitor.formats.tabular.table import Table
from monitor.formats.tabular.totals import pass_over_totals
from monitor.messages import gettext as _
from monitor.registry.missing import is_missing
from monitor.registry.records import AGE_BANDS, Births
from monitor.registry.revising import only_stillbirths

Place = TypeVar("Place")

AGE_COLUMNS = tuple(f"obs_{band}" for band in AGE_BANDS)
MONTH_COLUMNS = tuple(f"obs_{month.lower()}" for month in wording.MONTHS)
_COUNT_COLUMNS = ("total", "births", "live", "still", *AGE_COLUMNS, *MONTH_COLUMNS)
BIRTHS_COLUMNS = ("id", "year", *_COUNT_COLUMNS)
_OTHER_NAMES = {
    "total": ("totalbirths", "allbirths"),
    "live": ("livebirths", "livebirth", "liveborn"),
    "still": ("stillbirths", "stillbirth", "stillborn"),
}
_YEAR_HEADER = re.compile(r"[xy]?_?((?:19|20)\d\d)")
EARLIEST_YEAR = 1900
MOST_BIRTHS = 200_000_000


def has_counts_of_births(table: Table) -> bool:
    if isinstance(table, PublishedTable):
        return True
    if not table.has("year"):
        return any(map(_YEAR_HEADER.fullmatch, table.columns))
    other_names = {name for names in _OTHER_NAMES.values() for name in names}
    return any(column in _COUNT_COLUMNS or squashed(column) in other_names for column in table.columns)


def tidy_births(table: Table, place_columns: Sequence[str]) -> None:
    """Leave one row for each place and year, with the counts under our names."""
    advice = _(", or give {option}", option=option("registry")) if table.has("year") else ""
    table.require_header([*place_columns, "year"], advice)
    theirs = _counts_under_other_names(table)
    if theirs and (table.has("live") or table.has(*AGE_COLUMNS)):
        theirs = _if_they_fit(table, theirs, place_columns)
    _take_counts(table, theirs, place_columns)


def _counts_under_other_names(table: Table) -> dict[str, str]:
    """Give the table's columns by our names for them, if it has no total under ours."""
    if table.has("total") or table.has("births"):
        return {}
    found = {ours: [c for c in table.columns if squashed(c) in names] for ours, names in _OTHER_NAMES.items()}
    return {ours: theirs[0] for ours, theirs in found.items() if len(theirs) == 1 and not table.has(ours)}


def _if_they_fit(table: Table, theirs: dict[str, str], place_columns: Sequence[str]) -> dict[str, str]:
    """A table that is whole under our own names is not refused for a column whose meaning is only guessed."""
    trial = deepcopy(table)
    _take_counts(trial, theirs, place_columns)
    _rows(trial, date.max)
    if len(trial.faults) == len(table.faults):
        return theirs
    for ours, column in theirs.items():
        table.known_unread.add(column)
        table.warnings.append(
            _(
                "{file}: column {column} was not read, as it does not hold a count that fits in every row. "
                "If it should count, rename it to {ours} and correct it.",
                file=table.name,
                column=table.header_of(column),
                ours=ours,
            )
        )
    return {}


def _take_counts(table: Table, theirs: dict[str, str], place_columns: Sequence[str]) -> None:
    for ours, column in theirs.items():
        table.set_cells(ours, table.cells(column), [table.header_of(column)])
    counts = [column for column in ("total", "births", "live") if table.has(column)] or AGE_COLUMNS
    pass_over_totals(table, [*place_columns, "year"], ["still"] if has_only_stillbirths(table) else counts)


def has_only_stillbirths(table: Table) -> bool:
    return table.has("still") and not any(map(table.has, ("total", "births", "live", AGE_COLUMNS[0])))


def add_births(
    found: dict[tuple[Place, int], Births], table: Table, places: Sequence[Place], today: date
) -> None:
    """Add a table's births, by place and year, to those of the import's earlier tables."""
    first_row: dict[tuple[Place, int], int] = {}
    repeated = []
    for index, (place, births) in enumerate(zip(places, _rows(table, today), strict=True)):
        if births is None:
            continue
        key, row = (place, births.year), table.row_numbers[index]
        if key not in found:
            found[key], first_row[key] = births, row
        elif found[key] == births:
            repeated.append(row)
        else:
            other = _("row {row}", row=first_row[key]) if key in first_row else _("an earlier file")
            problem = _("{other} gives other births for the same place and year", other=other)
            table.fault(index, "year", problem, _("Keep one row for each year"))
    note_repeated_rows(table, repeated)
    _warn_of_unread_counts(table)


def _warn_of_unread_counts(table: Table) -> None:
    lacking = [column for column in _COUNT_COLUMNS if not table.has(column) and column != "births"]
    only_live = not any(map(table.has, ("total", "births", "still")))
    for column in table.columns:
        cells = {cell for cell in table.peek(column) if not is_missing(cell)}
        if column in table.read | table.known_unread or not cells or None in map(parse_number, cells):
            continue
        if close := difflib.get_close_matches(column, lacking, 1, 0.75):
            doubt = _("is named like {name}. Rename it if that is what it holds", name=close[0])
        elif only_live:
            doubt = _("holds numbers, and the file has no total. Rename it to still if it counts stillbirths")
        else:
            continue
        table.warnings.append(unread_column_warning(table, column, doubt))


def _rows(table: Table, today: date) -> list[Births | None]:
    """Read each row's births. None stands for a row with a fault."""
    total_column = "births" if table.has("births") and not table.has("total") else "total"
    if has_only_stillbirths(table):
        total_column = "still"
    if not table.has("live") and not table.has(*AGE_COLUMNS):
        table.require(total_column)
    years = table.numbers("year", whole=True)
    totals, live, still = (_counts(table, column) for column in (total_column, "live", "still"))
    by_age, by_month = _breakdown(table, AGE_COLUMNS), _breakdown(table, MONTH_COLUMNS)
    faulty = {fault.row for fault in table.faults}
    rows: list[Births | None] = []
    for i, year in enumerate(map(int, years)):
        faults_before = len(table.faults)
        live_births, ages = live[i], by_age[i]
        added = None if live_births is None else live_births + (still[i] or 0)
        total = next((n for n in (totals[i], added, ages and sum(ages)) if isinstance(n, int)), None)
        if table.row_numbers[i] in faulty:
            rows.append(None)
            continue
        if not EARLIEST_YEAR <= year <= today.year:
            problem = _("{year} is not a year from {earliest} to now", year=year, earliest=EARLIEST_YEAR)
            table.fault(i, "year", problem, _("Write all four digits"))
        if total is None:
            table.fault(i, total_column, _("this is blank"), _("Fill in the number of births"))
        elif added is not None and (added > total or (added < total and still[i] is not None)):
            problem = _("{total} is not live plus still ({added})", total=total, added=added)
            table.fault(i, total_column, problem, _("Correct one of them"))
        for parts, columns in ((ages, AGE_COLUMNS), (by_month[i], MONTH_COLUMNS)):
            if parts and total is not None and sum(parts) > total:
                problem = _(
                    "{first} to {last} add up to {sum}, more than the total of {total}",
                    first=columns[0],
                    last=columns[-1],
                    sum=sum(parts),
                    total=total,
                )
                table.fault(i, columns[0], problem, _("Correct them or the total"))
        if len(table.faults) > faults_before:
            rows.append(None)
        elif total_column == "still":
            rows.append(only_stillbirths(year, total or 0))
        else:
            rows.append(Births(year, total or 0, live_births, still[i], ages, by_month[i]))
    return rows


def _counts(table: Table, column: str) -> list[int | None]:
    counts = table.optional_numbers(column, whole=True)
    for index, count in enumerate(counts):
        if count is not None and not 0 <= count <= MOST_BIRTHS:
            problem = _("{number} cannot be a number of births", number=round(count))
            table.fault(index, column, problem, _("Write 0 or more"))
    return [None if count is None else int(count) for count in counts]


def _breakdown(table: Table, columns: Sequence[str]) -> list[tuple[int, ...] | None]:
    """Read columns that go together: each row gives all of them or none."""
    if not any(map(table.has, columns)):
        return [None] * len(table)
    table.require(*columns)
    faults_before = len(table.faults)
    rows = list(zip(*(_counts(table, column) for column in columns), strict=True))
    faulty = {fault.row for fault in table.faults[faults_before:]}
    parts: list[tuple[int, ...] | None] = []
    for index, row in enumerate(rows):
        given = tuple(count for count in row if count is not None)
        if 0 < len(given) < len(row) and table.row_numbers[index] not in faulty:
            problem = _(
                "this is blank, though others of {first} to {last} are given",
                first=columns[0],
                last=columns[-1],
            )
            table.fault(index, columns[row.index(None)], problem, _("Fill in all of them, with 0 for none"))
        parts.append(given if any(given) else None)
    return parts
