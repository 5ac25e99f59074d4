"""These tables hold investigations: their evidence, their cases, and what staff have done to them."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from monitor.store.models import Base, JsonText, Numbered


class InvestigationRow(Numbered):
    __tablename__ = "investigations"
    opened_at: Mapped[datetime]
    opened_by: Mapped[str | None]
    question: Mapped[dict[str, Any] | None] = mapped_column(JsonText)
    chosen_subgroups: Mapped[list[tuple[str, str]]] = mapped_column(JsonText)
    """These are keys with their names, the narrowest first."""
    merged_into: Mapped[int | None]
    """All that belongs to this row now counts as that investigation's."""


class Membership(Base):
    """Every cluster and signal belongs to one investigation."""

    __tablename__ = "investigation_findings"
    cluster_id: Mapped[int] = mapped_column(ForeignKey("clusters.id"), primary_key=True)
    investigation_id: Mapped[int] = mapped_column(ForeignKey("investigations.id"))


class LookRow(Base):
    __tablename__ = "looks"
    cluster_id: Mapped[int] = mapped_column(ForeignKey("clusters.id"), primary_key=True)
    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True)
    document: Mapped[str]


class GatheredRun(Base):
    """This run's findings have been put into investigations."""

    __tablename__ = "gathered_runs"
    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True)


class EntryRow(Numbered):
    __tablename__ = "investigation_entries"
    investigation_id: Mapped[int] = mapped_column(ForeignKey("investigations.id"))
    kind: Mapped[str]
    made_by: Mapped[str | None]
    made_at: Mapped[datetime]
    text: Mapped[str]
    facts: Mapped[dict[str, Any]] = mapped_column(JsonText)
    """These are the entry's other fields."""


class ChosenCase(Base):
    __tablename__ = "chosen_cases"
    investigation_id: Mapped[int] = mapped_column(ForeignKey("investigations.id"), primary_key=True)
    centre: Mapped[str] = mapped_column(primary_key=True)
    numloc: Mapped[str] = mapped_column(primary_key=True)


class MarkRow(Numbered):
    """A case's last row holds. One with no mark takes the mark away."""

    __tablename__ = "case_marks"
    investigation_id: Mapped[int] = mapped_column(ForeignKey("investigations.id"))
    centre: Mapped[str]
    numloc: Mapped[str]
    mark: Mapped[str | None]
    made_by: Mapped[str]
    made_at: Mapped[datetime]


class MailedRow(Numbered):
    """The mail server accepted a message about an investigation, for one recipient."""

    __tablename__ = "mailed_investigations"
    investigation_id: Mapped[int] = mapped_column(ForeignKey("investigations.id"))
    recipient: Mapped[str]
    mailed_at: Mapped[datetime]
    facts: Mapped[dict[str, Any]] = mapped_column(JsonText)
    """These say how the investigation stood, by counts alone."""
