"""On this page a user imports the reference, matches its names, and removes it."""

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.sentences import reference as sentences
from monitor.sentences.annual_report import year_ranges
from monitor.surveillance.reference import commands
from monitor.surveillance.reference.kept import LEFT_OUT
from monitor.web.permissions import takes_uploads
from monitor.web.queries import queries
from monitor.web.site import page, record
from monitor.web.state import state
from monitor.web.uploads import harmless_name
from monitor.web.views import forms

routes = Blueprint("reference", __name__)


@routes.get("/reference")
def show(error: str = "") -> str:
    reference = queries().reference()
    return page(
        "reference.html",
        reference=reference,
        years=year_ranges(reference.years),
        subgroups=queries().subgroup_names(),
        left_out=LEFT_OUT,
        megabytes=state().auth.settings.upload_megabytes,
        error=error,
    )


@routes.post("/reference")
@takes_uploads
def receive() -> ResponseReturnValue:
    file = request.files.get("file")
    try:
        if not (file and file.filename):
            raise InputError(_("Choose a file first."))
        commands.keep_table(file.read(), harmless_name(file.filename), forms.text("title"), state().folder)
    except InputError as refusal:
        return show(refusal.message), 400
    return _done(sentences.imported_reference(), _("The reference is imported."))


@routes.post("/reference/matches")
def match() -> ResponseReturnValue:
    # Only what was changed is saved, so that an older page does not undo another person's matches.
    sent = zip(*map(request.form.getlist, ("theirs", "shown", "ours")), strict=False)
    matches = {theirs: ours for theirs, shown, ours in sent if ours != shown}
    commands.reference_set(match=matches, workspace=state().folder)
    return _done(
        sentences.changed_reference(), _("The matches are saved, and will hold for later files too.")
    )


@routes.post("/reference/choices")
def choose() -> ResponseReturnValue:
    registries = forms.several("registry")
    if len(queries().reference().registries) > 1 and not registries:
        return show(_("Tick at least one registry.")), 400
    commands.reference_set(name=forms.text("name"), registries=registries, workspace=state().folder)
    return _done(sentences.changed_reference(), _("The choices are saved."))


@routes.post("/reference/remove")
def remove() -> ResponseReturnValue:
    commands.reference_remove(workspace=state().folder)
    return _done(sentences.removed_reference(), _("The reference is removed."))


def _done(action: str, notice: str) -> ResponseReturnValue:
    record(action)
    flash(notice)
    return redirect(url_for(".show"))
