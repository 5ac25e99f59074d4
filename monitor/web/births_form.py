"""This module makes the rows of the form of births, and finds those that a user has changed."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from monitor.formats.births_tables.cells import whole_number
from monitor.registry.records import Births
from monitor.registry.revising import is_only_stillbirths
from monitor.surveillance.data.typed_births import TypedYear

_YEARS_OFFERED = 10
_FREE_ROWS = 2


class FormRow(NamedTuple):
    typed: TypedYear
    shown: TypedYear
    """This is the row as the page first showed it. Its year is blank if the user may choose it."""


def first_rows(stored: Mapping[int, Births]) -> list[FormRow]:
    """Give the stored years and the last ten, newest first, and some rows for any other year."""
    this_year = date.today().year
    years = sorted({*stored, *range(this_year - _YEARS_OFFERED, this_year)}, reverse=True)
    rows = [_as_text(stored[year]) if year in stored else TypedYear(str(year)) for year in years]
    return [FormRow(row, row) for row in (*rows, *[TypedYear()] * _FREE_ROWS)]


def _as_text(births: Births) -> TypedYear:
    counts = births.year, None if is_only_stillbirths(births) else births.total, births.live, births.still
    return TypedYear(*("" if count is None else str(count) for count in counts))


def changed_years(rows: Sequence[FormRow]) -> list[TypedYear]:
    """Give only what the user changed, so that an old page cannot take back another's import."""
    return [_completed(row) for row in rows if row.typed != row.shown]


def _completed(row: FormRow) -> TypedYear:
    """Of the total and the live births, the one that was not retyped follows from the other."""
    typed, shown = row
    if typed.live and typed.total == shown.total:
        return typed._replace(total="")
    total, still = whole_number(typed.total), whole_number(typed.still or "0")
    if typed.live and typed.live == shown.live and total is not None and still is not None and total >= still:
        return typed._replace(live=str(total - still))
    return typed
