"""This module says what each number of a published table counts, and leaves out those that are not births."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from monitor.errors import InputError
from monitor.formats.births_tables import words
from monitor.formats.births_tables.axes import LabelAxis, Shape
from monitor.formats.births_tables.cells import count_in, is_dash, is_mark
from monitor.formats.births_tables.labels import PARTS, LabelMeaning, is_total, plain
from monitor.formats.births_tables.places import PlaceAxes, area_id
from monitor.formats.cases.identities import note_repeated_rows
from monitor.formats.place_file import AREA_COLUMNS
from monitor.formats.tabular.table import Table
from monitor.messages import gettext as _, joined

_NO_COUNT = _("a rate, or a count of something other than births")
_OTHER_PLACE = _("of another place")
_OF_MANY = _("a total of several years or places")
_SUBGROUP = _("a group within a total that the table also gives")
_KEEP_ONE = _(
    "Keep one row for each year. If the rows are parts of the year's births, download the table with their "
    "total, or without that division"
)


class TableSubject(NamedTuple):
    registry: str
    area: str
    year: int


@dataclass(frozen=True)
class Figure:
    subject: TableSubject
    outcome: str
    """This is "total", "live" or "still"."""
    parts: dict[str, range]
    count: int | None
    """The count is None if the table withholds it."""
    index: int
    column: str


class _NotWanted(Exception):
    """This gives the reason why a figure is left out."""


@dataclass
class _Said:
    """This gathers what a figure's labels say."""

    year: int | None = None
    outcome: str | None = None
    parts: dict[str, range] = field(default_factory=dict)
    is_of_many: bool = False
    says_count: bool = False


def read_figures(table: Table, shape: Shape, places: PlaceAxes) -> list[Figure]:
    """Read every figure that counts births. Rows that have none are noted as passed over."""
    if not shape.counts:
        problem = _("{file} has no column with numbers of births.", file=table.name)
        raise InputError(joined([problem, _("Add them, under a header such as total.")]))
    reader = _Reader(table, shape, places)
    figures, left_out = [], defaultdict(list)
    for index in range(len(table)):
        reasons: list[str] = []
        for column in shape.counts:
            try:
                figures.append(reader.figure(index, column))
            except _NotWanted as reason:
                reasons += reason.args
        if len(reasons) == len(shape.counts):
            left_out[reasons[0]].append(table.row_numbers[index])
    table.faults[:] = dict.fromkeys(table.faults)
    table.check()
    if not figures:
        problem = _("{file} has no numbers of births by year, only rates or other figures.", file=table.name)
        raise InputError(joined([problem, _("Download a table that counts the births one by one.")]))
    for why, rows in left_out.items():
        table.note_passed_over(rows, why)
    reader.note_what_holds_throughout()
    return _each_once(table, figures, reader.axes)


class _Reader:
    def __init__(self, table: Table, shape: Shape, places: PlaceAxes) -> None:
        self.table, self.places, self.title = table, places, shape.title
        self.axes = [axis for axis in shape.axes if axis not in places.axes]
        self.cells = {column: table.peek(column) for column in shape.counts}
        self.telling = [axis for axis in self.axes if _tells(axis) and not places.are_described_by(axis)]
        # A date of publication has a year too.
        periods = [axis for axis in self.telling if "year" in axis.gives]
        self.period = max(periods, key=lambda a: (a.share_understood > 0.5, len(a.labels)), default=None)
        self.years = _years_down(self.period) if self.period else []
        self.unwanted = {axis: _unwanted_labels(axis) for axis in self.telling}
        self.has_outcomes = any("outcome" in axis.gives for axis in self.telling)
        self.rows_of_totals = {
            index
            for axis in shape.axes
            if axis.column and axis.column not in ("centre", *AREA_COLUMNS) and axis not in self.telling
            for index, label in enumerate(axis.by_row)
            if is_total(label)
        }

    def figure(self, index: int, column: str) -> Figure:
        registry, area = self._place(index, column)
        said = _Said(is_of_many=index in self.rows_of_totals)
        for axis in self.telling:
            if reason := self.unwanted[axis].get(axis.label(index, column)):
                raise _NotWanted(reason)
        for axis in self.telling:
            self._hear(said, axis, index, column)
        if self.title.is_no_count and not said.says_count:
            raise _NotWanted(_NO_COUNT)
        cell = self.cells[column][index]
        if said.year is None:
            if cell and not said.is_of_many:
                where = self.period.column if self.period else None
                problem, remedy = _("the year of this figure is not clear"), _("Write all four digits of it")
                self.table.fault(index, where or column, problem, remedy)
            raise _NotWanted(_OF_MANY)
        count = 0 if is_dash(cell) and (said.parts or said.outcome == "still" or area) else count_in(cell)
        if count is None and cell and not is_mark(cell):
            problem, remedy = _("this is not a whole number of births"), _("Write digits only, such as 12")
            self.table.fault(index, column, problem, remedy)
        outcome = said.outcome or (None if self.has_outcomes else self.title.outcome) or "total"
        return Figure(TableSubject(registry, area, said.year), outcome, said.parts, count, index, column)

    def _place(self, index: int, column: str) -> tuple[str, str]:
        places = self.places
        if places.chosen_from and places.chosen_from.label(index, column) != places.chosen:
            raise _NotWanted(_OTHER_PLACE)
        registry = places.registry.label(index, column) if places.registry else ""
        area = places.area.label(index, column) if places.area else ""
        place = area if places.area else registry
        if index in self.rows_of_totals and (not place or is_total(place)):
            raise _NotWanted(_OF_MANY)
        return registry, area_id(self.table, places.area, area) if places.area else ""

    def _hear(self, said: _Said, axis: LabelAxis, index: int, column: str) -> None:
        label = axis.label(index, column)
        if not label:
            return
        meaning = axis.meanings[label]
        is_unclear = not meaning.is_understood or (
            meaning.year and meaning.other_words and not meaning.is_whole
        )
        if is_unclear and (axis is self.period or axis.gives & {*PARTS, "outcome"}):
            problem = _("it is not clear which period, sex, age or outcome this is")
            remedy = _("Write it as the others are written, or remove it")
            self.table.fault(index if axis.by_row else None, axis.column or column, problem, remedy)
            raise _NotWanted(problem)
        if axis is self.period:
            said.year = self.years[index] if axis.column else meaning.year
            said.is_of_many |= meaning.spans_years or meaning.is_whole
        said.is_of_many |= bool(meaning.says_all and axis.column)
        said.says_count |= meaning.says_births or bool(words.NUMBER.search(plain(label)))
        said.outcome = meaning.outcome if meaning.outcome not in (None, "total") else said.outcome
        for part, span in meaning.parts.items():
            said.parts[part] = min(span, said.parts.get(part, span), key=len)

    def note_what_holds_throughout(self) -> None:
        """A label that every row shares may mean that the table is of only some of the births."""
        shared = [
            joined([axis.heading, axis.labels[0]], ": ")
            for axis in self.axes
            if len(set(axis.by_row)) == 1 and axis.kind != "flag"
        ]
        if shared:
            self.table.readings.append(_("every figure is for {labels}", labels=joined(shared, "; ")))


