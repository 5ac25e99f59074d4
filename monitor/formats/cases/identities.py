"""Which baby a row is of: registries, case numbers, and the rows that belong together."""

import re
from collections import Counter
from collections.abc import Sequence

from monitor.formats.cases.diagnoses import spill
from monitor.formats.tabular.ids import one_spelling
from monitor.formats.tabular.table import BadValueError, Table
from monitor.registry.missing import is_missing
from monitor.registry.partial_date import PartialDate

_LONGEST_ID = 100
_SERIES = re.compile(r"(drugs|illbef|illdur)\d+")
_SHARE_OF_A_YEARS_FILE = 0.9


def optional_ids(table: Table, column: str) -> list[str]:
    """Blank where there is none."""
    # NA is Naples, or a registry's name, where the other ids are pairs of capitals too.
    others = {cell for cell in set(table.peek(column)) if not is_missing(cell)}
    na_is_an_id = all(re.fullmatch(r"[A-Z]{2}", cell) for cell in others) and (
        bool(others) or column == "centre"
    )

    def parse(text: str) -> str:
        if is_missing(text) and not (text == "NA" and na_is_an_id):
            return ""
        if len(text) > _LONGEST_ID or "\n" in text or "\r" in text:
            raise BadValueError(f"this is not one line of at most {_LONGEST_ID} characters", "Shorten it")
        if "+" in text and re.fullmatch(r"\d[.,]\d+E\+\d+", text):
            raise BadValueError(
                "a spreadsheet has rounded this id", "Export it again with the column as text"
            )
        return text[1:] if re.fullmatch(r"'\d+", text) else text

    if na_is_an_id and others and "NA" in table.peek(column):
        table.readings.append(f"{table.header_of(column)}: NA is an id, as the others are two capitals too")
    return table.parsed(column, parse, "?")


def required_ids(table: Table, column: str) -> list[str]:
    return _filled_in(table, column, optional_ids(table, column))


def registries_in(table: Table) -> list[str]:
    return _filled_in(table, "centre", optional_registries(table))


def _filled_in(table: Table, column: str, ids: list[str]) -> list[str]:
    table.require(column)
    if "" in ids:
        for index, identifier in enumerate(ids):
            if not identifier:
                table.fault(index, column, "this is blank", "Fill it in")
    return ids


def optional_registries(table: Table) -> list[str]:
    names = optional_ids(table, "centre")
    respelt = one_spelling(names)
    for other, name in respelt.items():
        table.warn_of_cells(
            "centre", [other], f"centre {other} was taken to be {name}, which the file also has"
        )
    return [respelt.get(name, name) for name in names] if respelt else names


def with_birth_year(numlocs: Sequence[str], births: Sequence[PartialDate | None]) -> list[str]:
    """For a counter that starts again each year. In one year's file, an undated case is of that year."""
    years = [birth and birth.year for birth in births]
    usual, count = next(iter(Counter(filter(None, years)).most_common(1)), (None, 0))
    fallback = usual if count >= _SHARE_OF_A_YEARS_FILE * sum(map(bool, years)) else None
    return [f"{year or fallback or 'xxxx'}-{numloc}" for year, numloc in zip(years, numlocs, strict=True)]


def numbered(
    registries: Sequence[str], births: Sequence[PartialDate | None], counter: Counter[tuple[str, str]]
) -> list[str]:
    """Rows are numbered within their month of birth, so that a later month's file adds and never replaces."""
    numlocs = []
    for registry, birth in zip(registries, births, strict=True):
        month = str(birth)[:7]
        counter[registry, month] += 1
        numlocs.append(f"{month}-row{counter[registry, month]}")
    return numlocs


def gather_rows(table: Table, keys: Sequence[str], single_columns: Sequence[str]) -> None:
    """Make one row of each case's rows. They must agree in `single_columns`; other values are all kept."""
    first_of: dict[tuple[str, ...], int] = {}
    gathered, columns = [], list(table.columns)
    for index, key in enumerate(zip(*map(table.peek, keys), strict=True)):
        first = first_of.setdefault(key, index)
        if first == index or not all(key):
            continue
        gathered.append(index)
        row = table.rows[first]
        for position, (column, cell) in enumerate(zip(columns, table.rows[index], strict=False)):
            if is_missing(cell) or cell == row[position] or cell in row[position].split("; "):
                continue
            if is_missing(row[position]):
                row[position] = cell
            elif column in single_columns:
                problem = f"row {table.row_numbers[first]} is of the same case, but has another value"
                table.fault(index, column, problem, "Correct one, or give each baby its own number")
            elif series := _SERIES.fullmatch(column):
                spill(table, first, series[1], [] if cell in row else [cell])
            else:
                row[position] += f"; {cell}"
    table.pass_over(gathered, "gathered into the case's first row")
