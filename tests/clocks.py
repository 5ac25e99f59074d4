"""A system clock that a test can set, for the modules that date runs and imports or ask what day it is."""

from datetime import UTC, date, datetime, timedelta
from importlib import import_module

_READERS = (
    *("store.runs", "store.versions", "store.early_runs"),
    *("schedule.tick", "schedule.status", "schedule.due_rounds"),
    *("surveillance.runs.plan", "surveillance.investigations.recording"),
)


class SystemClock:
    def __init__(self, monkeypatch):
        self.error = timedelta()
        clock = self

        class Moment(datetime):
            @classmethod
            def now(cls, tz=None):
                return datetime.now(tz) + clock.error

        class Day(date):
            @classmethod
            def today(cls):
                return Moment.now(UTC).date()

        for name in _READERS:
            module = import_module(f"monitor.{name}")
            for attribute, replacement in (("datetime", Moment), ("date", Day)):
                if hasattr(module, attribute):
                    monkeypatch.setattr(module, attribute, replacement)

    def set(self, *day):
        """Set it to noon of a day. It runs on from there."""
        self.error = datetime(*day, 12, tzinfo=UTC) - datetime.now(UTC)
