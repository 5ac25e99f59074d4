"""A report is a set of functions that each give one file's text. Every kind of round has the files here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from monitor.registry.places import RegistryMap
from monitor.reporting.csv_files import Row, rows_text
from monitor.reporting.figures import glance
from monitor.reporting.html import render
from monitor.reporting.labels import names_drug
from monitor.reporting.rounds import summary
from monitor.reporting.rounds.line_list import CASE_COLUMNS, Details, ListedCase, line_list
from monitor.reporting.rounds.links import Links
from monitor.results.events import Event, SignalFinding, events, signal_findings
from monitor.results.findings import AnyFinding, Finding, RoundFindings
from monitor.results.history import CONCLUSIONS, STATES
from monitor.results.investigations import Investigation
from monitor.results.outcome import RoundOutcome
from monitor.results.rounds import RegistryResult, SubgroupResult
from monitor.results.signal_kinds import method_of
from monitor.sentences.visitor_actions import job_name

if TYPE_CHECKING:
    from monitor.reporting.figures.maps import MapDrawer

Pages = dict[str, Callable[[], str]]
"""The keys are file names. Nothing is drawn until it is asked for."""

CONCLUSIONS_SHEET = "conclusions.csv"
LINE_LIST_COLUMNS = ("registry", "subgroup", "cluster", *CASE_COLUMNS)
_SHEET_COLUMNS = ("cluster", "run", "registry", "subgroup", "description", "conclusion", "note", "by")


@dataclass(frozen=True)
class Report:
    """A report holds all that a run's pages are drawn from."""

    view: RoundFindings
    details: Mapping[str, Details]
    """The keys are registries."""
    maps: Mapping[str, RegistryMap]
    """Only registries whose results are on a map have one here."""
    links: Links | None = None
    """A report in a folder has none, since its links are relative."""
    site: object = None
    """The templates of a page that is served ask this for what only the server knows."""
    _drawers: dict[str, "MapDrawer"] = field(default_factory=dict)

    def render(self, template: str, **context: Any) -> str:
        """Draw a template of reports/rounds/."""
        if registry := context.get("registry"):
            context["labels"] = self.details[registry.registry].labels
        return render(
            f"rounds/{template}",
            view=self.view,
            run=self.view.run,
            links=self.links or Links.from_template(template),
            site=self.site,
            summary=summary,
            events=self._events,
            same_event=self._same_event,
            still_open=self._still_open,
            signals_found=self.signals,
            glance=self._glance,
            named_leads=self._named_leads,
            conclusions=CONCLUSIONS,
            states=STATES,
            method_of=method_of,
            round_name=job_name,
            **context,
        )

    def drawer(self, registry: str) -> "MapDrawer":
        from monitor.reporting.figures.maps import drawer_of

        if registry not in self._drawers:
            self._drawers[registry] = drawer_of(self.maps[registry])
        return self._drawers[registry]

    def _glance(self, found: Finding | SignalFinding) -> Markup:
        """Draw a finding's small map, or else its small timeline."""
        if found.mapped_areas:
            return self.drawer(found.parts[0].registry.registry).thumbnail(found.mapped_areas)
        if isinstance(found, SignalFinding):
            return glance.of_signal(found.signal)
        return glance.of_cases(found.subgroup, set(found.cluster.case_ids))

    def _named_leads(self, finding: Finding, drug: str | None = None) -> list[str]:
        """Name the likely leads. A signal's own `drug` is none, since all its cases have it."""
        labels = self.details[finding.registry.registry].labels
        leads = finding.cluster.likely_hints
        return [labels.named(lead) for lead in leads if not (drug and names_drug(lead, drug))]

    @cached_property
    def signals(self) -> list[SignalFinding]:
        return signal_findings(self.view)

    @property
    def clusters_and_signals(self) -> list[AnyFinding]:
        return [*self.view.findings, *self.signals]

    @property
    def every_finding(self) -> list[Finding]:
        """List the clusters, and each registry's part of each signal."""
        return [part for found in self.clusters_and_signals for part in found.parts]

    @cached_property
    def all_events(self) -> list[Event]:
        return events(self.view, signals=self.signals)

    def _events(self, registry: RegistryResult | None = None) -> list[Event]:
        return events(self.view, registry) if registry else self.all_events

    def _same_event(self, found: AnyFinding) -> list[AnyFinding]:
        """List the run's other clusters and signals of a finding's event."""
        if found.investigation:
            same = [
                other for other in self.clusters_and_signals if other.investigation is found.investigation
            ]
        else:
            same = next((event.findings for event in self.all_events if found in event.findings), [])
        return [other for other in same if other is not found]

    def _still_open(self, registry: RegistryResult | None = None) -> list[Investigation]:
        """List the investigations that are open in tier 1, and that the run's own findings do not lead to."""
        shown = {event.investigation for event in self._events(registry) if event.leads_the_page}
        return [
            each
            for each in self.view.open_investigations
            if each.is_urgent
            and each not in shown
            and (registry is None or registry.centre in each.registries)
        ]

    def line_list(self, finding: Finding) -> list[ListedCase]:
        return line_list(finding, self.details[finding.registry.registry])


def common_pages(report: Report, outcome: RoundOutcome) -> Pages:
    pages: Pages = {
        "history.html": partial(report.render, "history.html"),
        "results.json": partial(outcome.model_dump_json, indent=1, ensure_ascii=True),
        "line-list.csv": partial(_line_lists, report),
    }
    if report.view.run.rerun_of is None and not report.view.overall.is_routine:
        pages[CONCLUSIONS_SHEET] = partial(_conclusions_sheet, report)
    return pages


def _line_lists(report: Report) -> str:
    return rows_text(LINE_LIST_COLUMNS, line_list_rows(report, report.every_finding))


def line_list_rows(report: Report, findings: Sequence[Finding]) -> list[Row]:
    return [{**identify(finding), **case.cells} for finding in findings for case in report.line_list(finding)]


def _conclusions_sheet(report: Report) -> str:
    rows = [
        {
            "cluster": found.history.id,
            "run": report.view.run.run,
            "registry": found.history.registry,
            "subgroup": found.name,
            "description": found.headline,
        }
        for found in report.clusters_and_signals
        if found.history
    ]
    return rows_text(_SHEET_COLUMNS, rows)


def identify(finding: Finding) -> Row:
    return {
        "registry": finding.registry.registry,
        "subgroup": finding.subgroup.subgroup,
        "cluster": finding.history.id if finding.history else "",
    }


def coding_columns(subgroup: SubgroupResult) -> Row:
    """Give the last columns of a row of subgroups.csv, and what they change in the others."""
    columns: Row = {
        "reason": subgroup.full_reason,
        "too_short": subgroup.too_short,
        "approximate": subgroup.approximate,
    }
    return columns if subgroup.can_be_told else columns | {"born": None, "cases": None}
