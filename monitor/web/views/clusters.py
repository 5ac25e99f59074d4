"""Clusters and signals from round to round, and what staff conclude of them."""

from flask import Blueprint, flash, redirect, request
from flask.typing import ResponseReturnValue
from flask_login import current_user

import monitor
from monitor.errors import InputError
from monitor.reporting.rounds.links import last_page_name, place_of
from monitor.results.history import CONCLUSIONS, STATES, History
from monitor.store import history
from monitor.surveillance.clusters.conclusions import find_cluster
from monitor.web import queries
from monitor.web.site import page, record
from monitor.web.state import workspace
from monitor.web.views import forms

routes = Blueprint("clusters", __name__)


@routes.get("/clusters")
def all_clusters() -> str:
    names = queries.subgroup_names()
    return page(
        "clusters.html", histories=_histories()[::-1], names=names, states=STATES, conclusions=CONCLUSIONS
    )


@routes.get("/clusters/<int:cluster>")
def latest_page(cluster: int) -> ResponseReturnValue:
    return redirect(_address(find_cluster(_histories(), cluster)))


@routes.post("/clusters/<int:cluster>/conclusion")
def conclude(cluster: int) -> ResponseReturnValue:
    tracked = find_cluster(_histories(), cluster)
    run = request.form.get("run", "")
    forms.require_same_run(run)
    if run != tracked.last_found.run:
        raise InputError(
            f"Run {tracked.last_found.run} has found this again since you opened the page, perhaps with new "
            "cases. Nothing was recorded: look at its page first."
        )
    by = current_user.name if current_user.account else forms.text("by") or current_user.name
    conclusion, note = request.form.get("conclusion", ""), forms.text("note") or ""
    monitor.clusters_record(cluster, conclusion, note=note, by=by, workspace=workspace().folder)
    record(f"recorded a conclusion on {'signal' if tracked.signal else 'cluster'} {cluster}")
    flash("Your conclusion is recorded.")
    return redirect(_address(tracked))


def _histories() -> list[History]:
    with workspace().database.reading() as session:
        return history.load(session)


def _address(tracked: History) -> str:
    return f"/runs/{tracked.last_found.run}/{place_of(last_page_name(tracked))}"
