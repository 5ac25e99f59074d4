"""A cohort has one registry's cases, classified and in columns, so a subgroup is a list of positions."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from monitor.registry.case_definition import is_case
from monitor.registry.date_heaping import Heap, find_heaps
from monitor.registry.duplicates import Repeats, find_repeats
from monitor.registry.missing import is_missing
from monitor.registry.multiples import CLASS_NAMES
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import AGE_BAND_STARTS, MISCARRIAGE, TERMINATION, Case
from monitor.registry.subgroups import Classification, Classifier
from monitor.settings import CaseDefinition, CodeSystem
from monitor.stats.arrays import Bools, Ints

UNKNOWN = -1


_NUMPYS_DAY_0 = date(1970, 1, 1).toordinal()


def _column(records: Iterable[object], field: str) -> Ints:
    values = np.array(list(map(attrgetter(field), records)), dtype=float)
    return np.where(np.isnan(values), UNKNOWN, values).astype(np.int64)


class Kinds(NamedTuple):
    """Cases of one kind are classified alike. There are far fewer kinds than cases."""

    classifications: list[Classification]
    examples: list[Case]
    of_case: Ints

    def having(self, kinds: Sequence[int]) -> Bools:
        """Say which cases are of these kinds."""
        chosen = np.zeros(len(self.examples), bool)
        chosen[kinds] = True
        return chosen[self.of_case]


class Cohort:
    """A cohort holds those of a registry's records that are cases. Every analysis counts from one."""

    def __init__(
        self,
        records: Sequence[Case],
        classifier: Classifier,
        definition: CaseDefinition = "eurocat",
        *,
        markers_are_missing: bool = True,
    ) -> None:
        self.cases: list[Case] = []
        self._not_cases: list[Case] = []
        for record in records:
            (self.cases if is_case(record, definition) else self._not_cases).append(record)
        # In order of id, which is the order that cases of one day take.
        self.cases.sort(key=attrgetter("numloc"))
        self.classifier = classifier
        self._definition = definition
        self._markers_are_missing = markers_are_missing
        self._systems: dict[range | None, frozenset[CodeSystem]] = {}
        self._members: dict[tuple[str, bool], Ints] = {}

    def without(self, ids: Collection[str]) -> "Cohort":
        """Give the cohort as it would be without these records."""
        records = [record for record in (*self.cases, *self._not_cases) if record.numloc not in ids]
        return Cohort(
            records, self.classifier, self._definition, markers_are_missing=self._markers_are_missing
        )

    @cached_property
    def left_out(self) -> "Cohort":
        """These are the early fetal deaths, which the definition of a case leaves out."""
        return Cohort(self._not_cases, self.classifier, "all")

    def count_left_out(self, years: range, subgroup: str | None = None) -> int:
        """Count the early fetal deaths that may be of these years, in one subgroup or with any diagnosis."""
        if not self._not_cases:
            return 0
        others = self.left_out
        positions = others.members(subgroup) if subgroup else others.born_in(None)
        return len(others.possibly_born_in(positions, years))

    def is_recorded(self, value: object) -> bool:
        """Say whether it is neither unknown nor a marker such as NA."""
        if isinstance(value, str) and self._markers_are_missing:
            return not is_missing(value)
        return value is not None

    def born_in(self, years: range | None) -> Ints:
        """Select the cases that may have been born in these years. None stands for all years."""
        everyone = np.arange(len(self.cases))
        return everyone if years is None else self.possibly_born_in(everyone, years)

    def systems(self, years: range | None) -> frozenset[CodeSystem]:
        """Give the coding systems of these years' cases, or the setting if there are no cases."""
        if years not in self._systems:
            kinds = set(self.kinds.of_case[self.born_in(years)].tolist())
            named = {self.kinds.examples[kind].code_system for kind in kinds}
            self._systems[years] = frozenset(system or self.classifier.system for system in named or {None})
        return self._systems[years]

    @cached_property
    def in_doubt(self) -> Mapping[str, Ints]:
        """Give, for each subgroup, the cases that a longer code might move into it or out of it."""
        doubted = defaultdict(list)
        for kind, found in enumerate(self.kinds.classifications):
            for key in (*found.too_short, *found.unsure):
                doubted[key].append(kind)
        return {key: np.flatnonzero(self.kinds.having(kinds)) for key, kinds in doubted.items()}

    @cached_property
    def heaps(self) -> list[Heap]:
        counted = self.birth_ordinal != UNKNOWN
        counted[list(self.repeats.twins)] = False
        days = Counter(self.birth_ordinal[counted].tolist())
        return find_heaps(Counter({date.fromordinal(day): count for day, count in days.items()}))

    def birth_dates(self, positions: Iterable[int]) -> list[date]:
        """Give the complete dates, with one for a pair of twins."""
        dates = (self.cases[n].birth.exact for n in positions if n not in self.repeats.twins)
        return list(filter(None, dates))

    @cached_property
    def classifications(self) -> list[Classification]:
        return list(map(self.classifier.classify, self.cases))

    @cached_property
    def kinds(self) -> Kinds:
        examples = dict(zip(self.classifications, self.cases, strict=True))
        number = {found: kind for kind, found in enumerate(examples)}
        of_case = np.fromiter(map(number.__getitem__, self.classifications), np.int64)
        return Kinds(list(examples), list(examples.values()), of_case)

    def where(self, test: Callable[[Classification], object]) -> Bools:
        """Say which cases' classifications pass."""
        return np.fromiter(map(test, self.kinds.classifications), bool)[self.kinds.of_case]

    @cached_property
    def has_major_anomaly(self) -> Bools:
        return self.where(lambda found: bool(found.subgroups))

    @cached_property
    def is_genetic(self) -> Bools:
        return self.where(lambda found: found.genetic)

    @cached_property
    def birth_year(self) -> Ints:
        return _column(self._births, "year")

    @cached_property
    def birth_month(self) -> NDArray[np.datetime64]:
        """NaT if the month or the year is not known."""
        year, month = self.birth_year, _column(self._births, "month")
        months = (12 * (year - 1970) + month - 1).astype("M8[M]")
        return np.where((year == UNKNOWN) | (month == UNKNOWN), np.datetime64("NaT", "M"), months)

    @cached_property
    def birth_day(self) -> Ints:
        """Give each birth's day of the month."""
        return _column(self._births, "day")

    @cached_property
    def birth_ordinal(self) -> Ints:
        complete = ~np.isnat(self.birth_month) & (self.birth_day != UNKNOWN)
        first_days = np.where(complete, self.birth_month.astype("M8[D]").astype(np.int64), 0)
        return np.where(complete, _NUMPYS_DAY_0 + first_days + self.birth_day - 1, UNKNOWN)

    @cached_property
    def _births(self) -> list[PartialDate]:
        return [case.birth for case in self.cases]

    @cached_property
    def gestation(self) -> Ints:
        return _column(self.cases, "gestation")

    @cached_property
    def outcome(self) -> Ints:
        return _column(self.cases, "outcome")

    @cached_property
    def mother_age(self) -> Ints:
        return _column(self.cases, "mother_age")

    @property
    def among_births(self) -> Bools:
        """These cases are also in the registry's births.

        A miscarriage from 20 weeks is a case, but a country that calls it so does not register it as a birth.
        """
        return np.isin(self.outcome, (MISCARRIAGE, TERMINATION), invert=True)

    @cached_property
    def age_band(self) -> Ints:
        return np.where(self.mother_age == UNKNOWN, UNKNOWN, np.digitize(self.mother_age, AGE_BAND_STARTS))

    @cached_property
    def repeats(self) -> Repeats:
        positions = _not_unique(self.birth_ordinal, self.mother_age, self.gestation)
        return find_repeats({position: self.cases[position] for position in positions.tolist()})

    def repeated(self, positions: Ints) -> Bools:
        """Say which of these cases are a second record of a baby, or a second twin, among them."""
        among = np.zeros(len(self.cases) + 1, bool)  # The last stands for no case.
        among[positions] = True
        return among[self._first_record[positions]]

    def pregnancies(self, positions: Ints) -> Ints:
        """Keep one of these cases for each pregnancy: no second twins, and no likely duplicates."""
        return positions[~self.repeated(positions)]

    @cached_property
    def _first_record(self) -> Ints:
        firsts = np.full(len(self.cases), UNKNOWN)
        for later, first in (self.repeats.twins | self.repeats.duplicates).items():
            firsts[later] = first
        return firsts

    @cached_property
    def _kinds_in(self) -> dict[str, list[int]]:
        kinds = defaultdict(list)
        for kind, found in enumerate(self.kinds.classifications):
            for key in found.subgroups:
                kinds[key].append(kind)
        return dict(kinds)

    def members(self, subgroup: str, *, exclude_genetic: bool = False) -> Ints:
        if (subgroup, exclude_genetic) not in self._members:
            if exclude_genetic:
                positions = self.members(subgroup)
                if not self.classifier.keeps_genetic_cases(subgroup):
                    positions = positions[~self.is_genetic[positions]]
            else:
                positions = np.flatnonzero(self.kinds.having(self._kinds_in.get(subgroup, [])))
            self._members[subgroup, exclude_genetic] = positions
        return self._members[subgroup, exclude_genetic]

    def possibly_born_in(self, positions: Ints, years: range) -> Ints:
        year = self.birth_year[positions]
        return np.asarray(positions[(year == UNKNOWN) | ((year >= years[0]) & (year <= years[-1]))])

    def cases_by_class(self, subgroup: str, years: range) -> dict[str, int]:
        """Count the subgroup's cases born in these years, genetic ones too, in each class that has any."""
        members = self.members(subgroup)
        year = self.birth_year[members]
        classes = self._class[members[(year >= years[0]) & (year <= years[-1])]]
        counts = np.bincount(classes, minlength=len(CLASS_NAMES)).tolist()
        return {key: count for key, count in zip(CLASS_NAMES, counts, strict=True) if count}

    @cached_property
    def _class(self) -> Ints:
        number = {key: place for place, key in enumerate(CLASS_NAMES)}
        return np.array([number[found.case_class] for found in self.kinds.classifications], int)[
            self.kinds.of_case
        ]

    def positions_of(self, ids: Iterable[str]) -> list[int]:
        """Give the positions in order. Each id must be one of the cohort's cases."""
        return sorted(bisect_left(self.cases, numloc, key=attrgetter("numloc")) for numloc in ids)

    def ids(self, positions: Ints) -> list[str]:
        return [self.cases[position].numloc for position in positions.tolist()]


def _not_unique(days: Ints, *traits: Ints) -> Ints:
    """Give the cases that share a known day with another, from which they differ in no known trait."""
    order = np.argsort(days)
    order = order[days[order] != UNKNOWN]
    days, values = days[order], [trait[order] for trait in traits]
    alike, firsts = np.zeros(len(order), bool), np.arange(len(order))
    for apart in range(1, len(order)):
        firsts = firsts[firsts + apart < len(order)]
        firsts = firsts[days[firsts] == days[firsts + apart]]
        if not len(firsts):
            break
        pairs = firsts
        for trait in values:
            one, other = trait[pairs], trait[pairs + apart]
            pairs = pairs[(one == other) | (one == UNKNOWN) | (other == UNKNOWN)]
        alike[pairs] = alike[pairs + apart] = True
    return np.sort(order[alike])
