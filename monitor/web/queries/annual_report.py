"""This query makes the annual report."""

from typing import Any

from flask import url_for

from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.reporting.annual_report.document import report_contents
from monitor.reporting.document_files import Form, document_file
from monitor.results.annual_report import AnnualReport
from monitor.web import tasks
from monitor.web.queries.base import BaseQueries


class AnnualReportQueries(BaseQueries):
    def annual_report_file(self, form: Form, **options: Any) -> bytes:
        """Count in a worker, so as to slow no other page. Draw here, where the reader's language is known."""
        made: list[AnnualReport] = []
        address = url_for("annual_report.offer")

        def keep(report: AnnualReport) -> str:
            made.append(report)
            return address

        job = self._server.jobs.start(
            _("Annual report"), tasks.count_for_annual_report, options, keep, can_stop=False
        )
        job.ended.wait()
        if not made:
            raise InputError(job.error)
        return document_file(report_contents(made[0]), form)
