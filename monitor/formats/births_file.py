"""Births by year, for registries and for their areas."""

from collections.abc import Sequence
from datetime import date
from typing import TypeVar

from monitor.files import PathLike
from monitor.formats.case_file import identifiers, warn_of_repeats
from monitor.formats.tabular.reader import Table, read_table
from monitor.registry.records import AGE_BANDS, Births
from monitor.settings import ImportSettings

Place = TypeVar("Place")

AGE_COLUMNS = tuple(f"obs_{band}" for band in AGE_BANDS)
_MONTH_COLUMNS = tuple(
    f"obs_{month}"
    for month in ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
)
_EARLIEST_YEAR = 1900
_MOST_BIRTHS = 200_000_000


def read_births(
    path: PathLike, settings: ImportSettings, today: date
) -> tuple[dict[tuple[str, int], Births], list[str]]:
    """Births by registry and year, and warnings."""
    table = read_table(path, ["centre", "year"], rename=settings.columns, encoding=settings.encoding)
    births = births_by_place(table, identifiers(table, "centre"), today)
    table.check()
    return births, table.warnings


def births_by_place(table: Table, places: Sequence[Place], today: date) -> dict[tuple[Place, int], Births]:
    found: dict[tuple[Place, int], Births] = {}
    first_row: dict[tuple[Place, int], int] = {}
    repeated = []
    for index, (place, births) in enumerate(zip(places, _rows(table, today), strict=True)):
        if births is None:
            continue
        key, row = (place, births.year), table.row_numbers[index]
        if first_row.setdefault(key, row) == row:
            found[key] = births
        elif found[key] == births:
            repeated.append(row)
        else:
            problem = f"row {first_row[key]} gives other births for the same place and year"
            table.fault(index, "year", problem, "Keep one row for each year")
    warn_of_repeats(table, repeated)
    return found


def _rows(table: Table, today: date) -> list[Births | None]:
    """None stands for a row with a fault."""
    total_column = "births" if table.has("births") and not table.has("total") else "total"
    if not table.has("live") and not table.has(*AGE_COLUMNS):
        table.require(total_column)
    years = table.numbers("year", whole=True)
    totals, live, still = (_counts(table, column) for column in (total_column, "live", "still"))
    by_age, by_month = _breakdown(table, AGE_COLUMNS), _breakdown(table, _MONTH_COLUMNS)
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
        if not _EARLIEST_YEAR <= year <= today.year:
            table.fault(
                i, "year", f"{year} is not a year from {_EARLIEST_YEAR} to now", "Write all four digits"
            )
        if total is None:
            table.fault(i, total_column, "this is blank", "Fill in the number of births")
        elif added is not None and (added > total or (added < total and still[i] is not None)):
            table.fault(i, total_column, f"{total} is not live plus still ({added})", "Correct one of them")
        for parts, columns in ((ages, AGE_COLUMNS), (by_month[i], _MONTH_COLUMNS)):
            if parts and total is not None and sum(parts) > total:
                problem = (
                    f"{columns[0]} to {columns[-1]} add up to {sum(parts)}, more than the total of {total}"
                )
                table.fault(i, columns[0], problem, "Correct them or the total")
        good = len(table.faults) == faults_before
        rows.append(Births(year, total or 0, live_births, still[i], ages, by_month[i]) if good else None)
    return rows


def _counts(table: Table, column: str) -> list[int | None]:
    counts = table.optional_numbers(column, whole=True)
    for index, count in enumerate(counts):
        if count is not None and not 0 <= count <= _MOST_BIRTHS:
            table.fault(index, column, f"{count:.0f} cannot be a number of births", "Write 0 or more")
    return [None if count is None else int(count) for count in counts]


def _breakdown(table: Table, columns: Sequence[str]) -> list[tuple[int, ...] | None]:
    """Columns that go together: each row gives all of them or none."""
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
            problem = f"this is blank, though others of {columns[0]} to {columns[-1]} are given"
            table.fault(index, columns[row.index(None)], problem, "Fill in all of them, with 0 for none")
        parts.append(given if any(given) else None)
    return parts
