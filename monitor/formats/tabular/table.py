"""A table gives its columns as typed values, and collects every fault in one pass."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import chain, compress
from operator import itemgetter
from typing import NamedTuple, TypeVar

from monitor import wording
from monitor.errors import Fault, InputError
from monitor.formats.tabular import numbers
from monitor.formats.tabular.contents import DAY_ZERO
from monitor.messages import by_audience, gettext as _, joined
from monitor.registry.missing import is_missing

Value = TypeVar("Value")

_ROWS_SAMPLED = 2000
_ROWS_LISTED = 10
_SPREADSHEET_ERROR = re.compile(r"#(?:[A-ZÀ-Ý¡¿][A-ZÀ-Ý0/_.]*[!?]|#+)|Err:\d+")
# These are made once, since every cell of a column may need one.
_AND = _(" and ")
_BLANK = _("this is blank")
_NOT_A_NUMBER = _("this is not a usable number"), _("Write digits only, such as 12")
_NOT_WHOLE = _("this is not a whole number"), _("Leave out the fraction")
_MARK_IN_DOUBT = (
    _("this could be a decimal or a number of thousands"),
    _("Leave out thousands separators, or give four decimal places"),
)
_IF_FIXED_WIDTH = by_audience(
    terminal=_(
        "Ask for it as CSV, or write a layout that gives each column's first and last character under "
        "[positions], such as birth_date = [9, 16]."
    ),
    browser=_("Give the positions of its columns under “Choices for this file”, or ask for it as CSV."),
)


class FixedWidthError(InputError):
    """The file is fixed-width, and can be read only once the positions of its columns are given."""


class BadValueError(Exception):
    """A cell's parser raises this with the problem and the remedy; the table adds the place."""


def column_key(header: str) -> str:
    """Headers match whatever their case and spacing: `Birth Date` is `birth_date`."""
    visible = header.replace("\ufeff", "").replace("\u200b", "")
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", visible).strip().lower())


def is_spreadsheet_error(text: str) -> bool:
    """Recognise an error such as #REF!, but not #N/A, which is a missing value."""
    return (
        text.startswith(("#", "Err:")) and bool(_SPREADSHEET_ERROR.fullmatch(text)) and not is_missing(text)
    )


def in_rows(row_numbers: Sequence[int]) -> str:
    shown = ", ".join(map(str, row_numbers[:_ROWS_LISTED]))
    if len(row_numbers) > _ROWS_LISTED:
        return _(
            "rows {rows} and {more} more", rows=shown, more=wording.number(len(row_numbers) - _ROWS_LISTED)
        )
    return _("row {row}", row=shown) if len(row_numbers) == 1 else _("rows {rows}", rows=shown)


class Namesakes(NamedTuple):
    """Namesakes are columns that the file gives the same name, perhaps in other capitals."""

    spellings: dict[str, str]
    """Each column, under the name that it was given instead, has the file's own spelling."""
    fault: Fault


