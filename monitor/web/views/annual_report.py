"""These routes offer the annual report, and send it as a file."""

from datetime import date
from typing import cast

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from monitor.errors import InputError, require_known
from monitor.messages import gettext as _
from monitor.reporting.document_files import MEDIA_TYPES, Form
from monitor.web.queries import queries
from monitor.web.site import page
from monitor.web.views import forms
from monitor.web.views.reports import download

routes = Blueprint("annual_report", __name__)


@routes.get("/annual-report")
def offer() -> ResponseReturnValue:
    """Show the form. Once one of its buttons has named a form of file, send the report."""
    year, registries = forms.year("year"), forms.several("registry")
    ticked = {name: bool(forms.text(name)) for name in ("public", "against_others")}
    error = ""
    if form := request.args.get("form"):
        require_known(_("form of file"), [form], MEDIA_TYPES)
        try:
            content = queries().annual_report_file(
                cast(Form, form), year=year, registries=registries, **ticked
            )
        except InputError as refusal:
            error = refusal.message
        else:
            name = f"annual-report-{year}{'-public' if ticked['public'] else ''}.{form}"
            return download(content, name, MEDIA_TYPES[cast(Form, form)])
    last_births = max((each.births_to or 0 for each in queries().holdings() if each.cases), default=0)
    return page(
        "annual_report.html",
        registries=queries().choices()["registries"],
        chosen=registries,
        year=year or min(last_births, date.today().year - 1),
        error=error,
        **ticked,
    )
