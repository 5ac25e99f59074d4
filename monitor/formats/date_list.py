"""This module reads a plain list of dated cases."""

from datetime import date

from monitor.files import PathLike
from monitor.formats.tabular.date_columns import DateReading, read_date_column
from monitor.formats.tabular.dates import Order
from monitor.formats.tabular.reader import read_table
from monitor.messages import gettext as _


def read_dated_cases(
    path: PathLike, column: str, order: Order | None, period_end: date
) -> tuple[list[tuple[date, str]], list[str]]:
    """Give each case's date and id, in order, and any warnings. Without ids, cases are numbered from 1."""
    table, today = read_table(path, [column]), date.today()
    # Two-digit years take the century that fits the period, and cases just after it stay just after it.
    dates = read_date_column(
        table, column, DateReading(min(today, date(period_end.year + 20, 12, 31)), order)
    )
    for index, day in enumerate(dates):
        if day and day.exact is None:
            table.fault(index, column, "this date is blank or incomplete", "Complete it, or remove the row")
        elif day and day.is_after(today):
            table.fault(index, column, "this date is in the future", "Correct it")
    id_column = next(filter(table.has, ("id", "numloc")), None)
    ids = table.cells(id_column) if id_column else []
    if not ids or not all(ids) or len(set(ids)) < len(ids):
        if ids:
            table.warnings.append(
                _(
                    "{file}: {id_column} has blanks or repeats, so each row is a case, numbered from 1.",
                    file=table.name,
                    id_column=id_column,
                )
            )
        ids = [str(number) for number in range(1, len(table) + 1)]
    table.check()
    cases = [(day.exact, case) for day, case in zip(dates, ids, strict=True) if day and day.exact]
    return sorted(cases, key=_by_date_then_id), table.warnings


def _by_date_then_id(case: tuple[date, str]) -> tuple[date, int, str]:
    """Ids that are numbers go by their length first, so that 9 comes before 10."""
    day, case_id = case
    return day, len(case_id) if case_id.isdigit() else 0, case_id
