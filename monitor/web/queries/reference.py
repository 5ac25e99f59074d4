"""This query reads the reference that the workspace keeps."""

from monitor.results.reference import ReferenceSummary
from monitor.surveillance.reference import kept
from monitor.surveillance.reference.matching import summarise
from monitor.web.queries.base import BaseQueries


class ReferenceQueries(BaseQueries):
    def reference(self) -> ReferenceSummary:
        return summarise(kept.load(self._home.folder), self._home.classifier().subgroups)