def _tells(axis: LabelAxis) -> bool:
    """Say whether an axis can tell what a figure counts, as a column of flags or of towns cannot."""
    if axis.kind == "flag" and axis.column and "outcome" not in axis.gives:
        return False
    is_of_names = axis.kind == "place" or (len(axis.labels) > 30 and axis.share_understood < 0.1)
    return not is_of_names or any(map(is_total, axis.labels))


def _years_down(axis: LabelAxis) -> list[int | None]:
    """Give each row's year. Months may be listed under their year, in the same column."""
    years: list[int | None] = []
    for label in axis.by_row:
        meaning = axis.meanings.get(label, LabelMeaning())
        years.append(meaning.year or (years[-1] if years and meaning.parts else None))
    return years


def _unwanted_labels(axis: LabelAxis) -> dict[str, str]:
    """Beside "Live births", the labels "Live births outside marriage" and "Twins" are only parts of it."""
    meanings = axis.meanings
    unwanted = {label: _NO_COUNT for label, meaning in meanings.items() if meaning.is_no_count}
    wholes = [meaning for meaning in meanings.values() if meaning.is_whole]
    clear = {meaning.outcome for meaning in wholes if not meaning.other_words}
    has_births = any(meaning.outcome != "still" for meaning in wholes) or bool(axis.by_column and axis.gives)
    for label, meaning in meanings.items():
        if meaning.is_no_count or (meaning.year and axis.column):
            continue
        if not meaning.is_understood:
            is_part = has_births and not (axis.column and "year" in axis.gives)
        else:
            has_clear_twin = meaning.outcome in clear if meaning.outcome else bool(clear)
            is_part = bool(meaning.other_words) and has_clear_twin
        if is_part:
            unwanted[label] = _SUBGROUP
    return unwanted


def _each_once(table: Table, figures: list[Figure], axes: list[LabelAxis]) -> list[Figure]:
    """Two figures of the same births must agree, and be labelled alike."""
    first_of: dict[object, Figure] = {}
    repeated = []
    for figure in figures:
        key = figure.subject, figure.outcome, *map(figure.parts.get, PARTS)
        first = first_of.setdefault(key, figure)
        if first is figure or not table.rows[figure.index][table.columns.index(figure.column)]:
            continue
        differing = [
            axis
            for axis in axes
            if axis.kind != "flag"
            and axis.label(first.index, first.column) != axis.label(figure.index, figure.column)
        ]
        if first.count == figure.count and (not differing or first.index == figure.index):
            repeated += [table.row_numbers[figure.index]] if first.index != figure.index else []
        elif first.index == figure.index:
            problem = _(
                "column {other} gives other births for the same year", other=table.header_of(first.column)
            )
            remedy = _("Keep only the column of all the births, or say which it is in the layout or matching")
            table.fault(None, figure.column, problem, remedy)
        else:
            other = _("row {row}", row=table.row_numbers[first.index])
            problem = _("{other} gives other births for the same place and year", other=other)
            table.fault(figure.index, differing[0].column if differing else figure.column, problem, _KEEP_ONE)
    table.faults[:] = dict.fromkeys(table.faults)
    table.check()
    note_repeated_rows(table, list(dict.fromkeys(repeated)))
    return list(first_of.values())
