"""This module holds the registries and years that a table covers, and adds up their counts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor.registry.cohort import Cohort
from monitor.registry.records import LIVE_BIRTH, MISCARRIAGE, OUTCOMES, STILLBIRTH, TERMINATION, Case
from monitor.results.annual_report import CasesInYear, ReportedOutcome
from monitor.surveillance.prevalence.counting import RegistryCounts

_PLACES_OF_OUTCOMES: dict[ReportedOutcome, list[int]] = {
    "live_births": [LIVE_BIRTH - 1],
    "fetal_deaths": [STILLBIRTH - 1, MISCARRIAGE - 1],
    "terminations": [TERMINATION - 1],
    "not_known": [len(OUTCOMES)],
}


@dataclass(frozen=True)
class CountedRegistry:
    """This joins a registry's counts of prevalence to the cases that they were made from."""

    counts: RegistryCounts
    cohort: Cohort

    @property
    def name(self) -> str:
        return self.counts.name


@dataclass(frozen=True)
class CoveredYears:
    """A registry's year counts if it has both cases and births, and its codes can identify the subgroup."""

    registries: Sequence[CountedRegistry]
    wanted: range

    def only(self, year: int) -> "CoveredYears":
        return replace(self, wanted=range(year, year + 1))

    def registry_years(self, subgroup: str | None = None) -> Iterator[tuple[CountedRegistry, int]]:
        for registry in self.registries:
            for place, year in enumerate(registry.counts.years):
                if year in self.wanted and (
                    not subgroup or registry.counts.subgroups[subgroup].can_be_told[place]
                ):
                    yield registry, year

    def years(self, subgroup: str | None = None) -> list[int]:
        return sorted({year for _registry, year in self.registry_years(subgroup)})

    def births(self, subgroup: str | None = None) -> int:
        return sum(registry.counts.births[year].total for registry, year in self.registry_years(subgroup))

    def by_outcome(self, subgroup: str, *, without_genetic: bool = False) -> dict[ReportedOutcome, int]:
        table = np.zeros(len(OUTCOMES) + 1, dtype=np.int64)
        for registry, year in self.registry_years(subgroup):
            cases = registry.counts.subgroups[subgroup].cases
            table += cases[int(without_genetic), registry.counts.years.index(year)].sum(axis=1)
        return {outcome: int(table[places].sum()) for outcome, places in _PLACES_OF_OUTCOMES.items()}

    def cases(self, subgroup: str, *, without_genetic: bool = False) -> int:
        return sum(self.by_outcome(subgroup, without_genetic=without_genetic).values())

    def by_year(self, subgroup: str) -> list[CasesInYear]:
        return [
            CasesInYear(
                year=year, cases=self.only(year).cases(subgroup), births=self.only(year).births(subgroup)
            )
            for year in self.years(subgroup)
        ]

    def too_short(self, subgroup: str) -> int:
        return sum(
            int(registry.counts.subgroups[subgroup].too_short[registry.counts.years.index(year)])
            for registry, year in self.registry_years(subgroup)
        )

    def cases_with(
        self, trait: Callable[[Case], bool], subgroup: str, *, without_genetic: bool = False
    ) -> int:
        """Count the subgroup's cases that have a trait which the counts of prevalence do not keep."""
        count = 0
        for registry, year in self.registry_years(subgroup):
            cohort = registry.cohort
            members = cohort.members(subgroup)
            kept = cohort.birth_year[members] == year
            if without_genetic:
                kept &= ~cohort.is_genetic[members]
            count += sum(trait(cohort.cases[position]) for position in members[kept].tolist())
        return count
