"""This module fills a table from a file's rows, with a record of those that are not data."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from monitor import wording
from monitor.errors import Fault
from monitor.formats.tabular.contents import require_table_size
from monitor.formats.tabular.delimited import NumberedRows, cells_within
from monitor.formats.tabular.namesakes import number_namesakes
from monitor.formats.tabular.table import Table
from monitor.formats.tabular.totals import says_total
from monitor.messages import gettext as _, joined
from monitor.registry.missing import is_missing

# Our own CSV files put an apostrophe before whatever a spreadsheet would run as a formula.
_GUARDED_FORMULA = re.compile(r"'+[=+\-@]")
_TEXT_WRAPPER = re.compile(r'="([^"]*)"')
_FIGURE = re.compile(r"[A-Za-z]?[-+]?\d.*")
_NOTE = re.compile(r"[*#©†(\[].*|[^\W\d]+(?: \w+)* ?:.*", re.DOTALL)
_ROWS_SAMPLED = 200
_LONGEST_FOOTER = 15


def fill_table(
    table: Table,
    rows: NumberedRows,
    header_row: int,
    name_of: Callable[[str], str],
    ends_in_mid_line: bool = False,
) -> None:
    _take_header(table, rows, header_row)
    table.columns = [name_of(header) for header in table.headers]
    short_rows, has_blank_ends, last_row = _take_rows(table, rows)
    _pass_over_second_header(table)
    _pass_over_footer(table)
    if table.delimiter:
        _check_short_rows(table, short_rows, has_blank_ends, last_row if ends_in_mid_line else None)
    for position, header in enumerate(table.headers):
        if not header and any(row[position] for row in table.rows):
            table.headers[position] = table.columns[position] = f"column_{position + 1}"
    number_namesakes(table, header_row)


def looks_like_figure(cell: str) -> bool:
    """Recognise a number, a date or a code, which no header is."""
    return bool(_FIGURE.fullmatch(cell))


def _take_header(table: Table, rows: NumberedRows, header_row: int) -> None:
    above = {}
    for number, row in rows:
        if number == header_row:
            require_table_size(table.name, columns=len(row))
            table.headers = [_unwrapped(header) for header in row]
            break
        if any(row):
            above[number] = row
    like_data = any(sum(map(looks_like_figure, row)) > 1 for row in above.values())
    table.note_passed_over(list(above), _("above the header"), warn=like_data)


def _take_rows(table: Table, rows: NumberedRows) -> tuple[dict[int, int], bool, int]:
    """Give the cells in each short row, whether any row spells out a blank last cell, and the last row."""
    width = len(table.headers)
    named_width = max((position + 1 for position, header in enumerate(table.headers) if header), default=0)
    short_rows, repeated_headers, in_one_cell = {}, [], []
    has_blank_ends, number = False, 0
    for number, row in rows:
        if not any(row):
            continue
        if row == table.headers:
            repeated_headers.append(number)
            continue
        if named_width > 1 and not any(row[1:]) and (cells := cells_within(row[0], named_width)):
            row = cells
            in_one_cell.append(number)
        if any(row[width:]):
            table.faults.append(Fault(table.name, number, None, *_too_many_cells(len(row), named_width)))
            continue
        if len(row) < named_width:
            short_rows[number] = len(row)
        elif not row[named_width - 1]:
            has_blank_ends = True
        if len(row) != width:
            row = (row + [""] * width)[:width]
        text = "".join(row)
        if "'" in text or '="' in text:
            row = [_unwrapped(cell) for cell in row]
        table.rows.append(row)
        table.row_numbers.append(number)
    table.note_passed_over(repeated_headers, _("the header again"))
    table.warn(in_one_cell, _("the whole row stood in one cell, and was split at its separators"))
    return short_rows, has_blank_ends, number


@lru_cache  # Every row of a file may need the same words.
def _too_many_cells(cells: int, headers: int) -> tuple[str, str]:
    problem = _("there are {cells} cells under {headers} headers", cells=cells, headers=headers)
    return problem, _("Put quotation marks around any cell that holds the separator")


def _unwrapped(cell: str) -> str:
    if _GUARDED_FORMULA.match(cell):
        return cell[1:]
    wrapped = _TEXT_WRAPPER.fullmatch(cell)
    return wrapped[1].strip() if wrapped else cell


def _pass_over_second_header(table: Table) -> None:
    """Pass over labels or units under the header, which are words where the rows below have figures."""
    if len(table) < 2 or any(map(looks_like_figure, table.rows[0])):
        return
    over_figures = gaps = 0
    for position, cell in enumerate(table.rows[0]):
        below = [row[position] for row in table.rows[1:_ROWS_SAMPLED] if not is_missing(row[position])]
        if cell in below or _is_chapter_of(cell, below):
            return
        if below and not is_missing(cell) and all(map(looks_like_figure, below)):
            over_figures += 1
        elif not cell and len(below) == min(len(table), _ROWS_SAMPLED) - 1:
            gaps += 1
    if over_figures > 1 or (over_figures and gaps):
        table.pass_over([0], _("a second header"), warn=True)


def _is_chapter_of(cell: str, codes: Sequence[str]) -> bool:
    """Q over Q793 and Q35 is a code too, though it has no digit."""
    chapter = cell.partition(" ")[0]
    return len(chapter) == 1 and chapter.isupper() and any(code.startswith(chapter) for code in codes)


def _pass_over_footer(table: Table) -> None:
    width = sum(map(bool, table.headers))
    first = len(table)
    while width > 1 and first > max(1, len(table) - _LONGEST_FOOTER) and _is_note(table, first - 1, width):
        first -= 1
    table.pass_over(range(first, len(table)), _("a note or total under the table"), warn=True)


def _is_note(table: Table, index: int, width: int) -> bool:
    row = table.rows[index]
    filled = [cell for cell in row if cell]
    if not filled or len(filled) == width:
        return False
    position = row.index(filled[0])
    above = table.rows[max(0, index - _ROWS_SAMPLED) : index]
    if any(other[position] == filled[0] for other in above) or _is_like_those_above(row, above):
        return False
    words = len(filled[0].split())
    if len(filled) > 2:
        return words == 1 and says_total(filled[0])
    if _NOTE.fullmatch(filled[0]) or says_total(filled[0]):
        return True
    stands_apart = table.row_numbers[index] > table.row_numbers[index - 1] + 1
    return len(filled) == 1 and (words > 2 or (words == 2 and stands_apart))


def _is_like_those_above(row: Sequence[str], above: Sequence[Sequence[str]]) -> bool:
    """Say whether the row has a figure, and each of its figures and blanks has its like above it."""
    if not any(map(looks_like_figure, row)) or _NOTE.fullmatch(next(filter(None, row))):
        return False
    return all(
        any(pattern_of(cell) == pattern_of(other[position]) for other in above)
        for position, cell in enumerate(row)
        if not cell or looks_like_figure(cell)
    )


def pattern_of(cell: str) -> str:
    """The pattern of 3 Apr 2023 is "9 a 9", and that of "3 rows selected" is "9 a a"."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell))


