"""Which significant windows are worth reporting."""

from dataclasses import dataclass

from monitor.stats.arrays import Ints


@dataclass(frozen=True)
class Relevance:
    """The length and recency rules."""

    latest_end: Ints | None = None
    """For a window that starts on each day of the period, the last day on which it may end."""
    earliest_end: int = 0


ANY_WINDOW = Relevance()
