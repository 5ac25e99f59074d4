"""These queries read the history of the data, its columns and the counts of cases."""

from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.results.data_history import DataVersion
from monitor.store import overview, stored_columns, versions
from monitor.surveillance.data.history import load_versions
from monitor.surveillance.erasure import register
from monitor.surveillance.erasure.commands import is_needed_by_rounds
from monitor.surveillance.prevalence.counting import CaseCounts
from monitor.web import tasks
from monitor.web.jobs import Jobs
from monitor.web.queries.cases import CaseQueries


class DataQueries(CaseQueries):
    def data_version(self) -> int:
        with self._reading() as session:
            return versions.data_version(session)

    def data_versions(self) -> list[DataVersion]:
        with self._reading() as session:
            return self._cached("versions", overview.data_stamp(session), lambda: load_versions(session))

    def registry_names(self) -> list[str]:
        with self._reading() as session:
            return versions.registry_names(session)

    def removable_columns(self) -> dict[str, set[str]]:
        """Give the stored columns that the rounds do not need, with their headers."""
        with self._reading() as session:
            stored = stored_columns.headers(session)
        return {column: headers for column, headers in stored.items() if not is_needed_by_rounds(column)}

    def removed_columns(self) -> list[str]:
        return sorted(register.load(self._home.folder).removed_columns)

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
