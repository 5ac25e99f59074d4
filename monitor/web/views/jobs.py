"""These pages start rounds, reruns and enquiries, and follow or stop any job."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flask import Blueprint, abort, copy_current_request_context, current_app, redirect, request, url_for
from flask.typing import ResponseReturnValue

from monitor import wording
from monitor.errors import InputError, require_known
from monitor.formats.tabular.numbers import parse_number
from monitor.messages import gettext as _, worded
from monitor.sentences import visitor_actions
from monitor.surveillance.enquiry_pages import enquiry_key
from monitor.surveillance.runs.kinds import KINDS
from monitor.web import tasks
from monitor.web.jobs import Job
from monitor.web.permissions import for_editors, is_no_activity
from monitor.web.queries import load_ahead, queries
from monitor.web.site import page, record
from monitor.web.state import state
from monitor.web.views import forms

routes = Blueprint("jobs", __name__)


@routes.get("/run")
@for_editors
def round_form() -> str:
    has_area_births = any(each.area_births_to for each in queries().holdings())
    return page("run.html", **queries().choices(), has_area_births=has_area_births)


@routes.post("/run")
def start_round() -> ResponseReturnValue:
    name = request.form.get("kind", "")
    require_known(_("kind of round"), [name], KINDS)
    options: dict[str, Any] = {"registries": forms.several("registry")}
    year, subgroups, as_of = forms.year("year"), forms.several("subgroup"), forms.text("as_of")
    if KINDS[name].runs_up_to_today:
        if year or subgroups:
            raise InputError(
                _("The monthly warning takes no year or subgroups: it looks at all that is recent.")
            )
        options["as_of"] = as_of
    elif as_of:
        raise InputError(_("Only the monthly warning can replay a past day. For this round, give a year."))
    else:
        options |= {"year": year, "subgroups": subgroups}
    arguments = {"function": f"run_{name}", **options}
    then = _opening("reports.report_file", name="index.html")
    return _start(visitor_actions.job_name(name), tasks.run_round, arguments, then)


@routes.post("/runs/<int:run>/rerun")
def start_rerun(run: int) -> ResponseReturnValue:
    forms.require_same_run(run)
    cluster = request.form.get("cluster", type=int)
    then = _opening("reports.differences", cluster=cluster or None)
    arguments = {"function": "rerun", "run": run, "current_data": True}
    return _start(visitor_actions.job_name("rerun", run), tasks.run_round, arguments, then)


@routes.get("/enquiry")
@for_editors
def enquiry_form() -> str:
    mapped = [each.registry for each in queries().holdings() if each.area_births_to]
    subgroups, sources = queries().choices()["subgroups"], queries().source_names(mapped)
    return page("enquiry.html", registries=mapped, subgroups=subgroups, sources=sources)


@routes.post("/enquiry")
def start_enquiry() -> ResponseReturnValue:
    rings = [parse_number(radius) for radius in re.split(r"[,;\s]+", forms.text("rings") or "") if radius]
    if None in rings:
        raise InputError(_("Write the rings as distances with commas between them, such as 2, 5, 10."))
    arguments = {
        "registry": request.form.get("registry", ""),
        "subgroup": request.form.get("subgroup", ""),
        "areas": [line.strip() for line in request.form.get("areas", "").splitlines() if line.strip()],
        "source": forms.text("source"),
        "place": forms.text("place"),
        "rings": rings,
        "year": forms.year("year"),
    }
    return _start(visitor_actions.job_name("enquiry"), tasks.enquire, arguments, _enquiry_address)


def _enquiry_address(report: Path) -> str:
    return url_for("reports.enquiry", key=enquiry_key({"report": report}))


def _opening(endpoint: str, **values: Any) -> Callable[[str], str]:
    """Give the last step of a round's job, which ends only when this page of the run can open at once."""

    def load(run: str) -> str:
        load_ahead(current_app, run)
        return url_for(endpoint, run=run, **values)

    return load


def _start(
    name: str, task: Callable[..., Any], arguments: dict[str, Any], then: Callable[[Any], str]
) -> ResponseReturnValue:
    job = state().jobs.start(wording.capitalised(name), task, arguments, copy_current_request_context(then))
    record(visitor_actions.started_job(name))
    return redirect(job.own_address)


@routes.get("/jobs/<job>")
def show_job(job: str) -> ResponseReturnValue:
    found = _job(job)
    return redirect(found.address) if found.state == "done" else page("job.html", job=found)


@routes.get("/jobs/<job>/progress")
@is_no_activity
def job_progress(job: str) -> ResponseReturnValue:
    found = _job(job)
    return {"is_running": found.state == "running", "step": worded(found.step), "share": found.share}


@routes.post("/jobs/<job>/stop")
def stop_job(job: str) -> ResponseReturnValue:
    found = _job(job)
    if found.can_stop and found.state == "running":
        found.stop()
        record(visitor_actions.stopped_job(found.title))
    return redirect(found.own_address)


def _job(job: str) -> Job:
    return state().jobs.find(job) or abort(
        404, _("This job is no longer known. If it was a round, see Reports.")
    )
