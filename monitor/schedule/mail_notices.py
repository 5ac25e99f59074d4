"""This module mails the scheduler's notices and alerts. They hold counts and paths, and nothing of a case."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial

from monitor import wording
from monitor.documents import Document
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.messages import gettext as _, joined
from monitor.schedule import calendar, due_rounds, inbox, mail
from monitor.schedule.delivery import Notice, keep_only, mail_once
from monitor.schedule.round_mail import notice_of
from monitor.schedule.scheduler_state import FAILURES, Tick
from monitor.store import ledger
from monitor.store.ledger import LedgerEntry
from monitor.surveillance.workspace import Workspace, locate

Alerts = dict[str, str]
"""Alerts are sentences, each under a key that changes only when it is worth mailing again."""


def send_notices(tick: Tick) -> None:
    """Mail a notice of each finished round. Alerts go with those, or else in a message of their own."""
    alerts = failure_alerts(tick) | inbox_alerts(tick.home)
    try:
        with tick.home.database.reading() as session:
            entries = ledger.entries(session)
        alerts |= clock_alerts(tick.home, entries, tick.now)
        waiting = [entry for entry in entries if entry.awaits_notice]
        keep_only(tick.state.told, [*alerts, *(entry.key for entry in waiting)])
        for entry in waiting:
            tick.step("notice", partial(_mail_round, tick, entry, alerts), of=entry.key, pausing=True)
    finally:
        send_alert(tick, alerts)


def send_alert(tick: Tick, alerts: Alerts) -> None:
    lines = [*dict.fromkeys(alerts.values()), _("`monitor schedule status` says more.")]
    notice = Notice(_("monitor: the scheduler needs attention"), lines)
    tick.step("notice", partial(mail_once, tick, tick.state.told, alerts, notice), of="alert", pausing=True)


def failure_alerts(tick: Tick) -> Alerts:
    """Name the steps that are failing. A reason may quote a file, so it stays on the machine."""
    return {
        f"{name} since {failure.since}": joined([FAILURES[failure.step], "."], "")
        for name, failure in tick.state.troubles.items()
        if failure.step != "notice"
    }


def inbox_alerts(home: Workspace) -> Alerts:
    alerts = {}
    if refused := inbox.refusal_stamps(home):
        files = wording.count(len(refused), "file")
        alerts[f"refused {max(refused)}"] = _(
            "{files} could not be imported: see refused/ in the inbox.", files=files
        )
    if with_erased := inbox.stamps_of_files_with_erased_cases(home):
        alerts[f"erased {max(with_erased)}"] = _(
            "{files} came with a case that was erased. The case was not imported again. "
            "Remove it from the system that makes the files, and see imported/ in the inbox.",
            files=wording.count(len(with_erased), "file"),
        )
    return alerts


def clock_alerts(home: Workspace, entries: Sequence[LedgerEntry], now: datetime) -> Alerts:
    early = [entry for entry in entries if due_rounds.is_early(entry, now)]
    if not early:
        return {}
    day = calendar.local_day(home.settings.schedule, early[-1].due_at)
    alert = _(
        "The clock was ahead, or is now behind: rounds due up to {day} have been started already. "
        "Each is run again when its date comes.",
        day=day,
    )
    return {f"clock {early[-1].key}": alert}


def _mail_round(tick: Tick, entry: LedgerEntry, alerts: Alerts) -> None:
    """Mail a round's notice. If it cannot be sent it is tried again later, and the round still stands."""
    home = tick.home
    if home.settings.mail:
        due_rounds.save_entry(home, entry, retry_at=tick.now + tick.pause)
        run = due_rounds.completed_run(home, entry) if entry.status == "complete" else None
        if notice := notice_of(home, entry, run):
            notice.lines.extend(dict.fromkeys(alerts.values()))
            mail_once(tick, tick.state.told, [entry.key], notice, also=alerts)
    due_rounds.save_entry(home, entry, notified=True, retry_at=None)


def schedule_test_mail(*, workspace: PathLike | None = None) -> Document:
    """Send a message now, to show that the settings work."""
    settings = locate(workspace).settings.mail
    if settings is None:
        raise InputError("No mail is set up. Add a [mail] section to monitor.toml.")
    recipients = mail.addresses(settings)
    text = _("Notices of investigations and of rounds will come to this address.")
    if refused := mail.send(settings, recipients, _("monitor: a test"), text):
        others = " The others have the message." if len(refused) < len(recipients) else ""
        raise InputError(mail.refusal(refused) + others)
    return {"sent_to": list(settings.recipients)}
