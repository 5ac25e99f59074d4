"""The scheduler as a process that stays running."""

import logging
import signal
import threading
import time
from datetime import UTC, datetime, timedelta

from apscheduler.schedulers.background import BackgroundScheduler

from monitor.errors import describe_without_values
from monitor.files import PathLike
from monitor.schedule import calendar
from monitor.schedule.tick import schedule_tick
from monitor.surveillance.runs.kinds import KINDS
from monitor.surveillance.workspace import locate

_SECONDS_BETWEEN_TICKS = 60
_log = logging.getLogger(__name__)


class _Stopping(BaseException):
    """Ends a round between two of its tasks."""


def schedule_start(
    *, workspace: PathLike | None = None, jobs: int | None = None, cluster: str | None = None
) -> None:
    """Do what is due, now and every minute, until SIGTERM or Ctrl-C. Call it from the main thread."""
    stopping = threading.Event()

    def obey_stop(*_: object) -> None:
        if stopping.is_set():
            raise _Stopping

    def tick() -> None:
        try:
            schedule_tick(workspace=workspace, jobs=jobs, cluster=cluster, progress=obey_stop)
        except _Stopping:
            _log.info("The round was interrupted, and will be run at the next start")
        except Exception as error:  # The database may be back, or monitor.toml mended, by the next tick.
            _log.error("%s", describe_without_values(error, traceback=True))

    handlers = {n: signal.signal(n, lambda *_: stopping.set()) for n in (signal.SIGTERM, signal.SIGINT)}
    try:
        schedule = locate(workspace).settings.schedule
        for job in KINDS:
            due = calendar.next_due(schedule, job, datetime.now(UTC))
            _log.info("Next %s round: %s", job, calendar.local(schedule, due).isoformat() if due else "never")
        # APScheduler would warn every minute that a long round is still running.
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        # It is only the clock. Its own memory of runs is not relied on, as it loses those it misses.
        clock = BackgroundScheduler(timezone=UTC)
        every = {"seconds": _SECONDS_BETWEEN_TICKS, "next_run_time": datetime.now(UTC)}
        ticking = clock.add_job(tick, "interval", **every, coalesce=True, misfire_grace_time=None)
        clock.start()
        while not stopping.is_set():
            time.sleep(0.2)  # Windows delivers no signal during an endless wait.
            _follow_clock_back(clock, ticking.id)
        _log.info("Stopping")
        clock.shutdown()
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _follow_clock_back(clock: BackgroundScheduler, job: str) -> None:
    """When a clock is put back, APScheduler would wait for it to reach the old time again."""
    now = datetime.now(UTC)
    if clock.get_job(job).next_run_time > now + timedelta(seconds=2 * _SECONDS_BETWEEN_TICKS):
        clock.modify_job(job, next_run_time=now)
