"""These public functions erase a case, and remove a column from all cases. Neither can be undone."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from monitor.documents import Document, as_document
from monitor.errors import InputError, require_known
from monitor.files import PathLike
from monitor.formats.cases.names import MOTHERS_BIRTH_COLUMN, is_ours
from monitor.formats.tabular.table import column_key
from monitor.messages import gettext as _
from monitor.registry.exposures import DRUG_COLUMN_PREFIX
from monitor.registry.records import EXPOSURE_COLUMN
from monitor.results.common import RunInfo
from monitor.store import stored_columns, versions
from monitor.surveillance import enquiry_pages
from monitor.surveillance.erasure import erasing, register, remaining_copies
from monitor.surveillance.erasure.case_names import names_of_case, rows_sent, versions_under
from monitor.surveillance.workspace import REPORT_LOCK, ROUND_LOCK, Workspace, locked, open_workspace


def cases_erase(
    registry: str, numloc: str, *, confirm: bool = False, workspace: PathLike | None = None
) -> Document:
    """Say what erasing a case would touch; with `confirm`, erase every version of it for good.

    Unless `pending` is empty, the erasure is not finished. `not_erased` are the files left to the caller.
    """
    with locked(open_workspace(workspace), ROUND_LOCK, REPORT_LOCK) as home:
        requested = register.load(home.folder)
        with home.database.reading() as session:
            names = names_of_case(session, registry, numloc)
            registries, found = set().union(*names.values()), versions_under(session, names)
            sent = rows_sent(session, names)
            requests = [request for name in registries for request in requested.of_case(name, numloc)]
            if found:
                touched = erasing.runs_that_read(session, registries, found)
            elif requests:  # Asking again finishes what was interrupted, and searches again.
                touched = erasing.runs_of(session, requests)
            else:
                require_known(_("registry"), [registry], versions.names_ever_used(session))
                raise InputError(
                    _(
                        "{registry} has no case with that numloc. "
                        "Give it as imported, with any leading zeros.",
                        registry=registry,
                    )
                )
            pages = [
                enquiry_pages.page_of(home, enquiry)
                for enquiry in erasing.enquiries_that_read(session, registries, found)
                if not enquiry.named_by_user
            ]
        if confirm and found:
            register.add(home.folder, names, [*(version.record for version in found), *sent])
        pending = erasing.carry_out(home) if confirm else []
        left = remaining_copies.of_case(home, registries, numloc, redrawn=confirm)
    return as_document(
        erased=confirm,
        versions=len(found),
        registries=sorted(registries),
        runs=[run.run for run in touched],
        reports=_report_folders(home, touched),
        enquiries=[page for page in pages if page.exists()],
        not_erased=sorted(left.holding + left.unsearched),
        unsearched=left.unsearched,
        staff_words=left.staff_words,
        pending=pending,
    )


def data_forget_column(name: str, *, confirm: bool = False, workspace: PathLike | None = None) -> Document:
    """Say what removing a column would touch; with `confirm`, remove it from every version of every case.

    Later imports leave it out. `pending` and `not_erased` are as for `cases_erase`.
    """
    with locked(open_workspace(workspace), ROUND_LOCK, REPORT_LOCK) as home:
        removals = register.load(home.folder).columns
        with home.database.reading() as session:
            stored = stored_columns.headers(session)
            headers = {removal.column: set(removal.headers) for removal in removals} | stored
            column = _column_named(name, headers)
            count = sum(span.versions for span in stored_columns.spans(session, column))
            if column in stored:
                touched = erasing.runs_that_read_column(session, column)
            else:  # Asking again finishes what was interrupted, and searches again.
                touched = erasing.runs_of(session, [each for each in removals if each.column == column])
        if confirm and column in stored:
            register.add_column(home.folder, column, headers[column])
        pending = erasing.carry_out(home) if confirm else []
        left = remaining_copies.of_column(home, column, headers[column])
    return as_document(
        removed=confirm,
        column=column,
        versions=count,
        runs=[run.run for run in touched],
        reports=_report_folders(home, touched),
        not_erased=sorted(left.holding + left.unsearched),
        unsearched=left.unsearched,
        pending=pending,
    )


def is_needed_by_rounds(column: str) -> bool:
    """Say whether a round's findings depend on a column. Exposures other than drugs are only shown."""
    is_only_shown = EXPOSURE_COLUMN.fullmatch(column) and not column.startswith(DRUG_COLUMN_PREFIX)
    return is_ours(column) and not is_only_shown and column != MOTHERS_BIRTH_COLUMN


def _column_named(name: str, headers: Mapping[str, set[str]]) -> str:
    """Find a column by its name, or by the header that it had in a file."""
    column = column_key(name)
    if column not in headers:
        column = next((key for key, given in headers.items() if column in map(column_key, given)), column)
    if is_needed_by_rounds(column):
        raise InputError(_("The rounds need the column {column}, so it cannot be removed.", column=column))
    require_known(_("column"), [column], [key for key in headers if not is_needed_by_rounds(key)])
    return column


def _report_folders(home: Workspace, touched: Sequence[RunInfo]) -> list[Path]:
    return [folder for run in touched for folder in erasing.report_folders(home, run)]
