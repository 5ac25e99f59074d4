"""This module mails the blind spots: when one begins, and again with each scheduled round until it ends."""

from collections.abc import Sequence

from monitor.messages import gettext as _
from monitor.schedule.blind_spots import REMEDY, BlindSpot, blind_spots
from monitor.schedule.delivery import Notice, keep_only, mail_once
from monitor.schedule.due_rounds import is_early
from monitor.schedule.round_mail import report_line
from monitor.schedule.scheduler_state import Tick
from monitor.store import ledger
from monitor.surveillance.workspace import Workspace


def send_blind_spots(tick: Tick) -> None:
    if tick.home.settings.mail is None:
        return
    with tick.home.database.reading() as session:
        spots, entries = blind_spots(session, tick.home), ledger.entries(session)
    ended = [e for e in entries if e.status not in ("due", "running") and not is_early(e, tick.now)]
    keys = [_key(spot, ended[-1].key if ended else "") for spot in spots]
    keep_only(tick.state.told_blind_spots, keys)
    mail_once(tick, tick.state.told_blind_spots, keys, _notice(tick.home, spots))


def _key(spot: BlindSpot, last_round: str) -> str:
    if spot.silence and not spot.is_problem:
        return f"{spot.registry}, area {spot.silence.area}"
    return f"{spot.registry}, {spot.run.kind} round, after {last_round}"


def _notice(home: Workspace, spots: Sequence[BlindSpot]) -> Notice:
    if any(spot.silence for spot in spots):
        subject = _("monitor: the monthly warning lacks cases")
    else:
        subject = _("monitor: a registry is not being searched")
    lines = [*(spot.message for spot in spots), *(report_line(home, spot.run) for spot in spots)]
    if any(spot.is_problem for spot in spots):
        lines += [_("This message is repeated after each scheduled round, until that ends."), REMEDY]
    return Notice(subject, list(dict.fromkeys(lines)))
