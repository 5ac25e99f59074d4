"""This module saves the births that a user has typed."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from monitor import wording
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.births_file import EARLIEST_YEAR, MOST_BIRTHS
from monitor.formats.births_tables.cells import whole_number
from monitor.messages import gettext as _, joined
from monitor.registry.records import Births
from monitor.registry.revising import is_large_change, only_stillbirths, retyped
from monitor.results.imports import ImportOutcome
from monitor.store import births
from monitor.store.versions import Saving
from monitor.surveillance.data import common
from monitor.surveillance.data.import_births import save
from monitor.surveillance.workspace import open_to_import

_SOURCE = "typed in"
_TIMES_A_NEARBY_YEAR = 2


class TypedYear(NamedTuple):
    """This is one row of the form, as text."""

    year: str = ""
    total: str = ""
    live: str = ""
    still: str = ""


def save_typed_births(
    registry: str, rows: Sequence[TypedYear], *, by: str, dry_run: bool, workspace: PathLike
) -> ImportOutcome:
    """Save these years as one data version. A year that is not among them stays as it is."""
    typed = _read(rows)
    with open_to_import(workspace).database.writing() as session:
        names, warnings = common.registry_spellings(session, [registry], _("The form"))
        name = names[registry]
        stored = {key[2]: each for key, each in births.current_births(session, [name], by_area=False).items()}
        given = {(name, "", year): counts for year, counts in typed.items()}
        warnings += _unlike_nearby_years(stored, typed)
        saving = Saving(_SOURCE, dry_run, made_by=by)
        return save(session, given, saving, warnings, [], by_area=False, revise=retyped)


def _read(rows: Sequence[TypedYear]) -> dict[int, Births]:
    typed: dict[int, Births] = {}
    problems = []
    for row in rows:
        try:
            counts = _births(row)
            if typed.setdefault(counts.year, counts) is not counts:
                raise InputError(_("This year is typed twice. Keep one row for it."))
        except InputError as error:
            problems.append(joined([row.year or _("A row with no year"), error.message], ": "))
    if problems:
        raise InputError(joined(problems, "\n"))
    return typed


def _births(row: TypedYear) -> Births:
    year = whole_number(row.year) or 0
    if not EARLIEST_YEAR <= year <= date.today().year:
        raise InputError(_("Write a year from {earliest} to now, with four digits.", earliest=EARLIEST_YEAR))
    total, live, still = map(_count, (row.total, row.live, row.still))
    if live is not None:
        if total is not None and (total < live if still is None else total != live + still):
            raise InputError(
                _("The total is not the live births plus the stillbirths. Correct it, or leave it blank.")
            )
        return Births(year, live + (still or 0) if total is None else total, live, still)
    if total is not None:
        if (still or 0) > total:
            raise InputError(_("There are more stillbirths than births. Correct one of the two."))
        return Births(year, total, still=still)
    if still is None:
        raise InputError(_("Type the total or the live births. A stored year cannot be left blank."))
    return only_stillbirths(year, still)


def _count(text: str) -> int | None:
    count = whole_number(text)
    if text and (count is None or count > MOST_BIRTHS):
        raise InputError(_("Write each number of births with digits only, such as 9100."))
    return count


def _unlike_nearby_years(stored: Mapping[int, Births], typed: Mapping[int, Births]) -> list[str]:
    """A new year has no old figure to be compared with, but a lost digit shows beside the nearest year."""
    totals = {year: counts.total for year, counts in {**stored, **typed}.items() if counts.total}
    warnings, pairs = [], set()
    for year in sorted((typed.keys() & totals.keys()) - stored.keys()):
        nearest = min(totals.keys() - {year}, key=lambda other: (abs(other - year), other), default=year)
        low, high = sorted((totals[year], totals[nearest]))
        if high > _TIMES_A_NEARBY_YEAR * low and is_large_change(high, low) and (nearest, year) not in pairs:
            pairs.add((year, nearest))
            warnings.append(
                _(
                    "{year} has {births} births, but {other_year} has {other_births}. Check both figures.",
                    year=year,
                    births=wording.number(totals[year]),
                    other_year=nearest,
                    other_births=wording.number(totals[nearest]),
                )
            )
    return warnings
