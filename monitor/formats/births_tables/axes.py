"""This module sorts a table's columns into those of counts and those of labels, and reads the labels."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from monitor.formats.births_tables import words
from monitor.formats.births_tables.cells import are_numbers, count_in
from monitor.formats.births_tables.grid import SECTION, UNHEADED, PublishedTable
from monitor.formats.births_tables.labels import (
    PARTS,
    LabelMeaning,
    is_period,
    is_total,
    kind_of_heading,
    meaning_of,
    meanings_of,
    plain,
)
from monitor.formats.births_tables.titles import Title, read_title
from monitor.formats.place_file import AREA_COLUMNS
from monitor.formats.tabular.table import Table

_ONLY_COUNT = ("obs_value", "value")
"""In SDMX and its like, every other column describes this one."""
_LARGEST_CODE = 999
_LONGEST_FLAG = 3
_FEWEST_WORDS_IN_A_TITLE = 7
_ROWS_SAMPLED = 300


@dataclass(eq=False)
class LabelAxis:
    """An axis labels each figure. It is a column of labels, a row of headers, or a line of the title."""

    heading: str
    column: str | None = None
    by_row: list[str] = field(default_factory=list)
    by_column: dict[str, str] = field(default_factory=dict)

    def label(self, index: int, column: str) -> str:
        return self.by_row[index] if self.by_row else self.by_column[column]

    @cached_property
    def labels(self) -> list[str]:
        return [label for label in dict.fromkeys(self.by_row or self.by_column.values()) if label]

    @cached_property
    def kind(self) -> str | None:
        kind = kind_of_heading(self.heading)
        # "Region", beside a row of years, heads the column under it and not that row.
        return None if kind in ("place", "flag") and self.by_column and self.gives else kind

    @cached_property
    def meanings(self) -> dict[str, LabelMeaning]:
        return meanings_of(self.labels, self.heading)

    @cached_property
    def gives(self) -> frozenset[str]:
        """Say what the labels tell apart: the year, the outcome, or kinds of part."""
        meanings = self.meanings.values()
        found = {part for meaning in meanings for part in meaning.parts}
        found |= {"year" for meaning in meanings if meaning.year}
        return frozenset(found | {"outcome" for meaning in meanings if meaning.outcome})

    @cached_property
    def share_understood(self) -> float:
        meanings = self.meanings.values()
        return sum(m.is_understood and not m.other_words for m in meanings) / max(len(meanings), 1)


@dataclass(frozen=True)
class Shape:
    counts: list[str]
    """These are the columns of figures."""
    axes: list[LabelAxis]
    title: Title


def shape_of(table: Table) -> Shape:
    columns = _columns_in_use(table)
    numbers = _columns_of_numbers(table, columns)
    counts = [column for column in numbers if column not in table.known_unread or column in table.sources]
    # Flags stand after their figures, in columns that have no header.
    after_figures = columns[columns.index(counts[0]) :] if counts else []
    flags = [
        c for c in after_figures if c.startswith(UNHEADED) and max(map(len, table.peek(c))) <= _LONGEST_FLAG
    ]
    labelled = [column for column in columns if column not in (*numbers, *flags)]
    axes = [*_columns_of_labels(table, labelled), *_rows_of_headers(table, counts)]
    axes = _without_twins([axis for axis in axes if axis.labels])
    titles = [axis for axis in axes if _is_title(axis)]
    title = read_title([*_title_lines(table), *(axis.labels[0] for axis in titles)])
    if title.outcome == "still":  # Under such a title, "Deaths" are the stillbirths.
        titles += [a for a in axes if len(a.labels) == 1 and words.NOT_BIRTHS.match(plain(a.labels[0]))]
    axes = [axis for axis in axes if axis not in titles]
    return Shape(counts, [*axes, *_axes_in_notes(table, axes)], title)


def _columns_in_use(table: Table) -> list[str]:
    """Leave out the empty columns, and those that a layout has made into ours."""
    made_from = {header for headers in table.sources.values() for header in headers}
    return [
        column
        for column, header in zip(table.columns, table.headers, strict=True)
        if column in table.sources
        or (column and header not in made_from and (is_period(header) or any(table.peek(column))))
    ]


def _heading(table: Table, column: str) -> str:
    """A column that a layout made, or that the settings renamed, means what our name for it says."""
    header = table.headers[table.columns.index(column)]
    return header if plain(header) == plain(column) else column


def _columns_of_numbers(table: Table, columns: list[str]) -> list[str]:
    for name in _ONLY_COUNT:
        if found := [column for column in columns if column.partition(":")[0] == name]:
            return found[:1]
    has_years = any(is_period(part) for header in table.headers for part in header.split(" / "))
    numbers = []
    for column in columns:
        heading = _heading(table, column).rpartition(" / ")[2]
        cells = table.peek(column)[:_ROWS_SAMPLED]
        kind, meaning = kind_of_heading(heading), meaning_of(heading)
        is_of_years = 2 * sum(map(is_period, cells)) >= sum(map(bool, cells))
        if column in ("centre", "year", *AREA_COLUMNS):
            has_years |= column == "year"
        elif is_period(heading) or (meaning.is_no_count and are_numbers(cells)):
            numbers.append(column)
        elif is_of_years and (kind == "period" or not (has_years or meaning.is_understood)):
            has_years = True
        elif are_numbers(cells) and not _holds_codes(heading, kind, meaning, cells):
            numbers.append(column)
    return numbers


def _holds_codes(heading: str, kind: str | None, meaning: LabelMeaning, cells: list[str]) -> bool:
    """Say whether a column's numbers stand for months, ages, places and the like."""
    if kind == "flag" or plain(heading).endswith("code"):
        return True
    if meaning.parts or meaning.year or meaning.is_not_stated or meaning.says_all or not kind:
        return False
    if len(heading.split()) >= _FEWEST_WORDS_IN_A_TITLE:
        return False
    if kind in ("place", "period"):
        return not meaning.outcome and (kind == "period" or not meaning.says_births)
    return all((count_in(cell) or 0) <= _LARGEST_CODE for cell in cells) and " by " not in plain(heading)


