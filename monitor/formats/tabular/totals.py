"""Rows of totals in a table of counts, which would count everything twice."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from monitor.formats.tabular.numbers import parse_number
from monitor.formats.tabular.table import BadValueError, Table, column_key

_WORDS = (
    "totals?|totale|totales|totaal|totalt|totaux|subtotal|sum|summe|summa|suma|somme|soma|gesamt|insgesamt|"
    "zusammen|ensemble|razem|ogółem|celkem|spolu|skupaj|ukupno|összesen|yhteensä|kokku|kopā|iš viso|i alt|"
    "toplam|σύνολο|всего|итого|общо|усього|всього"
)
_SAYS_TOTAL = re.compile(rf"(?:grand |sub-? ?)?(?:{_WORDS})\b.*|.* total", re.IGNORECASE)
_SAYS_ALL = re.compile(r"|all(?: \w+)?|alle|tous|todos|tutti|both(?: sexes)?|overall", re.IGNORECASE)
_ROUNDING = 1e-3

_Figures = list[list[float]]
"""[column, row]"""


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
            table.pass_over(rows, "a total of the other rows", warn=True)
            figures = _figures(table, counts)
    for column in [*keys, *others]:
        labels = table.peek(column)
        named = {label for label in set(labels) if says_total(label)}
        if named and named != set(labels):
            for index, label in enumerate(labels):
                if label in named and (column in keys or len(label.split()) == 1):
                    problem = "this seems to be a row of totals, but it is not the sum of the others"
                    table.fault(index, column, problem, "Remove it, or rename it if it is no total")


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
    rows_of = defaultdict(list)
    for index, label in enumerate(table.peek(column)):
        rows_of[label].append(index)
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
            if column != "year" and _is_no_coincidence(label, rows_of, figures, max(halves)):
                return rows
    return []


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
