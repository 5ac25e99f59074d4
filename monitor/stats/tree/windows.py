"""Which windows of time are searched."""

from dataclasses import dataclass

import numpy as np

from monitor.stats.arrays import Ints


@dataclass(frozen=True, eq=False)
class TimeWindows:
    """For each bin up to the latest end, where a window that ends there may start. Neither array falls."""

    earliest_start: Ints
    latest_start: Ints
    earliest_end: int

    @classmethod
    def lasting(
        cls, shortest: int | Ints, longest: int, *, starts: tuple[int, int], ends: tuple[int, int]
    ) -> "TimeWindows":
        """Ranges include both limits. `shortest` may be given for each bin up to the latest end."""
        (first_start, last_start), (first_end, last_end) = starts, ends
        after = np.arange(1, last_end + 2)
        return cls(
            np.maximum(after - longest, first_start),
            np.minimum(after - shortest, last_start),
            max(first_end, 0),
        )

    def any(self) -> bool:
        return bool((self.earliest_start <= self.latest_start)[self.earliest_end :].any())

    def listed(self) -> tuple[Ints, Ints]:
        """Every window's first and last bin: the earliest to end first, then the shortest."""
        windows = [
            (first, last)
            for last in range(self.earliest_end, len(self.latest_start))
            for first in range(self.latest_start[last], self.earliest_start[last] - 1, -1)
        ]
        firsts, lasts = np.array(windows, np.int64).reshape(-1, 2).T.copy()
        return firsts, lasts
