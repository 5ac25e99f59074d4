from datetime import UTC, datetime

import pytest

from monitor.schedule.calendar import newly_due, next_due
from monitor.settings import ScheduleSettings


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


@pytest.mark.parametrize(
    ("settings", "job", "last", "now", "due"),
    [
        ({}, "annual", None, "2025-03-15 01:59", ["2024-03-15 02:00"]),
        ({}, "annual", "2024-03-15 02:00", "2025-03-15 01:59", []),
        ({}, "annual", "2024-03-15 02:00", "2025-03-15 02:00", ["2025-03-15 02:00"]),
        ({}, "spatial", "2024-10-01 02:00", "2025-05-01", ["2025-01-01 02:00", "2025-04-01 02:00"]),
        ({"at": "05:00"}, "annual", "2025-03-15 02:00", "2025-03-16", []),
        ({"spatial": "never"}, "spatial", None, "2025-05-01", []),
        (
            {"time_zone": "Pacific/Auckland", "annual": "1 January"},
            "annual",
            None,
            "2024-12-31 14:00",
            ["2024-12-31 13:00"],
        ),
        (
            {"time_zone": "Europe/Paris", "at": "02:30", "annual": "26 Oct"},
            "annual",
            "2025-01-01",
            "2025-11-01",
            ["2025-10-26 00:30"],
        ),
        (
            {"time_zone": "Europe/Paris", "at": "02:30", "annual": "March 30"},
            "annual",
            "2025-01-01",
            "2025-11-01",
            ["2025-03-30 01:30"],
        ),
    ],
)
def test_what_is_due(settings, job, last, now, due):
    assert newly_due(ScheduleSettings(**settings), job, last and utc(last), utc(now)) == list(map(utc, due))


def test_what_is_next():
    assert next_due(ScheduleSettings(), "spatial", utc("2025-04-01 02:00")) == utc("2025-07-01 02:00")
    assert next_due(ScheduleSettings(annual="never"), "annual", utc("2025-04-01")) is None
