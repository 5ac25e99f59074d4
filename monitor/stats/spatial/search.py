"""What the Monte Carlo driver asks of a family of windows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from monitor.stats.arrays import Floats, Ints
from monitor.stats.spatial.models import CountModel, Counts
from monitor.stats.spatial.results import Outline
from monitor.stats.workers import Workers


@dataclass(frozen=True, eq=False)
class Window:
    """In the caller's own areas and bins."""

    areas: Ints
    statistic: float
    start: int
    end: int
    outline: Outline | None = None
    penalty: float = 1.0
    whole_map: bool = False
    sign: int = 0
    """With several data sets: 1 if it scored as an excess, -1 as a deficit."""


class Search(Protocol):
    locations: Ints
    bins: Ints
    model: CountModel
    """The caller's model, regrouped into the `locations` and `bins` that the windows can distinguish."""

    def look(self, workers: Workers) -> float:
        """Scan the real data, unless that is done, and give the best statistic: 0 if no window counts."""

    def windows(self, above: float) -> Iterator[Window]:
        """After `look`: the best window, then those others that pass `above` and the rule on overlap."""

    def maxima(self, counts: Counts, total: int, workers: Workers) -> Floats:
        """The best statistic of each replicate. All have the same total."""
