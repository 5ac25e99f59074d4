"""On this page a user sees and types a registry's births."""

import hashlib
from functools import partial
from typing import Any

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user

from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.results.imports import ImportOutcome
from monitor.sentences.uploads import imported_data
from monitor.surveillance.data.typed_births import TypedYear, save_typed_births
from monitor.web.births_form import FormRow, changed_years, first_rows
from monitor.web.queries import queries
from monitor.web.site import page, record
from monitor.web.state import state
from monitor.web.views import forms

routes = Blueprint("births", __name__)
_SEPARATOR = "/"


@routes.get("/births")
def show() -> str:
    registry = forms.text("registry") or next((each.registry for each in queries().holdings()), "")
    return _page(registry, first_rows(queries().births_of(registry)))


@routes.post("/births")
def save() -> ResponseReturnValue:
    registry, rows = forms.text("registry") or "", _sent_rows()
    typed = changed_years(rows)
    try:
        if not registry:
            raise InputError(_("Type the name of the registry."))
        if not typed:
            raise InputError(_("No figure was changed, so there is nothing to save."))
        carry_out = partial(
            save_typed_births, registry, typed, by=current_user.name, workspace=state().folder
        )
        trial = carry_out(dry_run=True)
        if trial.warnings and forms.text("confirmed") != _stamp(trial):
            return _page(registry, rows, outcome=trial, stamp=_stamp(trial))
        carry_out(dry_run=False)
    except InputError as error:
        return _page(registry, rows, error=error.message), 400
    record(imported_data("births"))
    flash(_("The births are saved. Later runs use them."))
    return redirect(url_for(".show", registry=trial.account.by_year[0].registry))


def _sent_rows() -> list[FormRow]:
    rows = []
    for place, shown in enumerate(request.form.getlist("shown")):
        typed = TypedYear(*(forms.text(f"{name}-{place}") or "" for name in TypedYear._fields))
        rows.append(FormRow(typed, TypedYear(*shown.split(_SEPARATOR)[: len(typed)])))
    return rows


def _stamp(trial: ImportOutcome) -> str:
    """A confirmation holds only for the result that was shown."""
    return hashlib.sha256(trial.model_dump_json().encode()).hexdigest()


def _page(registry: str, rows: list[FormRow], **said: Any) -> str:
    return page(
        "births.html",
        registry=registry,
        rows=rows,
        stored=queries().births_of(registry),
        registries=[each.registry for each in queries().holdings()],
        separator=_SEPARATOR,
        **{"error": "", "outcome": None, **said},
    )
