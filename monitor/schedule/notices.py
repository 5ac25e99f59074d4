"""What the scheduler mails: counts of clusters and files, and a path. Never anything about a case."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial

from monitor import wording
from monitor.documents import Document
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.schedule import calendar, due_rounds, inbox, mail
from monitor.schedule.journal import FAILURES, Tick
from monitor.schedule.round_notices import notice_of
from monitor.store import ledger
from monitor.store.ledger import Entry
from monitor.surveillance.workspace import Workspace, locate

News = dict[str, str]
"""Sentences, each under a key that changes only when it is worth telling again."""


def send_notices(tick: Tick) -> None:
    """One for each finished round. Other news goes with those, or else in an alert of its own."""
    news = news_of_troubles(tick) | news_of_inbox(tick.home)
    try:
        with tick.home.database.reading() as session:
            entries = ledger.entries(session)
        news |= news_of_clock(tick.home, entries, tick.now)
        waiting = [entry for entry in entries if entry.awaits_notice]
        current = {*news, *(entry.key for entry in waiting)}
        tick.journal.told = {key: told for key, told in tick.journal.told.items() if key in current}
        for entry in waiting:
            tick.step("notice", partial(_announce, tick, entry, news), of=entry.key, pausing=True)
    finally:
        send_alert(tick, news)


def send_alert(tick: Tick, news: News) -> None:
    text = "\n".join([*dict.fromkeys(news.values()), "`monitor schedule status` says more."])
    alert = partial(_tell, tick, list(news), "monitor: the scheduler needs attention", text, news)
    tick.step("notice", alert, of="alert", pausing=True)


def news_of_troubles(tick: Tick) -> News:
    """A reason may quote a file, so it stays on the machine."""
    return {
        f"{name} since {trouble.since}": f"{FAILURES[trouble.step]}."
        for name, trouble in tick.journal.troubles.items()
        if trouble.step != "notice"
    }


def news_of_inbox(home: Workspace) -> News:
    news = {}
    if refused := inbox.refusal_stamps(home):
        files = wording.count(len(refused), "file")
        news[f"refused {max(refused)}"] = f"{files} could not be imported: see refused/ in the inbox."
    if with_erased := inbox.stamps_of_files_with_erased_cases(home):
        news[f"erased {max(with_erased)}"] = (
            f"{wording.count(len(with_erased), 'file')} came with a case that was erased. The case was not "
            "imported again. Remove it from the system that makes the files, and see imported/ in the inbox."
        )
    return news


def news_of_clock(home: Workspace, entries: Sequence[Entry], now: datetime) -> News:
    early = [entry for entry in entries if due_rounds.is_early(entry, now)]
    if not early:
        return {}
    day = calendar.local_day(home.settings.schedule, early[-1].due_at)
    return {
        f"clock {early[-1].key}": (
            f"The clock was ahead, or is now behind: rounds due up to {day} have "
            "been started already. Each is run again when its date comes."
        )
    }


def _announce(tick: Tick, entry: Entry, news: News) -> None:
    """Mail that cannot be sent is tried again later, and never undoes the round."""
    home = tick.home
    if home.settings.mail:
        due_rounds.save_entry(home, entry, retry_at=tick.now + tick.pause)
        run = due_rounds.completed_run(home, entry) if entry.status == "complete" else None
        if notice := notice_of(home, entry, run):
            text = "\n".join([*notice.lines, *dict.fromkeys(news.values())])
            _tell(tick, [entry.key], notice.subject, text, news)
    due_rounds.save_entry(home, entry, notified=True, retry_at=None)


def _tell(tick: Tick, keys: Sequence[str], subject: str, text: str, news: News) -> None:
    """Write to whoever has not had all of `keys`. The text gives them the `news` too."""
    settings, told = tick.home.settings.mail, tick.journal.told
    if settings is None:
        return
    recipients = [
        address
        for address in mail.addresses(settings)
        if any(address not in told.get(key, ()) for key in keys)
    ]
    if not recipients:
        return
    refused = mail.send(settings, recipients, subject, text + "\n")
    for key in (*keys, *news):
        told[key] = sorted({*told.get(key, ()), *(set(recipients) - set(refused))})
    tick.save()
    if refused:
        raise InputError(mail.refusal(refused))


def schedule_test_mail(*, workspace: PathLike | None = None) -> Document:
    """Send a message now, to show that the settings work."""
    settings = locate(workspace).settings.mail
    if settings is None:
        raise InputError("No mail is set up. Add a [mail] section to monitor.toml.")
    recipients = mail.addresses(settings)
    text = "Notices of finished and failed rounds will come to this address.\n"
    if refused := mail.send(settings, recipients, "monitor: a test", text):
        others = " The others have the message." if len(refused) < len(recipients) else ""
        raise InputError(mail.refusal(refused) + others)
    return {"sent_to": list(settings.recipients)}
