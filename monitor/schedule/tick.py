"""A tick of the scheduler sees to erasures, the inbox, the rounds that are due, the backup and the mail."""

from contextlib import ExitStack
from datetime import UTC, datetime
from functools import partial

from monitor.documents import Document
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.messages import joined
from monitor.schedule import backups, due_rounds, inbox, mail_notices
from monitor.schedule.blind_spot_mail import send_blind_spots
from monitor.schedule.investigation_mail import send_investigations
from monitor.schedule.scheduler_state import Tick
from monitor.stats.workers import Progress, start_workers
from monitor.store.ledger import LedgerEntry
from monitor.surveillance.erasure.erasing import finish_erasures
from monitor.surveillance.workspace import Workspace, locate, opened


def schedule_tick(
    *,
    workspace: PathLike | None = None,
    now: datetime | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Document:
    """Import the inbox, run every round that is due or was missed by `now`, back up, and send notices.

    A step that fails is listed in `troubles`, and the others go on.
    """
    home, now = locate(workspace), (now or datetime.now(UTC)).astimezone(UTC)
    done: list[Document] = []

    def run_round(entry: LedgerEntry) -> None:
        with start_workers(jobs, cluster, progress) as workers:
            if attempted := due_rounds.attempt(tick, entry.key, workers):
                done.append(due_rounds.described(tick.home, attempted))

    def run_rounds() -> None:
        for entry in due_rounds.open_entries(tick):
            tick.step("round", partial(run_round, entry), of=entry.key)

    with ExitStack() as locks:
        try:
            opened(home, may_make=False)
            if not locks.enter_context(home.database.lock("schedule", wait=False)):
                return {"busy": True, "rounds": []}
        except Exception as error:
            _report_lost_database(Tick(home, now), error)
            raise
        tick = Tick(home, now)
        tick.save()
        tick.step("erasure", partial(_finish_erasures, home))
        tick.step("inbox", partial(inbox.import_at_tick, home))
        tick.step("round", run_rounds)
        tick.step("backup", partial(backups.back_up_if_due, tick.home, now), pausing=True)
        tick.state.troubles.pop("database", None)
        tick.step("notice", partial(send_investigations, tick), of="investigations")
        tick.step("notice", partial(send_blind_spots, tick), of="blind spots", pausing=True)
        tick.step("notice", partial(mail_notices.send_notices, tick))
        tick.forget_steps_not_met()
        tick.save()
    troubles = [{"step": each.step, "message": str(each.message)} for each in tick.state.troubles.values()]
    return {"busy": False, "rounds": done, "troubles": troubles}


def _finish_erasures(home: Workspace) -> None:
    if reasons := finish_erasures(home):
        raise InputError(joined(reasons))


def _report_lost_database(tick: Tick, error: Exception) -> None:
    tick.note_failure("database", error, "database")
    mail_notices.send_alert(tick, mail_notices.failure_alerts(tick))
    tick.save()
