"""This module saves and loads investigations. Nothing moves in a merge: it is followed when they load."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import cast

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from monitor.errors import InputError
from monitor.messages import by_audience, gettext as _, joined
from monitor.results.evidence import Evidence, Look
from monitor.results.history import History, RegistryCases, registry_cases
from monitor.results.investigations import CaseMark, Entry, Investigation, Mark, StaffQuestion, by_registry
from monitor.store import history
from monitor.store.investigation_models import (
    ChosenCase,
    EntryRow,
    GatheredRun,
    InvestigationRow,
    LookRow,
    MarkRow,
    Membership,
)
from monitor.store.models import Run
from monitor.store.renames import current_names
from monitor.store.versions import last_id, registry_names


def load(session: Session, histories: Sequence[History] | None = None) -> list[Investigation]:
    """Load every investigation but those that were merged into another, in the order of their numbers."""
    rows = session.scalars(select(InvestigationRow).order_by(InvestigationRow.id)).all()
    survivor, renamed = _survivors(rows), current_names(session)
    parts: defaultdict[int, list[InvestigationRow]] = defaultdict(list)
    for row in rows:
        parts[survivor[row.id]].append(row)
    evidence = _evidence(session, history.load(session) if histories is None else histories, survivor)
    entries, marks = _entries(session, survivor, renamed), _marks(session, survivor, renamed)
    known_registries = set(registry_names(session))
    chosen: defaultdict[int, RegistryCases] = defaultdict(set)
    for case in session.scalars(select(ChosenCase)):
        chosen[survivor[case.investigation_id]].add((renamed.get(case.centre, case.centre), case.numloc))
    return [
        Investigation(
            id=str(row.id),
            opened_at=row.opened_at,
            opened_by=row.opened_by,
            evidence=evidence[row.id],
            entries=entries[row.id],
            chosen_cases=chosen[row.id],
            chosen_subgroups=dict(pair for part in parts[row.id] for pair in part.chosen_subgroups),
            questions=[_question(part.question, renamed) for part in parts[row.id] if part.question],
            marks=marks[row.id],
            merged_ids=[str(part.id) for part in parts[row.id] if part is not row],
            known_registries=known_registries,
        )
        for row in rows
        if row.merged_into is None
    ]


def find(known: Sequence[Investigation], number: str | int) -> Investigation:
    """Find an investigation by its number, or by that of one which was merged into it."""
    for investigation in known:
        if str(number).strip() in (investigation.id, *investigation.merged_ids):
            return investigation
    advice = by_audience(terminal=_("`monitor investigations list` shows them."), browser="")
    raise InputError(joined([_("There is no investigation {number}.", number=number), advice]))


def _survivors(rows: Sequence[InvestigationRow]) -> dict[int, int]:
    merged_into = {row.id: row.merged_into for row in rows if row.merged_into}
    survivors = {}
    for row in rows:
        number = row.id
        while number in merged_into:
            number = merged_into[number]
        survivors[row.id] = number
    return survivors


def _question(stored: Mapping[str, str], renamed: Mapping[str, str]) -> StaffQuestion:
    return StaffQuestion.model_validate(
        {**stored, "registry": renamed.get(stored["registry"], stored["registry"])}
    )


def _evidence(
    session: Session, histories: Sequence[History], survivor: Mapping[int, int]
) -> defaultdict[int, list[Evidence]]:
    looks: defaultdict[str, list[Look]] = defaultdict(list)
    standings = history.corrected_standings(session)
    query = select(LookRow.cluster_id, LookRow.document).order_by(LookRow.run_id)
    for cluster, document in session.execute(query):
        look = Look.model_validate_json(document)
        if look.run in standings:
            look = look.model_copy(update={"standing": standings[look.run]})
        looks[str(cluster)].append(look)
    belongs_to = dict(session.execute(select(Membership.cluster_id, Membership.investigation_id)).all())
    evidence: defaultdict[int, list[Evidence]] = defaultdict(list)
    for tracked in histories:
        if number := belongs_to.get(int(tracked.id)):
            evidence[survivor[number]].append(Evidence(tracked, looks[tracked.id]))
    return evidence


def _entries(
    session: Session, survivor: Mapping[int, int], renamed: Mapping[str, str]
) -> defaultdict[int, list[Entry]]:
    entries: defaultdict[int, list[Entry]] = defaultdict(list)
    for row in session.scalars(select(EntryRow).order_by(EntryRow.id)):
        stored = ((name, case) for name, ids in row.facts.get("cases", {}).items() for case in ids)
        facts = {**row.facts, "cases": by_registry(registry_cases(stored, renamed))}
        own = {"id": row.id, "kind": row.kind, "by": row.made_by, "at": row.made_at, "text": row.text}
        entries[survivor[row.investigation_id]].append(Entry.model_validate(own | facts))
    return entries


def _marks(
    session: Session, survivor: Mapping[int, int], renamed: Mapping[str, str]
) -> defaultdict[int, dict[tuple[str, str], CaseMark]]:
    marks: defaultdict[int, dict[tuple[str, str], CaseMark]] = defaultdict(dict)
    for row in session.scalars(select(MarkRow).order_by(MarkRow.id)):
        own, case = marks[survivor[row.investigation_id]], (renamed.get(row.centre, row.centre), row.numloc)
        if row.mark:
            own[case] = CaseMark(mark=cast(Mark, row.mark), by=row.made_by, at=row.made_at)
        else:
            own.pop(case, None)
    return marks


def add(
    session: Session,
    opened_at: datetime,
    opened_by: str | None = None,
    question: StaffQuestion | None = None,
    chosen_subgroups: Mapping[str, str] | None = None,
) -> str:
    row = InvestigationRow(
        id=last_id(session, InvestigationRow) + 1,
        opened_at=opened_at,
        opened_by=opened_by,
        question=question and question.model_dump(mode="json"),
        chosen_subgroups=list((chosen_subgroups or {}).items()),
    )
    session.add(row)
    session.flush()
    return str(row.id)


def add_entry(session: Session, number: str, entry: Entry) -> None:
    facts = entry.model_dump(mode="json", exclude={"id", "kind", "by", "at", "text"}, exclude_defaults=True)
    session.add(
        EntryRow(
            id=last_id(session, EntryRow) + 1,
            investigation_id=int(number),
            kind=entry.kind,
            made_by=entry.by,
            made_at=entry.at,
            text=entry.text,
            facts=facts,
        )
    )


def assign(session: Session, findings: Iterable[str], number: str) -> None:
    """Make these clusters and signals part of an investigation, and of no other."""
    for cluster in findings:
        session.merge(Membership(cluster_id=int(cluster), investigation_id=int(number)))


def merge(
    session: Session, other: str, into: str, by: str | None, at: datetime, run: str | None = None
) -> None:
    session.get_one(InvestigationRow, int(other)).merged_into = int(into)
    add_entry(session, into, Entry(kind="merge", by=by, at=at, other=other, run=run))


def add_chosen_cases(session: Session, number: str, cases: RegistryCases) -> None:
    session.add_all(
        ChosenCase(investigation_id=int(number), centre=name, numloc=case) for name, case in cases
    )


def add_mark(
    session: Session, number: str, case: tuple[str, str], mark: Mark | None, by: str, at: datetime
) -> None:
    session.add(
        MarkRow(
            id=last_id(session, MarkRow) + 1,
            investigation_id=int(number),
            centre=case[0],
            numloc=case[1],
            mark=mark,
            made_by=by,
            made_at=at,
        )
    )


def add_looks(session: Session, run: str, looks: Mapping[str, Look]) -> None:
    """Save what a run says of each cluster and signal. The run then counts as gathered."""
    session.add_all(
        LookRow(cluster_id=int(cluster), run_id=int(run), document=look.as_stored())
        for cluster, look in looks.items()
    )
    session.add(GatheredRun(run_id=int(run)))


def ungathered_runs(session: Session) -> list[str]:
    """List the rounds that an earlier release made, if their findings are in no investigation yet."""
    query = select(Run.id).where(
        Run.status == "complete", Run.rerun_of.is_(None), Run.id.not_in(select(GatheredRun.run_id))
    )
    return [str(run) for run in session.scalars(query.order_by(Run.id))]


def stamp(session: Session) -> tuple[object, ...]:
    """Give what changes whenever staff change an investigation, and by a restore."""
    opened = select(InvestigationRow.id, InvestigationRow.opened_at).order_by(InvestigationRow.id.desc())
    entered = select(EntryRow.id, EntryRow.made_at).order_by(EntryRow.id.desc())
    marked = select(MarkRow.id, MarkRow.made_at).order_by(MarkRow.id.desc())
    chosen = session.scalar(select(func.count()).select_from(ChosenCase))
    return *(session.execute(query.limit(1)).first() for query in (opened, entered, marked)), chosen


def forget_case(session: Session, registries: Collection[str], numloc: str) -> None:
    """Erase a case from every investigation. `registries` has all the names that its registry has had."""
    for model in (ChosenCase, MarkRow):
        session.execute(delete(model).where(model.centre.in_(registries), model.numloc == numloc))
    for row in session.scalars(select(EntryRow).where(EntryRow.kind == "conclusion")).all():
        cases = row.facts.get("cases", {})
        left = {
            name: [case for case in ids if case != numloc or name not in registries]
            for name, ids in cases.items()
        }
        if left != cases:
            row.facts = {**row.facts, "cases": left}


def staff_words(session: Session) -> Iterator[tuple[str, str]]:
    """Give each text that staff have typed, after where it stands."""
    for number, kind, text in session.execute(
        select(EntryRow.investigation_id, EntryRow.kind, EntryRow.text)
    ):
        yield f"{'The name of' if kind == 'name' else 'A note on'} investigation {number}", text
