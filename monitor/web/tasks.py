"""A task is what a job does. Each runs in a worker, through the same functions as the command line."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import monitor
from monitor.errors import Fault, InputError
from monitor.files import PathLike, write_text
from monitor.formats.layouts.applying import needed_for, tables_in
from monitor.formats.layouts.catalogue import DEFAULT_LAYOUT, MATCHING_FILE, named_layouts
from monitor.formats.layouts.drafting import layout_text
from monitor.formats.layouts.layout import Layout
from monitor.formats.tabular.table import FixedWidthError
from monitor.messages import gettext as _
from monitor.results.imports import ImportOutcome
from monitor.sentences.uploads import imported_data
from monitor.store import overview, versions
from monitor.store.access_log import AccessLog
from monitor.surveillance.data.case_changes import OtherBabiesError
from monitor.surveillance.data.common import request_of
from monitor.surveillance.data.file_preview import FilePreview, preview_file
from monitor.surveillance.data.layouts import save_layout
from monitor.surveillance.data.refused_cells import RefusedCells, refused_cells
from monitor.surveillance.workspace import Workspace, open_to_read
from monitor.web.import_kinds import ImportPlan
from monitor.web.worker import TaskContext

if TYPE_CHECKING:
    from monitor.results.annual_report import AnnualReport
    from monitor.surveillance.prevalence.counting import CaseCounts

_FAULTS_KEPT = 500


def run_round(context: TaskContext, function: str, **options: Any) -> str:
    """Run a round, and give its number."""
    return str(
        getattr(monitor, function)(workspace=context.workspace, progress=context.progress, **options)["run"]
    )


def enquire(context: TaskContext, **options: Any) -> Path:
    return Path(monitor.enquiry(workspace=context.workspace, progress=context.progress, **options)["report"])


def count_for_prevalence(context: TaskContext) -> "CaseCounts":
    from monitor.surveillance.prevalence.counting import count_cases

    return count_cases(open_to_read(context.workspace))


def count_for_annual_report(context: TaskContext, **options: Any) -> "AnnualReport":
    from monitor.surveillance.annual_report.command import make_report

    return make_report(open_to_read(context.workspace), **options)


@dataclass(frozen=True)
class ImportResult:
    """This says what an import would do or did, or else why it is refused."""

    outcome: ImportOutcome | None = None
    error: str = ""
    faults: list[Fault] = field(default_factory=list)
    fault_count: int = 0
    refused: list[RefusedCells] = field(default_factory=list)
    needs_positions: bool = False
    has_other_babies: bool = False
    saved_layout: str | None = None
    basis: object = None
    """This is the state of the workspace in which the file was checked."""
    is_checked_again: bool = False
    """If so, it was confirmed but not imported, because the result is no longer the one that was shown."""


def examine_import(
    context: TaskContext, plan: ImportPlan, is_previewed: bool
) -> tuple[FilePreview | None, ImportResult | None]:
    """Try an import. A new file or sheet is previewed first, and is not tried if no layout suits it."""
    context.progress(_("Reading the file"), 0, 1)
    if is_previewed or not (kind := plan.kind.table_kind):
        return None, _check(context, plan)
    try:
        given = plan.kind.argument(context.files)
        paths = given if isinstance(given, list) else [given]
        found = preview_file(open_to_read(context.workspace), paths, kind, plan.reading, plan.registry)
    except InputError as error:
        return None, _refusal(context, error)
    if plan.layout and not plan.layout_name and found.has(needed_for(plan.layout, kind)):
        # It was made for such a table.
        layout = plan.layout.model_copy(update={"positions": found.layout.positions})
        found = replace(found, layout=layout, layout_name=None)
    if found.layout_name is None:
        return found, None
    return found, _check(context, plan.with_layout(found.layout, found.layout_name))


def carry_out_import(
    context: TaskContext, plan: ImportPlan, account: str, reviewed: ImportResult
) -> ImportResult:
    """Import the files, unless the workspace has changed so that the result is not the one `reviewed`."""
    context.progress(_("Importing"), 0, 1)
    home = open_to_read(context.workspace)
    if _basis(home) != reviewed.basis:
        again = _check(context, plan)
        if again.outcome != reviewed.outcome:
            return replace(again, is_checked_again=True)
    with home.database.reading() as session:
        before = versions.data_version(session)
    trial = _try(context, plan, dry_run=False, account=account)
    if trial.outcome is None:
        return trial
    with home.database.reading() as session:
        brought = overview.cases_brought(session, before, ", ".join(path.name for path in context.files))
    AccessLog(home.folder).record(account, imported_data(plan.kind.name), brought)
    if plan.layout is None or plan.layout_name:
        return trial
    name = save_layout(home.folder, plan.layout_to_keep(), f"{plan.registry or 'own'}-{plan.kind.name}")
    return ImportResult(trial.outcome, saved_layout=name)


def _check(context: TaskContext, plan: ImportPlan) -> ImportResult:
    basis = _basis(open_to_read(context.workspace))
    return replace(_try(context, plan, dry_run=True), basis=basis)


def _basis(home: Workspace) -> object:
    """Give the data, settings and layouts on which the result of an import depends."""
    layouts = {name: path.read_bytes() for name, path in named_layouts(home.folder).items()}
    with home.database.reading() as session:
        return overview.data_stamp(session), home.settings, layouts


def _try(
    context: TaskContext, plan: ImportPlan, *, dry_run: bool, account: str | None = None
) -> ImportResult:
    options = plan.options() | {"by": account}
    try:
        if plan.layout:
            options["layout"] = _layout_argument(context, plan, plan.layout)
        outcome = plan.kind.importer(
            plan.kind.argument(context.files), workspace=context.workspace, dry_run=dry_run, **options
        )
    except InputError as error:
        refused = _refused_cells(context, plan, options.get("layout"), error.faults)
        return replace(_refusal(context, error), refused=refused)
    return ImportResult(ImportOutcome.model_validate(context.without_scratch(outcome.model_dump())))


def _layout_argument(context: TaskContext, plan: ImportPlan, layout: Layout) -> PathLike | None:
    """Give the layout's name, or write it beside the uploaded files, where it lies no longer than they do."""
    home, name = open_to_read(context.workspace), plan.layout_name
    # Births are left to import.layout, which may name their registry.
    is_left_to_settings = name == DEFAULT_LAYOUT and plan.kind.table_kind in ("births", "area-births")
    if name:
        layout = request_of(home, None if is_left_to_settings else name, None, None).layout
        if plan.layout_to_apply(layout) == layout:
            return None if name == DEFAULT_LAYOUT and plan.kind.name != "cases" else name
    path = context.scratch / MATCHING_FILE
    write_text(path, layout_text(plan.layout_to_apply(layout)))
    return path


def _refused_cells(
    context: TaskContext, plan: ImportPlan, layout: PathLike | None, faults: Sequence[Fault]
) -> list[RefusedCells]:
    kind = plan.kind.table_kind
    if kind is None or kind == "places" or not any(fault.row for fault in faults):
        return []
    request = request_of(open_to_read(context.workspace), layout, plan.registry, plan.sheet)
    try:
        tables = [table for path in context.files for table in tables_in(path, kind, request)]
    except InputError:  # The fault is in reading the file, so it has no cells to show.
        return []
    found = refused_cells(tables, request.layout, faults)
    return [each._replace(file=context.without_scratch(each.file)) for each in found]


def _refusal(context: TaskContext, error: InputError) -> ImportResult:
    faults = [Fault(**context.without_scratch(vars(fault))) for fault in error.faults[:_FAULTS_KEPT]]
    message = "" if faults else context.without_scratch(error.message)
    return ImportResult(
        error=message,
        faults=faults,
        fault_count=len(error.faults),
        needs_positions=isinstance(error, FixedWidthError),
        has_other_babies=isinstance(error, OtherBabiesError),
    )
