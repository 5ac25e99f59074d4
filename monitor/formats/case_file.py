"""The EUROCAT case file."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress

from monitor.files import PathLike
from monitor.formats.tabular.dates import Order
from monitor.formats.tabular.reader import Table, read_table
from monitor.formats.tabular.table import NOT_AVAILABLE, BadValueError, column_key
from monitor.registry.codes import Code
from monitor.registry.records import DIAGNOSIS_COLUMN, Case, Submission, diagnosis_order
from monitor.settings import ImportSettings

KEY_COLUMNS = ("centre", "numloc")
_LONGEST_ID = 100


@dataclass(frozen=True)
class _Coded:
    column: str
    known: Collection[int]
    unknown: int
    remedy: str


# In the order of the fields of Case.
CODED = (
    _Coded(
        "type", range(1, 5), 9, "Write 1 (live birth), 2 (stillbirth), 3 (miscarriage), 4 (termination) or 9"
    ),
    _Coded("gestlength", range(4, 51), 99, "Write completed weeks, from 4 to 50, or 99 for unknown"),
    _Coded("sex", range(1, 4), 9, "Write 1 (male), 2 (female), 3 (indeterminate) or 9"),
    _Coded("nbrbaby", range(1, 9), 9, "Write 1 to 8, or 9 for unknown"),
    _Coded("nbrmalf", range(9), 9, "Write 0 to 8, or 9 for unknown"),
    _Coded("agemo", range(99), 99, "Write the age in completed years, or 99 for unknown"),
    _Coded("weight", range(9999), 9999, "Write grams, or 9999 for unknown"),
    _Coded("survival", range(1, 4), 9, "Write 1 (yes), 2 (no), 3 (discharged alive) or 9"),
    _Coded("whendisc", (*range(1, 8), 10), 9, "Write 1 to 7, 10, or 9 for unknown"),
)


@dataclass(frozen=True)
class CaseFile:
    name: str
    headers: dict[str, str]
    """Each column's name with the header to export it under."""
    submissions: list[Submission]
    warnings: list[str]


def read_cases(path: PathLike, settings: ImportSettings, order: Order | None, today: date) -> CaseFile:
    table = read_table(
        path, [*KEY_COLUMNS, "birth_date"], rename=settings.columns, encoding=settings.encoding
    )
    registries, numlocs = (identifiers(table, column) for column in KEY_COLUMNS)
    births = table.partial_dates("birth_date", today, order or settings.date_order)
    for index, birth in enumerate(births):
        if birth and (birth.year or 0) >= today.year and birth.is_after(today):
            table.fault(index, "birth_date", "this birth is in the future", "Correct the date")
    _respell(table, "birth_date", births)
    codes = _diagnoses(table)
    coded = [_coded(table, coding) for coding in CODED]
    residences = [text or None for text in table.cells("residmo")]
    kept = _first_of_each(table, registries, numlocs)
    table.check()

    columns = [column if column not in KEY_COLUMNS else "" for column in table.columns]
    cases = [Case(*fields) for fields in zip(numlocs, births, codes, *coded, residences, strict=True)]
    submissions = []
    for index in kept:
        record = dict(compress(zip(columns, table.rows[index], strict=True), table.rows[index]))
        del record[""]
        submissions.append(Submission(registries[index], cases[index], record, table.row_numbers[index]))
    return CaseFile(table.name, _headers(table), submissions, table.warnings)


def identifiers(table: Table, column: str) -> list[str]:
    def parse(text: str) -> str:
        if not text:
            raise BadValueError("this is blank", "Fill it in")
        if len(text) > _LONGEST_ID or "\n" in text or "\r" in text:
            raise BadValueError(f"this is not one line of at most {_LONGEST_ID} characters", "Shorten it")
        if "+" in text and re.fullmatch(r"\d[.,]\d+E\+\d+", text):
            raise BadValueError(
                "a spreadsheet has rounded this id", "Export it again with the column as text"
            )
        return text

    table.require(column)
    return table.parsed(column, parse, "")


def _headers(table: Table) -> dict[str, str]:
    ours = {"birth_date", "residmo", *KEY_COLUMNS, *(coding.column for coding in CODED)}
    return {
        column: header if column == column_key(header) and column not in ours else column
        for column, header in zip(table.columns, table.headers, strict=True)
        if column
    }


def _respell(table: Table, column: str, values: Sequence[object]) -> None:
    """Keep a column in its one spelling, so that saving a file differently does not count as a correction."""
    position, cells = table.columns.index(column), table.cells(column)
    meanings = dict(zip(cells, values, strict=True))
    spellings = {cell: "" if value is None else str(value) for cell, value in meanings.items()}
    if any(cell != spelling for cell, spelling in spellings.items()):
        for row, cell in zip(table.rows, cells, strict=True):
            row[position] = spellings[cell]


def _diagnoses(table: Table) -> list[tuple[Code, ...]]:
    def parse(text: str) -> Code | None:
        try:
            return None if text in NOT_AVAILABLE else Code(text)
        except ValueError:
            raise BadValueError(
                "this is not a diagnosis code", "Write one ICD-10 code of 3 to 5 characters, such as Q059"
            ) from None

    columns = sorted(filter(DIAGNOSIS_COLUMN.fullmatch, table.columns), key=diagnosis_order)
    if not columns:
        table.fault(None, "malfo1", "there is no diagnosis column", "Add syndrome or malfo1 to malfo8")
        return []
    parsed = [table.parsed(column, parse, None) for column in columns]
    for column, codes in zip(columns, parsed, strict=True):
        _respell(table, column, codes)
    return [tuple(dict.fromkeys(filter(None, codes))) for codes in zip(*parsed, strict=True)]


def _coded(table: Table, coding: _Coded) -> list[int | None]:
    if not table.has(coding.column):
        return [None] * len(table)
    read_number = table.number_parser(coding.column, whole=True)

    def parse(text: str) -> int | None:
        try:
            number = read_number(text)
        except BadValueError as error:
            raise BadValueError(error.args[0], coding.remedy) from None
        if number is not None and number != coding.unknown and int(number) not in coding.known:
            raise BadValueError("this value is not allowed", coding.remedy)
        return None if number is None else int(number)

    values = table.parsed(coding.column, parse, None)
    _respell(table, coding.column, values)
    return [None if value == coding.unknown else value for value in values]


def _first_of_each(table: Table, registries: list[str], numlocs: list[str]) -> list[int]:
    first: dict[tuple[str, str], int] = {}
    repeated = []
    for index, key in enumerate(zip(registries, numlocs, strict=True)):
        earlier = first.setdefault(key, index)
        if earlier == index or not all(key):
            continue
        if table.rows[earlier] == table.rows[index]:
            repeated.append(table.row_numbers[index])
        else:
            problem = f"row {table.row_numbers[earlier]} has the same centre and numloc but other values"
            table.fault(index, "numloc", problem, "Keep the right row, or give each baby its own number")
    warn_of_repeats(table, repeated)
    return list(first.values())


def warn_of_repeats(table: Table, rows: list[int]) -> None:
    if rows:
        table.warnings.append(f"{table.name}: {in_rows(rows)}: the same as an earlier row, so counted once.")


def in_rows(numbers: list[int]) -> str:
    shown = ", ".join(map(str, numbers[:10]))
    more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
    return f"row{'s' * (len(numbers) > 1)} {shown}{more}"
