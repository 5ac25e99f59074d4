"""These pages list investigations, open one by hand, and show, change and download one."""

from collections.abc import Mapping

from flask import Blueprint, Response, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user

import monitor
from monitor.errors import InputError
from monitor.messages import gettext as _, worded
from monitor.reporting import workbooks
from monitor.reporting.document_files import MEDIA_TYPES, Form
from monitor.reporting.investigations import figures
from monitor.results.history import CONCLUSIONS
from monitor.results.investigations import INVESTIGATION_STATES, LAPSES, MARKS
from monitor.sentences import investigation_actions as actions
from monitor.surveillance.investigations.commands import record_changes
from monitor.web.investigation_form import InvestigationForm
from monitor.web.permissions import for_editors
from monitor.web.queries import queries
from monitor.web.site import note_seen, page, record
from monitor.web.state import state
from monitor.web.unsaved import keeps_typing
from monitor.web.views import forms, jobs
from monitor.web.views.reports import download

routes = Blueprint("investigations", __name__)
_WORDS = {"states": INVESTIGATION_STATES, "lapses": LAPSES, "conclusions": CONCLUSIONS, "marks": MARKS}
_LINE_LIST_COLUMNS = (
    *("registry", "numloc", "mark", "change", "birth_date", "outcome", "weeks", "weight", "sex"),
    *("mother_age", "area", "hospital", "diagnoses", "drugs"),
)


@routes.get("/investigations")
def all_investigations() -> str:
    return page("investigations/list.html", investigations=queries().investigations(), **_WORDS)


@routes.get("/investigations/<int:number>")
def show(number: int) -> ResponseReturnValue:
    found = queries().investigation(number)
    if found.id != str(number):
        flash(
            _("Investigation {other} is now part of investigation {number}.", other=number, number=found.id)
        )
        return redirect(url_for(".show", number=found.id))
    return _page(InvestigationForm(found, {}))


def filled_in_page(typed: Mapping[str, str], problem: str, number: str | int) -> tuple[str, int]:
    """Draw an investigation as it now stands, with all that an editor typed and could not save."""
    return _page(InvestigationForm(queries().investigation(number), typed), problem), 400


def _page(form: InvestigationForm, problem: str = "") -> str:
    found = form.investigation
    text = page(
        "investigations/show.html",
        investigation=found,
        details=queries().investigation_details(found),
        figures=figures,
        typed=form,
        problem=problem,
        others=[each for each in queries().investigations() if each.id != found.id],
        **_WORDS,
    )
    record(actions.looked_at_investigation(found.id))
    return text


@routes.post("/investigations/<int:number>")
@keeps_typing(filled_in_page)
def change(number: int) -> ResponseReturnValue:
    form = InvestigationForm(queries().investigation(number), request.form)
    action = {"merge": _merge, "split": _split, "rerun": _rerun}.get(form.typed("action"), _save)
    try:
        if form.is_for_other_cases:
            raise InputError(
                _(
                    "This investigation’s cases have changed since you opened the page, by a merge, a split, "
                    "an erasure or a restore. Nothing was recorded. Look at how it stands now."
                )
            )
        if action is not _save and form.has_something_to_save:
            raise InputError(_("You have changes that are not saved, so nothing was done. Save them first."))
        return action(form)
    except InputError as refusal:
        return filled_in_page(request.form, refusal.message, number)


def author() -> str:
    """Whoever has the secret has no account, and may give a name."""
    return str(current_user.account_name or forms.text("by") or current_user.name)


