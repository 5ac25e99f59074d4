"""This is the browser's reading layer. Whatever a page or a download shows of a workspace is read here.

Every visitor sees every registry. A limit on that belongs in `Queries`, and nowhere else.
"""

from collections.abc import Callable, Collection, Hashable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, cast

from flask import Flask, abort, g, url_for
from flask_login import current_user
from sqlalchemy.orm import Session

from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.reporting.rounds.links import Links, place_of
from monitor.reporting.rounds.pages import Pages, Report
from monitor.results.common import RunInfo
from monitor.results.differences import Differences
from monitor.results.history import History
from monitor.results.outcome import RoundOutcome
from monitor.schedule.status import status_with_messages
from monitor.settings import Settings
from monitor.store import cases, history, overview, places, runs, versions
from monitor.store.access_log import Access
from monitor.store.early_runs import early_runs, timely_rounds
from monitor.store.models import Import
from monitor.surveillance import enquiry_pages
from monitor.surveillance.labelling import load_labels
from monitor.surveillance.prevalence.counting import CaseCounts
from monitor.surveillance.runs import diff, reading
from monitor.surveillance.runs.open_findings import OpenFindings, open_findings_by_run
from monitor.surveillance.runs.past import runs_with_current_status
from monitor.surveillance.workspace import Workspace, locate, opened, read_only
from monitor.web import tasks
from monitor.web.auth import Visitor
from monitor.web.cache import Value
from monitor.web.jobs import Jobs
from monitor.web.records import RecordRow, described_record
from monitor.web.state import ServerState, state


@dataclass(frozen=True)
class ServedReport:
    report: Report
    front_page: Path

    @cached_property
    def files(self) -> Pages:
        """Give the report's files, by their paths within it."""
        pages = reading.all_pages(self.report, RoundOutcome.of(self.report.view, self.front_page))
        return {place_of(name): text_of for name, text_of in pages.items()}


class CaseDetails(NamedTuple):
    imports: list[Import]
    """These brought its versions, one each."""
    withdrawal: Import | None
    rows: list[RecordRow]
    found_in: list[History]


