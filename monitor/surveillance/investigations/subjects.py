"""A subject is what a finding is about: an anomaly, a place and a time, by which today's cases are chosen."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from monitor.formats.tabular.ids import IdMatcher
from monitor.registry.cohort import Cohort
from monitor.registry.dating import conception_days
from monitor.registry.period import Basis
from monitor.registry.subgroups import Classification, Classifier
from monitor.reporting.labels import Labels
from monitor.results.evidence import Found
from monitor.results.history import History, RegistryCases
from monitor.results.investigations import Investigation
from monitor.settings import Analysis, SubRegion
from monitor.stats.arrays import Bools
from monitor.store import cases
from monitor.surveillance.labelling import load_labels

Months = NDArray[np.datetime64]


@dataclass(frozen=True, kw_only=True)
class Subject:
    cases: RegistryCases
    """A round found these cases, or staff chose them."""
    subgroups: Sequence[str]
    """A case must be in all of them. There is none if the cases have none in common."""
    name: str | None
    code: str | None = None
    drug: str | None = None
    is_pair: bool = False
    excludes_genetic: bool = False
    areas: Sequence[str] = ()
    sub_region: SubRegion | None = None
    basis: Basis = "birth"
    months: tuple[date, date] | None = None
    is_chosen: bool = False

    @property
    def is_of_time(self) -> bool:
        """A drug, a pair or a place that was not found in a scan of time is not compared with other times."""
        return bool(self.months) or self.is_chosen

    @property
    def registries(self) -> set[str]:
        return {registry for registry, _case in self.cases}

    @property
    def place(self) -> Sequence[str]:
        """Give its areas, or none if it is of whole registries."""
        return self.areas or (self.sub_region.areas if self.sub_region else ())

    def has_subgroups(self, found: Classification) -> bool:
        """Say whether a case is in all of them. A scan of time counts some minor anomalies in its pairs."""
        minor = found.minor_systems if self.is_pair and self.months else ()
        return found.subgroups.union(minor).issuperset(self.subgroups)


def subjects_of(investigation: Investigation, settings: Analysis, classifier: Classifier) -> list[Subject]:
    """List the subjects of its finds, and then those that staff chose. The leading find's is first."""
    history_of = {id(found): each.history for each in investigation.evidence for found in each.every_find}
    found = [
        _of_find(each, history_of[id(each)], settings, classifier) for each in investigation.largest_finds
    ]
    return [subject for subject in (*found, *_chosen(investigation, classifier)) if subject.cases]


def _of_find(found: Found, history: History, settings: Analysis, classifier: Classifier) -> Subject:
    find = found.find
    if not classifier.subgroups.keys() >= set(find.subgroups):
        return Subject(cases=found.cases, subgroups=[], name=None)
    regions = (region for region in settings.sub_regions if region.name == history.registry)
    code, months = find.code, None
    if find.basis and find.first_month and find.last_month:
        months = find.first_month, find.last_month
    return Subject(
        cases=found.cases,
        subgroups=find.subgroups,
        name=find.name,
        code=code,
        drug=find.drug,
        is_pair=len(find.subgroups) > 1 and not code,
        excludes_genetic=settings.annual.exclude_genetic,
        areas=find.areas,
        sub_region=next(regions, None),
        basis=find.basis if find.basis and months else "birth",
        months=months,
    )


def _chosen(investigation: Investigation, classifier: Classifier) -> Iterator[Subject]:
    chosen = investigation.chosen_cases
    listed = {
        key: name for key, name in investigation.chosen_subgroups.items() if key in classifier.subgroups
    }
    for question in investigation.questions:
        if question.subgroup in listed:
            yield Subject(
                cases={case for case in chosen if case[0] == question.registry},
                subgroups=[question.subgroup],
                name=listed[question.subgroup],
                months=(question.first_date.replace(day=1), question.last_date.replace(day=1)),
                is_chosen=True,
            )
    for key in sorted(listed.keys() - {question.subgroup for question in investigation.questions}):
        yield Subject(cases=chosen, subgroups=[key], name=listed[key], is_chosen=True)
    if not listed:
        yield Subject(cases=chosen, subgroups=[], name=None, is_chosen=True)


