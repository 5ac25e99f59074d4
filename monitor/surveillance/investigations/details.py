"""This module works out the facts about an investigation from today's data."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
from sqlalchemy.orm import Session

from monitor.messages import joined
from monitor.registry import records
from monitor.registry.decisions import Record
from monitor.registry.exposures import DRUG_COLUMN_PREFIX
from monitor.registry.missing import is_missing
from monitor.registry.period import add_months
from monitor.registry.places import RegistryMap
from monitor.registry.records import Case
from monitor.registry.subgroups import Classifier
from monitor.reporting.labels import drugs_in_words
from monitor.reporting.rounds.line_list import titled_diagnoses
from monitor.results.history import RegistryCases
from monitor.results.investigation_details import (
    BornSince,
    CaseChange,
    CaseRow,
    Column,
    Excess,
    InvestigationDetails,
    PlaceOnMap,
)
from monitor.results.investigations import Investigation
from monitor.settings import Analysis
from monitor.stats.arrays import Bools
from monitor.store import births, cases, places, versions
from monitor.surveillance.clusters.leads import recorded_exposures
from monitor.surveillance.investigations import comparing, usual_number
from monitor.surveillance.investigations.subjects import RegistryToday, Subject, span_of, subjects_of, within
from monitor.surveillance.investigations.usual_number import Baseline, Span

_MOST_LISTED_SINCE = 50


def load_details(
    session: Session, investigation: Investigation, settings: Analysis, classifier: Classifier
) -> InvestigationDetails:
    """The details depend on the data, the settings and the investigation's cases, but on no note or mark."""
    version = versions.data_version(session)
    registries = [
        RegistryToday(session, version, name, settings, classifier) for name in investigation.registries
    ]
    subjects = subjects_of(investigation, settings, classifier)
    excesses: list[Excess] = []
    told: RegistryCases = set()
    for subject in subjects:
        # Chosen cases are stored together, so their subjects can be told apart only by counting.
        if not subject.is_chosen and 2 * len(subject.cases & told) > len(subject.cases):
            continue
        counter = _Counting(subject, registries, investigation.cases)
        # The first is told even if corrections have left it no case.
        if not excesses or 2 * len(counter.own_matching - told) > len(counter.own_matching):
            excesses.append(counter.excess(subjects))
            told |= counter.own_matching
    rows = [row for registry in registries for row in _own_rows(registry, investigation, subjects)]
    return InvestigationDetails(excesses, sorted(rows, key=_in_order_of_birth))


class _Counting:
    """This counts one subject's cases, in each registry where the investigation has some of them."""

    def __init__(self, subject: Subject, registries: Sequence[RegistryToday], own: RegistryCases) -> None:
        self.subject = subject
        self.own = {each: each.among(own) for each in registries}
        self.matching = {each: each.matching(subject) for each in registries}
        self.span = subject.months or self._span_of_cases()
        self.registries = [
            each
            for each in registries
            if each.name in subject.registries
            or (not subject.place and (self.own[each] & self._counted(each)).any())
        ]
        self.inside = {each: self.own[each] & self.matching[each] for each in self.registries}
        self.own_matching = {key for each, inside in self.inside.items() for key in each.keys(inside)}

    def _span_of_cases(self) -> Span | None:
        """Give the months of the chosen cases, or the whole years of a finding that has no dates."""
        months = [
            each.cohort.birth_month[matching & each.among(self.subject.cases)]
            for each, matching in self.matching.items()
        ]
        span = span_of(np.concatenate(months))
        if span is None or self.subject.is_of_time:
            return span
        return date(span[0].year, 1, 1), date(span[1].year, 12, 1)

    def _counted(self, registry: RegistryToday) -> Bools:
        if self.span is None or not self.subject.subgroups:
            return self.matching[registry] & registry.among(self.subject.cases)
        if not self.subject.is_of_time:
            return self.matching[registry] & usual_number.in_years(registry, self.span)
        return self.matching[registry] & within(registry.months(self.subject.basis), self.span)

    def excess(self, subjects: Sequence[Subject]) -> Excess:
        subject, span, first = self.subject, self.span, self.registries[0]
        usual = None
        if span and subject.subgroups and subject.is_of_time:
            baseline = Baseline.of(subject, span, self.registries, subjects)
            usual = baseline.usual_in(span) if baseline else None
        elif span and subject.subgroups:
            usual = usual_number.usual_without_dates(subject, span, self.registries)
        compared = [self._compared(each) for each in self.registries]
        lineage = first.cohort.classifier.lineage(subject.subgroups[0]) if subject.subgroups else []
        timeline = self._timeline()
        taken_in = self.own_matching - subject.cases
        choosers = [subject, *(each for each in subjects if each.cases & taken_in)]
        return Excess(
            anomaly=subject.name,
            subgroups=[self._subgroup(key) for key in lineage],
            is_whole_subgroup=not (subject.code or subject.drug or subject.is_pair),
            excludes_genetic=subject.excludes_genetic
            and not first.cohort.classifier.keeps_genetic_cases(lineage[0]),
            is_chosen=subject.is_chosen,
            sub_region=subject.sub_region.name if subject.sub_region else None,
            is_in_areas=bool(subject.areas),
            place_on_map=self._place_on_map(subjects),
            basis=subject.basis,
            first_month=span[0] if span else None,
            last_month=span[1] if span else None,
            cases_by_registry={each.name: int(self._counted(each).sum()) for each in self.registries},
            usual=usual,
            own_cases=len(self.own_matching),
            timeline=timeline,
            undated=sum(int(self.matching[each].sum()) for each in self.registries)
            - sum(column.cases for column in timeline),
            checks=comparing.checks(subject, choosers, compared) if self.own_matching else [],
            hospitals=comparing.hospitals(compared),
            associated=comparing.associated_anomalies(subject, choosers, compared),
            born_since=self._born_since(timeline, subjects),
        )

    def _place_on_map(self, subjects: Sequence[Subject]) -> PlaceOnMap | None:
        """Give its own areas, or else those in which another find placed some of its cases."""
        for subject in (self.subject, *(each for each in subjects if each.cases & self.own_matching)):
            for registry in self.registries:
                if subject.areas and registry.name in subject.registries:
                    names = {area: registry.labels.area(area) for area in subject.areas}
                    return PlaceOnMap(registry.name, names, _map(registry, subject.areas))
        return None

    def _subgroup(self, key: str) -> tuple[str, int]:
        name = self.registries[0].cohort.classifier.subgroups[key].name
        return name, sum(int(each.in_subgroup(key, self.subject).sum()) for each in self.registries)

    def _compared(self, registry: RegistryToday) -> comparing.Compared:
        subgroup = registry.in_subgroup(next(iter(self.subject.subgroups), None), self.subject)
        inside, others = (
            _cases(registry, self.inside[registry]),
            _cases(registry, subgroup & ~self.own[registry]),
        )
        return comparing.Compared(registry, inside, others, _records(registry, [*inside, *others]))

    def _timeline(self) -> list[Column]:
        """Give every month from the registries' first case of any anomaly to their last."""
        every, own = Counter[date | None](), Counter[date | None]()
        for each in self.registries:
            every.update(each.cohort.birth_month[self.matching[each]].tolist())
            own.update(each.cohort.birth_month[self.inside[each]].tolist())
        span = span_of(np.concatenate([each.cohort.birth_month for each in self.registries]))
        if span is None:
            return []
        months = (add_months(span[0], step) for step in range(_months_between(*span) + 1))
        return [Column(month, every[month], own[month]) for month in months]

    def _born_since(self, timeline: Sequence[Column], subjects: Sequence[Subject]) -> BornSince | None:
        born = [case.birth for each in self.registries for case in _cases(each, self.inside[each])]
        days = [date(day.year, day.month, day.day or 1) for day in born if day.year and day.month]
        if not (days and self.subject.subgroups):
            return None
        last, up_to = max(days), timeline[-1].month
        later = [
            (each, case)
            for each in self.registries
            for case in _cases(each, self.matching[each] & ~self.own[each])
            if case.birth.is_after(last)
        ]
        listed = sorted(later, key=lambda pair: str(pair[1].birth))[:_MOST_LISTED_SINCE]
        rows = [_row(each, case, _records(each, [case])[case.numloc]) for each, case in listed]
        by_birth, usual = replace(self.subject, basis="birth"), None
        baseline = Baseline.of(by_birth, (min(days), last), self.registries, subjects)
        if baseline and up_to > last:
            usual = baseline.usual_in((add_months(last, 1), up_to))
        return BornSince(len(later), rows, up_to, usual)


