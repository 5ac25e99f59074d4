"""This module reads a reference: a plain table of counts, or EUROCAT's download of prevalence."""

import re
from collections.abc import Sequence
from itertools import chain

from monitor.errors import Fault, InputError
from monitor.formats.tabular.numbers import without_footnote
from monitor.formats.tabular.reader import Table, TableSearch, find_tables
from monitor.formats.tabular.table import BadValueError, column_key
from monitor.formats.tabular.totals import says_total
from monitor.messages import gettext as _
from monitor.registry.missing import is_missing
from monitor.results.reference import ReferenceCount

# Each column may have any of these headers. The first of them that a file has is read.
_HEADERS = {
    "subgroup": ("subgroup", "anomaly", "anomaly group", "anomaly subgroup", "key", "name"),
    "years": ("years", "year", "birth year", "year of birth", "period", "first year", "from"),
    "cases": ("cases", "total n", "total cases", "all cases"),
    "births": ("births", "total births", "population"),
    "last year": ("last year", "to"),
    "registry": ("registry", "centre"),
}
_REQUIRED = ("subgroup", "years", "cases", "births")
_SEARCH = TableSearch(list(chain(*_HEADERS.values())), header_within=200)
_YEARS = re.compile(
    r"((?:19|20)\d\d)(?:[.,]0+)?(?: ?(?:[-\u2010-\u2014−]|to|\.\.) ?((?:19|20)?\d\d))?", re.IGNORECASE
)
_HIDDEN = re.compile(
    r"(?:<=?|≤) ?\d+|[01] ?(?:[-–]|to) ?\d|[*#:–—-]+|\.\.+|\[?[cx]\]?|suppressed|hidden", re.IGNORECASE
)
_BACKWARDS = _("the last year is before the first"), _("Write the earlier year first, and both in full")
_NO_BIRTHS = _("there are no births for these cases"), _("Give the number of all births in these years")
_IMPOSSIBLE_CASES = _("the cases are below 0, or more than the births"), _("Correct the cases or the births")
_ONE_ROW_EACH = _("Keep one row for each, or add a column named registry if they are of different registries")

_Years = tuple[int, int]


def parse_reference(data: bytes, name: str) -> tuple[list[ReferenceCount], list[str]]:
    """Give the counts, whose subgroups still have the file's own names, and the warnings."""
    (table,) = find_tables(data, name, _SEARCH)
    columns = {ours: _column(table, headers) for ours, headers in _HEADERS.items()}
    table.require_header([columns[ours] for ours in _REQUIRED])
    _pass_over_headings(table, columns)
    for ours in ("subgroup", "years", "last year", "registry"):
        _fill_down(table, columns[ours])
    totals = [index for index, cell in enumerate(table.peek(columns["years"])) if says_total(cell)]
    table.pass_over(totals, _("a total of the other rows"), warn=True)
    counts = _counts(table, columns)
    table.check()
    if not counts:
        problem, remedy = _("there are no counts in it"), _("Give a row for each subgroup and year")
        raise InputError(Fault(name, None, None, problem, remedy).message)
    return counts, table.warnings


def _column(table: Table, headers: Sequence[str]) -> str:
    header = next(filter(table.has, headers), headers[0])
    first, *repeats = table.columns_named(header)
    # Figures without genetic cases may follow under the same header.
    if repeats and header == "total n":
        warning = _("{file}: several columns are headed Total N. The first was read.", file=table.name)
        table.warnings.append(warning)
        return first
    return header


def _pass_over_headings(table: Table, columns: dict[str, str]) -> None:
    """Take out the rows that have words in one cell only, unless they name what the rows below are of."""
    labels = zip(*(table.peek(columns[ours]) for ours in ("subgroup", "registry", "years")), strict=True)
    headings = [
        index
        for index, (row, (subgroup, registry, years)) in enumerate(zip(table.rows, labels, strict=True))
        if sum(map(bool, row)) == 1 and not (subgroup or registry or years[:1].isdigit() or says_total(years))
    ]
    table.pass_over(headings, _("a heading or a note"), warn=True)


def _fill_down(table: Table, column: str) -> None:
    if table.has(column):
        cells = table.peek(column)
        for index in range(1, len(cells)):
            cells[index] = cells[index] or cells[index - 1]
        table.set_cells(column_key(column), cells)


def _counts(table: Table, columns: dict[str, str]) -> list[ReferenceCount]:
    names, registries = table.texts(columns["subgroup"]), table.parsed(columns["registry"], str, "")
    periods, all_births = _periods(table, columns), table.optional_numbers(columns["births"], whole=True)
    number = table.number_parser(columns["cases"], whole=True)
    cells = table.peek(columns["cases"])
    all_cases = table.parsed(
        columns["cases"], lambda text: None if _HIDDEN.fullmatch(text) else number(text), None
    )
    table.check()
    counts: dict[tuple[str, str, _Years], tuple[int, ReferenceCount]] = {}
    births_above: dict[tuple[str, _Years], float | None] = {}
    without_cases, repeated = [], []
    for index, (name, registry, years, cases, births) in enumerate(
        zip(names, registries, periods, all_cases, all_births, strict=True)
    ):
        row = table.row_numbers[index]
        births = births_above[registry, years] = (
            births_above.get((registry, years)) if births is None else births
        )
        if (is_missing(cells[index]) and not _HIDDEN.fullmatch(cells[index])) or (births == 0 and not cases):
            without_cases.append(row)
        elif not births or births < 0:
            table.fault(index, columns["births"], *_NO_BIRTHS)
        elif cases is not None and not 0 <= cases <= births:
            table.fault(index, columns["cases"], *_IMPOSSIBLE_CASES)
        else:
            count = ReferenceCount(
                subgroup=name,
                registry=registry,
                first_year=years[0],
                last_year=years[1],
                cases=None if cases is None else int(cases),
                births=int(births),
            )
            first_row, first = counts.setdefault((name, registry, years), (row, count))
            if first != count:
                problem = _("row {row} has other counts of the same subgroup and years", row=first_row)
                table.fault(index, None, problem, _ONE_ROW_EACH)
            elif first_row != row:
                repeated.append(row)
    table.note_passed_over(without_cases, _("no count is given"), warn=True)
    table.note_passed_over(repeated, _("the same as an earlier row"), warn=True)
    return [count for _row, count in counts.values()]


def _periods(table: Table, columns: dict[str, str]) -> list[_Years]:
    periods = table.parsed(columns["years"], _parse_years, (0, 0))
    if not table.has(columns["last year"]):
        return periods
    ends = table.parsed(columns["last year"], _parse_years, (9999, 9999))
    periods = [(start[0], end[1]) for start, end in zip(periods, ends, strict=True)]
    for index, (first, last) in enumerate(periods):
        if last < first:
            table.fault(index, columns["last year"], *_BACKWARDS)
    return periods


def _parse_years(text: str) -> _Years:
    found = _YEARS.fullmatch(" ".join(text.split())) or _YEARS.fullmatch(without_footnote(text))
    if not found:
        raise BadValueError(_("this is not a year or a range of years"), _("Write such as 2019 or 2015-2019"))
    first, end = found[1], found[2] or found[1]
    last = first[: 4 - len(end)] + end
    if last < first:
        raise BadValueError(*_BACKWARDS)
    return int(first), int(last)
