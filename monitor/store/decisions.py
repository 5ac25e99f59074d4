"""This module saves and loads what staff have decided about cases."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import NamedTuple

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from monitor.registry.decisions import Decision
from monitor.store import versions
from monitor.store.models import CaseDecision, CaseVersion

_CURRENT = select(CaseDecision).where(CaseDecision.superseded_by.is_(None))


class Conflict(NamedTuple):
    registry: str
    numloc: str
    decision: Decision


def of_registry(session: Session, registry: str) -> dict[str, Decision]:
    """Give the decisions that hold now, by numloc."""
    rows = session.scalars(_CURRENT.where(CaseDecision.centre == registry))
    return {row.numloc: _decision(row) for row in rows}


def of_case(session: Session, registry: str, numloc: str) -> Decision | None:
    row = session.scalar(_CURRENT.where(CaseDecision.centre == registry, CaseDecision.numloc == numloc))
    return _decision(row) if row else None


def conflicts(session: Session) -> list[Conflict]:
    """List the conflicts that staff have not yet settled."""
    query = _CURRENT.where(CaseDecision.conflict.is_not(None))
    rows = session.scalars(query.order_by(CaseDecision.centre, CaseDecision.numloc))
    return [Conflict(row.centre, row.numloc, _decision(row)) for row in rows]


def _decision(row: CaseDecision) -> Decision:
    return Decision(row.sent, row.withdrawn, row.reason, row.corrections, row.conflict)


def save(session: Session, decided: Mapping[tuple[str, str], Decision], import_id: int) -> None:
    """Put each decision in place of the one that its case had. The key is the registry and the numloc."""
    current = _CURRENT.with_only_columns(CaseDecision.id, CaseDecision.centre, CaseDecision.numloc)
    outdated = [row.id for row in session.execute(current) if (row.centre, row.numloc) in decided]
    versions.supersede(session, CaseDecision, outdated, import_id)
    holding = [(case, decision) for case, decision in decided.items() if not decision.is_empty]
    first = versions.last_id(session, CaseDecision) + 1
    session.add_all(
        CaseDecision(id=number, import_id=import_id, centre=registry, numloc=numloc, **asdict(decision))
        for number, ((registry, numloc), decision) in enumerate(holding, start=first)
    )
    session.flush()


def has_changed_since(session: Session, registry: str, numloc: str, version: int) -> bool:
    """Say whether a case, or the decision about it, has changed since a data version."""
    return any(
        session.scalar(
            select(model.id).where(
                model.centre == registry,
                model.numloc == numloc,
                or_(model.import_id > version, model.superseded_by > version),
            )
        )
        for model in (CaseVersion, CaseDecision)
    )
