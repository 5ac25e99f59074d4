"""This module saves and loads cases, with their diagnoses and drugs."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from operator import itemgetter
from typing import Any, NamedTuple, cast

from pydantic_core import from_json
from sqlalchemy import Select, Text, and_, delete, exists, func, or_, select, update
from sqlalchemy.orm import Session

from monitor.registry.codes import Code, cached_code
from monitor.registry.decisions import Record as Record
from monitor.registry.exposures import DRUG_COLUMN_PREFIX, atc_codes
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import Case, Submission
from monitor.settings import CodeSystem
from monitor.store import data_history, renames, versions
from monitor.store.models import Base, CaseDecision, CaseVersion, Diagnosis, Import, Registry
from monitor.store.versions import as_of

_PLAIN_FIELDS = Case._fields[3:]
_MANY_CASES = 10_000


class StoredCase(NamedTuple):
    id: int
    birth_date: str
    record: str
    is_current: bool
    """If it is not, the case was withdrawn, its import was undone, or its registry was renamed."""

    @property
    def values(self) -> Record:
        return cast(Record, from_json(self.record))


def latest_versions(
    session: Session, registry: str, numlocs: Sequence[str] | None = None
) -> dict[str, StoredCase]:
    """Give the last version of every case that the registry ever had, or of a few."""
    query = select(
        CaseVersion.numloc,
        CaseVersion.id,
        CaseVersion.birth_date,
        CaseVersion.record,
        CaseVersion.superseded_by,
    ).where(CaseVersion.centre == registry)
    if numlocs is not None:
        query = query.where(CaseVersion.numloc.in_(numlocs))
    return {
        numloc: StoredCase(number, birth_date, record, superseded_by is None)
        for numloc, number, birth_date, record, superseded_by in session.connection().execute(
            query.order_by(CaseVersion.numloc, CaseVersion.import_id)
        )
    }


def add_versions(
    session: Session, fresh: Sequence[tuple[Submission, str]], outdated: Sequence[int], import_id: int
) -> None:
    """Store each submission with its record's JSON, in place of the `outdated` versions."""
    versions.add_registries(session, (submission.registry for submission, _ in fresh))
    versions.supersede(session, CaseVersion, outdated, import_id)
    columns = ("id", "import_id", "centre", "numloc", "birth_date", "birth_year", "record", *_PLAIN_FIELDS)
    first = versions.last_id(session, CaseVersion) + 1
    for batch in versions.batches(fresh):
        cases, diagnoses = [], []
        for number, ((registry, case, fields, _), record) in enumerate(batch, start=first):
            head = (number, import_id, registry, case.numloc, fields["birth_date"], case.birth.year, record)
            cases.append(head + case[3:])
            diagnoses += [(number, position, str(code)) for position, code in enumerate(case.codes)]
        _insert_many(session, CaseVersion, columns, cases)
        _insert_many(session, Diagnosis, ("case_id", "position", "code"), diagnoses)
        first += len(batch)
    if len(fresh) >= _MANY_CASES and session.connection().dialect.name == "postgresql":
        # Until the server gets round to this itself, it plans a round's queries as if for empty tables.
        session.connection().exec_driver_sql("ANALYZE cases, diagnoses")


def _insert_many(
    session: Session, model: type[Base], columns: Sequence[str], rows: Sequence[tuple[Any, ...]]
) -> None:
    """Straight to the driver: handling each value in SQLAlchemy would double the time of a large import."""
    connection = session.connection()
    marks = ", ".join(["?" if connection.dialect.paramstyle == "qmark" else "%s"] * len(columns))
    if rows:
        connection.exec_driver_sql(
            f"INSERT INTO {model.__tablename__} ({', '.join(columns)}) VALUES ({marks})", list(rows)
        )


