"""On these pages a user chooses a file, matches its columns and values, sees the result, and confirms."""

from dataclasses import replace
from typing import Any, cast, get_args

from flask import Blueprint, abort, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user

from monitor.errors import InputError, require_known
from monitor.formats.layouts.layout import Correction, Layout
from monitor.formats.tabular.dates import Order
from monitor.messages import gettext as _
from monitor.registry.coding_systems import SYSTEM_NAMES
from monitor.surveillance.data.file_preview import FilePreview, Reading, TableKind
from monitor.web import matching, matching_options, matching_values, tasks
from monitor.web.import_changes import shown_cases
from monitor.web.import_kinds import ENCODINGS, IMPORT_KINDS, ImportPlan
from monitor.web.meanings import VALUE_NAMES, label_without_unit
from monitor.web.permissions import for_editors, takes_uploads
from monitor.web.queries import queries
from monitor.web.site import page
from monitor.web.state import state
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
        holdings=queries().holdings(),
        megabytes=state().auth.settings.upload_megabytes,
    )


@routes.post("/import")
@takes_uploads
def receive() -> ResponseReturnValue:
    kind = request.form.get("kind", "")
    require_known(_("kind of file"), [kind], IMPORT_KINDS)
    sent = [file for file in request.files.getlist("file") if file.filename]
    files = {harmless_name(file.filename or ""): file.read() for file in sent}
    if not files:
        raise InputError(_("Choose a file first."))
    if len({name.casefold() for name in files}) < len(sent):
        raise InputError(_("Two of the files have much the same name. Rename one."))
    state().free_expired_uploads()
    refused = state().uploads.refused_matching(current_user.id, kind)
    plan = ImportPlan(IMPORT_KINDS[kind], forms.text("registry"), layout=refused)
    upload = Upload(current_user.id, current_user.name, files, plan)
    if displaced := state().uploads.add(upload):
        data = displaced.plan.kind.noun
        flash(_("To make room, the server has forgotten your earlier upload of {data}.", data=data))
    try:
        return _examine(upload)
    except InputError:  # Its job could not start, and no page leads to it.
        state().uploads.discard(upload)
        raise


def _examine(upload: Upload) -> ResponseReturnValue:
    # The job ends outside any request, where no address can be built.
    review, columns, values = map(upload.address, ["review", "match_columns", "match_values"])

    def keep(result: tuple[FilePreview | None, ImportResult | None]) -> str:
        preview, upload.trial = result
        if preview:
            upload.preview = preview
            upload.plan = upload.plan.with_layout(preview.layout, preview.layout_name)
            if upload.trial and matching_values.has_new_values(preview.layout, preview.columns):
                upload.trial = None
                return values
        return review if upload.trial else columns

    upload.trial = None
    title = _("Checking {data}", data=upload.plan.kind.noun)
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
        holdings=queries().holdings(),
        label_of=label_without_unit,
        systems=SYSTEM_NAMES,
        encodings=ENCODINGS,
        shown=shown_cases(upload.trial.outcome if upload.trial else None),
        names=queries().subgroup_names(),
        preferred_layout=queries().settings.importing.layout,
    )


@routes.post("/imports/<key>/options")
def change_options(key: str) -> ResponseReturnValue:
    upload, order = _open_upload(key), forms.text("date_order")
    require_known(_("order of dates"), [order] if order else [], get_args(Order))
    texts: dict[str, Any] = {name: forms.text(name) for name in ("registry", "id_field", "layer")}
    encoding = forms.text("encoding")
    require_known(_("character set"), [encoding] if encoding else [], ENCODINGS)
    positions = matching_options.positions_from(forms.text("positions") or "")
    reading = Reading(forms.text("sheet"), encoding, positions)
    plan = replace(
        upload.plan,
        **texts,
        reading=reading,
        date_order=cast(Order | None, order),
        replace="replace" in request.form,
    )
    if reading != upload.plan.reading:  # The file then has other columns and rows.
        upload.preview = None
    if upload.preview is None or "undo_corrections" in request.form:
        plan = replace(plan, corrections=(), text_columns=frozenset())
    if (kind := forms.text("kind")) in ("cases", "births"):
        plan, upload.preview = ImportPlan(IMPORT_KINDS[str(kind)], plan.registry, upload.plan.reading), None
    upload.plan = plan
    return _examine(upload)


@routes.post("/imports/<key>/corrections")
def correct_cells(key: str) -> ResponseReturnValue:
    upload = _open_upload(key)
    if not (upload.trial and _is_of_last_check(upload)):
        flash(_("The choices were changed in another tab, so nothing was corrected. This is how they stand."))
        return redirect(upload.address())
    corrections, text_columns = list(upload.plan.corrections), set(upload.plan.text_columns)
    for place, refused in enumerate(upload.trial.refused):
        where: dict[str, Any] = {"file": refused.file, "rows": refused.rows}
        if f"leave-out-{place}" in request.form:
            corrections.append(Correction(**where))
            continue
        if refused.diagnosis and f"as-text-{place}" in request.form:
            text_columns.add(refused.diagnosis)
        for part, (header, cell) in enumerate(refused.cells.items()):
            name = f"cell-{place}-{part}"
            typed = forms.text(name) or ""
            # A field of one line sends a cell back without its line breaks.
            if name in request.form and typed != "".join(cell.splitlines()):
                corrections.append(Correction(**where, column=header, value=typed))
    upload.plan = replace(upload.plan, corrections=tuple(corrections), text_columns=frozenset(text_columns))
    return _examine(upload)


