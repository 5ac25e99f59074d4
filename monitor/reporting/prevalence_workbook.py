"""This module writes a table of prevalence as a workbook, with sheets for programs and sheets for people."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple

from monitor.messages import gettext as _, joined, worded
from monitor.registry.definitions import Subgroup
from monitor.reporting.prevalence import BREAKDOWN_NAMES, flat_rows, notes
from monitor.reporting.workbooks import workbook
from monitor.results.prevalence import Prevalence, PrevalenceRow, PrevalenceTable

_LONGEST_SHEET_NAME = 31
_GROUPS_ON_A_PAGE = 5
_SUPPRESSED = _("suppressed")
_CASES, _RATE = _("Cases"), _("Per 10,000 births")
_WITH_GENETIC, _WITHOUT_GENETIC = _("With genetic cases"), _("Without genetic cases")
_HEADING = {"bold": True, "text_wrap": True, "bg_color": "#E8EDF2", "valign": "top"}
_FIRST_ROW = 5
"""The title, the scope, a legend and two rows of headings are above this row."""

_Cell = str | int | float | None


class _Group(NamedTuple):
    """A group is the columns of figures under one heading."""

    heading: str
    columns: Sequence[str]


class _Line(NamedTuple):
    """A line is one row of a sheet for reading."""

    subgroup: str
    labels: Sequence[str]
    figures: Sequence[_Cell]
    note: str


def prevalence_workbook(
    table: PrevalenceTable, subgroups: Mapping[str, Subgroup], *, opens_for_reading: bool = False
) -> bytes:
    """Make the workbook. Programs read its first sheet, or the one that opens, so that is the released one.

    `opens_for_reading` is for a workbook that goes straight to a person.
    """

    def add_sheets(book: Any) -> None:
        sheets = _SheetsForReading(book, table, subgroups)
        added = [sheets.add_across(with_genetic=each) for each in (True, False)] if table.by else []
        added.append(sheets.add_in_full())
        if opens_for_reading:
            added[0].activate()

    rows = flat_rows(table)
    return workbook("Prevalence", list(rows[0]), rows, [*notes(table), *table.warnings], add_sheets)


class _SheetsForReading:
    def __init__(self, book: Any, table: PrevalenceTable, subgroups: Mapping[str, Subgroup]) -> None:
        self._book, self._table, self._subgroups = book, table, subgroups
        self._format = cache(lambda **properties: book.add_format(properties))
        self._places = _places_in_tree(table, subgroups)

    def add_in_full(self) -> Any:
        """Add a sheet with every figure of every row."""
        by, columns = self._table.by, [_CASES, _RATE, _("Lower 95% limit"), _("Upper 95% limit")]
        groups = [
            _Group("", [_("Births")]),
            _Group(_WITH_GENETIC, columns),
            _Group(_WITHOUT_GENETIC, columns),
        ]
        lines = [
            _Line(
                row.subgroup,
                [getattr(row, name) for name in by],
                [row.births, *_figures(row, row), *_figures(row, row.without_genetic)],
                row.note,
            )
            for row in self._table.rows
        ]
        return self._add(_("All figures"), _("Prevalence, with its 95% limits"), by, groups, lines)

    def add_across(self, *, with_genetic: bool) -> Any:
        """Add a sheet that has the years across it, or else the table's last breakdown."""
        table = self._table
        across = "year" if "year" in table.by else table.by[-1]
        down = [name for name in table.by if name != across]
        series: defaultdict[tuple[str, ...], dict[Any, PrevalenceRow]] = defaultdict(dict)
        for row in table.rows:
            series[tuple(getattr(row, name) for name in ("subgroup", *down))][getattr(row, across)] = row
        headings = list(dict.fromkeys(getattr(row, across) for row in table.rows))
        if across == "year":
            headings.sort()
        # A total would help to work out a suppressed count.
        has_total = across == "year" and len(headings) > 1 and not table.smallest_count
        lines = []
        for (key, *labels), rows in series.items():
            found = {heading: row if with_genetic else row.without_genetic for heading, row in rows.items()}
            figures: list[_Cell] = []
            for heading in headings:
                figures += _figures(rows[heading], found[heading])[:2] if heading in rows else [None, None]
            if has_total:
                figures += _total([(found[heading].cases, row.births) for heading, row in rows.items()])
            lines.append(_Line(key, labels, figures, _notes_of(rows)))
        groups = [_Group(heading, [_CASES, _RATE]) for heading in headings + [_("All years")] * has_total]
        kind = _WITH_GENETIC if with_genetic else _WITHOUT_GENETIC
        title = (
            _("Prevalence, with genetic cases") if with_genetic else _("Prevalence, without genetic cases")
        )
        return self._add(kind, title, down, groups, lines)

    def _add(
        self, name: str, title: str, by: Sequence[str], groups: Sequence[_Group], lines: Sequence[_Line]
    ) -> Any:
        sheet = self._book.add_worksheet(worded(name)[:_LONGEST_SHEET_NAME])
        labels = [_("Subgroup"), *(BREAKDOWN_NAMES[each] for each in by)]
        self._write_top(sheet, title)
        self._write_headings(sheet, labels, groups, has_notes=any(line.note for line in lines))
        for number, line in enumerate(
            sorted(lines, key=lambda line: self._places[line.subgroup]), _FIRST_ROW
        ):
            self._write_line(sheet, number, line)
        sheet.freeze_panes(_FIRST_ROW, len(labels))
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.repeat_rows(_FIRST_ROW - 2, _FIRST_ROW - 1)
        sheet.repeat_columns(0, len(labels) - 1)
        sheet.set_margins(left=0.4, right=0.4)
        if len(groups) <= _GROUPS_ON_A_PAGE + 1:  # Five years and their total share a page.
            sheet.fit_to_pages(1, 0)
        else:  # Fitting it to several pages would part a year's cases from its prevalence.
            starts = list(accumulate((len(group.columns) for group in groups[:-1]), initial=len(labels)))
            sheet.set_v_pagebreaks(starts[_GROUPS_ON_A_PAGE::_GROUPS_ON_A_PAGE])
            sheet.set_print_scale(55)
        return sheet

    def _write_top(self, sheet: Any, title: str) -> None:
        legend = _("A dash means that there is no figure. The sheet “Notes” says how the cases were counted.")
        sheet.write_string(0, 0, worded(title), self._format(bold=True, font_size=14))
        sheet.write_string(1, 0, worded(notes(self._table)[0]))
        sheet.write_string(2, 0, worded(legend), self._format(italic=True))

    def _write_headings(
        self, sheet: Any, labels: Sequence[str], groups: Sequence[_Group], *, has_notes: bool
    ) -> None:
        upper, lower = _FIRST_ROW - 2, _FIRST_ROW - 1
        of_notes = [_Group("", [_("Note")])] if has_notes else []
        column = 0
        for group in (_Group("", labels), *groups, *of_notes):
            last, heading = column + len(group.columns) - 1, self._format(**_HEADING, align="center", left=1)
            if last > column:
                sheet.merge_range(upper, column, upper, last, "", heading)
            sheet.write_string(upper, column, worded(group.heading), heading)
            align = "right" if group in groups else "left"
            for place, text in enumerate(group.columns):
                style = self._format(**_HEADING, align=align, bottom=1, left=int(place == 0))
                sheet.write_string(lower, column + place, worded(text), style)
            column = last + 1
        sheet.set_row(lower, 32)
        sheet.set_column(0, 0, 50)
        for place, label in enumerate(labels[1:], start=1):
            sheet.set_column(place, place, 8 if label == BREAKDOWN_NAMES["year"] else 20)
        sheet.set_column(len(labels), column - 1, 11)
        if has_notes:
            sheet.set_column(column - 1, column - 1, 45)

    def _write_line(self, sheet: Any, number: int, line: _Line) -> None:
        depth = len(self._places[line.subgroup]) - 1
        name = self._format(align="left", indent=depth, bold=depth < 2, valign="top")
        sheet.write_string(number, 0, self._subgroups[line.subgroup].name, name)
        text = self._format(text_wrap=True, valign="top", align="left")
        for column, label in enumerate(line.labels, start=1):
            if isinstance(label, int):
                sheet.write_number(number, column, label, text)
            else:
                sheet.write_string(number, column, worded(label), text)
        for column, cell in enumerate(line.figures, start=1 + len(line.labels)):
            form = "#,##0" if isinstance(cell, int) else "#,##0.00"
            style = self._format(num_format=form, align="right", valign="top")
            if isinstance(cell, int | float):
                sheet.write_number(number, column, cell, style)
            else:
                sheet.write_string(number, column, worded(cell or "–"), style)
        if line.note:
            note = self._format(text_wrap=True, valign="top", align="left", indent=1)
            sheet.write_string(number, 1 + len(line.labels) + len(line.figures), worded(line.note), note)


