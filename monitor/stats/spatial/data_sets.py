"""Several data sets on one map, and windows that are compared within their own period."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor import limits
from monitor.stats.arrays import Bools, Floats, Ints
from monitor.stats.spatial.models import CountModel, Counts, ModelName


@dataclass(frozen=True, eq=False)
class DataSets(CountModel):
    """Make one with `data_sets`. Its own cases and measure are the sets' sums, and set a window's size."""

    sets: tuple[CountModel, ...]
    adjusting: bool
    """Whether a set that leans the other way counts against a window. Otherwise it is left out."""
    by_period: bool
    """Whether a window is compared only with the rest of the map in its own period.

    The sets' null must then hold each bin's cases.
    """

    @property
    def name(self) -> ModelName:
        return self.sets[0].name

    @property
    def draw_cost(self) -> int:
        return sum(each.draw_cost for each in self.sets)

    def draw(self, rng: np.random.Generator, replicates: int) -> Counts:
        """The sets' bins lie end to end."""
        none = np.zeros((*self.cases.shape, replicates), dtype=self._count_type)
        drawn = [each.draw(rng, replicates) if each.total else none for each in self.sets]
        return np.concatenate(drawn, axis=1, dtype=self._count_type)

    def regrouped(self, areas: Ints, bins: Ints) -> CountModel:
        return self._of([each.regrouped(areas, bins) for each in self.sets])

    def without(self, removed: Bools) -> CountModel:
        return self._of([each.without(removed) for each in self.sets])

    def _of(self, sets: Sequence[CountModel]) -> CountModel:
        return data_sets(sets, adjusting=self.adjusting, by_period=self.by_period)


def data_sets(sets: Sequence[CountModel], *, adjusting: bool = False, by_period: bool = False) -> CountModel:
    """Models of one kind, on the same areas and bins. Each is scored and simulated by itself."""
    if len(sets) == 1 and not by_period:
        return sets[0]
    cases = np.sum([each.cases for each in sets], axis=0)
    limits.require_within(cases.sum(), limits.SCAN_CASES, "Cases in all data sets", "Check the counts")
    measure = np.sum([common_measure(each) for each in sets], axis=0)
    return DataSets(cases, measure, tuple(sets), adjusting, by_period)


def common_measure(model: CountModel) -> Floats:
    """On a scale that may be added to another data set's."""
    return model.measure if model.name == "bernoulli" else model.expected


def sets_of(model: CountModel) -> tuple[CountModel, ...]:
    return model.sets if isinstance(model, DataSets) else (model,)
