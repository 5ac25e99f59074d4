"""This module reads a case file: it turns tables that have EUROCAT's columns into checked cases."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import compress
from typing import get_args

from monitor.formats.cases import gathering, identities, names, other_dates
from monitor.formats.cases.diagnoses import read_diagnoses
from monitor.formats.cases.drugs import read_extra_drugs
from monitor.formats.cases.names import KEY_COLUMNS, SINGLE_COLUMNS, SYSTEM_COLUMN
from monitor.formats.cases.values import CODINGS, read_coded
from monitor.formats.layouts.applying import LaidOut
from monitor.formats.layouts.layout import Layout
from monitor.formats.tabular.date_columns import UNKNOWN_DATE, DateReading, read_date_column
from monitor.formats.tabular.ids import one_spelling
from monitor.formats.tabular.table import BadValueError, Table, check_all, column_key
from monitor.messages import by_audience, gettext as _
from monitor.registry.missing import is_missing
from monitor.registry.partial_date import PartialDate
from monitor.registry.quality import MOTHERS_AGES
from monitor.registry.records import EXPOSURE_COLUMN, LIVE_BIRTH, REGISTERED_COLUMN, Case, Submission
from monitor.settings import CodeSystem

_SYSTEMS: dict[str, CodeSystem] = {system: system for system in get_args(CodeSystem)}
_FEWEST_WEEKS_OF_A_LIVE_BIRTH = 16
_IN_THE_FUTURE = _("this birth is in the future"), _("Correct the date")
_IF_A_ROW_PER_DIAGNOSIS = by_audience(
    terminal=_(
        "If each row gives one diagnosis of the baby, put the codes in malfo1, malfo2 and so on, or write "
        "gather_rows = true in a layout. Otherwise keep the right row"
    ),
    browser=_(
        "If each row gives one diagnosis of the baby, put the codes in malfo1, malfo2 and so on, or tick “A "
        "case may have several rows” in the matching. Otherwise keep the right row"
    ),
)
_IF_NUMBERS_RESTART = by_audience(
    terminal=_(
        "If the numbers start again each year, write numloc = {{ restarts_each_year = true }} in a layout. "
        "Otherwise keep the right row, or give each baby its own number"
    ),
    browser=_(
        "If the numbers start again each year, tick “Case numbers start again each year” in the matching. "
        "Otherwise keep the right row, or give each baby its own number"
    ),
)
_KEEP_ONE_ROW = _("Keep the right row, or give each baby its own number")


@dataclass(frozen=True)
class CaseFile:
    table: Table
    layout: Layout
    submissions: list[Submission]
    unstored: frozenset[str] = frozenset()
    """These columns are left out of the records."""
    registered_spellings: Mapping[str, str] = field(default_factory=dict)
    """Each date of registration, as the file writes it, has the spelling in which it is stored."""

    @property
    def headers(self) -> dict[str, str]:
        """Give each column's name with the header to export it under."""
        return {
            column: header if column == column_key(header) and column not in SINGLE_COLUMNS else column
            for column, header in zip(self.table.columns, self.table.headers, strict=True)
            if column and column not in self.unstored
        }

    def respelt(self, stored: Mapping[str, str]) -> dict[str, str]:
        """Spell a stored record as this file's are. Releases 0.1 and 0.2 stored `registered` as it stood."""
        record = dict(stored)
        given = record.pop(REGISTERED_COLUMN, "")
        if registered := self.registered_spellings.get(given, given):
            record[REGISTERED_COLUMN] = registered
        return record


def read_cases(given: Sequence[LaidOut], today: date) -> list[CaseFile]:
    """Read the tables of one import. A repeated case is kept once, and all faults are raised together."""
    row_counter = Counter[tuple[str, str]]()
    first_seen: dict[tuple[str, str], tuple[Table, Submission]] = {}
    files = []
    for laid_out in given:
        file = _read_file(laid_out, today, row_counter)
        files.append(replace(file, submissions=_first_of_each(file.table, file.submissions, first_seen)))
    check_all(file.table for file in files)
    return files


def _date_reading(laid_out: LaidOut, today: date) -> DateReading:
    layout = laid_out.layout
    return DateReading(today, laid_out.date_order, layout.time_zone, layout.rule("birth_date").is_lenient)


def read_birth_dates(laid_out: LaidOut, today: date) -> list[PartialDate | None]:
    table = laid_out.table
    births = read_date_column(table, "birth_date", _date_reading(laid_out, today))
    for index, birth in enumerate(births):
        if birth and (birth.year or 0) >= today.year and birth.is_after(today):
            table.fault(index, "birth_date", *_IN_THE_FUTURE)
    return births