class Queries:
    """This reads the workspace for one visitor, during one request."""

    def __init__(self, visitor: Visitor, server: ServerState) -> None:
        self._visitor, self._server = visitor, server

    @cached_property
    def _home(self) -> Workspace:
        """The workspace is opened for each request, so that a change of settings shows at once."""
        return read_only(opened(locate(self._server.folder), may_make=False))

    def _reading(self) -> AbstractContextManager[Session]:
        return self._home.database.reading()

    def _cache_key(self, name: Hashable) -> Hashable:
        """What is cached is shared only among visitors who may see the same registries."""
        return self._visitor.visible_registries, name

    def _cached(self, name: Hashable, stamp: object, load: Callable[[], Value]) -> Value:
        return self._server.cache.fetch(self._cache_key(name), stamp, load)

    @property
    def settings(self) -> Settings:
        return self._home.settings

    def holdings(self) -> list[overview.Holdings]:
        with self._reading() as session:
            return self._cached("holdings", overview.data_stamp(session), lambda: overview.holdings(session))

    def subgroup_names(self) -> dict[str, str]:
        return {key: subgroup.name for key, subgroup in self._home.classifier().subgroups.items()}

    def choices(self) -> dict[str, Any]:
        """Give the registries, sub-regions and subgroups that a form offers."""
        registries = [each.registry for each in self.holdings() if each.cases]
        regions = [region.name for region in self.settings.sub_regions]
        return {
            "registries": [(name, name) for name in [*registries, *regions]],
            "subgroups": list(self.subgroup_names().items()),
        }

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

    def histories(self) -> list[History]:
        with self._reading() as session:
            return history.load(session)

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

    def open_findings(self) -> list[OpenFindings]:
        with self._reading() as session:
            timely = timely_rounds(session)
            stamp = overview.data_stamp(session), overview.history_stamp(session)
        return self._cached(
            "open findings",
            stamp,
            lambda: open_findings_by_run(timely, lambda run: self.served_report(run.run).report.view),
        )

    def differences(self, first: str, second: str) -> Differences:
        with self._reading() as session:
            name = "differences", first, second
            stamp = runs.get(session, first), runs.get(session, second), overview.data_stamp(session)
            return self._cached(name, stamp, lambda: diff.compare(session, first, second))

    def enquiries(self) -> list[enquiry_pages.ListedEnquiry]:
        return enquiry_pages.list_enquiries(self._home)

    def enquiry_page(self, key: str) -> str | None:
        return enquiry_pages.enquiry_page(self._home, key, self._server.site)

    def case_keys(self, registry: str, numlocs: Collection[str]) -> dict[str, overview.CaseKey]:
        with self._reading() as session:
            return overview.case_keys(session, registry, numlocs)

    def case_of_key(self, key: int) -> tuple[str, str] | None:
        """Give a case's registry and number."""
        with self._reading() as session:
            return overview.case_of_key(session, str(key))

    def case_details(self, registry: str, numloc: str) -> CaseDetails | None:
        with self._reading() as session:
            found = cases.versions_of(session, registry, numloc)
            if not found:
                return None
            labels = load_labels(session, self._home.classifier(), registry, ())
            imports = [session.get_one(Import, version.since) for version in found]
            withdrawal = session.get_one(Import, found[-1].until) if found[-1].until else None
        regions = [region.name for region in self.settings.sub_regions if region.registry == registry]
        found_in = [each for each in self.histories() if each.has_case([registry, *regions], numloc)]
        return CaseDetails(imports, withdrawal, described_record(found, labels), found_in)

    def accesses_to_case(self, registry: str, numloc: str) -> list[Access]:
        return self._server.access_log.of_case(registry, numloc)

    def latest_accesses(self, most: int, before: str) -> list[Access]:
        return self._server.access_log.latest(most, versions.parse_id(before))

    def cases_accessed(self, entries: Collection[int]) -> dict[int, list[tuple[str, str]]]:
        return self._server.access_log.cases_of(entries)

    def prevalence_counts(self, seconds_to_wait: float | None) -> CaseCounts | None:
        """Give the counts of cases, or None if they are still being made."""
        with self._reading() as session:
            stamp = overview.data_stamp(session), self.settings, self._home.code_lists()
        counting = self._cached("counts", stamp, lambda: _Counting(self._server.jobs))
        if counting.job.ended.wait(seconds_to_wait) and counting.counts is None:
            self._server.cache.drop(self._cache_key("counts"))
            raise InputError(_("The cases could not be counted. {reason}", reason=counting.job.error))
        return counting.counts


class _Counting:
    """This counts cases in a worker, since classifying them all would slow other pages for seconds."""

    def __init__(self, jobs: Jobs) -> None:
        self.counts: CaseCounts | None = None
        self.job = jobs.start(_("Counting"), tasks.count_for_prevalence, {}, self._keep, is_listed=False)

    def _keep(self, counts: CaseCounts) -> str:
        self.counts = counts
        return ""


def queries() -> Queries:
    """Give the reading layer of the current request. Nothing is read for a visitor who is not signed in."""
    if not current_user.is_authenticated:
        abort(403, _("Not allowed"))
    return cast(Queries, g.setdefault("queries", Queries(current_user, state())))


def load_ahead(app: Flask, run: str | None = None) -> None:
    """Load what the next visitor who sees every registry will want. A page that meets a fault shows it."""
    with app.test_request_context(), suppress(Exception):  # Only a request's context can build addresses.
        ahead = Queries(Visitor(account=None), state())
        if ahead.holdings():
            ahead.prevalence_counts(seconds_to_wait=0)
        ahead.open_findings()
        if run and (original := ahead.served_report(run).report.view.run.rerun_of):
            ahead.differences(original, run)
