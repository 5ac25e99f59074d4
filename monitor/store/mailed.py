"""This module keeps the record of which investigations have been mailed, and to whom."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from monitor.results.common import Model
from monitor.store.investigation_models import MailedRow
from monitor.store.versions import last_id


class MailedFacts(Model):
    """These facts say how an investigation stood when it was mailed. None is a patient's value."""

    findings: list[str]
    last_run: int
    """It had these clusters and signals, as the rounds up to this one had found them."""
    chosen_cases: int
    last_entry: int
    has_ended: bool = False
    """If so, the scheduler has since seen that the investigation was no longer open in tier 1."""


class Mailed(NamedTuple):
    id: int
    investigation: str
    recipient: str
    facts: MailedFacts


def load(session: Session) -> list[Mailed]:
    return [
        Mailed(row.id, str(row.investigation_id), row.recipient, MailedFacts.model_validate(row.facts))
        for row in session.scalars(select(MailedRow).order_by(MailedRow.id))
    ]


def add(session: Session, investigation: str, recipient: str, at: datetime, facts: MailedFacts) -> None:
    session.add(
        MailedRow(
            id=last_id(session, MailedRow) + 1,
            investigation_id=int(investigation),
            recipient=recipient,
            mailed_at=at,
            facts=facts.model_dump(),
        )
    )
    session.flush()


def mark_ended(session: Session, mails: Iterable[Mailed]) -> None:
    for mail in mails:
        row = session.get_one(MailedRow, mail.id)
        row.facts = {**row.facts, "has_ended": True}
