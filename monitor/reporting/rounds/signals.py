"""This module draws the pages and the table of a round's signals."""

from collections.abc import Callable, Sequence
from functools import partial

from markupsafe import Markup

from monitor.reporting.csv_files import rows_text
from monitor.reporting.figures.signals import bars
from monitor.reporting.rounds.links import signal_name
from monitor.reporting.rounds.pages import Pages, Report
from monitor.results.events import SignalFinding
from monitor.results.signals import Signal

_COLUMNS = ("signal", "kind", "tier", "registries", "name", "subgroups", "drug", "areas")
_FIGURES = ("first_date", "last_date", "observed", "expected", "p_value", "usual")


def signal_pages(report: Report, map_of: Callable[[Signal], Markup] | None = None) -> Pages:
    found = report.signals
    pages: Pages = {signal_name(each): partial(_signal_page, report, each, map_of) for each in found}
    return pages | {"signals.csv": partial(_signals_table, found)}


def _signal_page(report: Report, found: SignalFinding, map_of: Callable[[Signal], Markup] | None) -> str:
    return report.render(
        "signals/signal.html",
        found=found,
        registry=found.registries[0],
        line_lists=[(part, report.line_list(part)) for part in found.parts],
        bars=bars,
        map=map_of(found.signal) if map_of else "",
    )


def _signals_table(found: Sequence[SignalFinding]) -> str:
    rows = [
        {
            **each.signal.model_dump(include={"kind", "name", "drug", *_FIGURES}),
            "signal": each.history.id if each.history else "",
            "tier": each.tier,
            "registries": "; ".join(each.signal.registries),
            "subgroups": " ".join(each.signal.subgroups),
            "areas": "; ".join(each.signal.areas),
            "failed_rechecks": " ".join(each.signal.failed_rechecks),
        }
        for each in found
    ]
    return rows_text([*_COLUMNS, *_FIGURES, "failed_rechecks"], rows)
