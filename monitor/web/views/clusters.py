"""These pages follow clusters and signals from round to round, and take what staff conclude of them."""

from flask import Blueprint, abort, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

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
from monitor.web.views.investigations import author, filled_in_page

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
    """Take a conclusion at its released address. It has no stamp, so it may replace no other conclusion."""
    tracked = find_cluster(queries().histories(), cluster)
    whole, run = queries().investigation_of(tracked) or abort(404), request.form.get("run", "")
    try:
        forms.require_same_run(run)
        if run != tracked.last_found.run or whole.conclusion:
            raise InputError(
                _("A colleague or a round may have changed this. Nothing was recorded: look at it first.")
            )
        monitor.investigations_record(
            whole.id,
            conclusion=request.form.get("conclusion", ""),
            note=forms.text("note") or "",
            by=author(),
            stamp=whole.stamp,
            workspace=state().folder,
        )
    except InputError as refusal:
        return filled_in_page(request.form, refusal.message, whole.id)
    record(visitor_actions.recorded_conclusion(cluster, bool(tracked.signal)))
    flash(_("Your conclusion is recorded."))
    return redirect(_address(tracked))


def _address(tracked: History) -> str:
    return url_for("reports.report_file", run=tracked.last_found.run, name=place_of(last_page_name(tracked)))
