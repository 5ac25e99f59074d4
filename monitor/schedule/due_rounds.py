"""Doing what is due. The ledger, not a clock, decides: so nothing is missed and nothing is done twice."""

import logging
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from monitor.documents import Document, as_document
from monitor.errors import InputError, describe_without_values
from monitor.files import PathLike
from monitor.results.outcome import RoundOutcome
from monitor.schedule import calendar, inbox, notices
from monitor.stats.workers import Progress, Workers, start_workers
from monitor.store import ledger, runs
from monitor.store.ledger import Entry
from monitor.surveillance.erasure.erasing import finish_erasures
from monitor.surveillance.runs import conduct, past, publish
from monitor.surveillance.runs.kinds import KINDS, kind_of
from monitor.surveillance.runs.plan import NothingToRunError, plan_round
from monitor.surveillance.workspace import Workspace, open_workspace

_log = logging.getLogger(__name__)


def schedule_tick(
    *,
    workspace: PathLike | None = None,
    now: datetime | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Run every round that is due or was missed by `now`, and send its notice."""
    home, now = open_workspace(workspace), now or datetime.now(UTC)
    with home.database.lock("schedule", wait=False) as held:
        if not held:
            return {"busy": True, "rounds": []}
        finish_erasures(home)
        done = []
        for entry in _open_entries(home, now):
            if entry.status in ("due", "running"):
                with start_workers(jobs, cluster, progress) as workers:
                    entry = _attempt(home, entry, now, workers)
                done.append(_described(home, entry))
            if entry.status != "due":
                _notify(home, entry, now)
    return {"busy": False, "rounds": done}


def schedule_status(*, workspace: PathLike | None = None, now: datetime | None = None) -> Document:
    """The last and the next round of each kind, what is overdue, and what has failed."""
    home, now = open_workspace(workspace), now or datetime.now(UTC)
    schedule = home.settings.schedule
    with home.database.reading() as session:
        entries = ledger.entries(session)
    jobs = []
    for job in KINDS:
        own = [entry for entry in entries if entry.job == job]
        overdue = [entry.due_at for entry in own if entry.status == "due"]
        overdue += calendar.newly_due(schedule, job, own[-1].due_at if own else None, now)
        upcoming = calendar.next_due(schedule, job, now)
        jobs.append(
            {
                "job": job,
                "last": _described(home, own[-1]) if own else None,
                "next": upcoming and calendar.local(schedule, upcoming),
                "overdue": [calendar.local(schedule, due) for due in overdue],
            }
        )
    failures = [_described(home, entry) for entry in entries if entry.error and entry.status != "skipped"]
    return as_document(time_zone=schedule.time_zone, jobs=jobs, failures=failures)


def _open_entries(home: Workspace, now: datetime) -> list[Entry]:
    with home.database.writing() as session:
        for job in KINDS:
            last = max((entry.due_at for entry in ledger.entries(session) if entry.job == job), default=None)
            for due_at in calendar.newly_due(home.settings.schedule, job, last, now):
                ledger.add(session, job, due_at)
        return [
            entry
            for entry in ledger.entries(session)
            if not entry.notified and (entry.retry_at or now) <= now
        ]


def _attempt(home: Workspace, entry: Entry, now: datetime, workers: Workers) -> Entry:
    """The caller holds the schedule's lock, so an entry found running belongs to a process that died."""
    schedule = home.settings.schedule
    if entry.status == "running" and entry.attempts >= schedule.attempts and not _completed(home, entry):
        past.give_up_dead_runs(home)
        return _save(home, entry, status="failed", error="The process died while running it.")
    before, entry = entry, _save(home, entry, status="running", attempts=entry.attempts + 1, retry_at=None)
    _log.info("Starting the %s round due %s, attempt %d", entry.job, entry.due_at.isoformat(), entry.attempts)
    try:
        outcome = _run(home, entry, workers)
    except NothingToRunError as reason:
        # A registry with no map is not failing. One with no cases to scan should hear of it.
        if kind_of(entry.job).skipped_without_data:
            return _save(home, entry, status="skipped", error=str(reason), notified=True)
        return _after_failure(home, entry, reason, now)
    except Exception as error:
        return _after_failure(home, entry, error, now)
    except BaseException:
        _save(home, before, status="due")  # Being asked to stop does not use up an attempt.
        raise
    _log.info("Run %s is complete: %s", outcome.run, outcome.report)
    return _save(home, entry, status="complete", error=outcome.error)


def _run(home: Workspace, entry: Entry, workers: Workers) -> RoundOutcome:
    if run := _completed(home, entry):
        # Its results were saved; only the report may be missing.
        return publish.redraw(home, run)
    if refused := len(inbox.empty_inbox(home)["refused"]):
        _log.warning("%d file(s) in the inbox were refused", refused)
    due_on = calendar.local(home.settings.schedule, entry.due_at).date()
    plan = plan_round(home, kind_of(entry.job), today=due_on)
    return conduct.conduct(home, replace(plan, due_id=entry.id), workers)


def _after_failure(home: Workspace, entry: Entry, error: Exception, now: datetime) -> Entry:
    schedule = home.settings.schedule
    _log.error("The %s round failed: %s", entry.job, describe_without_values(error, traceback=True))
    if entry.attempts >= schedule.attempts:
        return _save(home, entry, status="failed", error=describe_without_values(error))
    retry_at = now + timedelta(minutes=schedule.retry_minutes)
    return _save(home, entry, status="due", error=describe_without_values(error), retry_at=retry_at)


def _notify(home: Workspace, entry: Entry, now: datetime) -> None:
    """Mail that cannot be sent is tried again later, and never undoes the round."""
    if home.settings.mail and not entry.notified:
        run = _completed(home, entry) if entry.status == "complete" else None
        outcome = past.outcome_of(home, run) if run else None
        try:
            notices.send(home.settings.mail, *notices.notice(entry, outcome, inbox.refused_files(home)))
        except InputError as error:
            _log.error("%s", error)
            _save(home, entry, retry_at=now + timedelta(minutes=home.settings.schedule.retry_minutes))
            return
    _save(home, entry, notified=True, retry_at=None)


def _completed(home: Workspace, entry: Entry) -> str | None:
    with home.database.reading() as session:
        run = runs.completed_for(session, entry.id)
    return run.run if run else None


def _save(home: Workspace, entry: Entry, **changes: Any) -> Entry:
    changed = replace(entry, **changes)
    with home.database.writing() as session:
        ledger.save(session, changed)
    return changed


def _described(home: Workspace, entry: Entry) -> Document:
    return as_document(
        job=entry.job,
        due=calendar.local(home.settings.schedule, entry.due_at),
        status=entry.status,
        attempts=entry.attempts,
        run=_completed(home, entry),
        error=entry.error,
        notice_waiting=entry.status in ("complete", "failed") and not entry.notified and bool(entry.retry_at),
    )
