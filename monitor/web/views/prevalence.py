"""These routes give prevalence as a page and as a workbook."""

from flask import Blueprint, Response, request

from monitor.errors import InputError
from monitor.reporting import workbooks
from monitor.reporting.prevalence import BREAKDOWN_NAMES, page_context
from monitor.reporting.prevalence_workbook import prevalence_workbook
from monitor.results.disclosure import Disclosure
from monitor.surveillance.prevalence.tables import Question, tabulate
from monitor.web.queries import queries
from monitor.web.site import page
from monitor.web.views import forms
from monitor.web.views.reports import download

routes = Blueprint("prevalence", __name__)
_SECONDS_BEFORE_SAYING_WAIT = 0.6
_MOST_ROWS_SHOWN = 1000
_FIRST_SUBGROUP = "all-anomalies"


@routes.get("/prevalence")
def show() -> str:
    choices, question = queries().choices(), _question()
    if not request.args:
        has_it = _FIRST_SUBGROUP in dict(choices["subgroups"])
        question = Question(subgroups=[_FIRST_SUBGROUP] if has_it else [], by=["year"])
    with_genetic, answer, error = request.args.get("plot") != "without", None, ""
    try:
        if counts := queries().prevalence_counts(_SECONDS_BEFORE_SAYING_WAIT):
            table = tabulate(counts, question, _MOST_ROWS_SHOWN + 1)
            answer = page_context(table, with_genetic=with_genetic) | {"most_rows": _MOST_ROWS_SHOWN}
    except InputError as refusal:
        error = refusal.message
    return page(
        "prevalence.html",
        **choices,
        **(answer or {"prevalence": None, "with_genetic": with_genetic}),
        question=question,
        breakdown_names=BREAKDOWN_NAMES,
        error=error,
    )


@routes.get("/prevalence.xlsx")
def as_workbook() -> Response:
    counts = queries().prevalence_counts(None)
    assert counts is not None
    content = prevalence_workbook(tabulate(counts, _question()), counts.subgroups, opens_for_reading=True)
    return download(content, "prevalence.xlsx", workbooks.MEDIA_TYPE)


def _question() -> Question:
    disclosure = Disclosure.of(queries().settings.report) if forms.text("suppress") else None
    years = forms.year("from"), forms.year("to")
    return Question(
        forms.several("registry"), forms.several("subgroup"), *years, forms.several("by"), disclosure
    )
