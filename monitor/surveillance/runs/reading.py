"""This module reads a past run's results, findings and pages. It never writes or waits for a round."""

from sqlalchemy.orm import Session

from monitor.errors import InputError
from monitor.formats.code_lists import run_classifier
from monitor.messages import gettext as _, joined
from monitor.registry.places import RegistryMap
from monitor.registry.subgroups import Classifier
from monitor.reporting.rounds.line_list import Details
from monitor.reporting.rounds.links import Links
from monitor.reporting.rounds.pages import Pages, Report, common_pages
from monitor.results.common import RunInfo
from monitor.results.findings import RoundFindings
from monitor.results.outcome import RoundOutcome
from monitor.results.rounds import RegistryResult, RoundResults
from monitor.store import cases, history, investigations, places, runs, versions
from monitor.surveillance.labelling import load_labels
from monitor.surveillance.list_changes import lists_of
from monitor.surveillance.runs.kinds import kind_of


def load_results(session: Session, run: str | int) -> tuple[RunInfo, RoundResults]:
    info = runs.get(session, run)
    if info.status == "running":
        raise InputError(_("Run {run} has no results: it is running.", run=info.run))
    if info.status != "complete":
        raise InputError(joined([_("Run {run} has no results: it is failed.", run=info.run), info.error]))
    kind = kind_of(info.kind)
    registries = [
        kind.registry_result.model_validate_json(text) for text in runs.documents(session, info).values()
    ]
    stored = runs.overall_document(session, info)
    overall = (
        kind.overall_result.model_validate_json(stored) if stored else kind.overall_of_old_run(registries)
    )
    return info, RoundResults(registries, overall)


def load_findings(session: Session, run: RunInfo, results: RoundResults) -> RoundFindings:
    false_alarm_rate = kind_of(run.kind).false_alarm_rate(run.settings)
    histories = history.load(session)
    known = investigations.load(session, histories)
    lists = lists_of(session, run)
    return RoundFindings(run, results.registries, results.overall, histories, false_alarm_rate, known, lists)


def load_maps(session: Session, run: RunInfo, results: RoundResults) -> dict[str, RegistryMap]:
    return {
        result.registry: places.load_map(session, run.data_version, result.centre, result.mapped_areas)
        for result in results.registries
        if result.mapped_areas
    }


def load_report(
    session: Session, run: RunInfo, results: RoundResults, links: Links | None = None, site: object = None
) -> Report:
    """Load what a report is drawn from, with the records as they were when the run was made."""
    view = load_findings(session, run, results)
    classifier = run_classifier(runs.code_lists(session, run), run.settings)
    details = {result.registry: _details(session, view, result, classifier) for result in results.registries}
    return Report(view, details, load_maps(session, run, results), links, site)


def all_pages(report: Report, outcome: RoundOutcome) -> Pages:
    return common_pages(report, outcome) | kind_of(report.view.run.kind).report_pages(report)


def _details(
    session: Session, view: RoundFindings, registry: RegistryResult, classifier: Classifier
) -> Details:
    version, centre = view.run.data_version, registry.centre
    in_clusters = {case for finding in view.select(None, registry) for case in finding.case_ids}
    in_signals = (signal.case_ids.get(registry.registry, ()) for signal in view.overall.found_signals)
    ids = sorted(in_clusters.union(*in_signals))
    return Details(
        cases.load_records(session, version, centre, ids),
        {
            case.numloc: case
            for batch in versions.batches(ids)
            for case in cases.load_cases(session, version, centre, numlocs=batch)
        },
        load_labels(session, classifier, centre, registry.code_systems, version),
    )
