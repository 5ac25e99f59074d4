"""These pages add, correct, withdraw and restore a case, and settle its conflict."""

from collections.abc import Mapping
from typing import Any, Literal, cast

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user

import monitor
from monitor.errors import InputError
from monitor.messages import gettext as _, joined
from monitor.registry.decisions import differing_columns, with_values
from monitor.sentences import visitor_actions
from monitor.web import case_form
from monitor.web.permissions import for_editors
from monitor.web.queries import queries
from monitor.web.records import compared_values
from monitor.web.site import note_seen, page, record
from monitor.web.state import state
from monitor.web.views import forms
from monitor.web.views.cases import find_case

routes = Blueprint("case_changes", __name__)


@routes.get("/cases/new")
@for_editors
def new_form() -> str:
    return _new_page({}, None)


@routes.post("/cases/new")
def add() -> ResponseReturnValue:
    registry, numloc, typed = forms.text("registry") or "", forms.text("numloc") or "", _fields("new:")
    values = {column: value for column, value in typed.items() if value or column == "birth_date"}
    try:
        added = monitor.cases_set(registry, numloc, values, new=True, **_author())
    except InputError as error:
        return _new_page(typed, error), 400
    registry, numloc = added["registry"], added["numloc"]
    _record_change(registry, numloc, visitor_actions.added_case())
    flash(_("The case is added. Later runs count it."))
    return _back_to(queries().case_keys(registry, [numloc])[numloc].key)


def _new_page(typed: Mapping[str, str], error: InputError | None) -> str:
    registries = [(name, name) for name in queries().registry_names()]
    given = {name: request.form.get(name, "") for name in ("registry", "numloc")}
    return page("cases/new.html", registries=registries, **given, **_form({}, typed, error))


@routes.get("/cases/<int:key>/correct")
@for_editors
def correction_form(key: int) -> str:
    return _correction_page(key, {}, None, {})


@routes.post("/cases/<int:key>/correct")
def correct(key: int) -> ResponseReturnValue:
    registry, numloc = _case_of_form(key)
    shown = _fields("old:")
    edits = {column: value for column, value in _fields("new:").items() if value != shown.get(column, "")}
    changed = []
    try:
        if edits:
            seen = forms.seen_version()
            changed = monitor.cases_set(registry, numloc, edits, new=False, seen_version=seen, **_author())[
                "changed"
            ]
    except InputError as error:
        return _correction_page(key, edits, error, shown), 400
    if changed:
        _record_change(registry, numloc, visitor_actions.corrected_case())
    flash(_("The correction is saved.") if changed else _("You changed nothing, so nothing was saved."))
    return _back_to(key)


def _correction_page(
    key: int, edits: Mapping[str, str], error: InputError | None, shown: Mapping[str, str]
) -> str:
    """Draw the case as it is now, with the visitor's edits, and with any change since it was `shown`."""
    registry, numloc, case = find_case(key)
    note_seen(registry, [numloc])
    record(visitor_actions.opened_case())
    now = {column: _on_one_line(value) for column, value in case.record.items()}
    changed = differing_columns(with_values({}, shown), now) if shown else []
    return page(
        "cases/correct.html",
        key=key,
        registry=registry,
        numloc=numloc,
        case=case,
        changed_since=compared_values(changed, shown, now, case.labels),
        **_form(case.record, edits, error),
    )


def _form(stored: Mapping[str, str], typed: Mapping[str, str], error: InputError | None) -> dict[str, Any]:
    """Give the form's fields and values. Each fault stands at its field, if the form has that field."""
    values = with_values(stored, typed)
    sections = case_form.sections({**stored, **values}, queries().case_columns())
    columns = {field.column for section in sections for field in section.fields}
    faults = (
        {each.column: joined([each.problem, each.remedy], ". ") for each in error.faults} if error else {}
    )
    message = error.message if error else ""
    if faults and faults.keys() <= columns:
        message = _("Nothing was saved. Correct the values that are marked below.")
    return {"sections": sections, "stored": stored, "values": values, "faults": faults, "error": message}


def _fields(prefix: str) -> dict[str, str]:
    names = (name for name in request.form if name.startswith(prefix))
    return {name.removeprefix(prefix): _on_one_line(forms.text(name) or "") for name in names}


def _on_one_line(text: str) -> str:
    """A browser drops the line breaks from a field's text, which is no change by the visitor."""
    return text.replace("\r", "").replace("\n", "").strip()


@routes.post("/cases/<int:key>/withdraw")
def withdraw(key: int) -> ResponseReturnValue:
    registry, numloc = _case_of_form(key)
    if monitor.cases_withdraw(registry, [numloc], reason=forms.text("reason") or "", **_author())[
        "withdrawn"
    ]:
        _record_change(registry, numloc, visitor_actions.withdrew_case())
    flash(_("The case is withdrawn. Later runs leave it out."))
    return _back_to(key)


@routes.post("/cases/<int:key>/restore")
def restore(key: int) -> ResponseReturnValue:
    registry, numloc = _case_of_form(key)
    if monitor.cases_restore(registry, numloc, **_author())["restored"]:
        _record_change(registry, numloc, visitor_actions.restored_case())
    flash(_("The case is restored. Later runs count it."))
    return _back_to(key)


@routes.post("/cases/<int:key>/settle")
def settle(key: int) -> ResponseReturnValue:
    registry, numloc = _case_of_form(key)
    keep = cast(Literal["ours", "senders"], forms.text("keep") or "")
    monitor.cases_settle(registry, numloc, keep, seen_version=forms.seen_version(), **_author())
    is_ours = keep == "ours"
    _record_change(registry, numloc, visitor_actions.settled_case(is_ours))
    flash(_("What staff decided is kept.") if is_ours else _("The case now has the sender’s values."))
    return redirect(url_for("cases.conflicts")) if forms.text("from_list") else _back_to(key)


def _case_of_form(key: int) -> tuple[str, str]:
    registry, numloc, _case = find_case(key)
    # After a restore, a key may have gone to another case.
    if (registry, numloc) != (request.form.get("registry"), request.form.get("numloc")):
        raise InputError(_("The data have changed since you opened the page. Nothing was changed."))
    return registry, numloc


def _author() -> dict[str, Any]:
    return {"by": current_user.name, "workspace": state().folder}


def _record_change(registry: str, numloc: str, action: str) -> None:
    note_seen(registry, [numloc])
    record(action)


def _back_to(key: int) -> ResponseReturnValue:
    return redirect(url_for("cases.show_case", key=key))
