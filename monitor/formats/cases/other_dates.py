"""This module reads the date on which a case was registered, and the mother's date of birth."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from monitor.formats.cases.names import MOTHERS_BIRTH_COLUMN
from monitor.formats.tabular.date_columns import DateReading, read_optional_dates
from monitor.formats.tabular.table import Table
from monitor.messages import gettext as _
from monitor.registry.partial_date import PartialDate
from monitor.registry.quality import MOTHERS_AGES
from monitor.registry.records import REGISTERED_COLUMN

_MAY_BE_A_DATE = re.compile(r"\d.{2,}\d")
_EARLIEST_MOTHER = date(1930, 1, 1)
_UNKNOWN_YEAR = 1944  # EUROCAT writes 44 for a year that is not known.


def read_registered(table: Table, how: DateReading) -> dict[str, str]:
    """Rewrite the dates of registration as year-month-day. Give each cell with its new spelling."""
    cells = table.cells(REGISTERED_COLUMN)
    if not any(map(_MAY_BE_A_DATE.search, set(cells))):
        return {}  # A registry may have a column of this name for something else, such as yes or no.
    dates = read_optional_dates(table, REGISTERED_COLUMN, how, set(cells))
    spellings = {cell: str(day) if day.year else "" for cell, day in dates.items()}
    table.set_cells(REGISTERED_COLUMN, [spellings.get(cell, cell) for cell in cells])
    return spellings


def with_ages_from_dates(
    table: Table, ages: list[int | None], births: Sequence[PartialDate | None], how: DateReading
) -> list[int | None]:
    """Fill in each unknown age of a mother from her date of birth, in the table too."""
    cells = table.cells(MOTHERS_BIRTH_COLUMN)
    needed = {cell for cell, age in zip(cells, ages, strict=True) if cell and age is None}
    if not needed:
        return ages
    dates = read_optional_dates(table, MOTHERS_BIRTH_COLUMN, replace(how, earliest=_EARLIEST_MOTHER), needed)
    ages, written, impossible = list(ages), table.peek("agemo"), []
    for index, (cell, birth) in enumerate(zip(cells, births, strict=True)):
        if ages[index] is not None or birth is None or cell not in dates or dates[cell].year == _UNKNOWN_YEAR:
            continue
        age = completed_years(dates[cell], birth)
        if age in MOTHERS_AGES:
            ages[index], written[index] = age, str(age)
        elif age is not None:
            impossible.append(table.row_numbers[index])
    note = _("the mother's date of birth gives an impossible age, so her age is left unknown")
    table.warn(impossible, note)
    if written != table.peek("agemo"):
        header = table.header_of(MOTHERS_BIRTH_COLUMN)
        table.set_cells("agemo", written, [header])
        table.readings.append(_("{column}: the mother's age was taken from her date of birth", column=header))
    return ages


def completed_years(born: PartialDate, on: PartialDate) -> int | None:
    """Give the age on a day, or None if a part of either date is needed and not known."""
    if born.year is None or on.year is None:
        return None
    for birthday, current in ((born.month, on.month), (born.day, on.day)):
        if birthday is None or current is None:
            return None
        if birthday != current:
            return on.year - born.year - (current < birthday)
    return on.year - born.year