def _read_file(laid_out: LaidOut, today: date, row_counter: Counter[tuple[str, str]]) -> CaseFile:
    table, layout = laid_out.table, laid_out.layout
    for name in filter(names.is_ours, table.namesakes):
        table.peek(name)  # This refuses the name, unless the layout has said which column is meant.
    numbering = layout.rule("numloc")
    are_gathered = layout.gather_rows or gathering.has_repeating_rows(table)
    if are_gathered and not numbering.number_rows:
        keys = [*KEY_COLUMNS, "birth_date"] if numbering.restarts_each_year else KEY_COLUMNS
        gathering.gather_rows(table, keys)
    births = read_birth_dates(laid_out, today)
    table.respell("birth_date", births)
    is_numbered_once = not (numbering.number_rows or numbering.restarts_each_year)
    registries = identities.registries_in(table, ["numloc"] if is_numbered_once else [])
    if numbering.number_rows:
        numlocs = identities.numbered(registries, births, row_counter)
    else:
        numlocs = identities.case_numbers(table, registries, rows_are_gathered=are_gathered)
        _warn_of_two_spellings(table, registries, numlocs, births)
    if numbering.restarts_each_year:
        numlocs = identities.with_birth_year(numlocs, births)
    lenient = [column for column, rule in layout.columns.items() if rule.is_lenient]
    codes = read_diagnoses(table, lenient=lenient, originals_are_stored=layout.keep is None)
    coded = {
        coding.case_field: read_coded(table, column, lenient=column in lenient)
        for column, coding in CODINGS.items()
    }
    dating = _date_reading(laid_out, today)
    coded["mother_age"] = other_dates.with_ages_from_dates(table, coded["mother_age"], births, dating)
    registered_spellings = other_dates.read_registered(table, dating)
    values = {
        "numloc": numlocs,
        "birth": [birth or UNKNOWN_DATE for birth in births],
        "codes": codes,
        **coded,
        "residence": _residences(table),
        "code_system": _code_systems(table),
    }
    for column in filter(EXPOSURE_COLUMN.fullmatch, table.columns):
        table.parsed(column, str, "")  # Any text will do, but a spreadsheet's error is a value lost.
    read_extra_drugs(table)
    names.warn_of_unread_columns(table, codes)

    cases = map(Case._make, zip(*(values[name] for name in Case._fields), strict=True))
    columns = [column if column not in {*KEY_COLUMNS, *laid_out.unstored} else "" for column in table.columns]
    submissions = []
    for registry, case, row, number in zip(registries, cases, table.rows, table.row_numbers, strict=True):
        record = dict(compress(zip(columns, row, strict=True), row))
        record.pop("", None)
        submissions.append(Submission(registry, case, record, number))
    _warn_of_impossible_values(table, submissions)
    return CaseFile(table, layout, submissions, laid_out.unstored, registered_spellings)


def _warn_of_impossible_values(table: Table, submissions: Sequence[Submission]) -> None:
    """Name the values that may be a band, a year of birth or a number of months."""
    ages, weeks = [], []
    for submission in submissions:
        case = submission.case
        if case.mother_age is not None and case.mother_age not in MOTHERS_AGES:
            ages.append(submission.row)
        if case.outcome == LIVE_BIRTH and case.gestation and case.gestation < _FEWEST_WEEKS_OF_A_LIVE_BIRTH:
            weeks.append(submission.row)
    table.warn(ages, _("the mother's age is hardly possible. Check that it is in completed years"))
    table.warn(weeks, _("the gestation is too short for a live birth. Check that it is in completed weeks"))


def _residences(table: Table) -> list[str | None]:
    areas = identities.optional_ids(table, "residmo")
    note = _("this area is also written with other leading zeros; format the column as text")
    table.warn_of_cells("residmo", one_spelling(areas), note)
    if table.has("residmo"):
        table.respell("residmo", areas)
    return [area or None for area in areas]


def _code_systems(table: Table) -> list[CodeSystem | None]:
    """A registry may have a column of this name for something else, which names no ICD system at all."""
    cells = {cell for cell in set(table.peek(SYSTEM_COLUMN)) if not is_missing(cell)}
    if any("icd" in cell.lower() for cell in cells) or not cells:
        return table.parsed(SYSTEM_COLUMN, _code_system, None)
    note = _(
        "this is none of {systems}, so the workspace's coding system applies", systems=", ".join(_SYSTEMS)
    )
    table.warn_of_cells(SYSTEM_COLUMN, cells, note)
    return [None] * len(table)


def _code_system(text: str) -> CodeSystem | None:
    if not is_missing(text) and text.lower() not in _SYSTEMS:
        raise BadValueError(
            _("this is no coding system"), _("Write one of {systems}", systems=", ".join(_SYSTEMS))
        )
    return _SYSTEMS.get(text.lower())


def _warn_of_two_spellings(
    table: Table, registries: Sequence[str], numlocs: Sequence[str], births: Sequence[PartialDate | None]
) -> None:
    if not (respelt := one_spelling(numlocs)):
        return
    babies = list(zip(registries, numlocs, births, strict=True))
    known = set(babies)
    rows = [
        row
        for row, (registry, numloc, birth) in zip(table.row_numbers, babies, strict=True)
        if (registry, respelt.get(numloc), birth) in known
    ]
    note = _(
        "another row has the same birth date, and a numloc that differs only in zeros; check that they differ"
    )
    table.warn(rows, note)


def _first_of_each(
    table: Table, submissions: list[Submission], first_seen: dict[tuple[str, str], tuple[Table, Submission]]
) -> list[Submission]:
    kept, repeated = [], []
    for index, submission in enumerate(submissions):
        key = submission.registry, submission.case.numloc
        if key not in first_seen or not all(key):
            first_seen[key] = table, submission
            kept.append(submission)
            continue
        other_table, earlier = first_seen[key]
        if earlier.record == submission.record:
            repeated.append(submission.row)
        else:
            place = _("row {row}", row=earlier.row)
            if other_table is not table:
                place = _("row {row} of {file}", row=earlier.row, file=other_table.name)
            problem = _("{place} has the same centre and numloc but other values", place=place)
            table.fault(index, "numloc", problem, _remedy_for_two_rows(earlier, submission))
    identities.note_repeated_rows(table, repeated)
    return kept


def _remedy_for_two_rows(one: Submission, other: Submission) -> str:
    if one.case.codes != other.case.codes and other.case.birth in (one.case.birth, UNKNOWN_DATE):
        return _IF_A_ROW_PER_DIAGNOSIS
    return _KEEP_ONE_ROW if one.case.birth.year == other.case.birth.year else _IF_NUMBERS_RESTART
