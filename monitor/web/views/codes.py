"""These pages compare the code lists with a registry's own flags. Nothing outlasts the request."""

from typing import Any

from flask import Blueprint, Response, request

from monitor.errors import InputError, require_known
from monitor.formats.layouts.catalogue import named_layouts
from monitor.formats.tabular.dates import ORDERS
from monitor.messages import gettext as _
from monitor.registry.list_versions import in_words
from monitor.results.code_comparison import CodeComparison
from monitor.sentences import visitor_actions
from monitor.surveillance.code_comparison.command import compare_file
from monitor.surveillance.workspace import open_to_read
from monitor.web.permissions import for_editors, takes_uploads
from monitor.web.queries import queries
from monitor.web.site import page, record
from monitor.web.state import state
from monitor.web.uploads import harmless_name
from monitor.web.views import forms
from monitor.web.views.reports import download
from monitor.web.worker import TaskContext

routes = Blueprint("codes", __name__)
_CHOICES = ("layout", "registry", "sheet", "date_order")


@routes.get("/codes")
@for_editors
def choose_file() -> str:
    return _page("codes/choose.html", choices=dict.fromkeys(_CHOICES), match={}, error="")


@routes.post("/codes")
@takes_uploads
def compare() -> str | tuple[str, int]:
    file = request.files.get("file")
    if file is None or not file.filename:
        raise InputError(_("Choose a file first."))
    choices = {name: forms.text(name) for name in _CHOICES}
    require_known(_("layout"), list(filter(None, [choices["layout"]])), named_layouts(state().folder))
    require_known(_("order of dates"), list(filter(None, [choices["date_order"]])), ORDERS)
    match = dict(zip(request.form.getlist("column"), request.form.getlist("subgroup"), strict=False))
    results: list[tuple[CodeComparison, str]] = []

    def keep(result: tuple[CodeComparison, str]) -> str:
        results.append(result)
        return ""

    # A job reads the file in a process of its own, and removes it whatever happens.
    files = {harmless_name(file.filename): file.read()}
    job = state().jobs.start(
        "", compare_upload, choices | {"match": match}, keep, files=files, is_listed=False
    )
    job.ended.wait()
    if not results:
        return _page("codes/choose.html", choices=choices, match=match, error=job.error), 400
    comparison, corrected = results[0]
    shown = _page("codes/comparison.html", choices=choices, comparison=comparison, corrected=corrected)
    record(visitor_actions.compared_code_lists())
    return shown


def compare_upload(context: TaskContext, **choices: Any) -> tuple[CodeComparison, str]:
    comparison, corrected = compare_file(open_to_read(context.workspace), context.files[0], **choices)
    return comparison.model_copy(update={"warnings": context.without_scratch(comparison.warnings)}), corrected


@routes.post("/codes/list")
def corrected_list() -> Response:
    """Send back the list that the page holds, since the server has kept nothing."""
    return download(request.form.get("list", ""), "corrected-subgroups.csv", "text/csv")


def _page(template: str, **context: Any) -> str:
    return page(
        template,
        names=queries().subgroup_names(),
        lists=in_words(queries().code_list_versions()),
        holdings=queries().holdings(),
        layouts=named_layouts(state().folder),
        megabytes=state().auth.settings.upload_megabytes,
        **context,
    )
