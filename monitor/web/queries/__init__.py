"""This is the browser's reading layer. Whatever a page or a download shows of a workspace is read here.

Every visitor sees every registry. A limit on that belongs in `Queries`, and nowhere else.
"""

from contextlib import suppress
from typing import cast

from flask import Flask, abort, g
from flask_login import current_user

from monitor.messages import gettext as _
from monitor.web.auth import Visitor
from monitor.web.queries.annual_report import AnnualReportQueries
from monitor.web.queries.births import BirthsQueries
from monitor.web.queries.data import DataQueries
from monitor.web.queries.investigations import InvestigationQueries
from monitor.web.queries.quality import QualityQueries
from monitor.web.queries.reference import ReferenceQueries
from monitor.web.queries.rounds import RoundQueries
from monitor.web.state import state


class Queries(
    AnnualReportQueries,
    BirthsQueries,
    DataQueries,
    InvestigationQueries,
    QualityQueries,
    ReferenceQueries,
    RoundQueries,
):
    """This reads the workspace for one visitor, during one request."""


def queries() -> Queries:
    """Give the reading layer of the current request. Nothing is read for a visitor who is not signed in."""
    if not current_user.is_authenticated:
        abort(403, _("Not allowed"))
    return cast(Queries, g.setdefault("queries", Queries(current_user, state())))


def load_ahead(app: Flask, run: str | None = None) -> None:
    """Load what the next visitor who sees every registry will want. A page that meets a fault shows it."""
    with app.test_request_context(), suppress(Exception):  # Only a request's context can build addresses.
        ahead = Queries(Visitor(account=None), state())
        if ahead.holdings():
            ahead.prevalence_counts(seconds_to_wait=0)
        ahead.investigations()
        ahead.coverage()
        if run and (original := ahead.served_report(run).report.view.run.rerun_of):
            ahead.differences(original, run)
