"""Between the steps of an import, its files are held in memory, and never on disk."""

import re
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from flask import url_for

from monitor.errors import InputError
from monitor.formats.layouts.layout import Layout
from monitor.messages import gettext as _
from monitor.surveillance.data.file_preview import FilePreview
from monitor.web.elapsed import elapsed_seconds
from monitor.web.import_kinds import ImportPlan
from monitor.web.jobs import Job
from monitor.web.tasks import ImportResult

MINUTES_KEPT = 30
_MOST_FOR_ONE_PERSON = 4
_MOST_HELD = 6
_LONGEST_NAME = 80
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)


@dataclass(eq=False)
class Upload:
    owner: str
    """This is the visit that sent it."""
    person: str
    """This is who sent it. One person may have several visits, each in a browser of its own."""
    files: dict[str, bytes]
    plan: ImportPlan
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    touched: float = field(default_factory=elapsed_seconds)
    preview: FilePreview | None = None
    trial: ImportResult | None = None
    """This is the result of the plan as it stands. Only what has been tried can be confirmed."""
    job: Job | None = None
    is_imported: bool = False

    def address(self, view: str = "review") -> str:
        return url_for(f"imports.{view}", key=self.id)

    @property
    def can_be_matched(self) -> bool:
        return self.preview is not None

    @property
    def is_busy(self) -> bool:
        return self.job is not None and self.job.state == "running"

    @property
    def is_refused(self) -> bool:
        return self.trial is not None and self.trial.outcome is None

    @property
    def is_stale(self) -> bool:
        return elapsed_seconds() - self.touched >= 60 * MINUTES_KEPT and not self.is_busy


class Uploads:
    def __init__(self) -> None:
        self._held: dict[str, Upload] = {}
        self._lock = threading.Lock()

    def add(self, upload: Upload) -> Upload | None:
        """Hold an upload. If there is no room, one of that person's own makes way, and is given back."""
        with self._lock:
            waiting = [old for old in self._held.values() if old.files]
            own = [old for old in waiting if old.person == upload.person]
            displaced = None
            if len(own) >= _MOST_FOR_ONE_PERSON or len(waiting) >= _MOST_HELD:
                idle = [old for old in own if not old.is_busy]
                if not idle:
                    raise InputError(_("Several imports are under way. Wait for one to end, and try again."))
                displaced = min(idle, key=lambda old: (not old.is_refused, old.touched))
                del self._held[displaced.id]
            self._held[upload.id] = upload
            return displaced

    def find(self, upload: str, owner: str) -> Upload | None:
        self.discard_stale()
        found = self._held.get(upload)
        if found is None or found.owner != owner:
            return None
        found.touched = elapsed_seconds()
        return found

    def refused_matching(self, owner: str, kind: str) -> Layout | None:
        """Give the matching of the last such file if it had faults, for use with the corrected file."""
        alike = [old for old in list(self._held.values()) if (old.owner, old.plan.kind.name) == (owner, kind)]
        if alike and alike[-1].is_refused and alike[-1].plan.layout_name is None:
            return alike[-1].plan.layout
        return None

    def discard(self, upload: Upload) -> None:
        self._discard_where(lambda held: held is upload)

    def discard_all_of(self, owner: str) -> None:
        """Forget a visit's uploads. A job that is reading one has the files until it ends."""
        self._discard_where(lambda held: held.owner == owner)

    def discard_stale(self) -> None:
        self._discard_where(lambda held: held.is_stale)

    def _discard_where(self, is_unwanted: Callable[[Upload], bool]) -> None:
        with self._lock:
            self._held = {key: held for key, held in self._held.items() if not is_unwanted(held)}


def harmless_name(name: str) -> str:
    """Give the nearest name that any system can write, and that stays in its folder. Its ending is kept."""
    last_part = re.split(r"[/\\]", name)[-1]
    cleaned = re.sub(r"[^\w .,()+-]", "_", last_part)[-_LONGEST_NAME:].strip(" .") or "file"
    return f"_{cleaned}" if _RESERVED_ON_WINDOWS.fullmatch(cleaned) else cleaned
