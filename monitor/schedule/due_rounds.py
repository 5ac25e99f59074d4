"""This module runs the rounds that are due. The ledger decides, so none is missed or done twice."""

import logging
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy.orm import Session

from monitor.documents import Document, as_document
from monitor.errors import describe_without_values
from monitor.results.outcome import RoundOutcome
from monitor.schedule import calendar
from monitor.schedule.scheduler_state import Tick
from monitor.sentences.run_failures import scheduler_died
from monitor.stats.workers import Workers
from monitor.store import ledger, runs
from monitor.store.early_runs import correct_finishing_times, early_runs
from monitor.store.ledger import LedgerEntry
from monitor.surveillance.runs import execution, past, publish
from monitor.surveillance.runs.kinds import KINDS, kind_of
from monitor.surveillance.runs.plan import NothingToRunError, plan_round
from monitor.surveillance.workspace import ROUND_LOCK, Workspace, locked

CLOCK_SLACK = timedelta(days=1)
"""A clock that is put back by less than this repeats no round."""
_log = logging.getLogger(__name__)


def is_early(entry: LedgerEntry, now: datetime) -> bool:
    return entry.status == "early" or entry.due_at > now + CLOCK_SLACK


def open_entries(tick: Tick) -> list[LedgerEntry]:
    """Bring the ledger up to now, and give the rounds to attempt."""
    with tick.home.database.writing() as session:
        correct_finishing_times(session)
        for job in KINDS:
            _follow_clock(session, job, tick.now)
            own = [entry for entry in ledger.entries(session) if entry.job == job]
            last = max((entry.due_at for entry in own if entry.status != "early"), default=None)
            for due_at in calendar.newly_due(tick.home.settings.schedule, job, last, tick.now):
                ledger.add(session, job, due_at)
            _reopen_if_run_early(session, job)
        return [
            entry
            for entry in ledger.entries(session)
            if entry.status in ("due", "running") and not tick.is_pausing(entry.retry_at)
        ]


def _follow_clock(session: Session, job: str, now: datetime) -> None:
    """Rounds that ran while the clock was ahead are run again when their time really comes."""
    early = [entry for entry in ledger.entries(session) if entry.job == job and is_early(entry, now)]
    # Passing them all in one leap shows that it was the clock that had fallen behind.
    were_timely = early[:-1] if all(entry.due_at <= now for entry in early) else []
    for entry in early:
        if entry in were_timely:
            has_run = runs.completed_for(session, entry.id) is not None
            ledger.change(session, entry, status="complete" if has_run else "skipped")
        elif entry.due_at <= now:
            ledger.reopen(session, entry)
        elif entry.status != "early":
            ledger.change(session, entry, status="early", notified=True, retry_at=None)


def _reopen_if_run_early(session: Session, job: str) -> None:
    """Make the last round due again if its run was early, and no tick came before its date to notice that."""
    own = [entry for entry in ledger.entries(session) if entry.job == job]
    run = runs.completed_for(session, own[-1].id) if own and own[-1].status == "complete" else None
    if run and run.reach < datetime.now(UTC).date() and run.run in early_runs(session):
        ledger.reopen(session, own[-1])


def attempt(tick: Tick, key: str, workers: Workers) -> LedgerEntry | None:
    """Attempt the round with this key. Gives None if it is no longer due once the lock on rounds is free."""
    with locked(tick.home, ROUND_LOCK) as home:
        tick.home = home  # The rest of the tick follows the settings as they are now.
        entry = next((entry for entry in open_entries(tick) if entry.key == key), None)
        if entry is None:
            return None
        entry = _attempt(home, entry, tick.now, workers)
        if entry.has_failed:
            with home.database.reading() as session:
                last_run = max((int(run.run) for run in runs.list_runs(session)), default=0)
            tick.state.last_run_at_failure[entry.key] = last_run
    tick.save()
    return entry


def _attempt(home: Workspace, entry: LedgerEntry, now: datetime, workers: Workers) -> LedgerEntry:
    """Attempt a round. The caller holds the lock on rounds, so a running entry's process has died."""
    schedule = home.settings.schedule
    if entry.status == "running" and entry.attempts >= schedule.attempts and not completed_run(home, entry):
        past.give_up_dead_runs(home)
        return save_entry(home, entry, status="failed", error=scheduler_died())
    before = entry
    entry = save_entry(home, entry, status="running", attempts=entry.attempts + 1, retry_at=None)
    _log.info("Starting the %s round due %s, attempt %d", entry.job, entry.due_at.isoformat(), entry.attempts)
    try:
        outcome = _run(home, entry, now, workers)
    except NothingToRunError as reason:
        # A registry with no map is not failing. One with no cases to scan should hear of it.
        if kind_of(entry.job).skipped_without_data:
            return save_entry(home, entry, status="skipped", error=reason.message, notified=True)
        return _after_failure(home, entry, reason, now)
    except Exception as error:
        return _after_failure(home, entry, error, now)
    except BaseException:
        # Being asked to stop does not use up an attempt.
        save_entry(home, entry, status="due", attempts=before.attempts, retry_at=before.retry_at)
        raise
    _log.info("Run %s is complete: %s", outcome.run, outcome.report)
    return save_entry(home, entry, status="complete", error=outcome.error)


def _run(home: Workspace, entry: LedgerEntry, now: datetime, workers: Workers) -> RoundOutcome:
    if run := completed_run(home, entry):
        # Its results were saved; only the report may be missing.
        return publish.redraw(home, run)
    kind = kind_of(entry.job)
    day = calendar.local(home.settings.schedule, now if kind.runs_up_to_today else entry.due_at).date()
    plan = plan_round(home, kind, today=day)
    return execution.execute_plan(home, replace(plan, due_id=entry.id), workers)


def _after_failure(home: Workspace, entry: LedgerEntry, error: Exception, now: datetime) -> LedgerEntry:
    schedule = home.settings.schedule
    _log.error("The %s round failed: %s", entry.job, describe_without_values(error, traceback=True))
    if entry.attempts >= schedule.attempts:
        return save_entry(home, entry, status="failed", error=describe_without_values(error))
    retry_at = now + timedelta(minutes=schedule.retry_minutes)
    return save_entry(home, entry, status="due", error=describe_without_values(error), retry_at=retry_at)


def completed_run(home: Workspace, entry: LedgerEntry) -> str | None:
    with home.database.reading() as session:
        run = runs.completed_for(session, entry.id)
    return run.run if run else None


def save_entry(home: Workspace, entry: LedgerEntry, **changes: Any) -> LedgerEntry:
    with home.database.writing() as session:
        ledger.change(session, entry, **changes)
    return replace(entry, **changes)


def described(home: Workspace, entry: LedgerEntry) -> Document:
    return as_document(
        job=entry.job,
        due=calendar.local(home.settings.schedule, entry.due_at),
        status=entry.status,
        attempts=entry.attempts,
        run=completed_run(home, entry),
        error=entry.error,
        notice_waiting=entry.awaits_notice and bool(entry.retry_at),
    )
