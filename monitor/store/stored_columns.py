"""This module finds one column of the cases wherever it is stored, and removes it."""

import json
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select, update
from sqlalchemy.orm import Session

from monitor.registry.decisions import Decision, Record
from monitor.store import versions
from monitor.store.models import CaseDecision, CaseVersion, Import, Result, Run, to_json


class Span(NamedTuple):
    """A span is some versions of a registry's cases that held from one data version until another."""

    registry: str
    since: int
    until: int | None
    versions: int


def headers(session: Session) -> dict[str, set[str]]:
    """Give every column that an import has had, even an undone one, with all its headers."""
    found: defaultdict[str, set[str]] = defaultdict(set)
    for columns in session.scalars(select(Import.headers).order_by(Import.id)):
        for column, header in columns or ():
            found[column].add(header)
    return dict(found)


def record_key(column: str) -> str:
    """Give the text that a stored record has only if it has a value in this column."""
    return f"{to_json(column)}:"


def _has(column: str) -> ColumnElement[bool]:
    return CaseVersion.record.contains(record_key(column), autoescape=True)


def spans(session: Session, column: str) -> list[Span]:
    """Say when and where cases had a value in the column."""
    dates = CaseVersion.centre, CaseVersion.import_id, CaseVersion.superseded_by
    query = select(*dates, func.count()).where(_has(column)).group_by(*dates)
    return list(map(Span._make, session.execute(query)))


def remove(session: Session, column: str) -> set[str]:
    """Remove a column from every version, decision and list of headers. Gives the values that it had."""
    values = set()
    for batch in versions.batches(session.scalars(select(CaseVersion.id).where(_has(column))).all()):
        rows = []
        query = select(CaseVersion.id, CaseVersion.record).where(CaseVersion.id.in_(batch))
        for number, text in session.execute(query).all():
            record = json.loads(text)
            values.add(record.pop(column, ""))
            rows.append({"id": number, "record": to_json(record)})
        session.execute(update(CaseVersion), rows)
    for row in session.scalars(select(CaseDecision)).all():
        _remove_from_decision(session, row, column)
    for made in session.scalars(select(Import).where(Import.headers.is_not(None))).all():
        made.headers = [pair for pair in made.headers or () if pair[0] != column]
    return values


def _remove_from_decision(session: Session, row: CaseDecision, column: str) -> None:
    """A correction or a conflict that was only about the column ends with it."""

    def without(record: Mapping[str, str]) -> Record:
        return {name: value for name, value in record.items() if name != column}

    decision = Decision(row.sent and without(row.sent), row.withdrawn, row.reason, without(row.corrections))
    if row.conflict:
        decision = decision.after_row(without(row.conflict))
    if decision.is_empty:
        session.delete(row)
    else:
        row.sent, row.corrections, row.conflict = decision.sent, dict(decision.corrections), decision.conflict


def replace_results(session: Session, run: int, documents: Mapping[str, str], overall: str | None) -> None:
    session.get_one(Run, run).overall = overall
    for registry, document in documents.items():
        session.get_one(Result, (run, registry)).document = document