def load_cases(
    session: Session,
    version: int,
    registry: str,
    years: range | None = None,
    numlocs: Sequence[str] | None = None,
) -> list[Case]:
    """A registry's cases at a data version: those born in `years` and those whose year is unknown."""
    wanted = and_(CaseVersion.centre == registry, as_of(CaseVersion, version))
    if numlocs is not None:
        wanted &= CaseVersion.numloc.in_(numlocs)
    if years is not None:
        wanted &= or_(CaseVersion.birth_year.is_(None), CaseVersion.birth_year.between(years[0], years[-1]))
    columns = (getattr(CaseVersion, name) for name in ("id", "numloc", "birth_date", *_PLAIN_FIELDS))
    numbers, ids, birth_dates, *rest = in_columns(session, select(*columns).where(wanted))
    if not numbers:
        return []
    # The range changes no answer. Without it, PostgreSQL reads every registry's diagnoses.
    wanted &= Diagnosis.case_id.between(min(numbers), max(numbers))
    diagnoses = in_columns(
        session, select(Diagnosis.position, Diagnosis.case_id, Diagnosis.code).join(CaseVersion).where(wanted)
    )
    codes: defaultdict[int, tuple[Code, ...]] = defaultdict(tuple)
    for _, number, code in sorted(zip(*diagnoses, strict=True), key=itemgetter(0)):
        codes[number] += (cached_code(code),)
    births, own_codes = map(PartialDate.from_iso, birth_dates), map(codes.__getitem__, numbers)
    return list(map(Case._make, zip(ids, births, own_codes, *rest, strict=True)))


def in_columns(session: Session, query: Select[*tuple[Any, ...]]) -> list[list[Any]]:
    """The database writes each column as JSON, which is read in half the time that its rows would take."""
    connection = session.connection()
    gather = func.json_group_array if connection.dialect.name == "sqlite" else func.json_agg
    gathered = query.with_only_columns(*(gather(column).cast(Text) for column in query.selected_columns))
    return [from_json(text or "[]") for text in connection.execute(gathered).one()]


def load_records(session: Session, version: int, registry: str, numlocs: Iterable[str]) -> dict[str, Record]:
    query = select(CaseVersion.numloc, CaseVersion.record).where(
        CaseVersion.centre == registry, as_of(CaseVersion, version)
    )
    return {
        numloc: from_json(record)
        for batch in versions.batches(sorted(set(numlocs)))
        for numloc, record in session.connection().execute(query.where(CaseVersion.numloc.in_(batch)))
    }


def every_record(session: Session, registries: Sequence[str]) -> Iterator[Record]:
    """The current cases, whole, in the order in which they came."""
    query = select(CaseVersion.centre, CaseVersion.numloc, CaseVersion.record).where(
        CaseVersion.superseded_by.is_(None), CaseVersion.centre.in_(registries)
    )
    rows = session.connection().execute(query.order_by(CaseVersion.id).execution_options(yield_per=5000))
    for registry, numloc, record in rows:
        yield {"centre": registry, "numloc": numloc, **json.loads(record)}


def headers(session: Session) -> dict[str, str]:
    """Every column that a case file has had, with its header. An import that was undone does not count."""
    undone = data_history.undone_versions(session, wholly=True)
    found: dict[str, str] = {}
    for columns in session.scalars(
        select(Import.headers).where(Import.id.not_in(undone)).order_by(Import.id)
    ):
        for column, header in columns or ():
            found.setdefault(column, header)
    return found


def registries_with_cases(session: Session, version: int) -> list[str]:
    has_case = exists().where(CaseVersion.centre == Registry.name, as_of(CaseVersion, version))
    return sorted(session.scalars(select(Registry.name).where(has_case)))


def version_counts(session: Session) -> dict[str, int]:
    """By registry. It is a quick measure of size, since the index alone gives it."""
    query = select(CaseVersion.centre, func.count()).group_by(CaseVersion.centre)
    return dict(session.execute(query).all())


