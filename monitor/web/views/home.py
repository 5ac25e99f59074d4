"""The first page: what needs attention, how fresh the data are, and how the rounds stand."""

from typing import NamedTuple

from flask import Blueprint
from markupsafe import Markup

import monitor
from monitor.results.common import RunInfo
from monitor.results.events import Event
from monitor.results.history import CONCLUSIONS
from monitor.store.early_runs import early_runs
from monitor.surveillance.runs.open_findings import OpenFindings
from monitor.surveillance.runs.past import runs_with_current_status
from monitor.web import queries
from monitor.web.site import page, record
from monitor.web.state import workspace

routes = Blueprint("home", __name__)
_MOST_CARDS = 6


class _Part(NamedTuple):
    """One run's findings of one tier."""

    run: RunInfo
    size: int
    drawn: Markup


@routes.get("/")
def overview() -> str:
    home, open_findings = workspace(), queries.open_findings()
    known = runs_with_current_status(home)
    schedule = monitor.schedule_status(workspace=home.folder)
    with home.database.reading() as session:
        early = early_runs(session)
    rounds = [run for run in known if not run.rerun_of]
    last_runs = {run.kind: run for run in rounds if run.run not in early}
    left_out = [run for run in {run.kind: run for run in rounds}.values() if run.run in early]
    first = [_part(each, [e for e in each.events if e.leads_the_page], _MOST_CARDS) for each in open_findings]
    second = [_part(each, [e for e in each.events if not e.leads_the_page], 0) for each in open_findings]
    histories = open_findings[0].view.histories if open_findings else []
    if any(each.events for each in open_findings):
        record("opened the home page")
    return page(
        "home.html",
        open_findings=open_findings,
        first=[part for part in first if part.size],
        second=[part for part in second if part.size],
        holdings=queries.holdings(),
        last_runs=last_runs,
        left_out=left_out,
        watched=[each for each in histories if each.is_watched],
        names=queries.subgroup_names(),
        conclusions=CONCLUSIONS,
        schedule=schedule,
        is_out_of_date=queries.has_changed_since([each.view.run for each in open_findings]),
    )


def _part(open_findings: OpenFindings, listed: list[Event], cards: int) -> _Part:
    run = open_findings.view.run
    report = queries.served_report(run.run).report
    return _Part(run, len(listed), Markup(report.render("on_home_page.html", listed=listed, cards=cards)))
