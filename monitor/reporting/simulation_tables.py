"""A table of simulated figures is built column by column, and its charts are drawn from the columns."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from markupsafe import Markup

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.reporting.figures.charts import Dot, plot
from monitor.results.simulation import Proportion

_LINES_IN_A_FIGURE = 5


@dataclass(frozen=True)
class _Cell:
    text: str
    value: float = math.nan
    """This is what is drawn, so a share is in per cent."""
    lower: float | None = None
    upper: float | None = None
    label: str = ""
    """This names the line or figure of the rows that have this value, where `text` would not do."""


@dataclass(frozen=True)
class ResultColumn:
    heading: str
    cells: list[_Cell]

    def headed(self, heading: str) -> "ResultColumn":
        return replace(self, heading=heading)


def numbers(
    heading: str, values: Iterable[float], label: Callable[[float], str] | None = None
) -> ResultColumn:
    cells = [
        _Cell(wording.figure(value, ",g"), value, label=label(value) if label else "") for value in values
    ]
    return ResultColumn(heading, cells)


def case_counts(values: Iterable[float]) -> ResultColumn:
    return numbers(_("Cases"), values, lambda cases: wording.count(cases, "case"))


def month_counts(values: Iterable[float]) -> ResultColumn:
    return numbers(_("Months"), values, lambda months: wording.count(months, "month"))


def risks(values: Iterable[float]) -> ResultColumn:
    return numbers(_("Relative risk"), values, lambda risk: _("{risk}-fold", risk=wording.figure(risk, ",g")))


def words(heading: str, texts: Iterable[str], label: Callable[[str], str] | None = None) -> ResultColumn:
    return ResultColumn(heading, [_Cell(text, label=label(text) if label else "") for text in texts])


def percentages(heading: str, values: Iterable[float]) -> ResultColumn:
    return ResultColumn(heading, [_Cell(wording.figure(value, ".1%"), 100 * value) for value in values])


def published(values: Iterable[float]) -> ResultColumn:
    """A paper's whole percentage is given no decimal."""
    cells = [_Cell(wording.figure(v, ".1%" if round(1000 * v) % 10 else ".0%"), 100 * v) for v in values]
    return ResultColumn(_("Published"), cells)


def shares(heading: str, values: Iterable[Proportion]) -> ResultColumn:
    cells = []
    for each in values:
        lower, upper = 100 * each.low, 100 * each.high
        interval = wording.from_to(wording.figure(lower, ".1f"), wording.figure(upper, ".1f"))
        text = _("{share} ({interval})", share=wording.figure(each.share, ".1%"), interval=interval)
        cells.append(_Cell(text, 100 * each.share, lower, upper))
    return ResultColumn(heading, cells)


@dataclass(frozen=True)
class LineChart:
    x: ResultColumn
    ys: Sequence[ResultColumn]
    y_label: str
    line_for_each: ResultColumn | None = None
    figure_for_each: ResultColumn | None = None
    x_up_to: float = math.inf


@dataclass(frozen=True)
class _Figure:
    title: str
    key: list[str]
    drawing: Markup


@dataclass(frozen=True)
class _Series:
    label: str
    dots: list[Dot]


@dataclass(frozen=True)
class ResultTable:
    heading: str
    columns: Sequence[ResultColumn]
    chart: LineChart | None = None

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def rows(self) -> list[list[str]]:
        by_row = zip(*(column.cells for column in self.columns), strict=True)
        return [[cell.text for cell in row] for row in by_row]

    def figures(self) -> list[_Figure]:
        return _figures(self.chart) if self.chart else []


def _figures(chart: LineChart) -> list[_Figure]:
    shown = [row for row, cell in enumerate(chart.x.cells) if cell.value <= chart.x_up_to]
    if len({chart.x.cells[row].value for row in shown}) < 2:
        return []
    figures = []
    for title, panel in _grouped(shown, chart.figure_for_each).items():
        series = [
            _series(chart, y, group, rows)
            for group, rows in _grouped(panel, chart.line_for_each).items()
            for y in chart.ys
        ]
        for first in range(0, len(series), _LINES_IN_A_FIGURE):
            figures.append(_figure(chart, title, series[first : first + _LINES_IN_A_FIGURE]))
    return figures


def _grouped(rows: list[int], column: ResultColumn | None) -> dict[str, list[int]]:
    if column is None:
        return {"": rows}
    groups: dict[str, list[int]] = {}
    for row in rows:
        cell = column.cells[row]
        groups.setdefault(cell.label or cell.text, []).append(row)
    return groups


def _series(chart: LineChart, y: ResultColumn, group: str, rows: list[int]) -> _Series:
    label = joined([group, y.heading], ", ") if len(chart.ys) > 1 else group
    dots = []
    for row in rows:
        x, cell = chart.x.cells[row].value, y.cells[row]
        note = joined([label, _("at {x}: {value}", x=chart.x.cells[row].text, value=cell.text)])
        dots.append(Dot(x, cell.value, note, cell.lower, cell.upper))
    return _Series(label, dots)


def _figure(chart: LineChart, title: str, series: Sequence[_Series]) -> _Figure:
    lines = [
        (f"series s{number}", [dot.x for dot in each.dots], [dot.y for dot in each.dots])
        for number, each in enumerate(series)
    ]
    dots = [dot for each in series for dot in each.dots]
    drawing = plot(dots, lines, x_label=chart.x.heading, y_label=chart.y_label)
    return _Figure(title, [each.label for each in series if each.label], drawing)
