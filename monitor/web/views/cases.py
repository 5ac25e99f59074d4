"""These pages find, show and withdraw a case, and show the access log."""

from flask import Blueprint, abort, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

import monitor
from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.sentences import visitor_actions
from monitor.web.permissions import for_editors, for_readers
from monitor.web.queries import queries
from monitor.web.site import note_seen, page, record
from monitor.web.state import state
from monitor.web.views import forms

routes = Blueprint("cases", __name__)
_ENTRIES_ON_A_PAGE = 100
_NO_SUCH_CASE = _("There is no such case. It may have been erased.")


@routes.get("/cases")
def search_form() -> str:
    return page("find_case.html", holdings=queries().holdings(), chosen="", error="")


@routes.post("/cases")
@for_readers
def search() -> ResponseReturnValue:
    """Find a case by a POST, which keeps its number out of the address."""
    registry, numloc = forms.text("registry") or "", forms.text("numloc") or ""
    found = queries().case_keys(registry, [numloc])
    if numloc in found:
        return redirect(url_for(".show_case", key=found[numloc].key))
    error = _("That registry has no case with this number. Give it as imported, with any leading zeros.")
    return page("find_case.html", holdings=queries().holdings(), chosen=registry, error=error), 404


@routes.get("/cases/<int:key>")
def show_case(key: int) -> str:
    registry, numloc = queries().case_of_key(key) or abort(404, _NO_SUCH_CASE)
    case = queries().case_details(registry, numloc) or abort(404, _NO_SUCH_CASE)
    note_seen(registry, [numloc])
    record(visitor_actions.opened_case())
    return page(
        "case.html",
        key=key,
        registry=registry,
        numloc=numloc,
        case=case,
        names=queries().subgroup_names(),
        accesses=queries().accesses_to_case(registry, numloc),
    )


@routes.post("/cases/<int:key>/withdraw")
def withdraw(key: int) -> ResponseReturnValue:
    registry, numloc = queries().case_of_key(key) or abort(404, _NO_SUCH_CASE)
    # After a restore, a key may have gone to another case.
    if (registry, numloc) != (request.form.get("registry"), request.form.get("numloc")):
        raise InputError(_("The data have changed since you opened the page. Nothing was withdrawn."))
    reason = forms.text("reason") or ""
    if monitor.cases_withdraw(registry, [numloc], reason=reason, workspace=state().folder)["withdrawn"]:
        note_seen(registry, [numloc])
        record(visitor_actions.withdrew_case())
    flash(_("The case is withdrawn. Later runs leave it out."))
    return redirect(url_for(".show_case", key=key))


@routes.get("/access")
@for_editors
def access_log() -> str:
    entries = queries().latest_accesses(_ENTRIES_ON_A_PAGE + 1, request.args.get("before", ""))
    shown = entries[:_ENTRIES_ON_A_PAGE]
    return page(
        "access.html",
        entries=shown,
        cases=queries().cases_accessed([entry.id for entry in shown if entry.cases == 1]),
        has_older=len(entries) > len(shown),
    )
