"""This module finds the cases that match a filter, for the browser's list."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, cast, get_args

from pydantic_core import from_json
from sqlalchemy import ColumnElement, Text, and_, func, select
from sqlalchemy.orm import Session

from monitor.registry.codes import Code, cached_code
from monitor.registry.decisions import Decision, Record
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import Case
from monitor.registry.subgroups import Classifier
from monitor.settings import CodeSystem
from monitor.store import decisions, versions
from monitor.store.models import CaseDecision, CaseVersion, Diagnosis

State = Literal["current", "withdrawn", "corrected", "conflict"]
_DECIDED: dict[State, ColumnElement[bool]] = {
    "withdrawn": CaseDecision.withdrawn.is_(True),
    "corrected": and_(CaseDecision.withdrawn.is_(False), CaseDecision.corrections.cast(Text) != "{}"),
    "conflict": CaseDecision.conflict.is_not(None),
}
_MOST_COUNTED = 4000
_UNDATED = PartialDate.from_iso("xxxx-xx-xx")


@dataclass(frozen=True)
class CaseFilter:
    state: State = "current"
    registry: str | None = None
    first_year: int | None = None
    last_year: int | None = None
    subgroup: str | None = None
    code: str | None = None
    """This is a code, or its beginning, as it is stored: Q05."""
    outcome: int | None = None


class MatchingCase(NamedTuple):
    key: int
    registry: str
    numloc: str
    record: Record
    code_system: CodeSystem | None
    decision: Decision | None


class Page(NamedTuple):
    cases: list[MatchingCase]
    total: int
    is_whole_total: bool
    """If it is not, at least `total` cases match."""


def count_conflicts(session: Session) -> int:
    open_conflict = CaseDecision.superseded_by.is_(None), _DECIDED["conflict"]
    return session.scalar(select(func.count(CaseDecision.id)).where(*open_conflict)) or 0


def find_page(session: Session, wanted: CaseFilter, classifier: Classifier, start: int, most: int) -> Page:
    """Give some of the matching cases, the latest born first."""
    conditions = _conditions(session, wanted, classifier)
    ordered = (
        select(CaseVersion.id).where(*conditions).order_by(CaseVersion.birth_date.desc(), CaseVersion.id)
    )
    if not wanted.subgroup:
        total = session.scalar(select(func.count(CaseVersion.id)).where(*conditions)) or 0
        keys = session.scalars(ordered.offset(start).limit(most)).all() if start < total else []
        return Page(_load(session, keys), total, is_whole_total=True)
    # To classify a very large subgroup would take many seconds, so it is counted only as far as is needed.
    members: list[int] = []
    for batch in versions.batches(session.scalars(ordered).all()):
        if len(members) > max(start + most, _MOST_COUNTED):
            return Page(_load(session, members[start : start + most]), len(members), is_whole_total=False)
        members += _members(session, batch, wanted.subgroup, classifier)
    return Page(_load(session, members[start : start + most]), len(members), is_whole_total=True)


def _conditions(session: Session, wanted: CaseFilter, classifier: Classifier) -> list[ColumnElement[bool]]:
    conditions = [_in_state(wanted.state)]
    if wanted.registry:
        conditions.append(CaseVersion.centre == wanted.registry)
    if wanted.first_year:
        conditions.append(CaseVersion.birth_year >= wanted.first_year)
    if wanted.last_year:
        conditions.append(CaseVersion.birth_year <= wanted.last_year)
    if wanted.outcome:
        conditions.append(CaseVersion.outcome == wanted.outcome)
    if wanted.code:
        conditions.append(_has_code(Diagnosis.code.startswith(wanted.code, autoescape=True)))
    if wanted.subgroup:
        conditions.append(_has_code(Diagnosis.code.in_(_codes_of(session, wanted.subgroup, classifier))))
    return conditions


def _in_state(state: State) -> ColumnElement[bool]:
    if state == "current":
        return CaseVersion.superseded_by.is_(None)
    same_case = and_(CaseDecision.centre == CaseVersion.centre, CaseDecision.numloc == CaseVersion.numloc)
    last_rows = select(func.max(CaseVersion.id)).select_from(CaseDecision).join(CaseVersion, same_case)
    decided = last_rows.where(CaseDecision.superseded_by.is_(None), _DECIDED[state])
    return CaseVersion.id.in_(decided.group_by(CaseDecision.id).correlate(None))


def _has_code(condition: ColumnElement[bool]) -> ColumnElement[bool]:
    return CaseVersion.id.in_(select(Diagnosis.case_id).where(condition).correlate(None))


def _codes_of(session: Session, subgroup: str, classifier: Classifier) -> set[Code]:
    """Give the stored codes that could put a case in a subgroup, so that few cases need be classified."""
    stored = tuple(map(cached_code, session.scalars(select(Diagnosis.code).distinct())))
    with_every_code = [Case("", _UNDATED, stored, code_system=system) for system in get_args(CodeSystem)]

    def named_by(key: str) -> set[Code]:
        own = {code for case in with_every_code for code in classifier.codes_named_by(key, case)}
        return own.union(*map(named_by, classifier.subgroups[key].union_of))

    return named_by(subgroup)


def _members(session: Session, keys: Sequence[int], subgroup: str, classifier: Classifier) -> list[int]:
    codes: defaultdict[int, tuple[Code, ...]] = defaultdict(tuple)
    for key, code in session.execute(
        select(Diagnosis.case_id, Diagnosis.code).where(Diagnosis.case_id.in_(keys))
    ):
        codes[key] += (cached_code(code),)
    query = select(CaseVersion.id, CaseVersion.outcome, CaseVersion.gestation, CaseVersion.code_system)
    cases = {
        key: Case("", _UNDATED, codes[key], outcome, weeks, code_system=cast(CodeSystem | None, system))
        for key, outcome, weeks, system in session.execute(query.where(CaseVersion.id.in_(keys)))
    }
    return [key for key in keys if subgroup in classifier.classify(cases[key]).subgroups]


def _load(session: Session, keys: Sequence[int]) -> list[MatchingCase]:
    rows = {row.id: row for row in session.scalars(select(CaseVersion).where(CaseVersion.id.in_(keys)))}
    return [
        MatchingCase(
            row.id,
            row.centre,
            row.numloc,
            from_json(row.record),
            cast(CodeSystem | None, row.code_system),
            decisions.of_case(session, row.centre, row.numloc),
        )
        for row in map(rows.__getitem__, keys)
    ]
