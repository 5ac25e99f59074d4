"""The home page says what needs attention, how fresh the data are, and how the rounds stand."""

from typing import NamedTuple

from flask import Blueprint
from markupsafe import Markup

from monitor.results.common import RunInfo
from monitor.results.events import Event
from monitor.results.history import CONCLUSIONS
from monitor.sentences import visitor_actions
from monitor.surveillance.runs.open_findings import OpenFindings
from monitor.web.queries import queries
from monitor.web.site import page, record

routes = Blueprint("home", __name__)
_MOST_CARDS = 6


class _Part(NamedTuple):
    """A part has one run's findings of one tier."""

    run: RunInfo
    size: int
    drawn: Markup


@routes.get("/")
def overview() -> str:
    open_findings, early = queries().open_findings(), queries().runs_dated_ahead()
    rounds = [run for run in queries().all_runs() if not run.rerun_of]
    last_runs = {run.kind: run for run in rounds if run.run not in early}
    left_out = [run for run in {run.kind: run for run in rounds}.values() if run.run in early]
    first = [_part(each, [e for e in each.events if e.leads_the_page], _MOST_CARDS) for each in open_findings]
    second = [_part(each, [e for e in each.events if not e.leads_the_page], 0) for each in open_findings]
    known = open_findings[0].view.investigations if open_findings else []
    if any(each.events for each in open_findings):
        record(visitor_actions.opened_home_page())
    return page(
        "home.html",
        open_findings=open_findings,
        first=[part for part in first if part.size],
        second=[part for part in second if part.size],
        holdings=queries().holdings(),
        last_runs=last_runs,
        left_out=left_out,
        watched=[e.history for each in known if each.state == "watched" for e in each.evidence[:1]],
        names=queries().subgroup_names(),
        conclusions=CONCLUSIONS,
        schedule=queries().schedule(),
        is_out_of_date=queries().has_changed_since([each.view.run for each in open_findings]),
    )


def _part(open_findings: OpenFindings, listed: list[Event], cards: int) -> _Part:
    run = open_findings.view.run
    report = queries().served_report(run.run).report
    return _Part(run, len(listed), Markup(report.render("on_home_page.html", listed=listed, cards=cards)))
