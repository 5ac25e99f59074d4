"""This module writes a run's report to its folder, and removes the reports of quiet months."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from sqlalchemy import URL

from monitor.documents import Document
from monitor.files import PathLike, asking_to_close, whole_folder
from monitor.messages import gettext as _
from monitor.reporting.rounds.links import PAGES_FOLDER, place_of
from monitor.reporting.rounds.pages import CONCLUSIONS_SHEET, Pages
from monitor.reporting.rounds.public import public_pages, public_round
from monitor.results.common import RunInfo
from monitor.results.disclosure import Disclosure
from monitor.results.monthly import MonthlyRegistry
from monitor.results.outcome import RoundOutcome
from monitor.results.rounds import RoundResults
from monitor.stats.workers import Progress
from monitor.store import runs
from monitor.store.database import Database
from monitor.store.early_runs import early_runs
from monitor.surveillance.runs import reading
from monitor.surveillance.runs.contents import write_contents
from monitor.surveillance.runs.processes import NO_PROCESSES, Processes
from monitor.surveillance.workspace import REPORT_LOCK, Workspace, locked, open_to_read

_PAGES_IN_A_TASK = 4


def report(run: str | int, *, workspace: PathLike | None = None, public: bool = False) -> Document:
    """Draw a past run's report again, with today's conclusions; or draw one that may be published."""
    home = open_to_read(workspace)
    if not public:
        return redraw(home, run).model_dump(mode="json")
    with locked(home, REPORT_LOCK) as current:
        return publish_public(current, run)


def redraw(home: Workspace, run: str | int) -> RoundOutcome:
    with home.database.lock(REPORT_LOCK):
        with home.database.reading() as session:
            info, results = reading.load_results(session, run)
        return publish(home, info, results)


def publish(
    home: Workspace,
    run: RunInfo,
    results: RoundResults,
    processes: Processes = NO_PROCESSES,
    progress: Progress | None = None,
) -> RoundOutcome:
    """Write a run's report. The caller holds the lock on reports."""
    folder = home.report_folder(run)
    processes.prepare(partial(_drawer, home.database.url, run.run, folder))
    with home.database.reading() as session:
        drawn = reading.load_report(session, run, results)
    outcome = RoundOutcome.of(drawn.view, folder / "index.html")
    if _is_of_another_run(folder, run):
        rename_superseded_reports(home, run)
    pages = reading.all_pages(drawn, outcome)
    # Staff may have filled in the sheet of conclusions where it lay, or saved something beside it.
    if (folder / CONCLUSIONS_SHEET).exists():
        pages.pop(CONCLUSIONS_SHEET, None)
    # Release 0.1 wrote every page at the top. Those copies must not outlive an erasure.
    with whole_folder(folder, keep=lambda name: name not in pages) as draft:
        _write(pages, draft, processes, progress)
    write_contents(home)
    return outcome


def publish_public(home: Workspace, run: str | int) -> Document:
    """Write a run's public report. The caller holds the lock on reports."""
    with home.database.reading() as session:
        info, results = reading.load_results(session, run)
        view, maps = (
            reading.load_findings(session, info, results),
            reading.load_maps(session, info, results),
        )
    folder = home.report_folder(info, public=True)
    shown = public_round(view, Disclosure.of(home.settings.report))
    with whole_folder(folder) as draft:
        _write(public_pages(shown, view, maps), draft)
    write_contents(home)
    return {**shown.model_dump(mode="json"), "report": str(folder / "index.html")}


def drawn_files(home: Workspace, run: RunInfo) -> list[Path]:
    """List the files of a run's report that hold only what monitor draws."""
    folder = home.report_folder(run)
    pages = _stored_pages(home.database, run.run, folder)
    names = {*pages, *map(place_of, pages)} - {CONCLUSIONS_SHEET}
    return [folder / name for name in sorted(names)]


def _write(
    pages: Pages, folder: Path, processes: Processes = NO_PROCESSES, progress: Progress | None = None
) -> None:
    names = list(pages)
    tasks = [names[first : first + _PAGES_IN_A_TASK] for first in range(0, len(names), _PAGES_IN_A_TASK)]
    for done, (task, contents) in enumerate(processes.share(tasks), start=1):
        for name, content in zip(task, contents or _drawn(pages, task), strict=True):
            path = folder / place_of(name)
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content)
        if progress:
            progress(_("Writing the report"), done, len(tasks))


def _drawn(pages: Pages, names: Sequence[str]) -> list[bytes]:
    return [pages[name]().encode("utf-8") for name in names]


def _drawer(url: URL, run: str, folder: Path) -> Callable[[Sequence[str]], list[bytes]]:
    """Prepare another process to draw a run's pages."""
    return partial(_drawn, _stored_pages(Database(url, read_only=True), run, folder))


def _stored_pages(database: Database, run: str, folder: Path) -> Pages:
    with database.reading() as session:
        drawn = reading.load_report(session, *reading.load_results(session, run))
    return reading.all_pages(drawn, RoundOutcome.of(drawn.view, folder / "index.html"))


def rename_superseded_reports(home: Workspace, run: RunInfo) -> None:
    """Move aside the reports of an earlier run that had this number, as one may have before a restore."""
    for folder in (home.report_folder(run, public=True), home.report_folder(run)):
        if folder.exists():
            name = f"superseded-{run.started_at:%Y%m%d-%H%M%S-%f}-{folder.name}"
            with asking_to_close(folder):
                folder.rename(folder.with_name(name))


def _is_of_another_run(folder: Path, run: RunInfo) -> bool:
    """Say whether a report is another run's, which an open file or a kill kept from being renamed."""
    try:
        started_at = json.loads((folder / "results.json").read_bytes())["started_at"]
        return datetime.fromisoformat(started_at) != run.started_at
    except (OSError, ValueError, KeyError):
        return False


def _is_needless(home: Workspace, results: RoundResults, is_early: bool) -> bool:
    """Mail names the report of a month that missed a registry, so that stays, unless the clock was ahead."""
    retired = home.settings.schedule.retired_registries
    missed_a_registry = any(
        not result.was_searched or (isinstance(result, MonthlyRegistry) and result.silences)
        for result in results.registries
        if {result.registry, result.centre}.isdisjoint(retired)
    )
    return results.overall.is_routine and (is_early or not missed_a_registry)


def remove_routine_reports(home: Workspace, latest: RunInfo) -> None:
    """Remove the reports of quiet months that the latest run makes needless, so that they do not pile up.

    `monitor report` can draw one again. The caller holds the lock on reports.
    """
    with home.database.reading() as session:
        early = early_runs(session)
        if latest.run in early:
            return
        drawn = [
            run
            for run in runs.list_runs(session)
            if (run.kind, run.status) == (latest.kind, "complete") and run.run != latest.run
            if (run.reach <= latest.reach or run.run in early) and set(run.scope) <= set(latest.scope)
            if (home.report_folder(run) / "results.json").exists()
        ]
        routine = [
            run
            for run in drawn
            if _is_needless(home, reading.load_results(session, run.run)[1], run.run in early)
        ]
    for run in routine:
        # An open file is tried again next month, and whatever staff saved in the folder stays.
        with suppress(OSError):
            for path in sorted(drawn_files(home, run), key=lambda path: path.name == "results.json"):
                path.unlink(missing_ok=True)
            with suppress(OSError):
                (home.report_folder(run) / PAGES_FOLDER).rmdir()
            home.report_folder(run).rmdir()
    if routine:
        write_contents(home)