def _columns_of_labels(table: Table, columns: list[str]) -> list[LabelAxis]:
    """A label that is written once holds for the rows below it, as long as those have labels to its right."""
    axes = [LabelAxis(_heading(table, column), column, table.peek(column)) for column in columns]
    nested = [
        a for a in axes if a.by_row[:1] != [""] and a.kind != "flag" and not a.heading.startswith(SECTION)
    ]
    flags = [axis for axis in axes if axis.kind == "flag"]
    for index in range(1, len(table)):
        blanks = next((place for place, axis in enumerate(nested) if axis.by_row[index]), 0)
        if not blanks or any(is_total(axis.by_row[index]) for axis in flags):
            continue
        inner = nested[blanks].by_row
        is_only_total = is_total(inner[index]) and inner.count(inner[index]) == 1
        for axis in nested[:blanks]:
            # One total under several years or places is of them all.
            if not (is_only_total and len(set(axis.by_row) - {""}) > 1):
                axis.by_row[index] = axis.by_row[index - 1]
    return axes


def _rows_of_headers(table: Table, counts: list[str]) -> list[LabelAxis]:
    own = {column: _heading(table, column) for column in counts}
    is_laid_out = any(column in table.sources for column in counts)
    if not isinstance(table, PublishedTable) or len(table.header_rows) == 1 or is_laid_out:
        return [LabelAxis("", by_column=own)]
    return [
        LabelAxis(heading, by_column={column: labels.get(column, "") for column in counts})
        for heading, labels in table.header_rows
    ]


def _without_twins(axes: list[LabelAxis]) -> list[LabelAxis]:
    """Of two columns that say the same, such as a month's name and its code, keep the clearer."""

    def clarity(axis: LabelAxis) -> tuple[bool, float, int]:
        return axis.column == "year", axis.share_understood, sum(map(len, axis.labels))

    def is_twin(axis: LabelAxis, other: LabelAxis) -> bool:
        pairs = set(zip(axis.by_row, other.by_row, strict=True))
        is_alike = axis.gives <= other.gives and (axis.kind == other.kind or axis.gives == other.gives)
        return is_alike and len(pairs) == len(set(other.by_row))

    kept: list[LabelAxis] = []
    for axis in sorted((a for a in axes if a.column and a.kind != "place" and a.gives), key=clarity)[::-1]:
        if not any(is_twin(axis, other) for other in kept):
            kept.append(axis)
    return [
        axis for axis in axes if axis in kept or not (axis.column and axis.kind != "place" and axis.gives)
    ]


def _axes_in_notes(table: Table, axes: list[LabelAxis]) -> list[LabelAxis]:
    """A line such as "Sex: Males" or "Unit: Percent", above or below the table, holds for every figure."""
    if not isinstance(table, PublishedTable):
        return []
    given = {told for axis in axes for told in axis.gives}
    found = []
    for line in (*table.titles, *table.notes):
        heading, _, label = (part.strip() for part in re.sub(":+", ":", ":".join(line)).partition(":"))
        axis = LabelAxis(heading, by_row=[label] * len(table))
        if not label or len(heading.split()) > 4 or axis.gives & given:
            continue
        is_unit = plain(heading).startswith("unit") and line in table.titles
        is_year = axis.kind == "period" and is_period(label) and line in table.titles
        if is_unit or is_year or (axis.kind in PARTS and axis.kind not in given):
            found.append(axis)
    return found


def _is_title(axis: LabelAxis) -> bool:
    """Some tables repeat their title in each row, or have it as the header of their figures."""
    if len(axis.labels) > 1 or axis.kind == "place" or len(axis.labels[0].split()) < _FEWEST_WORDS_IN_A_TITLE:
        return False
    meaning = axis.meanings[axis.labels[0]]
    return not (meaning.year or meaning.parts)


def _title_lines(table: Table) -> list[str]:
    if not isinstance(table, PublishedTable):
        return []
    lines = [*table.titles, *(note for note in table.notes if note[0].startswith("Dataset:"))]
    return [" ".join(line) for line in lines]
