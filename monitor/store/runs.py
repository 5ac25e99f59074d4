"""This module stores runs, the code lists that they used, and their results."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from monitor.errors import InputError
from monitor.messages import by_audience, gettext as _, joined
from monitor.results.common import RunInfo
from monitor.results.rounds import RoundResults
from monitor.sentences.run_failures import registries_not_analysed
from monitor.settings import Analysis
from monitor.store import old_runs
from monitor.store.models import CodeList, Result, Run
from monitor.store.versions import last_id, parse_id
from monitor.version import __version__


@dataclass(frozen=True)
class Plan:
    """A plan has everything on which a run's results depend."""

    kind: str
    year: int
    data_version: int
    settings: Analysis
    code_lists: Mapping[str, bytes]
    scope: Sequence[str]
    only_subgroups: Sequence[str] = ()
    rerun_of: str | None = None
    exploratory: bool = False
    due_id: int | None = None
    as_of: date | None = None


def start(session: Session, plan: Plan) -> RunInfo:
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in plan.code_lists.items()}
    for name, digest in digests.items():
        session.merge(CodeList(digest=digest, content=plan.code_lists[name]))
    run = Run(
        id=last_id(session, Run) + 1,
        kind=plan.kind,
        year=plan.year,
        status="running",
        started_at=datetime.now(UTC),
        data_version=plan.data_version,
        settings=plan.settings.model_dump(mode="json"),
        code_lists=digests,
        software=__version__,
        registries=list(plan.scope),
        subgroups=list(plan.only_subgroups),
        rerun_of=int(plan.rerun_of) if plan.rerun_of else None,
        exploratory=plan.exploratory,
        erased_cases=0,
        due_id=plan.due_id,
        as_of=plan.as_of,
    )
    session.add(run)
    return _info(run)


def complete(session: Session, run_id: str, results: RoundResults) -> RunInfo:
    run = session.get_one(Run, int(run_id))
    if run.status != "running":
        raise RuntimeError("The run lost its lock, and another process has given it up.")
    for result in results.registries:
        session.add(Result(run_id=run.id, centre=result.registry, document=result.as_stored()))
    run.overall = results.overall.as_stored()
    run.status, run.finished_at = "complete", datetime.now(UTC)
    if failed := [result.registry for result in results.registries if result.failed]:
        run.error = registries_not_analysed(failed)
    return _info(run)


def fail_unfinished(session: Session, error: str) -> None:
    """Mark running runs as failed. The caller holds the lock on rounds, so none is under way."""
    session.execute(
        update(Run)
        .where(Run.status == "running")
        .values(status="failed", error=error, finished_at=datetime.now(UTC))
    )


def list_runs(session: Session) -> list[RunInfo]:
    return [_info(run) for run in session.scalars(select(Run).order_by(Run.id))]


def get(session: Session, run_id: str | int) -> RunInfo:
    run = session.get(Run, parse_id(run_id))
    if run is None:
        hint = by_audience(terminal=_("`monitor runs list` shows them."), browser="")
        raise InputError(joined([_("There is no run {run}.", run=run_id), hint]))
    return _info(run)


def rules_of(session: Session, run: RunInfo) -> old_runs.Rules:
    """Give the rules of the release that made the run which this one repeats, at any remove."""
    original = session.get_one(Run, int(run.run))
    while original.rerun_of is not None:
        original = session.get_one(Run, original.rerun_of)
    has_same_data = original.data_version == run.data_version
    return old_runs.rules_of_rerun(original.settings, original.software, has_same_data=has_same_data)


def completed_for(session: Session, due_id: int) -> RunInfo | None:
    run = session.scalars(select(Run).where(Run.due_id == due_id, Run.status == "complete")).first()
    return _info(run) if run else None


def code_lists(session: Session, run: RunInfo) -> dict[str, bytes]:
    return {name: session.get_one(CodeList, digest).content for name, digest in run.code_lists.items()}


def documents(session: Session, run: RunInfo) -> dict[str, str]:
    """Give each registry's result as JSON, in the run's order."""
    query = select(Result.centre, Result.document).where(Result.run_id == int(run.run))
    stored = dict(session.execute(query).all())
    return {name: old_runs.with_facts(stored[name], run.software) for name in run.scope if name in stored}


def overall_document(session: Session, run: RunInfo) -> str | None:
    """Give the JSON of a run's overall results, or None if it is from before those were stored."""
    stored = session.get_one(Run, int(run.run)).overall
    return stored and old_runs.with_facts(stored, run.software)


def note_erasure(session: Session, run: RunInfo, scrubbed: Mapping[str, str], overall: str | None) -> None:
    stored = session.get_one(Run, int(run.run))
    stored.erased_cases += 1
    stored.overall = overall
    for registry, document in scrubbed.items():
        session.get_one(Result, (int(run.run), registry)).document = document


def _info(run: Run) -> RunInfo:
    return RunInfo.model_validate(
        {
            **{name: getattr(run, name) for name in RunInfo.model_fields if hasattr(run, name)},
            "run": str(run.id),
            "settings": old_runs.settings_as_used(run.settings),
            "scope": run.registries,
            "only_subgroups": run.subgroups,
            "rerun_of": str(run.rerun_of) if run.rerun_of else None,
            "scheduled": run.due_id is not None,
        }
    )
