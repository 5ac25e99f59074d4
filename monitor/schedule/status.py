"""This module says how the scheduler stands, for people and for whatever watches the machine."""

from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy.orm import Session

from monitor.documents import Document, as_document
from monitor.errors import NoDatabaseError
from monitor.files import PathLike
from monitor.messages import gettext as _, joined
from monitor.results.common import RunInfo
from monitor.schedule import backups, calendar, inbox_state, mail_notices
from monitor.schedule.due_rounds import CLOCK_SLACK, described, is_early
from monitor.schedule.scheduler_state import SchedulerState, read_scheduler_state
from monitor.sentences.visitor_actions import job_name
from monitor.settings import ScheduleSettings
from monitor.store import ledger
from monitor.store.early_runs import timely_rounds
from monitor.store.ledger import Entry
from monitor.store.run_standing import is_narrowed
from monitor.surveillance.runs.kinds import KINDS
from monitor.surveillance.workspace import Workspace, locate, opened

_TIME_TO_START = timedelta(hours=2)
"""A tick may come only hourly, so a round that has just fallen due is no problem yet."""


def schedule_status(*, workspace: PathLike | None = None, now: datetime | None = None) -> Document:
    """Give the last and the next round of each kind, what is overdue, and what has failed.

    `problems` lists what needs mending now, and is what `--check` looks at.
    """
    return as_document(**status_with_messages(locate(workspace), now))


def status_with_messages(home: Workspace, now: datetime | None = None) -> dict[str, Any]:
    """Give the schedule's status for a page, which words its problems and remarks for the reader."""
    now = (now or datetime.now(UTC)).astimezone(UTC)
    schedule, state = home.settings.schedule, read_scheduler_state(home.folder)
    try:
        with opened(home, may_make=False).database.reading() as session:
            entries = ledger.entries(session)
            problems = _unresolved_failures(session, schedule, entries, state, now)
    except NoDatabaseError as absence:
        entries, problems = [], [absence.message]
    timely = [entry for entry in entries if not is_early(entry, now)]
    jobs = []
    for job in KINDS:
        own = [entry for entry in timely if entry.job == job]
        overdue = _overdue(home, job, own, now)
        if late := [due for due in overdue if due + _TIME_TO_START < now]:
            day = calendar.local_day(schedule, min(late))
            problems.append(_("The {round} due on {day} is overdue.", round=job_name(job), day=day))
        upcoming = calendar.next_due(schedule, job, now)
        jobs.append(
            {
                "job": job,
                "last": described(home, own[-1]) if own else None,
                "next": upcoming and calendar.local(schedule, upcoming),
                "overdue": [calendar.local(schedule, due) for due in overdue],
            }
        )
    remarks = [
        *mail_notices.clock_alerts(home, entries, now).values(),
        *mail_notices.inbox_alerts(home).values(),
    ]
    problems += [failure.message for failure in state.troubles.values()]
    return {
        "time_zone": schedule.time_zone,
        "jobs": jobs,
        "failures": [described(home, entry) for entry in timely if entry.has_failed],
        "last_tick": state.last_tick and calendar.local(schedule, state.last_tick),
        "last_backup": next(iter(backups.newest_first(home, now)), None),
        "problems": [*problems, *_silence(schedule, state, now)],
        "remarks": [*remarks, *inbox_state.remarks(home)],
    }


def _overdue(home: Workspace, job: str, own: list[Entry], now: datetime) -> list[datetime]:
    waiting = ["due"]
    if any(entry.status == "running" for entry in own):
        with home.database.lock("schedule", wait=False) as its_process_died:
            if its_process_died:
                waiting.append("running")
    overdue = [entry.due_at for entry in own if entry.status in waiting]
    return overdue + calendar.newly_due(home.settings.schedule, job, own[-1].due_at if own else None, now)


def _unresolved_failures(
    session: Session, schedule: ScheduleSettings, entries: list[Entry], state: SchedulerState, now: datetime
) -> list[str]:
    """Describe the failures that no later round of the same kind has made good."""
    failed = [entry for entry in entries if entry.has_failed and not is_early(entry, now)]
    listed = timely_rounds(session) if failed else []
    return [
        _(
            "The {round} due on {day} failed. {error}",
            round=job_name(entry.job),
            day=calendar.local_day(schedule, entry.due_at),
            error=entry.error,
        )
        for entry in failed
        if not any(_follows(run, entry, state) and _is_whole_round(session, run) for run in listed)
    ]


def _follows(run: RunInfo, entry: Entry, state: SchedulerState) -> bool:
    if run.kind != entry.job:
        return False
    if entry.key in state.last_run_at_failure:
        return int(run.run) > state.last_run_at_failure[entry.key]
    return run.started_at >= entry.due_at


def _is_whole_round(session: Session, run: RunInfo) -> bool:
    return not (run.error or is_narrowed(session, run))


def _silence(schedule: ScheduleSettings, state: SchedulerState, now: datetime) -> list[str]:
    remedy = _("Check that `monitor schedule start` is running, or that `tick` is being called.")
    if state.last_tick is None:
        return [joined([_("No tick is on record."), remedy])]
    day = calendar.local_day(schedule, state.last_tick)
    if state.last_tick > now + CLOCK_SLACK:
        return [joined([_("The last tick is dated {day}, so the clock is or was wrong.", day=day), remedy])]
    if now - state.last_tick > timedelta(hours=schedule.silent_hours):
        return [joined([_("There has been no tick since {day}.", day=day), remedy])]
    return []