def _months_between(first: date, last: date) -> int:
    return 12 * (last.year - first.year) + last.month - first.month


def _cases(registry: RegistryToday, chosen: Bools) -> list[Case]:
    return [registry.cohort.cases[position] for position in np.flatnonzero(chosen).tolist()]


def _records(registry: RegistryToday, wanted: Sequence[Case]) -> dict[str, Record]:
    return cases.load_records(
        registry.session, registry.version, registry.name, (case.numloc for case in wanted)
    )


def _map(registry: RegistryToday, areas: Collection[str]) -> RegistryMap | None:
    session, version, name = registry.session, registry.version, registry.name
    own = {area for centre, area in births.areas_with_births(session, version) if centre == name}
    drawn = places.load_map(
        session, version, name, sorted(own) or list(places.load_area_names(session, version, name))
    )
    return drawn if set(drawn.ids) >= set(areas) else None


def _own_rows(
    registry: RegistryToday, investigation: Investigation, subjects: Sequence[Subject]
) -> Iterator[CaseRow]:
    numlocs, classifier = set(investigation.case_ids.get(registry.name, ())), registry.cohort.classifier
    found = [case for case in registry.cohort.cases if case.numloc in numlocs]
    left_out = [case for case in registry.cohort.left_out.cases if case.numloc in numlocs]
    whole = _records(registry, found + left_out)
    for case in found:
        key, kind = (registry.name, case.numloc), classifier.classify(case)
        is_of_subject = any(key in each.cases and each.has_subgroups(kind) for each in subjects)
        yield _row(registry, case, whole[case.numloc], None if is_of_subject else "other-diagnosis")
    for case in left_out:
        yield _row(registry, case, whole[case.numloc], "not-a-case")
    for numloc in numlocs - whole.keys():
        yield CaseRow(registry.name, numloc, "withdrawn")


def _row(registry: RegistryToday, case: Case, record: Record, change: CaseChange | None = None) -> CaseRow:
    drugs = sorted(value for column, value in recorded_exposures(record) if column == DRUG_COLUMN_PREFIX)
    return CaseRow(
        registry=registry.name,
        numloc=case.numloc,
        change=change,
        birth_date=str(case.birth),
        outcome=records.OUTCOMES.get(case.outcome or 0, ""),
        weeks=case.gestation,
        weight=case.weight,
        sex=records.SEXES.get(case.sex or 0, ""),
        mother_age=case.mother_age,
        area=registry.labels.area(case.residence or ""),
        hospital=comparing.hospital_of(record),
        diagnoses=titled_diagnoses(case, record, registry.labels),
        drugs=joined([drugs_in_words(drug) for drug in drugs if not is_missing(drug)], "; "),
    )


def _in_order_of_birth(row: CaseRow) -> tuple[bool, str, str, str]:
    return not row.birth_date, row.birth_date, row.registry, row.numloc
