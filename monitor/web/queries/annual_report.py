"""This query makes the annual report."""

from typing import Any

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

        def keep(report: AnnualReport) -> str:
            made.append(report)
            return ""

        job = self._server.jobs.start(
            _("Counting"), tasks.count_for_annual_report, options, keep, is_listed=False
        )
        job.ended.wait()
        if not made:
            raise InputError(job.error)
        return document_file(report_contents(made[0]), form)
