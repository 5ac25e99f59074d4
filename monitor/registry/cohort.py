"""One registry's cases, classified and laid out in columns, so that a subgroup is a list of positions."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property

import numpy as np

from monitor.registry.duplicates import Repeats, find_repeats
from monitor.registry.heaps import Heap, find_heaps
from monitor.registry.missing import is_missing
from monitor.registry.multiples import CLASS_NAMES
from monitor.registry.records import MISCARRIAGE, TERMINATION, Case, age_band
from monitor.registry.subgroups import Classification, Classifier
from monitor.settings import CodeSystem
from monitor.stats.arrays import Bools, Ints

UNKNOWN = -1


def _column(values: Iterable[int | None]) -> Ints:
    return np.array([UNKNOWN if value is None else value for value in values], dtype=np.int64)


class Cohort:
    def __init__(
        self, cases: Sequence[Case], classifier: Classifier, *, markers_are_values: bool = False
    ) -> None:
        # In order of id, which is the order that cases of one day take.
        self.cases = sorted(cases, key=lambda case: case.numloc)
        self.classifier = classifier
        self._markers_are_values = markers_are_values
        self._systems: dict[range | None, frozenset[CodeSystem]] = {}

    def is_recorded(self, value: object) -> bool:
        """Whether it is neither unknown nor a marker such as NA."""
        if isinstance(value, str) and not self._markers_are_values:
            return not is_missing(value)
        return value is not None

    def born_in(self, position: int, years: range | None) -> bool:
        """Whether the case may have been. None stands for all years."""
        year = self.cases[position].birth.year
        return years is None or year is None or year in years

    def systems(self, years: range | None) -> frozenset[CodeSystem]:
        """Those of the cases of these years; the setting, if there are no cases."""
        if years not in self._systems:
            named = {case.code_system for n, case in enumerate(self.cases) if self.born_in(n, years)}
            self._systems[years] = frozenset(system or self.classifier.system for system in named or {None})
        return self._systems[years]

    @cached_property
    def in_doubt(self) -> Mapping[str, list[int]]:
        """For each subgroup, the cases that a longer code might move into it or out of it."""
        doubted = defaultdict(list)
        for position, found in enumerate(self.classifications):
            if found.too_short or found.unsure:
                for key in (*found.too_short, *found.unsure):
                    doubted[key].append(position)
        return dict(doubted)

    @cached_property
    def heaps(self) -> list[Heap]:
        return find_heaps(self.birth_dates(range(len(self.cases))))

    def birth_dates(self, positions: Iterable[int]) -> list[date]:
        """The complete ones, with one for a pair of twins."""
        dates = (self.cases[n].birth.exact for n in positions if n not in self.repeats.twins)
        return list(filter(None, dates))

    @cached_property
    def classifications(self) -> list[Classification]:
        return list(map(self.classifier.classify, self.cases))

    @cached_property
    def birth_year(self) -> Ints:
        return _column(case.birth.year for case in self.cases)

    @cached_property
    def birth_ordinal(self) -> Ints:
        return _column(case.birth.exact.toordinal() if case.birth.exact else None for case in self.cases)

    @cached_property
    def gestation(self) -> Ints:
        return _column(case.gestation for case in self.cases)

    @cached_property
    def outcome(self) -> Ints:
        return _column(case.outcome for case in self.cases)

    @property
    def among_births(self) -> Bools:
        """Miscarriages and terminations are cases, but are not counted as births."""
        return np.isin(self.outcome, (MISCARRIAGE, TERMINATION), invert=True)

    @cached_property
    def age_band(self) -> Ints:
        return _column(None if case.mother_age is None else age_band(case.mother_age) for case in self.cases)

    @cached_property
    def repeats(self) -> Repeats:
        return find_repeats(self.cases)

    def repeated(self, positions: Ints) -> Bools:
        """Which of these cases are a second record of a baby, or a second twin, among them."""
        return np.isin(self._first_record[positions], positions)

    def pregnancies(self, positions: Ints) -> Ints:
        """One of these cases for each pregnancy: no second twins, and no likely duplicates."""
        return positions[~self.repeated(positions)]

    @cached_property
    def _first_record(self) -> Ints:
        firsts = np.full(len(self.cases), UNKNOWN)
        for later, first in (self.repeats.twins | self.repeats.duplicates).items():
            firsts[later] = first
        return firsts

    @cached_property
    def _genetic(self) -> Bools:
        return np.array([found.genetic for found in self.classifications], dtype=bool)

    @cached_property
    def _members(self) -> dict[str, list[int]]:
        members = defaultdict(list)
        for position, found in enumerate(self.classifications):
            for key in found.subgroups:
                members[key].append(position)
        return dict(members)

    def members(self, subgroup: str, *, exclude_genetic: bool = False) -> Ints:
        positions = np.array(self._members.get(subgroup, ()), dtype=np.int64)
        if exclude_genetic and not self.classifier.keeps_genetic_cases(subgroup):
            return positions[~self._genetic[positions]]
        return positions

    def possibly_born_in(self, positions: Ints, years: range) -> Ints:
        year = self.birth_year[positions]
        return np.asarray(positions[(year == UNKNOWN) | ((year >= years[0]) & (year <= years[-1]))])

    def cases_by_class(self, subgroup: str, years: range) -> dict[str, int]:
        """The subgroup's cases born in these years, genetic ones too, in each class that has any."""
        members = self.members(subgroup)
        born = members[np.isin(self.birth_year[members], years)]
        counts = Counter(self.classifications[position].case_class for position in born.tolist())
        return {key: counts[key] for key in CLASS_NAMES if counts[key]}

    def ids(self, positions: Ints) -> list[str]:
        return [self.cases[position].numloc for position in positions.tolist()]
