"""Removing the reports of quiet months, so that they do not pile up. `monitor report` can draw one again."""

from contextlib import suppress

from monitor.reporting.rounds.links import PAGES_FOLDER
from monitor.results.common import RunInfo
from monitor.store import runs
from monitor.store.early_runs import early_runs
from monitor.surveillance.runs import publish, reading
from monitor.surveillance.runs.contents import write_contents
from monitor.surveillance.workspace import Workspace


def remove_routine_reports(home: Workspace, latest: RunInfo) -> None:
    """Those that the latest run makes needless. The caller holds the lock on reports."""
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
        routine = [run for run in drawn if reading.load_results(session, run.run)[1].overall.is_routine]
    for run in routine:
        # An open file is tried again next month, and whatever staff saved in the folder stays.
        with suppress(OSError):
            for path in sorted(publish.drawn_files(home, run), key=lambda path: path.name == "results.json"):
                path.unlink(missing_ok=True)
            with suppress(OSError):
                (home.report_folder(run) / PAGES_FOLDER).rmdir()
            home.report_folder(run).rmdir()
    if routine:
        write_contents(home)
