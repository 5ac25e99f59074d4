"""These pages show runs' reports, their line lists and differences, and the answers to enquiries."""

from collections.abc import Sequence
from pathlib import Path

from flask import Blueprint, Response, abort, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from monitor.messages import gettext as _, worded
from monitor.reporting import workbooks
from monitor.reporting.rounds.links import FRONT_PAGE, file_name, finding_name, signal_name
from monitor.reporting.rounds.pages import LINE_LIST_COLUMNS, Report, line_list_rows
from monitor.results.annual import AnnualSubgroup
from monitor.results.differences import ClusterChange, Differences
from monitor.results.findings import Finding
from monitor.results.history import CONCLUSIONS, History
from monitor.sentences import visitor_actions
from monitor.surveillance.clusters.conclusions import find_cluster
from monitor.surveillance.runs.contents import listed_runs
from monitor.web.queries import queries
from monitor.web.site import note_seen, page, record

routes = Blueprint("reports", __name__)
_MEDIA_TYPES = {".csv": "text/csv", ".json": "application/json", ".geojson": "application/geo+json"}
_FILES_OF_CASES = ("line-list.csv", "results.json")


@routes.get("/runs")
def all_runs() -> str:
    listed = listed_runs(queries().all_runs(), queries().histories())
    early, enquiries = queries().runs_dated_ahead(), queries().enquiries()
    return page("runs.html", listed=listed, early=early, enquiries=enquiries)


@routes.get("/runs/<int:run>/")
def front_page(run: int) -> ResponseReturnValue:
    return redirect(url_for(".report_file", run=run, name=FRONT_PAGE))


@routes.get("/runs/<int:run>/<path:name>")
def report_file(run: int, name: str) -> ResponseReturnValue:
    served = queries().served_report(run)
    if name not in served.files:
        abort(404, _("The report of run {run} has no such page.", run=run))
    text, suffix = served.files[name](), Path(name).suffix
    if name in _FILES_OF_CASES:
        _note_cases(served.report.every_finding)
    _note_timelines(served.report, Path(name).name)
    if suffix in _MEDIA_TYPES:
        record(visitor_actions.downloaded_file(name, run))
        return download(text, name, _MEDIA_TYPES[suffix])
    record(visitor_actions.opened_report_page(g.title, run))
    return text


@routes.get("/runs/<int:run>/line-lists/<name>.xlsx")
def line_list(run: int, name: str) -> Response:
    """Download the line list of one finding, or of the whole run."""
    report = queries().served_report(run).report
    findings = report.every_finding if name == "all" else _findings_of_page(report, f"{name}.html")
    _note_cases(findings)
    record(visitor_actions.downloaded_line_list(run))
    content = workbooks.workbook(worded(_("Line list")), LINE_LIST_COLUMNS, line_list_rows(report, findings))
    return download(content, f"line-list-run-{run}-{name}.xlsx", workbooks.MEDIA_TYPE)


def _findings_of_page(report: Report, name: str) -> list[Finding]:
    clusters = [finding for finding in report.view.findings if finding_name(finding) == name]
    parts = [part for found in report.signals if signal_name(found) == name for part in found.parts]
    return clusters or parts or abort(404, _("That run has no such cluster or signal."))


def _note_cases(findings: Sequence[Finding]) -> None:
    for finding in findings:
        note_seen(finding.registry.centre, finding.case_ids)


def _note_timelines(report: Report, name: str) -> None:
    """Note the cases on a page's timelines, which show all of a subgroup's, outside the cluster too."""
    drawn = [(each.registry, each.subgroup) for each in report.view.findings if finding_name(each) == name]
    for registry in report.view.registries:
        if name == "results.json":
            drawn += [(registry, each) for each in registry.subgroups]
        elif name == file_name("registry", registry.registry):
            drawn += [
                (registry, s) for s in registry.subgroups if isinstance(s, AnnualSubgroup) and s.deficits
            ]
    for registry, subgroup in drawn:
        note_seen(registry.centre, [case.case_id for case in subgroup.dated_cases])


def download(content: str | bytes, name: str, media_type: str) -> Response:
    """Send a file. Its `name` must be one of our own making."""
    return Response(
        content, mimetype=media_type, headers={"Content-Disposition": f'attachment; filename="{name}"'}
    )


@routes.get("/runs/<int:run>/differences")
def differences(run: int) -> str:
    info, cluster = queries().run(run), request.args.get("cluster")
    asked = None if cluster is None else find_cluster(queries().histories(), cluster)
    if info.rerun_of is None:
        abort(404, _("Run {run} repeats no other, so it has no differences.", run=run))
    found = queries().differences(info.rerun_of, info.run)
    view = queries().served_report(info.run).report.view
    text = page(
        "differences.html",
        run=info,
        found=found,
        asked=asked,
        fate=_fate(asked, found) if asked else None,
        names={**queries().subgroup_names(), **view.subgroup_names},
        unsearched={
            (r.registry, s.subgroup): s.reason
            for r in view.registries
            for s in r.subgroups
            if not s.was_searched
        },
        unsearched_registries=[each.registry for each in view.registries if not each.was_searched],
        conclusions=CONCLUSIONS,
    )
    record(visitor_actions.opened_differences(run))
    return text


def _fate(asked: History, found: Differences) -> ClusterChange | None:
    """Find what became of a cluster or signal, by its place in the first of the two runs."""
    places = {seen.position for seen in asked.sightings if seen.run == found.runs[0]} - {None}
    clusters = [c for c in found.clusters if (c.registry, c.subgroup) == (asked.registry, asked.subgroup)]
    changes = found.signals if asked.signal else clusters
    return next((change for change in changes if change.position_before in places), None)


@routes.get("/enquiries/<key>")
def enquiry(key: str) -> str:
    text = queries().enquiry_page(key) or abort(404, _("There is no such enquiry."))
    record(visitor_actions.opened_enquiry(key))
    return text
