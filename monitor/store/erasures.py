"""How far each erasure has got, and the free text that an erasure must look through."""

from collections.abc import Collection, Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from monitor.store.models import Conclusion, Erasure, Import


class Stage(NamedTuple):
    runs: list[str]
    undrawn: list[str]
    compacted: bool
    finished: bool


def stages(session: Session) -> dict[str, Stage]:
    """By request, for those whose case has left this database."""
    return {
        row.request: Stage(row.runs, row.undrawn, row.compacted, row.finished_at is not None)
        for row in session.scalars(select(Erasure))
    }


def begin(session: Session, request: str, runs: list[str], undrawn: Collection[str]) -> None:
    session.add(Erasure(request=request, runs=runs, undrawn=sorted(undrawn), compacted=False))


def note_compacted(session: Session) -> None:
    session.execute(update(Erasure).values(compacted=True))


def note_drawn(session: Session, runs: Collection[str]) -> None:
    """An erasure is finished with its last report."""
    for row in session.scalars(select(Erasure).where(Erasure.finished_at.is_(None))).all():
        row.undrawn = [run for run in row.undrawn if run not in runs]
        if row.compacted and not row.undrawn:
            row.finished_at = datetime.now(UTC)


def staff_words(session: Session) -> Iterator[tuple[str, str]]:
    """Each text, after where it stands."""
    for cluster, note in session.execute(select(Conclusion.cluster_id, Conclusion.note)):
        yield f"A note on cluster {cluster}", note
    for version, kind, source in session.execute(select(Import.id, Import.kind, Import.source)):
        yield f"The {'reason' if kind == 'withdrawal' else 'file name'} of data version {version}", source
