"""This module finds a published table among its titles and notes, and gives it one row of headers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from monitor.errors import Fault
from monitor.formats.births_tables.cells import are_numbers, count_in, is_mark, is_number
from monitor.formats.births_tables.labels import is_period, meaning_of
from monitor.formats.tabular.table import Table
from monitor.messages import gettext as _

UNHEADED, SECTION = "column_", "section_"
"""These begin the names of columns that have no header, and of those made from headings within the table."""
_ROWS_ABOVE_FIGURES = 40
_ROWS_SAMPLED = 300
_FEWEST_NUMBERED_HEADERS = 10


class GridRow(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass
class PublishedTable(Table):
    """A published table also keeps what stood around its figures, since that says what they count."""

    titles: list[list[str]] = field(default_factory=list)
    """These are the filled cells of each row above the headers."""
    notes: list[list[str]] = field(default_factory=list)
    header_rows: list[tuple[str, dict[str, str]]] = field(default_factory=list)
    """Each row of headers has its own heading, such as "Sex", and a label for each column of numbers."""
    has_sections: bool = False


def fill_published(table: PublishedTable, given: Sequence[GridRow], name_of: Callable[[str], str]) -> None:
    """Fill the table from a sheet's rows. It stays empty if no numbers stand under headers."""
    width = max((len(row.cells) for row in given), default=0)
    rows = [GridRow(number, cells + [""] * (width - len(cells))) for number, cells in given if any(cells)]
    first = _first_row_of_figures(rows)
    if not first:
        return
    end = _end_of_figures(rows, first)
    sample = [row for row in rows[first:end][:_ROWS_SAMPLED] if len(row.filled) > 1]
    numeric = [p for p in range(width) if are_numbers([row.cells[p] for row in sample])]
    figures = [p for p in numeric if p > 0 and not _holds_years(sample, p)] or numeric[-1:]
    top, bottom = _header_block(rows, first, figures)
    if top == bottom:
        return
    # Between the headers and the figures, a row either opens a section or names the columns of labels.
    depth = _deepest_section(rows[first:end], figures)
    between = rows[bottom:first]
    sections = [r for i, r in enumerate(between) if i >= len(between) - depth or _is_label(r.filled[-1])]
    _take_headers(table, rows[top:bottom], [row for row in between if row not in sections], numeric, name_of)
    _take_rows(table, [*sections, *rows[first:end]], figures, len(sections))
    _split_first_column(table, name_of)
    table.titles, table.notes = [row.filled for row in rows[:top]], [row.filled for row in rows[end:]]
    table.note_passed_over([row.number for row in rows[:top]], _("above the header"))
    table.note_passed_over([row.number for row in rows[end:]], _("a note under the table"))
    if table.delimiter:
        header_numbers = {row.number for row in rows[top:first]}
        _refuse_long_rows(
            table, rows[first:end], max(len(r.cells) for r in given if r.number in header_numbers)
        )


def _holds_years(rows: Sequence[GridRow], position: int) -> bool:
    """Tell a column of years from one of counts near 2,000: other numbers stand to the right of it."""
    has_more = any(is_number(cell) for row in rows for cell in row.cells[position + 1 :])
    return has_more and all(is_period(row.cells[position]) for row in rows if is_number(row.cells[position]))


def _is_label(text: str) -> bool:
    meaning = meaning_of(text)
    return bool(meaning.year or meaning.parts or meaning.outcome or meaning.is_no_count)


def _has_figures(row: GridRow) -> bool:
    """A line such as "Extracted: 2024" has none."""
    if len(row.filled) == 2 and row.filled[0].endswith(":"):
        return False
    cells = row.cells if any(map(is_period, row.cells[1:])) else row.cells[1:]
    return any(is_number(cell) or is_mark(cell) for cell in cells)


def _first_row_of_figures(rows: Sequence[GridRow]) -> int | None:
    has_seen_years = False
    for index, row in enumerate(rows[:_ROWS_ABOVE_FIGURES]):
        if not _has_figures(row) or _numbers_the_columns(row):
            continue
        if not has_seen_years and _is_header_of_years(rows, index):
            has_seen_years = True
        elif index:
            return index if has_seen_years else _with_rows_of_slips(rows, index)
    return None


def _with_rows_of_slips(rows: Sequence[GridRow], first: int) -> int:
    """A first row whose figure is mistyped or blank has its year above the next row's, and is no header."""
    years = [position for position, cell in enumerate(rows[first].cells) if is_period(cell)][:1]
    while first > 1 and any(is_period(rows[first - 1].cells[position]) for position in years):
        first -= 1
    return first


def _numbers_the_columns(row: GridRow) -> bool:
    """Recognise headers that count the months from 1, or the mothers' ages."""
    numbers = [count for count in map(count_in, row.cells) if count is not None]
    in_steps = all(after == before + 1 for before, after in pairwise(numbers))
    return len(numbers) >= _FEWEST_NUMBERED_HEADERS and in_steps and numbers[0] < 20


