"""This module searches a workspace for the files and notes that still hold a case's id, or a column."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from monitor.reporting.rounds.links import PAGES_FOLDER
from monitor.results.common import RunInfo
from monitor.store import cases, enquiries, erasures, runs
from monitor.store.access_log import ACCESS_FILE
from monitor.surveillance.enquiry_pages import page_of
from monitor.surveillance.erasure.erasing import names_of, report_folders
from monitor.surveillance.erasure.file_search import Sought, SoughtColumn, SoughtId, Verdict
from monitor.surveillance.erasure.register import REGISTER_FILE
from monitor.surveillance.runs import publish
from monitor.surveillance.runs.contents import contents_page
from monitor.surveillance.workspace import ACCOUNTS_FILE, SETTINGS_FILE, Workspace


@dataclass(frozen=True)
class RemainingCopies:
    holding: list[Path]
    unsearched: list[Path]
    staff_words: list[str] = field(default_factory=list)
    """Where they stand in the database."""


def of_case(home: Workspace, registries: set[str], numloc: str, *, redrawn: bool) -> RemainingCopies:
    """Until the reports are `redrawn`, the pages that erasure would replace are left out."""
    with home.database.reading() as session:
        known = runs.list_runs(session)
        shared = bool(cases.registries_using(session, numloc) - registries)
        sought = SoughtId(numloc, names_of(registries, known), shared=shared)
        words = [place for place, text in erasures.staff_words(session) if sought.is_named_in(text)]
        answers = [enquiry for enquiry in enquiries.load(session) if enquiry.centre in registries]
    skipped = set() if redrawn and sought.is_distinctive else _drawn_files(home, known)
    skipped |= {page_of(home, each) for each in answers if not each.named_by_user}
    # An enquiry's page that the user named may lie outside the workspace.
    own_pages = {page_of(home, each) for each in answers} - skipped
    found = _search(home, sought, known, skipped, own_pages)
    return replace(found, staff_words=list(dict.fromkeys(words)))


def of_column(home: Workspace, column: str, headers: Collection[str]) -> RemainingCopies:
    with home.database.reading() as session:
        known = runs.list_runs(session)
    return _search(home, SoughtColumn(column, headers), known, _drawn_files(home, known), ())


def _drawn_files(home: Workspace, known: Sequence[RunInfo]) -> set[Path]:
    drawn: set[Path] = set()
    for run in known:
        for folder in report_folders(home, run):
            is_public = folder != home.report_folder(run)
            drawn.update(folder.rglob("*") if is_public else publish.drawn_files(home, run))
    return drawn


def _search(
    home: Workspace, sought: Sought, known: Sequence[RunInfo], skipped: set[Path], elsewhere: Collection[Path]
) -> RemainingCopies:
    own_files = (home.folder / name for name in (REGISTER_FILE, SETTINGS_FILE, ACCESS_FILE, ACCOUNTS_FILE))
    passed_over = {*skipped, *own_files, home.database.file, contents_page(home)}
    reports = {folder for run in known for folder in report_folders(home, run)}
    verdicts = {page: sought.in_file(page) for page in elsewhere if page.exists()}
    for folder, files in _folders(home, verdicts).items():
        found = {file: sought.in_file(file) for file in files if file not in passed_over}
        if folder not in reports and folder / "results.json" in found:
            # A report of a run that the database does not know is listed once. Its results name its cases.
            verdicts[folder] = found[folder / "results.json"]
            if verdicts[folder] is Verdict.HOLDS:
                continue
            found = {file: verdict for file, verdict in found.items() if not _is_unclear_page(file, verdict)}
        verdicts |= found
    return RemainingCopies(
        holding=sorted(path for path, verdict in verdicts.items() if verdict is Verdict.HOLDS),
        unsearched=sorted(path for path, verdict in verdicts.items() if verdict is Verdict.UNKNOWN),
    )


def _is_unclear_page(file: Path, verdict: Verdict) -> bool:
    return verdict is Verdict.UNKNOWN and file.suffix == ".html"


def _folders(home: Workspace, verdicts: dict[Path, Verdict]) -> dict[Path, list[Path]]:
    """Each with its files. One that cannot be entered gets its verdict at once."""

    def note(error: OSError) -> None:
        verdicts[Path(error.filename)] = Verdict.UNKNOWN

    inbox = home.folder / (home.settings.schedule.inbox or "")
    roots = {root.resolve() for root in (home.folder, home.folder / "output", home.backups, inbox)}
    files: dict[Path, list[Path]] = {}
    for root in filter(Path.exists, roots):
        for walked, _, names in os.walk(root, onerror=note):
            # A report's pages count with the report.
            folder = Path(walked).parent if Path(walked).name == PAGES_FOLDER else Path(walked)
            files.setdefault(folder, []).extend(Path(walked, name) for name in names)
    return {folder: list(dict.fromkeys(found)) for folder, found in files.items()}
