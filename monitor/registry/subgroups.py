"""Sorting cases into subgroups by rules that are data."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from monitor.errors import InputError
from monitor.registry.codes import Code, CodeSet
from monitor.registry.records import Case


@dataclass(frozen=True)
class Subgroup:
    key: str
    name: str
    parent: str = ""
    include: CodeSet = field(default_factory=CodeSet)
    exclude: CodeSet = field(default_factory=CodeSet)
    union_of: tuple[str, ...] = ()
    not_in: tuple[str, ...] = ()
    not_with_codes: CodeSet = field(default_factory=CodeSet)
    no_other_code_of: tuple[str, ...] = ()
    min_gestation: int | None = None
    birth_types: tuple[int, ...] = ()
    genetic_filter: bool = False
    too_broad: bool = False
    confirmed: bool = True
    per_10000: float | None = None


@dataclass(frozen=True)
class MinorAnomaly:
    codes: CodeSet
    only_below_weeks: int | None = None


class Classification(NamedTuple):
    subgroups: frozenset[str]
    genetic: bool
    unmatched: tuple[Code, ...]
    """Codes that are neither minor nor in any subgroup."""


class _CodeFacts(NamedTuple):
    subgroups: frozenset[str]
    minor: tuple[MinorAnomaly, ...]


class Classifier:
    def __init__(self, subgroups: Sequence[Subgroup], minor: Sequence[MinorAnomaly]) -> None:
        self.subgroups = {subgroup.key: subgroup for subgroup in subgroups}
        self._minor = minor
        self._order = _evaluation_order(self.subgroups)
        self._filters = frozenset(subgroup.key for subgroup in subgroups if subgroup.genetic_filter)
        self._unions = {subgroup.key for subgroup in subgroups if subgroup.union_of}
        limits = {s.min_gestation for s in subgroups} | {anomaly.only_below_weeks for anomaly in minor}
        self._gestation_limits = [weeks for weeks in limits if weeks is not None]
        self._stages: dict[int | None, int] = {None: -1}
        self._facts: dict[Code, _CodeFacts] = {}
        self._classified: dict[tuple[tuple[Code, ...], int, int | None], Classification] = {}

    def lineage(self, key: str) -> list[str]:
        """The subgroup, its parent, and so on up."""
        parent = self.subgroups[key].parent
        return [key, *self.lineage(parent)] if parent else [key]

    def keeps_genetic_cases(self, key: str) -> bool:
        """The genetic subgroups do, and so do those above them, which count everything."""
        if self._filters.intersection(self.lineage(key)):
            return True
        if any(key in self.lineage(genetic) for genetic in self._filters):
            return True
        parts = self.subgroups[key].union_of
        return bool(parts) and all(map(self.keeps_genetic_cases, parts))

    def classify(self, case: Case) -> Classification:
        # Cases differ only by codes, outcome and which limits their gestation reaches, so few are worked out.
        if case.gestation not in self._stages:
            self._stages[case.gestation] = sum((case.gestation or 0) >= w for w in self._gestation_limits)
        kind = (case.codes, self._stages[case.gestation], case.outcome)
        if kind not in self._classified:
            self._classified[kind] = self._work_out(case)
        return self._classified[kind]

    def _work_out(self, case: Case) -> Classification:
        major = {
            code: self._facts_of(code).subgroups for code in case.codes if not self._is_minor(code, case)
        }
        by_code = frozenset().union(*major.values())
        held: set[str] = set()
        for key in sorted(by_code | self._unions, key=self._order.__getitem__):
            subgroup = self.subgroups[key]
            named = key in by_code or not held.isdisjoint(subgroup.union_of)
            if named and held.isdisjoint(subgroup.not_in) and _meets(subgroup, case, major.values()):
                held.add(key)
        unmatched = tuple(code for code, keys in major.items() if not keys)
        return Classification(frozenset(held), not held.isdisjoint(self._filters), unmatched)

    def _is_minor(self, code: Code, case: Case) -> bool:
        return any(
            anomaly.only_below_weeks is None
            or (case.gestation is not None and case.gestation < anomaly.only_below_weeks)
            for anomaly in self._facts_of(code).minor
        )

    def _facts_of(self, code: Code) -> _CodeFacts:
        if code not in self._facts:
            self._facts[code] = _CodeFacts(
                frozenset(
                    s.key for s in self.subgroups.values() if code in s.include and code not in s.exclude
                ),
                tuple(anomaly for anomaly in self._minor if code in anomaly.codes),
            )
        return self._facts[code]


def _meets(subgroup: Subgroup, case: Case, subgroups_of_each_code: Iterable[frozenset[str]]) -> bool:
    if subgroup.min_gestation is not None and (case.gestation or 0) < subgroup.min_gestation:
        return False
    if subgroup.birth_types and case.outcome not in subgroup.birth_types:
        return False
    if subgroup.not_with_codes.ranges and any(code in subgroup.not_with_codes for code in case.codes):
        return False
    return not subgroup.no_other_code_of or all(
        subgroup.key in keys or keys.isdisjoint(subgroup.no_other_code_of) for keys in subgroups_of_each_code
    )


def _evaluation_order(subgroups: dict[str, Subgroup]) -> dict[str, int]:
    """Each subgroup after those that its rules ask about."""
    for s in subgroups.values():
        for other in filter(None, (s.parent, *s.union_of, *s.not_in, *s.no_other_code_of)):
            if other not in subgroups:
                raise InputError(f"Subgroup {s.key} names {other}, which is no subgroup. Correct the key.")
    try:
        TopologicalSorter({s.key: [s.parent] for s in subgroups.values()}).prepare()
        order = TopologicalSorter({s.key: s.union_of + s.not_in for s in subgroups.values()}).static_order()
        return {key: position for position, key in enumerate(order)}
    except CycleError as error:
        circle = " -> ".join(error.args[1])
        raise InputError(
            f"These subgroups depend on each other: {circle}. Remove one of the links."
        ) from None
