"""The scheduler's state records a tick's steps. Each fails alone, and stays on record until it succeeds."""

import logging
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from monitor.errors import InputError, describe_without_values
from monitor.messages import gettext as _, joined
from monitor.results.fields import Sentence
from monitor.schedule.state_files import printable, read_state_file, write_state_file
from monitor.surveillance.workspace import Workspace

Step = Literal["database", "erasure", "inbox", "round", "backup", "notice", "journal"]
FAILURES: dict[Step, str] = {
    "database": _("The scheduler cannot use the database"),
    "erasure": _("An erasure cannot be finished"),
    "inbox": _("The inbox cannot be emptied"),
    "round": _("A round cannot be started or recorded"),
    "backup": _("No backup can be made"),
    "notice": _("A notice cannot be sent"),
    "journal": _("The scheduler cannot write to the workspace"),
}
Told = dict[str, list[str]]
"""This lists the addresses that have had each message, by its key."""
_FILE = ".schedule.json"
_log = logging.getLogger(__name__)


class StepFailure(BaseModel):
    step: Step
    since: datetime
    tried_at: datetime
    error: Sentence

    @property
    def message(self) -> str:
        return joined([FAILURES[self.step], self.error], ": ")


class SchedulerState(BaseModel):
    """This is what the state file holds. Its fields are the file's keys, so none may be renamed."""

    last_tick: datetime | None = None
    troubles: dict[str, StepFailure] = {}
    told: Told = {}
    """This is for rounds' notices and for alerts."""
    told_blind_spots: Told = {}
    told_investigations: Told = {}
    """The lasting record of these is in the database. This holds them only until that is written."""
    investigations_judged_at: datetime | None = None
    """A tick last looked for unmailed investigations then. Until one has, this is the first tick's time."""
    last_run_at_failure: dict[str, int] = {}
    """This has the last run at the time when each ledger entry failed. Only a later run makes that good."""


# With a full disk, a scheduler that stays running would otherwise send the same alert every minute.
_unsaved: dict[Path, SchedulerState] = {}


def read_scheduler_state(folder: Path) -> SchedulerState:
    return _unsaved.get(folder) or read_state_file(SchedulerState, folder / _FILE)


class Tick:
    def __init__(self, home: Workspace, now: datetime) -> None:
        self.home, self.now = home, now
        self.state = read_scheduler_state(home.folder)
        self.state.last_tick = now
        self.state.investigations_judged_at = self.state.investigations_judged_at or now
        self.pause = timedelta(minutes=home.settings.schedule.retry_minutes)
        self._steps_met = {"journal"}

    def step(self, step: Step, work: Callable[[], object], *, of: str = "", pausing: bool = False) -> None:
        """Do the work. With `pausing`, work that has failed is left alone for a while."""
        name = f"{step} {of}".strip()
        self._steps_met.add(name)
        failure = self.state.troubles.get(name)
        if pausing and failure and self.is_pausing(failure.tried_at + self.pause):
            return
        try:
            work()
        except Exception as error:
            _log.error("%s: %s", FAILURES[step], describe_without_values(error, traceback=True))
            self.note_failure(step, error, name)
        else:
            self.state.troubles.pop(name, None)

    def is_pausing(self, until: datetime | None) -> bool:
        """Say whether a pause still lasts. One that seems too long was set while the clock was ahead."""
        return until is not None and self.now < until <= self.now + self.pause + timedelta(days=1)

    def note_failure(self, step: Step, error: Exception, name: str) -> None:
        before = self.state.troubles.get(name)
        self.state.troubles[name] = StepFailure(
            step=step,
            since=before.since if before else self.now,
            tried_at=self.now,
            error=printable(describe_without_values(error)),
        )

    def forget_steps_not_met(self) -> None:
        troubles = self.state.troubles
        self.state.troubles = {name: troubles[name] for name in troubles if name in self._steps_met}

    def save(self) -> None:
        troubles = {name: failure for name, failure in self.state.troubles.items() if name != "journal"}
        try:
            write_state_file(self.state.model_copy(update={"troubles": troubles}), self.home.folder / _FILE)
        except (OSError, InputError) as error:
            self.note_failure("journal", error, "journal")
            _unsaved[self.home.folder] = self.state
        else:
            self.state.troubles = troubles
            _unsaved.pop(self.home.folder, None)
