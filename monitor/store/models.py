"""These are the database's tables.

Ids are given by the writer, which holds the write lock, so that they rise in the order of commits and a
database can be copied between engines row by row. `centre` is a registry's name, as in the case file.
"""

import json
from contextlib import suppress
from datetime import UTC, date, datetime
from typing import Any, cast

from sqlalchemy import DateTime, Dialect, Double, ForeignKey, Index, MetaData, Text, TypeDecorator
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

import monitor.sentences  # noqa: F401  A stored sentence can be read only once its key is known.
from monitor.messages import Message, from_stored, is_stored_message, to_stored

REVISION = "0011"
"""These models match this migration."""

to_json = json.JSONEncoder(ensure_ascii=False, sort_keys=True, separators=(",", ":"), allow_nan=False).encode


class UtcTime(TypeDecorator[datetime]):
    """Stored as UTC without a zone, because SQLite would drop an offset without converting."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class JsonText(TypeDecorator[Any]):
    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else to_json(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else json.loads(value)


class SentenceText(TypeDecorator[str]):
    """This column keeps a message as the JSON of its key and values, and any other text as it is."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return to_json(to_stored(value)) if isinstance(value, Message) else value

    def process_result_value(self, value: str | None, dialect: Dialect) -> str | None:
        with suppress(ValueError, KeyError, TypeError):
            if value and is_stored_message(stored := json.loads(value)):
                return cast(str, from_stored(stored))
        return value


class Base(DeclarativeBase):
    # SQLite's table rebuilds drop constraints that have no name.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_name)s",
        }
    )
    type_annotation_map = {str: Text, float: Double, datetime: UtcTime}  # noqa: RUF012


class Numbered(Base):
    __abstract__ = True
    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False, sort_order=-2)


class Registry(Base):
    __tablename__ = "registries"
    name: Mapped[str] = mapped_column(primary_key=True)


class Import(Numbered):
    """An import is one change to the data. Its id is the data version from then on."""

    __tablename__ = "imports"
    kind: Mapped[str]
    source: Mapped[str]
    made_at: Mapped[datetime]
    added: Mapped[int]
    updated: Mapped[int]
    headers: Mapped[list[tuple[str, str]] | None] = mapped_column(JsonText)
    """These are a case file's columns in order, each with its header."""
    made_by: Mapped[str | None]
    details: Mapped[dict[str, Any] | None] = mapped_column(JsonText)
    """These facts depend on the kind, such as the version that an undo undid. None is a patient's value."""


class Versioned(Numbered):
    """Such a row is never changed: it holds from the import that brought it until one supersedes it."""

    __abstract__ = True
    import_id: Mapped[int] = mapped_column(ForeignKey("imports.id"), sort_order=-1)
    superseded_by: Mapped[int | None] = mapped_column(ForeignKey("imports.id"), sort_order=-1)


class CaseVersion(Versioned):
    """`record` is the case whole. The other columns repeat what rounds need, so that they load quickly."""

    __tablename__ = "cases"
    __table_args__ = (Index(None, "centre", "numloc", "import_id", unique=True),)
    centre: Mapped[str] = mapped_column(ForeignKey("registries.name"))
    numloc: Mapped[str]
    birth_date: Mapped[str]
    birth_year: Mapped[int | None]
    outcome: Mapped[int | None]
    gestation: Mapped[int | None]
    sex: Mapped[int | None]
    babies: Mapped[int | None]
    affected: Mapped[int | None]
    mother_age: Mapped[int | None]
    weight: Mapped[int | None]
    survival: Mapped[int | None]
    discovered: Mapped[int | None]
    residence: Mapped[str | None]
    code_system: Mapped[str | None]
    """The case's layout named this. None follows the settings of whatever reads it."""
    record: Mapped[str]