def _is_of_last_check(upload: Upload) -> bool:
    """Say whether the form was drawn for the check that the upload now has."""
    return upload.job is not None and request.form.get("check") == upload.job.id


@routes.route("/imports/<key>/columns", methods=["GET", "POST"])
@for_editors
def match_columns(key: str) -> ResponseReturnValue:
    upload = _open_upload(key)
    preview, layout, kind = _to_match(upload)
    layout = upload.plan.layout_to_apply(layout).model_copy(update={"corrections": ()})
    chosen, error = matching.chosen_meanings(layout, preview.columns, kind), ""
    fields = matching_options.fields_of(layout)
    if request.method == "POST":
        fields = {name: forms.text(name) or "" for name in request.form}
        chosen = [fields.get(f"column-{place}", "") for place in range(len(preview.columns))]
        upload.plan, upload.trial = replace(upload.plan, registry=forms.text("registry")), None
        try:
            matched = matching.matched_layout(layout, preview.columns, chosen, kind, fields)
        except InputError as refusal:
            error = refusal.message
        else:
            upload.plan = replace(upload.plan.with_layout(matched, None), text_columns=frozenset())
            if kind == "cases":  # Other rows may now replace other cases, which nobody has agreed to.
                upload.plan = replace(upload.plan, replace=False)
            has_values = matching_values.value_questions(matched, preview.columns)
            return redirect(upload.address("match_values")) if has_values else _examine(upload)
    text = page(
        "import/columns.html",
        upload=upload,
        columns=[
            (column, key, matching.choices_for(column, kind))
            for column, key in zip(preview.columns, chosen, strict=True)
        ],
        fields=fields,
        options=matching_options,
        label_of=label_without_unit,
        outcomes=VALUE_NAMES["type"],
        systems=SYSTEM_NAMES,
        holdings=queries().holdings(),
        error=error,
    )
    return text, 400 if error else 200


@routes.route("/imports/<key>/values", methods=["GET", "POST"])
@for_editors
def match_values(key: str) -> ResponseReturnValue:
    upload = _open_upload(key)
    preview, layout, _kind = _to_match(upload)
    asked = matching_values.value_questions(layout, preview.columns)
    if request.method != "POST":
        return page("import/values.html", upload=upload, asked=asked)
    upload.plan = upload.plan.with_layout(matching_values.with_values(layout, asked, request.form), None)
    return _examine(upload)


@routes.post("/imports/<key>/confirm")
def confirm(key: str) -> ResponseReturnValue:
    upload = _open_upload(key)
    if not (upload.trial and upload.trial.outcome):
        raise InputError(_("The file has not passed its check, so nothing was imported."))
    address = upload.address()
    if not _is_of_last_check(upload):
        flash(_("The choices were changed in another tab, so nothing was imported. This is how they stand."))
        return redirect(address)

    def keep(trial: ImportResult) -> str:
        upload.trial = trial
        if trial.outcome and not trial.is_checked_again:
            upload.files, upload.preview, upload.is_imported = {}, None, True
        return address

    title = _("Importing {data}", data=upload.plan.kind.noun)
    arguments = {"plan": upload.plan, "account": current_user.name, "reviewed": upload.trial}
    upload.job = state().jobs.start(
        title, tasks.carry_out_import, arguments, keep, files=upload.files, can_stop=False
    )
    return redirect(upload.job.own_address)


@routes.post("/imports/<key>/cancel")
def cancel(key: str) -> ResponseReturnValue:
    state().uploads.discard(_open_upload(key))
    flash(_("Nothing was imported, and the server has forgotten the file."))
    return redirect(url_for("imports.choose_file"))


def _upload(key: str) -> Upload:
    gone = _(
        "The server no longer has this file. It forgets a file when you sign out, after {minutes} "
        "idle minutes, or to make room for a newer one of yours. Choose it again under Import.",
        minutes=MINUTES_KEPT,
    )
    return state().uploads.find(key, current_user.id) or abort(404, gone)


def _open_upload(key: str) -> Upload:
    """Give an upload that can still be changed. For any other, go to the page that shows how it stands."""
    upload = _upload(key)
    return abort(redirect(upload.address())) if upload.is_imported or upload.is_busy else upload


def _to_match(upload: Upload) -> tuple[FilePreview, Layout, TableKind]:
    kind = upload.plan.kind.table_kind
    if not (upload.can_be_matched and upload.preview and upload.plan.layout and kind):
        abort(404, _("This file has no columns to match."))
    return upload.preview, upload.plan.layout, kind
