"""A table's typed columns, with every fault collected in one pass."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from itertools import chain
from operator import itemgetter
from typing import TypeVar

from monitor.errors import Fault, InputError
from monitor.formats.tabular import numbers
from monitor.formats.tabular.dates import Order, read_dates
from monitor.registry.partial_date import PartialDate

Value = TypeVar("Value")

_ROWS_SAMPLED = 2000
NOT_AVAILABLE = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "NaN", "nan", ".", "-"})


class BadValueError(Exception):
    """Raised by a cell's parser with the problem and the remedy; the table adds the place."""


def column_key(header: str) -> str:
    """Headers match whatever their case and spacing: `Birth Date` is `birth_date`."""
    visible = header.replace("\ufeff", "").replace("\u200b", "")
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", visible).strip().lower())


@dataclass
class Table:
    """Rows of trimmed text. Typed readers record faults and go on; call `check` before using their values."""

    name: str
    headers: list[str]
    """As the file gives them."""
    columns: list[str]
    """As `column_key` and the user's mapping name them."""
    rows: list[list[str]]
    row_numbers: list[int]
    delimiter: str | None = None
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, *columns: str) -> bool:
        return all(column_key(column) in self.columns for column in columns)

    def require(self, *columns: str) -> None:
        found = ", ".join(self.headers)
        missing = [
            Fault(
                self.name, None, column, "there is no such column", f"Add or rename it; the file has {found}"
            )
            for column in columns
            if not self.has(column)
        ]
        if missing:
            raise InputError.from_faults(missing)

    def fault(self, index: int | None, column: str | None, problem: str, remedy: str) -> None:
        """Record a fault in the row at `index` of `rows`."""
        if column is not None and self.has(column):
            column = self.headers[self.columns.index(column_key(column))]
        row = None if index is None else self.row_numbers[index]
        self.faults.append(Fault(self.name, row, column, problem, remedy))

    def check(self) -> None:
        if self.faults:
            raise InputError.from_faults(self.faults)

    def cells(self, column: str) -> list[str]:
        """A column as it stands; blanks if the file has none of that name."""
        if not self.has(column):
            return [""] * len(self)
        return list(map(itemgetter(self.columns.index(column_key(column))), self.rows))

    def parsed(self, column: str, parse: Callable[[str], Value], on_fault: Value) -> list[Value]:
        """Parse each distinct cell once, recording a fault in every row that `parse` refuses."""
        cells = self.cells(column)
        values: dict[str, Value] = {}
        refused: dict[str, tuple[str, ...]] = {}
        for text in set(cells):
            try:
                values[text] = parse(text)
            except BadValueError as error:
                values[text], refused[text] = on_fault, error.args
        if refused:
            for index, text in enumerate(cells):
                if text in refused:
                    self.fault(index, column, *refused[text])
        return list(map(values.__getitem__, cells))

    def texts(self, column: str) -> list[str]:
        """A column that must be filled in."""
        self.require(column)
        return self.parsed(column, _filled_in, "")

    def numbers(self, column: str, *, whole: bool = False) -> list[float]:
        """A column of numbers that must be filled in; 0 stands where a fault was recorded."""
        self.require(column)
        parse = self.number_parser(column, whole=whole)
        return self.parsed(column, lambda text: _present(parse(text)), 0.0)

    def optional_numbers(self, column: str, *, whole: bool = False) -> list[float | None]:
        return self.parsed(column, self.number_parser(column, whole=whole), None)

    def number_parser(self, column: str, *, whole: bool = False) -> Callable[[str], float | None]:
        """Reads this column's cells, with one decimal mark for them all; a blank gives None."""
        mark = self._decimal_mark(set(self.cells(column)), whole)

        def parse(text: str) -> float | None:
            if text in NOT_AVAILABLE:
                return None
            if mark is None and numbers.doubtful_mark(text):
                raise BadValueError(
                    "this could be a decimal or a number of thousands",
                    "Leave out thousands separators, or give four decimal places",
                )
            number = numbers.parse_number(text, mark or ".")
            if number is None and text.startswith("1905-"):
                raise BadValueError("a year seems to be formatted as a date", "Format the cell as a number")
            if number is None or abs(number) > 1e15:
                raise BadValueError("this is not a usable number", "Write digits only, such as 12")
            if whole and not number.is_integer():
                raise BadValueError("this is not a whole number", "Leave out the fraction")
            return number

        return parse

    def _decimal_mark(self, texts: set[str], whole: bool) -> str | None:
        if evident := numbers.evident_decimal_mark(texts):
            return evident
        doubtful = {text: mark for text in sorted(texts) if (mark := numbers.doubtful_mark(text))}
        if not doubtful:
            return "."
        mark = next(iter(doubtful.values()))
        as_thousands = "," if mark == "." else "."
        if whole and not all(text.endswith("000") for text in doubtful):
            return as_thousands
        if evident := numbers.evident_decimal_mark(set(chain(*self.rows[:_ROWS_SAMPLED]))):
            return evident
        # Where commas separate cells, a point is a decimal one and a comma in a number is not.
        return "." if self.delimiter == "," or (mark == "." and self.delimiter != ";") else None

    def partial_dates(
        self, column: str, latest: date, order: Order | None = None
    ) -> list[PartialDate | None]:
        """Dates that may have unknown parts; None stands where a fault was recorded."""
        self.require(column)
        cells = self.cells(column)
        found = read_dates(dict.fromkeys(cells), latest, order)
        if found.in_doubt is not None:
            self.fault(
                cells.index(found.in_doubt),
                column,
                "the dates in this column fit more than one order of day, month and year",
                "Say which with --date-order dmy, mdy or ymd",
            )
            return [None] * len(self)

        def parse(text: str) -> PartialDate | None:
            if len(text) == 5 and text.isdigit():
                raise BadValueError(
                    "this looks like a spreadsheet's day number, or a date that lost its leading zero",
                    "Format the column as dates and save the file again",
                )
            if _filled_in(text) not in found.dates:
                raise BadValueError(
                    "this is not a date, or not in the order that the rest of the column has",
                    "Write it as year-month-day, such as 2023-04-03",
                )
            return found.dates[text]

        return self.parsed(column, parse, None)


def _filled_in(text: str) -> str:
    if not text:
        raise BadValueError("this is blank", "Fill it in")
    return text


def _present(number: float | None) -> float:
    if number is None:
        raise BadValueError("this is blank", "Fill in a number")
    return number
