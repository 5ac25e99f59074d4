"""This module finds the rows of totals in a table of counts, which would count everything twice."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from monitor.formats.tabular.numbers import parse_number
from monitor.formats.tabular.table import BadValueError, Table, column_key
from monitor.messages import gettext as _

_WORDS = (
    "totals?|totale|totales|totaal|totalt|totaux|subtotal|sum|summe|summa|suma|somme|soma|gesamt|insgesamt|"
    "zusammen|ensemble|razem|ogółem|celkem|spolu|skupaj|ukupno|összesen|yhteensä|kokku|kopā|iš viso|i alt|"
    "toplam|σύνολο|всего|итого|общо|усього|всього"
)
_SAYS_TOTAL = re.compile(rf"(?:grand |sub-? ?)?(?:{_WORDS})\b.*|.* total", re.IGNORECASE)
_SAYS_ALL = re.compile(r"|all(?: \w+)?|alle|tous|todos|tutti|both(?: sexes)?|overall", re.IGNORECASE)
_ROUNDING = 1e-3
_TOTAL_OVER_LARGEST_PART = 1.25
_NO_TOTAL = _("this word can mean a total, but its counts are not those of one, so it was read as data")
_FALSE_TOTAL = (
    _("this seems to be a row of totals, but it is not the sum of the others"),
    _("Remove it, or rename it if it is no total"),
)

_Figures = list[list[float]]
"""The figures are indexed by column, and then by row."""


def says_total(label: str) -> bool:
    return bool(_SAYS_TOTAL.fullmatch(label))


def pass_over_totals(table: Table, keys: Sequence[str], counts: Sequence[str]) -> None:
    """Take out the rows whose `counts` equal those of all the others. `keys` say what a row is of.

    Any other column of words is searched too, since a command may add rows up over it.
    """
    counts = [column_key(column) for column in counts if table.has(column)]
    keys = [column_key(column) for column in keys if table.has(column)]
    others = [
        column for column in table.columns if column not in (*keys, *counts) and _has_words(table, column)
    ]
    figures = _figures(table, counts)
    # Twice, since totals along one column may add up only once a grand total has gone.
    for column in [*keys, *others] * 2:
        if rows := _rows_of_totals(table, column, figures):
            table.pass_over(rows, _("a total of the other rows"), warn=True)
            figures = _figures(table, counts)
    for column in [*keys, *others]:
        _check_labels_of_totals(table, column, keys, figures)


def _check_labels_of_totals(table: Table, column: str, keys: Sequence[str], figures: _Figures) -> None:
    """Rows that are called a total but are not the sum of the others are refused, unless they are data."""
    rows_of = _rows_by_label(table, column)
    if all(map(says_total, rows_of)):
        return
    footer = []
    for label in filter(says_total, rows_of):
        rows, is_one_word = rows_of[label], len(label.split()) == 1
        if is_one_word and _is_no_total(table, column, label, keys, figures):
            table.warn_of_cells(column, [] if table.is_known_id(column, label) else [label], _NO_TOTAL)
        elif is_one_word and rows == [len(table) - 1] and "" in table.rows[-1]:
            footer = rows
        elif is_one_word or column in keys:
            for index in rows:
                table.fault(index, column, *_FALSE_TOTAL)
    table.pass_over(footer, _("a note or total under the table"), warn=True)


def _is_no_total(table: Table, column: str, label: str, keys: Sequence[str], figures: _Figures) -> bool:
    """The Somme is a place, and a registry's coverage can be "total". A total is more than any part of it."""
    says_it_plainly = "total" in label.lower()
    if not figures or label.lower().startswith("sub") or (says_it_plainly and column in keys):
        return False
    if table.is_known_id(column, label):
        return True
    counts = {
        name: [max(values[row] for values in figures) for row in rows]
        for name, rows in _rows_by_label(table, column).items()
    }
    own, others = counts.pop(label), list(counts.values())
    if column in keys or len(set(zip(*map(table.peek, keys), strict=True))) < len(table):
        return sum(own) < max(map(sum, others))
    # The column only describes rows that the keys distinguish, so each is compared with single rows.
    return max(own) < _TOTAL_OVER_LARGEST_PART * max(map(max, others))


def _rows_by_label(table: Table, column: str) -> dict[str, list[int]]:
    rows_of = defaultdict(list)
    for index, label in enumerate(table.peek(column)):
        rows_of[label].append(index)
    return rows_of


def _has_words(table: Table, column: str) -> bool:
    return bool(column) and any(cell and parse_number(cell) is None for cell in set(table.peek(column)))


def _figures(table: Table, counts: Sequence[str]) -> _Figures:
    """What is no number counts as 0 here, and is refused when the column is read."""
    figures = []
    for column in counts:
        cells = table.peek(column)
        whole = not any(re.search(r"[.,](\d{1,2}|\d{4,})$", cell) for cell in set(cells))
        parse, values = table.number_parser(column, whole=whole), {}
        for cell in set(cells):
            try:
                values[cell] = parse(cell) or 0.0
            except BadValueError:
                values[cell] = 0.0
        figures.append([values[cell] for cell in cells])
    return [column for column in figures if any(column)]


def _rows_of_totals(table: Table, column: str, figures: _Figures) -> list[int]:
    rows_of = _rows_by_label(table, column)
    if not figures or len(rows_of) < 2:
        return []
    halves = [math.fsum(values) / 2 for values in figures]
    margins = [
        _ROUNDING * half if any(v % 1 for v in values) else 0
        for values, half in zip(figures, halves, strict=True)
    ]
    for label, rows in rows_of.items():
        sums = (math.fsum(values[row] for row in rows) for values in figures)
        if all(abs(own - half) <= margin for own, half, margin in zip(sums, halves, margins, strict=True)):
            if says_total(label) or (_SAYS_ALL.fullmatch(label) and len(table) >= 3 * len(rows)):
                return rows
            # A registry is the sum of its sub-regions, and is no row of totals for that.
            if column == "year" or any(_is_of_known_place(table, key, rows) for key in table.known_ids):
                continue
            if _is_no_coincidence(label, rows_of, figures, max(halves)):
                return rows
    return []


def _is_of_known_place(table: Table, place_column: str, rows: Sequence[int]) -> bool:
    """Say whether these are all the rows of one place that the workspace has, by its id or its name."""
    places = table.peek(place_column)
    place = places[rows[0]]
    return table.is_known_id(place_column, place) and _rows_by_label(table, place_column)[place] == rows


def _is_no_coincidence(label: str, rows_of: dict[str, list[int]], figures: _Figures, largest: float) -> bool:
    """Round figures, as in 5,000 + 5,000 = 10,000, add up by chance. Exact or many ones do not."""
    parts = [row for other, rows in rows_of.items() if other != label for row in rows]
    if len(rows_of) < 3 or len(parts) < 2 * len(rows_of[label]):
        return False
    if largest > 100 and largest % 50:
        return True
    distinct_parts = {tuple(values[row] for values in figures) for row in parts}
    is_word = len(label) > 2 and not any(character.isdigit() for character in label)
    return is_word and len(distinct_parts) > 2
