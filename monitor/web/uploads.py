"""Files on their way in. Between the steps of an import they are held in memory, and never on disk."""

import re
import secrets
import threading
import time
from dataclasses import dataclass, field

from monitor.errors import InputError
from monitor.formats.layouts.layout import Layout
from monitor.surveillance.data.survey import Survey
from monitor.web.import_kinds import ImportPlan
from monitor.web.jobs import Job
from monitor.web.tasks import ImportResult

MINUTES_KEPT = 30
_MOST_HELD = 6
_LONGEST_NAME = 80
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)


@dataclass(eq=False)
class Upload:
    owner: str
    """The visit that sent it."""
    files: dict[str, bytes]
    plan: ImportPlan
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    touched: float = field(default_factory=lambda: time.monotonic())
    survey: Survey | None = None
    trial: ImportResult | None = None
    """Of the plan as it stands. Only what has been tried can be confirmed."""
    job: Job | None = None
    is_imported: bool = False

    @property
    def address(self) -> str:
        return f"/imports/{self.id}"

    @property
    def can_be_matched(self) -> bool:
        """The pages cannot describe a file whose rows are counted as births."""
        layout = self.plan.layout
        is_counted = layout is not None and layout.one_row_per_birth and self.plan.kind.name != "cases"
        return self.survey is not None and not is_counted

    @property
    def is_busy(self) -> bool:
        return self.job is not None and self.job.state == "running"


class Uploads:
    def __init__(self) -> None:
        self._held: dict[str, Upload] = {}
        self._lock = threading.Lock()

    def add(self, upload: Upload) -> None:
        """A browser has one import under way: a new file takes the place of one that was left."""
        with self._lock:
            self._held = {
                key: old for key, old in self._held.items() if old.owner != upload.owner or old.is_busy
            }
            if sum(bool(old.files) for old in self._held.values()) >= _MOST_HELD:
                raise InputError("Several imports are under way. Wait for one to end, and try again.")
            self._held[upload.id] = upload

    def find(self, upload: str, owner: str) -> Upload | None:
        found = self._held.get(upload)
        if found is None or found.owner != owner:
            return None
        found.touched = time.monotonic()
        return found

    def refused_matching(self, owner: str, kind: str) -> Layout | None:
        """Of a file with faults, so that it need not be made again for the corrected file."""
        for old in list(self._held.values()):
            is_refused = old.trial is not None and old.trial.document is None
            if is_refused and (old.owner, old.plan.kind.name, old.plan.layout_name) == (owner, kind, None):
                return old.plan.layout
        return None

    def discard(self, upload: Upload) -> None:
        with self._lock:
            self._held.pop(upload.id, None)

    def discard_stale(self) -> None:
        oldest = time.monotonic() - 60 * MINUTES_KEPT
        with self._lock:
            self._held = {
                key: held for key, held in self._held.items() if held.touched > oldest or held.is_busy
            }


def harmless_name(name: str) -> str:
    """As near the file's own as any system can write, and within its folder. Its ending is kept."""
    last_part = re.split(r"[/\\]", name)[-1]
    cleaned = re.sub(r"[^\w .,()+-]", "_", last_part)[-_LONGEST_NAME:].strip(" .") or "file"
    return f"_{cleaned}" if _RESERVED_ON_WINDOWS.fullmatch(cleaned) else cleaned
