"""This module says how the scheduler stands, for people and for whatever watches the machine."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy.exc import DatabaseError
from sqlalchemy.orm import Session

from monitor import wording
from monitor.documents import Document, as_document
from monitor.errors import NoDatabaseError, describe_without_values
from monitor.files import PathLike
from monitor.messages import gettext as _, joined
from monitor.results.common import RunInfo
from monitor.results.investigation_summary import InvestigationSummary
from monitor.results.investigations import Investigation, most_urgent_first
from monitor.schedule import backups, calendar, inbox_state, mail, mail_notices
from monitor.schedule.blind_spots import REMEDY, blind_spots
from monitor.schedule.due_rounds import CLOCK_SLACK, described, is_early
from monitor.schedule.scheduler_state import FAILURES, SchedulerState, read_scheduler_state
from monitor.schedule.unmailed import unmailed
from monitor.sentences.visitor_actions import job_name
from monitor.settings import ScheduleSettings
from monitor.store import decisions, investigations, ledger, mailed
from monitor.store.early_runs import timely_rounds
from monitor.store.ledger import LedgerEntry
from monitor.store.run_standing import is_narrowed
from monitor.surveillance.runs.kinds import KINDS
from monitor.surveillance.workspace import Workspace, locate, opened

_TIME_TO_START = timedelta(hours=2)
"""A tick may come only hourly, so a round that has just fallen due is no problem yet."""


def schedule_status(*, workspace: PathLike | None = None, now: datetime | None = None) -> Document:
    """Give the last and the next round of each kind, what is overdue, what has failed and what is open.

    `problems` lists what needs mending now, and is what `--check` looks at.
    """
    home = locate(workspace)
    status = status_with_messages(home, now)
    try:
        with opened(home, may_make=False).database.reading() as session:
            known, spots = investigations.load(session), blind_spots(session, home)
            lacking, conflicts = _recipients_lacking(session, home, known), len(decisions.conflicts(session))
    except NoDatabaseError:
        return as_document(**status, investigations=[])
    except DatabaseError as error:  # The rest of the status is needed most when the database is damaged.
        status["problems"].append(f"{FAILURES['database']}: {describe_without_values(error)}")
        return as_document(**status, investigations=[])
    if standing := [spot.message for spot in spots if spot.is_problem]:
        status["problems"] += standing
        status["remarks"].append(REMEDY)
    status["remarks"] += dict.fromkeys(spot.message for spot in spots if not spot.is_problem)
    if home.settings.mail is None and any(each.is_urgent for each in known):
        status["remarks"].append("No mail is set up, so nobody is told when an investigation opens.")
    if conflicts:
        cases = wording.count(conflicts, "case")
        status["remarks"].append(f"Staff and the sender differ on {cases}. See `monitor cases conflicts`.")
    listed = [
        InvestigationSummary.of(each).model_dump(mode="json") | {"mail_waiting": each.id in lacking}
        for each in most_urgent_first(each for each in known if each.state == "open")
    ]
    return as_document(**status, investigations=listed)


def status_with_messages(home: Workspace, now: datetime | None = None) -> dict[str, Any]:
    """Give the schedule's status for a page, which words its problems and remarks for the reader.

    It leaves out the open investigations and the blind spots, which Home shows in its own way.
    """
    now = (now or datetime.now(UTC)).astimezone(UTC)
    schedule, state = home.settings.schedule, read_scheduler_state(home.folder)
    try:
        with opened(home, may_make=False).database.reading() as session:
            entries = ledger.entries(session)
            problems = _unresolved_failures(session, schedule, entries, state, now)
            problems += _late_mail(session, home, state, now)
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
        "problems": [*problems, *_missing_ticks(schedule, state, now)],
        "remarks": [*remarks, *inbox_state.remarks(home)],
    }


def _late_mail(session: Session, home: Workspace, state: SchedulerState, now: datetime) -> list[str]:
    """Name the investigations that are unmailed, unless the next tick has yet to have its chance."""
    judged_at = state.investigations_judged_at
    is_late = judged_at is not None and abs(now - judged_at) > _TIME_TO_START
    is_failing = any(failure.step == "notice" for failure in state.troubles.values())
    if home.settings.mail is None or not (is_late or is_failing):
        return []
    return [
        _(
            "Investigation {number} is open in tier 1, and a message about it has not reached {recipients}.",
            number=number,
            recipients=wording.listed(recipients),
        )
        for number, recipients in _recipients_lacking(session, home, investigations.load(session)).items()
    ]


def _recipients_lacking(
    session: Session, home: Workspace, known: Sequence[Investigation]
) -> dict[str, list[str]]:
    """List those who have yet to be mailed, by the investigation's number."""
    record, lacking = mailed.load(session), defaultdict(list)
    for address in mail.addresses(home.settings.mail) if home.settings.mail else []:
        for news in unmailed(known, record, address):
            lacking[news.investigation.id].append(address)
    return lacking


def _overdue(home: Workspace, job: str, own: list[LedgerEntry], now: datetime) -> list[datetime]:
    waiting = ["due"]
    if any(entry.status == "running" for entry in own):
        with home.database.lock("schedule", wait=False) as its_process_died:
            if its_process_died:
                waiting.append("running")
    overdue = [entry.due_at for entry in own if entry.status in waiting]
    return overdue + calendar.newly_due(home.settings.schedule, job, own[-1].due_at if own else None, now)


def _unresolved_failures(
    session: Session,
    schedule: ScheduleSettings,
    entries: list[LedgerEntry],
    state: SchedulerState,
    now: datetime,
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


def _follows(run: RunInfo, entry: LedgerEntry, state: SchedulerState) -> bool:
    if run.kind != entry.job:
        return False
    if entry.key in state.last_run_at_failure:
        return int(run.run) > state.last_run_at_failure[entry.key]
    return run.started_at >= entry.due_at


def _is_whole_round(session: Session, run: RunInfo) -> bool:
    return not (run.error or is_narrowed(session, run))


def _missing_ticks(schedule: ScheduleSettings, state: SchedulerState, now: datetime) -> list[str]:
    remedy = _("Check that `monitor schedule start` is running, or that `tick` is being called.")
    if state.last_tick is None:
        return [joined([_("No tick is on record."), remedy])]
    day = calendar.local_day(schedule, state.last_tick)
    if state.last_tick > now + CLOCK_SLACK:
        return [joined([_("The last tick is dated {day}, so the clock is or was wrong.", day=day), remedy])]
    if now - state.last_tick > timedelta(hours=schedule.silent_hours):
        return [joined([_("There has been no tick since {day}.", day=day), remedy])]
    return []
