"""Slowing down whoever guesses at passwords."""

import math
import threading
from collections.abc import Hashable
from typing import NamedTuple

from monitor.web.elapsed import elapsed_seconds

_LONGEST_WAIT_SECONDS = 900
_SECONDS_REMEMBERED = 3600


class _Tries(NamedTuple):
    failed: int
    last: float


class Throttle:
    """After some free tries, each failure doubles the wait. Nothing sleeps: an early try is refused."""

    def __init__(self, free_tries: int) -> None:
        self._free_tries, self._lock = free_tries, threading.Lock()
        self._tries: dict[Hashable, _Tries] = {}

    def seconds_to_wait(self, key: Hashable) -> int:
        """With 0 the try may go ahead. It counts as failed until forgiven, so tries at once gain nothing."""
        with self._lock:
            now = elapsed_seconds()
            self._tries = {k: old for k, old in self._tries.items() if now - old.last < _SECONDS_REMEMBERED}
            failed, last = self._tries.get(key, _Tries(0, now))
            if failed >= self._free_tries:
                wait = min(2 ** (failed - self._free_tries + 2), _LONGEST_WAIT_SECONDS) - (now - last)
                if wait > 0:
                    return math.ceil(wait)
            self._tries[key] = _Tries(failed + 1, now)
            return 0

    def forgive_one(self, key: Hashable) -> None:
        with self._lock:
            if tries := self._tries.get(key):
                self._tries[key] = tries._replace(failed=tries.failed - 1)

    def forgive_all(self, key: Hashable) -> None:
        with self._lock:
            self._tries.pop(key, None)
