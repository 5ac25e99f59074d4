"""These classes describe what a file holds once it is unpacked, and these checks refuse too much of it."""

from dataclasses import dataclass, field
from datetime import date

from monitor import limits
from monitor.errors import InputError
from monitor.messages import gettext as _, joined

DAY_ZERO = date(1899, 12, 30)
"""Spreadsheets count days from this one, unless a workbook says otherwise."""
DAY_ZERO_OF_1904 = date(1904, 1, 1)
Span = tuple[int, int]
"""These are a first row or column and a last one, counted from 1."""

_FORMAT_NAMES = {
    "CSV": _("CSV"),
    "workbook": _("workbook"),
    "SPSS": _("SPSS"),
    "SPSS portable": _("SPSS portable"),
    "Stata": _("Stata"),
    "SAS": _("SAS"),
    "SAS transport": _("SAS transport"),
    "dBase": _("dBase"),
    "DATASUS": _("DATASUS"),
    "Parquet": _("Parquet"),
}
_SPLIT = _("Split the file")


@dataclass
class Appearance:
    """This is how a workbook shows a sheet. It has only plain values, which can pass between processes."""

    is_hidden: bool = False
    hidden_rows: list[Span] = field(default_factory=list)
    hidden_columns: list[Span] = field(default_factory=list)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """Each merged cell has its first row, its last row and its first column, counted from 1."""
    day_zero: int = DAY_ZERO.toordinal()


@dataclass(frozen=True)
class Sheet:
    title: str | None
    """The title is None in a format that holds just one table."""
    rows: list[list[str]]
    """The rows start at the sheet's first, so that row numbers are those the user sees."""
    labels: dict[str, dict[str, str]] = field(default_factory=dict)
    """A statistics package's labels say, by header, what each coded value means."""
    appearance: Appearance = field(default_factory=Appearance)


@dataclass(frozen=True)
class Contents:
    format: str
    """The format is named as a person would name it."""
    text: bytes | None = None
    """This is delimited text, still to be decoded, or None if there are sheets instead."""
    sheets: tuple[Sheet, ...] = ()
    warnings: tuple[str, ...] = ()


def format_name(kind: str) -> str:
    """Name a kind of table that `signatures.identify` gave."""
    return _FORMAT_NAMES.get(kind, kind)


def require_unpacked_size(size: int, name: str, remedy: str = _SPLIT) -> None:
    limits.require_within(size, limits.UNPACKED_BYTES, _("Unpacked bytes in {name}", name=name), remedy)


def require_table_size(name: str, *, rows: int = 0, columns: int = 0) -> None:
    remedy = _("Leave out those not needed")
    limits.require_within(columns, limits.COLUMNS, _("Columns in {name}", name=name), remedy)
    limits.require_within(rows, limits.ROWS, _("Rows in {name}", name=name), _SPLIT)
    limits.require_within(rows * columns, limits.CELLS, _("Cells in {name}", name=name), _SPLIT)


def damaged(name: str, kind: str) -> InputError:
    problem = _("{name} cannot be opened as {kind}: it is damaged or incomplete.", name=name, kind=kind)
    return InputError(joined([problem, _("Copy, download or export it again.")]))
