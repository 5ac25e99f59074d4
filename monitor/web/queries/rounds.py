"""These queries read the schedule, the runs, their reports and the answers to enquiries."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from flask import url_for

from monitor.reporting.rounds.links import Links, place_of
from monitor.reporting.rounds.pages import Pages, Report
from monitor.results.common import RunInfo
from monitor.results.differences import Differences
from monitor.results.outcome import RoundOutcome
from monitor.results.rounds import RegistryResult
from monitor.schedule.status import status_with_messages
from monitor.store import overview, places, runs, versions
from monitor.store.early_runs import early_runs, timely_rounds
from monitor.store.renames import current_names
from monitor.surveillance import enquiry_pages
from monitor.surveillance.runs import diff, reading
from monitor.surveillance.runs.coverage import Coverage, coverage, watched_centres
from monitor.surveillance.runs.past import runs_with_current_status
from monitor.surveillance.workspace import locate
from monitor.web.queries.base import BaseQueries


@dataclass(frozen=True)
class ServedReport:
    report: Report
    front_page: Path

    @cached_property
    def files(self) -> Pages:
        """Give the report's files, by their paths within it."""
        pages = reading.all_pages(self.report, RoundOutcome.of(self.report.view, self.front_page))
        return {place_of(name): text_of for name, text_of in pages.items()}


class RoundQueries(BaseQueries):
    def source_names(self, registries: Sequence[str]) -> list[str]:
        with self._reading() as session:
            version = versions.data_version(session)
            sources = [places.load_places(session, "sources", version, name) for name in registries]
        return sorted({source.name for own in sources for source in own.values()})

    def has_changed_since(self, known: Sequence[RunInfo]) -> bool:
        """Say whether there are newer data than any of these runs had."""
        with self._reading() as session:
            return bool(known) and versions.data_version(session) > max(run.data_version for run in known)

    def schedule(self) -> dict[str, Any]:
        return status_with_messages(locate(self._home.folder))

    def run(self, run: str | int) -> RunInfo:
        with self._reading() as session:
            return runs.get(session, run)

    def all_runs(self) -> list[RunInfo]:
        return runs_with_current_status(self._home)

    def runs_dated_ahead(self) -> set[str]:
        with self._reading() as session:
            return early_runs(session)

    def served_report(self, run: str | int) -> ServedReport:
        with self._reading() as session:
            info = runs.get(session, run)

            def load() -> ServedReport:
                stored = self._cached(("results", info.run), info, lambda: reading.load_results(session, run))
                links = Links(url_for("reports.front_page", run=info.run))
                report = reading.load_report(session, info, stored[1], links, self._server.site)
                return ServedReport(report, self._home.report_folder(info) / "index.html")

            stamp = info, overview.data_stamp(session), overview.history_stamp(session)
            return self._cached(("report", info.run), stamp, load)

    def coverage(self) -> list[Coverage]:
        centres = watched_centres((each.registry for each in self.holdings() if each.cases), self.settings)
        with self._reading() as session:
            timely, renamed = timely_rounds(session), current_names(session)

            def results_of(run: str) -> Sequence[RegistryResult]:
                return reading.load_results(session, run)[1].registries

            stamp = [(run.run, run.started_at) for run in timely], centres, renamed
            return self._cached("coverage", stamp, lambda: coverage(timely, centres, renamed, results_of))

    def differences(self, first: str, second: str) -> Differences:
        with self._reading() as session:
            name = "differences", first, second
            stamp = runs.get(session, first), runs.get(session, second), overview.data_stamp(session)
            return self._cached(name, stamp, lambda: diff.compare(session, first, second))

    def enquiries(self) -> list[enquiry_pages.ListedEnquiry]:
        return enquiry_pages.list_enquiries(self._home)

    def enquiry_page(self, key: str) -> str | None:
        return enquiry_pages.enquiry_page(self._home, key, self._server.site)
