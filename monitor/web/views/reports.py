"""Runs' reports, their line lists and differences, and the answers to enquiries."""

import html
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from flask import Blueprint, Response, abort, redirect, request
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from monitor.reporting import workbooks
from monitor.reporting.rounds.links import file_name, finding_name, signal_name
from monitor.reporting.rounds.pages import LINE_LIST_COLUMNS, Report, line_list_rows
from monitor.results.annual import AnnualSubgroup
from monitor.results.differences import ClusterChange, Differences
from monitor.results.findings import Finding
from monitor.results.history import CONCLUSIONS, History
from monitor.store import history, runs
from monitor.store.early_runs import early_runs
from monitor.surveillance.clusters.conclusions import find_cluster
from monitor.surveillance.runs.contents import listed_runs
from monitor.surveillance.runs.past import runs_with_current_status
from monitor.web import queries
from monitor.web.site import note_seen, page, record
from monitor.web.state import workspace

routes = Blueprint("reports", __name__)
_MEDIA_TYPES = {".csv": "text/csv", ".json": "application/json", ".geojson": "application/geo+json"}
_FILES_OF_CASES = ("line-list.csv", "results.json")
_SAVED_PAGE = re.compile(r"</h1>(.*)</main>\s*<footer>(.*)</footer>", re.DOTALL)


class _Enquiry(NamedTuple):
    address: str
    title: str
    made: datetime
    body: Markup


@routes.get("/runs")
def all_runs() -> str:
    home = workspace()
    with home.database.reading() as session:
        histories, early = history.load(session), early_runs(session)
    enquiries = sorted(
        filter(None, map(_read_enquiry, _enquiry_files())), key=lambda each: each.made, reverse=True
    )
    listed = listed_runs(runs_with_current_status(home), histories)
    return page("runs.html", listed=listed, early=early, enquiries=enquiries)


@routes.get("/runs/<int:run>/")
def front_page(run: int) -> ResponseReturnValue:
    return redirect(f"/runs/{run}/index.html")


@routes.get("/runs/<int:run>/<path:name>")
def report_file(run: int, name: str) -> ResponseReturnValue:
    served = queries.served_report(str(run))
    if name not in served.files:
        abort(404, f"The report of run {run} has no such page.")
    text, suffix = served.files[name](), Path(name).suffix
    if name in _FILES_OF_CASES:
        _note_cases(served.report.every_finding)
    _note_timelines(served.report, Path(name).name)
    if suffix in _MEDIA_TYPES:
        record(f"downloaded {name} of run {run}")
        return download(text, name, _MEDIA_TYPES[suffix])
    record(f"opened “{_title(text)}” in run {run}")
    return text


def _title(text: str) -> str:
    return html.unescape(text.partition("<title>")[2].partition("</title>")[0])


@routes.get("/runs/<int:run>/line-lists/<name>.xlsx")
def line_list(run: int, name: str) -> Response:
    """Of one page's cluster or signal, or of them all."""
    report = queries.served_report(str(run)).report
    findings = report.every_finding if name == "all" else _findings_of_page(report, f"{name}.html")
    _note_cases(findings)
    record(f"downloaded a line list of run {run}")
    content = workbooks.workbook("Line list", LINE_LIST_COLUMNS, line_list_rows(report, findings))
    return download(content, f"line-list-run-{run}-{name}.xlsx", workbooks.MEDIA_TYPE)


def _findings_of_page(report: Report, name: str) -> list[Finding]:
    clusters = [finding for finding in report.view.findings if finding_name(finding) == name]
    parts = [part for found in report.signals if signal_name(found) == name for part in found.parts]
    return clusters or parts or abort(404, "That run has no such cluster or signal.")


def _note_cases(findings: Sequence[Finding]) -> None:
    for finding in findings:
        note_seen(finding.registry.centre, finding.case_ids)


def _note_timelines(report: Report, name: str) -> None:
    """A timeline gives the number and date of each case in its subgroup, outside the cluster too."""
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
    """`name` is one of our own making."""
    return Response(
        content, mimetype=media_type, headers={"Content-Disposition": f'attachment; filename="{name}"'}
    )


@routes.get("/runs/<int:run>/differences")
def differences(run: int) -> str:
    with workspace().database.reading() as session:
        info = runs.get(session, run)
        asked = (
            find_cluster(history.load(session), request.args["cluster"])
            if "cluster" in request.args
            else None
        )
    if info.rerun_of is None:
        abort(404, f"Run {run} repeats no other, so it has no differences.")
    found = queries.differences(info.rerun_of, info.run)
    view = queries.served_report(info.run).report.view
    text = page(
        "differences.html",
        run=info,
        found=found,
        asked=asked,
        fate=_fate(asked, found) if asked else None,
        names={**queries.subgroup_names(), **view.subgroup_names},
        unsearched={
            (r.registry, s.subgroup): s.reason
            for r in view.registries
            for s in r.subgroups
            if not s.was_searched
        },
        unsearched_registries=[each.registry for each in view.registries if not each.was_searched],
        conclusions=CONCLUSIONS,
    )
    record(f"opened the differences of run {run}")
    return text


def _fate(asked: History, found: Differences) -> ClusterChange | None:
    described = {sighting.description for sighting in asked.sightings if sighting.run == found.runs[0]}
    alike = [
        change
        for change in (found.signals if asked.signal else found.clusters)
        if change.before in described and (change.registry == asked.registry or not asked.registry)
    ]
    own = [change for change in alike if change.subgroup == asked.subgroup]
    # A signal may since have come to be named by another of its subgroups.
    return next(iter(own or (alike if asked.signal else ())), None)


@routes.get("/enquiries/<key>")
def enquiry(key: str) -> str:
    saved = (_read_enquiry(path) for path in _enquiry_files() if enquiry_address(path) == request.path)
    found = next(saved, None) or abort(404, "There is no such enquiry.")
    record(f"opened the enquiry {key}")
    return page("saved_enquiry.html", enquiry=found)


def enquiry_address(path: Path) -> str:
    """By the digest that ends its file's name. The rest may name someone's home."""
    return f"/enquiries/{path.stem.rpartition('-')[2]}"


def _enquiry_files() -> list[Path]:
    return list((workspace().folder / "output").glob("enquiry-*.html"))


def _read_enquiry(path: Path) -> _Enquiry | None:
    """An enquiry is kept only as its page, which monitor itself drew and escaped."""
    text = path.read_text(encoding="utf-8", errors="replace")
    parts = _SAVED_PAGE.search(text)
    if parts is None:
        return None
    body, footer = parts.groups()
    made = datetime.fromtimestamp(path.stat().st_mtime, UTC)
    return _Enquiry(enquiry_address(path), _title(text), made, Markup(f'{body}<p class="soft">{footer}</p>'))
