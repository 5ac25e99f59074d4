"""The ledger of due rounds: one entry for each job and due time, however many schedulers there are."""

from dataclasses import asdict, dataclass, fields
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from monitor.store.models import DueRound, Run
from monitor.store.versions import last_id


@dataclass(frozen=True)
class LedgerEntry:
    id: int
    job: str
    due_at: datetime
    status: Literal["due", "running", "complete", "failed", "skipped", "early"] = "due"
    """An early one was opened while the clock was ahead, and waits for its real time."""
    attempts: int = 0
    retry_at: datetime | None = None
    error: str | None = None
    notified: bool = False

    @property
    def key(self) -> str:
        """Unlike the id, it means the same after a restore."""
        return f"{self.job} {self.due_at.isoformat()}"

    @property
    def has_failed(self) -> bool:
        """Wholly, in one registry, or so far. A skipped one's `error` only says why."""
        return bool(self.error) and self.status != "skipped"

    @property
    def awaits_notice(self) -> bool:
        return self.status in ("complete", "failed") and not self.notified


def entries(session: Session) -> list[LedgerEntry]:
    rows = session.scalars(select(DueRound).order_by(DueRound.due_at, DueRound.id))
    return [
        LedgerEntry(**{field.name: getattr(row, field.name) for field in fields(LedgerEntry)}) for row in rows
    ]


def add(session: Session, job: str, due_at: datetime) -> None:
    _save(session, LedgerEntry(last_id(session, DueRound) + 1, job, due_at))


def _save(session: Session, entry: LedgerEntry) -> None:
    session.merge(DueRound(**asdict(entry)))
    session.flush()


def change(session: Session, entry: LedgerEntry, **changes: Any) -> None:
    """Change some fields of an entry. It is found by its job and time, as a restore may renumber it."""
    same = (DueRound.job == entry.job, DueRound.due_at == entry.due_at)
    session.execute(update(DueRound).where(*same).values(**changes))


def reopen(session: Session, entry: LedgerEntry) -> None:
    """Make it due afresh. Its runs stay, but no longer answer for it."""
    session.execute(update(Run).where(Run.due_id == entry.id).values(due_id=None))
    _save(session, LedgerEntry(entry.id, entry.job, entry.due_at))
