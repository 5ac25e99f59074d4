"""How far each erasure has got, and the free text that an erasure must look through."""

from collections.abc import Collection, Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from monitor.store import investigations
from monitor.store.models import CaseDecision, CaseVersion, Erasure, Import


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


class NumberedCase(NamedTuple):
    registry: str
    numloc: str
    birth_date: str
    """This is the date in its last version."""
    is_in_use: bool
    """It is current or withdrawn under this name."""


def cases_numbered_like(session: Session, part: str) -> list[NumberedCase]:
    """List the cases, of any registry and any version, that have this text in their number."""
    decisions = select(CaseDecision.centre, CaseDecision.numloc).where(CaseDecision.superseded_by.is_(None))
    decided = {(registry, numloc) for registry, numloc in session.execute(decisions)}
    query = select(CaseVersion.centre, CaseVersion.numloc, CaseVersion.birth_date, CaseVersion.superseded_by)
    query = query.where(CaseVersion.numloc.contains(part, autoescape=True)).order_by(CaseVersion.id)
    last = {
        (registry, numloc): NumberedCase(
            registry, numloc, born, until is None or (registry, numloc) in decided
        )
        for registry, numloc, born, until in session.execute(query)
    }
    return list(last.values())


def staff_words(session: Session) -> Iterator[tuple[str, str]]:
    """Each text, after where it stands."""
    yield from investigations.staff_words(session)
    for version, kind, source in session.execute(select(Import.id, Import.kind, Import.source)):
        yield f"The {'reason' if kind == 'withdrawal' else 'file name'} of data version {version}", source