def _check_short_rows(
    table: Table, short_rows: dict[int, int], has_blank_ends: bool, unfinished_row: int | None
) -> None:
    if not short_rows:
        return
    numbers: Sequence[int] = [number for number in table.row_numbers if number in short_rows]
    # Some programs leave out the blank cells at the end of every row.
    by_habit = not has_blank_ends and len(set(numbers) - {unfinished_row}) > 1
    earlier_lengths = {short_rows[number] for number in numbers if number != unfinished_row}
    ends_short = unfinished_row in numbers
    if unfinished_row and ends_short and short_rows[unfinished_row] in earlier_lengths and not has_blank_ends:
        note = _("it ends early as other rows do, but without a line break; check that the file is whole")
        table.warn([unfinished_row], note)
    elif unfinished_row and ends_short:
        problem = _(
            "the file stops in the middle of a line, after {cells} cells under {headers} headers, "
            "so it seems to be cut off",
            cells=short_rows[unfinished_row],
            headers=len(table.headers),
        )
        remedy = _("Copy or export it again; if the row is whole, end it with a line break")
        table.faults.append(Fault(table.name, unfinished_row, None, problem, remedy))
    elif by_habit:
        rows = wording.count(len(numbers), "row")
        table.readings.append(_("{rows} end early; their last cells are taken as blank", rows=rows))
    elif numbers:
        problem = _("fewer cells than the {headers} headers", headers=len(table.headers))
        advice = _("The last are taken as blank: check that none is missing from the middle")
        table.warn(numbers, joined([problem, advice], ". "))