class Diagnosis(Base):
    __tablename__ = "diagnoses"
    case_id: Mapped[int] = mapped_column(ForeignKey("cases.id", ondelete="CASCADE"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    code: Mapped[str]


class CaseDecision(Versioned):
    """This is what staff have decided about a case. It holds against later imports."""

    __tablename__ = "case_decisions"
    __table_args__ = (Index(None, "centre", "numloc"),)
    centre: Mapped[str] = mapped_column(ForeignKey("registries.name"))
    numloc: Mapped[str]
    withdrawn: Mapped[bool]
    reason: Mapped[str]
    corrections: Mapped[dict[str, str]] = mapped_column(JsonText)
    """Staff gave these columns these values. A blank value empties its column."""
    sent: Mapped[dict[str, str] | None] = mapped_column(JsonText)
    """This is the sender's last row that was not in conflict. A case that was typed in may have none."""
    conflict: Mapped[dict[str, str] | None] = mapped_column(JsonText)
    """This is a later row of the sender's that staff have not yet judged."""


class RegistryRename(Versioned):
    """While this row holds, whatever names `centre` means the registry `new_name`."""

    __tablename__ = "registry_renames"
    centre: Mapped[str] = mapped_column(ForeignKey("registries.name"))
    new_name: Mapped[str] = mapped_column(ForeignKey("registries.name"))


class BirthCounts(Versioned):
    __abstract__ = True
    centre: Mapped[str] = mapped_column(ForeignKey("registries.name"), index=True)
    year: Mapped[int]
    total: Mapped[int]
    live: Mapped[int | None]
    still: Mapped[int | None]
    by_age: Mapped[list[int] | None] = mapped_column(JsonText)
    by_month: Mapped[list[int] | None] = mapped_column(JsonText)


class BirthsVersion(BirthCounts):
    __tablename__ = "births"


class AreaBirthsVersion(BirthCounts):
    __tablename__ = "area_births"
    area: Mapped[str]


class Located(Versioned):
    """Something on a map. A blank centre stands for any."""

    __abstract__ = True
    centre: Mapped[str] = mapped_column(index=True)
    code: Mapped[str]
    name: Mapped[str]
    x: Mapped[float | None]
    y: Mapped[float | None]
    lon: Mapped[float | None]
    lat: Mapped[float | None]


class AreaVersion(Located):
    __tablename__ = "areas"


class BoundaryVersion(Located):
    __tablename__ = "boundaries"
    geometry: Mapped[dict[str, Any]] = mapped_column(JsonText)


class SourceVersion(Located):
    __tablename__ = "sources"


class CodeList(Base):
    """The bytes of a file that a run used are kept once, however many runs used it."""

    __tablename__ = "code_lists"
    digest: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[bytes]


class Run(Numbered):
    __tablename__ = "runs"
    kind: Mapped[str]
    year: Mapped[int]
    status: Mapped[str]
    started_at: Mapped[datetime]
    finished_at: Mapped[datetime | None]
    data_version: Mapped[int]
    settings: Mapped[dict[str, Any]] = mapped_column(JsonText)
    """The seed is among them."""
    code_lists: Mapped[dict[str, str]] = mapped_column(JsonText)
    software: Mapped[str]
    registries: Mapped[list[str]] = mapped_column(JsonText)
    subgroups: Mapped[list[str]] = mapped_column(JsonText)
    rerun_of: Mapped[int | None] = mapped_column(ForeignKey("runs.id"))
    exploratory: Mapped[bool]
    erased_cases: Mapped[int]
    error: Mapped[str | None] = mapped_column(SentenceText)
    due_id: Mapped[int | None] = mapped_column(ForeignKey("due_rounds.id"))
    as_of: Mapped[date | None]
    """This is for a kind of round that looks up to a day, and not to the end of `year`."""
    overall: Mapped[str | None]
    """This has the results that belong to no one registry, as JSON."""


class Result(Base):
    __tablename__ = "results"
    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True)
    centre: Mapped[str] = mapped_column(primary_key=True)
    document: Mapped[str]


class DueRound(Numbered):
    """This table is the scheduler's ledger."""

    __tablename__ = "due_rounds"
    __table_args__ = (Index(None, "job", "due_at", unique=True),)
    job: Mapped[str]
    due_at: Mapped[datetime]
    status: Mapped[str]
    attempts: Mapped[int]
    retry_at: Mapped[datetime | None]
    error: Mapped[str | None] = mapped_column(SentenceText)
    notified: Mapped[bool]


class Erasure(Base):
    """This records how far an erasure has got. Which case it was is not kept here."""

    __tablename__ = "erasures"
    request: Mapped[str] = mapped_column(primary_key=True)
    runs: Mapped[list[str]] = mapped_column(JsonText)
    undrawn: Mapped[list[str]] = mapped_column(JsonText)
    """The reports of these runs are still to be drawn again."""
    compacted: Mapped[bool]
    finished_at: Mapped[datetime | None]


class TrackedCluster(Numbered):
    __tablename__ = "clusters"
    kind: Mapped[str]
    centre: Mapped[str]
    """Blank for a signal of several registries."""
    subgroup: Mapped[str]
    signal: Mapped[str | None]
    """This is its kind, if it is a signal and not one of the protocol's clusters."""


class SightingRow(Base):
    """A sighting is what one round found of a cluster."""

    __tablename__ = "sightings"
    cluster_id: Mapped[int] = mapped_column(ForeignKey("clusters.id"), primary_key=True)
    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True)
    position: Mapped[int | None]
    """This says which of the subgroup's clusters it was in that round. It is None if it was gone."""
    state: Mapped[str]
    description: Mapped[str] = mapped_column(SentenceText)
    last_date: Mapped[date | None]
    case_ids: Mapped[list[str]] = mapped_column(JsonText)
    standing: Mapped[str | None]
    """This is None if it was stored before runs had a standing."""
    cases_by_registry: Mapped[dict[str, list[str]] | None] = mapped_column(JsonText)


class Enquiry(Numbered):
    """This is the answer to an enquiry, with all that its page is drawn from."""

    __tablename__ = "enquiries"

    page: Mapped[str] = mapped_column(unique=True)
    """This is a path within the workspace if monitor named the page, and a full path if the user did."""
    named_by_user: Mapped[bool]
    centre: Mapped[str]
    made_at: Mapped[datetime]
    document: Mapped[str]
    areas: Mapped[list[tuple[str, float, float]]] = mapped_column(JsonText)
    """This has each area of the map, with its observed and expected cases."""
    erased_cases: Mapped[int]
    needs_drawing: Mapped[bool]
    """This says whether an erasure has changed the answer since its page was drawn."""
