"""These pages show the history of the data, undo a version, rename a registry and remove a column."""

from collections.abc import Sequence

from flask import Blueprint, abort, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user

import monitor
from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.results.data_history import NamedItem
from monitor.sentences import visitor_actions
from monitor.surveillance.data import renaming, undoing
from monitor.web.permissions import for_editors
from monitor.web.queries import queries
from monitor.web.site import note_seen, page, record
from monitor.web.state import state
from monitor.web.views import forms

routes = Blueprint("data_history", __name__)
_VERSIONS_ON_A_PAGE = 100
_ITEMS_NAMED = 100


@routes.get("/data")
def history() -> str:
    before = request.args.get("before", type=int)
    found = [each for each in reversed(queries().data_versions()) if before is None or each.version < before]
    return page(
        "data/history.html", versions=found[:_VERSIONS_ON_A_PAGE], has_older=len(found) > _VERSIONS_ON_A_PAGE
    )


@routes.get("/data/<int:version>/undo")
@for_editors
def undo_form(version: int) -> str:
    known = queries().data_versions()
    made = next((each for each in known if each.version == version), None) or abort(404)
    outcome, error = None, ""
    try:
        outcome = undoing.undo(version, dry_run=True, workspace=state().folder)
    except InputError as refusal:
        error = refusal.message
    left = _shown(outcome.left if outcome else [])
    return page(
        "data/undo.html", made=made, outcome=outcome, left=left, error=error, data_version=known[-1].version
    )


@routes.post("/data/<int:version>/undo")
def undo(version: int) -> ResponseReturnValue:
    seen, folder = forms.seen_version(), state().folder
    outcome = undoing.undo(version, dry_run=False, by=current_user.name, seen_version=seen, workspace=folder)
    record(visitor_actions.undid_version(version))
    flash(
        _(
            "Version {version} is undone. Run a round again to bring its findings up to date.",
            version=outcome.undid,
        )
    )
    return redirect(url_for(".history"))


@routes.get("/data/rename")
@for_editors
def rename_form() -> str:
    old, new, version = forms.text("old"), forms.text("new"), queries().data_version()
    outcome, error = None, ""
    try:
        if old and new:
            outcome = renaming.rename(old, new, dry_run=True, workspace=state().folder)
    except InputError as refusal:
        error = refusal.message
    named = (outcome.obstacles or outcome.differing) if outcome else []
    return page(
        "data/rename.html",
        registries=[(name, name) for name in queries().registry_names()],
        old=old,
        new=new,
        outcome=outcome,
        named=_shown(named),
        named_in_all=len(named),
        remedy=renaming.MERGE_REMEDY,
        error=error,
        data_version=version,
    )


@routes.post("/data/rename")
def rename() -> ResponseReturnValue:
    old, new, seen = forms.text("old") or "", forms.text("new") or "", forms.seen_version()
    renaming.rename(
        old, new, dry_run=False, by=current_user.name, seen_version=seen, workspace=state().folder
    )
    record(visitor_actions.renamed_registry(old, new))
    flash(
        _(
            "The data of {old} are now under {new}. Run a round again to bring its findings up to date.",
            old=old,
            new=new,
        )
    )
    return redirect(url_for(".history"))


def _shown(items: Sequence[NamedItem]) -> Sequence[NamedItem]:
    """Give the items that a page names, and record who saw the cases among them."""
    shown = items[:_ITEMS_NAMED]
    cases = [item for item in shown if item.kind == "cases"]
    for case in cases:
        note_seen(case.registry, [case.key])
    if cases:
        record(visitor_actions.opened_case_list())
    return shown


@routes.get("/data/columns")
@for_editors
def columns() -> str:
    offered = [
        (column, ", ".join(sorted(headers))) for column, headers in queries().removable_columns().items()
    ]
    return page("data/columns.html", columns=offered, removed=queries().removed_columns())


@routes.post("/data/columns")
def remove_column() -> str:
    """Say what removing a column would touch, or remove it if the visitor has confirmed that."""
    confirmed = bool(forms.text("confirm"))
    outcome = monitor.data_forget_column(
        forms.text("column") or "", confirm=confirmed, workspace=state().folder
    )
    if confirmed:
        record(visitor_actions.removed_column(outcome["column"]))
    return page("data/remove_column.html", outcome=outcome)
