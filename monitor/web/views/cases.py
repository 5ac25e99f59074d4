"""These pages find, list and show cases, and show the access log."""

import re
from dataclasses import asdict
from typing import Any, cast

from flask import Blueprint, abort, redirect, request, session, url_for
from flask.typing import ResponseReturnValue

from monitor.errors import InputError, require_known
from monitor.messages import gettext as _
from monitor.registry.records import OUTCOMES
from monitor.sentences import visitor_actions
from monitor.web.permissions import for_editors, for_readers
from monitor.web.queries import queries
from monitor.web.queries.cases import CaseDetails, CaseFilter, State
from monitor.web.site import note_seen, page, record
from monitor.web.views import forms

routes = Blueprint("cases", __name__)
_ENTRIES_ON_A_PAGE = 100
_CASES_ON_A_PAGE = 50
_NO_SUCH_CASE = _("There is no such case. It may have been erased.")
_STATES: dict[State, str] = {
    "current": _("Current"),
    "withdrawn": _("Withdrawn"),
    "corrected": _("Corrected or added by staff"),
    "conflict": _("In conflict"),
}


@routes.get("/cases")
def search_form() -> str:
    return _search_page(chosen="", error="")


@routes.post("/cases")
@for_readers
def search() -> ResponseReturnValue:
    """Find a case by a POST, which keeps its number out of the address."""
    registry, numloc = forms.text("registry") or "", forms.text("numloc") or ""
    found = queries().case_keys(registry, [numloc])
    if numloc in found:
        return redirect(url_for(".show_case", key=found[numloc].key))
    error = _("That registry has no case with this number. Give it as imported, with any leading zeros.")
    return _search_page(registry, error), 404


def _search_page(chosen: str, error: str) -> str:
    return page("cases/find.html", chosen=chosen, error=error, **_filter_form(CaseFilter()))


def _filter_form(wanted: CaseFilter) -> dict[str, Any]:
    return {
        "wanted": wanted,
        "registries": [(name, name) for name in queries().registry_names()],
        "subgroups": list(queries().subgroup_names().items()),
        "outcomes": list(OUTCOMES.items()),
        "states": list(_STATES.items()),
        "conflicts": queries().open_conflicts(),
    }


@routes.post("/cases/list")
@for_readers
def filter_cases() -> ResponseReturnValue:
    """Take a filter. A diagnosis code may be one patient's, so it is kept out of the address."""
    code = re.sub(r"[.\s]", "", forms.text("code") or "").upper()
    if not re.fullmatch(r"[A-Z]?(\d[0-9A-Z]{0,6})?", code):
        raise InputError(_("Write a diagnosis code, or its beginning, such as Q05."))
    session["code"] = code
    return redirect(_list_address(_filter(code)))


@routes.get("/cases/list")
def list_cases() -> str:
    wanted = _filter(session.get("code", "") if forms.text("by_code") else "")
    listed = _listed(wanted)
    return page("cases/list.html", address=_list_address(wanted, page=""), **listed, **_filter_form(wanted))


@routes.get("/cases/conflicts")
def conflicts() -> str:
    address, version = url_for(".conflicts", page=""), queries().data_version()
    return page(
        "cases/conflicts.html", address=address, data_version=version, **_listed(CaseFilter("conflict"))
    )


def _filter(code: str) -> CaseFilter:
    state, subgroup, outcome = forms.text("state") or "current", forms.text("subgroup"), forms.text("outcome")
    require_known(_("state"), [state], _STATES)
    require_known(_("subgroup"), [subgroup] if subgroup else [], queries().subgroup_names())
    require_known(_("outcome"), [outcome] if outcome else [], list(map(str, OUTCOMES)))
    return CaseFilter(
        cast(State, state),
        forms.text("registry"),
        forms.year("first_year"),
        forms.year("last_year"),
        subgroup,
        code or None,
        int(outcome) if outcome else None,
    )


def _list_address(wanted: CaseFilter, **more: str) -> str:
    shown: dict[str, Any] = {
        **asdict(wanted),
        "code": None,
        "by_code": "yes" if wanted.code else None,
        **more,
    }
    return url_for(".list_cases", **shown)


def _listed(wanted: CaseFilter) -> dict[str, Any]:
    """Give the page of cases that was asked for, and record who saw them."""
    number = max(1, request.args.get("page", 1, type=int))
    start = (number - 1) * _CASES_ON_A_PAGE
    rows, found = queries().listed_cases(wanted, start, _CASES_ON_A_PAGE)
    if found.total and not rows:
        abort(404, _("The list has no such page. It may have become shorter."))
    for row in rows:
        note_seen(row.case.registry, [row.case.numloc])
    if rows:
        record(visitor_actions.opened_case_list())
    return {
        "rows": rows,
        "total": found.total,
        "is_whole_total": found.is_whole_total,
        "start": start,
        "page_number": number,
    }


@routes.get("/cases/<int:key>")
def show_case(key: int) -> str:
    registry, numloc, case = find_case(key)
    note_seen(registry, [numloc])
    record(visitor_actions.opened_case())
    return page(
        "cases/case.html",
        key=key,
        registry=registry,
        numloc=numloc,
        case=case,
        accesses=queries().accesses_to_case(registry, numloc),
    )


def find_case(key: int) -> tuple[str, str, CaseDetails]:
    """Give a case's registry, number and details."""
    registry, numloc = queries().case_of_key(key) or abort(404, _NO_SUCH_CASE)
    return registry, numloc, queries().case_details(registry, numloc) or abort(404, _NO_SUCH_CASE)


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
