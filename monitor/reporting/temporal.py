"""This module writes the page of the temporal scan of a plain list of dates."""

from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup

from monitor.messages import gettext as _
from monitor.reporting.figures.timeline import timelines
from monitor.reporting.html import write_page
from monitor.results.annual import TemporalCluster
from monitor.results.rounds import DatedCase
from monitor.results.temporal import TemporalResult


def write_temporal_page(path: Path, result: TemporalResult, cases: Sequence[DatedCase], subject: str) -> None:
    def timeline(groups: Sequence[TemporalCluster]) -> Markup:
        return timelines(cases, result.start, result.end, groups, _("date"))

    write_page(path, "temporal.html", subject=subject, result=result, cases=cases, timeline=timeline)
