"""Probability models: what is expected of each area and bin, and how cases fall when there is no cluster."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from monitor import limits
from monitor.errors import InputError
from monitor.stats.arrays import Bools, Floats, Ints
from monitor.stats.jit import kernel_with

Counts = NDArray[np.integer[Any]]
"""Simulated cases, [area, bin, replicate]."""

ModelName = Literal["poisson", "bernoulli", "permutation"]

LARGEST_HYPERGEOMETRIC = 10**9  # NumPy's limit.


@dataclass(frozen=True, eq=False)
class CountModel(ABC):
    """Make one with `poisson`, `bernoulli` or `permutation`."""

    cases: Floats
    """[area, bin]"""
    measure: Floats
    """[area, bin]: what the expected counts are proportional to."""

    @property
    @abstractmethod
    def name(self) -> ModelName: ...

    @property
    def total(self) -> float:
        return float(self.cases.sum())

    @property
    def expected(self) -> Floats:
        return self.measure * (self.total / (float(self.measure.sum()) or 1.0))

    @property
    def draw_cost(self) -> int:
        """Roughly how many numbers one replicate needs."""
        if self._draws_each_case:
            return self.cases.size + round(self.total)
        return self.cases.size

    @property
    def _draws_each_case(self) -> bool:
        """Rather than each cell's count, which is quicker only where cases are many."""
        return self.total < 5 * self.cases.size

    @abstractmethod
    def draw(self, rng: np.random.Generator, replicates: int) -> Counts:
        """Cases under the null. Their total is the observed one, rounded."""

    def regrouped(self, areas: Ints, bins: Ints) -> "CountModel":
        """With each area and bin added into the one of the given index."""
        return replace(
            self, cases=regroup(self.cases, areas, bins), measure=regroup(self.measure, areas, bins)
        )

    def without(self, removed: Bools) -> "CountModel":
        return replace(
            self, cases=np.where(removed, 0.0, self.cases), measure=np.where(removed, 0.0, self.measure)
        )

    def _tally(self, sizes: Floats, places: Floats) -> Counts:
        """Lay the cells end to end, each as long as its size, and count the cases at [replicate, case]."""
        counts = np.zeros((len(places), self.cases.size), dtype=self._count_type)
        ends = np.cumsum(sizes[: np.flatnonzero(sizes)[-1] + 1])
        _count_places(counts, ends, places, np.empty(4 * len(ends) + 2, dtype=np.uint32))
        return self._by_cell(counts)

    def _by_cell(self, counts: Counts) -> Counts:
        return counts.T.astype(self._count_type, order="C").reshape(*self.cases.shape, -1)

    @property
    def _count_type(self) -> type[np.signedinteger[Any]]:
        return count_type(round(self.total))


class Poisson(CountModel):
    @property
    def name(self) -> ModelName:
        return "poisson"

    def draw(self, rng: np.random.Generator, replicates: int) -> Counts:
        total, measure = round(self.total), self.measure.ravel()
        if self._draws_each_case:
            return self._tally(measure / measure.sum(), rng.random((replicates, total)))
        # The last cell takes what rounding leaves over, so it must be one that can hold a case.
        last = int(np.flatnonzero(measure)[-1]) + 1
        counts = rng.multinomial(total, measure[:last] / measure.sum(), replicates)
        return self._by_cell(np.pad(counts, ((0, 0), (0, measure.size - last))))


class Bernoulli(CountModel):
    @property
    def name(self) -> ModelName:
        return "bernoulli"

    def draw(self, rng: np.random.Generator, replicates: int) -> Counts:
        total, people = round(self.total), self.measure.ravel().astype(np.int64)
        if not self._draws_each_case:
            return self._by_cell(rng.multivariate_hypergeometric(people, total, replicates))
        everyone = people.sum()
        chosen = [rng.choice(everyone, total, replace=False, shuffle=False) for _ in range(replicates)]
        return self._tally(self.measure.ravel(), np.array(chosen, dtype=np.float64))

    @property
    def _draws_each_case(self) -> bool:
        return super()._draws_each_case or bool(self.measure.sum() >= LARGEST_HYPERGEOMETRIC)


@dataclass(frozen=True, eq=False)
class Permutation(CountModel):
    records: Ints
    """[case, 3]: its stratum, area and bin, in that order of sorting."""

    @property
    def name(self) -> ModelName:
        return "permutation"

    @property
    def _draws_each_case(self) -> bool:
        return True

    def draw(self, rng: np.random.Generator, replicates: int) -> Counts:
        _, areas, bins = self.records.T
        shuffled = np.tile(bins, (replicates, 1))
        for stratum in np.split(shuffled, _stratum_starts(self.records), axis=1):
            rng.permuted(stratum, axis=1, out=stratum)
        return self._tally(np.ones(self.cases.size), areas * self.cases.shape[1] + shuffled + 0.5)

    def regrouped(self, areas: Ints, bins: Ints) -> CountModel:
        strata, area, when = self.records.T
        records = _sorted_records(strata, areas[area], bins[when])
        return Permutation(regroup(self.cases, areas, bins), regroup(self.measure, areas, bins), records)

    def without(self, removed: Bools) -> CountModel:
        strata, areas, bins = self.records.T
        kept = ~removed[areas, bins]
        return permutation(areas[kept], bins[kept], self.cases.shape, strata[kept])