@dataclass
class Table:
    """A table holds rows of trimmed text, and a record of what was read and what was passed over.

    Its typed readers record faults and go on, so call `check` before using their values.
    """

    name: str
    headers: list[str] = field(default_factory=list)
    """These are the columns' names as the file gives them."""
    columns: list[str] = field(default_factory=list)
    """These are their names after `column_key` and the user's mapping."""
    rows: list[list[str]] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    delimiter: str | None = None
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    format: str = ""
    sheet: str | None = None
    labels: dict[str, dict[str, str]] = field(default_factory=dict)
    """A statistics package's labels say, by column, what each coded value means."""
    sources: dict[str, list[str]] = field(default_factory=dict)
    """Each column that was added was made from these headers."""
    read: set[str] = field(default_factory=set)
    known_unread: set[str] = field(default_factory=set)
    """The user has said that these columns are not to be read."""
    passed_over: dict[str, list[int]] = field(default_factory=dict)
    """Each reason has the numbers of its rows."""
    unread_sheets: dict[str, int] = field(default_factory=dict)
    """Each sheet's title has its number of rows."""
    date_order: str | None = None
    readings: list[str] = field(default_factory=list)
    """These choices were made in reading the table, and need no warning."""
    known_ids: Mapping[str, Collection[str]] = field(default_factory=dict)
    """The workspace has these ids, by column. No guess about a cell outranks them."""
    namesakes: dict[str, Namesakes] = field(default_factory=dict)
    """These are listed by the name that they share."""
    told_apart: dict[str, str] = field(default_factory=dict)
    """By each of these exact spellings, the user means one of the namesakes."""
    has_stored_names: bool = False
    """The format keeps the columns' names apart from the rows, so the header is never in doubt."""
    seems_fixed_width: bool = False
    day_zero: date = DAY_ZERO
    """A date that has lost its format is a number of days since this one."""

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, *columns: str) -> bool:
        return all(key in self.columns or self._is_shared(key) for key in map(self._key_of, columns))

    def _key_of(self, column: str) -> str:
        key = column_key(column)
        return key if key in self.columns else self.told_apart.get(column, key)

    def _is_shared(self, key: str) -> bool:
        return key in self.namesakes and key not in self.columns and key not in self.known_unread

    def tell_apart(self, headers: Iterable[str]) -> None:
        """Let each of these headers mean the one of its namesakes that is spelt exactly so, if one is."""
        for header in headers:
            if namesakes := self.namesakes.get(column_key(header)):
                exact = [column for column, spelling in namesakes.spellings.items() if spelling == header]
                if len(exact) == 1:
                    self.told_apart[header] = exact[0]

    def columns_named(self, header: str) -> list[str]:
        """List the file's columns that have this name, whatever their capitals."""
        key = column_key(header)
        return list(self.namesakes[key].spellings) if key in self.namesakes else [key]

    def is_known_id(self, column: str, text: str) -> bool:
        return text in self.known_ids.get(column, ())

    def header_of(self, column: str) -> str:
        """Name a column as the user's file does."""
        key = self._key_of(column)
        if made_from := self.sources.get(key):
            return joined(made_from, _AND) if len(made_from) > 1 else made_from[0]
        return self.headers[self.columns.index(key)] if key in self.columns else column

    def require_header(self, columns: Sequence[str], advice: str = "") -> None:
        """Require the columns of a table whose header may not have been found."""
        if columns and not any(map(self.has, columns)):
            self.refuse_fixed_width()
            # What was taken for the header may be a patient's record, so it is not quoted.
            problem = _("no row near the top names the column(s) {columns}", columns=", ".join(columns))
            remedy = _("Add a header row, or rename the columns{advice}", advice=advice)
            raise InputError(Fault(self.name, None, None, problem, remedy).message)
        self.require(*columns, advice=advice)

    def refuse_fixed_width(self) -> None:
        if self.seems_fixed_width:
            problem = _(
                "{file} seems to be a fixed-width file: each value has its place in the line, and nothing "
                "separates the columns.",
                file=self.name,
            )
            raise FixedWidthError(joined([problem, _IF_FIXED_WIDTH]))

    def require(self, *columns: str, advice: str = "") -> None:
        """Refuse a table that lacks a column. `advice` is a further clause, such as ", or give a layout"."""
        if missing := [column for column in columns if not self.has(column)]:
            found = [h for h, c in zip(self.headers, self.columns, strict=True) if c not in self.sources]
            problem = _("there is no such column")
            remedy = _(
                "Add or rename it{advice}; the file has {found}", advice=advice, found=", ".join(found)
            )
            raise InputError.from_faults([Fault(self.name, None, name, problem, remedy) for name in missing])

    def fault(self, index: int | None, column: str | None, problem: str, remedy: str) -> None:
        """Record a fault in the row at `index` of `rows`."""
        row = None if index is None else self.row_numbers[index]
        self.faults.append(Fault(self.name, row, column and self.header_of(column), problem, remedy))

    def _refuse_cells(self, column: str, refused: Mapping[str, tuple[str, ...]]) -> None:
        """Record a fault in each row that holds one of these cells, with that cell's problem and remedy."""
        if refused:
            header = self.header_of(column)
            for row, cell in zip(self.row_numbers, self.peek(column), strict=True):
                if cell in refused:
                    self.faults.append(Fault(self.name, row, header, *refused[cell]))

    def refuse_spreadsheet_errors(self, column: str) -> None:
        """Check a column that is looked at, but not parsed."""
        errors = filter(is_spreadsheet_error, set(self.peek(column)))
        self._refuse_cells(column, {error: _lost_value(error) for error in errors})

    def check(self) -> None:
        if self.faults:
            raise InputError.from_faults(self.faults)

    def warn(self, row_numbers: Sequence[int], note: str) -> None:
        if row_numbers:
            self._warn_at(in_rows(row_numbers), note)

    def warn_of_cells(self, column: str, cells: Collection[str], note: str) -> None:
        """Warn of the rows in which the column holds one of `cells`."""
        if cells:
            found = [n for n, cell in zip(self.row_numbers, self.peek(column), strict=True) if cell in cells]
            place = _("{place}, column {column}", place=in_rows(found), column=self.header_of(column))
            self._warn_at(place, note)

    def _warn_at(self, place: str, note: str) -> None:
        self.warnings.append(_("{file}: {place}: {note}.", file=self.name, place=place, note=note))

    def note_passed_over(self, row_numbers: Sequence[int], reason: str, *, warn: bool = False) -> None:
        if row_numbers:
            self.passed_over.setdefault(reason, []).extend(row_numbers)
        if warn:
            self.warn(row_numbers, _("passed over, as {reason}", reason=reason))

    def pass_over(self, indices: Iterable[int], reason: str, *, warn: bool = False) -> None:
        """Take rows out of the table, and account for them."""
        gone = set(indices)
        if gone:
            self.note_passed_over([self.row_numbers[index] for index in sorted(gone)], reason, warn=warn)
            kept = [index not in gone for index in range(len(self))]
            self.rows = list(compress(self.rows, kept))
            self.row_numbers = list(compress(self.row_numbers, kept))

    def set_cells(self, column: str, cells: Iterable[str], made_from: Sequence[str] = ()) -> None:
        """Replace a column's cells, or add the column."""
        if column in self.columns:
            position = self.columns.index(column)
            for row, cell in zip(self.rows, cells, strict=True):
                row[position] = cell
            return
        self.columns.append(column)
        self.headers.append(column)
        self.sources[column] = list(made_from)
        for row, cell in zip(self.rows, cells, strict=True):
            row.append(cell)

    def respell(self, column: str, values: Sequence[object]) -> None:
        """Keep a column in its one spelling, so that saving a file differently is no correction."""
        cells = self.peek(column)
        meanings = dict(zip(cells, values, strict=True))
        spellings = {cell: "" if value is None else str(value) for cell, value in meanings.items()}
        if any(cell != spelling for cell, spelling in spellings.items()):
            self.set_cells(column, map(spellings.__getitem__, cells))

    def peek(self, column: str) -> list[str]:
        """Give a column's cells without counting it as read."""
        key = self._key_of(column)
        if self._is_shared(key):
            raise InputError.from_faults([self.namesakes[key].fault])
        if key not in self.columns:
            return [""] * len(self)
        return list(map(itemgetter(self.columns.index(key)), self.rows))

    def cells(self, column: str) -> list[str]:
        """Read a column as it stands, or as blanks if the file has none of that name."""
        self.read.add(self._key_of(column))
        return self.peek(column)

    def parsed(self, column: str, parse: Callable[[str], Value], on_fault: Value) -> list[Value]:
        """Parse each distinct cell once, recording a fault in every row that `parse` refuses."""
        cells = self.cells(column)
        values: dict[str, Value] = {}
        refused: dict[str, tuple[str, ...]] = {}
        for text in set(cells):
            try:
                if is_spreadsheet_error(text):
                    raise BadValueError(*_lost_value(text))
                values[text] = parse(text)
            except BadValueError as error:
                values[text], refused[text] = on_fault, error.args
        self._refuse_cells(column, refused)
        if "#N/A" in values and "#N/A" not in refused:
            self.warn_of_cells(column, ["#N/A"], _("#N/A, from a failed look-up, was read as blank"))
        return list(map(values.__getitem__, cells))

    def texts(self, column: str) -> list[str]:
        """Read a column that must be filled in."""
        self.require(column)
        return self.parsed(column, _filled_in, "")

    def numbers(self, column: str, *, whole: bool = False) -> list[float]:
        """Read a column of numbers that must be filled in; 0 stands where a fault was recorded."""
        self.require(column)
        parse = self.number_parser(column, whole=whole)
        return self.parsed(column, lambda text: _present(parse(text)), 0.0)

    def amounts_at_risk(self, column: str, *, whole: bool = False) -> list[float]:
        """Read people or births, where 12.400 beside 950 is thousands whatever other columns have."""
        self.require(column)
        cells = set(self.cells(column))
        doubtful = {cell for cell in cells if numbers.doubtful_mark(cell)}
        if whole or not doubtful or numbers.evident_decimal_mark(cells):
            return self.numbers(column, whole=whole)
        mark = numbers.doubtful_mark(min(doubtful))
        if self._decimal_mark(cells, whole) not in (mark, None):
            return self.numbers(column)
        if numbers.are_grouped_thousands(doubtful, cells - doubtful):
            self.warn_of_cells(column, doubtful, _("the '{mark}' was read as grouping thousands", mark=mark))
            parse = _number_parser("," if mark == "." else ".", whole=False)
            return self.parsed(column, lambda text: _present(parse(text)), 0.0)
        note = _("the '{mark}' was read as a decimal mark; leave it out if it groups thousands", mark=mark)
        self.warn_of_cells(column, doubtful, note)
        return self.numbers(column)

    def optional_numbers(self, column: str, *, whole: bool = False) -> list[float | None]:
        return self.parsed(column, self.number_parser(column, whole=whole), None)

    def number_parser(self, column: str, *, whole: bool = False) -> Callable[[str], float | None]:
        """Make a parser of this column's cells, with one decimal mark for them all; a blank gives None."""
        return _number_parser(self._decimal_mark(set(self.cells(column)), whole), whole=whole)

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


