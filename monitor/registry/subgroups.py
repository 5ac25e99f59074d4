"""Sorting cases into subgroups by rules that are data."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from monitor.registry.codes import Code
from monitor.registry.coding_systems import BPA, CM, SHARED_LENGTH, CmCodes, shared_part, translated
from monitor.registry.definitions import MinorAnomaly, Subgroup, evaluation_order
from monitor.registry.list_versions import ListVersion
from monitor.registry.multiples import Flowchart
from monitor.registry.records import Case
from monitor.settings import CodeSystem

Doubts = Mapping[str, tuple[Code, ...]]
"""The codes that leave a case in doubt, by subgroup."""


@dataclass(frozen=True, eq=False, slots=True)
class Classification:
    """Cases share one object if they have the same codes, and differ in nothing that bears on those."""

    subgroups: frozenset[str]
    genetic: bool
    unmatched: tuple[Code, ...]
    """Codes that are neither minor nor in any subgroup."""
    too_short: Doubts
    """Subgroups that it is not in, but that a longer form of its code would name."""
    unsure: Doubts
    """Subgroups that name it only by codes whose system lacks the character that would confirm it."""
    case_class: str
    """Isolated, multiple or syndromic: a key of `multiples.CLASS_NAMES`."""
    minor_systems: frozenset[str]
    """Its minor anomalies count for these organ systems, but only in pairs of organ systems."""


class _CodeFacts(NamedTuple):
    subgroups: frozenset[str]
    minor: tuple[MinorAnomaly, ...]
    too_short: frozenset[str]
    sure: frozenset[str]
    unsure: frozenset[str]
    conditional: bool
    """Whether gestation or outcome bears on what it counts for."""


class Classifier:
    def __init__(
        self,
        subgroups: Sequence[Subgroup],
        minor: Sequence[MinorAnomaly],
        cm_codes: CmCodes,
        flowchart: Flowchart,
        system: CodeSystem,
        lists: Sequence[ListVersion] = (),
    ) -> None:
        self.lists = list(lists)
        """These say which code lists it was made from."""
        self.subgroups = {subgroup.key: subgroup for subgroup in subgroups}
        self.minor = minor
        self.cm_codes = cm_codes
        self._flowchart = flowchart
        self.system = system
        """That of the cases which name none of their own."""
        self._order = evaluation_order(self.subgroups)
        self._filters = frozenset(subgroup.key for subgroup in subgroups if subgroup.genetic_filter)
        self._unions = [key for key in self._order if self.subgroups[key].union_of]
        limits = {s.min_gestation for s in subgroups} | {anomaly.only_below_weeks for anomaly in minor}
        self._gestation_limits = [weeks for weeks in limits if weeks is not None]
        self._conditional = {s.key for s in subgroups if s.min_gestation is not None or s.birth_types}
        self._stages: dict[int | None, int] = {None: -1}
        self._facts: dict[tuple[Code, CodeSystem], _CodeFacts] = {}
        self._classified: dict[tuple[object, ...], Classification] = {}

    def with_subgroup(self, subgroup: Subgroup) -> "Classifier":
        """Give a classifier that differs from this one in the definition of one subgroup."""
        subgroups = self.subgroups | {subgroup.key: subgroup}
        return Classifier(list(subgroups.values()), self.minor, self.cm_codes, self._flowchart, self.system)

    def minor_codes(self, case: Case) -> list[Code]:
        return [code for code in case.codes if _is_minor(self._facts_of(code, self.system_of(case)), case)]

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

    def system_of(self, case: Case) -> CodeSystem:
        return case.code_system or self.system

    def can_identify(self, key: str, system: CodeSystem) -> bool:
        """Whether any code of that system could put a case in the subgroup."""
        subgroup = self.subgroups[key]
        return (
            system == subgroup.system
            or any(len(low) <= SHARED_LENGTH for low, _ in subgroup.include.ranges + subgroup.stand_in.ranges)
            or (system == CM and any(read_as in subgroup.include for read_as in self._cm_readings.values()))
            or any(self.can_identify(part, system) for part in subgroup.union_of)
        )

    def rests_on_cm_readings(self, key: str) -> bool:
        """Whether the way in which ICD-10-CM's longer codes are read bears on the subgroup."""
        subgroup = self.subgroups[key]
        return subgroup.system == BPA and any(
            read_as in subgroup.include or shared_part(code) in subgroup.include
            for code, read_as in self._cm_readings.items()
        )

    @cached_property
    def _cm_readings(self) -> dict[Code, Code]:
        return {Code(code): listed.read_as for code, listed in self.cm_codes.items() if listed.read_as}

    def codes_named_by(self, key: str, case: Case) -> list[Code]:
        """The case's codes that the subgroup's definition mentions."""
        subgroup, system = self.subgroups[key], self.system_of(case)
        return [code for code in case.codes if self._names(subgroup, code, system)]

    def classify(self, case: Case) -> Classification:
        # Cases differ only by codes, outcome and which limits their gestation reaches, so few are worked out.
        kind: tuple[object, ...] = case.codes, case.code_system
        if found := self._classified.get(kind):
            return found
        system = self.system_of(case)
        if any(self._facts_of(code, system).conditional for code in case.codes):
            if case.gestation not in self._stages:
                self._stages[case.gestation] = sum((case.gestation or 0) >= w for w in self._gestation_limits)
            kind += self._stages[case.gestation], case.outcome
        if kind not in self._classified:
            self._classified[kind] = self._work_out(case)
        return self._classified[kind]

    def _work_out(self, case: Case) -> Classification:
        system = self.system_of(case)
        every = {code: self._facts_of(code, system) for code in case.codes}
        major = {code: facts for code, facts in every.items() if not _is_minor(facts, case)}
        by_code = frozenset().union(*(facts.subgroups for facts in major.values()))
        held: set[str] = set()
        reachable = frozenset[str]().union(*(facts.sure | facts.unsure for facts in major.values()))
        for key in sorted(reachable, key=self._order.__getitem__):
            subgroup = self.subgroups[key]
            named = key in by_code or not held.isdisjoint(subgroup.union_of)
            if named and held.isdisjoint(subgroup.not_in) and self._meets(subgroup, case, major.values()):
                held.add(key)
        sure = frozenset[str]().union(*(facts.sure for facts in major.values()))
        in_bpa = {translated(code, system, BPA, self.cm_codes) for code in major}
        return Classification(
            frozenset(held),
            genetic=not held.isdisjoint(self._filters),
            unmatched=tuple(code for code, facts in major.items() if not facts.subgroups),
            too_short=_by_subgroup({code: facts.too_short - held for code, facts in major.items()}),
            unsure=_by_subgroup({code: facts.unsure - sure for code, facts in major.items()}),
            case_class=self._flowchart.class_of(in_bpa, has_bpa=system == BPA),
            minor_systems=frozenset(
                anomaly.pairs_as for facts in every.values() for anomaly in facts.minor if anomaly.pairs_as
            ),
        )

    def _meets(self, subgroup: Subgroup, case: Case, major: Iterable[_CodeFacts]) -> bool:
        if subgroup.min_gestation is not None and (case.gestation or 0) < subgroup.min_gestation:
            return False
        if subgroup.birth_types and case.outcome not in subgroup.birth_types:
            return False
        if subgroup.not_with_codes.ranges and any(
            self._as_read(subgroup, code, self.system_of(case)) in subgroup.not_with_codes
            for code in case.codes
        ):
            return False
        return not subgroup.no_other_code_of or all(
            subgroup.key in facts.subgroups or facts.subgroups.isdisjoint(subgroup.no_other_code_of)
            for facts in major
        )

    def _as_read(self, subgroup: Subgroup, code: Code, system: CodeSystem) -> Code:
        return translated(code, system, subgroup.system, self.cm_codes)

    def _names(self, subgroup: Subgroup, code: Code, system: CodeSystem) -> bool:
        read = self._as_read(subgroup, code, system)
        return read in subgroup.include or (
            _lacks_fifth(subgroup, read, system) and read in subgroup.stand_in
        )

    def _facts_of(self, code: Code, system: CodeSystem) -> _CodeFacts:
        if (code, system) not in self._facts:
            self._facts[code, system] = self._look_up(code, system)
        return self._facts[code, system]

    def _look_up(self, code: Code, system: CodeSystem) -> _CodeFacts:
        in_bpa = translated(code, system, BPA, self.cm_codes)
        may_be_minor = system != BPA and any(anomaly.codes.has_form_of(in_bpa) for anomaly in self.minor)
        sure, unsure, too_short = set[str](), set[str](), set[str]()
        for key, subgroup in self.subgroups.items():
            read = self._as_read(subgroup, code, system)
            if read in subgroup.exclude:
                continue
            if self._names(subgroup, code, system):
                in_doubt = _lacks_fifth(subgroup, read, system) and (
                    read not in subgroup.include or may_be_minor or subgroup.exclude.has_form_of(read)
                )
                (unsure if in_doubt else sure).add(key)
            elif subgroup.include.has_form_of(read):
                too_short.add(key)
        minor = tuple(anomaly for anomaly in self.minor if in_bpa in anomaly.codes)
        return _CodeFacts(
            subgroups=frozenset(sure | unsure),
            minor=minor,
            too_short=self._with_unions(too_short),
            sure=self._with_unions(sure),
            unsure=self._with_unions(unsure),
            conditional=any(anomaly.only_below_weeks is not None for anomaly in minor)
            or not self._conditional.isdisjoint(self._with_unions(sure | unsure)),
        )

    def _with_unions(self, keys: set[str]) -> frozenset[str]:
        found = set(keys)
        for key in self._unions:
            if not found.isdisjoint(self.subgroups[key].union_of):
                found.add(key)
        return frozenset(found)


def _lacks_fifth(subgroup: Subgroup, read: Code, system: CodeSystem) -> bool:
    """Whether the code is as long as its system can make it for this subgroup, and no longer."""
    return system != subgroup.system and len(read) == SHARED_LENGTH


def _is_minor(facts: _CodeFacts, case: Case) -> bool:
    return bool(facts.minor) and any(
        anomaly.only_below_weeks is None
        or (case.gestation is not None and case.gestation < anomaly.only_below_weeks)
        for anomaly in facts.minor
    )


def _by_subgroup(subgroups_of_code: Mapping[Code, frozenset[str]]) -> Doubts:
    doubts: dict[str, tuple[Code, ...]] = {}
    for code, keys in subgroups_of_code.items():
        for key in keys:
            doubts[key] = (*doubts.get(key, ()), code)
    return doubts
