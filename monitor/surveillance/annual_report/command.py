"""This is the public function behind `monitor annual-report`."""

from collections.abc import Sequence

from monitor.arguments import as_list
from monitor.documents import Document
from monitor.errors import InputError, option
from monitor.files import PathLike, whole_file
from monitor.messages import gettext as _
from monitor.reporting.annual_report.document import report_contents
from monitor.reporting.document_files import document_file, form_of
from monitor.results.annual_report import AnnualReport
from monitor.results.disclosure import Disclosure
from monitor.surveillance.annual_report.compiling import compile_report
from monitor.surveillance.annual_report.public import public_version
from monitor.surveillance.reference.sources import load_reference
from monitor.surveillance.workspace import Workspace, open_to_read


def annual_report(
    *,
    year: int,
    out: PathLike,
    workspace: PathLike | None = None,
    registries: Sequence[str] = (),
    reference: PathLike | None = None,
    against_others: bool = False,
    public: bool = False,
) -> Document:
    """Write the annual report for a year of birth, as Word (.docx), a workbook (.xlsx) or a page (.html).

    It adds up `registries`, or else all. It compares them with the table in the file `reference`, or else
    with the imported one, or else with the workspace's other registries, which `against_others` chooses in
    any case. `public` hides small counts and rounds the rest.
    """
    home = open_to_read(workspace)
    path = home.checked_output(out)
    if not (form := form_of(path)):
        raise InputError(_("Give {option} a name that ends in .docx, .xlsx or .html.", option=option("out")))
    if reference and against_others:
        raise InputError(
            _("Give {one} or {other}, but not both.", one=option("reference"), other=option("against_others"))
        )
    report = make_report(
        home, year, as_list(registries), reference, against_others=against_others, public=public
    )
    content = document_file(report_contents(report), form)
    with whole_file(path) as draft:
        draft.write_bytes(content)
    return {**report.model_dump(mode="json"), "file": str(path.resolve())}


def make_report(
    home: Workspace,
    year: int,
    registries: Sequence[str],
    reference: PathLike | None = None,
    *,
    against_others: bool = False,
    public: bool = False,
) -> AnnualReport:
    if not (str(year).isdecimal() and len(str(year)) == 4):
        raise InputError(_("Write a year with four digits, such as 2024."))
    report = compile_report(
        home, int(year), registries, None if against_others else load_reference(home, reference)
    )
    if against_others and not report.reference:
        raise InputError(_("No other registry is left to compare with. Choose the registries of the report."))
    return public_version(report, Disclosure.of(home.settings.report)) if public else report
