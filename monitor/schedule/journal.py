"""The steps of a tick. Each fails alone, and its failure stays on record until it succeeds."""

import logging
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from monitor.errors import InputError, describe_without_values
from monitor.schedule.notes import printable, read_notes, write_notes
from monitor.surveillance.workspace import Workspace

Step = Literal["database", "erasure", "inbox", "round", "backup", "notice", "journal"]
FAILURES: dict[Step, str] = {
    "database": "The scheduler cannot use the database",
    "erasure": "An erasure cannot be finished",
    "inbox": "The inbox cannot be emptied",
    "round": "A round cannot be started or recorded",
    "backup": "No backup can be made",
    "notice": "A notice cannot be sent",
    "journal": "The scheduler cannot write to the workspace",
}
_FILE = ".schedule.json"
_log = logging.getLogger(__name__)


class Trouble(BaseModel):
    step: Step
    since: datetime
    tried_at: datetime
    error: str

    def __str__(self) -> str:
        return f"{FAILURES[self.step]}: {self.error}"


class Journal(BaseModel):
    last_tick: datetime | None = None
    troubles: dict[str, Trouble] = {}
    told: dict[str, list[str]] = {}
    """The addresses that have had each piece of news."""
    last_run_at_failure: dict[str, int] = {}
    """By ledger entry. Only a later run makes its failure good."""


# With a full disk, a scheduler that stays running would otherwise send the same alert every minute.
_unsaved: dict[Path, Journal] = {}


def read_journal(folder: Path) -> Journal:
    return _unsaved.get(folder) or read_notes(Journal, folder / _FILE)


class Tick:
    def __init__(self, home: Workspace, now: datetime) -> None:
        self.home, self.now = home, now
        self.journal = read_journal(home.folder)
        self.journal.last_tick = now
        self.pause = timedelta(minutes=home.settings.schedule.retry_minutes)
        self._steps_met = {"journal"}

    def step(self, step: Step, work: Callable[[], object], *, of: str = "", pausing: bool = False) -> None:
        """Do the work. With `pausing`, work that has failed is left alone for a while."""
        name = f"{step} {of}".strip()
        self._steps_met.add(name)
        trouble = self.journal.troubles.get(name)
        if pausing and trouble and self.is_pausing(trouble.tried_at + self.pause):
            return
        try:
            work()
        except Exception as error:
            _log.error("%s: %s", FAILURES[step], describe_without_values(error, traceback=True))
            self.note_failure(step, error, name)
        else:
            self.journal.troubles.pop(name, None)

    def is_pausing(self, until: datetime | None) -> bool:
        """A pause that seems longer than any was set while the clock was ahead."""
        return until is not None and self.now < until <= self.now + self.pause + timedelta(days=1)

    def note_failure(self, step: Step, error: Exception, name: str) -> None:
        before = self.journal.troubles.get(name)
        self.journal.troubles[name] = Trouble(
            step=step,
            since=before.since if before else self.now,
            tried_at=self.now,
            error=printable(describe_without_values(error)),
        )

    def forget_steps_not_met(self) -> None:
        troubles = self.journal.troubles
        self.journal.troubles = {name: troubles[name] for name in troubles if name in self._steps_met}

    def save(self) -> None:
        troubles = {name: trouble for name, trouble in self.journal.troubles.items() if name != "journal"}
        try:
            write_notes(self.journal.model_copy(update={"troubles": troubles}), self.home.folder / _FILE)
        except (OSError, InputError) as error:
            self.note_failure("journal", error, "journal")
            _unsaved[self.home.folder] = self.journal
        else:
            self.journal.troubles = troubles
            _unsaved.pop(self.home.folder, None)
