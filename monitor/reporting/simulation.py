"""The tables and figures of a simulation, for the terminal and for its page."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from markupsafe import Markup

from monitor import wording
from monitor.documents import Document
from monitor.reporting.figures.charts import Dot, plot
from monitor.reporting.html import write_page

_HEADINGS = {
    "alpha": "Level",
    "beyond": "Using P(X > O)",
    "by_p": "Any, by p-value",
    "by_q": "Any, by q-value",
    "expected": "Expected cases",
    "growth": "Yearly growth",
    "included": "In the cluster",
    "independent": "Dealt independently",
    "least": "Lowest layout",
    "longest": "Share of the period",
    "mean": "Mean of layouts",
    "most": "Highest layout",
    "people": "People in the cluster",
    "reported": "Also short and recent",
    "risk": "Relative risk",
    "together": "Added together",
    "yearly_cases": "Cases in the first year",
}
_SHARES = {"published", "mean", "least", "most", "independent", "growth", "longest"}
_WORDS = {
    "hour-rule": "Protocol (hour rule)",
    "unadjusted": "Births changing, not adjusted",
    "births-adjusted": "Births changing, adjusted",
}
_LINES_IN_A_FIGURE = 5


@dataclass(frozen=True)
class _Layout:
    heading: str
    x: str | None = None
    ys: tuple[str, ...] = ()
    y_label: str = ""
    line_for_each: str | None = None
    figure_for_each: str | None = None
    x_up_to: float = float("inf")


_ALARMS, _FOUND = "False alarms (%)", "Found (%)"
_SQUARE = ("people", ("mean", "published", "least", "most"), "Power (%)")
_RATIO = ("expected", ("significant", "beyond", "published"))
# By the name of the document's field that holds the rows.
_LAYOUTS = {
    "power": _Layout("How often a rise in risk is found", "risk", ("found",), _FOUND, "cases", "months"),
    "matched_power": _Layout("How often the rise is found", "cases", ("found",), _FOUND, "risk", "months"),
    "false_alarms": _Layout("False alarms, with no true cluster", "cases", ("significant",), _ALARMS, "test"),
    "false_positives": _Layout("Series with a cluster", "cases", ("significant", "reported"), _ALARMS),
    "detectable": _Layout(
        "The risk found four times in five", "cases", ("risk",), "Relative risk", x_up_to=500
    ),
    "growth": _Layout(
        "The least growth that makes a cluster", "yearly_cases", ("growth",), "Growth a year (%)"
    ),
    "longest": _Layout("The longest significant window", "cases", ("longest",), "Share of the period (%)"),
    "map_power": _Layout("Maps with a significant cluster", "risk", ("significant",), "Maps (%)"),
    "ratio_size": _Layout("Maps with a significant area, when the risk is even"),
    "ratio_power": _Layout("Raised areas found significant", "risk", ("by_p", "by_q", "together"), _FOUND),
    "square_scan": _Layout("The likelihood ratio scan", *_SQUARE),
    "square_turnbull": _Layout("Turnbull's test", *_SQUARE),
    "sir_size": _Layout("With no excess", *_RATIO, _ALARMS, x_up_to=6),
    "sir_power": _Layout("With a doubled risk", *_RATIO, _FOUND, x_up_to=6),
    "scotland_power": _Layout(
        "Maps with a significant cluster",
        "alpha",
        ("significant", "published"),
        "Maps (%)",
        "scan",
        "cluster",
    ),
    "scotland_districts": _Layout("Raised districts in the most likely cluster"),
}


@dataclass(frozen=True)
class PrintedTable:
    name: str
    heading: str
    headings: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class _Figure:
    title: str
    key: list[str]
    drawing: Markup


def tables(document: Document) -> Iterator[PrintedTable]:
    for name, layout in _LAYOUTS.items():
        if rows := document.get(name):
            cells = [[_cell(field, value) for field, value in row.items()] for row in rows]
            yield PrintedTable(name, layout.heading, [*map(_heading, rows[0])], cells)


def footnote(document: Document) -> str:
    if not document["replicates"]:
        return "These figures follow from the table of critical values; nothing was simulated."
    return (
        f"All data are synthetic: up to {document['replicates']:,} data sets for each result, from seed "
        f"{document['seed']}. Any range in brackets is a 95% interval for the error of simulation."
    )


def write_simulation(path: Path, document: Document) -> None:
    sections = [(table, _figures(_LAYOUTS[table.name], document[table.name])) for table in tables(document)]
    write_page(path, "simulation.html", document=document, sections=sections, footnote=footnote(document))


def _heading(field: str) -> str:
    return _HEADINGS.get(field, field.capitalize())


def _cell(field: str, value: Any) -> str:
    if isinstance(value, dict):
        return f"{value['share']:.1%} ({100 * value['low']:.1f} to {100 * value['high']:.1f})"
    if isinstance(value, str):
        return _WORDS.get(value, value[:1].upper() + value[1:])
    if field in _SHARES:
        return f"{value:.1%}".replace(".0%", "%") if field == "published" else f"{value:.1%}"
    return f"{value:,g}"


def _grouped(rows: Iterable[Document], field: str | None) -> dict[str, list[Document]]:
    groups: dict[str, list[Document]] = {}
    for row in rows:
        groups.setdefault(_label(field, row[field]) if field else "", []).append(row)
    return groups


def _label(field: str, value: Any) -> str:
    if field in ("cases", "months"):
        return wording.count(value, field.removesuffix("s"))
    return {"risk": "{}-fold", "cluster": "True cluster: {}"}.get(field, "{}").format(_cell(field, value))


def _line_name(field: str, fields: Sequence[str]) -> str:
    if field == "significant" and "published" in fields:
        return "monitor"
    return _heading(field) if len(fields) > 1 else ""


def _figures(layout: _Layout, rows: Sequence[Document]) -> list[_Figure]:
    if (x := layout.x) is None:
        return []
    shown = [row for row in rows if row[x] <= layout.x_up_to]
    if len({row[x] for row in shown}) < 2:
        return []
    figures = []
    for title, panel in _grouped(shown, layout.figure_for_each).items():
        lines = [
            (", ".join(filter(None, [label, _line_name(y, layout.ys)])), y, members)
            for label, members in _grouped(panel, layout.line_for_each).items()
            for y in layout.ys
        ]
        for first in range(0, len(lines), _LINES_IN_A_FIGURE):
            figures.append(_figure(title, x, layout.y_label, lines[first : first + _LINES_IN_A_FIGURE]))
    return figures


def _figure(title: str, x: str, y_label: str, lines: Sequence[tuple[str, str, list[Document]]]) -> _Figure:
    dots = [[_dot(label, row[x], y, row[y]) for row in rows] for label, y, rows in lines]
    paths = [(f"series s{n}", [d.x for d in each], [d.y for d in each]) for n, each in enumerate(dots)]
    drawing = plot([dot for each in dots for dot in each], paths, x_label=_heading(x), y_label=y_label)
    return _Figure(title, [label for label, _, _ in lines if label], drawing)


def _dot(label: str, x: float, field: str, value: Any) -> Dot:
    note = f"{label} at {x:,g}: {_cell(field, value)}".strip()
    if isinstance(value, dict):
        return Dot(x, 100 * value["share"], note, 100 * value["low"], 100 * value["high"])
    return Dot(x, 100 * value if field in _SHARES else value, note)
