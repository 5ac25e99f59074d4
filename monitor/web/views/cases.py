"""One case with its versions, withdrawing it, and the record of who saw what."""

from flask import Blueprint, abort, flash, redirect, request
from flask.typing import ResponseReturnValue

import monitor
from monitor.errors import InputError
from monitor.store import history, overview, versions
from monitor.web import queries
from monitor.web.permissions import for_editors, for_readers
from monitor.web.records import described_record
from monitor.web.site import note_seen, page, record
from monitor.web.state import state, workspace
from monitor.web.views import forms

routes = Blueprint("cases", __name__)
_ENTRIES_ON_A_PAGE = 100


@routes.get("/cases")
def search_form() -> str:
    return page("find_case.html", holdings=queries.holdings(), chosen="", error="")


@routes.post("/cases")
@for_readers
def search() -> ResponseReturnValue:
    """A POST, to keep the number out of the address."""
    registry, numloc = request.form.get("registry", ""), forms.text("numloc") or ""
    with workspace().database.reading() as session:
        found = overview.case_keys(session, registry, [numloc])
    if numloc in found:
        return redirect(f"/cases/{found[numloc].key}")
    error = "That registry has no case with this number. Give it as imported, with any leading zeros."
    return page("find_case.html", holdings=queries.holdings(), chosen=registry, error=error), 404


@routes.get("/cases/<int:key>")
def show_case(key: int) -> str:
    home = workspace()
    registry, numloc = _case(key)
    case = monitor.cases_show(registry, numloc, workspace=home.folder)
    with home.database.reading() as session:
        changes = {
            made.id: made for made in versions.imports_between(session, 0, versions.data_version(session))
        }
        histories = history.load(session)
    regions = {
        registry,
        *(region.name for region in home.settings.sub_regions if region.registry == registry),
    }
    note_seen(registry, [numloc])
    record("opened a case")
    return page(
        "case.html",
        key=key,
        case=case,
        rows=described_record(case["versions"]),
        changes=changes,
        found_in=[each for each in histories if each.has_case(regions, numloc)],
        names=queries.subgroup_names(),
        accesses=state().access_log.of_case(registry, numloc),
    )


@routes.post("/cases/<int:key>/withdraw")
def withdraw(key: int) -> ResponseReturnValue:
    registry, numloc = _case(key)
    # After a restore, a key may have gone to another case.
    if (registry, numloc) != (request.form.get("registry"), request.form.get("numloc")):
        raise InputError("The data have changed since you opened the page. Nothing was withdrawn.")
    reason = forms.text("reason") or ""
    if monitor.cases_withdraw(registry, [numloc], reason=reason, workspace=workspace().folder)["withdrawn"]:
        note_seen(registry, [numloc])
        record("withdrew a case")
    flash("The case is withdrawn. Later runs leave it out.")
    return redirect(f"/cases/{key}")


def _case(key: int) -> tuple[str, str]:
    with workspace().database.reading() as session:
        return overview.case_of_key(session, str(key)) or abort(
            404, "There is no such case. It may have been erased."
        )


@routes.get("/access")
@for_editors
def access_log() -> str:
    log = state().access_log
    entries = log.latest(_ENTRIES_ON_A_PAGE + 1, versions.parse_id(request.args.get("before", "")))
    shown = entries[:_ENTRIES_ON_A_PAGE]
    return page(
        "access.html",
        entries=shown,
        cases=log.cases_of([entry.id for entry in shown if entry.cases == 1]),
        has_older=len(entries) > len(shown),
    )