def _figures(row: PrevalenceRow, found: Prevalence) -> list[_Cell]:
    cases = _SUPPRESSED if row.suppressed and found.cases is None else found.cases
    return [cases, found.per_10000, found.lower, found.upper]


def _total(years: Sequence[tuple[int | None, int | None]]) -> list[_Cell]:
    """Add up the cases and births of the years that have a count. A rate needs the births of them all."""
    counted = [(cases, births or 0) for cases, births in years if cases is not None]
    if not counted:
        return [None, None]
    cases, births = zip(*counted, strict=True)
    return [sum(cases), 10_000 * sum(cases) / sum(births) if all(births) else None]


def _notes_of(rows: Mapping[Any, PrevalenceRow]) -> str:
    """Give each note once, after the headings of its columns unless it holds for them all."""
    headings_of = defaultdict(list)
    for heading, row in rows.items():
        headings_of[row.note].append(heading)
    if len(headings_of) == 1:
        return next(iter(headings_of))
    return joined(
        joined([joined(headings, ", "), note], ": ") for note, headings in headings_of.items() if note
    )


def _places_in_tree(table: PrevalenceTable, subgroups: Mapping[str, Subgroup]) -> dict[str, list[int]]:
    """Give each subgroup the positions of itself and of those above it in the table, by which it sorts."""
    position = {key: place for place, key in enumerate(dict.fromkeys(row.subgroup for row in table.rows))}

    def path(key: str) -> list[int]:
        above = path(subgroups[key].parent) if subgroups[key].parent else []
        return [*above, position[key]] if key in position else above

    return {key: path(key) for key in position}