def last_import(session: Session, version: int, registry: str) -> date | None:
    """Give the day on which a file last added or corrected a case of the registry, up to a data version."""
    latest = session.scalar(
        select(func.max(CaseVersion.import_id)).where(
            CaseVersion.centre.in_(renames.all_names(session, registry)),
            CaseVersion.import_id.in_(select(Import.id).where(Import.kind == "cases", Import.id <= version)),
        )
    )
    return session.get_one(Import, latest).made_at.date() if latest else None


def years_with_cases(
    session: Session, version: int, registries: Collection[str]
) -> set[tuple[str, int | None]]:
    query = select(CaseVersion.centre, CaseVersion.birth_year).distinct()
    query = query.where(CaseVersion.centre.in_(registries), as_of(CaseVersion, version))
    return {(registry, year) for registry, year in session.execute(query)}


class CaseChange(NamedTuple):
    registry: str
    numloc: str
    before: Record | None
    after: Record | None


def changes_between(
    session: Session, earlier: int, later: int, registries: Sequence[str]
) -> list[CaseChange]:
    def only_in(version: int, other: int) -> dict[tuple[str, str], str]:
        query = select(CaseVersion.centre, CaseVersion.numloc, CaseVersion.record).where(
            CaseVersion.centre.in_(registries), as_of(CaseVersion, version), ~as_of(CaseVersion, other)
        )
        return {(registry, numloc): record for registry, numloc, record in session.execute(query)}

    before, after = only_in(earlier, later), only_in(later, earlier)
    return [
        CaseChange(*key, json.loads(before.get(key, "null")), json.loads(after.get(key, "null")))
        for key in sorted(before.keys() | after.keys())
        if before.get(key) != after.get(key)
    ]


class Version(NamedTuple):
    since: int
    until: int | None
    birth_year: int | None
    record: Record
    codes: list[str]
    code_system: CodeSystem | None


def versions_of(session: Session, registry: str, numloc: str) -> list[Version]:
    query = select(CaseVersion).where(CaseVersion.centre == registry, CaseVersion.numloc == numloc)
    codes = select(Diagnosis.code).order_by(Diagnosis.position)
    return [
        Version(
            row.import_id,
            row.superseded_by,
            row.birth_year,
            json.loads(row.record),
            list(session.scalars(codes.where(Diagnosis.case_id == row.id))),
            cast(CodeSystem | None, row.code_system),
        )
        for row in session.scalars(query.order_by(CaseVersion.import_id)).all()
    ]


def registries_using(session: Session, numloc: str) -> set[str]:
    return set(session.scalars(select(CaseVersion.centre).where(CaseVersion.numloc == numloc)))


def erase(session: Session, registry: str, numloc: str) -> None:
    """The reason for withdrawing this case alone is about it, and goes too."""
    own = and_(CaseVersion.centre == registry, CaseVersion.numloc == numloc)
    ended_it = Import.id.in_(select(CaseVersion.superseded_by).where(own))
    session.execute(
        update(Import).where(ended_it, Import.kind == "withdrawal", Import.updated == 1).values(source="")
    )
    session.execute(delete(CaseVersion).where(own))
    session.execute(
        delete(CaseDecision).where(CaseDecision.centre == registry, CaseDecision.numloc == numloc)
    )


def load_drugs(session: Session, version: int, registry: str, years: range) -> dict[str, frozenset[str]]:
    """The ATC codes of the cases that have any, among those born in `years` or in an unknown year."""
    query = select(CaseVersion.numloc, CaseVersion.record).where(
        CaseVersion.centre == registry,
        as_of(CaseVersion, version),
        or_(CaseVersion.birth_year.is_(None), CaseVersion.birth_year.between(years[0], years[-1])),
        # A record has only the columns that are filled in, so most need not be parsed.
        CaseVersion.record.contains(f'"{DRUG_COLUMN_PREFIX}'),
    )
    numlocs, records = in_columns(session, query)
    found = zip(numlocs, map(atc_codes, map(from_json, records)), strict=True)
    return {numloc: codes for numloc, codes in found if codes}
