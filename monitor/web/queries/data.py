"""These queries read cases, the access log and the counts of cases."""

from collections.abc import Collection
from typing import NamedTuple

from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.results.history import History
from monitor.store import cases, overview, versions
from monitor.store.access_log import Access
from monitor.store.models import Import
from monitor.surveillance.labelling import load_labels
from monitor.surveillance.prevalence.counting import CaseCounts
from monitor.web import tasks
from monitor.web.jobs import Jobs
from monitor.web.queries.base import BaseQueries
from monitor.web.records import RecordRow, described_record


class CaseDetails(NamedTuple):
    imports: list[Import]
    """These brought its versions, one each."""
    withdrawal: Import | None
    rows: list[RecordRow]
    found_in: list[History]


class DataQueries(BaseQueries):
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