def _save(form: InvestigationForm) -> ResponseReturnValue:
    if not form.has_something_to_save:
        raise InputError(_("There is nothing to save. Mark a case, write a note or choose a conclusion."))
    for name in ("note", "owner", "name"):
        forms.text(name)  # It refuses what no database can store.
    number, conclusion = form.investigation.id, form.typed("conclusion") or None
    record_changes(
        number,
        conclusion=conclusion,
        note=form.typed("note"),
        owner=form.changed("owner"),
        name=form.changed("name"),
        for_document=bool(form.typed("for_document")),
        marks=form.marks,
        by=author(),
        stamp=form.typed("stamp"),
        workspace=state().folder,
    )
    for registry, numloc in form.marks:
        note_seen(registry, [numloc])
    record(actions.changed_investigation(number, bool(conclusion)))
    flash(_("Your conclusion is recorded.") if conclusion else _("Your changes are saved."))
    return redirect(url_for(".show", number=number))


def _merge(form: InvestigationForm) -> ResponseReturnValue:
    number, other = form.investigation.id, form.typed("other")
    if not other:
        raise InputError(_("Choose the investigation that is to become part of this one."))
    monitor.investigations_merge(number, other, by=author(), workspace=state().folder)
    record(actions.merged_investigation(other, number))
    flash(_("Investigation {other} is now part of investigation {number}.", other=other, number=number))
    return redirect(url_for(".show", number=number))


def _split(form: InvestigationForm) -> ResponseReturnValue:
    number, findings = form.investigation.id, form.findings_to_split
    new = monitor.investigations_split(number, findings, by=author(), workspace=state().folder)["id"]
    record(actions.split_investigation(new, number))
    flash(_("This new investigation has what you moved out of investigation {number}.", number=number))
    return redirect(url_for(".show", number=new))


def _rerun(form: InvestigationForm) -> ResponseReturnValue:
    return jobs.start_rerun(int(queries().run(form.typed("run")).run))


def _opening_form(typed: Mapping[str, str], problem: str) -> tuple[str, int]:
    registries = [(each.registry, each.registry) for each in queries().holdings() if each.cases]
    subgroups = queries().choices()["subgroups"]
    text = page(
        "investigations/open.html", registries=registries, subgroups=subgroups, typed=typed, problem=problem
    )
    return text, 400 if problem else 200


@routes.get("/investigations/new")
@for_editors
def opening_form() -> ResponseReturnValue:
    return _opening_form({}, "")


@routes.post("/investigations/new")
@keeps_typing(_opening_form)
def open_by_hand() -> ResponseReturnValue:
    try:
        opened = monitor.investigations_open(
            forms.text("registry") or "",
            numlocs=[line.strip() for line in (forms.text("numlocs") or "").splitlines() if line.strip()],
            subgroup=forms.text("subgroup"),
            first_date=forms.text("first_date"),
            last_date=forms.text("last_date"),
            name=forms.text("name"),
            by=author(),
            workspace=state().folder,
        )
    except InputError as refusal:
        return _opening_form(request.form, refusal.message)
    record(actions.started_investigation(opened["id"]))
    return redirect(url_for(".show", number=opened["id"]))


@routes.get("/investigations/<int:number>/line-list.xlsx")
def line_list(number: int) -> Response:
    found = queries().investigation(number)
    rows = []
    for case in queries().investigation_details(found).cases:
        note_seen(case.registry, [case.numloc])
        mark = MARKS[found.marks[case.key].mark] if case.key in found.marks else ""
        rows.append(vars(case) | {"mark": mark, "change": case.change_in_words})
    record(actions.downloaded_investigation_cases(found.id))
    content = workbooks.workbook(worded(_("Line list")), _LINE_LIST_COLUMNS, rows)
    return download(content, f"line-list-investigation-{found.id}.xlsx", workbooks.MEDIA_TYPE)


@routes.get("/investigations/<int:number>/document.<any(docx, html):form>")
def document(number: int, form: Form) -> Response:
    """Download the document to send. The page to print is a file too, since it carries its own style."""
    found = queries().investigation(number)
    content = queries().document_to_send(found, form)
    record(actions.downloaded_investigation_document(found.id))
    return download(content, f"investigation-{found.id}.{form}", MEDIA_TYPES[form])
