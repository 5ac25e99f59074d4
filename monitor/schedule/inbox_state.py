"""The inbox's state file records what has been done with each file.

So one that cannot be moved is not imported twice, and one that grows after it was moved is read again.
"""

import hashlib
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from monitor.files import private_folder, write_text
from monitor.formats.maps.opening import companions
from monitor.results.fields import Sentence
from monitor.schedule import inbox_files
from monitor.schedule.state_files import printable, read_state_file, write_state_file
from monitor.store import versions
from monitor.surveillance.workspace import Workspace

STAMP_LENGTH = len("20240131-235959-000000")
ERASED_CASES_SUFFIX = ".erased-cases.txt"
"""This ends the name of the note beside an imported file which still holds an erased case."""
_ERASED_CASES_NOTE = (
    "The file of this name holds a case that was erased. Its row was not imported.\n"
    "Remove the case from the system that made the file, and then delete the file.\n"
)
_FILE = ".inbox.json"
_SECONDS_WATCHED = 24 * 3600


class FileStatus(BaseModel):
    size: int
    digest: str
    data_version: int
    """This was the data version before the file was first read."""
    deaths: int = 0
    """This counts the processes that died while reading the file."""
    verdict: Literal["imported", "refused"] | None = None
    messages: str = ""
    holds_erased_cases: bool = False
    stamp: str = ""
    moved_at: float = 0

    def decide(self, verdict: Literal["imported", "refused"], messages: str = "") -> None:
        self.verdict, self.stamp = verdict, f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}"
        self.messages = printable(str(messages))

    def messages_beside(self, path: Path) -> Path:
        return path.with_name(f"{path.name}.{'errors' if self.verdict == 'refused' else 'warnings'}.txt")


class _Stored(BaseModel):
    files: dict[str, FileStatus] = {}
    """The key is a digest of the file's place in the inbox."""
    remarks: list[Sentence] = []


def remarks(home: Workspace) -> list[str]:
    """Say why files were left in the inbox."""
    return read_state_file(_Stored, home.folder / _FILE).remarks


class FileStatuses:
    """This keeps the statuses of the inbox's files. Its user must hold the lock on the inbox."""

    def __init__(self, home: Workspace, inbox: Path) -> None:
        self._home, self._inbox = home, inbox
        self._saved = read_state_file(_Stored, home.folder / _FILE)
        self._files = self._saved.model_copy(deep=True).files
        self.remarks: list[str] = []

    def save(self) -> None:
        stored = _Stored(files=self._files, remarks=self.remarks).model_copy(deep=True)
        if stored != self._saved:
            write_state_file(stored, self._home.folder / _FILE)
            self._saved = stored

    def of(self, path: Path) -> FileStatus:
        """Give a file's status, which is blank unless this very content has been seen under this name."""
        size, key = path.stat().st_size, self._key(path)
        digest = inbox_files.digest(path, size)
        if key not in self._files or self._files[key].digest != digest:
            with self._home.database.reading() as session:
                self._files[key] = FileStatus(
                    size=size, digest=digest, data_version=versions.data_version(session)
                )
        return self._files[key]

    def forget(self, path: Path) -> None:
        del self._files[self._key(path)]

    @contextmanager
    def counting_crashes(self, status: FileStatus) -> Iterator[None]:
        """Count a death within the block, or a file that kills the process would do so at every tick."""
        status.deaths += 1
        try:
            self.save()
            yield
        finally:
            status.deaths -= 1

    def move_aside(self, path: Path, status: FileStatus) -> Path:
        target = private_folder(self._inbox / str(status.verdict)) / f"{status.stamp}-{path.name}"
        status.moved_at = time.time()
        self._files[self._key(target)] = status
        self.save()
        if status.messages:
            write_text(status.messages_beside(target), status.messages + "\n")
        if status.holds_erased_cases:
            write_text(target.with_name(target.name + ERASED_CASES_SUFFIX), _ERASED_CASES_NOTE)
        for part in (*companions(path), path):
            part.rename(target.with_name(f"{status.stamp}-{part.name}"))
        self.forget(path)
        return target

    def recall_grown_files(self) -> None:
        """Bring back moved files that a stalled copy has gone on writing to, and drop old statuses."""
        kept = {self._key(path) for path in self._inbox.iterdir()}
        for path in (*self._inbox.glob("imported/*"), *self._inbox.glob("refused/*")):
            if (status := self._files.get(self._key(path))) is None:
                continue
            # One that staff have edited, say to take a case out, must not undo later corrections.
            if path.stat().st_size > status.size and inbox_files.digest(path, status.size) == status.digest:
                for part in (*companions(path), path):
                    part.rename(self._inbox / part.name)
                status.messages_beside(path).unlink(missing_ok=True)
                path.with_name(path.name + ERASED_CASES_SUFFIX).unlink(missing_ok=True)
            elif time.time() < status.moved_at + _SECONDS_WATCHED:
                kept.add(self._key(path))
        self._files = {key: status for key, status in self._files.items() if key in kept}

    def _key(self, path: Path) -> str:
        """Give a digest of the file's name, which may hold a case's id, or letters that JSON cannot."""
        return hashlib.sha256(os.fsencode(path.relative_to(self._inbox).as_posix())).hexdigest()
