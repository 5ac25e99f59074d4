"""These queries load the pages' reports and counts, and cache them until the data or the history change."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from flask import Flask

from monitor.errors import InputError
from monitor.reporting.rounds.links import Links, place_of
from monitor.reporting.rounds.pages import Pages, Report
from monitor.results.common import RunInfo
from monitor.results.differences import Differences
from monitor.results.outcome import RoundOutcome
from monitor.store import overview, runs, versions
from monitor.store.early_runs import timely_rounds
from monitor.store.overview import Holdings
from monitor.surveillance.prevalence.counting import CaseCounts
from monitor.surveillance.runs import diff, reading
from monitor.surveillance.runs.open_findings import OpenFindings, open_findings_by_run
from monitor.web import tasks
from monitor.web.jobs import Job
from monitor.web.site import SITE
from monitor.web.state import state, workspace


@dataclass(frozen=True)
class ServedReport:
    report: Report
    front_page: Path

    @cached_property
    def files(self) -> Pages:
        """By their paths within the report."""
        pages = reading.all_pages(self.report, RoundOutcome.of(self.report.view, self.front_page))
        return {place_of(name): text_of for name, text_of in pages.items()}


def served_report(run: str) -> ServedReport:
    home, cache = workspace(), state().cache
    with home.database.reading() as session:
        info = runs.get(session, run)

        def load() -> ServedReport:
            _, results = cache.fetch(("results", info.run), info, lambda: reading.load_results(session, run))
            report = reading.load_report(session, info, results, Links(f"/runs/{info.run}/"), SITE)
            return ServedReport(report, home.report_folder(info) / "index.html")

        stamp = info, overview.data_stamp(session), overview.history_stamp(session)
        return cache.fetch(("report", info.run), stamp, load)


def open_findings() -> list[OpenFindings]:
    with workspace().database.reading() as session:
        timely = timely_rounds(session)
        stamp = overview.data_stamp(session), overview.history_stamp(session)
    return state().cache.fetch(
        "open findings",
        stamp,
        lambda: open_findings_by_run(timely, lambda run: served_report(run.run).report.view),
    )


def differences(first: str, second: str) -> Differences:
    with workspace().database.reading() as session:
        stamp = runs.get(session, first), runs.get(session, second), overview.data_stamp(session)
        return state().cache.fetch(
            ("differences", first, second), stamp, lambda: diff.compare(session, first, second)
        )


def holdings() -> list[Holdings]:
    with workspace().database.reading() as session:
        return state().cache.fetch(
            "holdings", overview.data_stamp(session), lambda: overview.holdings(session)
        )


def subgroup_names() -> dict[str, str]:
    return {key: subgroup.name for key, subgroup in workspace().classifier().subgroups.items()}


def choices() -> dict[str, Any]:
    """The registries, sub-regions and subgroups that a form offers."""
    registries = [each.registry for each in holdings() if each.cases]
    regions = [region.name for region in workspace().settings.sub_regions]
    return {
        "registries": [(name, name) for name in [*registries, *regions]],
        "subgroups": list(subgroup_names().items()),
    }


def has_changed_since(known: Sequence[RunInfo]) -> bool:
    """Whether there are newer data than any of these runs had."""
    with workspace().database.reading() as session:
        return bool(known) and versions.data_version(session) > max(run.data_version for run in known)


class _Counting:
    """In a worker, since classifying every case would slow all other pages for seconds."""

    def __init__(self) -> None:
        self.counts: CaseCounts | None = None
        self.job: Job = state().jobs.start(
            "Counting", tasks.count_for_prevalence, {}, self._keep, is_listed=False
        )

    def _keep(self, counts: CaseCounts) -> str:
        self.counts = counts
        return ""


def prevalence_counts(seconds_to_wait: float | None) -> CaseCounts | None:
    """None if they are still being made."""
    home, cache = workspace(), state().cache
    with home.database.reading() as session:
        stamp = overview.data_stamp(session), home.settings, home.code_lists()
    counting = cache.fetch("counts", stamp, _Counting)
    if counting.job.ended.wait(seconds_to_wait) and counting.counts is None:
        cache.drop("counts")
        raise InputError(f"The cases could not be counted. {counting.job.error}")
    return counting.counts


def load_ahead(app: Flask, run: str | None = None) -> None:
    """What the next visitor will want, whoever has changed it. The page that meets a fault shows it."""
    with app.app_context(), suppress(Exception):
        if holdings():
            prevalence_counts(seconds_to_wait=0)
        open_findings()
        if run and (original := served_report(run).report.view.run.rerun_of):
            differences(original, run)
