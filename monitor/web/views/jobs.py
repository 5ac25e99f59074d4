"""These pages start rounds, reruns and enquiries, and follow or stop any job."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flask import Blueprint, abort, current_app, redirect, request
from flask.typing import ResponseReturnValue

from monitor.errors import InputError, require_known
from monitor.formats.tabular.numbers import parse_number
from monitor.store import places, versions
from monitor.surveillance.runs.kinds import KINDS
from monitor.web import queries, tasks
from monitor.web.jobs import Job
from monitor.web.permissions import for_editors, is_no_activity
from monitor.web.site import page, record
from monitor.web.state import state, workspace
from monitor.web.views import forms
from monitor.web.views.reports import enquiry_address

routes = Blueprint("jobs", __name__)


@routes.get("/run")
@for_editors
def round_form() -> str:
    return page(
        "run.html", **queries.choices(), has_area_births=any(h.area_births_to for h in queries.holdings())
    )


@routes.post("/run")
def start_round() -> ResponseReturnValue:
    name = request.form.get("kind", "")
    require_known("kind of round", [name], KINDS)
    options: dict[str, Any] = {"registries": forms.several("registry")}
    year, subgroups, as_of = forms.year("year"), forms.several("subgroup"), forms.text("as_of")
    if KINDS[name].runs_up_to_today:
        if year or subgroups:
            raise InputError(
                "The monthly warning takes no year or subgroups: it looks at all that is recent."
            )
        options["as_of"] = as_of
    elif as_of:
        raise InputError("Only the monthly warning can replay a past day. For this round, give a year.")
    else:
        options |= {"year": year, "subgroups": subgroups}
    arguments = {"function": f"run_{name}", **options}
    return _start(f"{name} round", tasks.run_round, arguments, _opening("index.html"))


@routes.post("/runs/<int:run>/rerun")
def start_rerun(run: int) -> ResponseReturnValue:
    forms.require_same_run(run)
    cluster = versions.parse_id(request.form.get("cluster", ""))
    ending = f"?cluster={cluster}" if cluster else ""
    arguments = {"function": "rerun", "run": run, "current_data": True}
    return _start(f"rerun of run {run}", tasks.run_round, arguments, _opening(f"differences{ending}"))


@routes.get("/enquiry")
@for_editors
def enquiry_form() -> str:
    mapped = [each.registry for each in queries.holdings() if each.area_births_to]
    with workspace().database.reading() as session:
        version = versions.data_version(session)
        sources = {
            p.name for name in mapped for p in places.load_places(session, "sources", version, name).values()
        }
    return page(
        "enquiry.html", registries=mapped, subgroups=queries.choices()["subgroups"], sources=sorted(sources)
    )


@routes.post("/enquiry")
def start_enquiry() -> ResponseReturnValue:
    rings = [parse_number(radius) for radius in re.split(r"[,;\s]+", forms.text("rings") or "") if radius]
    if None in rings:
        raise InputError("Write the rings as distances with commas between them, such as 2, 5, 10.")
    arguments = {
        "registry": request.form.get("registry", ""),
        "subgroup": request.form.get("subgroup", ""),
        "areas": [line.strip() for line in request.form.get("areas", "").splitlines() if line.strip()],
        "source": forms.text("source"),
        "place": forms.text("place"),
        "rings": rings,
        "year": forms.year("year"),
    }
    return _start("enquiry", tasks.enquire, arguments, lambda path: enquiry_address(Path(path)))


def _opening(name: str) -> Callable[[str], str]:
    """A round's job ends only when this page of it can be opened at once."""
    app = current_app._get_current_object()  # type: ignore[attr-defined]

    def load(run: str) -> str:
        queries.load_ahead(app, run)
        return f"/runs/{run}/{name}"

    return load


def _start(
    what: str, task: Callable[..., Any], arguments: dict[str, Any], then: Callable[[Any], str]
) -> ResponseReturnValue:
    job = state().jobs.start(what.capitalize(), task, arguments, then)
    record(f"started the {what}")
    return redirect(job.own_address)


@routes.get("/jobs/<job>")
def show_job(job: str) -> ResponseReturnValue:
    found = _job(job)
    return redirect(found.address) if found.state == "done" else page("job.html", job=found)


@routes.get("/jobs/<job>/progress")
@is_no_activity
def job_progress(job: str) -> ResponseReturnValue:
    found = _job(job)
    return {"is_running": found.state == "running", "step": found.step, "share": found.share}


@routes.post("/jobs/<job>/stop")
def stop_job(job: str) -> ResponseReturnValue:
    found = _job(job)
    if found.can_stop and found.state == "running":
        found.stop()
        record(f"stopped a job: {found.title}")
    return redirect(found.own_address)


def _job(job: str) -> Job:
    return state().jobs.find(job) or abort(
        404, "This job is no longer known. If it was a round, see Reports."
    )
