"""Drawing a run's report from its results and from the records as they were."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from sqlalchemy.orm import Session

from monitor.documents import Document
from monitor.errors import InputError
from monitor.files import PathLike, whole_folder
from monitor.formats.code_lists import run_classifier
from monitor.registry.subgroups import Classifier
from monitor.reporting.rounds.annual import write_annual_report
from monitor.reporting.rounds.document import round_document
from monitor.reporting.rounds.line_list import Details
from monitor.reporting.rounds.pages import CONCLUSIONS_SHEET, Pages
from monitor.reporting.rounds.public import write_public_report
from monitor.reporting.rounds.view import RoundView
from monitor.results.common import RegistryResult, RunInfo
from monitor.results.kinds import RESULT_TYPES
from monitor.store import cases, history, runs, versions
from monitor.surveillance.annual import trends
from monitor.surveillance.labelling import load_labels
from monitor.surveillance.workspace import ROUND_LOCK, Workspace, open_workspace


def report(run: str | int, *, workspace: PathLike | None = None, public: bool = False) -> Document:
    """Draw a past run's report again, with today's conclusions; or draw one that may be published."""
    home = open_workspace(workspace)
    with home.database.lock(ROUND_LOCK):
        with home.database.reading() as session:
            info, results = load_results(session, run)
        return _publish_public(home, info, results) if public else publish(home, info, results)


def load_results(session: Session, run: str | int) -> tuple[RunInfo, list[RegistryResult]]:
    info = runs.get(session, run)
    if info.status != "complete":
        raise InputError(f"Run {info.run} has no results: it is {info.status}. {info.error or ''}".strip())
    parse = RESULT_TYPES[info.kind].model_validate_json
    return info, [parse(document) for document in runs.documents(session, info).values()]


def view_of(session: Session, run: RunInfo, results: Sequence[RegistryResult]) -> RoundView:
    return RoundView(run, results, history.load(session), trends.pooled(results))


def publish(home: Workspace, run: RunInfo, results: Sequence[RegistryResult]) -> Document:
    """The caller holds the lock on rounds."""
    with home.database.reading() as session:
        view = view_of(session, run, results)
        classifier = run_classifier(runs.code_lists(session, run), run.settings)
        details = {registry.registry: _details(session, view, registry, classifier) for registry in results}
    folder = home.report_folder(run)
    document = round_document(view, folder / "index.html")
    with whole_folder(folder) as draft:
        pages = Pages(view, draft, details)
        pages.write_common(document)
        if run.kind == "annual":
            write_annual_report(pages)
        else:
            from monitor.reporting.rounds.spatial import write_spatial_report
            from monitor.surveillance.spatial.placing import maps_of

            write_spatial_report(pages, maps_of(home.database, run, results))
        _keep_users_files(folder, draft)
    return document


def _details(session: Session, view: RoundView, registry: RegistryResult, classifier: Classifier) -> Details:
    version, centre = view.run.data_version, registry.centre
    ids = sorted({case for finding in view.select(None, registry) for case in finding.case_ids})
    return Details(
        cases.load_records(session, version, centre, ids),
        {
            case.numloc: case
            for batch in versions.batches(ids)
            for case in cases.load_cases(session, version, centre, numlocs=batch)
        },
        load_labels(session, classifier, centre, registry.code_systems, version),
    )


def rename_superseded_reports(home: Workspace, run: RunInfo) -> None:
    """After a restore, a new run can have the number of one whose report is still there."""
    for folder in (home.report_folder(run), home.report_folder(run, public=True)):
        if folder.exists():
            folder.rename(folder.with_name(f"superseded-{run.started_at:%Y%m%d-%H%M%S-%f}-{folder.name}"))


def _keep_users_files(old: Path, new: Path) -> None:
    """Staff may have filled in the sheet of conclusions where it lay, or saved something beside it."""
    for path in old.glob("*"):
        if path.is_dir():
            shutil.copytree(path, new / path.name, dirs_exist_ok=True)
        elif path.name == CONCLUSIONS_SHEET or not (new / path.name).exists():
            shutil.copyfile(path, new / path.name)


def _publish_public(home: Workspace, run: RunInfo, results: Sequence[RegistryResult]) -> Document:
    with home.database.reading() as session:
        view = view_of(session, run, results)
    folder, maps = home.report_folder(run, public=True), None
    if run.kind == "spatial":
        from monitor.surveillance.spatial.placing import maps_of

        maps = maps_of(home.database, run, results)
    with whole_folder(folder) as draft:
        document = write_public_report(view, draft, home.settings.report.smallest_public_count, maps)
    return {**document, "report": str(folder / "index.html")}
