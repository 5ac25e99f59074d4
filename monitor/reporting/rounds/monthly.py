"""The monthly warning's report is one screen, and a page for each alarm."""

from functools import partial

from markupsafe import Markup

from monitor.messages import gettext as _
from monitor.reporting.rounds.pages import Pages, Report
from monitor.reporting.rounds.signals import signal_pages
from monitor.results.signals import Signal


def report_pages(report: Report) -> Pages:
    pages: Pages = {
        "index.html": partial(report.render, "monthly/index.html"),
        "about.html": partial(report.render, "monthly/about.html"),
    }
    return pages | signal_pages(report, map_of=partial(_map, report))


def _map(report: Report, signal: Signal) -> Markup:
    if not signal.areas:
        return Markup()
    drawer = report.drawer(signal.registries[0])
    caption = _("The areas of the alarm. Its edges are uncertain: some inside may have an ordinary risk.")
    return drawer.outlines + drawer.draw_cluster(signal.areas, caption)
