"""This module sends a message once to each recipient, however often a tick asks for it."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from monitor.errors import InputError
from monitor.messages import joined
from monitor.schedule import mail
from monitor.schedule.scheduler_state import Tick, Told


class Notice(NamedTuple):
    subject: str
    lines: list[str]


def mail_once(
    tick: Tick,
    told: Told,
    keys: Collection[str],
    notice: Notice,
    *,
    also: Collection[str] = (),
    among: Sequence[str] | None = None,
) -> None:
    """Write to whoever has not had all of `keys`, and note that in `told`, a part of the tick's state.

    The notice tells them of the keys in `also` too. With `among`, only those recipients are considered.
    """
    settings = tick.home.settings.mail
    if settings is None:
        return
    recipients = [
        address
        for address in among or mail.addresses(settings)
        if any(address not in told.get(key, ()) for key in keys)
    ]
    if not recipients:
        return
    refused = mail.send(settings, recipients, notice.subject, joined(notice.lines, "\n"))
    for key in (*keys, *also):
        told[key] = sorted({*told.get(key, ()), *(set(recipients) - set(refused))})
    tick.save()
    if refused:
        raise InputError(mail.refusal(refused))


def keep_only(told: Told, keys: Collection[str]) -> None:
    """Forget what is over, so that it is mailed again if it returns."""
    for key in told.keys() - set(keys):
        del told[key]
