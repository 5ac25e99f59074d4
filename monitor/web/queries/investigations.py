"""These queries read investigations."""

from monitor.reporting.document_files import Form
from monitor.results.history import History
from monitor.results.investigation_details import InvestigationDetails
from monitor.results.investigations import Investigation, most_urgent_first
from monitor.store import investigations, overview
from monitor.surveillance.investigations.details import load_details
from monitor.surveillance.investigations.document import document_bytes
from monitor.web.queries.base import BaseQueries


class InvestigationQueries(BaseQueries):
    def investigations(self) -> list[Investigation]:
        """List every investigation, the most urgent first."""
        with self._reading() as session:
            stamp = overview.data_stamp(session), overview.history_stamp(session)
            return self._cached(
                "investigations", stamp, lambda: most_urgent_first(investigations.load(session))
            )

    def investigation(self, number: str | int) -> Investigation:
        """Give the investigation that has this number, or the one that it was merged into."""
        return investigations.find(self.investigations(), number)

    def investigation_of(self, finding: History) -> Investigation | None:
        known = self.investigations()
        return next((each for each in known if any(own.id == finding.id for own in each.evidence)), None)

    def investigation_details(self, investigation: Investigation) -> InvestigationDetails:
        """Give the facts about its cases. A note or a mark does not change them."""
        settings, home = self.settings, self._home
        findings = [(each.id, len(each.looks)) for each in investigation.evidence]
        about = investigation.opened_at, investigation.cases, investigation.questions, findings
        with self._reading() as session:
            return self._cached(
                ("details", investigation.id),
                (about, overview.data_stamp(session), settings, home.code_lists()),
                lambda: load_details(session, investigation, settings, home.classifier()),
            )

    def document_to_send(self, investigation: Investigation, form: Form) -> bytes:
        with self._reading() as session:
            return document_bytes(session, investigation, self.settings, self._home.classifier(), form)
