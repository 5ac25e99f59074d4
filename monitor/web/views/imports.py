"""Importing: choose a file, match its columns and values, see what was understood, and confirm."""

from dataclasses import replace
from typing import Any, cast, get_args

from flask import Blueprint, abort, flash, redirect, request
from flask.typing import ResponseReturnValue
from flask_login import current_user

from monitor.errors import InputError, require_known
from monitor.formats.layouts.layout import Layout
from monitor.formats.tabular.dates import Order
from monitor.registry.coding_systems import SYSTEM_NAMES
from monitor.surveillance.data.file_preview import FilePreview, TableKind
from monitor.web import matching, queries, tasks
from monitor.web.import_kinds import IMPORT_KINDS, ImportPlan
from monitor.web.meanings import MEANINGS, label_of
from monitor.web.permissions import for_editors, takes_uploads
from monitor.web.site import page
from monitor.web.state import state, workspace
from monitor.web.tasks import ImportResult
from monitor.web.uploads import MINUTES_KEPT, Upload, harmless_name
from monitor.web.views import forms

routes = Blueprint("imports", __name__)


@routes.get("/import")
@for_editors
def choose_file() -> str:
    return page(
        "import/choose.html",
        kinds=IMPORT_KINDS.values(),
        chosen=request.args.get("kind", "cases"),
        holdings=queries.holdings(),
        megabytes=state().auth.settings.upload_megabytes,
    )


@routes.post("/import")
@takes_uploads
def receive() -> ResponseReturnValue:
    kind = request.form.get("kind", "")
    require_known("kind of file", [kind], IMPORT_KINDS)
    sent = [file for file in request.files.getlist("file") if file.filename]
    files = {harmless_name(file.filename or ""): file.read() for file in sent}
    if not files:
        raise InputError("Choose a file first.")
    if len({name.casefold() for name in files}) < len(sent):
        raise InputError("Two of the files have much the same name. Rename one.")
    state().free_expired_uploads()
    refused = state().uploads.refused_matching(current_user.id, kind)
    plan = ImportPlan(IMPORT_KINDS[kind], forms.text("registry"), layout=refused)
    upload = Upload(current_user.id, current_user.name, files, plan)
    if displaced := state().uploads.add(upload):
        flash(f"To make room, the server has forgotten your earlier upload of {displaced.plan.kind.noun}.")
    try:
        return _examine(upload)
    except InputError:  # Its job could not start, and no page leads to it.
        state().uploads.discard(upload)
        raise


def _examine(upload: Upload) -> ResponseReturnValue:
    def keep(result: tuple[FilePreview | None, ImportResult | None]) -> str:
        preview, upload.trial = result
        if preview:
            upload.preview, upload.plan = (
                preview,
                upload.plan.with_layout(preview.layout, preview.layout_name),
            )
            if upload.trial and matching.has_new_values(preview.layout, preview.columns):
                upload.trial = None
                return f"{upload.address}/values"
        return upload.address if upload.trial else f"{upload.address}/columns"

    upload.trial = None
    title = f"Checking {upload.plan.kind.noun}"
    arguments = {"plan": upload.plan, "is_previewed": upload.preview is not None}
    upload.job = state().jobs.start(title, tasks.examine_import, arguments, keep, files=upload.files)
    return redirect(upload.job.own_address)


@routes.get("/imports/<key>")
@for_editors
def review(key: str) -> ResponseReturnValue:
    upload = _upload(key)
    if upload.is_busy and upload.job:
        return redirect(upload.job.own_address)
    return page(
        "import/review.html",
        upload=upload,
        holdings=queries.holdings(),
        label_of=label_of,
        systems=SYSTEM_NAMES,
        names=queries.subgroup_names(),
        preferred_layout=workspace().settings.importing.layout,
    )


@routes.post("/imports/<key>/options")
def change_options(key: str) -> ResponseReturnValue:
    upload, order = _open_upload(key), forms.text("date_order")
    require_known("order of dates", [order] if order else [], get_args(Order))
    texts: dict[str, Any] = {name: forms.text(name) for name in ("registry", "sheet", "id_field", "layer")}
    plan = replace(
        upload.plan, **texts, date_order=cast(Order | None, order), replace="replace" in request.form
    )
    if plan.sheet != upload.plan.sheet:  # Another sheet has other columns.
        upload.preview = None
    upload.plan = plan
    return _examine(upload)


