"""The clock of the server's time-outs. It counts time asleep, and it is never put back."""

import sys
import threading
import time


def _read_clocks() -> list[float]:
    """No one clock will do: the monotonic one may stop during sleep, and the time of day may be put back."""
    readings = [time.monotonic(), time.time()]
    # These two run during sleep and cannot be set. On Windows, the monotonic clock is like that.
    if sys.platform == "linux":
        readings.append(time.clock_gettime(time.CLOCK_BOOTTIME))
    elif sys.platform == "darwin":
        readings.append(time.clock_gettime(time.CLOCK_MONOTONIC))
    return readings


class _Stopwatch:
    """It goes on, between two readings, by as much as the clock that has gone furthest."""

    def __init__(self) -> None:
        self._lock, self._last, self._seconds = threading.Lock(), _read_clocks(), 0.0

    def read(self) -> float:
        with self._lock:
            readings = _read_clocks()
            self._seconds += max(now - before for now, before in zip(readings, self._last, strict=True))
            self._last = readings
            return self._seconds


_STOPWATCH = _Stopwatch()


def elapsed_seconds() -> float:
    """The seconds that have passed since the server started."""
    return _STOPWATCH.read()
