"""The usual number says how many cases a subject would have without its event."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from monitor.registry.multiples import POTENTIAL_MULTIPLE
from monitor.registry.period import Basis, add_months
from monitor.results.investigation_details import Usual, UsualSource
from monitor.stats.arrays import Bools
from monitor.store.births import load_area_births
from monitor.surveillance.investigations.subjects import Months, RegistryToday, Subject, span_of, within

Span = tuple[date, date]
_MOST_MONTHS_BEFORE = 60
_FEWEST_MONTHS = 12
_FEWEST_OTHER_CASES = 20
_LEAST_SHARE_OF_A_YEAR = 0.1
_MONTHS_TO_END_OF_PREGNANCY = (3, 9)


class _Tally(NamedTuple):
    months: int
    cases: int
    others: int
    """This counts the place's cases of other anomalies."""


@dataclass(frozen=True)
class Baseline:
    """A baseline has, for each registry, the months outside the event that the usual number rests on."""

    subject: Subject
    months: Mapping[RegistryToday, Months]
    source: UsualSource

    @classmethod
    def of(
        cls, subject: Subject, span: Span, registries: Sequence[RegistryToday], event: Sequence[Subject]
    ) -> "Baseline | None":
        """Prefer the years before, since an event may go on after the last round that found it.

        There is no baseline if a registry has under a year outside the event.
        """
        outside = {registry: _recorded_months(registry, subject.basis) for registry in registries}
        for each in (span, *_spans(event, registries, subject.basis)):
            outside = {registry: months[~within(months, each)] for registry, months in outside.items()}
        earlier = add_months(span[0], -_MOST_MONTHS_BEFORE), span[0]
        before = {registry: months[within(months, earlier)] for registry, months in outside.items()}
        if min(map(len, before.values())) >= _FEWEST_MONTHS:
            return cls(subject, before, "months-before")
        if min(map(len, outside.values())) >= _FEWEST_MONTHS:
            return cls(subject, outside, "other-months")
        return None

    def usual_in(self, span: Span) -> Usual:
        """Scale by the cases of other anomalies, which follow births and reporting, or else by time."""
        wanted = np.arange(np.datetime64(span[0], "M"), np.datetime64(add_months(span[1], 1), "M"))
        tallies = [
            (self._tally(each, months), self._tally(each, wanted)) for each, months in self.months.items()
        ]
        if all(min(base.others, then.others) >= _FEWEST_OTHER_CASES for base, then in tallies):
            usual = sum(base.cases * then.others / base.others for base, then in tallies)
            return Usual(usual, self.source, follows_other_cases=True)
        return Usual(sum(base.cases * then.months / base.months for base, then in tallies), self.source)

    def _tally(self, registry: RegistryToday, months: Months) -> _Tally:
        subject = self.subject
        then = np.isin(registry.months(subject.basis), months)
        others = then & registry.cohort.has_major_anomaly & ~registry.with_anomaly(subject)
        if subject.place:
            others &= registry.living_in(subject.place)
        return _Tally(len(months), int((then & registry.matching(subject)).sum()), int(others.sum()))


def _recorded_months(registry: RegistryToday, basis: Basis) -> Months:
    """List the months that the registry's cases cover. A year with only a stray case or none is a gap."""
    born = registry.cohort.birth_month[~np.isnat(registry.cohort.birth_month)]
    if not len(born):
        return born
    years, counts = np.unique(born.astype("M8[Y]"), return_counts=True)
    years = years[counts >= _LEAST_SHARE_OF_A_YEAR * np.median(counts)]
    born = born[np.isin(born.astype("M8[Y]"), years)]
    months = np.arange(born.min(), born.max() + np.timedelta64(1, "M"))
    months = months[np.isin(months.astype("M8[Y]"), years)]
    if basis == "birth":
        return months
    earliest, latest = (months - np.timedelta64(length, "M") for length in _MONTHS_TO_END_OF_PREGNANCY)
    return np.intersect1d(earliest, latest)


def _spans(subjects: Sequence[Subject], registries: Sequence[RegistryToday], basis: Basis) -> list[Span]:
    """Give the months from the first case to the last, of each subject that is of a time."""
    spans = (
        span_of(np.concatenate([each.months(basis)[each.among(subject.cases)] for each in registries]))
        for subject in subjects
        if subject.is_of_time
    )
    return [span for span in spans if span]


def usual_without_dates(subject: Subject, span: Span, registries: Sequence[RegistryToday]) -> Usual | None:
    """Scale the anomaly's cases that lack the place, the drug or the second anomaly, in whole years."""
    if subject.areas:
        return _from_other_areas(subject, span, registries[0])
    if not (subject.drug or subject.is_pair):
        return None
    usual = 0.0
    for registry in registries:
        cohort = registry.cohort
        compared = in_years(registry, span)
        if subject.place:
            compared &= registry.living_in(subject.place)
        if subject.drug:
            compared &= cohort.has_major_anomaly & ~cohort.is_genetic
            anomaly, trait = registry.with_anomaly(subject), registry.exposed(subject.drug)
        else:
            compared &= cohort.where(lambda found: found.case_class == POTENTIAL_MULTIPLE)
            anomaly, trait = (registry.in_subgroup(key, subject) for key in subject.subgroups[:2])
        controls = trait[compared & ~anomaly]
        if controls.all():
            return None
        usual += (compared & anomaly & ~trait).sum() * controls.sum() / (~controls).sum()
    return Usual(float(usual), "other-anomalies" if subject.drug else "other-multiples")


def _from_other_areas(subject: Subject, span: Span, registry: RegistryToday) -> Usual | None:
    years = range(span[0].year, span[1].year + 1)
    births = {
        area: sum(by_year[year].total for year in years if year in by_year)
        for area, by_year in load_area_births(registry.session, registry.version, registry.name).items()
    }
    others = [area for area in births if area not in subject.areas]
    births_elsewhere = sum(births[area] for area in others)
    if not births_elsewhere:
        return None
    elsewhere = registry.with_anomaly(subject) & in_years(registry, span) & registry.living_in(others)
    births_inside = sum(births.values()) - births_elsewhere
    return Usual(int(elsewhere.sum()) * births_inside / births_elsewhere, "other-areas")


def in_years(registry: RegistryToday, span: Span) -> Bools:
    year = registry.cohort.birth_year
    return (year >= span[0].year) & (year <= span[1].year)
