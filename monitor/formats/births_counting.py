"""This module counts births from a file that has a row for each."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from monitor.errors import InputError, option
from monitor.formats.births_tables.sums import BIRTHS_THAT_FILL_EVERY_PART
from monitor.formats.cases.case_file import read_birth_dates
from monitor.formats.cases.identities import optional_ids, registries_in
from monitor.formats.cases.values import read_coded
from monitor.formats.layouts.applying import LaidOut
from monitor.formats.layouts.conditions import meets_any
from monitor.formats.tabular.table import Table, check_all
from monitor.messages import gettext as _
from monitor.registry import records
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import AGE_BANDS, Births, age_band
from monitor.registry.revising import only_stillbirths

# A year's file often has a few rows of the next year, which must not replace that year's births.
_STRAY_SHARE = 0.01
_NO_YEAR = _("births of no known year")
_STRAY_YEAR = _("births of a year of which the file has only a few strays")
_NO_BIRTH = _("a miscarriage or termination, which is no birth")
_NO_AREA = _("births of no known area")

CountedBirths = dict[tuple[str, str, int], Births]
"""Births are keyed by registry, area and year. The area is blank in a registry's own count."""


@dataclass
class _Tally:
    outcomes: Counter[int | None] = field(default_factory=Counter)
    age_bands: Counter[int] = field(default_factory=Counter)
    months: Counter[int | None] = field(default_factory=Counter)

    def births(self, year: int) -> Births:
        live = still = None
        if None not in self.outcomes:
            live = self.outcomes[records.LIVE_BIRTH]
            still = self.outcomes[records.STILLBIRTH] or None  # A register may hold live births only.
        ages = tuple(self.age_bands[band] for band in range(len(AGE_BANDS)))
        months = tuple(self.months[month] for month in range(1, 13))
        return Births(
            year,
            self.outcomes.total(),
            live,
            still,
            ages if any(ages) else None,
            months if any(months) else None,
        )


def count_births(given: Sequence[LaidOut], today: date, *, by_area: bool) -> CountedBirths:
    """The files' rows are added together, so that a year may come in several."""
    tallies: defaultdict[tuple[str, str, int], _Tally] = defaultdict(_Tally)
    for position, laid_out in enumerate(given):
        table = laid_out.table
        table.require("centre", advice=_(", or give {option}", option=option("registry")))
        table.require_header(["birth_date", "residmo"] if by_area else ["birth_date"])
        if copy := next((other.table for other in given[:position] if other.table.rows == table.rows), None):
            raise InputError(
                _(
                    "{file} has the same rows as {other}. Give each file once.",
                    file=table.name,
                    other=copy.name,
                )
            )
    for laid_out in given:
        _warn_if_only_cases(laid_out)
        _add_rows(laid_out, tallies, today, by_area)
    check_all(laid_out.table for laid_out in given)
    if given:
        _warn_of_part_years(given[0].table, tallies)
    if all(tally.outcomes.keys() == {records.STILLBIRTH} for tally in tallies.values()):
        return {
            key: only_stillbirths(key[2], tally.outcomes.total()) for key, tally in sorted(tallies.items())
        }
    return {key: tally.births(key[2]) for key, tally in sorted(tallies.items())}


def _add_rows(
    laid_out: LaidOut, tallies: dict[tuple[str, str, int], _Tally], today: date, by_area: bool
) -> None:
    table, layout = laid_out.table, laid_out.layout
    registries, dates = registries_in(table), read_birth_dates(laid_out, today)
    outcomes, ages = (read_coded(table, c, lenient=layout.rule(c).is_lenient) for c in ("type", "agemo"))
    areas = optional_ids(table, "residmo") if by_area else [""] * len(table)
    stray_years = _stray_years(dates)
    left_out = defaultdict(list)
    rows = zip(table.row_numbers, registries, areas, dates, outcomes, ages, strict=True)
    for row, registry, area, born, outcome, age in rows:
        if born is None or born.year is None:
            left_out[_NO_YEAR].append(row)
        elif born.year in stray_years:
            left_out[_STRAY_YEAR].append(row)
        elif outcome in (records.MISCARRIAGE, records.TERMINATION):
            table.note_passed_over([row], _NO_BIRTH)
        elif by_area and not area:
            left_out[_NO_AREA].append(row)
        else:
            tally = tallies[registry, area, born.year]
            tally.outcomes[outcome] += 1
            tally.months[born.month] += 1
            if age is not None:
                tally.age_bands[age_band(age)] += 1
    for reason, numbers in left_out.items():
        table.note_passed_over(numbers, reason, warn=True)


def _stray_years(dates: Sequence[PartialDate | None]) -> set[int]:
    by_year = Counter(born.year for born in dates if born and born.year)
    most = max(by_year.values(), default=0)
    return {year for year, count in by_year.items() if count < _STRAY_SHARE * most}


def _warn_if_only_cases(laid_out: LaidOut) -> None:
    table, conditions = laid_out.table, laid_out.layout.case_if
    if conditions and 2 * sum(meets_any(table, conditions)) > len(table):
        table.warnings.append(
            _(
                "{file}: most rows are cases, so this seems not to be a file of all births. If so, every "
                "prevalence will be far too high: import the whole file, or a table of births.",
                file=table.name,
            )
        )


def _warn_of_part_years(table: Table, tallies: dict[tuple[str, str, int], _Tally]) -> None:
    months: defaultdict[tuple[str, int], Counter[int | None]] = defaultdict(Counter)
    for (registry, _area, year), tally in tallies.items():
        months[registry, year] += tally.months
    for (registry, year), counts in sorted(months.items()):
        filled = len(counts.keys() - {None})
        if 0 < filled < 12 and counts.total() >= BIRTHS_THAT_FILL_EVERY_PART:
            table.warnings.append(
                _(
                    "{registry} has births in only {filled} month(s) of {year}. An import gives a year's "
                    "whole count, so give all of that year's files together.",
                    registry=registry,
                    filled=filled,
                    year=year,
                )
            )