def poisson(cases: ArrayLike, expected: ArrayLike) -> Poisson:
    """Both are [area] or [area, bin]. `expected` may be on any scale, such as births: it is rescaled."""
    observed, measure = _checked(cases, expected)
    if (observed[measure == 0] > 0).any():
        raise InputError("There are cases where none can be expected. Correct the population there.")
    return Poisson(observed, measure)


def bernoulli(cases: ArrayLike, population: ArrayLike) -> Bernoulli:
    """Both are [area] or [area, bin]. The population is a whole number that includes the cases."""
    observed, people = _checked(cases, population)
    if (observed > people).any() or (people % 1).any():
        raise InputError("The Bernoulli model needs whole populations that include the cases. Correct them.")
    limits.require_within(people.sum(), limits.SCAN_PEOPLE, "People on the map", "Use the Poisson model")
    return Bernoulli(observed, people)


def permutation(
    areas: ArrayLike, bins: ArrayLike, shape: tuple[int, ...], strata: ArrayLike | None = None
) -> Permutation:
    """From the area, bin and, optionally, covariate stratum of each case; `shape` is (areas, bins)."""
    records = _sorted_records(np.zeros_like(areas) if strata is None else strata, areas, bins)
    cases, expected = np.zeros(shape), np.zeros(shape)
    for stratum in np.split(records, _stratum_starts(records)):
        _, case_areas, case_bins = stratum.T
        np.add.at(cases, (case_areas, case_bins), 1.0)
        places, by_place = np.unique(case_areas, return_counts=True)
        times, by_time = np.unique(case_bins, return_counts=True)
        expected[np.ix_(places, times)] += np.outer(by_place, by_time) / len(stratum)
    return Permutation(cases, expected, records)


def standardised_expected(cases_by_stratum: ArrayLike, population: ArrayLike) -> Floats:
    """Indirect standardisation: each stratum's overall rate, applied to its population and summed.

    `population` is [stratum, area] or [stratum, area, bin]; the result drops the first axis.
    """
    cases, people = np.asarray(cases_by_stratum, dtype=np.float64), np.asarray(population, dtype=np.float64)
    totals = people.sum(axis=tuple(range(1, people.ndim)))
    if (cases[totals == 0] > 0).any():
        raise InputError(
            "A stratum has cases but no population. Add its population, or merge it with another."
        )
    return np.tensordot(cases / np.where(totals > 0, totals, 1.0), people, axes=1)


def regroup(table: NDArray[Any], areas: Ints, bins: Ints) -> NDArray[Any]:
    """Add up the first two axes by new indices, which leave none out; those of `bins` never fall."""
    order = np.argsort(areas, kind="stable")
    by_bin = np.add.reduceat(table, np.flatnonzero(np.diff(bins, prepend=-1)), axis=1)
    return np.add.reduceat(by_bin[order], np.flatnonzero(np.diff(areas[order], prepend=-1)), axis=0)


def count_type(total: int) -> type[np.signedinteger[Any]]:
    """The narrowest type that holds any count up to one past the total, and its negative."""
    return np.int16 if total < np.iinfo(np.int16).max else np.int32


@kernel_with(_nrt=False)
def _count_places(counts: Counts, ends: Floats, places: Floats, starts: NDArray[np.uint32]) -> None:
    """A table of where to start looking, made in `starts`, makes each search a step or two."""
    scale, last = (len(starts) - 2) / ends[-1], len(ends) - 1
    cell = 0
    for slot in range(len(starts)):
        while cell < last and ends[cell] * scale < slot:
            cell += 1
        starts[slot] = cell
    for replicate in range(len(places)):
        for case in range(places.shape[1]):
            place = places[replicate, case]
            cell = starts[np.uint64(place * scale)]
            while cell < last and ends[cell] <= place:
                cell += 1
            counts[replicate, cell] += 1


def _checked(cases: ArrayLike, measure: ArrayLike) -> tuple[Floats, Floats]:
    observed, at_risk = np.asarray(cases, dtype=np.float64), np.asarray(measure, dtype=np.float64)
    if observed.shape != at_risk.shape or observed.ndim not in (1, 2) or not observed.size:
        raise ValueError("cases and their denominators must both be [area] or both be [area, bin]")
    if not all(np.isfinite(table).all() and (table >= 0).all() for table in (observed, at_risk)):
        raise InputError("Counts must be numbers, 0 or more. Correct them.")
    limits.require_within(observed.sum(), limits.SCAN_CASES, "Cases on the map", "Check the counts")
    return observed.reshape(len(observed), -1), at_risk.reshape(len(at_risk), -1)


def _sorted_records(strata: ArrayLike, areas: ArrayLike, bins: ArrayLike) -> Ints:
    records = np.column_stack([np.asarray(column, dtype=np.int64) for column in (strata, areas, bins)])
    return records[np.lexsort(records.T[::-1])]


def _stratum_starts(records: Ints) -> Ints:
    strata, _, _ = records.T
    return np.flatnonzero(np.diff(strata)) + 1