def _is_header_of_years(rows: Sequence[GridRow], index: int) -> bool:
    """A small registry's counts can look like years, so the rows above and below are asked too."""
    cells = rows[index].cells
    years = [position for position, cell in enumerate(cells) if is_number(cell)]
    labels = [cell for cell in cells if cell and not is_number(cell)]
    below = [row.cells for row in rows[index + 1 : index + 6] if _has_figures(row)]
    if not (years and below and all(is_period(cells[p]) for p in years)) or any(map(is_period, labels)):
        return False
    if not index:
        return True
    above = rows[index - 1]
    is_under_headers = above.number == rows[index].number - 1 and all(
        above.cells[position] for position, cell in enumerate(cells) if cell
    )
    headings = {above.cells[position] for position in years}
    if is_under_headers and cells[0] and len(headings) == len(years) < 3:
        return False
    have_years_too = all(is_period(row[years[0]]) for row in below)
    return not have_years_too or (years[0] > 0 and below[0][: years[0]] != cells[: years[0]])


def _end_of_figures(rows: Sequence[GridRow], first: int) -> int:
    end = 1 + max(index for index in range(first, len(rows)) if _has_figures(rows[index]))
    # A last row whose figure is mistyped or blank is still a row of the table.
    while end < len(rows) and rows[end].number == rows[end - 1].number + 1:
        if len(rows[end].filled) < len(rows[end - 1].filled) and not any(map(is_period, rows[end].cells)):
            break
        end += 1
    return end


def _header_block(rows: Sequence[GridRow], first: int, figures: Sequence[int]) -> tuple[int, int]:
    """The headers are the nearest unbroken run of rows that have text above the figures."""

    def is_header(index: int) -> bool:
        return any(rows[index].cells[figures[0] :]) if figures else False

    bottom = first
    while bottom and not is_header(bottom - 1):
        bottom -= 1
    top = max(bottom - 1, 0)
    while top and is_header(top - 1) and rows[top - 1].number == rows[top].number - 1:
        top -= 1
    return top, bottom


def _opens_section(row: GridRow, figures: Sequence[int]) -> bool:
    return len(row.filled) == 1 and not any(row.cells[figures[0] :])


def _deepest_section(body: Sequence[GridRow], figures: Sequence[int]) -> int:
    deepest = run = 0
    for row in body:
        if _opens_section(row, figures):
            run += 1
        else:
            deepest, run = max(deepest, run), 0
    return deepest


def _take_headers(
    table: PublishedTable,
    header_rows: Sequence[GridRow],
    under_them: Sequence[GridRow],
    numeric: Sequence[int],
    name_of: Callable[[str], str],
) -> None:
    levels = [list(row.cells) for row in header_rows]
    for level in levels[:-1]:  # An upper header stands over the columns up to the next.
        for left, right in pairwise(position for position in numeric if position > 0):
            level[right] = level[right] or level[left]
    for position, texts in enumerate(zip(*levels, *(row.cells for row in under_them), strict=True)):
        filled = list(dict.fromkeys(filter(None, texts)))
        header = " / ".join(filled if position in numeric and position > 0 else filled[-1:])
        if not header or name_of(header) in table.columns:
            header = f"{header} {UNHEADED}{position + 1}".strip()
        table.headers.append(header)
        table.columns.append(name_of(header))
    for level in levels:
        heading = next(
            (cell for p, cell in reversed(list(enumerate(level))) if cell and p not in numeric), ""
        )
        table.header_rows.append((heading, dict(zip(table.columns, level, strict=True))))


def _take_rows(table: PublishedTable, rows: Sequence[GridRow], figures: Sequence[int], depth: int) -> None:
    """Give each row the headings of its sections, as further columns. New headings replace the innermost."""
    headings: list[str] = []
    opened: list[str] = []
    for row in rows:
        if depth and _opens_section(row, figures):
            opened += row.filled
            continue
        headings, opened = [*headings[: max(depth - len(opened), 0)], *opened][-depth:], []
        table.rows.append([*row.cells, *headings])
        table.row_numbers.append(row.number)
    names = [f"{SECTION}{level + 1}" for level in range(depth)]
    table.headers, table.columns = [*table.headers, *names], [*table.columns, *names]
    table.has_sections = bool(depth)


def _split_first_column(table: PublishedTable, name_of: Callable[[str], str]) -> None:
    r"""Eurostat's own files hold all the labels in one column, headed "unit,month,geo\TIME_PERIOD"."""
    names = table.headers[0].partition("\\")[0].split(",")
    if "\\" in table.headers[0] and all(row[0].count(",") == len(names) - 1 for row in table.rows):
        table.headers[:1], table.columns[:1] = names, map(name_of, names)
        for row in table.rows:
            row[:1] = row[0].split(",")


def _refuse_long_rows(table: Table, rows: Sequence[GridRow], headers: int) -> None:
    for row in rows:
        if any(row.cells[headers:]):
            problem = _("there are more cells than the {headers} headers", headers=headers)
            remedy = _("Put quotation marks around any cell that holds the separator")
            table.faults.append(Fault(table.name, row.number, None, problem, remedy))
