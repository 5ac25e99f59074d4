"""When rounds fall due.

Times are worked out from dates, so the hour that a clock change repeats or skips gives exactly one.
"""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from itertools import count, takewhile
from zoneinfo import ZoneInfo

from monitor import wording
from monitor.settings import ScheduleSettings
from monitor.surveillance.runs.kinds import kind_of


def local(schedule: ScheduleSettings, moment: datetime) -> datetime:
    return moment.astimezone(ZoneInfo(schedule.time_zone))


def local_day(schedule: ScheduleSettings, moment: datetime) -> str:
    return wording.day(local(schedule, moment))


def newly_due(schedule: ScheduleSettings, job: str, last: datetime | None, now: datetime) -> list[datetime]:
    """Due times up to now that follow the ledger's `last` one. A first start makes up only the latest."""
    start = local(schedule, last or now)
    passed = list(takewhile(lambda due: due <= now, _due_times(schedule, job, start.year - 1)))
    if last is None:
        return passed[-1:]
    # By date, so that moving the hour or the zone does not repeat that day's round.
    missed = [due for due in passed if local(schedule, due).date() > start.date()]
    return missed[-1:] if kind_of(job).runs_up_to_today else missed


def next_due(schedule: ScheduleSettings, job: str, now: datetime) -> datetime | None:
    return next((due for due in _due_times(schedule, job, now.year - 1) if due > now), None)


def _due_times(schedule: ScheduleSettings, job: str, from_year: int) -> Iterator[datetime]:
    days = kind_of(job).due_days(schedule)
    if not days:
        return
    zone = ZoneInfo(schedule.time_zone)
    for year in count(from_year):
        yield from (datetime.combine(date(year, *day), schedule.at, zone).astimezone(UTC) for day in days)