def check_all(tables: Iterable[Table]) -> None:
    """Raise the faults of all the tables together, each once."""
    if faults := [fault for table in tables for fault in table.faults]:
        raise InputError.from_faults(list(dict.fromkeys(faults)))


def _number_parser(mark: str | None, *, whole: bool) -> Callable[[str], float | None]:
    def parse(text: str) -> float | None:
        if is_missing(text):
            return None
        if mark is None and numbers.doubtful_mark(text):
            raise BadValueError(*_MARK_IN_DOUBT)
        number = numbers.parse_number(text, mark or ".")
        if number is None and text.startswith("1905-"):
            raise BadValueError(_("a year seems to be formatted as a date"), _("Format the cell as a number"))
        if number is None or abs(number) > 1e15:
            raise BadValueError(*_NOT_A_NUMBER)
        if whole and not number.is_integer():
            raise BadValueError(*_NOT_WHOLE)
        return number

    return parse


def _lost_value(error: str) -> tuple[str, str]:
    problem = _("the cell holds the spreadsheet error {error}, and its value is lost", error=error)
    return problem, _("Mend or recalculate the formula, or type the value, and save the file again")


def _filled_in(text: str) -> str:
    if not text:
        raise BadValueError(_BLANK, _("Fill it in"))
    return text


def _present(number: float | None) -> float:
    if number is None:
        raise BadValueError(_BLANK, _("Fill in a number"))
    return number