@routes.route("/imports/<key>/columns", methods=["GET", "POST"])
@for_editors
def match_columns(key: str) -> ResponseReturnValue:
    upload = _open_upload(key)
    preview, layout, kind = _to_match(upload)
    chosen, error = matching.chosen_meanings(layout, preview.columns, kind), ""
    if request.method == "POST":
        chosen = [request.form.get(f"column-{place}", "") for place in range(len(preview.columns))]
        upload.plan, upload.trial = replace(upload.plan, registry=forms.text("registry")), None
        try:
            matched = matching.matched_layout(
                layout, preview.columns, chosen, kind, _whole_file(layout, kind)
            )
        except InputError as refusal:
            error = str(refusal)
        else:
            upload.plan = upload.plan.with_layout(matched, None)
            has_values = matching.value_questions(matched, preview.columns)
            return redirect(f"{upload.address}/values") if has_values else _examine(upload)
    text = page(
        "import/columns.html",
        upload=upload,
        layout=layout,
        columns=[
            (c, key, matching.has_own_name(c, kind)) for c, key in zip(preview.columns, chosen, strict=True)
        ],
        meanings=MEANINGS[kind],
        as_named=matching.AS_NAMED,
        systems=SYSTEM_NAMES,
        holdings=queries.holdings(),
        error=error,
    )
    return text, 400 if error else 200


def _whole_file(layout: Layout, kind: TableKind) -> dict[str, Any]:
    """What the form says of the file, beside its columns."""
    if kind != "cases":
        return {}
    said: dict[str, Any] = {name: name in request.form for name in ("gather_rows", "restarts_each_year")}
    said["code_system"] = forms.text("code_system")
    if len(layout.leave_out_if) <= 1:
        column, values = forms.text("leave_out_column"), (forms.text("leave_out_values") or "").split(";")
        wanted = [value.strip() for value in values if value.strip()] or None
        said["leave_out_if"] = [{"column": column, "values": wanted}] if column else []
    return said


@routes.route("/imports/<key>/values", methods=["GET", "POST"])
@for_editors
def match_values(key: str) -> ResponseReturnValue:
    upload = _open_upload(key)
    preview, layout, _ = _to_match(upload)
    asked = matching.value_questions(layout, preview.columns)
    if request.method != "POST":
        return page("import/values.html", upload=upload, asked=asked)
    upload.plan = upload.plan.with_layout(matching.with_values(layout, asked, request.form), None)
    return _examine(upload)


@routes.post("/imports/<key>/confirm")
def confirm(key: str) -> ResponseReturnValue:
    upload = _open_upload(key)
    if not (upload.trial and upload.trial.document):
        raise InputError("The file has not passed its check, so nothing was imported.")
    if not upload.job or request.form.get("check") != upload.job.id:
        flash("The choices were changed in another tab, so nothing was imported. This is how they stand.")
        return redirect(upload.address)

    def keep(trial: ImportResult) -> str:
        upload.trial = trial
        if trial.document and not trial.is_checked_again:
            upload.files, upload.preview, upload.is_imported = {}, None, True
        return upload.address

    title, arguments = (
        f"Importing {upload.plan.kind.noun}",
        {"plan": upload.plan, "account": current_user.name, "reviewed": upload.trial},
    )
    upload.job = state().jobs.start(
        title, tasks.carry_out_import, arguments, keep, files=upload.files, can_stop=False
    )
    return redirect(upload.job.own_address)


@routes.post("/imports/<key>/cancel")
def cancel(key: str) -> ResponseReturnValue:
    state().uploads.discard(_open_upload(key))
    flash("Nothing was imported, and the server has forgotten the file.")
    return redirect("/import")


def _upload(key: str) -> Upload:
    gone = (
        f"The server no longer has this file. It forgets a file when you sign out, after {MINUTES_KEPT} "
        "idle minutes, or to make room for a newer one of yours. Choose it again under Import."
    )
    return state().uploads.find(key, current_user.id) or abort(404, gone)


def _open_upload(key: str) -> Upload:
    """One that can still be changed. Of any other, its page shows what became."""
    upload = _upload(key)
    return abort(redirect(upload.address)) if upload.is_imported or upload.is_busy else upload


def _to_match(upload: Upload) -> tuple[FilePreview, Layout, TableKind]:
    kind = upload.plan.kind.table_kind
    if not (upload.can_be_matched and upload.preview and upload.plan.layout and kind):
        abort(404, "This file has no columns to match.")
    return upload.preview, upload.plan.layout, kind
