"""Writing a run's report to its folder."""

import shutil
from pathlib import Path

from monitor.documents import Document
from monitor.files import PathLike, whole_folder
from monitor.reporting.rounds.pages import CONCLUSIONS_SHEET, Pages
from monitor.reporting.rounds.public import public_pages, public_round
from monitor.results.common import RoundResults, RunInfo
from monitor.results.outcome import RoundOutcome
from monitor.surveillance.runs import reading
from monitor.surveillance.workspace import REPORT_LOCK, Workspace, open_to_read


def report(run: str | int, *, workspace: PathLike | None = None, public: bool = False) -> Document:
    """Draw a past run's report again, with today's conclusions; or draw one that may be published."""
    home = open_to_read(workspace)
    return _publish_public(home, run) if public else redraw(home, run).model_dump(mode="json")


def redraw(home: Workspace, run: str | int) -> RoundOutcome:
    with home.database.lock(REPORT_LOCK):
        with home.database.reading() as session:
            info, results = reading.load_results(session, run)
        return publish(home, info, results)


def publish(home: Workspace, run: RunInfo, results: RoundResults) -> RoundOutcome:
    """The caller holds the lock on reports."""
    with home.database.reading() as session:
        drawn = reading.load_report(session, run, results)
    folder = home.report_folder(run)
    outcome = RoundOutcome.of(drawn.view, folder / "index.html")
    with whole_folder(folder) as draft:
        _write(reading.all_pages(drawn, outcome), draft)
        _keep_users_files(folder, draft)
    return outcome


def _publish_public(home: Workspace, run: str | int) -> Document:
    with home.database.lock(REPORT_LOCK):
        with home.database.reading() as session:
            info, results = reading.load_results(session, run)
            view, maps = (
                reading.load_findings(session, info, results),
                reading.load_maps(session, info, results),
            )
        folder = home.report_folder(info, public=True)
        shown = public_round(view, home.settings.report.smallest_public_count)
        with whole_folder(folder) as draft:
            _write(public_pages(shown, view, maps), draft)
    return {**shown.model_dump(mode="json"), "report": str(folder / "index.html")}


def _write(pages: Pages, folder: Path) -> None:
    for name, text_of in pages.items():
        (folder / name).write_bytes(text_of().encode("utf-8"))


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
