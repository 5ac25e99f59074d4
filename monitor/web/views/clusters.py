"""These pages follow clusters and signals from round to round, and take what staff conclude of them."""

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user

import monitor
from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.reporting.rounds.links import last_page_name, place_of
from monitor.results.history import CONCLUSIONS, STATES, History
from monitor.sentences import visitor_actions
from monitor.surveillance.clusters.conclusions import find_cluster
from monitor.web.queries import queries
from monitor.web.site import page, record
from monitor.web.state import state
from monitor.web.views import forms

routes = Blueprint("clusters", __name__)


@routes.get("/clusters")
def all_clusters() -> str:
    histories, names = queries().histories()[::-1], queries().subgroup_names()
    return page("clusters.html", histories=histories, names=names, states=STATES, conclusions=CONCLUSIONS)


@routes.get("/clusters/<int:cluster>")
def latest_page(cluster: int) -> ResponseReturnValue:
    return redirect(_address(find_cluster(queries().histories(), cluster)))


@routes.post("/clusters/<int:cluster>/conclusion")
def conclude(cluster: int) -> ResponseReturnValue:
    tracked = find_cluster(queries().histories(), cluster)
    run = request.form.get("run", "")
    forms.require_same_run(run)
    if run != tracked.last_found.run:
        raise InputError(
            _(
                "Run {run} has found this again since you opened the page, perhaps with new cases. "
                "Nothing was recorded: look at its page first.",
                run=tracked.last_found.run,
            )
        )
    by = current_user.name if current_user.account else forms.text("by") or current_user.name
    conclusion, note = request.form.get("conclusion", ""), forms.text("note") or ""
    monitor.clusters_record(cluster, conclusion, note=note, by=by, workspace=state().folder)
    record(visitor_actions.recorded_conclusion(cluster, bool(tracked.signal)))
    flash(_("Your conclusion is recorded."))
    return redirect(_address(tracked))


def _address(tracked: History) -> str:
    return url_for("reports.report_file", run=tracked.last_found.run, name=place_of(last_page_name(tracked)))
