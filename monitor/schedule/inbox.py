"""Files that are dropped in the inbox are imported, then moved aside. None is ever deleted."""

import logging
from pathlib import Path
from typing import Literal

from monitor.documents import Document, as_document
from monitor.errors import InputError, describe_without_values, machine_fault
from monitor.files import PathLike, private_folder
from monitor.messages import gettext as _, joined
from monitor.schedule import inbox_files
from monitor.schedule.inbox_imports import IMPORTS, HeldError, import_file, kind_of_file
from monitor.schedule.inbox_state import ERASED_CASES_SUFFIX, STAMP_LENGTH, FileStatus, FileStatuses
from monitor.schedule.state_files import printable
from monitor.store import versions
from monitor.surveillance.data.common import request_of
from monitor.surveillance.workspace import Workspace, open_workspace

_MOST_CRASHES = 3
_CHANGING = _("It is still changing, and is imported when it stops.")
_UNMOVABLE = {
    "imported": _("It was imported, but cannot be moved. Is it open?"),
    "refused": _("It was refused, but cannot be moved. Is it open?"),
}
_log = logging.getLogger(__name__)


def import_inbox(*, workspace: PathLike | None = None) -> Document:
    """Import the inbox's files now, as the scheduler does at each tick."""
    home = open_workspace(workspace)
    if home.settings.schedule.inbox is None:
        raise InputError('There is no inbox. Add inbox = "inbox" under [schedule] in monitor.toml.')
    return as_document(**_empty(home, home.settings.schedule.inbox))


def import_at_tick(home: Workspace) -> None:
    """Import the inbox. This fails if a file met a fault of the machine. A refused file is only logged."""
    if home.settings.schedule.inbox is None:
        return
    outcome = _empty(home, home.settings.schedule.inbox)
    if outcome["imported"]:
        _log.info("%d file(s) in the inbox were imported", len(outcome["imported"]))
    if erased := sum(file["account"]["erased_cases"] for file in outcome["imported"]):
        _log.warning("%d row(s) of erased cases came to the inbox again, and were passed over", erased)
    if outcome["refused"]:
        _log.warning("%d file(s) in the inbox were refused", len(outcome["refused"]))
    if outcome["failed"]:
        raise InputError(joined(joined([left["file"], left["reason"]], ": ") for left in outcome["failed"]))


def refusal_stamps(home: Workspace) -> list[str]:
    """Say when each file was refused whose errors still lie in refused/."""
    inbox = home.settings.schedule.inbox
    lists = (home.folder / inbox / "refused").glob("*.errors.txt") if inbox else ()
    return [path.name[:STAMP_LENGTH] for path in lists]


def stamps_of_files_with_erased_cases(home: Workspace) -> list[str]:
    """Say when each file was imported that came with an erased case, and still lies in imported/."""
    inbox = home.settings.schedule.inbox
    notes = (home.folder / inbox / "imported").glob(f"*{ERASED_CASES_SUFFIX}") if inbox else ()
    files = (note.with_name(note.name.removesuffix(ERASED_CASES_SUFFIX)) for note in notes)
    return [file.name[:STAMP_LENGTH] for file in files if file.exists()]


def _empty(home: Workspace, name: str) -> Document:
    inbox = private_folder(home.folder / name)
    if inbox.resolve() == home.folder:
        raise InputError(
            _("monitor.toml: the inbox cannot be the workspace itself. Give it a folder of its own.")
        )
    with home.database.lock("inbox"):
        importer = _InboxImporter(home, FileStatuses(home, inbox))
        try:
            importer.statuses.recall_grown_files()
            if files := inbox_files.files_in(inbox):
                importer.take_all(files)
        finally:
            importer.statuses.save()
    return importer.outcome


class _InboxImporter:
    def __init__(self, home: Workspace, statuses: FileStatuses) -> None:
        self.home, self.statuses = home, statuses
        self.outcome: dict[str, list[Document]] = {"imported": [], "refused": [], "waiting": [], "failed": []}

    def take_all(self, files: list[Path]) -> None:
        # A slip in the settings or the code lists must not have good files refused.
        self.home.classifier()
        request_of(self.home, None, None, None)
        states = inbox_files.states_before_pause(files)
        kinds = {path: self._kind(path) for path in files}
        held_up = set()
        for path in sorted(files, key=lambda path: [*IMPORTS, None].index(kinds[path])):
            kind = kinds[path]
            if kind and kind in held_up:
                self._leave(path, "waiting", _("It waits for an older file, which must not overwrite it."))
                continue
            try:
                if not self._take(path, kind, states[path]):
                    held_up.add(kind)
            except Exception as error:
                self._leave(path, "failed", describe_without_values(error))
                held_up.add(kind)

    def _kind(self, path: Path) -> str | None:
        """Give a file's kind, or None if that is not needed or not clear. Reading the file shows why."""
        try:
            status = self.statuses.of(path)
            if status.verdict or status.deaths >= _MOST_CRASHES:
                return None
            with self.statuses.counting_crashes(status):
                return kind_of_file(self.home, path)
        except Exception:
            return None

    def _take(self, path: Path, kind: str | None, state: inbox_files.State) -> bool:
        """Import a file and move it aside. Say whether it has been dealt with."""
        if not path.exists():
            return True
        status, result = self.statuses.of(path), None
        if status.verdict is None:
            reason = inbox_files.sign_of_stall(path) if inbox_files.state(path) == state else _CHANGING
            if reason:
                self._leave(path, "waiting", reason)
                return False
            result = self._read(path, kind, status)
            if inbox_files.state(path) != state:
                self.statuses.forget(path)
                self._leave(path, "waiting", _CHANGING)
                return False
        try:
            path = self.statuses.move_aside(path, status)
        except (OSError, InputError):
            self._leave(path, "waiting", _UNMOVABLE[str(status.verdict)])
        if result is not None:
            self.outcome[str(status.verdict)].append(as_document(file=path, **result))
        return True

    def _read(self, path: Path, kind: str | None, status: FileStatus) -> Document | None:
        """Import it, and record the verdict in its status."""
        if self._imported_and_overtaken(path, status):
            status.decide("imported")
            return None
        if status.deaths >= _MOST_CRASHES:
            status.decide("refused", f"{path.name}: monitor died each time it read this. Import it by hand.")
            return {"held": False}
        with self.statuses.counting_crashes(status):
            try:
                result = import_file(self.home, path, kind or kind_of_file(self.home, path))
            except Exception as error:
                if machine_fault(error):
                    raise
                status.decide("refused", describe_without_values(error, traceback=True))
                return {"held": isinstance(error, HeldError)}
        status.decide("imported", "\n".join(result["warnings"]))
        status.holds_erased_cases = result["account"]["erased_cases"] > 0
        return result

    def _imported_and_overtaken(self, path: Path, status: FileStatus) -> bool:
        """Say whether a process imported a file and died, and other changes to the data have followed."""
        with self.home.database.reading() as session:
            since = versions.imports_between(session, status.data_version, versions.data_version(session))
            return any(made.source == path.name for made in since[:-1])

    def _leave(self, path: Path, heading: Literal["waiting", "failed"], reason: str) -> None:
        self.outcome[heading].append({"file": path, "reason": reason})
        if heading == "waiting":
            remark = _("{file} is still in the inbox. {reason}", file=path.name, reason=reason)
            self.statuses.remarks.append(printable(remark))