class RegistryToday:
    """This holds all of one registry's current cases, and says which of them a subject is about."""

    def __init__(
        self, session: Session, version: int, name: str, settings: Analysis, classifier: Classifier
    ) -> None:
        self.session, self.version, self.name = session, version, name
        self.cohort = Cohort(cases.load_cases(session, version, name), classifier, settings.cases.definition)

    @cached_property
    def labels(self) -> Labels:
        return load_labels(self.session, self.cohort.classifier, self.name, self.cohort.systems(None))

    @cached_property
    def _position_of(self) -> dict[str, int]:
        return {case.numloc: position for position, case in enumerate(self.cohort.cases)}

    def among(self, wanted: RegistryCases) -> Bools:
        ids = (numloc for registry, numloc in wanted if registry == self.name)
        return self._mask([self._position_of[numloc] for numloc in ids if numloc in self._position_of])

    def months(self, basis: Basis) -> Months:
        return self._conception_months if basis == "conception" else self.cohort.birth_month

    @cached_property
    def _conception_months(self) -> Months:
        return conception_days(self.cohort, np.arange(len(self.cohort.cases))).astype("M8[M]")

    def in_subgroup(self, key: str | None, subject: Subject) -> Bools:
        """With no key, choose every case."""
        if key is None:
            return np.ones(len(self.cohort.cases), bool)
        return self._mask(self.cohort.members(key, exclude_genetic=subject.excludes_genetic).tolist())

    def with_anomaly(self, subject: Subject) -> Bools:
        chosen = self.cohort.where(subject.has_subgroups)
        keeps_genetic = all(map(self.cohort.classifier.keeps_genetic_cases, subject.subgroups))
        if subject.excludes_genetic and not keeps_genetic:
            chosen &= ~self.cohort.is_genetic
        if code := subject.code:
            kinds = self.cohort.kinds
            has_code = [any(own.startswith(code) for own in case.codes) for case in kinds.examples]
            chosen &= np.array(has_code, bool)[kinds.of_case]
        return chosen

    def exposed(self, drug: str) -> Bools:
        return self.among({(self.name, numloc) for numloc, drugs in self._drugs.items() if drug in drugs})

    @cached_property
    def _drugs(self) -> Mapping[str, frozenset[str]]:
        return cases.load_drugs(self.session, self.version, self.name, range(date.max.year))

    def living_in(self, areas: Sequence[str]) -> Bools:
        matcher, homes = IdMatcher(areas), [case.residence for case in self.cohort.cases]
        inside = {home for home in set(homes) if home and matcher.candidates(home)}
        return np.array([home in inside for home in homes], bool)

    def matching(self, subject: Subject) -> Bools:
        """Choose the cases with the subject's anomaly, drug and place, at any time."""
        chosen = self.with_anomaly(subject) if subject.subgroups else self.among(subject.cases)
        if subject.drug:
            chosen &= self.exposed(subject.drug)
        if subject.place:
            chosen &= self.living_in(subject.place)
        return chosen

    def keys(self, chosen: Bools) -> RegistryCases:
        return {(self.name, numloc) for numloc in self.cohort.ids(np.flatnonzero(chosen))}

    def _mask(self, positions: list[int]) -> Bools:
        chosen = np.zeros(len(self.cohort.cases), bool)
        chosen[positions] = True
        return chosen


def within(months: Months, span: tuple[date, date]) -> Bools:
    return (months >= np.datetime64(span[0], "M")) & (months <= np.datetime64(span[1], "M"))


def span_of(months: Months) -> tuple[date, date] | None:
    """Give the first and the last of the months that are known."""
    known = months[~np.isnat(months)]
    return (known.min().item(), known.max().item()) if len(known) else None
